//! The machine that runs a program's code, generic over what a value is.
//!
//! [`Code`] can only be made by validating, and its blocks are all that the interpreter runs.
//! This module is no part of the public interface: the compiler pins the runtime's exact version.

mod arithmetic;
mod code;
mod decode;
mod extended;
mod interpreter;
#[cfg(not(target_os = "none"))]
mod lanes;
mod native;
mod near_one;
mod number;
mod scalar;
mod stepwise;
mod watch;

pub use arithmetic::{Arithmetic, Check, Uniform};
pub(crate) use code::has_far_constants;
pub use code::{Block, Code};
pub use decode::{Iteration, Operands, Run, Runs};
pub use extended::Extended;
#[cfg(not(target_os = "none"))]
pub(crate) use lanes::{LANES, Lanes, Wide, aligned, widest};
pub(crate) use native::{copy_point, powf};
pub(crate) use near_one::Base;
pub use number::Number;
pub use scalar::Scalar;
pub(crate) use stepwise::Slots;
pub use watch::Watch;
pub(crate) use watch::are_flags_stuck;
