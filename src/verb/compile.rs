//! `fpmc compile`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fpmc_runtime::Program;
use fpmc_runtime::internal::ProgramParts;
use serde_json::json;

use crate::input::{self, Loaded};
use crate::table::Table;
use crate::{Status, args};

pub fn run(args: &args::Compile, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    let named = || PathBuf::from(args.input.path.file_name().unwrap_or_default()).with_extension("fpmc");
    let path = args.output.clone().unwrap_or_else(named);
    loaded.write(&path, loaded.bytes())?;
    if args.json {
        let summary = input::summary(&program);
        let line = json!({
            "states": summary.states,
            "transitions": summary.transitions,
            "parameters": program.parameters().map(|parameter| parameter.name()).collect::<Vec<_>>(),
            "fragments": summary.fragments,
            "operations": summary.operations,
            "configurations": program.configurations(),
            "bytes": loaded.bytes().len(),
            "format": program.format(),
        });
        writeln!(out, "{line}")?;
    } else {
        overview(&path, &program, loaded.bytes().len(), out)?;
    }
    Ok(Status::Fine)
}

/// The sizes of a program.
pub fn overview(path: &Path, program: &Program<'_>, bytes: usize, out: &mut dyn Write) -> Result<()> {
    let (summary, slots) = (input::summary(program), program.workspace_len());
    let mut table = Table::new(["program", &format!("{}, {bytes} bytes", path.display())]);
    let rows = [
        ("format", program.format().to_string()),
        ("chain", format!("{} states, {} transitions", summary.states, summary.transitions)),
        ("parameters", program.parameter_count().to_string()),
        ("properties", program.property_count().to_string()),
        ("configurations", program.configurations().to_string()),
        ("fragments", summary.fragments.to_string()),
        ("operations", summary.operations.to_string()),
        ("workspace", format!("{} bytes in f32, {} in f64", 4 * slots, 8 * slots)),
    ];
    rows.iter().try_for_each(|(what, size)| table.row(out, [what, size.as_str()]))?;
    Ok(table.flush(out)?)
}
