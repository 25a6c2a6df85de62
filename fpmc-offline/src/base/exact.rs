//! Exact arithmetic on constants, so that `1 - 0.999999999` is 1e-9 to the last digit.
//!
//! A [`Decimal`] is a small record of the number that a user typed. It converts to an [`Exact`], a
//! fraction of big integers, for calculations in which an `f64` would lose digits.

use std::cmp::Ordering;

use fpmc_runtime::internal::{Extended, Number};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::float::FloatCore;
use num_traits::{Signed, ToPrimitive, Zero};

/// A difference `a - b` has lost too many digits to cancellation if it is smaller than this times `a`.
pub(crate) const CANCELLED: f64 = 1.0 / 16.0;
/// A number `x` is near 1 if its complement, `1 - x`, is smaller than this. That subtraction then loses digits.
pub(crate) const NEAR_ONE: f64 = CANCELLED;

/// A numerator or denominator with more bits than this is rounded. That is enough for 1 - 1e-308.
const MOST_BITS: u64 = 1536;
/// A sum ignores one term if its binary exponent is more than this below that of the other term.
const NEGLIGIBLE_GAP: u64 = 4 * MOST_BITS;
/// A decimal with this many digits is likely to have been rounded by whatever printed it.
const ROUNDED_DIGITS: usize = 15;
/// The greatest power of ten that a decimal may have.
const LARGEST_POWER: u32 = 2000;

/// A number as it was typed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decimal {
    /// The nearest `f64`.
    pub value: f64,
    /// The typed number minus the shortest decimal that rounds to `value`. It is 0 unless the text is a
    /// fraction or has very many digits.
    rest: f64,
}

impl From<f64> for Decimal {
    fn from(value: f64) -> Self {
        Self { value, rest: 0.0 }
    }
}

impl Decimal {
    /// The number that `text` spells, as a decimal or as a fraction of two decimals. `value` is its nearest `f64`.
    pub fn typed(text: &str, value: f64) -> Self {
        // An `f64` keeps 15 digits, so a number this short equals the shortest decimal of `value`.
        let is_short = text.len() <= ROUNDED_DIGITS && !text.contains('/');
        if is_short {
            return Self::from(value);
        }
        Self { value, rest: Self::rest_of(text, value).unwrap_or(0.0) }
    }

    fn rest_of(text: &str, value: f64) -> Option<f64> {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        let typed = Exact::parse(numerator)?.divided_by(&Exact::parse(denominator)?)?;
        let shortest = Exact::shortest(value)?;
        Some(typed.minus(&shortest).extended().rounded())
    }

    /// Whether the typed number equals the shortest decimal of `value`, so that `value` alone records it.
    pub fn is_short(self) -> bool {
        self.rest == 0.0
    }

    /// The number with all the digits that were typed, or `None` if it is not finite.
    pub fn exact(self) -> Option<Exact> {
        let value = Exact::shortest(self.value)?;
        let rest = Exact::shortest(self.rest)?;
        Some(value.plus(&rest))
    }

    /// 1 minus it, rounded only after the subtraction.
    pub fn complement(self) -> f64 {
        match self.exact() {
            Some(exact) => exact.complement().extended().rounded(),
            None => 1.0 - self.value,
        }
    }
}

/// The rational number `numerator / denominator * 2^exponent`. The denominator is above 0.
#[derive(Clone, Debug)]
pub(crate) struct Exact {
    numerator: BigInt,
    denominator: BigInt,
    exponent: i64,
    /// Whether it comes from a number that was rounded, such as 0.3333333333333333.
    pub is_rounded: bool,
}

impl Exact {
    pub fn whole(number: i64) -> Self {
        Self::of_integer(number.into())
    }

    fn of_integer(number: BigInt) -> Self {
        Self { numerator: number, denominator: 1.into(), exponent: 0, is_rounded: false }
    }

