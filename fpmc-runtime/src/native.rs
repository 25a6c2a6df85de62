//! What the Rust that a build script generates calls. It is no part of the public interface: that
//! code is generated afresh by the compiler, which pins the runtime's exact version.

pub use crate::format::Constant;
pub use crate::machine::{Arithmetic, Check, Scalar};

use crate::format::{Condition, MAX_F32_STEPS};
use crate::{Error, Fault, Outcome, Real, Rule};

/// A property's result.
#[inline(always)]
pub fn outcome<T>(value: T, bound: T, flags: u32) -> Outcome<T> {
    Outcome { value, bound, flags }
}

/// Whether a value and its threshold are numbers.
#[inline(always)]
pub fn is_defined<T: Real>(outcome: &Outcome<T>) -> bool {
    !outcome.value.is_nan() & !outcome.bound.is_nan()
}

/// Whether `value` is neither infinite nor not a number.
#[inline(always)]
pub fn is_finite<T: Real>(value: T) -> bool {
    value.is_finite()
}

/// Whether a loop of `steps` is accurate in `T`.
pub const fn is_accurate<T: Real>(steps: u32) -> bool {
    !T::IS_F32 || steps <= MAX_F32_STEPS
}

/// The error that the interpreter gives for `point`, which breaks a condition.
#[cold]
pub fn invalid<T: Real>(point: &[T], interface: u32, [rule, line, a, b, c]: [u32; 5]) -> Error {
    let condition = match point.iter().position(|value| !value.is_finite()) {
        Some(index) => Condition { rule: Rule::Finite as u32, line: 0, parameters: [index as u32 + 1, 0, 0] },
        None => Condition { rule, line, parameters: [a, b, c] },
    };
    Error::InvalidPoint(Fault::new(interface, condition))
}
