//! `fpmc export`: a program as source code or as formulae.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use fpmc_offline::Compiler;
use fpmc_offline::internal::{self, CompilerOptions, Precision};

use crate::Status;
use crate::args::{self, Format};
use crate::input::Loaded;

pub fn run(args: &args::Export, out: &mut dyn Write) -> Result<Status> {
    if args.f32 && !matches!(args.to, Format::C | Format::Header) {
        bail!("--f32 is for C: this format is in double precision");
    }
    let loaded = match args.to {
        Format::Text => Loaded::with(&args.input, Compiler::keep_expressions)?,
        Format::Header => Loaded::new(&args.input)?,
        Format::C => Loaded::without_the_solver(&args.input, "C")?,
        Format::Python => Loaded::without_the_solver(&args.input, "Python")?,
        Format::Matlab => Loaded::without_the_solver(&args.input, "MATLAB")?,
    };
    let text = export(args, &loaded)?;
    if let (Some(depfile), Some(output)) = (&args.depfile, &args.output) {
        loaded.write(depfile, make_rule(output, loaded.files())?.as_bytes())?;
    }
    match &args.output {
        Some(path) => loaded.write(path, text.as_bytes())?,
        None => out.write_all(text.as_bytes())?,
    }
    Ok(Status::Fine)
}

fn export(args: &args::Export, loaded: &Loaded) -> Result<String> {
    let program = loaded.program()?;
    let name = name(args);
    let precision = if args.f32 { Precision::Single } else { Precision::Double };
    let text = match args.to {
        Format::C => internal::c(&program, &name, precision)?,
        Format::Header => internal::header(&program, loaded.bytes(), &name),
        Format::Python => internal::python(&program)?,
        Format::Matlab => internal::matlab(&program, &name)?,
        Format::Text => internal::text(&program, loaded.compiled()),
    };
    Ok(text)
}

/// The name for the exported code: `--name`, or else that of a file.
fn name(args: &args::Export) -> String {
    if let Some(name) = &args.name {
        return name.clone();
    }
    let file = match (args.to, &args.output) {
        // MATLAB calls a function by the name of its file.
        (Format::Matlab, Some(output)) => output,
        _ => &args.input.path,
    };
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The rule for Make or Ninja that says that `target` depends on `sources`.
fn make_rule(target: &Path, sources: &[PathBuf]) -> Result<String> {
    let sources = sources.iter().map(|source| escape_for_make(source)).collect::<Result<Vec<_>>>()?;
    Ok(format!("{}: {}\n", escape_for_make(target)?, sources.join(" ")))
}

fn escape_for_make(path: &Path) -> Result<String> {
    match path.to_str() {
        Some(text) if !text.contains(['\n', '\r']) => {
            Ok(text.replace(' ', "\\ ").replace('#', "\\#").replace('$', "$$"))
        }
        _ => bail!("{path:?} cannot be written in a depfile"),
    }
}
