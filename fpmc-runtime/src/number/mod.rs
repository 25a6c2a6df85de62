//! Numbers: the two precisions, and floats with an exponent of their own. [`Number`] is what the
//! primitive operations need of either kind.

mod extended;
mod near_one;
mod power;
mod real;

pub use extended::Extended;
pub(crate) use near_one::Base;
pub use real::Real;
pub(crate) use real::Sealed;

use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::format::Constant;

/// An `f32`, an `f64`, or an [`Extended`] one of either.
pub trait Number:
    Copy
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// Its precision.
    type Real: Real;

    /// Whether a result can overflow or underflow.
    const HAS_LIMITED_RANGE: bool;

    /// `real`, exactly.
    fn from_real(real: Self::Real) -> Self;
    /// A constant of a program.
    fn from_stored(constant: Constant) -> Self;
    /// The nearest to `number`.
    fn from_extended(number: Extended<Self::Real>) -> Self;
    /// Itself, exactly.
    fn extended(self) -> Extended<Self::Real>;
    /// The nearest float.
    fn rounded(self) -> Self::Real;
    /// A float with its sign, which is 0, infinite or not a number exactly when it is.
    fn mantissa(self) -> Self::Real;
    /// Its absolute value.
    fn magnitude(self) -> Self;
    /// It to the power `exponent`.
    fn raised_to(self, exponent: Self) -> Self;
    /// Its natural logarithm.
    fn ln(self) -> Self;
    /// It rounded down.
    fn whole_part(self) -> Self;
    /// Keeps an index where a number would be. It is never computed with.
    fn holding(word: u32) -> Self;
    /// The word of [`Self::holding`].
    fn held(self) -> u32;

    /// A number that every precision has exactly.
    #[inline(always)]
    fn small(value: f32) -> Self {
        Self::from_real(Sealed::of_f32(value))
    }

    /// Whether it is 0, of either sign.
    #[inline(always)]
    fn is_nought(self) -> bool {
        self.mantissa() == Self::Real::default()
    }

    /// Whether it is not a number.
    #[inline(always)]
    fn is_undefined(self) -> bool {
        num_traits::float::FloatCore::is_nan(self.mantissa())
    }

    /// Whether it is neither infinite nor undefined.
    #[inline(always)]
    fn is_bounded(self) -> bool {
        num_traits::float::FloatCore::is_finite(self.mantissa())
    }
}

impl<T: Real> Number for T {
    type Real = T;

    const HAS_LIMITED_RANGE: bool = true;

    #[inline(always)]
    fn from_real(real: T) -> T {
        real
    }

    #[inline(always)]
    fn from_stored(constant: Constant) -> T {
        T::from_constant(constant)
    }

    #[inline(always)]
    fn from_extended(number: Extended<T>) -> T {
        number.rounded()
    }

    #[inline(always)]
    fn extended(self) -> Extended<T> {
        Extended::from_real(self)
    }

    #[inline(always)]
    fn rounded(self) -> T {
        self
    }

    #[inline(always)]
    fn mantissa(self) -> T {
        self
    }

    #[inline(always)]
    fn magnitude(self) -> T {
        self.abs()
    }

    #[inline(always)]
    fn raised_to(self, exponent: T) -> T {
        self.power(exponent)
    }

    #[inline(always)]
    fn ln(self) -> T {
        self.logarithm()
    }

    #[inline(always)]
    fn whole_part(self) -> T {
        self.round_down()
    }

    #[inline(always)]
    fn holding(word: u32) -> T {
        T::from_word(word)
    }

    #[inline(always)]
    fn held(self) -> u32 {
        self.word()
    }
}
