//! A float with an exponent of its own, for the points at which plain floats overflow or underflow.
//!
//! Each operation rounds its mantissa as the plain one does, so the two agree bit for bit wherever
//! the plain one stays in range.

use core::cmp::Ordering;
use core::ops::{Add, Div, Mul, Neg, Sub};

use super::{Number, Real, Sealed};
use crate::format::Constant;

/// The greatest exponent. A result with a higher one is not a number. So is a division by a number that is
/// not 0 and has an exponent below `-MAX_EXPONENT`.
const MAX_EXPONENT: i32 = 1 << 27;
/// The least exponent of a number that is not 0: a lower one is raised to this. That overstates the number,
/// but even times 2 to the power [`MAX_EXPONENT`] it stays far too small for that to matter.
const CLAMPED_EXPONENT: i32 = -2 * MAX_EXPONENT;
/// The exponent of 0, which puts it below every other number.
const ZERO_EXPONENT: i32 = 2 * CLAMPED_EXPONENT;
/// The exponent of what is infinite or undefined.
const UNBOUNDED_EXPONENT: i32 = -ZERO_EXPONENT;
/// A term this many binary places below another is lost in their sum, in either precision.
const NEGLIGIBLE_PLACES: i32 = 64;
/// A subnormal float times 2 to this power is normal, in either precision.
const SUBNORMAL_SHIFT: i32 = 64;

/// `mantissa` times 2 to the power `exponent`. The mantissa's size is in [1,2), unless it is 0,
/// infinite or not a number.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Extended<T> {
    mantissa: T,
    /// The bits of an `i32`. They are kept in a `T` so that the caller's array of floats can hold these numbers.
    exponent: T,
}

super::pair_of_numbers!(Extended);

impl<T: Real> Extended<T> {
    /// `value` times 2 to the power `exponent`.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn new(mut value: T, mut exponent: i32) -> Self {
        if value == T::zero() {
            return Self::of_parts(value, ZERO_EXPONENT);
        }
        let is_subnormal = value.binary_exponent() < T::LEAST_EXPONENT;
        if is_subnormal {
            value = value * T::power_of_two(SUBNORMAL_SHIFT);
            exponent -= SUBNORMAL_SHIFT;
        }
        let is_unbounded = value.binary_exponent() > T::GREATEST_EXPONENT;
        if is_unbounded {
            return Self::of_parts(value, UNBOUNDED_EXPONENT);
        }
        exponent += value.binary_exponent();
        if exponent > MAX_EXPONENT {
            return Self::of_parts(T::nan(), UNBOUNDED_EXPONENT);
        }
        Self::of_parts(value.without_exponent(), exponent.max(CLAMPED_EXPONENT))
    }

    #[inline(always)]
    fn of_parts(mantissa: T, exponent: i32) -> Self {
        Self { mantissa, exponent: T::from_word(exponent as u32) }
    }

    /// The power of two that the mantissa is scaled by.
    #[inline(always)]
    pub fn exponent(self) -> i32 {
        self.exponent.word() as i32
    }

    /// Views `cells` as extended numbers, of two cells each.
    pub(crate) fn array(cells: &mut [T]) -> &mut [Self] {
        let (pairs, _) = cells.as_chunks_mut::<2>();
        bytemuck::try_cast_slice_mut(pairs.as_flattened_mut()).unwrap_or_default()
    }

    /// Whether a float holds it with all its digits.
    #[inline(always)]
    pub fn is_in_range(self) -> bool {
        let is_special = self.exponent() == ZERO_EXPONENT || self.exponent() == UNBOUNDED_EXPONENT;
        is_special || (T::LEAST_EXPONENT..=T::GREATEST_EXPONENT).contains(&self.exponent())
    }

    /// The nearest float, except that a number that is not 0 never becomes 0.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn rounded_off_zero(self) -> T {
        let nearest = self.rounded();
        if nearest == T::zero() && self.mantissa != T::zero() { nearest.with_ulps(1) } else { nearest }
    }

    /// The mantissa, or not a number where the exponent may have been raised to [`CLAMPED_EXPONENT`].
    #[inline(always)]
    fn trusted_mantissa(self) -> T {
        if (CLAMPED_EXPONENT..-MAX_EXPONENT).contains(&self.exponent()) { T::nan() } else { self.mantissa }
    }

    /// Two floats that compare as the two numbers do. Mantissas are in [1,2), so it is enough to halve
    /// the one with the lesser exponent.
    #[inline(always)]
    fn comparable_with(self, other: Self) -> (T, T) {
        let half_if_negative = |gap: i32| T::power_of_two(gap.clamp(-1, 0));
        let gap = self.exponent() - other.exponent();
        (self.mantissa * half_if_negative(gap), other.mantissa * half_if_negative(-gap))
    }

    /// `base` to the power `exponent`. The exponent is halved until a float holds the power, which is
    /// then squared as many times.
    #[inline(never)]
    fn power_of(base: T, mut exponent: T) -> Self {
        let plain = base.power(exponent);
        let is_special_case = plain.is_nan() || base == T::zero() || !base.is_finite() || !exponent.is_finite();
        let mut root = plain;
        let mut halvings = 0;
        while !is_special_case && !root.is_normal_number() {
            exponent = exponent * T::of_f32(0.5);
            root = base.abs().power(exponent);
            halvings += 1;
        }
        let mut power = Self::from_real(root.abs());
        for _ in 0..halvings {
            power = power * power;
        }
        // `plain` has the right sign even if it has overflowed or underflowed.
        if plain.is_sign_negative() { -power } else { power }
    }
}

