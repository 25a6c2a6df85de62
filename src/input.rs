//! `INPUT` and its options in, a program's bytes out: read from a file, or compiled on the spot.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use fpmc_offline::{Compiled, Compiler, Source, Summary};
use fpmc_runtime::Program;
use fpmc_runtime::format::MAGIC;

use crate::args::Input;
use crate::output;

pub struct Loaded {
    /// The files that it comes from, `INPUT` first.
    files: Vec<PathBuf>,
    origin: Origin,
}

enum Origin {
    Compiled(Compiled),
    Read(Vec<u8>),
}

impl Loaded {
    pub fn new(input: &Input) -> Result<Self> {
        let (name, mut files): (_, Vec<_>) =
            (input.path.display(), [&input.path].into_iter().chain(&input.property_file).cloned().collect());
        if !is_program(input) {
            let compiler = compiler(input)?;
            files.extend_from_slice(compiler.files());
            files.dedup();
            return Ok(Self { files, origin: Origin::Compiled(compiler.compile()?) });
        }
        let Input { property_file, property, constants, parameters, alpha, beta, .. } = input;
        let lists = [property.len(), constants.len(), parameters.len()];
        if property_file.is_some() || lists != [0; 3] || alpha.or(*beta).is_some() {
            bail!("{name} is compiled already, so it takes no properties and no options for compiling");
        }
        let bytes = std::fs::read(&input.path).with_context(|| format!("cannot read {name}"))?;
        Ok(Self { files, origin: Origin::Read(bytes) })
    }

    /// `None` for a program that was read from a file.
    pub fn compiled(&self) -> Option<&Compiled> {
        if let Origin::Compiled(compiled) = &self.origin { Some(compiled) } else { None }
    }

    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.origin {
            Origin::Compiled(compiled) => compiled.bytes(),
            Origin::Read(bytes) => bytes,
        }
    }

    pub fn program(&self) -> Result<Program<'_>> {
        Program::load(self.bytes()).with_context(|| format!("cannot load {}", self.files[0].display()))
    }

    /// Writes a result, but never over one of the inputs.
    pub fn write(&self, path: &Path, contents: &[u8]) -> Result<()> {
        let target = path.canonicalize().ok().filter(|target| target.is_file());
        if target.is_some() && self.files.iter().any(|file| file.canonicalize().ok() == target) {
            bail!("{} is an input: write to another file, with -o", path.display());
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
    let mut compiler =
        if is_spec { Compiler::from_spec(&input.path)? } else { Compiler::new(Source::read(&input.path)?) };
    if let Some(path) = &input.property_file {
        compiler = compiler.properties(Source::read(path)?);
    }
    for property in &input.property {
        compiler = compiler.properties(Source::new("--property", property));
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
