//! The library's front door: what to compile, and what comes of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::context::Progress;
use crate::error::Problem;
use crate::export::Expressions;
use crate::limits::{Limit, Limits};
use crate::selection::Selection;
use crate::spec::Spec;
use crate::structure::{FragmentView, SystemView};
use crate::{Error, Source, Summary, pipeline, stack};

/// A model, its properties and the options to compile them with.
#[doc = example!(
    "let compiled = Compiler::new(model).properties(properties).compile()?;",
    "assert_eq!(compiled.summary().states, 5);",
)]
#[derive(Clone)]
#[must_use]
pub struct Compiler {
    pub(crate) model: Source,
    pub(crate) spec: Spec,
    pub(crate) spec_source: Source,
    files: Vec<PathBuf>,
    pub(crate) properties: Vec<Source>,
    pub(crate) selection: Selection,
    pub(crate) constants: Vec<(String, String)>,
    pub(crate) parameters: Vec<String>,
    pub(crate) alpha: Option<usize>,
    pub(crate) beta: usize,
    pub(crate) keeps_graphs: bool,
    pub(crate) keeps_expressions: bool,
    pub(crate) limits: Limits,
    pub(crate) progress: Arc<Progress>,
}

impl Compiler {
    /// Starts from a model in the PRISM language.
    #[doc = example!("assert!(Compiler::new(model).properties(properties).compile().is_ok());")]
    pub fn new(model: Source) -> Self {
        let (spec, files, properties, constants, parameters, limits) = Default::default();
        Self {
            model,
            spec,
            spec_source: Source::new("", ""),
            files,
            properties,
            selection: Selection::default(),
            constants,
            parameters,
            alpha: None,
            beta: 20,
            keeps_graphs: false,
            keeps_expressions: false,
            limits,
            progress: Arc::new(|_, _| {}),
        }
    }

