//! The guarantee: a result and the truth in, whether the result is right out.

use std::cmp::Ordering;

use fpmc_runtime::Program;

use super::case::Comparison;
use super::float::Float;
use super::oracle::{self, Amount, Side, Truth, Value};
use super::series::Slope;

/// A relative error may be this many units. A unit is epsilon times the sum of the program's work,
/// [`SPARE_OPERATIONS`] and the size of the value's natural logarithm.
pub const ALLOWED_UNITS: f64 = 4.0;
/// For the constants, which are rounded once and may then be used in every step.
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
    fn unless(is_right: bool) -> Self {
        Self(if is_right { 0.0 } else { f64::INFINITY })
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
        matches!(value, Value::Finite(Amount { value, .. }) if value + self.slack(value) > Float::of(self.limits.largest))
    }

    pub fn value(&self, found: f64, truth: Value) -> Units {
        let value = match truth {
            Value::Finite(amount) => amount.value,
            Value::Infinite => return Units::unless(found == f64::INFINITY),
            Value::Undefined => return Units::unless(found.is_nan()),
        };
        if found.is_nan() || found == f64::INFINITY {
            return Units::unless(self.overflows(truth));
        }
        if found < 0.0 {
            return Units::unless(false);
        }
        let smallest = Float::of(self.limits.smallest_normal);
        if value <= smallest && Float::of(found) <= smallest {
            return Units::unless(true);
        }
        Units((Float::of(found).distance(value) / (value.max(smallest) * self.unit(value))).to_f64())
    }

    /// The verdict, unless the value is so near the threshold that either is right.
    pub fn verdict(&self, truth: &Truth, comparison: Comparison) -> Option<bool> {
        verdict(truth, comparison, |value| self.slack(value))
    }

    /// Whether `a` is below `b` by more than the errors of the two could explain.
    pub fn is_clearly_below(&self, a: Value, b: Value) -> bool {
        match (a, b) {
            (Value::Finite(Amount { value: a, .. }), Value::Finite(Amount { value: b, .. })) => {
                a + self.slack(a) + self.slack(b) + Float::of(self.limits.smallest_normal) < b
            }
            (Value::Finite(_), Value::Infinite) => true,
            _ => false,
        }
    }

    /// `sides` are those of one property in one parameter.
    pub fn expected_slope(&self, truth: Value, sides: &[Side], is_at_a_tie: bool) -> Expected {
        let Value::Finite(Amount { value, .. }) = truth else { return Expected::Nan };
        if self.overflows(truth) {
            return Expected::Anything;
        }
        let smallest = Float::of(self.limits.smallest_normal);
        for side in sides {
            let Value::Finite(Amount { value: limit, .. }) = side.limit else { return Expected::Nan };
            let jump = limit.distance(value);
            if jump > self.slack(value) + smallest {
                return Expected::Nan;
            }
            if jump > Float::of(oracle::ERROR) * value {
                return Expected::Anything;
            }
        }
        match *sides {
            [side] if is_at_a_tie => Expected::SlopeOrNan(side),
            [side] => Expected::Slope(side),
            [up, down] => {
                let side = Side { scale: up.scale + down.scale, ..up };
                let kink = up.slope.distance(down.slope);
                if kink > self.slack(side.scale) + smallest {
                    Expected::Nan
                } else if kink > Float::of(oracle::ERROR) * side.scale {
                    Expected::Anything
                } else {
                    Expected::SlopeOrNan(side)
                }
            }
            _ => Expected::Anything,
        }
    }

    pub fn slope(&self, found: f64, expected: &Expected) -> Units {
        let side = match expected {
            Expected::Anything => return Units::unless(true),
            Expected::Nan => return Units::unless(found.is_nan()),
            Expected::SlopeOrNan(_) if found.is_nan() => return Units::unless(true),
            Expected::Slope(side) | Expected::SlopeOrNan(side) => side,
        };
        if !found.is_finite() {
            let size = side.slope.distance(Slope::FLAT);
            return Units::unless(size + self.slack(side.scale) > Float::of(self.limits.largest));
        }
        let error = Slope::of(found).distance(side.slope);
        let smallest = Float::of(self.limits.smallest_normal);
        if error <= smallest {
            return Units::unless(true);
        }
        Units((error / (side.scale.max(smallest) * self.unit(side.scale))).to_f64())
    }
}

/// The verdict, unless the value is at the threshold as far as the oracle can tell.
pub fn exact_verdict(truth: &Truth, comparison: Comparison) -> Option<bool> {
    verdict(truth, comparison, |value| Float::of(oracle::ERROR) * value)
}

/// Compares the value with its threshold, or the complements of the two if the value's is the smaller.
fn verdict(truth: &Truth, comparison: Comparison, slack: impl Fn(Float) -> Float) -> Option<bool> {
    let order = |value: Float, bound: Float| {
        // A value of exactly 0 or 1 has no error to hide behind.
        let is_clear = value.is_zero() || value.distance(bound) > slack(value);
        is_clear.then_some(value.cmp(&bound))
    };
    let bound = truth.bound?;
    let order = match truth.value {
        Value::Finite(Amount { value, complement: Some(complement) }) if complement < value => {
            order(complement, bound.complement?)?.reverse()
        }
        Value::Finite(Amount { value, .. }) => order(value, bound.value)?,
        Value::Infinite => Ordering::Greater,
        Value::Undefined => return None,
    };
    Some(match comparison {
        Comparison::Below => order.is_lt(),
        Comparison::AtMost => order.is_le(),
        Comparison::AtLeast => order.is_ge(),
        Comparison::Above => order.is_gt(),
    })
}

/// Whether the value, if there is one, lies from `low` to `high`. Bounds are allowed no error.
pub fn encloses(low: f64, high: f64, truth: Value) -> bool {
    let Amount { value, complement } = match truth {
        Value::Finite(amount) => amount,
        Value::Infinite => return high == f64::INFINITY,
        Value::Undefined => return true,
    };
    let doubt = Float::of(oracle::ERROR) * value;
    let low_holds = low <= 0.0 || low.is_finite() && Float::of(low) <= value + doubt;
    let high_holds = high == f64::INFINITY || high >= 0.0 && value <= Float::of(high) + doubt;
    // Only its complement shows that a value is a little below 1.
    let is_below_1 = complement.is_some_and(|complement| !complement.is_zero());
    low_holds && high_holds && !(is_below_1 && low >= 1.0)
}
