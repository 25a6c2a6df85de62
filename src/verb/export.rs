//! `fpmc export`.

use std::io::Write;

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
    };
    match &args.output {
        Some(path) => loaded.write(path, text.as_bytes())?,
        None => out.write_all(text.as_bytes())?,
    }
    Ok(Status::Fine)
}
