//! What the compiler reports of a program. It is stored in the program's notes, so the order and the
//! types of the fields are part of the format: see `docs/format.md`.

use fpmc_runtime::Program;
use fpmc_runtime::internal::ProgramParts;
use serde::{Deserialize, Serialize};

/// The size of a model, and of the program made from it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The reachable states, before any reduction, over all variants.
    pub states: u64,
    /// The transitions between them.
    pub transitions: u64,
    /// The fragments of more than one state, over all properties.
    pub fragments: u64,
    /// The arithmetic operations that compute the values. Validity checks are not counted. A kernel whose work
    /// depends on the point counts as one pass over its matrix.
    pub operations: u64,
    /// The declared parameters that nothing depends on, which the program leaves out.
    pub unused_parameters: Vec<String>,
    /// The first few fragments.
    pub(crate) first_fragments: Vec<FragmentNote>,
    /// The chains that were left to the iterative solver, and not eliminated. One with no parameter was solved when
    /// compiling.
    #[serde(skip)]
    pub iterated: u64,
}

/// One fragment of more than one state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FragmentNote {
    /// The position of its property.
    pub property: usize,
    /// 0 for a fragment of the chain, 1 for one of its abstract model, and so on.
    pub level: usize,
    /// Its states, auxiliary ones included.
    pub states: usize,
    /// Its output states.
    pub outputs: usize,
}

impl Summary {
    /// The summary that `program` was compiled with, if it holds one.
    pub fn of(program: &Program<'_>) -> Option<Self> {
        let (summary, rest): (Self, _) = postcard::take_from_bytes(program.body().notes).ok()?;
        Some(Self { iterated: postcard::from_bytes(rest).unwrap_or(0), ..summary })
    }

    /// The notes of a program. What format 1 did not have follows its record, unless it is 0.
    pub(super) fn notes(&self) -> Vec<u8> {
        let mut notes = Vec::new();
        super::append(&mut notes, self);
        if self.iterated > 0 {
            super::append(&mut notes, &self.iterated);
        }
        notes
    }
}
