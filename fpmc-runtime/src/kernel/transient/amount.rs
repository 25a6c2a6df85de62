//! What the elements of a vector are: numbers, or numbers with a slope. `interval.rs` has the third kind.
//!
//! A probability is stored multiplied by [`top`]. One that falls below [`floor`] is raised to that, and not left to
//! underflow. So no product of two leaves the range, and an amount is 0 only where the exact value is. The methods
//! keep an account of the error that this causes, and leave a result that it could affect to extended numbers.

use core::ops::{Add, Div, Mul, Sub};

use bytemuck::Pod;

use super::RealOf;
use crate::kernel::cells::epsilon;
use crate::kernel::job::Failure;
use crate::kernel::{Datum, OutOfRange};
use crate::number::{Extended, Number, Sealed, pair_of_numbers};

/// What 1 is stored as: 2^39 in `f32`, and 2^319 in `f64`.
#[inline(always)]
pub(super) fn top<N: Number>() -> N {
    N::from_real(N::Real::power_of_two(N::Real::GREATEST_EXPONENT * 5 / 16))
}

/// The least positive amount: 2^-59 in `f32`, 2^-479 in `f64`, and 0 for extended numbers.
#[inline(always)]
pub(super) fn floor<N: Number>() -> N {
    let least = N::Real::power_of_two(N::Real::LEAST_EXPONENT * 15 / 32);
    if N::HAS_LIMITED_RANGE { N::from_real(least) } else { N::default() }
}

/// Converts `number` if it is 0, or if its size is from [`floor`] to twice [`top`].
pub(super) fn moderate<N: Number>(number: Extended<N::Real>) -> Result<N, OutOfRange> {
    let converted = N::from_extended(number);
    let size = converted.magnitude();
    let is_moderate = size >= floor() && size <= top::<N>() + top();
    if !N::HAS_LIMITED_RANGE || number.equals_zero() || is_moderate { Ok(converted) } else { Err(OutOfRange) }
}

/// A probability, a weight or a reward.
pub(super) trait Amount: Pod + Default + Add<Output = Self> {
    type Number: Number;

    /// Whether it is an interval. Its errors then widen it, and are no reason to distrust it.
    const IS_INTERVAL: bool = false;

    /// The greatest value that an input stands for.
    fn greatest(input: Datum<RealOf<Self>>) -> Extended<RealOf<Self>> {
        input.first
    }

    /// An input times `factor`.
    fn read(input: Datum<RealOf<Self>>, factor: Extended<RealOf<Self>>) -> Result<Self, OutOfRange>;

    /// This times `factor`, as a result.
    fn datum(self, factor: Extended<RealOf<Self>>) -> Datum<RealOf<Self>>;

    fn exactly(number: Self::Number) -> Self;

    /// This times a number that is not negative.
    fn scaled(self, factor: Self::Number) -> Self;

    /// What an edge adds to the expected value of its source: `weight * (to - from)`.
    fn flow(weight: Self, from: Self, to: Self) -> Self;

    /// `self + change`. Where the sum is compensated, `carry` holds what earlier sums have rounded off.
    fn plus(self, change: Self, carry: &mut Self) -> Self;

    /// A number that is not negative, says how large it is, and is 0 only if all of it is.
    fn size(self) -> Self::Number;

    /// This, raised to `floor` if it lies between 0 and that.
    fn lifted(self, floor: Self::Number) -> Self;

    /// The size of its slope, or 0 if it has none.
    fn steepness(self) -> Self::Number {
        Self::Number::default()
    }

    /// Whether `other` is within the fraction `tolerance` of it. A slope may be 0 but for rounding, so it is measured
    /// against its terms too, which sum to `terms` times the value.
    fn is_near(self, other: Self, tolerance: Self::Number, terms: Self::Number) -> bool;

    /// Widens an interval by a fraction of its ends, and then by `margin`. Any other amount stays as it is.
    fn widened(self, _fraction: Self::Number, _margin: Self::Number) -> Self {
        self
    }
}

/// Ends a method whose `results` may be off by the fraction `relative`, and by `noise` from the floor. Intervals are
/// widened by both. Any other result must be so large that the noise is only a rounding error.
pub(super) fn account_for_errors<A: Amount>(
    results: &mut [A],
    relative: A::Number,
    noise: A::Number,
) -> Result<(), Failure> {
    for result in results {
        let size = result.size();
        let is_clear = |size: A::Number| size.equals_zero() || size * epsilon() >= noise;
        let is_clear_of_noise = A::IS_INTERVAL || (is_clear(size) && is_clear(result.steepness()));
        if !is_clear_of_noise || !size.is_bounded() {
            return Err(Failure::Range);
        }
        *result = result.widened(relative, noise);
    }
    Ok(())
}

