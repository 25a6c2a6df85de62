//! Gives a primitive's slope in each of its operands.
//!
//! Besides 0, which says that the result does not move at all, three values of a slope have a meaning of
//! their own: see [`higher_order`], [`kink`] and [`jump`].

use crate::format::{Arithmetic, Constant, Op};
use crate::insight::partial::{Partial, Partials, Which, in_first_two};
use crate::machine::Scalar;
use crate::number::{Base, Number, Sealed};

#[derive(Clone, Copy)]
pub(super) struct Operand<N> {
    pub value: N,
    /// Whether it is known not to move.
    pub is_fixed: bool,
}

/// The slope -0: the result is 0 and moves with the operand, but only to a higher order, as `p*p` does.
/// That adds to no slope, and yet opens a trap.
#[inline(always)]
pub(super) fn higher_order<N: Number>() -> N {
    N::small(-0.0)
}

/// The slope that is not a number: the result has a kink.
#[inline(always)]
fn kink<N: Number>() -> N {
    N::small(f32::NAN)
}

/// The infinite slope: the result may jump.
#[inline(always)]
pub(super) fn jump<N: Number>() -> N {
    N::small(f32::INFINITY)
}

/// Whether `slope` says that nothing moves, to any order. It is then 0, and not -0.
#[inline(always)]
pub(super) fn is_still<N: Number>(slope: N) -> bool {
    slope.mantissa().long_bits() == 0
}

#[inline(always)]
pub(super) fn is_jump<N: Number>(slope: N) -> bool {
    !slope.is_bounded() && !slope.is_undefined()
}

/// The value that `constant` has while differentiating.
///
/// Two constants are limits that only keep a probability from rounding to 1 or to 0. Where such a limit
/// applies, it would take the probability's slopes away. So the upper one is moved to just above 1, and
/// the lower one to 0.
#[inline(always)]
pub(super) fn relaxed_constant<N: Number>(constant: Constant) -> N {
    let bits = constant.wide().to_bits();
    if bits == Constant::BELOW_ONE.to_bits() {
        N::from_real(N::small(1.0).rounded().with_ulps(1))
    } else if bits == Constant::ABOVE_ZERO.to_bits() {
        N::small(0.0)
    } else {
        N::from_stored(constant)
    }
}

/// Whether this operation is a program's test `weight < infinity`, and the test fails.
///
/// A hazard is a weight that a division by zero can leave infinite or undefined. A point that meets one
/// is valid only because it does not reach the state of that weight.
#[inline(always)]
pub(super) fn meets_a_hazard<N: Number>(op: Op, weight: N, limit: N) -> bool {
    op == Op::Less && !weight.is_bounded() && limit == N::small(f32::INFINITY)
}

/// The slopes of `result`, which is `op` of `operands`.
#[inline(always)]
pub(super) fn partials<N: Number>(scalar: &mut Scalar<N>, op: Op, operands: [Operand<N>; 3], result: N) -> Partials<N> {
    let [a, b, _] = operands;
    let zero = N::small(0.0);
    let one = N::small(1.0);
    let (in_a, in_b) = match op {
        Op::Complement => (-one, zero),
        Op::Add => (one, one),
        Op::Sub | Op::Remainder => (one, -one),
        Op::Cap => (one, zero),
        Op::Mul => (product_slope(b), product_slope(a)),
        // The result is a constant while the divisor is 0, and may jump as soon as the divisor moves.
        Op::DivOrZero | Op::DivOrOne if b.value.equals_zero() => (zero, jump()),
        // Subtracting from 0, unlike negating, does not turn 0 into -0.
        Op::Div | Op::DivOrZero | Op::DivOrOne => (scalar.div(one, b.value), zero - scalar.div(result, b.value)),
        _ => return rare_partials(scalar, op, operands, result),
    };
    in_first_two(in_a, in_b)
}

/// The slope of a product in one factor, given the `other`.
#[inline(always)]
fn product_slope<N: Number>(other: Operand<N>) -> N {
    if !other.value.equals_zero() {
        other.value
    } else if other.is_fixed {
        N::small(0.0)
    } else {
        higher_order()
    }
}

