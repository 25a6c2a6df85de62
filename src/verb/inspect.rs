//! `fpmc inspect`.

use std::io::Write;

use anyhow::{Context, Result};
use fpmc_offline::Compiler;
use fpmc_offline::internal::{CompiledViews, CompilerOptions, FragmentNote, disassemble, noted_fragments};
use fpmc_runtime::Program;

use super::compile::overview;
use crate::input::{self, Loaded};
use crate::output::short;
use crate::picture::Structure;
use crate::table::section;
use crate::{Status, args};

pub fn run(args: &args::Inspect, out: &mut dyn Write) -> Result<Status> {
    if args.dot || args.svg.is_some() {
        return draw(args, out).map(|()| Status::Fine);
    }
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    if args.disassemble {
        out.write_all(disassemble(&program).as_bytes())?;
        return Ok(Status::Fine);
    }
    overview(&args.input.path, &program, loaded.bytes().len(), out)?;
    let parameters =
        program.parameters().map(|it| vec![it.name().to_owned(), it.start().map(short).unwrap_or_default()]);
    section(&["parameter", "start"], parameters, out)?;
    let properties = (1..).zip(program.properties());
    let properties = properties
        .map(|(number, it)| vec![format!("{number}"), it.name().unwrap_or_default().into(), it.text().into()]);
    section(&["property", "name", "text"], properties, out)?;
    let knobs = program.knobs().map(|it| vec![it.name().to_owned(), it.choices().collect::<Vec<_>>().join(", ")]);
    section(&["knob", "choices"], knobs, out)?;
    fragments(&loaded, &program, out)?;
    Ok(Status::Fine)
}

fn draw(args: &args::Inspect, out: &mut dyn Write) -> Result<()> {
    let loaded = Loaded::with(&args.input, Compiler::keep_graphs)?;
    let program = loaded.program()?;
    let compiled = loaded.compiled().with_context(|| {
        format!("{} is compiled, and a program has no chain to draw: give its model or spec", args.input.path.display())
    })?;
    let structure = Structure::new(&program, compiled.systems());
    match &args.svg {
        Some(path) => loaded.write(path, structure.svg()?.as_bytes()),
        None => Ok(structure.dot(out)?),
    }
}

/// A program file keeps only the sizes of the first few. A source gives their states too.
fn fragments(loaded: &Loaded, program: &Program<'_>, out: &mut dyn Write) -> Result<()> {
    let summary = input::summary(program);
    let sizes = |number: usize, note: &FragmentNote| {
        [number + 1, note.property.saturating_add(1), note.level, note.states, note.outputs]
            .map(|it| it.to_string())
            .to_vec()
    };
    let header =
        ["fragment", "property", "level", "states", "outputs", "auxiliary", "rerouted", "alpha", "input state"];
    let rows: Vec<Vec<String>> = match loaded.compiled() {
        None => noted_fragments(&summary).iter().enumerate().map(|(number, note)| sizes(number, note)).collect(),
        Some(compiled) => {
            let views = compiled.fragments().iter().enumerate();
            let row = views.map(|(number, view)| {
                let more = [view.auxiliary, view.rerouted, view.alpha].map(|it| it.to_string());
                sizes(number, &view.note).into_iter().chain(more).chain([view.input.clone()]).collect()
            });
            row.collect()
        }
    };
    let left_out = summary.fragments.saturating_sub(rows.len() as u64);
    section(&header[..rows.first().map_or(0, Vec::len)], rows.into_iter(), out)?;
    if left_out > 0 {
        writeln!(out, "and {left_out} more")?;
    }
    Ok(())
}
