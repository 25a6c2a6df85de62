//! The value of a term in a state. Every value is an `f64`: ints fit exactly, and bools are 0 and 1.

use super::term::{Kind, TermId, Terms};
use crate::base::error::{Problem, Result};
use crate::syntax::ast::{Binary, Type, Unary};

#[derive(Clone, Copy, Default)]
pub(crate) struct State<'s> {
    pub values: &'s [i32],
    pub is_initial: bool,
    pub is_deadlock: bool,
}

type Applied = std::result::Result<f64, &'static str>;

#[inline]
fn typed(ty: Type, value: f64) -> Applied {
    let fits = ty != Type::Int || (f64::from(i32::MIN)..=f64::from(i32::MAX)).contains(&value);
    if fits { Ok(value) } else { Err("the result overflows a 32-bit integer") }
}

pub(super) fn apply_unary(op: Unary, ty: Type, a: f64) -> Applied {
    let value = match op {
        Unary::Not => 1.0 - a,
        Unary::Negate => 0.0 - a,
        Unary::Floor => a.floor(),
        Unary::Ceil => a.ceil() + 0.0,
        Unary::Round => a.floor() + f64::from(a - a.floor() >= 0.5),
    };
    typed(ty, value)
}

#[inline]
pub(super) fn apply_binary(op: Binary, ty: Type, a: f64, b: f64) -> Applied {
    let value = match op {
        Binary::Implies | Binary::LessEqual => return Ok(f64::from(a <= b)),
        Binary::Iff | Binary::Equal => return Ok(f64::from(a == b)),
        Binary::NotEqual => return Ok(f64::from(a != b)),
        Binary::Less => return Ok(f64::from(a < b)),
        Binary::Greater => return Ok(f64::from(a > b)),
        Binary::GreaterEqual => return Ok(f64::from(a >= b)),
        Binary::Min | Binary::Max if a.is_nan() || b.is_nan() => f64::NAN,
        Binary::And | Binary::Min => a.min(b),
        Binary::Or | Binary::Max => a.max(b),
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b + 0.0,
        Binary::Div => a / b,
        Binary::Pow if ty == Type::Int && b < 0.0 => return Err("a power of integers needs an exponent of 0 or more"),
        Binary::Pow => libm::pow(a, b),
        Binary::Mod if b <= 0.0 => return Err("`mod` needs a divisor above 0"),
        Binary::Mod => (a as i32).rem_euclid(b as i32).into(),
        Binary::Log => libm::log(a) / libm::log(b),
    };
    typed(ty, value)
}

impl Terms {
    /// The value of a term that is not symbolic, exactly as PRISM computes it. Most terms are leaves,
    /// and are done here without a call.
    #[inline(always)]
    pub fn value(&self, term: TermId, state: &State<'_>) -> Result<f64> {
        match self[term].kind {
            Kind::Constant(number) => Ok(number.as_in_prism),
            Kind::Variable(index) => Ok(state.values[index].into()),
            _ => self.compound_value(term, state),
        }
    }

    pub fn holds(&self, term: TermId, state: &State<'_>) -> Result<bool> {
        Ok(self.value(term, state)? != 0.0)
    }

    fn compound_value(&self, id: TermId, state: &State<'_>) -> Result<f64> {
        let term = &self[id];
        let applied = match term.kind {
            Kind::Initial => Ok(state.is_initial.into()),
            Kind::Deadlock => Ok(state.is_deadlock.into()),
            Kind::Unary(op, a) => apply_unary(op, term.ty, self.value(a, state)?),
            Kind::Binary(op, a, b) => match (op, self.value(a, state)?) {
                (Binary::And, 0.0) => Ok(0.0),
                (Binary::Or, 1.0) | (Binary::Implies, 0.0) => Ok(1.0),
                (_, a) => apply_binary(op, term.ty, a, self.value(b, state)?),
            },
            Kind::Conditional(test, a, b) => return self.value(if self.holds(test, state)? { a } else { b }, state),
            _ => Err("this has no value at compile time"),
        };
        applied.map_err(|cause| Problem::at(term.span, cause))
    }
}
