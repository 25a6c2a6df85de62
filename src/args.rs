//! The command line. The doc comments on verbs and options are the text of `--help`.

use std::path::PathBuf;

use clap::{Parser, Subcommand};
use fpmc_offline::internal::Fraction;

use crate::limits::Limits;

/// Compiles parametric Markov chains and their PCTL requirements into programs that a running
/// system evaluates
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0; 1 if a requirement is violated or no configuration is feasible; 2 for bad input."
)]
pub struct Args {
    #[command(subcommand)]
    pub verb: Verb,
}

#[derive(Subcommand)]
pub enum Verb {
    /// Compile a model and its properties into a program
    #[command(after_help = "Example:\n  fpmc compile model.pm model.pctl --const N=3 -o model.fpmc")]
    Compile(Compile),
    /// Give each property's value, and each requirement's verdict, at some points
    #[command(
        after_help = "Example:\n  fpmc eval model.pm -p 'P>=0.9 [ F \"done\" ]' --at p=0.95,q=0.5\n\nWith ranges, as in --at p=0.9:0.95, it gives bounds."
    )]
    Eval(Eval),
    /// Pick the best configuration that meets a spec's requirements
    #[command(after_help = "Example:\n  fpmc plan spec.toml --at p_ack=0.8")]
    Plan(Plan),
    /// Replay a trace through the adaptation loop, and print a timeline
    #[command(after_help = "Example:\n  fpmc run spec.toml --points trace.csv --plot run.svg")]
    Run(Run),
    /// Evaluate over ranges of parameters and choices of knobs, and write CSV and a picture
    #[command(after_help = "Example:\n  fpmc sweep spec.toml --vary p=0:0.01:1 --at q=0.5 --plot p.svg > p.csv")]
    Sweep(Sweep),
    /// Describe a program: its parameters, properties and fragments
    #[command(after_help = "Example:\n  fpmc inspect model.pm model.pctl --alpha 5 --beta 0 --svg model.svg")]
    Inspect(Inspect),
    /// Write a program as source code or as formulae
    #[command(after_help = "Example:\n  fpmc export model.pm model.pctl --to c --f32 -o model.c")]
    Export(Export),
    /// Write a script that completes this command in a shell
    #[command(after_help = "Example:\n  fpmc completions bash > ~/.local/share/bash-completion/completions/fpmc")]
    Completions(Completions),
}

#[derive(clap::Args)]
pub struct Input {
    /// A model, a .toml spec, or a compiled program
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,
    /// The model's property file
    #[arg(value_name = "PROPERTIES")]
    pub property_file: Option<PathBuf>,
    /// A property, after those of the file
    #[arg(short, long, value_name = "PROPERTY", help_heading = "Compiling")]
    pub property: Vec<String>,
    /// Compute only these properties, given by name or by number from 1
    #[arg(long, value_name = "NAME,2", value_delimiter = ',', help_heading = "Compiling")]
    pub only: Vec<String>,
    /// Leave out the properties of kinds that are not supported, each with a warning
    #[arg(long, help_heading = "Compiling")]
    pub skip_unsupported: bool,
    /// Fix constants
    #[arg(long = "const", value_name = "N=3,b=true", value_delimiter = ',', value_parser = assignment, help_heading = "Compiling")]
    pub constants: Vec<(String, String)>,
    /// Treat these double constants as parameters. Their values in the model become starting values
    #[arg(long = "param", value_name = "p,q", value_delimiter = ',', help_heading = "Compiling")]
    pub parameters: Vec<String>,
    /// The soft bound on a fragment's states [default: whichever gives the smallest circuit]
    #[arg(long, value_name = "N", help_heading = "Compiling")]
    pub alpha: Option<usize>,
    /// Fragment only if there are more parameters and knob inputs than this [default: 20]
    #[arg(long, value_name = "N", help_heading = "Compiling")]
    pub beta: Option<usize>,
    /// How to solve properties with no bound on steps or time [default: a circuit, unless it would be huge]
    #[arg(long, value_name = "METHOD", help_heading = "Compiling")]
    pub method: Option<Method>,
    /// The relative error that the iterative solver must prove [default: 1e-6 in f64, 1e-3 in f32]
    #[arg(long, value_name = "ERROR", value_parser = number, help_heading = "Compiling")]
    pub tolerance: Option<f64>,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(clap::Args)]