    /// The shortest decimal that rounds to `value`, or `None` if `value` is not finite. For the float 0.1 it is
    /// exactly 1/10.
    pub fn shortest(value: f64) -> Option<Self> {
        if is_int(value) { Some(Self::whole(value as i64)) } else { Self::parse(&format!("{value:e}")) }
    }

    /// The binary number `value`, marked as rounded, or `None` if it is not finite. It is for the
    /// results of functions that have no exact form here.
    pub fn of_rounded(value: Extended<f64>) -> Option<Self> {
        if !value.is_bounded() {
            return None;
        }
        let (mantissa, shift, sign) = value.mantissa().integer_decode();
        let numerator = if value.equals_zero() { BigInt::ZERO } else { BigInt::from(mantissa) * sign };
        let exponent = i64::from(value.exponent()) + i64::from(shift);
        Some(Self { numerator, denominator: 1.into(), exponent, is_rounded: true })
    }

    /// Reads a decimal, such as `-1.25e-3`.
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let (significand, written_power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (before_point, after_point) = significand.split_once('.').unwrap_or((significand, ""));

        // Without its point, the number is `digits * 10^power`.
        let digits = format!("{before_point}{after_point}");
        let written_power: i64 = written_power.parse().ok()?;
        let power = written_power.checked_sub(after_point.len() as i64)?;
        if power.unsigned_abs() > u64::from(LARGEST_POWER) {
            return None;
        }

        let significant_digits = digits.trim_matches(['-', '+', '0']).len();
        let mut number = Self::of_integer(digits.parse().ok()?);
        number.is_rounded = significant_digits >= ROUNDED_DIGITS;
        let scale = Self::of_integer(BigInt::from(10).pow(power.unsigned_abs() as u32));
        if power < 0 { number.divided_by(&scale) } else { Some(number.times(&scale)) }
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    pub fn compared_with(&self, other: &Self) -> Ordering {
        self.minus(other).numerator.cmp(&BigInt::ZERO)
    }

    pub fn negated(&self) -> Self {
        Self { numerator: -&self.numerator, ..self.clone() }
    }

    /// 1 minus it.
    pub fn complement(&self) -> Self {
        Self::whole(1).minus(self)
    }

    pub fn plus(&self, other: &Self) -> Self {
        if self.exponent >= other.exponent { Self::sum(self, other) } else { Self::sum(other, self) }
    }

    /// The sum of two numbers, of which `high` has an exponent at least that of `low`.
    fn sum(high: &Self, low: &Self) -> Self {
        let is_rounded = high.is_rounded || low.is_rounded;
        let gap = high.exponent.abs_diff(low.exponent);
        if high.is_zero() {
            return Self { is_rounded, ..low.clone() };
        }
        if low.is_zero() || gap > NEGLIGIBLE_GAP {
            return Self { is_rounded, ..high.clone() };
        }
        let sum = Self {
            numerator: (&high.numerator << gap) * &low.denominator + &low.numerator * &high.denominator,
            denominator: &high.denominator * &low.denominator,
            exponent: low.exponent,
            is_rounded,
        };
        sum.trimmed()
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn times(&self, other: &Self) -> Self {
        let product = Self {
            numerator: &self.numerator * &other.numerator,
            denominator: &self.denominator * &other.denominator,
            exponent: self.exponent.saturating_add(other.exponent).clamp(i32::MIN.into(), i32::MAX.into()),
            is_rounded: self.is_rounded || other.is_rounded,
        };
        product.trimmed()
    }

    /// `None` if `other` is 0.
    pub fn divided_by(&self, other: &Self) -> Option<Self> {
        if other.is_zero() {
            return None;
        }
        let inverse = Self {
            numerator: &other.denominator * other.numerator.signum(),
            denominator: other.numerator.abs(),
            exponent: -other.exponent,
            is_rounded: other.is_rounded,
        };
        Some(self.times(&inverse))
    }

    /// Raises it to `exponent` by repeated squaring. `None` for a negative power of 0.
    pub fn whole_power(&self, exponent: i32) -> Option<Self> {
        let magnitude = exponent.unsigned_abs();
        let bit_count = u32::BITS - magnitude.leading_zeros();
        let mut power = Self::whole(1);
        for bit in (0..bit_count).rev() {
            power = power.times(&power);
            if magnitude & (1 << bit) != 0 {
                power = power.times(self);
            }
        }
        if exponent < 0 { Self::whole(1).divided_by(&power) } else { Some(power) }
    }

    /// Keeps the numerator and the denominator short: by cancelling, or else by rounding.
    fn trimmed(mut self) -> Self {
        if !self.is_too_long() {
            return self;
        }
        let common_factor = self.numerator.gcd(&self.denominator);
        self.numerator /= &common_factor;
        self.denominator /= &common_factor;
        if !self.is_too_long() {
            return self;
        }
        let (numerator, exponent) = self.leading_bits(MOST_BITS - 1);
        Self { numerator, denominator: 1.into(), exponent, is_rounded: true }
    }

    fn is_too_long(&self) -> bool {
        self.numerator.bits() > MOST_BITS || self.denominator.bits() > MOST_BITS
    }

    /// Approximates it as `integer * 2^exponent`, with an integer of about `count` bits, and returns those two.
    ///
    /// The integer's last bit is set if any bits were dropped, so that rounding it further gives
    /// what rounding the exact number would.
    fn leading_bits(&self, count: u64) -> (BigInt, i64) {
        let quotient_bits = self.numerator.bits() as i64 - self.denominator.bits() as i64;
        let shift = count as i64 - quotient_bits;
        // The quotient is scaled by `2^shift`. A negative shift goes to the divisor, so that no bits are lost.
        let dividend = self.numerator.abs() << shift.max(0);
        let divisor = &self.denominator << (-shift).max(0);
        let (mut quotient, remainder) = dividend.div_rem(&divisor);
        if !remainder.is_zero() {
            quotient.set_bit(0, true);
        }
        (quotient * self.numerator.signum(), self.exponent - shift)
    }

    /// The nearest number with the digits of an `f64`.
    pub fn extended(&self) -> Extended<f64> {
        /// More bits than an `f64` holds, and fewer than an `i128` does.
        const BITS_TO_ROUND: u64 = 100;
        const LARGEST_EXPONENT: i64 = 1 << 30;

        let (integer, exponent) = self.leading_bits(BITS_TO_ROUND);
        let mantissa = integer.to_i128().unwrap_or(0) as f64;
        let exponent = exponent.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT) as i32;
        Extended::new(mantissa, exponent)
    }
}

/// Whether `value` is a whole number that an `i32`, and so a model's `int`, can hold.
pub(crate) fn is_int(value: f64) -> bool {
    f64::from(value as i32) == value
}

/// Turns -0 into 0, and leaves any other number as it is.
pub(crate) fn without_negative_zero(value: f64) -> f64 {
    // In IEEE arithmetic, -0 + 0 is 0.
    value + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_complement_has_the_digits_of_the_text() {
        let cases = [("0.999999999", 1e-9), ("0.99999999999999999999", 1e-20), ("9.9e-1", 0.01), ("1.5", -0.5)];
        for (text, complement) in cases {
            assert_eq!(Decimal::typed(text, text.parse().unwrap()).complement(), complement, "{text}");
        }
        assert_eq!(Decimal::typed("2/3", 2.0 / 3.0).complement(), 1.0 / 3.0);
    }

    #[test]
    fn a_long_power_keeps_its_complement() {
        let power = Exact::shortest(1e-200).unwrap().complement().whole_power(1_000_000).unwrap();
        assert_eq!(power.complement().extended().rounded(), 1e-194);
    }

    #[test]
    fn floats_come_back_as_they_were() {
        for value in [0.0, -3.0, 0.1, 1.0 / 3.0, f64::MAX, 5e-324, -2.5e-300] {
            assert_eq!(Exact::shortest(value).unwrap().extended().rounded(), value);
            assert_eq!(Exact::of_rounded(value.extended()).unwrap().extended().rounded(), value);
        }
    }
}
