//! The value of a term in a state. Every value is an `f64`: ints fit exactly, and bools are 0 and 1.

use super::term::{Kind, TermId, Terms};
use crate::base::error::{Problem, Result};
use crate::syntax::ast::{Binary, Type, Unary};

pub(super) const FALSE: f64 = 0.0;
pub(super) const TRUE: f64 = 1.0;

/// All that a term can read of a state.
#[derive(Clone, Copy, Default)]
pub(crate) struct State<'s> {
    /// The value of each variable.
    pub values: &'s [i32],
    pub is_initial: bool,
    pub is_deadlock: bool,
}

/// The result of an operation, or the reason that it has none.
type Applied = std::result::Result<f64, &'static str>;

/// Refuses an int that does not fit in 32 bits.
#[inline]
fn check_overflow(ty: Type, value: f64) -> Applied {
    let fits = ty != Type::Int || (f64::from(i32::MIN)..=f64::from(i32::MAX)).contains(&value);
    if fits { Ok(value) } else { Err("the result overflows a 32-bit integer") }
}

/// `ty` is the type of the result. Adding 0, here and in [`apply_binary`], turns -0 into 0.
pub(super) fn apply_unary(op: Unary, ty: Type, a: f64) -> Applied {
    let value = match op {
        Unary::Not => 1.0 - a,
        Unary::Negate => 0.0 - a,
        Unary::Floor => a.floor(),
        Unary::Ceil => a.ceil() + 0.0,
        Unary::Round if a - a.floor() >= 0.5 => a.floor() + 1.0,
        Unary::Round => a.floor() + 0.0,
    };
    check_overflow(ty, value)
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
    check_overflow(ty, value)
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
        Ok(self.value(term, state)? != FALSE)
    }

    /// The one of `a` and `b` that `test ? a : b` stands for in `state`.
    #[inline]
    pub fn chosen(&self, test: TermId, a: TermId, b: TermId, state: &State<'_>) -> Result<TermId> {
        Ok(if self.holds(test, state)? { a } else { b })
    }

    fn compound_value(&self, id: TermId, state: &State<'_>) -> Result<f64> {
        let term = &self[id];
        let applied = match term.kind {
            Kind::Initial => Ok(state.is_initial.into()),
            Kind::Deadlock => Ok(state.is_deadlock.into()),
            Kind::Unary(op, a) => apply_unary(op, term.ty, self.value(a, state)?),
            Kind::Binary(op, a, b) => match (op, self.value(a, state)?) {
                (Binary::And, FALSE) => Ok(FALSE),
                (Binary::Or, TRUE) | (Binary::Implies, FALSE) => Ok(TRUE),
                (_, a) => apply_binary(op, term.ty, a, self.value(b, state)?),
            },
            Kind::Conditional(test, a, b) => return self.value(self.chosen(test, a, b, state)?, state),
            _ => Err("this has no value at compile time"),
        };
        applied.map_err(|cause| Problem::at(term.span, cause))
    }
}
