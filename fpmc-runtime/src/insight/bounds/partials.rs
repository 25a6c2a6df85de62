//! A primitive and the intervals of its operands in, bounds on its slopes out.
//!
//! Each slope is an interval that holds every difference quotient in its operand, so it is right across
//! a kink too. A slope that cannot be bounded is the interval of all numbers.

use super::arithmetic::Intervals;
use super::interval::Interval;
use crate::Real;
use crate::format::{Arithmetic, Op};
use crate::insight::partial::{Partial, Partials, Which, in_first_two};

/// The slopes of `result`, which is `op` of `operands`. There are none if it may jump from one formula
/// to another.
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
        Op::Min | Op::Max => (zero_to_one, zero_to_one),
        Op::Pow if a.low > T::zero() => power_slopes(a, Intervals::default().log(a), b, result),
        Op::PowNear | Op::PowComplement => return Some(near_power_partials(op, operands)),
        Op::Log | Op::LogNear if a.low > T::zero() => (one / a, zero),
        Op::Floor | Op::Less | Op::LessEqual if result.low == result.high => (zero, zero),
        Op::Select => return select_partials(a),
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

/// The slopes of [`Op::PowNear`] or [`Op::PowComplement`]. That in the base covers its complement too.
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
