//! `INPUT` and its options in, a program's bytes out: read from a file, or compiled on the spot.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use fpmc_offline::internal::{
    CompiledViews, CompilerOptions, Diagnosis, LimitOption, read_file, read_source, read_spec,
};
use fpmc_offline::{Compiled, Compiler, Limit, Source, Summary};
use fpmc_runtime::format::MAGIC;
use fpmc_runtime::{Configuration, Error, Program};

use crate::args::Input;
use crate::output::Number;
use crate::{output, progress};

pub struct Loaded {
    /// The files that it comes from, `INPUT` first.
    files: Vec<PathBuf>,
    origin: Origin,
    most_work: u64,
}

enum Origin {
    Compiled(Compiled, Box<Diagnosis>),
    Read(Vec<u8>),
}

impl Loaded {
    pub fn new(input: &Input) -> Result<Self> {
        Self::with(input, |compiler| compiler)
    }

    /// `adjust` has the last word on the compiler, if the input is a source.
    pub fn with(input: &Input, adjust: fn(Compiler) -> Compiler) -> Result<Self> {
        let (name, mut files): (_, Vec<_>) =
            (input.path.display(), [&input.path].into_iter().chain(&input.property_file).cloned().collect());
        let most_work = input.limits.get(Limit::Work);
        if !is_program(input) {
            let compiler = adjust(compiler(input)?);
            files.extend_from_slice(compiler.files());
            files.dedup();
            let compiled = progress::compile(&compiler)?;
            for warning in compiled.warnings() {
                output::tell(format_args!("{warning}\n"));
            }
            let diagnosis = Box::new(Diagnosis::new(compiler, &compiled));
            return Ok(Self { files, most_work, origin: Origin::Compiled(compiled, diagnosis) });
        }
        let Input { property_file, property, only, skip_unsupported, constants, parameters, alpha, beta, .. } = input;
        let lists = [property.len(), only.len(), constants.len(), parameters.len()];
        if property_file.is_some() || lists != [0; 4] || *skip_unsupported || alpha.or(*beta).is_some() {
            bail!("{name} is compiled already, so it takes no properties and no options for compiling");
        }
        let bytes = read_file(&input.path, input.limits.get(Limit::FileSize))?;
        Ok(Self { files, most_work, origin: Origin::Read(bytes) })
    }

    /// `None` for a program that was read from a file.
    pub fn compiled(&self) -> Option<&Compiled> {
        if let Origin::Compiled(compiled, _) = &self.origin { Some(compiled) } else { None }
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.origin {
            Origin::Compiled(compiled, _) => compiled.bytes(),
            Origin::Read(bytes) => bytes,
        }
    }

    pub fn program(&self) -> Result<Program<'_>> {
        let name = self.files[0].display();
        let program = Program::load(self.bytes()).with_context(|| format!("cannot load {name}"))?;
        if self.compiled().is_none() && program.work() > self.most_work {
            bail!(
                "{name} exceeds the limit of {} operations in one evaluation: raise it with --max-work",
                self.most_work
            );
        }
        Ok(program)
    }

    /// Why `program` gave `error` at a point. With the source at hand, that includes the state.
    pub fn explain<T: Number>(
        &self,
        program: &Program<'_>,
        error: Error,
        configuration: Configuration,
        point: &[T],
    ) -> String {
        let message = program.explain(error).to_string();
        let Origin::Compiled(_, diagnosis) = &self.origin else { return message };
        // Through its digits, an f32 of 0.3 stays 0.3.
        let values = point.iter().map(|&value| value.to_string().parse().unwrap_or(value.into()));
        match diagnosis.details(program, error, configuration, values) {
            Some(details) => format!("{message} ({details})"),
            None => message,
        }
    }

    /// Writes a result, but never over one of the inputs.
    pub fn write(&self, path: &Path, contents: &[u8]) -> Result<()> {
        let target = path.canonicalize().ok().filter(|target| target.is_file());
        if target.is_some() && self.files.iter().any(|file| file.canonicalize().ok() == target) {
            bail!("{} is an input: write to another file", path.display());
        }
        output::write_file(path, contents)
    }
}

/// What the compiler said of `program`.
pub fn summary(program: &Program<'_>) -> Summary {
    Summary::of(program).unwrap_or_default()
}

/// By its name, or else by its first bytes. A pipe is not looked into, as that would use it up.
fn is_program(input: &Input) -> bool {
    let mut start = [0; MAGIC.len()];
    input.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fpmc"))
        || input.path.is_file()
            && std::fs::File::open(&input.path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && start == MAGIC
}

fn compiler(input: &Input) -> Result<Compiler> {
    let is_spec = input.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let size = input.limits.get(Limit::FileSize);
    let mut compiler =
        if is_spec { read_spec(&input.path, size)? } else { Compiler::new(read_source(&input.path, size)?) };
    compiler = Limit::ALL.iter().fold(compiler, |compiler, &limit| compiler.limit(limit, input.limits.get(limit)));
    if let Some(path) = &input.property_file {
        compiler = compiler.properties(read_source(path, size)?);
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
    compiler = input.alpha.into_iter().fold(compiler, Compiler::alpha);
    Ok(input.beta.into_iter().fold(compiler, Compiler::beta))
}
