//! What comes of a compilation.

use crate::emit::Summary;
use crate::export::Expressions;
use crate::view::{FragmentView, SystemView};

/// A program, ready for [`fpmc_runtime::Program::load`].
#[derive(Clone, Debug)]
pub struct Compiled {
    pub(super) bytes: Vec<u8>,
    pub(super) summary: Summary,
    pub(super) warnings: Vec<String>,
    pub(super) fragments: Vec<FragmentView>,
    pub(super) systems: Vec<SystemView>,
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