    /// Starts from a spec file, and reads the model that it names.
    ///
    /// # Errors
    /// If either cannot be read, or the spec is wrong in itself.
    #[doc = example!(
        r#"let compiled = Compiler::from_spec("../examples/fx/fx.toml")?.compile()?;"#,
        "assert_eq!(compiled.summary().states, 29);",
    )]
    pub fn from_spec(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_spec_within(path, Limit::FileSize.default_value())
    }

    /// As [`Self::from_spec`], for files of up to `limit` bytes.
    ///
    /// # Errors
    /// As [`Self::from_spec`].
    #[doc(hidden)]
    pub fn from_spec_within(path: impl AsRef<Path>, limit: u64) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut files = vec![path.to_owned()];
        let mut compiler = Self::from_spec_source(Source::read_within(path, limit)?, |model| {
            // A spec written on Windows may part folders with backslashes.
            files.push(path.parent().unwrap_or(path).join(model.replace('\\', "/")));
            Source::read_within(&files[1], limit)
        })?;
        compiler.files = files;
        Ok(compiler.limit(Limit::FileSize, limit))
    }

    /// Starts from a spec's text. `read_model` is given the value of its key `model`.
    ///
    /// # Errors
    /// As [`Self::from_spec`].
    #[doc(hidden)]
    pub fn from_spec_source(
        source: Source,
        read_model: impl FnOnce(&str) -> Result<Source, Error>,
    ) -> Result<Self, Error> {
        let render = |problem: Problem| problem.render(&[&source, &source]);
        let spec = Spec::parse(&source.text).map_err(render)?;
        let model = read_model(&spec.model.text).map_err(|error| render(error.at(spec.model.span)))?;
        Ok(Self { spec, spec_source: source, ..Self::new(model) })
    }

    /// The spec file and its model, if it started from those.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Adds a property file, or a single property.
    #[doc = example!(
        r#"let compiler = Compiler::new(model).properties(Source::new("lost", "P=? [ F tries=N ]"));"#,
        "assert!(compiler.compile().is_ok());",
    )]
    pub fn properties(mut self, properties: Source) -> Self {
        self.properties.push(properties);
        self
    }

    /// Picks a property by its name, or its number from 1. Once any is picked, no others are computed.
    #[doc(hidden)]
    pub fn only(mut self, property: impl Into<String>) -> Self {
        self.selection.only.push(property.into());
        self
    }

    /// Leaves out the properties of kinds that are not supported, each with a warning.
    #[doc(hidden)]
    pub fn skip_unsupported(mut self) -> Self {
        self.selection.skips_unsupported = true;
        self
    }

    /// Fixes a constant at `value`: a number, a fraction, `true` or `false`.
    #[doc = example!(
        "let compiler = Compiler::new(model).properties(properties);",
        r#"assert_eq!(compiler.constant("N", 3).compile()?.summary().states, 7);"#,
    )]
    pub fn constant(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.constants.push((name.into(), value.to_string()));
        self
    }

    /// Makes a parameter of a `const double` that has a value, which becomes its starting value.
    #[doc = example!(
        "let compiler = Compiler::new(model).properties(properties);",
        r#"assert!(compiler.parameter("p").compile()?.summary().operations > 0);"#,
    )]
    pub fn parameter(mut self, name: impl Into<String>) -> Self {
        self.parameters.push(name.into());
        self
    }

    /// Sets the soft bound on the states of a fragment. Without it several are tried, and so is
    /// no fragmentation, and the smallest circuit is kept.
    #[doc = example!(
        "let compiler = Compiler::new(model).properties(properties);",
        r#"assert!(compiler.parameter("p").beta(0).alpha(5).compile()?.summary().fragments > 0);"#,
    )]
    pub fn alpha(mut self, alpha: usize) -> Self {
        self.alpha = Some(alpha);
        self
    }

    /// Solves a model with at most this many parameters unfragmented. The default is 20.
    #[doc = example!(
        "let compiler = Compiler::new(model).properties(properties);",
        r#"assert_eq!(compiler.parameter("p").beta(1).alpha(5).compile()?.summary().fragments, 0);"#,
    )]
    pub fn beta(mut self, beta: usize) -> Self {
        self.beta = beta;
        self
    }

    /// Keeps the system of expressions, fragment by fragment, for the text export.
    #[doc(hidden)]
    pub fn keep_expressions(mut self) -> Self {
        self.keeps_expressions = true;
        self
    }

    /// Changes a limit on the size of the input.
    #[doc = example!(
        "let compiler = Compiler::new(model).properties(properties);",
        "assert!(compiler.limit(Limit::States, 4).compile().is_err());",
    )]
    pub fn limit(mut self, limit: Limit, value: u64) -> Self {
        self.limits.set(limit, value);
        self
    }

    /// Has `report` told what is being counted, and the count, during long stages.
    #[doc(hidden)]
    pub fn progress(mut self, report: impl Fn(&'static str, usize) + Send + Sync + 'static) -> Self {
        self.progress = Arc::new(report);
        self
    }

    /// Has [`Compiled::systems`] filled in.
    #[doc(hidden)]
    pub fn keep_graphs(mut self) -> Self {
        self.keeps_graphs = true;
        self
    }

    /// Compiles. The same input always gives the same bytes.
    ///
    /// # Errors
    /// If a source is wrong, uses what is not supported, or is past a [`Limit`].
    #[doc = example!(
        "let compiler = Compiler::new(model).properties(properties);",
        "assert_eq!(compiler.compile()?.bytes(), compiler.compile()?.bytes());",
    )]
    pub fn compile(&self) -> Result<Compiled, Error> {
        stack::run(self, pipeline::compile)
    }
}

/// A program, ready for [`fpmc_runtime::Program::load`].
#[doc = example!(
    "let compiler = Compiler::new(model).properties(properties);",
    "assert!(fpmc_runtime::Program::load(compiler.compile()?.bytes()).is_ok());",
)]
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(crate) bytes: Vec<u8>,
    pub(crate) expressions: Option<Box<Expressions>>,
    pub(crate) summary: Summary,
    pub(crate) fragments: Vec<FragmentView>,
    pub(crate) systems: Vec<SystemView>,
    pub(crate) warnings: Vec<String>,
}

impl Compiled {
    /// The contents of a `.fpmc` file.
    #[doc = example!(
        "let compiler = Compiler::new(model).properties(properties);",
        r#"assert!(compiler.compile()?.bytes().starts_with(b"FPMC"));"#,
    )]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The size of the model and of its formulae.
    #[doc = example!(
        "let compiler = Compiler::new(model).properties(properties);",
        "assert_eq!(compiler.compile()?.summary().transitions, 7);",
    )]
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// What looks wrong in the sources but did not stop the compilation, each ready to print.
    #[doc(hidden)]
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The fragments of each property.
    #[doc(hidden)]
    pub fn fragments(&self) -> &[FragmentView] {
        &self.fragments
    }

    /// The systems of each property, after [`Compiler::keep_graphs`].
    #[doc(hidden)]
    pub fn systems(&self) -> &[SystemView] {
        &self.systems
    }
}