impl<T: Real> Default for Extended<T> {
    #[inline(always)]
    fn default() -> Self {
        Self::of_parts(T::zero(), ZERO_EXPONENT)
    }
}

impl<T: Real> Add for Extended<T> {
    type Output = Self;

    #[inline(never)]
    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent() >= other.exponent() { (self, other) } else { (other, self) };
        let shift = (small.exponent() - large.exponent()).max(-NEGLIGIBLE_PLACES);
        Self::new(large.mantissa + small.mantissa * T::power_of_two(shift), large.exponent())
    }
}

impl<T: Real> Neg for Extended<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl<T: Real> Sub for Extended<T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Real> Mul for Extended<T> {
    type Output = Self;

    #[inline(never)]
    #[allow(clippy::suspicious_arithmetic_impl, reason = "exponents add")]
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent() + other.exponent())
    }
}

impl<T: Real> Div for Extended<T> {
    type Output = Self;

    #[inline(never)]
    #[allow(clippy::suspicious_arithmetic_impl, reason = "exponents subtract")]
    fn div(self, other: Self) -> Self {
        Self::new(self.mantissa / other.trusted_mantissa(), self.exponent() - other.exponent())
    }
}

impl<T: Real> PartialEq for Extended<T> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.mantissa == other.mantissa && self.exponent() == other.exponent()
    }
}

impl<T: Real> PartialOrd for Extended<T> {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let (own, other) = self.comparable_with(*other);
        own.partial_cmp(&other)
    }
}

impl<T: Real> Number for Extended<T> {
    type Real = T;

    const HAS_LIMITED_RANGE: bool = false;

    #[inline(always)]
    fn from_real(real: T) -> Self {
        Self::new(real, 0)
    }

    /// A constant that `f32` cannot hold is read from the bits of its `f64`, which needs no `f64` unit.
    #[inline(never)]
    fn from_stored(constant: Constant) -> Self {
        if !T::IS_F32 || constant.fits_f32() {
            return Self::from_real(T::from_constant(constant));
        }
        let (mantissa, exponent) = narrow_parts(constant);
        Self::new(T::of_f32(mantissa), exponent)
    }

    #[inline(always)]
    fn from_extended(number: Self) -> Self {
        number
    }

    #[inline(always)]
    fn extended(self) -> Self {
        self
    }

    /// The scale is applied in two halves, since a float may not hold it whole. The first product is
    /// exact, so there is one rounding.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn rounded(self) -> T {
        let exponent = self.exponent().clamp(2 * T::LEAST_EXPONENT, 2 * T::GREATEST_EXPONENT);
        let half = exponent / 2;
        self.mantissa * T::power_of_two(half) * T::power_of_two(exponent - half)
    }

    #[inline(always)]
    fn mantissa(self) -> T {
        self.mantissa
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    #[inline(never)]
    fn raised_to(self, exponent: Self) -> Self {
        let exponent = exponent.rounded_off_zero();
        if self.is_in_range() {
            return Self::power_of(self.rounded(), exponent);
        }
        // (m * 2^e)^x = m^x * 2^(e * x)
        let doublings = exponent * T::of_f32(self.exponent() as f32);
        Self::power_of(self.trusted_mantissa(), exponent) * Self::power_of(T::of_f32(2.0), doublings)
    }

    #[inline(never)]
    fn ln(self) -> Self {
        if self.is_in_range() {
            return Self::from_real(self.rounded().logarithm());
        }
        // ln(m * 2^e) = ln(m) + e * ln(2)
        let of_exponent = T::of_f32(self.exponent() as f32) * T::of(core::f64::consts::LN_2);
        Self::from_real(self.trusted_mantissa().logarithm() + of_exponent)
    }

    fn whole_part(self) -> Self {
        let has_no_fraction = self.exponent() > NEGLIGIBLE_PLACES;
        if has_no_fraction { self } else { Self::from_real(self.rounded_off_zero().round_down()) }
    }

    #[inline(always)]
    fn storing_index(word: u32) -> Self {
        Self::of_parts(T::zero(), word as i32)
    }

    #[inline(always)]
    fn stored_index(self) -> u32 {
        self.exponent.word()
    }

    /// The common literals are spelt out, so that they cost no call of [`Self::new`].
    #[inline(always)]
    fn small(value: f32) -> Self {
        match value {
            0.0 => Self::of_parts(T::of_f32(value), ZERO_EXPONENT),
            1.0 | -1.0 => Self::of_parts(T::of_f32(value), 0),
            _ => Self::from_real(T::of_f32(value)),
        }
    }
}

