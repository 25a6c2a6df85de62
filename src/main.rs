//! The `fpmc` command. It parses arguments, calls the libraries and prints.

mod args;
mod input;
mod limits;
mod output;
mod picture;
mod points;
mod progress;
mod table;
mod truth;
mod verb;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use args::{Args, Verb};

/// How a command ended. The worst of its rows decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Fine = 0,
    Violated = 1,
    BadInput = 2,
}

impl Status {
    fn of(is_satisfied: bool) -> Self {
        if is_satisfied { Self::Fine } else { Self::Violated }
    }
}

fn main() -> ExitCode {
    let mut out = std::io::BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
    let result = match Args::parse().verb {
        Verb::Compile(args) => verb::compile::run(&args, &mut out),
        Verb::Eval(args) => verb::eval::run(&args, &mut out),
        Verb::Plan(args) => verb::plan::run(&args, &mut out),
        Verb::Run(args) => verb::run::run(&args, &mut out),
        Verb::Sweep(args) => verb::sweep::run(&args, &mut out),
        Verb::Export(args) => verb::export::run(&args, &mut out),
        Verb::Completions(args) => verb::completions::run(&args, &mut out),
        Verb::Inspect(args) => verb::inspect::run(&args, &mut out),
    };
    // A verb that got to its end keeps its status, whether or not anyone reads the last of its output.
    let flushed = out.flush().or_else(|error| if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) });
    let status = result.and_then(|status| Ok(flushed.map(|()| status)?)).unwrap_or_else(|error| {
        // The reader has all that it wants, as `head` does.
        if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) {
            return Status::Fine;
        }
        match error.downcast_ref::<fpmc_offline::Error>() {
            Some(report) => output::tell(report),
            None => output::tell(format_args!("error: {error:#}")),
        }
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
