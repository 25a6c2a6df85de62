//! `fpmc export`.

use std::io::Write;
use std::path::Path;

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
    let is_text = matches!(args.to, Format::Text);
    let loaded = Loaded::with(&args.input, if is_text { Compiler::keep_expressions } else { std::convert::identity })?;
    let program = loaded.program()?;
    // MATLAB calls a function by the name of its file.
    let file = args.output.as_ref().filter(|_| matches!(args.to, Format::Matlab)).unwrap_or(&args.input.path);
    let name = args.name.clone().unwrap_or_else(|| file.file_stem().unwrap_or_default().to_string_lossy().into());
    let precision = if args.f32 { Precision::Single } else { Precision::Double };
    let text = match args.to {
        Format::C => internal::c(&program, &name, precision)?,
        Format::Header => internal::header(&program, loaded.bytes(), &name),
        Format::Python => internal::python(&program),
        Format::Matlab => internal::matlab(&program, &name).map_err(anyhow::Error::msg)?,
        Format::Text => internal::text(&program, loaded.compiled()),
    };
    if let Some((depfile, output)) = args.depfile.as_ref().zip(args.output.as_ref()) {
        let sources = loaded.files().iter().map(|file| for_make(file)).collect::<Result<Vec<_>>>()?;
        loaded.write(depfile, format!("{}: {}\n", for_make(output)?, sources.join(" ")).as_bytes())?;
    }
    match &args.output {
        Some(path) => loaded.write(path, text.as_bytes())?,
        None => out.write_all(text.as_bytes())?,
    }
    Ok(Status::Fine)
}

/// `path` as a word of a rule.
fn for_make(path: &Path) -> Result<String> {
    let text = path.to_str().filter(|text| !text.contains(['\n', '\r']));
    let text = text.ok_or_else(|| anyhow::anyhow!("{path:?} cannot be written in a depfile"))?;
    Ok(text.replace(' ', "\\ ").replace('#', "\\#").replace('$', "$$"))
}
