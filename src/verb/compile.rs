//! `fpmc compile`: writes a program to a file, and prints its sizes.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fpmc_offline::Summary;
use fpmc_runtime::Program;
use fpmc_runtime::internal::{ProgramParts, kernel_names};
use serde_json::{Value, json};

use crate::input::{self, Loaded};
use crate::table::Table;
use crate::{Status, args};

pub fn run(args: &args::Compile, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    let path = match &args.output {
        Some(path) => path.clone(),
        None => default_output(&args.input.path),
    };
    loaded.write(&path, loaded.bytes())?;
    if args.json {
        writeln!(out, "{}", sizes_as_json(&program, loaded.bytes().len()))?;
    } else {
        print_sizes(&path, &program, loaded.bytes().len(), out)?;
    }
    Ok(Status::Fine)
}

/// The input's name with `.fpmc`, in the current directory.
fn default_output(input: &Path) -> PathBuf {
    let name = input.file_name().unwrap_or_default();
    Path::new(name).with_extension("fpmc")
}

fn sizes_as_json(program: &Program<'_>, byte_count: usize) -> Value {
    let summary = input::summary(program);
    let parameters: Vec<&str> = program.parameters().map(|parameter| parameter.name()).collect();
    json!({
        "states": summary.states,
        "transitions": summary.transitions,
        "parameters": parameters,
        "fragments": summary.fragments,
        "operations": summary.operations,
        "configurations": program.configurations(),
        "bytes": byte_count,
        "format": program.format(),
        "method": method(&summary),
        "kernels": Vec::from_iter(kernel_names(program)),
    })
}

/// How the properties with no bound were solved, in the words of `--method`.
fn method(summary: &Summary) -> &'static str {
    if summary.iterated > 0 { "iterative" } else { "circuit" }
}

pub fn print_sizes(path: &Path, program: &Program<'_>, byte_count: usize, out: &mut dyn Write) -> Result<()> {
    let summary = input::summary(program);
    let f32_bytes = size_of::<f32>() * program.workspace_len();
    let f64_bytes = size_of::<f64>() * program.workspace_len();
    let mut rows = vec![
        ("format", program.format().to_string()),
        ("chain", format!("{} states, {} transitions", summary.states, summary.transitions)),
        ("parameters", program.parameter_count().to_string()),
        ("properties", program.property_count().to_string()),
        ("configurations", program.configurations().to_string()),
        ("fragments", summary.fragments.to_string()),
        ("operations", summary.operations.to_string()),
        ("workspace", format!("{f32_bytes} bytes in f32, {f64_bytes} in f64")),
        ("method", method(&summary).to_owned()),
    ];
    let kernels: Vec<&str> = kernel_names(program).collect();
    if !kernels.is_empty() {
        rows.push(("kernels", format!("{}, with a cap of {} operations", kernels.join(", "), program.work())));
    }
    let mut table = Table::new(["program", &format!("{}, {byte_count} bytes", path.display())]);
    for (what, size) in rows {
        table.row(out, [what, &size])?;
    }
    table.flush(out)?;
    Ok(())
}
