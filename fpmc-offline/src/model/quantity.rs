//! A term that is not symbolic and a state in; its value as a probability, a rate or a reward out.
//!
//! That is the value of its decimal text, which PRISM's own arithmetic can miss by far. Floats do
//! unless a difference cancels or a product leaves their range, and then exact numbers take over.

use fpmc_runtime::format::{Arithmetic, REMAINDER_EPSILONS};
use fpmc_runtime::internal::{Extended, Number, Scalar};

use super::State;
use super::term::{Kind, TermId, Terms};
use super::value::apply_binary;
use crate::base::error::Result;
use crate::base::exact::{CANCELLED, Exact};
use crate::syntax::ast::{Binary, Type, Unary};

/// The nearest float, or not a number if there is none with all its digits.
pub(super) fn nearest(exact: &Exact) -> f64 {
    let number = exact.extended();
    if number.is_in_range() { number.rounded() } else { f64::NAN }
}

impl Terms {
    pub fn quantity(&self, term: TermId, state: &State<'_>) -> Result<Extended<f64>> {
        let float = self.float(term, state)?;
        if !float.is_nan() {
            return Ok(float.extended());
        }
        match self.exact(term, state) {
            Some(exact) => Ok(exact.extended()),
            None => Ok(self.value(term, state)?.extended()),
        }
    }

    /// Not a number where floats will not do.
    fn float(&self, id: TermId, state: &State<'_>) -> Result<f64> {
        match self[id].kind {
            Kind::Constant(number) => Ok(number.nearest),
            _ if self[id].ty != Type::Double => self.value(id, state),
            Kind::Unary(Unary::Negate, a) => Ok(0.0 - self.float(a, state)?),
            Kind::Conditional(test, a, b) => self.float(if self.holds(test, state)? { a } else { b }, state),
            Kind::Binary(op, a, b) => {
                let a = self.float(a, state)?;
                let b = self.float(b, state)?;
                let result = apply_binary(op, Type::Double, a, b).unwrap_or(f64::NAN);
                let is_sound = match op {
                    Binary::Add | Binary::Sub => result.is_finite() && result.abs() >= CANCELLED * a.abs(),
                    Binary::Mul | Binary::Div => result.is_normal() || a == 0.0 || b == 0.0,
                    Binary::Min | Binary::Max => true,
                    _ => result.is_normal() && (a - 1.0).abs() >= CANCELLED,
                };
                Ok(if is_sound { result } else { f64::NAN })
            }
            _ => self.value(id, state),
        }
    }

    /// `None` where it, or a part of it, has no finite value.
    pub fn exact(&self, id: TermId, state: &State<'_>) -> Option<Exact> {
        match self[id].kind {
            Kind::Constant(number) => match number.exact {
                Some(index) => Some(self.exacts[index as usize].clone()),
                None => Exact::shortest(number.nearest),
            },
            kind @ (Kind::Unary(..) | Kind::Binary(..) | Kind::Conditional(..)) if self[id].ty == Type::Double => {
                self.exact_operation(kind, state)
            }
            _ => Exact::shortest(self.value(id, state).ok()?),
        }
    }

    /// `kind` is an operation that gives a double.
    pub(super) fn exact_operation(&self, kind: Kind, state: &State<'_>) -> Option<Exact> {
        let (op, left, right) = match kind {
            Kind::Unary(Unary::Negate, a) => return Some(self.exact(a, state)?.negated()),
            Kind::Conditional(test, a, b) => {
                return self.exact(if self.holds(test, state).ok()? { a } else { b }, state);
            }
            Kind::Binary(op, left, right) => (op, left, right),
            _ => return None,
        };
        let a = self.exact(left, state)?;
        let b = self.exact(right, state)?;
        match op {
            Binary::Add => Some(a.plus(&b)),
            Binary::Sub => Some(remainder(&a, &b, self.is_a_sum(right))),
            Binary::Mul => Some(a.times(&b)),
            Binary::Div => a.divided_by(&b),
            Binary::Min => Some(if a.compared_with(&b).is_le() { a } else { b }),
            Binary::Max => Some(if a.compared_with(&b).is_ge() { a } else { b }),
            Binary::Pow => power(&a, &b),
            Binary::Log => Exact::of_rounded(logarithm(&a) / logarithm(&b)),
            _ => None,
        }
    }

    fn is_a_sum(&self, id: TermId) -> bool {
        match self[id].kind {
            Kind::Constant(number) => number.is_a_sum,
            kind => matches!(kind, Kind::Binary(Binary::Add, ..)),
        }
    }
}

/// `a - b`, or 0 if that is only the error of numbers which were rounded before they were typed.
///
/// A minuend below 1 is taken to be what is left of 1, as in `1-a-b`, unless it is so small that the
/// expression is plainly about small numbers. 1 minus a single number is meant as it stands.
fn remainder(a: &Exact, b: &Exact, b_is_a_sum: bool) -> Exact {
    let difference = a.minus(b);
    let minuend = a.extended().magnitude();
    let scale = if minuend > 1e-9.extended() && minuend < 1.0.extended() { 1.0.extended() } else { minuend };
    let is_tiny = difference.extended().magnitude() < (REMAINDER_EPSILONS * f64::EPSILON).extended() * scale;
    let is_a_complement = a.complement().is_zero() && !b_is_a_sum;
    let is_noise = difference.is_negative() || difference.is_rounded && !is_a_complement;
    if is_tiny && is_noise { Exact::whole(0) } else { difference }
}

fn logarithm(a: &Exact) -> Extended<f64> {
    Scalar::new().log_near(a.extended(), a.complement().extended())
}

fn power(base: &Exact, exponent: &Exact) -> Option<Exact> {
    let whole = exponent.extended().rounded() as i32;
    if exponent.compared_with(&Exact::whole(whole.into())).is_eq() {
        return base.whole_power(whole);
    }
    let [a, complement, exponent] = [base, &base.complement(), exponent].map(Exact::extended);
    let power = Scalar::new().pow_near(a, complement, exponent);
    if (0.5..2.0).contains(&power.rounded()) {
        Some(Exact::of_rounded(Scalar::new().pow_complement(a, complement, exponent))?.complement())
    } else {
        Exact::of_rounded(power)
    }
}