/// A mantissa in `f32` and an exponent, from the bits of the constant's `f64`, which is finite.
#[inline(always)]
fn narrow_parts(constant: Constant) -> (f32, i32) {
    const SIGN_AND_EXPONENT_BITS: u32 = 12;
    let mut wide_fraction = constant.wide().to_bits() << SIGN_AND_EXPONENT_BITS;
    let mut exponent = constant.wide().binary_exponent();
    if exponent < f64::LEAST_EXPONENT {
        // A subnormal number has its leading 1 among the bits of its fraction.
        let zeros = wide_fraction.leading_zeros();
        wide_fraction = wide_fraction.wrapping_shl(zeros + 1);
        exponent -= zeros as i32;
    }
    // One bit more than the fraction of an `f32` has, with which to round it half up.
    let leading_bits = (wide_fraction >> (u64::BITS - f32::MANTISSA_DIGITS)) as u32;
    let fraction = leading_bits.div_ceil(2);
    // A fraction that was rounded up to a whole carries into the exponent, and the mantissa is then 2.
    let mantissa = f32::from_bits(1f32.to_bits() + fraction).copysign(constant.narrow());
    (mantissa, exponent)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_subnormal_constant_keeps_its_size_in_f32() {
        let constant = Constant::new(1.5 * f64::MIN_POSITIVE / 1024.0);
        assert_eq!(narrow_parts(constant), (1.5, f64::LEAST_EXPONENT - 10));
    }

    const SAMPLES: [f32; 12] =
        [0.0, -0.0, 1.0, -1.5, 0.1, 3e-5, -7e12, 1.0000001, 1.9999999, 2.0, f32::INFINITY, f32::NAN];

    #[test]
    fn in_range_it_is_the_plain_arithmetic() {
        let same = |number: Extended<f32>, plain: f32| {
            number.rounded().to_bits() == plain.to_bits() || number.is_undefined() && plain.is_nan()
        };
        for a in SAMPLES {
            for b in SAMPLES {
                let x = a.extended();
                let y = b.extended();
                assert!(same(x + y, a + b) && same(x - y, a - b), "{a} {b}");
                assert!(same(x * y, a * b) && same(x / y, a / b), "{a} {b}");
                assert_eq!((x.partial_cmp(&y), x == y), (a.partial_cmp(&b), a == b), "{a} {b}");
            }
        }
    }

    #[test]
    fn out_of_range_it_keeps_its_digits() {
        let tiny = 0.5f32.extended().raised_to(1000f32.extended());
        assert_eq!((tiny.mantissa(), tiny.exponent()), (1.0, -1000));
        assert_eq!((tiny.rounded(), tiny.rounded_off_zero()), (0.0, f32::from_bits(1)));
        assert_eq!((tiny * 3f32.extended() / (tiny + tiny)).rounded(), 1.5);
        assert!((tiny.ln().rounded() + 693.1472).abs() < 1e-4);
        assert_eq!(f32::from_bits(3).extended().rounded(), f32::from_bits(3));
        let stored = Extended::<f32>::from_stored(Constant::new(1e-60)) * 1e30f32.extended();
        assert!((stored.rounded() / 1e-30 - 1.0).abs() < 2e-7);
    }

    #[test]
    fn past_its_own_range_it_has_no_ratio() {
        let vanishing = 0.5f32.extended().raised_to(1e12f32.extended());
        assert!(vanishing > Extended::default() && (vanishing / vanishing).is_undefined());
    }
}
