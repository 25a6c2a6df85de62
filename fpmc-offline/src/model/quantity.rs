//! Evaluates a *quantity* in a state: a probability, a rate or a reward whose term is not symbolic.
//!
//! A quantity has the value that its decimal text means, so `1 - 0.999999999` is 1e-9. PRISM's float arithmetic
//! can miss that value by far. Floats are tried first, and are accurate enough unless a difference cancels or a
//! product leaves their range. The term is then computed again in exact numbers.

use fpmc_runtime::format::{Arithmetic, REMAINDER_EPSILONS};
use fpmc_runtime::internal::{Extended, Number, Scalar};

use super::term::{Kind, TermId, Terms};
use super::value::{State, apply_binary};
use crate::base::error::Result;
use crate::base::exact::{CANCELLED, Exact};
use crate::syntax::ast::{Binary, Type, Unary};

/// In `a - b`, an `a` at or below this is taken to be a small number in its own right, and not what earlier
/// subtractions have left of 1. See [`rounding_error`].
const PLAINLY_SMALL: f64 = 1e-9;

/// The nearest float, or NaN if `exact` is too large or too small for a float to hold all its digits.
pub(super) fn nearest(exact: &Exact) -> f64 {
    let number = exact.extended();
    if number.is_in_range() { number.rounded() } else { f64::NAN }
}

impl Terms {
    /// The value of `term`, which is not symbolic, to the full accuracy of a float.
    pub fn quantity(&self, term: TermId, state: &State<'_>) -> Result<Extended<f64>> {
        let float = self.float(term, state)?;
        if !float.is_nan() {
            return Ok(float.extended());
        }
        match self.exact(term, state) {
            Some(exact) => Ok(exact.extended()),
            // Some part is not finite, as after a division by 0, so PRISM's arithmetic decides.
            None => Ok(self.value(term, state)?.extended()),
        }
    }

    /// The value in floats, or NaN if an operation on the way is inaccurate in them.
    fn float(&self, id: TermId, state: &State<'_>) -> Result<f64> {
        match self[id].kind {
            Kind::Constant(number) => Ok(number.nearest),
            _ if self[id].ty != Type::Double => self.value(id, state),
            Kind::Unary(Unary::Negate, a) => Ok(0.0 - self.float(a, state)?),
            Kind::Conditional(test, a, b) => self.float(self.chosen(test, a, b, state)?, state),
            Kind::Binary(op, a, b) => {
                let a = self.float(a, state)?;
                let b = self.float(b, state)?;
                let result = apply_binary(op, Type::Double, a, b).unwrap_or(f64::NAN);
                Ok(if is_accurate(op, a, b, result) { result } else { f64::NAN })
            }
            _ => self.value(id, state),
        }
    }

    /// The value in exact numbers. `None` where the term, or a part of it, has no finite value.
    pub fn exact(&self, id: TermId, state: &State<'_>) -> Option<Exact> {
        match self[id].kind {
            Kind::Constant(number) => match number.exact {
                Some(index) => Some(self.exacts[index as usize].clone()),
                None => Exact::shortest(number.nearest),
            },
            kind if kind.is_operation() && self[id].ty == Type::Double => self.exact_operation(kind, state),
            _ => Exact::shortest(self.value(id, state).ok()?),
        }
    }

    /// As [`Self::exact`], for an operation that gives a double.
    pub(super) fn exact_operation(&self, kind: Kind, state: &State<'_>) -> Option<Exact> {
        match kind {
            Kind::Unary(Unary::Negate, a) => Some(self.exact(a, state)?.negated()),
            Kind::Binary(op, a, b) => self.exact_binary(op, a, b, state),
            Kind::Conditional(test, a, b) => {
                let chosen = self.chosen(test, a, b, state).ok()?;
                self.exact(chosen, state)
            }
            _ => None,
        }
    }

