//! The primitive operations on intervals. Each result holds the exact value for all operands that lie
//! in the given intervals.

use core::marker::PhantomData;

use super::interval::{Interval, greater, lesser, over_corners};
use crate::Real;
use crate::format::{Arithmetic, Check, Constant, REMAINDER_EPSILONS, SUM_TOLERANCE};
use crate::number::{Base, Extended, Number};

/// The relative error allowed for a power or a logarithm, in epsilons.
const FUNCTION_EPSILONS: f32 = 4.0;
/// The same for a function of a base near 1, which takes several steps.
const NEAR_ONE_EPSILONS: f32 = 8.0;
/// A power whose logarithm is larger than this is out of the range of either precision.
const LARGEST_LOGARITHM: f32 = 1000.0;
/// The error allowed for a constant in `f64`, which the compiler may have folded from many rounded
/// ones. In `f32`, one epsilon covers that too.
const FOLDING_EPSILONS: f32 = 256.0;
/// A constant counts as exact if its `f64` ends in this many zero bits.
const EXACT_TRAILING_ZEROS: u32 = 36;

/// Interval arithmetic in the precision `T`.
#[derive(Default)]
pub(super) struct Intervals<T>(PhantomData<T>);

impl<T: Real> Arithmetic for Intervals<T> {
    type Value = Interval<T>;

    /// Goes on unless no point of the interval passes.
    fn check(&mut self, check: Check, Interval { low, high }: Interval<T>) -> bool {
        match check {
            Check::NonNegative => high >= T::zero(),
            Check::Unit => high >= T::zero() && low <= T::one(),
            Check::One => high - T::one() >= -T::of(SUM_TOLERANCE) && low - T::one() <= T::of(SUM_TOLERANCE),
        }
    }

    fn constant(&mut self, constant: Constant) -> Interval<T> {
        let value = T::from_constant(constant);
        if is_exact(constant, value) {
            return Interval::exactly(value);
        }
        let epsilons = if T::IS_F32 { 1.0 } else { FOLDING_EPSILONS };
        let mut interval = Interval::around(value, value > T::zero(), T::of_f32(epsilons));
        if constant.wide().to_bits() == Constant::BELOW_ONE.to_bits() {
            // This limit keeps a probability that can fail below 1. Widening it up to 1 would lose that verdict.
            interval.high = value;
        } else if value < T::one() {
            interval.high = lesser(interval.high, T::one());
        }
        interval
    }

    fn complement(&mut self, a: Interval<T>) -> Interval<T> {
        Interval::one() - a
    }

    fn add(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        a + b
    }

    fn sub(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        a - b
    }

    fn mul(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        a * b
    }

    fn div(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        a / b
    }

    fn div_or_zero(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        guarded_quotient(a, b, Interval::zero())
    }

    fn div_or_one(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        guarded_quotient(a, b, Interval::one())
    }

    /// The instruction gives 0 for a difference within rounding error of 0. If there may be one, the result
    /// holds 0.
    fn remainder(&mut self, a: Interval<T>, b: Interval<T>, scale: Interval<T>) -> Interval<T> {
        let noise = T::of(REMAINDER_EPSILONS) * T::epsilon() * greater(-scale.low, scale.high);
        let difference = a - b;
        let may_be_noise = difference.low < noise && difference.high > -noise;
        if may_be_noise { difference.hull(Interval::zero()) } else { difference }
    }

    /// Clamps to `[0,1]`. The instruction caps only at 1, but at a valid point a probability is not negative
    /// either.
    fn cap(&mut self, a: Interval<T>) -> Interval<T> {
        let capped = |end| greater(lesser(end, T::one()), T::zero());
        Interval { low: capped(a.low), high: capped(a.high) }
    }

    fn min(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        Interval { low: lesser(a.low, b.low), high: lesser(a.high, b.high) }
    }

    fn max(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        Interval { low: greater(a.low, b.low), high: greater(a.high, b.high) }
    }

    fn pow(&mut self, base: Interval<T>, exponent: Interval<T>) -> Interval<T> {
        if base.low >= T::zero() {
            // An end may be -0, which some powers tell from 0.
            let unsigned = Interval { low: base.low.abs(), high: base.high.abs() };
            over_corners(unsigned, exponent, power)
        } else {
            Interval::everything()
        }
    }

    fn log(&mut self, a: Interval<T>) -> Interval<T> {
        Interval { low: logarithm(a.low).low, high: logarithm(a.high).high }
    }

