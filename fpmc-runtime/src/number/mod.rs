//! Numbers: the two precisions, and floats with an exponent of their own. [`Number`] is what the
//! primitive operations need of either kind. `watch` tells when floats leave their range, and `room` finds
//! memory for the exponents.

mod extended;
mod near_one;
mod power;
mod real;
mod room;
mod screen;
#[cfg(not(target_os = "none"))]
mod square;
mod watch;

pub use extended::Extended;
pub(crate) use near_one::Base;
pub use real::Real;
pub(crate) use real::Sealed;
pub(crate) use room::with_room;
pub(crate) use screen::Screen;
pub use watch::Watch;
pub(crate) use watch::are_flags_stuck;

use core::ops::{Add, Div, Mul, Neg, Sub};

use num_traits::float::FloatCore;

use crate::format::Constant;

/// An `f32`, an `f64`, or an [`Extended`] one of either.
///
/// Every [`Real`] is a `Number`, so the methods avoid the names that floats already use.
pub trait Number:
    bytemuck::Pod
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// The float whose precision it has.
    type Real: Real;

    /// Whether a result can overflow or underflow.
    const HAS_LIMITED_RANGE: bool;

    /// Converts a float, exactly.
    fn from_real(real: Self::Real) -> Self;
    /// Converts a constant of a program.
    fn from_stored(constant: Constant) -> Self;
    /// Converts an extended number, to the nearest value.
    fn from_extended(number: Extended<Self::Real>) -> Self;
    /// The same value as an extended number.
    fn extended(self) -> Extended<Self::Real>;
    /// The nearest float.
    fn rounded(self) -> Self::Real;
    /// A float that has the same sign, and is 0, infinite or not a number exactly when this number is.
    fn mantissa(self) -> Self::Real;
    /// Its absolute value.
    fn magnitude(self) -> Self;
    /// This number to the power `exponent`.
    fn raised_to(self, exponent: Self) -> Self;
    /// Its natural logarithm.
    fn ln(self) -> Self;
    /// This number rounded down to a whole one.
    fn whole_part(self) -> Self;
    /// Stores an index in the place of a number. The result must not be computed with.
    fn storing_index(word: u32) -> Self;
    /// The index that [`Self::storing_index`] stored.
    fn stored_index(self) -> u32;

    /// Converts a literal, such as 0 or 1, that every precision holds exactly.
    #[inline(always)]
    fn small(value: f32) -> Self {
        Self::from_real(Sealed::of_f32(value))
    }

    /// Whether it is 0, of either sign.
    #[inline(always)]
    fn equals_zero(self) -> bool {
        self.mantissa() == Self::Real::default()
    }

    /// Whether it is not a number.
    #[inline(always)]
    fn is_undefined(self) -> bool {
        self.mantissa().is_nan()
    }

    /// Whether it is neither infinite nor undefined.
    #[inline(always)]
    fn is_bounded(self) -> bool {
        self.mantissa().is_finite()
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
    fn storing_index(word: u32) -> T {
        T::from_word(word)
    }

    #[inline(always)]
    fn stored_index(self) -> u32 {
        self.word()
    }
}

/// Lets the caller's array of floats hold a `repr(C)` struct whose two fields both have its one type parameter as
/// their type.
macro_rules! pair_of_numbers {
    ($pair:ident) => {
        #[allow(unsafe_code)]
        const _: () = {
            assert!(size_of::<$pair<f32>>() == size_of::<[f32; 2]>());
            // SAFETY: it is laid out as `[N; 2]`, so it has no padding and any bits are a value of it.
            unsafe impl<N: bytemuck::Pod> bytemuck::Pod for $pair<N> {}
            // SAFETY: as above.
            unsafe impl<N: bytemuck::Pod> bytemuck::Zeroable for $pair<N> {}
        };
    };
}
pub(crate) use pair_of_numbers;
