//! Numbers that are not negative, with 128 bits and an exponent that no chain exhausts.
//!
//! The oracle only adds, multiplies and divides, so 128 bits leave it far more accurate than `f64`. A library's
//! float of any precision allocates, which a loop of 16,000 steps cannot afford.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Div, Mul};

use num_bigint::BigUint;

use crate::oracle::Rational;

const TOP_BIT: u128 = 1 << 127;

/// `mantissa * 2^exponent`. The top bit of the mantissa is set, unless the number is 0. Results are truncated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Float {
    // In this order, the derived comparison is that of the numbers.
    exponent: i64,
    mantissa: u128,
}

impl Float {
    pub const ZERO: Self = Self { exponent: i64::MIN, mantissa: 0 };
    pub const ONE: Self = Self { exponent: -127, mantissa: TOP_BIT };

    fn new(mantissa: u128, exponent: i64) -> Self {
        if mantissa == 0 {
            return Self::ZERO;
        }
        let shift = mantissa.leading_zeros();
        Self { exponent: exponent - i64::from(shift), mantissa: mantissa << shift }
    }

    /// Exactly `value`, which is finite and not negative.
    pub fn of(value: f64) -> Self {
        assert!(value.is_finite() && value >= 0.0, "{value}");
        let (mantissa, exponent, _) = num_traits::float::FloatCore::integer_decode(value);
        Self::new(mantissa.into(), exponent.into())
    }

    /// A decimal such as `0.25` or `1e-30`.
    pub fn parse(text: &str) -> Self {
        let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let mantissa = Self::new(format!("{whole}{fraction}").parse().unwrap(), 0);
        let tens = exponent.parse::<i32>().unwrap() - fraction.len() as i32;
        let mut scale = Self::ONE;
        for _ in 0..tens.abs() {
            scale = scale * Self::of(10.0);
        }
        if tens < 0 { mantissa / scale } else { mantissa * scale }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    /// The size of the difference.
    pub fn distance(self, other: Self) -> Self {
        let large = self.max(other);
        Self::new(large.mantissa - self.min(other).aligned_with(large), large.exponent)
    }

    /// The mantissa at the exponent of `large`, which is no smaller.
    fn aligned_with(self, large: Self) -> u128 {
        match large.exponent.saturating_sub(self.exponent) {
            shift @ 0..128 => self.mantissa >> shift,
            _ => 0,
        }
    }

    /// The natural logarithm, to about the precision of `f64`.
    pub fn ln(self) -> f64 {
        (self.mantissa as f64).ln() + self.exponent as f64 * std::f64::consts::LN_2
    }

    /// Exactly this number.
    pub fn to_rational(self) -> Rational {
        if self.is_zero() {
            return Rational::default();
        }
        Rational::from_integer(self.mantissa.into()) * Rational::from_integer(2.into()).pow(self.exponent as i32)
    }

    /// About the nearest `f64`, which may be 0 or infinite.
    pub fn to_f64(self) -> f64 {
        libm::scalbn(self.mantissa as f64, self.exponent.clamp(-5000, 5000) as i32)
    }
}

impl Add for Float {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.exponent < other.exponent {
            return other + self;
        }
        let (mantissa, has_carry) = self.mantissa.overflowing_add(other.aligned_with(self));
        if has_carry {
            Self { exponent: self.exponent + 1, mantissa: TOP_BIT | (mantissa >> 1) }
        } else {
            Self { exponent: self.exponent, mantissa }
        }
    }
}

impl Mul for Float {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        // The upper half of the 256-bit product, from the 64-bit halves of the factors.
        let high = |bits: u128| bits >> 64;
        let low = |bits: u128| bits & u128::from(u64::MAX);
        let top = high(self.mantissa) * high(other.mantissa);
        let cross = high(high(self.mantissa) * low(other.mantissa)) + high(low(self.mantissa) * high(other.mantissa));
        Self::new(top + cross, self.exponent + other.exponent + 128)
    }
}

impl Div for Float {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        assert!(!other.is_zero(), "the oracle divides by 0");
        if self.is_zero() {
            return Self::ZERO;
        }
        let quotient = (BigUint::from(self.mantissa) << 127u32) / other.mantissa;
        Self::new(quotient.try_into().unwrap(), self.exponent - other.exponent - 127)
    }
}

impl Sum for Float {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl fmt::Debug for Float {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() || self.to_f64().is_normal() {
            return write!(formatter, "{:e}", self.to_f64());
        }
        let tens = self.ln() / std::f64::consts::LN_10;
        write!(formatter, "{:.6}e{}", 10f64.powf(tens - tens.floor()), tens.floor())
    }
}
