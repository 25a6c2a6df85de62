//! Gets a program's bytes for the argument `INPUT` and its options: reads them from a file, or compiles them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use fpmc_offline::internal::{
    CompiledViews, CompilerOptions, Diagnosis, LimitOption, read_file, read_source, read_spec,
};
use fpmc_offline::{Compiled, Compiler, Limit, Method, Source, Summary};
use fpmc_runtime::format::{MAGIC, Op};
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Configuration, Error, Program};

use crate::args::{self, Input};
use crate::number::Number;
use crate::{output, progress};

/// A program's bytes, and where they come from.
pub struct Loaded {
    /// The files that were read, `INPUT` first.
    files: Vec<PathBuf>,
    origin: Origin,
}

enum Origin {
    /// A model or a spec, which this process compiled. `diagnosis` finds in the source why a point is invalid.
    Source { compiled: Compiled, diagnosis: Box<Diagnosis> },
    /// A file that was compiled already. `max_work` limits the operations in one evaluation of it.
    ProgramFile { bytes: Vec<u8>, max_work: u64 },
}

impl Loaded {
    pub fn new(input: &Input) -> Result<Self> {
        Self::with(input, |compiler| compiler)
    }

    /// As [`Self::new`], but if the input is a source, `adjust` changes the compiler before it runs.
    pub fn with(input: &Input, adjust: fn(Compiler) -> Compiler) -> Result<Self> {
        if is_program_file(&input.path) {
            return Self::read(input);
        }
        let compiler = adjust(compiler(input)?);
        let compiled = progress::compile(&compiler)?;
        Ok(Self::of_source(input, compiler, compiled))
    }

    /// As [`Self::new`], for the export to `language`, which has no iterative solver. A source whose program would call
    /// that becomes a circuit instead, unless a method was asked for.
    pub fn without_the_solver(input: &Input, language: &str) -> Result<Self> {
        if is_program_file(&input.path) || input.method.is_some() {
            return Self::new(input);
        }
        // A large chain with no parameter is solved when compiling, and so needs no circuit.
        let compiler = compiler(input)?;
        let compiled = progress::compile(&compiler)?;
        if !Program::load(compiled.bytes())?.code().calls(Op::Solve) {
            return Ok(Self::of_source(input, compiler, compiled));
        }
        let compiler = compiler.method(Method::Circuit);
        let compiled = progress::compile(&compiler).map_err(|cause| {
            anyhow!("the {language} export has no iterative solver, and no circuit can take its place here\n\n{cause}")
        })?;
        Ok(Self::of_source(input, compiler, compiled))
    }

    fn read(input: &Input) -> Result<Self> {
        if has_options_for_compiling(input) {
            let name = input.path.display();
            bail!("{name} is compiled already, so it takes no properties and no options for compiling");
        }
        let bytes = read_file(&input.path, input.limits.get(Limit::FileSize))?;
        let max_work = input.limits.get(Limit::Work);
        Ok(Self { files: vec![input.path.clone()], origin: Origin::ProgramFile { bytes, max_work } })
    }

    /// Prints the warnings of `compiled`.
    fn of_source(input: &Input, compiler: Compiler, compiled: Compiled) -> Self {
        let mut files = vec![input.path.clone()];
        if let Some(path) = &input.property_file {
            files.push(path.clone());
        }
        files.extend_from_slice(compiler.files());
        files.dedup();

        for warning in compiled.warnings() {
            output::tell(format_args!("{warning}\n"));
        }
        let diagnosis = Box::new(Diagnosis::new(compiler, &compiled));
        Self { files, origin: Origin::Source { compiled, diagnosis } }
    }

    /// `None` for a program that was read from a file.
    pub fn compiled(&self) -> Option<&Compiled> {
        match &self.origin {
            Origin::Source { compiled, .. } => Some(compiled),
            Origin::ProgramFile { .. } => None,
        }
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.origin {
            Origin::Source { compiled, .. } => compiled.bytes(),
            Origin::ProgramFile { bytes, .. } => bytes,
        }
    }

