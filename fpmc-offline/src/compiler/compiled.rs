//! What comes of a compilation.

use crate::emit::Summary;
use crate::export::Expressions;
use crate::view::{FragmentView, SystemView};

/// A program, ready for [`fpmc_runtime::Program::load`].
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(super) bytes: Vec<u8>,
    pub(super) summary: Summary,
    /// What looks wrong in the sources but did not stop the compilation, each ready to print.
    pub(super) warnings: Vec<String>,
    /// The fragments of each property, for `inspect`. They are those of the first variant that is a Markov chain.
    pub(super) fragments: Vec<FragmentView>,
    /// The linear systems that were solved for that variant, for drawing. Empty unless `keep_graphs` was called.
    pub(super) systems: Vec<SystemView>,
    /// The formulae as they were solved, fragment by fragment, for the text export. `None` unless
    /// `keep_expressions` was called, and for a table of results.
    pub(super) expressions: Option<Box<Expressions>>,
}

impl Compiled {
    /// The contents of a `.fpmc` file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The size of the model and of its formulae.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}