pub struct Compile {
    #[command(flatten)]
    pub input: Input,
    /// Where to write the program [default: the input's name with .fpmc, in this directory]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Points {
    /// Values of parameters and knobs. Others take their starting values
    #[arg(long, value_name = "p=0.9,q=0.5", value_delimiter = ',', value_parser = assignment)]
    pub at: Vec<(String, String)>,
    /// A CSV file with a header of parameter names and a point on each row; - for standard input
    #[arg(long, value_name = "FILE.csv")]
    pub points: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Eval {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub points: Points,
    /// Also give each property's derivative in each parameter
    #[arg(long)]
    pub gradient: bool,
    /// Evaluate in single precision, as a microcontroller would
    #[arg(long)]
    pub f32: bool,
    /// Print a line of JSON for each point
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Plan {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub points: Points,
    /// Search in single precision, as a microcontroller would
    #[arg(long)]
    pub f32: bool,
    /// Print a line of JSON for each point
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub points: Points,
    /// Take the cells as raw observations for the monitor, not as the parameters' values
    #[arg(long)]
    pub observations: bool,
    /// Act only on a violation that is certain at this confidence, such as 0.95
    #[arg(long, value_name = "LEVEL", requires = "observations", value_parser = number)]
    pub confidence: Option<f64>,
    /// The most configurations to try in one step [default: all]
    #[arg(long, value_name = "N")]
    pub budget: Option<std::num::NonZeroU32>,
    /// Draw the values, thresholds and events
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Run in single precision, as a microcontroller would
    #[arg(long)]
    pub f32: bool,
    /// Print a line of JSON for each row
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct Sweep {
    #[command(flatten)]
    pub input: Input,
    /// A parameter's range, or a knob's name for all its choices. The last --vary changes fastest
    #[arg(long, value_name = "p=START:STEP:END", required = true)]
    pub vary: Vec<String>,
    /// Values of other parameters and knobs. The rest take their starting values
    #[arg(long, value_name = "p=0.9,q=0.5", value_delimiter = ',', value_parser = assignment)]
    pub at: Vec<(String, String)>,
    /// With one --vary, draw curves. With two, map where the requirements hold
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Inspect {
    #[command(flatten)]
    pub input: Input,
    /// List the instructions
    #[arg(long)]
    pub disassemble: bool,
    /// Draw each property's chain with its fragments shaded, and its abstract model
    #[arg(long, value_name = "FILE", conflicts_with_all = ["disassemble", "dot"])]
    pub svg: Option<PathBuf>,
    /// Print those graphs for Graphviz, which can lay out larger ones
    #[arg(long, conflicts_with = "disassemble")]
    pub dot: bool,
}

#[derive(clap::Args)]
pub struct Export {
    #[command(flatten)]
    pub input: Input,
    /// What to write
    #[arg(long, value_name = "FORMAT")]
    pub to: Format,
    /// Where to write it [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// What the names in C start with, or the name of the MATLAB function [default: from the file's name]
    #[arg(long, value_name = "NAME")]
    pub name: Option<String>,
    /// In C, compute in float, not double
    #[arg(long)]
    pub f32: bool,
    /// Also write the files that the output depends on, as a rule for Make or Ninja
    #[arg(long, value_name = "FILE", requires = "output")]
    pub depfile: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Completions {
    /// The shell
    pub shell: clap_complete::Shell,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Method {
    /// Eliminate the states when compiling, which gives a formula
    Circuit,
    /// Keep the chain, and iterate at each point with a proof of the error
    Iterative,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    /// C99 that evaluates the properties by itself
    C,
    /// A header for the C library: the program's bytes, its memory sizes and its ids
    Header,
    /// A Python module that defines evaluate(**parameters)
    Python,
    /// A function file for MATLAB and GNU Octave
    Matlab,
    /// The system of expressions, fragment by fragment, with the conditions for a valid point
    Text,
}

/// Reads a decimal number or a fraction.
pub fn number(text: &str) -> Result<f64, &'static str> {
    Fraction::parse(text).map(Fraction::value).ok_or("write a number, such as 0.95 or 19/20")
}

/// Reads `NAME=VALUE`.
fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, with a point for decimals")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}
