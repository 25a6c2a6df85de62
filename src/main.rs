//! The `fpmc` command. It parses arguments, calls the libraries and prints.

mod args;
mod describe;
mod input;
mod json;
mod limits;
mod number;
mod output;
mod picture;
mod points;
mod progress;
mod table;
mod truth;
mod verb;

use std::io::{BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use args::{Args, Verb};
use output::is_broken_pipe;

const OUTPUT_BUFFER_BYTES: usize = 1 << 16;

/// The exit status. A command that answers many rows ends with the greatest status of any of them.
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
    let mut out = BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, std::io::stdout().lock());
    let result = run(Args::parse().verb, &mut out);
    let flushed = out.flush();
    let status = match (result, flushed) {
        (Err(error), _) => report(&error),
        (Ok(_), Err(error)) if !is_broken_pipe(&error) => report(&error.into()),
        // A verb that got to its end keeps its status, whether or not anyone reads the last of its output.
        (Ok(status), _) => status,
    };
    ExitCode::from(status as u8)
}

fn run(verb: Verb, out: &mut dyn Write) -> anyhow::Result<Status> {
    match verb {
        Verb::Compile(args) => verb::compile::run(&args, out),
        Verb::Eval(args) => verb::eval::run(&args, out),
        Verb::Plan(args) => verb::plan::run(&args, out),
        Verb::Run(args) => verb::run::run(&args, out),
        Verb::Sweep(args) => verb::sweep::run(&args, out),
        Verb::Export(args) => verb::export::run(&args, out),
        Verb::Completions(args) => verb::completions::run(&args, out),
        Verb::Inspect(args) => verb::inspect::run(&args, out),
    }
}

/// Prints the error that ended a command, and gives the status to exit with.
fn report(error: &anyhow::Error) -> Status {
    // A reader such as `head` closes the pipe when it has all that it wants, which is no failure.
    if error.downcast_ref().is_some_and(is_broken_pipe) {
        return Status::Fine;
    }
    match error.downcast_ref::<fpmc_offline::Error>() {
        Some(compile_error) => output::tell(compile_error),
        None => output::tell(format_args!("error: {error:#}")),
    }
    Status::BadInput
}
