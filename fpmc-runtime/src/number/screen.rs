//! A test of many numbers against a range, with no branch for each.
//!
//! Each number yields some bits, of which the highest is set if it is out of range. Integer operations
//! gather them, so that SIMD code needs no packing of masks.

use super::Real;

/// Notes whether every number that it is shown is in range.
///
/// Any number whose sign bit is set counts as out of range, even -0. So a failure is not final: the caller
/// must then test the numbers exactly.
pub(crate) struct Screen<T: Real> {
    /// The bitwise OR of the bits that the numbers have yielded.
    marks: T::Bits,
}

impl<T: Real> Screen<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { marks: T::Bits::default() }
    }

    /// Requires `value` to be finite, and +0 or above.
    #[inline(always)]
    pub fn require_non_negative(&mut self, value: T) {
        self.marks = self.marks | value.mark_if_signed_or_not_finite();
    }

    /// Requires `value` to be from +0 to `highest`.
    #[cfg(not(target_os = "none"))]
    #[inline(always)]
    pub fn require_up_to(&mut self, value: T, highest: T) {
        self.marks = self.marks | value.mark_if_signed_or_above(highest);
    }

    #[inline(always)]
    pub fn have_all_passed(&self) -> bool {
        let highest_bit = T::neg_zero().bits();
        self.marks < highest_bit
    }
}
