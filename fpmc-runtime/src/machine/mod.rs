//! The machine that runs a program's code, generic over what a value is.
//!
//! [`Code`] can only be made by validating, and its blocks are all that the interpreter runs.
//! This module is no part of the public interface: the compiler pins the runtime's exact version.

mod code;
mod decode;
mod interpreter;
#[cfg(not(target_os = "none"))]
mod lanes;
mod native;
mod scalar;

pub use code::{Block, Code};
pub use decode::{Iteration, Operands, Run, Runs};
#[cfg(not(target_os = "none"))]
pub(crate) use lanes::{LANES, Lanes, Wide, aligned, widest};
pub(crate) use native::{copy_point, powf};
pub use scalar::Scalar;

use crate::format::Constant;

/// A condition on one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    /// Finite and not negative.
    NonNegative,
    /// In [0,1].
    Unit,
    /// 1, within [`crate::format::SUM_TOLERANCE`].
    One,
}

/// The primitive operations. [`crate::format::Op`] documents each under the same name.
#[allow(missing_docs)]
pub trait Arithmetic {
    /// What a slot holds.
    type Value: Copy;

    /// Applies a check, and says whether to go on.
    fn check(&mut self, check: Check, a: Self::Value) -> bool;
    fn constant(&mut self, constant: Constant) -> Self::Value;
    fn complement(&mut self, a: Self::Value) -> Self::Value;
    fn add(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn sub(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn mul(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn div(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn div_or_zero(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn div_or_one(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn remainder(&mut self, a: Self::Value, b: Self::Value, scale: Self::Value) -> Self::Value;
    fn cap(&mut self, a: Self::Value) -> Self::Value;
    fn min(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn max(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn pow(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn log(&mut self, a: Self::Value) -> Self::Value;
    fn floor(&mut self, a: Self::Value) -> Self::Value;
    fn less(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn less_equal(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn select(&mut self, test: Self::Value, a: Self::Value, b: Self::Value) -> Self::Value;
}
