//! A primitive and its operands in, its slope in each operand out.
//!
//! Three values of a slope have a meaning of their own:
//!
//! - -0: the result is 0 and moves with the operand, but only to a higher order, as `p*p` does. That
//!   adds to no slope, and yet opens a trap.
//! - Not a number: the result has a kink.
//! - Infinity: the result may jump.

use crate::format::{Arithmetic, Constant, Op};
use crate::machine::Scalar;
use crate::number::{Base, Number};

#[derive(Clone, Copy)]
pub(super) struct Operand<N> {
    pub value: N,
    /// Whether it is known not to move.
    pub is_fixed: bool,
}

/// The position of an operand, and the slope in it. No primitive has a slope in more than two.
pub(super) type Partial<N> = (usize, N);

/// Whether `slope` says that nothing moves, to any order.
#[inline(always)]
pub(super) fn is_still<N: Number>(slope: N) -> bool {
    crate::number::Sealed::long_bits(slope.mantissa()) == 0
}

#[inline(always)]
pub(super) fn is_jump<N: Number>(slope: N) -> bool {
    !slope.is_bounded() && !slope.is_undefined()
}

/// The value to differentiate with. A limit that only keeps a probability from rounding to 1 or to 0
/// is moved out of its way, as it would otherwise take the probability's slopes away.
#[inline(always)]
pub(super) fn stored<N: Number>(constant: Constant) -> N {
    let bits = constant.wide().to_bits();
    if bits == Constant::BELOW_ONE.to_bits() {
        N::from_real(crate::number::Sealed::with_ulps(N::small(1.0).rounded(), 1))
    } else if bits == Constant::ABOVE_ZERO.to_bits() {
        N::small(0.0)
    } else {
        N::from_stored(constant)
    }
}

/// Whether `op` is a program's test that a weight is finite, and finds that it is not. The point is then
/// valid only because it does not reach that weight.
#[inline(always)]
pub(super) fn meets_a_hazard<N: Number>(op: Op, weight: N, limit: N) -> bool {
    op == Op::Less && !weight.is_bounded() && limit == N::small(f32::INFINITY)
}

/// The slopes of `result`, which is `op` of `operands`.
#[inline(always)]
pub(super) fn partials<N: Number>(
    scalar: &mut Scalar<N>,
    op: Op,
    operands: [Operand<N>; 3],
    result: N,
) -> [Partial<N>; 2] {
    let [a, b, _] = operands;
    let zero = N::small(0.0);
    let one = N::small(1.0);
    let [in_a, in_b] = match op {
        Op::Complement => [-one, zero],
        Op::Add => [one, one],
        Op::Sub | Op::Remainder => [one, -one],
        Op::Cap => [one, zero],
        Op::Mul => [factor(b), factor(a)],
        Op::DivOrZero | Op::DivOrOne if b.value.is_nought() => [zero, N::small(f32::INFINITY)],
        Op::Div | Op::DivOrZero | Op::DivOrOne => [scalar.div(one, b.value), zero - scalar.div(result, b.value)],
        _ => return rare_partials(scalar, op, operands, result),
    };
    [(0, in_a), (1, in_b)]
}

/// The slope of a product in one factor, given the `other`.
#[inline(always)]
fn factor<N: Number>(other: Operand<N>) -> N {
    match other.value.is_nought() {
        false => other.value,
        true if other.is_fixed => N::small(0.0),
        true => N::small(-0.0),
    }
}

#[inline(never)]
fn rare_partials<N: Number>(scalar: &mut Scalar<N>, op: Op, [a, b, c]: [Operand<N>; 3], result: N) -> [Partial<N>; 2] {
    let zero = N::small(0.0);
    let one = N::small(1.0);
    let jump = N::small(f32::INFINITY);
    let base = Base { value: a.value, complement: b.value };
    let [in_a, in_b] = match op {
        // Two factors that are 0 keep a support at 0 unless both move.
        Op::Min if a.value.is_nought() && b.value.is_nought() => [factor(b), factor(a)],
        Op::Min | Op::Max if a.value == b.value => [N::small(f32::NAN); 2],
        Op::Min | Op::Max if result == a.value => [one, zero],
        Op::Min | Op::Max => [zero, one],
        Op::Less | Op::LessEqual if a.value == b.value => [jump, jump],
        Op::Floor if result == a.value => [jump, zero],
        Op::Log => [scalar.div(one, a.value), zero],
        Op::Select => {
            let taken = if a.value > zero { 1 } else { 2 };
            return [(taken, one), (0, if a.value.is_nought() { jump } else { zero })];
        }
        Op::Pow => power_partials(scalar, a.value, a.value.ln(), b.value, result),
        Op::LogNear => return [in_base(base, scalar.div(one, a.value)), (0, zero)],
        Op::PowNear | Op::PowComplement => {
            let power = scalar.pow_near(a.value, b.value, c.value);
            let logarithm = scalar.log_near(a.value, b.value);
            let slopes = power_partials(scalar, a.value, logarithm, c.value, power);
            let [in_a, in_exponent] = if op == Op::PowNear { slopes } else { slopes.map(negated) };
            return [in_base(base, in_a), (2, in_exponent)];
        }
        _ => [zero, zero],
    };
    [(0, in_a), (1, in_b)]
}

/// The slopes of `power` in its base and in its exponent.
fn power_partials<N: Number>(scalar: &mut Scalar<N>, base: N, logarithm: N, exponent: N, power: N) -> [N; 2] {
    let zero = N::small(0.0);
    if !base.is_nought() {
        let ratio = scalar.div(power, base);
        return [scalar.mul(exponent, ratio) + zero, scalar.mul(power, logarithm) + zero];
    }
    if exponent.is_nought() {
        return [zero, N::small(f32::INFINITY)];
    }
    let in_base = exponent * zero.raised_to(exponent - N::small(1.0));
    [if in_base.is_nought() { N::small(-0.0) } else { in_base }, zero]
}

/// A slope in a base, put on whichever of it and its complement is the more accurate.
fn in_base<N: Number>(base: Base<N>, slope: N) -> Partial<N> {
    if base.is_near_one() { (1, negated(slope)) } else { (0, slope) }
}

/// The sign of 0 has its own meaning, and stays.
fn negated<N: Number>(slope: N) -> N {
    if slope.is_nought() { slope } else { -slope }
}
