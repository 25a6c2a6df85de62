//! Kernels: the instructions that work on a sparse matrix whose entries are slots.
//!
//! There are two kinds. A [`fixed`] kernel takes the same steps at every point, and runs inside the interpreters. An
//! *adaptive* kernel chooses its steps by the values at the point, up to a cap. It has a folder here, and the
//! interpreters stop at it and leave it to their caller. A firmware has it only if it asks for its [`Kernel`].

mod cells;
pub(crate) mod fixed;
mod job;
mod link;
mod solve;
mod transient;

pub(crate) use cells::OutOfRange;
pub use job::Effort;
pub(crate) use job::{Datum, Exchange, Mode};
pub use link::Kernel;
pub(crate) use link::{AdaptiveTotals, Caller, Drivers, Function, Kernels, Linked};

/// The memory and the worst-case work of a fixed kernel's instruction, known at load.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    /// Its own slots, from its target on: the results, then scratch.
    pub slots: u32,
    /// Primitive operations.
    pub work: u64,
    /// The steps over which rounding errors add up. See [`crate::format::MAX_F32_STEPS`].
    pub steps: u32,
}
