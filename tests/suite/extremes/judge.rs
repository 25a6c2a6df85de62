//! A result and the truth in, whether the result is right out. This is where the guarantee of accuracy is stated.

use std::cmp::Ordering;

use fpmc_runtime::Program;

use super::case::Comparison;
use super::float::Float;
use super::oracle::{self, Amount, Side, Truth, Value};
use super::series::Slope;

/// A relative error may be this many units. A unit is epsilon times the sum of the program's work,
/// [`SPARE_OPERATIONS`] and the size of the value's natural logarithm.
pub const ALLOWED_UNITS: f64 = 4.0;
/// An allowance for the constants, which are rounded once and may then be used in every step.
const SPARE_OPERATIONS: f64 = 300.0;

/// What a precision can hold.
#[derive(Clone, Copy)]
pub struct Limits {
    pub epsilon: f64,
    pub smallest_normal: f64,
    pub largest: f64,
    pub round: fn(f64) -> f64,
}

impl Limits {
    pub const F64: Self =
        Self { epsilon: f64::EPSILON, smallest_normal: f64::MIN_POSITIVE, largest: f64::MAX, round: |value| value };
    pub const F32: Self = Self {
        epsilon: f32::EPSILON as f64,
        smallest_normal: f32::MIN_POSITIVE as f64,
        largest: f32::MAX as f64,
        round: |value| f64::from(value as f32),
    };
}

/// An error, in the units of [`ALLOWED_UNITS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Units(pub f64);

impl Units {
    /// For a result that is right or wrong with nothing between.
    const RIGHT: Self = Self(0.0);
    const WRONG: Self = Self(f64::INFINITY);

    /// The error of a result that is either right or wrong, with nothing between.
    fn right_if(is_right: bool) -> Self {
        if is_right { Self::RIGHT } else { Self::WRONG }
    }

    pub fn is_allowed(self) -> bool {
        self.0 <= ALLOWED_UNITS
    }
}

/// What a slope must be.
#[derive(Debug)]
pub enum Expected {
    Slope(Side),
    /// An operand of a `min` is at the tie, though the value has no kink that shows.
    SlopeOrNan(Side),
    Nan,
    /// The value or its jump is beyond what the precision shows, or no point nearby is valid.
    Anything,
}

/// Judges the results of one program in one precision.
#[derive(Clone, Copy)]
pub struct Judge {
    pub limits: Limits,
    work: f64,
}

impl Judge {
    pub fn new(program: &Program<'_>, limits: Limits) -> Self {
        Self { limits, work: program.work() as f64 }
    }

    /// One unit of relative error. It stops growing where numbers stop being normal.
    fn unit(&self, value: Float) -> Float {
        let logarithm = value.ln().abs().min(-self.limits.smallest_normal.ln());
        Float::of(self.limits.epsilon * (self.work + SPARE_OPERATIONS + logarithm))
    }

    /// How far a result may be from `value`.
    fn slack(&self, value: Float) -> Float {
        Float::of(ALLOWED_UNITS) * self.unit(value) * value
    }

    /// Whether a value is finite, but may round to more than the largest number.
    pub fn overflows(&self, value: Value) -> bool {
        let Value::Finite(Amount { value, .. }) = value else { return false };
        value + self.slack(value) > Float::of(self.limits.largest)
    }

    fn smallest_normal(&self) -> Float {
        Float::of(self.limits.smallest_normal)
    }

    /// An absolute `error` in units, relative to a number of this `size`.
    fn in_units(&self, error: Float, size: Float) -> Units {
        let unit = size.max(self.smallest_normal()) * self.unit(size);
        Units((error / unit).to_f64())
    }

    /// The error of the value that was `found`.
    pub fn value(&self, found: f64, truth: Value) -> Units {
        let value = match truth {
            Value::Finite(amount) => amount.value,
            Value::Infinite => return Units::right_if(found == f64::INFINITY),
            Value::Undefined => return Units::right_if(found.is_nan()),
        };
        if found.is_nan() || found == f64::INFINITY {
            return Units::right_if(self.overflows(truth));
        }
        if found < 0.0 {
            return Units::WRONG;
        }
        let found = Float::of(found);
        if value <= self.smallest_normal() && found <= self.smallest_normal() {
            return Units::RIGHT;
        }
        self.in_units(found.distance(value), value)
    }

    /// The verdict, unless the value is so near the threshold that either is right.
    pub fn verdict(&self, truth: &Truth, comparison: Comparison) -> Option<bool> {
        verdict(truth, comparison, |value| self.slack(value))
    }

