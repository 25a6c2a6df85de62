//! `INPUT` and its options in, a program's bytes out: read from a file, or compiled on the spot.

use std::io::Read;

use anyhow::{Context, Result, bail};
use fpmc_offline::{Compiled, Compiler, Source, Summary};
use fpmc_runtime::Program;
use fpmc_runtime::format::MAGIC;

use crate::args::Input;

pub enum Loaded {
    Compiled(Compiled),
    Read { name: String, bytes: Vec<u8> },
}

impl Loaded {
    pub fn new(input: &Input) -> Result<Self> {
        let name = input.path.display().to_string();
        if !is_program(input) {
            return Ok(Self::Compiled(compiler(input)?.compile()?));
        }
        let Input { property_file, property, constants, parameters, alpha, beta, .. } = input;
        let lists = [property.len(), constants.len(), parameters.len()];
        if property_file.is_some() || lists != [0; 3] || alpha.or(*beta).is_some() {
            bail!("{name} is compiled already, so it takes no properties and no options for compiling");
        }
        let bytes = std::fs::read(&input.path).with_context(|| format!("cannot read {name}"))?;
        Ok(Self::Read { name, bytes })
    }

    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Compiled(compiled) => compiled.bytes(),
            Self::Read { bytes, .. } => bytes,
        }
    }

    pub fn program(&self) -> Result<Program<'_>> {
        Program::load(self.bytes()).with_context(|| match self {
            Self::Compiled(_) => "cannot load the program just compiled".to_owned(),
            Self::Read { name, .. } => format!("cannot load {name}"),
        })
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
    let mut compiler = Compiler::new(Source::read(&input.path)?);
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