/// The rest of [`partials`]. It is out of line because [`partials`] is copied into the interpreter many times.
#[inline(never)]
fn rare_partials<N: Number>(scalar: &mut Scalar<N>, op: Op, [a, b, c]: [Operand<N>; 3], result: N) -> Partials<N> {
    let zero = N::small(0.0);
    let one = N::small(1.0);
    // Only the primitives for a base near 1 use this.
    let base = Base { value: a.value, complement: b.value };
    let (in_a, in_b) = match op {
        // To tell whether a product is 0, a program may take the minimum of its factors instead. Like the
        // product, a minimum of two zeros stays 0 unless both move.
        Op::Min if a.value.equals_zero() && b.value.equals_zero() => (product_slope(b), product_slope(a)),
        Op::Min | Op::Max if a.value == b.value => (kink(), kink()),
        Op::Min | Op::Max if result == a.value => (one, zero),
        Op::Min | Op::Max => (zero, one),
        Op::Less | Op::LessEqual if a.value == b.value => (jump(), jump()),
        Op::Floor if result == a.value => (jump(), zero),
        Op::Log => (scalar.div(one, a.value), zero),
        Op::Pow => power_slopes(scalar, a.value, a.value.ln(), b.value, result),
        Op::Select => return select_partials(a.value),
        Op::LogNear => return [base_partial(base, scalar.div(one, a.value)), Partial::new(Which::First, zero)],
        Op::PowNear | Op::PowComplement => return near_power_partials(scalar, op, base, c.value),
        // Away from their steps, these are flat.
        Op::Less | Op::LessEqual | Op::Floor => (zero, zero),
        // A primitive with no rule here has no slope, which is safer than a wrong one.
        _ => (jump(), jump()),
    };
    in_first_two(in_a, in_b)
}

/// A selection moves with the branch that its `test` takes. If the test is 0, moving it may switch branches.
fn select_partials<N: Number>(test: N) -> Partials<N> {
    let zero = N::small(0.0);
    let taken = if test > zero { Which::Second } else { Which::Third };
    let in_test = if test.equals_zero() { jump() } else { zero };
    [Partial::new(taken, N::small(1.0)), Partial::new(Which::First, in_test)]
}

/// The slopes of [`Op::PowNear`] or [`Op::PowComplement`].
fn near_power_partials<N: Number>(scalar: &mut Scalar<N>, op: Op, base: Base<N>, exponent: N) -> Partials<N> {
    let power = scalar.pow_near(base.value, base.complement, exponent);
    let logarithm = scalar.log_near(base.value, base.complement);
    let (mut in_base, mut in_exponent) = power_slopes(scalar, base.value, logarithm, exponent, power);
    if op == Op::PowComplement {
        in_base = negated(in_base);
        in_exponent = negated(in_exponent);
    }
    [base_partial(base, in_base), Partial::new(Which::Third, in_exponent)]
}

/// The slopes of `power` in its base and in its exponent. `logarithm` is that of the base.
fn power_slopes<N: Number>(scalar: &mut Scalar<N>, base: N, logarithm: N, exponent: N, power: N) -> (N, N) {
    let zero = N::small(0.0);
    if !base.equals_zero() {
        let ratio = scalar.div(power, base);
        // Adding 0 turns -0 into 0.
        let in_base = scalar.mul(exponent, ratio) + zero;
        let in_exponent = scalar.mul(power, logarithm) + zero;
        return (in_base, in_exponent);
    }
    // The base is 0. The power is 1 at an exponent of 0, and jumps as the exponent moves off it.
    if exponent.equals_zero() {
        return (zero, jump());
    }
    let in_base = exponent * zero.raised_to(exponent - N::small(1.0));
    if in_base.equals_zero() { (higher_order(), zero) } else { (in_base, zero) }
}

/// A base comes as two operands: its value, and its complement. This puts the `slope` in the base on
/// whichever is the more accurate.
fn base_partial<N: Number>(base: Base<N>, slope: N) -> Partial<N> {
    if base.is_near_one() { Partial::new(Which::Second, negated(slope)) } else { Partial::new(Which::First, slope) }
}

/// `-slope`, except that 0 and -0 stay as they are, since each has its own meaning.
fn negated<N: Number>(slope: N) -> N {
    if slope.equals_zero() { slope } else { -slope }
}