    fn floor(&mut self, a: Interval<T>) -> Interval<T> {
        Interval { low: a.low.round_down(), high: a.high.round_down() }
    }

    fn less(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        let surely = a.high < b.low;
        let possibly = a.low < b.high;
        truth(surely, possibly)
    }

    fn less_equal(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        let surely = a.high <= b.low;
        let possibly = a.low <= b.high;
        truth(surely, possibly)
    }

    fn select(&mut self, test: Interval<T>, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        if test.low > T::zero() {
            a
        } else if test.high <= T::zero() {
            b
        } else {
            a.hull(b)
        }
    }

    fn pow_near(&mut self, a: Interval<T>, complement: Interval<T>, exponent: Interval<T>) -> Interval<T> {
        over_bases(a, complement, exponent, Base::power)
    }

    fn pow_complement(&mut self, a: Interval<T>, complement: Interval<T>, exponent: Interval<T>) -> Interval<T> {
        over_bases(a, complement, exponent, Base::power_complement)
    }

    fn log_near(&mut self, a: Interval<T>, complement: Interval<T>) -> Interval<T> {
        over_bases(a, complement, Interval::zero(), |base, _| base.logarithm())
    }
}

/// Whether `value` is the very number that `constant` stands for. A constant of few bits is taken to be
/// exact. Any other has been rounded.
fn is_exact<T: Real>(constant: Constant, value: T) -> bool {
    let bits = constant.wide().to_bits();
    let is_short = bits.trailing_zeros() >= EXACT_TRAILING_ZEROS;
    let is_normal_or_zero = value.abs() >= T::min_positive_value() || bits == 0;
    is_short && is_normal_or_zero && (!T::IS_F32 || constant.fits_f32())
}

/// The values of a test, which is 1 where it holds and 0 where it does not.
fn truth<T: Real>(surely: bool, possibly: bool) -> Interval<T> {
    let number = |holds| if holds { T::one() } else { T::zero() };
    Interval { low: number(surely), high: number(possibly) }
}

/// `a / b`, or `otherwise` where `b` is 0.
fn guarded_quotient<T: Real>(a: Interval<T>, b: Interval<T>, otherwise: Interval<T>) -> Interval<T> {
    if b.is_zero() {
        otherwise
    } else if b.has_zero() {
        (a / b).hull(otherwise)
    } else {
        a / b
    }
}

fn power<T: Real>(base: T, exponent: T) -> Interval<T> {
    let power = base.power(exponent);
    let is_exact = base == T::zero() || base == T::one() || exponent == T::zero();
    if is_exact {
        return Interval::exactly(power);
    }
    let is_positive = true;
    Interval::around(power, is_positive, T::of_f32(FUNCTION_EPSILONS))
}

fn logarithm<T: Real>(a: T) -> Interval<T> {
    if a == T::one() {
        return Interval::zero();
    }
    Interval::around(a.logarithm(), a > T::one(), T::of_f32(FUNCTION_EPSILONS))
}

/// Bounds a function of a base near 1 and an exponent, whose extremes lie where each of the two is at
/// one of its ends. The bases come as their `values`, and as their `complements` to 1.
#[inline(never)]
fn over_bases<T: Real>(
    values: Interval<T>,
    complements: Interval<T>,
    exponents: Interval<T>,
    apply: fn(&Base<Extended<T>>, Extended<T>) -> Extended<T>,
) -> Interval<T> {
    if values.low < T::zero() {
        return Interval::everything();
    }
    // This starts empty, and grows to hold the result at each corner.
    let mut hull = Interval { low: T::infinity(), high: T::neg_infinity() };
    for (value, complement) in [(values.low, complements.high), (values.high, complements.low)] {
        let base = Base { value: value.abs().extended(), complement: complement.extended() };
        for exponent in [exponents.low.extended(), exponents.high.extended()] {
            let result = apply(&base, exponent);
            hull = hull.hull(around_power(result, exponent * base.logarithm()));
        }
    }
    hull
}

/// An interval that holds the exact value of `result`, which comes from a power with this `logarithm`.
/// The absolute error of the logarithm is a relative error of the power, so a large one widens it.
fn around_power<T: Real>(result: Extended<T>, logarithm: Extended<T>) -> Interval<T> {
    if result.equals_zero() {
        return Interval::zero();
    }
    let size = lesser(logarithm.rounded().abs(), T::of_f32(LARGEST_LOGARITHM));
    let epsilons = T::of_f32(NEAR_ONE_EPSILONS) * (T::one() + size);
    Interval::around(result.rounded(), result.mantissa() > T::zero(), epsilons)
}
