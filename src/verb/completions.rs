//! `fpmc completions`: a script that completes the command in a shell.

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;

use crate::Status;
use crate::args::{self, Args};

pub fn run(args: &args::Completions, out: &mut dyn Write) -> Result<Status> {
    // The generator panics if a write fails, so it gets memory to write to.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Args::command(), "fpmc", &mut script);
    out.write_all(&script)?;
    Ok(Status::Fine)
}
