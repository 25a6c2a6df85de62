//! `fpmc inspect`: tables that describe a program, or its instructions, or a picture of its chains.

use std::io::Write;

use anyhow::{Result, bail};
use fpmc_offline::Compiler;
use fpmc_offline::internal::{CompiledViews, CompilerOptions, FragmentNote, disassemble, noted_fragments};
use fpmc_runtime::Program;

use super::compile::print_sizes;
use crate::input::{self, Loaded};
use crate::number::short;
use crate::picture::Structure;
use crate::table::section;
use crate::{Status, args};

pub fn run(args: &args::Inspect, out: &mut dyn Write) -> Result<Status> {
    if args.dot || args.svg.is_some() {
        draw(args, out)?;
        return Ok(Status::Fine);
    }
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    if args.disassemble {
        out.write_all(disassemble(&program).as_bytes())?;
        return Ok(Status::Fine);
    }
    print_sizes(&args.input.path, &program, loaded.bytes().len(), out)?;
    print_parameters(&program, out)?;
    print_properties(&program, out)?;
    print_knobs(&program, out)?;
    print_fragments(&loaded, &program, out)?;
    Ok(Status::Fine)
}

fn draw(args: &args::Inspect, out: &mut dyn Write) -> Result<()> {
    let loaded = Loaded::with(&args.input, Compiler::keep_graphs)?;
    let program = loaded.program()?;
    let Some(compiled) = loaded.compiled() else {
        let name = args.input.path.display();
        bail!("{name} is compiled, and a program has no chain to draw: give its model or spec");
    };
    let structure = Structure::new(&program, compiled.systems());
    match &args.svg {
        Some(path) => loaded.write(path, structure.svg()?.as_bytes())?,
        None => structure.write_dot(out)?,
    }
    Ok(())
}

fn print_parameters(program: &Program<'_>, out: &mut dyn Write) -> std::io::Result<()> {
    let mut rows = Vec::new();
    for parameter in program.parameters() {
        let start = parameter.start().map(short).unwrap_or_default();
        rows.push(vec![parameter.name().to_owned(), start]);
    }
    section(&["parameter", "start"], rows, out)
}

fn print_properties(program: &Program<'_>, out: &mut dyn Write) -> std::io::Result<()> {
    let mut rows = Vec::new();
    for (index, property) in program.properties().enumerate() {
        let name = property.name().unwrap_or_default();
        rows.push(vec![(index + 1).to_string(), name.to_owned(), property.text().to_owned()]);
    }
    section(&["property", "name", "text"], rows, out)
}

fn print_knobs(program: &Program<'_>, out: &mut dyn Write) -> std::io::Result<()> {
    let mut rows = Vec::new();
    for knob in program.knobs() {
        let choices: Vec<&str> = knob.choices().collect();
        rows.push(vec![knob.name().to_owned(), choices.join(", ")]);
    }
    section(&["knob", "choices"], rows, out)
}

/// A program file keeps only the sizes of its first few fragments. A source gives more columns.
fn print_fragments(loaded: &Loaded, program: &Program<'_>, out: &mut dyn Write) -> std::io::Result<()> {
    let summary = input::summary(program);
    let mut header = vec!["fragment", "property", "level", "states", "outputs"];
    let mut rows = Vec::new();
    if let Some(compiled) = loaded.compiled() {
        header.extend(["auxiliary", "rerouted", "alpha", "input state"]);
        for (index, fragment) in compiled.fragments().iter().enumerate() {
            let mut row = size_cells(index, &fragment.note);
            row.push(fragment.auxiliary.to_string());
            row.push(fragment.rerouted.to_string());
            row.push(fragment.alpha.to_string());
            row.push(fragment.input.clone());
            rows.push(row);
        }
    } else {
        for (index, note) in noted_fragments(&summary).iter().enumerate() {
            rows.push(size_cells(index, note));
        }
    }
    let left_out = summary.fragments.saturating_sub(rows.len() as u64);
    section(&header, rows, out)?;
    if left_out > 0 {
        writeln!(out, "and {left_out} more")?;
    }
    Ok(())
}

/// The cells that every fragment has. Fragments and properties are numbered from 1.
fn size_cells(index: usize, note: &FragmentNote) -> Vec<String> {
    let numbers = [index + 1, note.property.saturating_add(1), note.level, note.states, note.outputs];
    numbers.iter().map(usize::to_string).collect()
}