/// [`Amount::plus`] at a point. Thousands of small changes would each lose half a unit of the last place, which
/// `f32` cannot afford, so there the sum is compensated by Kahan's method.
#[inline(always)]
fn plus<A: Amount + Sub<Output = A>>(value: A, change: A, carry: &mut A) -> A {
    if !RealOf::<A>::IS_F32 {
        return value + change;
    }
    let owed = change + *carry;
    let sum = value + owed;
    *carry = owed - (sum - value);
    sum
}

impl<N: Number> Amount for N {
    type Number = N;

    fn read(input: Datum<N::Real>, factor: Extended<N::Real>) -> Result<N, OutOfRange> {
        moderate(input.first * factor)
    }

    fn datum(self, factor: Extended<N::Real>) -> Datum<N::Real> {
        Datum::value(self.extended() * factor)
    }

    #[inline(always)]
    fn exactly(number: N) -> N {
        number
    }

    #[inline(always)]
    fn scaled(self, factor: N) -> N {
        self * factor
    }

    #[inline(always)]
    fn flow(weight: N, from: N, to: N) -> N {
        weight * (to - from)
    }

    #[inline(always)]
    fn plus(self, change: N, carry: &mut N) -> N {
        plus(self, change, carry)
    }

    #[inline(always)]
    fn size(self) -> N {
        self.magnitude()
    }

    #[inline(always)]
    fn lifted(self, floor: N) -> N {
        if N::HAS_LIMITED_RANGE && (self < floor) & (self > N::default()) { floor } else { self }
    }

    fn is_near(self, other: N, tolerance: N, _: N) -> bool {
        (self - other).magnitude() <= tolerance * self.magnitude()
    }
}

/// A value and its slope.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Dual<N> {
    value: N,
    slope: N,
}

pair_of_numbers!(Dual);

impl<N: Number> Add for Dual<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slope: self.slope + other.slope }
    }
}

impl<N: Number> Sub for Dual<N> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, slope: self.slope - other.slope }
    }
}

impl<N: Number> Mul for Dual<N> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { value: self.value * other.value, slope: self.slope * other.value + self.value * other.slope }
    }
}

impl<N: Number> Div for Dual<N> {
    type Output = Self;

    #[inline(always)]
    fn div(self, divisor: Self) -> Self {
        let value = self.value / divisor.value;
        Self { value, slope: (self.slope - value * divisor.slope) / divisor.value }
    }
}

impl<N: Number> Amount for Dual<N> {
    type Number = N;

    fn read(input: Datum<N::Real>, factor: Extended<N::Real>) -> Result<Self, OutOfRange> {
        let value = moderate(input.first * factor)?;
        let slope = input.second * factor;
        // A slope may be as much larger or smaller than its value as leaves room for the product of two.
        let relative_slope = if input.first.equals_zero() { slope } else { input.second / input.first };
        let is_too_small = !slope.equals_zero() && (relative_slope * top()).magnitude() < Extended::small(1.0);
        if N::HAS_LIMITED_RANGE && (is_too_small || relative_slope.magnitude() > top()) {
            return Err(OutOfRange);
        }
        Ok(Self { value, slope: N::from_extended(slope) })
    }

    fn datum(self, factor: Extended<N::Real>) -> Datum<N::Real> {
        Datum::pair(self.value.extended() * factor, self.slope.extended() * factor)
    }

    #[inline(always)]
    fn exactly(value: N) -> Self {
        Self { value, slope: N::default() }
    }

    #[inline(always)]
    fn scaled(self, factor: N) -> Self {
        Self { value: self.value * factor, slope: self.slope * factor }
    }

    #[inline(always)]
    fn flow(weight: Self, from: Self, to: Self) -> Self {
        weight * (to - from)
    }

    #[inline(always)]
    fn plus(self, change: Self, carry: &mut Self) -> Self {
        plus(self, change, carry)
    }

    /// The size of the value, or where that is 0, of the slope. It is not a number if the slope has overflowed.
    #[inline(always)]
    fn size(self) -> N {
        if self.value.equals_zero() { self.slope.magnitude() } else { self.value + self.slope * N::default() }
    }

    #[inline(always)]
    fn lifted(self, floor: N) -> Self {
        if !N::HAS_LIMITED_RANGE || self.value >= floor {
            return self;
        }
        // The slope may well be far larger than the value.
        let size = self.slope.magnitude().lifted(floor);
        Self { value: self.value.lifted(floor), slope: if self.slope < N::default() { -size } else { size } }
    }

    fn steepness(self) -> N {
        self.slope.magnitude()
    }

    fn is_near(self, other: Self, tolerance: N, terms: N) -> bool {
        let allowed = tolerance * (self.slope.magnitude() + terms * self.value);
        self.value.is_near(other.value, tolerance, terms) && (self.slope - other.slope).magnitude() <= allowed
    }
}
