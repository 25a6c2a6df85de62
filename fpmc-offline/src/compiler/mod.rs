//! The library's front door. [`Compiler`] gathers a job, and `pipeline` takes that through the stages.

mod build;
mod compiled;
mod diagnosis;
mod finish;
mod input;
pub mod internal;
mod job;
mod pipeline;
mod stack;
mod table;
mod variant;

pub use build::build;
pub use compiled::Compiled;

use std::path::{Path, PathBuf};

use crate::base::error::{Error, Problem};
use crate::base::file::read_source;
use crate::base::limits::Limit;
use crate::base::source::Source;
use crate::solve::Method;
use crate::spec::Spec;
use job::Job;

/// A model, its properties and the options to compile them with.
///
/// # Example
/// A link that tries to send `N` times. `p` has a value in the model, and is made a parameter here.
/// ```
/// use fpmc_offline::{Compiler, Source};
///
/// let model = "dtmc
///     const double p = 0.5;
///     const int N;
///     module link
///       tries : [0..N]; sent : bool;
///       [] !sent & tries<N -> p:(sent'=true) + 1-p:(tries'=tries+1);
///     endmodule";
/// let compiled = Compiler::new(Source::new("link.pm", model))
///     .properties(Source::new("link.pctl", "P=? [ F sent ]"))
///     .constant("N", 3)
///     .parameter("p")
///     .compile()?;
///
/// assert_eq!(compiled.summary().states, 7);
/// assert!(compiled.bytes().starts_with(b"FPMC"));
/// # Ok::<(), fpmc_offline::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Compiler {
    job: Job,
    /// The spec file and its model, if it started from those.
    files: Vec<PathBuf>,
}

impl Compiler {
    /// Starts from a model in the PRISM language.
    pub fn new(model: Source) -> Self {
        Self { job: Job::new(model), files: Vec::new() }
    }

    /// Starts from a spec file, and reads the model that it names.
    ///
    /// # Errors
    /// If either cannot be read, or the spec is wrong in itself.
    pub fn from_spec(path: impl AsRef<Path>) -> Result<Self, Error> {
        read_spec(path.as_ref(), Limit::FileSize.default_value())
    }

    /// Adds a property file, or a single property.
    pub fn properties(mut self, properties: Source) -> Self {
        self.job.properties.push(properties);
        self
    }

    /// Fixes a constant at `value`: a number, a fraction, `true` or `false`.
    pub fn constant(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.job.overrides.constants.push((name.into(), value.to_string()));
        self
    }

    /// Makes a parameter of a `const double` that has a value, which becomes its starting value.
    pub fn parameter(mut self, name: impl Into<String>) -> Self {
        self.job.overrides.parameters.push(name.into());
        self
    }

    /// Sets the soft bound on the states of a fragment. Without it several are tried, and so is
    /// no fragmentation, and the smallest circuit is kept. It applies only to a model with more parameters
    /// than [`Self::beta`].
    pub fn alpha(mut self, alpha: usize) -> Self {
        self.job.alpha = Some(alpha);
        self
    }

    /// Solves a model with at most this many parameters and knob inputs unfragmented. The default is 20.
    pub fn beta(mut self, beta: usize) -> Self {
        self.job.beta = beta;
        self
    }

    /// Chooses between formulae and iteration at run time, for the properties that have no bound on steps or time.
    pub fn method(mut self, method: Method) -> Self {
        self.job.method = method;
        self
    }

    /// Sets the relative error that the iterative solver must prove, from 1e-14 to 0.1, in both precisions. The default
    /// is 1e-6 in `f64` and 1e-3 in `f32`.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.job.tolerance = Some(tolerance);
        self
    }

    /// Changes a limit on the size of the input.
    pub fn limit(mut self, limit: Limit, value: u64) -> Self {
        self.job.limits.set(limit, value);
        self
    }

    /// Compiles. The same input always gives the same bytes.
    ///
    /// # Errors
    /// If a source is wrong, uses what is not supported, or is past a [`Limit`].
    pub fn compile(&self) -> Result<Compiled, Error> {
        stack::run(&self.job, pipeline::compile)
    }
}

/// As [`Compiler::from_spec`], for files of up to `limit` bytes.
///
/// # Errors
/// As [`Compiler::from_spec`].
pub fn read_spec(path: &Path, limit: u64) -> Result<Compiler, Error> {
    let folder = path.parent().unwrap_or(path);
    // A spec written on Windows may part folders with backslashes.
    let locate = |model: &str| folder.join(model.replace('\\', "/"));
    let mut compiler = parse_spec(read_source(path, limit)?, |model| read_source(&locate(model), limit))?;
    compiler.files = vec![path.to_owned(), locate(&compiler.job.spec.model.text)];
    Ok(compiler.limit(Limit::FileSize, limit))
}

/// Starts from a spec's text. `read_model` is given the value of its key `model`.
///
/// # Errors
/// As [`Compiler::from_spec`].
pub fn parse_spec(source: Source, read_model: impl FnOnce(&str) -> Result<Source, Error>) -> Result<Compiler, Error> {
    // Spans number the model 0 and the spec 1. The model is not read yet and no problem points into it, so the
    // spec fills its place too.
    let render = |problem: Problem| problem.render(&[&source, &source]);
    let spec = Spec::parse(&source.text).map_err(render)?;
    let model = read_model(&spec.model.text).map_err(|error| render(error.at(spec.model.span)))?;
    let job = Job { spec, spec_source: source, ..Job::new(model) };
    Ok(Compiler { job, files: Vec::new() })
}
