//! Bounds a primitive's partial derivatives, given intervals for its operands.
//!
//! Each slope is an interval that holds every difference quotient in its operand, so it is right across
//! a kink too. A slope that cannot be bounded is the interval of all numbers.

use super::arithmetic::Intervals;
use super::interval::Interval;
use crate::Real;
use crate::format::{Arithmetic, Op};
use crate::insight::partial::{Partial, Partials, Which, in_first_two};

/// The slopes of `result`, which is `op` of `operands`.
///
/// Gives `None` only for an [`Op::Select`] whose test may go either way, so that the result may jump from one
/// branch to the other. [`Op::Cap`] never comes here: the caller passes on the slopes of its operand.
#[inline(always)]
pub(super) fn partials<T: Real>(
    op: Op,
    operands: [Interval<T>; 3],
    result: Interval<T>,
) -> Option<Partials<Interval<T>>> {
    let [a, b, _] = operands;
    let zero = Interval::zero();
    let one = Interval::one();
    let zero_to_one = Interval { low: T::zero(), high: T::one() };
    let unbounded = Interval::everything();
    let (in_a, in_b) = match op {
        Op::Complement => (-one, zero),
        Op::Add => (one, one),
        Op::Sub | Op::Remainder => (one, -one),
        Op::Mul => (b, a),
        Op::DivOrZero | Op::DivOrOne if b.is_zero() => (zero, zero),
        Op::Div | Op::DivOrZero | Op::DivOrOne if b.has_zero() => (unbounded, unbounded),
        Op::Div | Op::DivOrZero | Op::DivOrOne => (one / b, -result / b),
        Op::Min if a.high <= b.low => (one, zero),
        Op::Min if b.high <= a.low => (zero, one),
        Op::Max if a.high <= b.low => (zero, one),
        Op::Max if b.high <= a.low => (one, zero),
        // The intervals overlap, so the result may follow either operand.
        Op::Min | Op::Max => (zero_to_one, zero_to_one),
        Op::Pow if a.low > T::zero() => power_slopes(a, Intervals::default().log(a), b, result),
        Op::PowNear | Op::PowComplement => return Some(near_power_partials(op, operands)),
        // For `LogNear`, `b` is `1 - a`, so its effect is counted in the slope in `a`.
        Op::Log | Op::LogNear if a.low > T::zero() => (one / a, zero),
        Op::Floor | Op::Less | Op::LessEqual if result.low == result.high => (zero, zero),
        Op::Select => return select_partials(a),
        // What is left has no bound: a power or a logarithm of a base that may be 0 or below, a floor or a
        // comparison with a step inside the intervals, and any primitive that has no rule here.
        _ => (unbounded, unbounded),
    };
    Some(in_first_two(in_a, in_b))
}

/// A selection moves with the branch that its `test` takes, if that is the same one throughout.
#[inline(always)]
fn select_partials<T: Real>(test: Interval<T>) -> Option<Partials<Interval<T>>> {
    let taken = if test.low > T::zero() {
        Which::Second
    } else if test.high <= T::zero() {
        Which::Third
    } else {
        return None;
    };
    Some([Partial::new(taken, Interval::one()), Partial::new(Which::First, Interval::zero())])
}

/// The slopes of [`Op::PowNear`] or [`Op::PowComplement`], in the base and in the exponent. The complement is
/// `1 - base`, so its effect is counted in the base's slope.
#[inline(always)]
fn near_power_partials<T: Real>(op: Op, [base, complement, exponent]: [Interval<T>; 3]) -> Partials<Interval<T>> {
    let pair = |in_base, in_exponent| [Partial::new(Which::First, in_base), Partial::new(Which::Third, in_exponent)];
    if base.low > T::zero() {
        let power = Intervals::default().pow_near(base, complement, exponent);
        let logarithm = Intervals::default().log_near(base, complement);
        let (in_base, in_exponent) = power_slopes(base, logarithm, exponent, power);
        if op == Op::PowNear { pair(in_base, in_exponent) } else { pair(-in_base, -in_exponent) }
    } else {
        pair(Interval::everything(), Interval::everything())
    }
}

/// The slopes of `power` in its base and in its exponent. `logarithm` is that of the base.
fn power_slopes<T: Real>(
    base: Interval<T>,
    logarithm: Interval<T>,
    exponent: Interval<T>,
    power: Interval<T>,
) -> (Interval<T>, Interval<T>) {
    (exponent * (power / base), power * logarithm)
}