    pub fn program(&self) -> Result<Program<'_>> {
        let name = self.files[0].display();
        let program = Program::load(self.bytes()).with_context(|| format!("cannot load {name}"))?;
        if let Origin::ProgramFile { max_work, .. } = self.origin
            && program.work() > max_work
        {
            bail!("{name} exceeds the limit of {max_work} operations in one evaluation: raise it with --max-work");
        }
        Ok(program)
    }

    /// Says why `program` gave `error` at a point. With the source at hand, that includes the state.
    pub fn explain<T: Number>(
        &self,
        program: &Program<'_>,
        error: Error,
        configuration: Configuration,
        point: &[T],
    ) -> String {
        let message = program.explain(error).to_string();
        let Origin::Source { diagnosis, .. } = &self.origin else { return message };
        let values = point.iter().map(|&value| widen_as_printed(value));
        match diagnosis.details(program, error, configuration, values) {
            Some(details) => format!("{message} ({details})"),
            None => message,
        }
    }

    /// Writes a result, but never over one of the inputs.
    pub fn write(&self, path: &Path, contents: &[u8]) -> Result<()> {
        output::check_is_no_input(path, &self.files)?;
        output::write_file(path, contents)
    }
}

/// The sizes and notes that the compiler stored in `program`.
pub fn summary(program: &Program<'_>) -> Summary {
    Summary::of(program).unwrap_or_default()
}

/// Converts by way of the printed digits, so that an `f32` of 0.3 stays 0.3.
fn widen_as_printed<T: Number>(value: T) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

/// Tells a compiled program by its name, or else by its first bytes.
fn is_program_file(path: &Path) -> bool {
    if has_extension(path, "fpmc") {
        return true;
    }
    // To read the start of a pipe would use it up.
    if !path.is_file() {
        return false;
    }
    let Ok(mut file) = File::open(path) else { return false };
    let mut start = [0; MAGIC.len()];
    file.read_exact(&mut start).is_ok() && start == MAGIC
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn has_options_for_compiling(input: &Input) -> bool {
    input.property_file.is_some()
        || !input.property.is_empty()
        || !input.only.is_empty()
        || input.skip_unsupported
        || !input.constants.is_empty()
        || !input.parameters.is_empty()
        || input.alpha.is_some()
        || input.beta.is_some()
        || input.method.is_some()
        || input.tolerance.is_some()
}

/// Reads the source files, and sets up a compiler with the options of the command line.
fn compiler(input: &Input) -> Result<Compiler> {
    let max_size = input.limits.get(Limit::FileSize);
    let mut compiler = if has_extension(&input.path, "toml") {
        read_spec(&input.path, max_size)?
    } else {
        Compiler::new(read_source(&input.path, max_size)?)
    };
    for &limit in Limit::ALL.iter() {
        compiler = compiler.limit(limit, input.limits.get(limit));
    }
    if let Some(path) = &input.property_file {
        compiler = compiler.properties(read_source(path, max_size)?);
    }
    for property in &input.property {
        compiler = compiler.properties(Source::new("--property", property));
    }
    for property in &input.only {
        compiler = compiler.only(property.trim());
    }
    if input.skip_unsupported {
        compiler = compiler.skip_unsupported();
    }
    for (name, value) in &input.constants {
        compiler = compiler.constant(name, value);
    }
    for name in &input.parameters {
        compiler = compiler.parameter(name.trim());
    }
    if let Some(alpha) = input.alpha {
        compiler = compiler.alpha(alpha);
    }
    if let Some(beta) = input.beta {
        compiler = compiler.beta(beta);
    }
    match input.method {
        Some(args::Method::Circuit) => compiler = compiler.method(Method::Circuit),
        Some(args::Method::Iterative) => compiler = compiler.method(Method::Iterative),
        None => {}
    }
    if let Some(tolerance) = input.tolerance {
        compiler = compiler.tolerance(tolerance);
    }
    Ok(compiler)
}
