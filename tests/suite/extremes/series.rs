//! Numbers at a point that has been moved by a step `h`, which is above 0 and smaller than any float.
//!
//! A one-sided difference quotient needs a step far below every weight of the chain, and weights go down to
//! `2^-1,000,000`. So the step stays a symbol, and a number is the first two terms of its series in `h`. Nothing is
//! subtracted, so the first term never cancels and both are exact. A trap that the step opens is an exit of order 1.

use std::iter::Sum;
use std::ops::{Add, Div, Mul};

use super::float::Float;

/// `h^order * (lead + (rise - fall) * h)`. Only 0 has a `lead` of 0.
#[derive(Clone, Copy, Debug)]
pub struct Series {
    order: i32,
    lead: Float,
    rise: Float,
    fall: Float,
}

/// A derivative, as the sums of its positive and of its negative terms.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub rise: Float,
    pub fall: Float,
}

impl Slope {
    pub const FLAT: Self = Self { rise: Float::ZERO, fall: Float::ZERO };

    pub fn of(value: f64) -> Self {
        Self { rise: Float::of(value.max(0.0)), fall: Float::of((-value).max(0.0)) }
    }

    pub fn negated(self) -> Self {
        Self { rise: self.fall, fall: self.rise }
    }

    /// The sum of the magnitudes of the terms.
    pub fn terms(self) -> Float {
        self.rise + self.fall
    }

    pub fn distance(self, other: Self) -> Float {
        (self.rise + other.fall).distance(self.fall + other.rise)
    }

    pub fn to_f64(self) -> f64 {
        let size = self.distance(Self::FLAT).to_f64();
        if self.rise < self.fall { -size } else { size }
    }
}

impl Series {
    pub const ZERO: Self = Self::fixed(Float::ZERO);
    pub const ONE: Self = Self::fixed(Float::ONE);

    /// A number that the step does not move.
    pub const fn fixed(lead: Float) -> Self {
        Self { order: 0, lead, rise: Float::ZERO, fall: Float::ZERO }
    }

    /// `value + h`.
    pub fn raised(value: Float) -> Self {
        Self::fixed(value) + Self { order: 1, ..Self::ONE }
    }

    /// `value - h`, for a value above 0.
    pub fn lowered(value: Float) -> Self {
        assert!(!value.is_zero());
        Self { fall: Float::ONE, ..Self::fixed(value) }
    }

    pub fn is_zero(self) -> bool {
        self.lead.is_zero()
    }

    /// What it tends to as the step shrinks, unless it grows without bound.
    pub fn limit(self) -> Option<Float> {
        match self.order {
            ..0 => None,
            0 => Some(self.lead),
            1.. => Some(Float::ZERO),
        }
    }

    /// The difference quotient from the limit.
    pub fn slope(self) -> Slope {
        match self.order {
            0 => Slope { rise: self.rise, fall: self.fall },
            1 => Slope { rise: self.lead, fall: Float::ZERO },
            _ => Slope::FLAT,
        }
    }
}

impl Add for Series {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if self.is_zero() {
            return other;
        }
        if other.is_zero() {
            return self;
        }
        match other.order - self.order {
            ..0 => other + self,
            0 => Self {
                order: self.order,
                lead: self.lead + other.lead,
                rise: self.rise + other.rise,
                fall: self.fall + other.fall,
            },
            1 => Self { rise: self.rise + other.lead, ..self },
            2.. => self,
        }
    }
}

impl Mul for Series {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self {
            order: self.order + other.order,
            lead: self.lead * other.lead,
            rise: self.rise * other.lead + self.lead * other.rise,
            fall: self.fall * other.lead + self.lead * other.fall,
        }
    }
}

impl Div for Series {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        // To the first order, 1/(a + b*h) is 1/a - b/a^2 * h.
        let lead = Float::ONE / other.lead;
        let reciprocal =
            Self { order: -other.order, lead, rise: other.fall * lead * lead, fall: other.rise * lead * lead };
        self * reciprocal
    }
}

impl Sum for Series {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
