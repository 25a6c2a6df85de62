//! The machine that runs a program's code, generic over what a value is.
//!
//! [`Code`] can only be made by validating, and its blocks are all that the interpreters run.

mod code;
mod cpu;
mod interpreter;
#[cfg(not(target_os = "none"))]
mod lanes;
mod plain;
mod recipe;
mod scalar;
mod stepwise;

pub use code::{Block, Code};
pub(crate) use code::{FailedCheck, has_far_constants};
pub(crate) use cpu::copy_point;
#[cfg(not(target_os = "none"))]
pub(crate) use lanes::{LANES, Lanes, Wide, aligned, lanes_where, widest};
pub use scalar::Scalar;
pub(crate) use stepwise::Slots;
