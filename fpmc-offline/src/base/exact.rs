//! Constants as their decimal text gives them, so that `1 - 0.999999999` is 1e-9 to the last digit.

use std::cmp::Ordering;

use fpmc_runtime::internal::{Extended, Number};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::float::FloatCore;
use num_traits::{Signed, ToPrimitive, Zero};

/// A difference that is less than this part of its minuend has lost too many digits.
pub(crate) const CANCELLED: f64 = 1.0 / 16.0;
/// A number is near 1 if its complement is smaller than this, and would lose digits as a difference.
pub(crate) const NEAR_ONE: f64 = CANCELLED;

/// A numerator or denominator with more bits than this is rounded. That is enough for 1 - 1e-308.
const MOST_BITS: u64 = 1536;
/// A decimal with this many digits is likely to have been rounded by whatever printed it.
const ROUNDED_DIGITS: usize = 15;
/// The greatest power of ten that a decimal may have.
const LARGEST_POWER: u32 = 2000;

/// A number as it was typed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decimal {
    pub value: f64,
    /// What the text has beyond the shortest decimal that rounds to `value`. Few texts have anything.
    rest: f64,
}

impl From<f64> for Decimal {
    fn from(value: f64) -> Self {
        Self { value, rest: 0.0 }
    }
}

impl Decimal {
    /// `value` is what `text`, a decimal or a fraction of two, rounds to.
    pub fn typed(text: &str, value: f64) -> Self {
        let rest = || {
            let (above, below) = text.split_once('/').unwrap_or((text, "1"));
            let typed = Exact::parse(above)?.divided_by(&Exact::parse(below)?)?;
            Some(typed.minus(&Exact::shortest(value)?).extended().rounded())
        };
        let is_short = text.len() <= ROUNDED_DIGITS && !text.contains('/');
        Self { value, rest: if is_short { 0.0 } else { rest().unwrap_or(0.0) } }
    }

    /// Whether it is just the shortest decimal of its value.
    pub fn is_short(self) -> bool {
        self.rest == 0.0
    }

    /// `None` unless it is finite.
    pub fn exact(self) -> Option<Exact> {
        Some(Exact::shortest(self.value)?.plus(&Exact::shortest(self.rest)?))
    }

    /// 1 minus it.
    pub fn complement(self) -> f64 {
        self.exact().map_or(1.0 - self.value, |exact| exact.complement().extended().rounded())
    }
}

/// `numerator / denominator * 2^exponent`. The denominator is above 0.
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
        Self { numerator: number.into(), denominator: 1.into(), exponent: 0, is_rounded: false }
    }

    /// The shortest decimal that rounds to `value`, if that is finite.
    pub fn shortest(value: f64) -> Option<Self> {
        if f64::from(value as i32) == value {
            Some(Self::whole(value as i64))
        } else {
            Self::parse(&format!("{value:e}"))
        }
    }

    /// The result of a function that rounds, if it is finite.
    pub fn of_rounded(value: Extended<f64>) -> Option<Self> {
        let (mantissa, shift, sign) = value.mantissa().integer_decode();
        let exponent = i64::from(value.exponent()) + i64::from(shift);
        let numerator = BigInt::from(mantissa) * if value.is_nought() { 0 } else { sign };
        value.is_bounded().then(|| Self { numerator, denominator: 1.into(), exponent, is_rounded: true })
    }

    fn parse(text: &str) -> Option<Self> {
        let (digits, power) = text.trim().split_once(['e', 'E']).unwrap_or((text.trim(), "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let digits = format!("{whole}{fraction}");
        let power = power.parse::<i64>().ok()?.checked_sub(fraction.len() as i64)?;
        let size = u32::try_from(power.unsigned_abs()).ok().filter(|&size| size <= LARGEST_POWER)?;
        let is_rounded = digits.trim_matches(['-', '+', '0']).len() >= ROUNDED_DIGITS;
        let number = Self { numerator: digits.parse().ok()?, is_rounded, ..Self::whole(0) };
        let scale = Self { numerator: BigInt::from(10).pow(size), ..Self::whole(0) };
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
        let is_rounded = self.is_rounded || other.is_rounded;
        let (high, low) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let gap = (high.exponent - low.exponent).unsigned_abs();
        if high.is_zero() || low.is_zero() || gap > 4 * MOST_BITS {
            return Self { is_rounded, ..if high.is_zero() { low } else { high }.clone() };
        }
        let numerator = (&high.numerator << gap) * &low.denominator + &low.numerator * &high.denominator;
        Self { numerator, denominator: &high.denominator * &low.denominator, exponent: low.exponent, is_rounded }
            .trimmed()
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

    pub fn divided_by(&self, other: &Self) -> Option<Self> {
        let inverse = Self {
            numerator: &other.denominator * other.numerator.signum(),
            denominator: other.numerator.abs(),
            exponent: -other.exponent,
            is_rounded: other.is_rounded,
        };
        (!other.is_zero()).then(|| self.times(&inverse))
    }

    pub fn whole_power(&self, exponent: i32) -> Option<Self> {
        let size = exponent.unsigned_abs();
        let mut power = Self::whole(1);
        for bit in (0..u32::BITS - size.leading_zeros()).rev() {
            power = power.times(&power);
            if size >> bit & 1 == 1 {
                power = power.times(self);
            }
        }
        if exponent < 0 { Self::whole(1).divided_by(&power) } else { Some(power) }
    }

    /// Keeps the numerator and the denominator short: by cancelling, or else by rounding.
    fn trimmed(mut self) -> Self {
        if self.numerator.bits().max(self.denominator.bits()) <= MOST_BITS {
            return self;
        }
        let common = self.numerator.gcd(&self.denominator);
        self.numerator /= &common;
        self.denominator /= &common;
        if self.numerator.bits().max(self.denominator.bits()) > MOST_BITS {
            let (numerator, exponent) = self.leading_bits(MOST_BITS - 1);
            self = Self { numerator, denominator: 1.into(), exponent, is_rounded: true };
        }
        self
    }

    /// A whole number of about `count` bits and its power of two. The last bit is set if any were
    /// dropped, so that rounding it gives what rounding the exact number would.
    fn leading_bits(&self, count: u64) -> (BigInt, i64) {
        let shift = count as i64 + self.denominator.bits() as i64 - self.numerator.bits() as i64;
        let dividend = self.numerator.abs() << shift.max(0);
        let (mut quotient, remainder) = dividend.div_rem(&(&self.denominator << (-shift).max(0)));
        if !remainder.is_zero() {
            quotient.set_bit(0, true);
        }
        (quotient * self.numerator.signum(), self.exponent - shift)
    }

    /// The nearest number with the digits of an `f64`.
    pub fn extended(&self) -> Extended<f64> {
        let (bits, exponent) = self.leading_bits(100);
        Extended::new(bits.to_i128().unwrap_or(0) as f64, exponent.clamp(-(1 << 30), 1 << 30) as i32)
    }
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
