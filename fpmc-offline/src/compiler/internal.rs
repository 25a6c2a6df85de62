//! What the `fpmc` command needs beyond the public interface. It may change in any release.

pub use super::diagnosis::Diagnosis;
pub use super::{parse_spec, read_spec};
pub use crate::base::error::closest;
pub use crate::base::file::{decode_source, narrow_text, read_file, read_source, wide_encoding};
pub use crate::base::fraction::{Fraction, as_typed};
pub use crate::base::limits::LimitOption;
pub use crate::emit::FragmentNote;
pub use crate::export::{Precision, c, disassemble, header, matlab, python};
pub use crate::view::{FragmentView, Graph, GraphState, SystemView};

use std::path::PathBuf;
use std::sync::Arc;

use fpmc_runtime::Program;

use super::{Compiled, Compiler};
use crate::emit::Summary;
use crate::export;

/// More options of a [`Compiler`].
pub trait CompilerOptions {
    /// The spec file and its model, if it started from those.
    fn files(&self) -> &[PathBuf];

    /// Picks a property by its name, or its number from 1. Once any is picked, no others are computed.
    fn only(self, property: impl Into<String>) -> Self;

    /// Leaves out the properties of kinds that are not supported, each with a warning.
    fn skip_unsupported(self) -> Self;

    /// Keeps the system of expressions, fragment by fragment, for [`text`].
    fn keep_expressions(self) -> Self;

    /// Has [`CompiledViews::systems`] filled in.
    fn keep_graphs(self) -> Self;

    /// Has `report` told what is being counted, and the count, during long stages.
    fn progress(self, report: impl Fn(&'static str, usize) + Send + Sync + 'static) -> Self;
}

impl CompilerOptions for Compiler {
    fn files(&self) -> &[PathBuf] {
        &self.files
    }

    fn only(mut self, property: impl Into<String>) -> Self {
        self.job.selection.only.push(property.into());
        self
    }

    fn skip_unsupported(mut self) -> Self {
        self.job.selection.skips_unsupported = true;
        self
    }

    fn keep_expressions(mut self) -> Self {
        self.job.views.outline = true;
        self
    }

    fn keep_graphs(mut self) -> Self {
        self.job.views.graphs = true;
        self
    }

    fn progress(mut self, report: impl Fn(&'static str, usize) + Send + Sync + 'static) -> Self {
        self.job.progress = Arc::new(report);
        self
    }
}

/// More of what a compilation found.
pub trait CompiledViews {
    /// What looks wrong in the sources but did not stop the compilation, each ready to print.
    fn warnings(&self) -> &[String];

    /// The fragments of each property.
    fn fragments(&self) -> &[FragmentView];

    /// The systems of each property, after [`CompilerOptions::keep_graphs`].
    fn systems(&self) -> &[SystemView];
}

impl CompiledViews for Compiled {
    fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn fragments(&self) -> &[FragmentView] {
        &self.fragments
    }

    fn systems(&self) -> &[SystemView] {
        &self.systems
    }
}

/// The first few fragments, which a program keeps in its notes.
pub fn noted_fragments(summary: &Summary) -> &[FragmentNote] {
    &summary.first_fragments
}

/// The formulae of `program`: fragment by fragment if `compiled` kept its expressions, and otherwise flat.
pub fn text(program: &Program<'_>, compiled: Option<&Compiled>) -> String {
    export::text(program, compiled.and_then(|compiled| compiled.expressions.as_deref()))
}
