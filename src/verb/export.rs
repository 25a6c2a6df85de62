//! `fpmc export`.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use fpmc_offline::internal::{self, Precision};

use crate::Status;
use crate::args::{self, Format};
use crate::input::Loaded;

pub fn run(args: &args::Export, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    let name =
        args.name.clone().unwrap_or_else(|| args.input.path.file_stem().unwrap_or_default().to_string_lossy().into());
    let precision = if args.f32 { Precision::Single } else { Precision::Double };
    let text = match args.to {
        Format::C => internal::c(&program, &name, precision)?,
        Format::Header => internal::header(&program, loaded.bytes(), &name),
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