    /// Whether `a` is below `b` by more than the errors of the two could explain.
    pub fn is_clearly_below(&self, a: Value, b: Value) -> bool {
        match (a, b) {
            (Value::Finite(Amount { value: a, .. }), Value::Finite(Amount { value: b, .. })) => {
                a + self.slack(a) + self.slack(b) + self.smallest_normal() < b
            }
            (Value::Finite(_), Value::Infinite) => true,
            _ => false,
        }
    }

    /// What the slope of one property in one parameter must be, given the `sides` on which the parameter can move.
    pub fn expected_slope(&self, truth: Value, sides: &[Side], is_at_a_tie: bool) -> Expected {
        let Value::Finite(Amount { value, .. }) = truth else { return Expected::Nan };
        if self.overflows(truth) {
            return Expected::Anything;
        }
        for side in sides {
            let Value::Finite(Amount { value: limit, .. }) = side.limit else { return Expected::Nan };
            let jump = limit.distance(value);
            if let Some(expected) = self.expected_across(jump, value) {
                return expected;
            }
        }
        match *sides {
            [side] if is_at_a_tie => Expected::SlopeOrNan(side),
            [side] => Expected::Slope(side),
            [up, down] => {
                let side = Side { scale: up.scale + down.scale, ..up };
                let kink = up.slope.distance(down.slope);
                self.expected_across(kink, side.scale).unwrap_or(Expected::SlopeOrNan(side))
            }
            _ => Expected::Anything,
        }
    }

    /// What a slope must be where a number of this `size` has a `gap`: NaN if the precision shows the gap, and anything
    /// if only the oracle does. `None` if there is no gap as far as the oracle can tell.
    fn expected_across(&self, gap: Float, size: Float) -> Option<Expected> {
        if gap > self.slack(size) + self.smallest_normal() {
            Some(Expected::Nan)
        } else if gap > Float::of(oracle::ERROR) * size {
            Some(Expected::Anything)
        } else {
            None
        }
    }

    /// The error of the slope that was `found`.
    pub fn slope(&self, found: f64, expected: &Expected) -> Units {
        let side = match expected {
            Expected::Anything => return Units::RIGHT,
            Expected::Nan => return Units::right_if(found.is_nan()),
            Expected::SlopeOrNan(_) if found.is_nan() => return Units::RIGHT,
            Expected::Slope(side) | Expected::SlopeOrNan(side) => side,
        };
        if !found.is_finite() {
            let size = side.slope.distance(Slope::FLAT);
            let may_overflow = size + self.slack(side.scale) > Float::of(self.limits.largest);
            return Units::right_if(may_overflow);
        }
        let error = Slope::of(found).distance(side.slope);
        if error <= self.smallest_normal() {
            return Units::RIGHT;
        }
        self.in_units(error, side.scale)
    }
}

/// The verdict, unless the value is at the threshold as far as the oracle can tell.
pub fn exact_verdict(truth: &Truth, comparison: Comparison) -> Option<bool> {
    verdict(truth, comparison, |value| Float::of(oracle::ERROR) * value)
}

/// Compares the value with its threshold, or the complements of the two if the value's is the smaller.
fn verdict(truth: &Truth, comparison: Comparison, slack: impl Fn(Float) -> Float) -> Option<bool> {
    let clear_order = |value: Float, bound: Float| {
        // A value of exactly 0 or 1 has no error to hide behind.
        let is_clear = value.is_zero() || value.distance(bound) > slack(value);
        if is_clear { Some(value.cmp(&bound)) } else { None }
    };
    let bound = truth.bound?;
    let order = match truth.value {
        Value::Finite(Amount { value, complement: Some(complement) }) if complement < value => {
            clear_order(complement, bound.complement?)?.reverse()
        }
        Value::Finite(Amount { value, .. }) => clear_order(value, bound.value)?,
        Value::Infinite => Ordering::Greater,
        Value::Undefined => return None,
    };
    Some(comparison.holds(order))
}

/// Whether the value, if there is one, lies from `low` to `high`. Bounds are allowed no error.
pub fn encloses(low: f64, high: f64, truth: Value) -> bool {
    let Amount { value, complement } = match truth {
        Value::Finite(amount) => amount,
        Value::Infinite => return high == f64::INFINITY,
        Value::Undefined => return true,
    };
    let doubt = Float::of(oracle::ERROR) * value;
    let low_holds = low <= 0.0 || (low.is_finite() && Float::of(low) <= value + doubt);
    let high_holds = high == f64::INFINITY || (high >= 0.0 && value <= Float::of(high) + doubt);
    // Only its complement shows that a value is a little below 1.
    let is_below_1 = complement.is_some_and(|complement| !complement.is_zero());
    low_holds && high_holds && !(is_below_1 && low >= 1.0)
}
