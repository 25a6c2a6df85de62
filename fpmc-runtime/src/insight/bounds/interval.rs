//! Intervals, and their sums, differences, products and quotients, rounded outwards.
//!
//! A result that is exactly 0 is not widened, since an exact 0 is how a program recognises a trap or a
//! finite reward.

use core::ops::{Add, Div, Mul, Neg, Sub};

use crate::Real;

/// The numbers from `low` to `high`. Either may be infinite.
#[derive(Clone, Copy)]
pub(super) struct Interval<T> {
    pub low: T,
    pub high: T,
}

/// An [`Interval`] as it lies in the caller's memory: the low end, then the high one.
pub(super) type Ends<T> = [T; 2];

/// Copies as many intervals as both slices have.
pub(super) fn copy<T: Real>(from: &[Ends<T>], to: &mut [Ends<T>]) {
    for (target, source) in to.iter_mut().zip(from) {
        *target = *source;
    }
}

/// The lesser of two numbers, or `b` if either is not a number.
pub(super) fn lesser<T: Real>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The greater of two numbers, or `b` if either is not a number.
pub(super) fn greater<T: Real>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

impl<T: Real> Interval<T> {
    #[inline(always)]
    pub fn read([low, high]: Ends<T>) -> Self {
        Self { low, high }
    }

    #[inline(always)]
    pub fn ends(self) -> Ends<T> {
        [self.low, self.high]
    }

    #[inline(always)]
    pub fn exactly(value: T) -> Self {
        Self { low: value, high: value }
    }

    #[inline(always)]
    pub fn zero() -> Self {
        Self::exactly(T::zero())
    }

    #[inline(always)]
    pub fn one() -> Self {
        Self::exactly(T::one())
    }

    pub fn everything() -> Self {
        Self { low: T::neg_infinity(), high: T::infinity() }
    }

    /// An interval that holds the exact value of a rounded `result`, whose relative error is at most
    /// `epsilons`. The sign is given apart, as a result that has underflowed to 0 does not show it.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn around(result: T, is_positive: bool, epsilons: T) -> Self {
        let size = lesser(result.abs(), T::max_value());
        let error = greater(size * (epsilons * T::epsilon()), T::min_positive_value());
        let sizes = Self { low: greater(size - error, T::zero()), high: size + error };
        if result.is_nan() {
            Self::everything()
        } else if is_positive {
            sizes
        } else {
            -sizes
        }
    }

    /// Whether it holds 0 and nothing else.
    pub fn is_zero(self) -> bool {
        self.low == T::zero() && self.high == T::zero()
    }

    pub fn has_zero(self) -> bool {
        self.low <= T::zero() && self.high >= T::zero()
    }

    /// Whether it holds more than one number.
    pub fn has_width(self) -> bool {
        self.low < self.high
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { low: lesser(self.low, other.low), high: greater(self.high, other.high) }
    }

    /// The intersection of two intervals that are known to hold the same number.
    pub fn meet(self, other: Self) -> Self {
        Self { low: greater(other.low, self.low), high: lesser(other.high, self.high) }
    }

    /// The one number halfway between the ends, which must be in order.
    pub fn middle(self) -> Self {
        let half = T::of_f32(0.5);
        Self::exactly(num_traits::clamp(self.low * half + self.high * half, self.low, self.high))
    }

    /// `self + a * b`, as a step of the chain rule. A factor of 0 cancels even an unbounded one, since
    /// what has no effect has no slope.
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        if a.is_zero() || b.is_zero() { self } else { self + a * b }
    }
}

impl<T: Real> Neg for Interval<T> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl<T: Real> Add for Interval<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { low: sum(self.low, other.low).low, high: sum(self.high, other.high).high }
    }
}

impl<T: Real> Sub for Interval<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Real> Mul for Interval<T> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.low >= T::zero() && other.low >= T::zero() {
            Self { low: product(self.low, other.low).low, high: product(self.high, other.high).high }
        } else {
            over_corners(self, other, product)
        }
    }
}

impl<T: Real> Div for Interval<T> {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        if self.is_zero() {
            return self;
        }
        if !divisor.has_zero() {
            return over_corners(self, divisor, quotient);
        }
        if divisor.low == T::zero() && self.low >= T::zero() {
            // Neither is negative, so the quotient still has a lower bound.
            let least = quotient(self.low, divisor.high.abs()).low;
            return Self { low: greater(least, T::zero()), high: T::infinity() };
        }
        Self::everything()
    }
}

/// Bounds an operation whose extremes lie where each operand is at one of its ends.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(super) fn over_corners<T: Real>(a: Interval<T>, b: Interval<T>, apply: fn(T, T) -> Interval<T>) -> Interval<T> {
    let at_low = apply(a.low, b.low).hull(apply(a.low, b.high));
    let at_high = apply(a.high, b.low).hull(apply(a.high, b.high));
    at_low.hull(at_high)
}

/// An interval that holds `a + b`. The sum is exact, and is not widened, if subtracting either term gives
/// back the other, or if a term is infinite.
#[cfg_attr(target_os = "none", inline(never))]
fn sum<T: Real>(a: T, b: T) -> Interval<T> {
    let sum = a + b;
    let is_exact = (sum - a == b && sum - b == a) || (sum.is_infinite() && (a == sum || b == sum));
    if is_exact { Interval::exactly(sum) } else { Interval::around(sum, sum > T::zero(), T::one()) }
}

fn product<T: Real>(a: T, b: T) -> Interval<T> {
    if a == T::zero() || b == T::zero() {
        return Interval::zero();
    }
    let is_exact = a.abs() == T::one() || b.abs() == T::one() || a.is_infinite() || b.is_infinite();
    if is_exact {
        return Interval::exactly(a * b);
    }
    let is_positive = (a > T::zero()) == (b > T::zero());
    Interval::around(a * b, is_positive, T::one())
}

fn quotient<T: Real>(a: T, b: T) -> Interval<T> {
    if a == T::zero() {
        return Interval::exactly(a);
    }
    let is_exact = b == T::one() || (a == b && a.is_finite());
    if is_exact {
        return Interval::exactly(a / b);
    }
    let is_positive = a.is_sign_positive() == b.is_sign_positive();
    Interval::around(a / b, is_positive, T::one())
}
