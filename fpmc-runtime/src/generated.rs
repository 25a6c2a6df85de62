//! Support for the Rust code that the compiler generates in a build script.
//!
//! It is no part of the public interface: that code is generated afresh by the compiler, which pins the
//! runtime's exact version.

pub use crate::format::{Arithmetic, Check, Constant};
pub use crate::machine::Scalar;
pub use crate::number::Watch;

use crate::format::{Condition, MAX_F32_STEPS};
use crate::{Configuration, Error, Fault, Outcome, Program, Real, Rule};

/// A property's result.
#[inline(always)]
pub fn outcome<T>(value: T, bound: T, excess: T, flags: u32) -> Outcome<T> {
    Outcome { value, bound, excess, flags }
}

/// Whether a property has no value, and must have one.
#[inline(always)]
pub fn is_missing<T: Real>(outcome: &Outcome<T>) -> bool {
    outcome.is_missing()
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

/// Whether `T` is `f32`.
pub const fn is_single<T: Real>() -> bool {
    T::IS_F32
}

/// The error that the interpreter gives for `point`, which breaks the [`Condition`] whose fields are in the
/// array. If a parameter is not finite, that parameter is reported instead.
#[cold]
pub fn invalid<T: Real>(point: &[T], interface: u32, [rule, line, a, b, c]: [u32; 5]) -> Error {
    let condition = match point.iter().position(|value| !value.is_finite()) {
        Some(index) => Rule::Finite.condition(Some(index)),
        None => Condition { rule, line, parameters: [a, b, c] },
    };
    Error::InvalidPoint(Fault::new(interface, condition))
}

/// The interpreter's outcomes, for a program with an adaptive kernel, or a point where plain floats overflow or
/// underflow. `LENGTH` is the number of values in the workspace.
///
/// # Errors
/// As [`Program::evaluate_in`].
#[cold]
#[inline(never)]
pub fn interpret<T: Real, const LENGTH: usize, const PROPERTIES: usize>(
    load: fn() -> Result<Program<'static>, Error>,
    configuration: Configuration,
    point: &[T],
) -> Result<[Outcome<T>; PROPERTIES], Error> {
    let mut workspace = [T::zero(); LENGTH];
    let evaluation = load()?.evaluate_in(configuration, point, &mut workspace)?;
    let placeholder = Outcome { value: T::zero(), bound: T::zero(), excess: T::zero(), flags: 0 };
    let mut outcomes = [placeholder; PROPERTIES];
    for (place, outcome) in outcomes.iter_mut().zip(evaluation.outcomes()) {
        *place = outcome;
    }
    Ok(outcomes)
}
