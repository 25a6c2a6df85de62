//! The primitive operations on one `f32` or `f64`. Every other arithmetic is measured against it.

use core::marker::PhantomData;

use super::native::seldom;
use super::{Arithmetic, Check};
use crate::Real;
use crate::format::{Constant, REMAINDER_EPSILONS, SUM_TOLERANCE};

/// Plain floating point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scalar<T>(PhantomData<T>);

impl<T: Real> Scalar<T> {
    /// The arithmetic, which has no state.
    #[inline(always)]
    pub const fn new() -> Self {
        Self(PhantomData)
    }

    /// `a` if it wins or is not a number, else `b`.
    #[inline(always)]
    fn first_if(wins: bool, a: T, b: T) -> T {
        if cfg!(target_os = "none") {
            if wins || a.is_nan() && seldom(true) { a } else { b }
        } else if wins | a.is_nan() {
            a
        } else {
            b
        }
    }

    /// Whether `a` meets `check`, with no branch.
    #[inline(always)]
    pub(crate) fn holds(check: Check, a: T) -> bool {
        match check {
            Check::NonNegative => (a >= T::zero()) & (a < T::infinity()),
            Check::Unit => (a >= T::zero()) & (a <= T::one()),
            Check::One => (a - T::one()).abs() <= T::of(SUM_TOLERANCE),
        }
    }
}

impl<T: Real> Arithmetic for Scalar<T> {
    type Value = T;

    #[inline(always)]
    fn check(&mut self, check: Check, a: T) -> bool {
        // The bits of the numbers from +0 up are in order, so one integer comparison decides.
        match check {
            Check::NonNegative => a.bits() < T::infinity().bits() || seldom(a).is_negative_zero(),
            // ARM can compare with the bits of 1 in one instruction, but not with those of the next number.
            Check::Unit if cfg!(target_os = "none") => {
                a.bits() < T::one().bits() || seldom(a).bits() == T::one().bits() || a.is_negative_zero()
            }
            Check::Unit => a.bits() <= T::one().bits() || a.is_negative_zero(),
            Check::One => Self::holds(check, a),
        }
    }

    #[inline(always)]
    fn constant(&mut self, constant: Constant) -> T {
        T::from_constant(constant)
    }

    #[inline(always)]
    fn complement(&mut self, a: T) -> T {
        T::one() - a
    }

    #[inline(always)]
    fn add(&mut self, a: T, b: T) -> T {
        a + b
    }

    #[inline(always)]
    fn sub(&mut self, a: T, b: T) -> T {
        a - b
    }

    #[inline(always)]
    fn mul(&mut self, a: T, b: T) -> T {
        a * b
    }

    #[inline(always)]
    fn div(&mut self, a: T, b: T) -> T {
        a / b
    }

    #[inline(always)]
    fn div_or_zero(&mut self, a: T, b: T) -> T {
        if b == T::zero() { seldom(T::zero()) } else { a / b }
    }

    #[inline(always)]
    fn div_or_one(&mut self, a: T, b: T) -> T {
        if b == T::zero() { seldom(T::one()) } else { a / b }
    }

    #[inline(always)]
    fn remainder(&mut self, a: T, b: T, scale: T) -> T {
        let noise = T::of(REMAINDER_EPSILONS) * T::epsilon() * scale.abs();
        if (a - b).abs() < noise { T::zero() } else { a - b }
    }

    #[inline(always)]
    fn cap(&mut self, a: T) -> T {
        if a > T::one() { T::one() } else { a }
    }

    #[inline(always)]
    fn min(&mut self, a: T, b: T) -> T {
        Self::first_if(a <= b, a, b)
    }

    #[inline(always)]
    fn max(&mut self, a: T, b: T) -> T {
        Self::first_if(a >= b, a, b)
    }

    #[inline(always)]
    fn pow(&mut self, a: T, b: T) -> T {
        a.power(b)
    }

    #[inline(always)]
    fn log(&mut self, a: T) -> T {
        a.logarithm()
    }

    #[inline(always)]
    fn floor(&mut self, a: T) -> T {
        a.round_down()
    }

    #[inline(always)]
    fn less(&mut self, a: T, b: T) -> T {
        if a < b { T::one() } else { T::zero() }
    }

    #[inline(always)]
    fn less_equal(&mut self, a: T, b: T) -> T {
        if a <= b { T::one() } else { T::zero() }
    }

    #[inline(always)]
    fn select(&mut self, test: T, a: T, b: T) -> T {
        if test > T::zero() { a } else { b }
    }
}