    fn exact_binary(&self, op: Binary, left: TermId, right: TermId, state: &State<'_>) -> Option<Exact> {
        let a = self.exact(left, state)?;
        let b = self.exact(right, state)?;
        match op {
            Binary::Add => Some(a.plus(&b)),
            Binary::Sub => Some(self.remainder(&a, &b, right)),
            Binary::Mul => Some(a.times(&b)),
            Binary::Div => a.divided_by(&b),
            Binary::Min => Some(if a.compared_with(&b).is_le() { a } else { b }),
            Binary::Max => Some(if a.compared_with(&b).is_ge() { a } else { b }),
            Binary::Pow => power(&a, &b),
            Binary::Log => Exact::of_rounded(logarithm(&a) / logarithm(&b)),
            _ => None,
        }
    }

    /// `a - b`, or 0 if that is only the error of numbers which were rounded before they were typed.
    /// `subtrahend` is the term whose value is `b`.
    fn remainder(&self, a: &Exact, b: &Exact, subtrahend: TermId) -> Exact {
        let difference = a.minus(b);
        let is_tiny = difference.extended().magnitude() < rounding_error(a);
        // `1 - 0.9999999999999999` is meant as it stands, however many digits the number has. But
        // `1 - (0.3333333333333333 + 0.6666666666666666)` is meant to be 0.
        let is_a_complement = a.complement().is_zero() && !self.is_a_sum(subtrahend);
        // A tiny negative difference is always taken for rounding, as a probability cannot be negative.
        let is_noise = difference.is_negative() || (difference.is_rounded && !is_a_complement);
        if is_tiny && is_noise { Exact::whole(0) } else { difference }
    }

    fn is_a_sum(&self, id: TermId) -> bool {
        match self[id].kind {
            Kind::Constant(number) => number.is_a_sum,
            kind => matches!(kind, Kind::Binary(Binary::Add, ..)),
        }
    }
}

/// Whether `result`, which is `a op b` in floats, has kept its digits. It has not if it has left the
/// range of floats, if a difference has cancelled, or if a power's base or either operand of a
/// logarithm is near 1.
fn is_accurate(op: Binary, a: f64, b: f64, result: f64) -> bool {
    let is_far_from_one = |value: f64| (value - 1.0).abs() >= CANCELLED;
    match op {
        Binary::Add | Binary::Sub => result.is_finite() && result.abs() >= CANCELLED * a.abs(),
        Binary::Mul | Binary::Div => result.is_normal() || a == 0.0 || b == 0.0,
        Binary::Min | Binary::Max => true,
        Binary::Log => result.is_normal() && is_far_from_one(a) && is_far_from_one(b),
        // `Pow`. No other operation gives a double.
        _ => result.is_normal() && is_far_from_one(a),
    }
}

/// How large `minuend - b` can be from rounding alone, when the two are meant to be equal.
///
/// A minuend below 1 is taken to be what is left of 1, as in `1-a-b`, and so to have the error of 1,
/// unless it is so small that the expression is plainly about small numbers.
fn rounding_error(minuend: &Exact) -> Extended<f64> {
    let size = minuend.extended().magnitude();
    let is_left_of_one = size > PLAINLY_SMALL.extended() && size < 1.0.extended();
    let scale = if is_left_of_one { 1.0.extended() } else { size };
    (REMAINDER_EPSILONS * f64::EPSILON).extended() * scale
}

/// The natural logarithm, which is accurate near 1 too.
fn logarithm(a: &Exact) -> Extended<f64> {
    Scalar::new().log_near(a.extended(), a.complement().extended())
}

/// `base` to the power `exponent`. A whole exponent is applied in exact numbers. With any other the result is rounded.
fn power(base: &Exact, exponent: &Exact) -> Option<Exact> {
    let whole = exponent.extended().rounded() as i32;
    if exponent.compared_with(&Exact::whole(whole.into())).is_eq() {
        return base.whole_power(whole);
    }
    let complement = base.complement().extended();
    let base = base.extended();
    let exponent = exponent.extended();
    let power = Scalar::new().pow_near(base, complement, exponent);
    let is_near_one = (0.5..2.0).contains(&power.rounded());
    if !is_near_one {
        return Exact::of_rounded(power);
    }
    // The complement is rounded in place of the power, so that 1 minus the power keeps its digits.
    let complement_of_power = Scalar::new().pow_complement(base, complement, exponent);
    Some(Exact::of_rounded(complement_of_power)?.complement())
}
