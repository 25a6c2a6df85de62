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

/// Computes `op a`. `ty` is the type of the result.
///
/// An int has no -0, but the `f64` that holds it has, and dividing by that would give the wrong infinity.
/// So `+ 0.0`, here and in [`apply_binary`], turns -0 into 0, and negation is `0.0 - a` because `-a` gives -0 for 0.
pub(super) fn apply_unary(op: Unary, ty: Type, a: f64) -> Applied {
    let value = match op {
        Unary::Not => 1.0 - a,
        Unary::Negate => 0.0 - a,
        Unary::Floor => a.floor(),
        Unary::Ceil => a.ceil() + 0.0,
        // A half rounds up, so -2.5 gives -2. `f64::round` would give -3.
        Unary::Round if a - a.floor() >= 0.5 => a.floor() + 1.0,
        Unary::Round => a.floor() + 0.0,
    };
    check_overflow(ty, value)
}

/// Computes `a op b`. `ty` is the type of the result.
#[inline]
pub(super) fn apply_binary(op: Binary, ty: Type, a: f64, b: f64) -> Applied {
    let value = match op {
        // Bools are 0 and 1, so `a => b` is `a <= b`: both are false only for 1 and 0. In the same way `<=>` is `=`,
        // `&` is `min`, and `|` is `max`.
        Binary::Implies | Binary::LessEqual => return Ok(f64::from(a <= b)),
        Binary::Iff | Binary::Equal => return Ok(f64::from(a == b)),
        Binary::NotEqual => return Ok(f64::from(a != b)),
        Binary::Less => return Ok(f64::from(a < b)),
        Binary::Greater => return Ok(f64::from(a > b)),
        Binary::GreaterEqual => return Ok(f64::from(a >= b)),
        // `f64::min` and `f64::max` would drop a NaN, and return the other operand.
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
    /// The value of `term` in `state`, exactly as PRISM computes it. The term must not be *symbolic*: it must hold
    /// no parameter, tunable knob, query or filter, as those have values only at run time.
    ///
    /// Most terms are constants or variables, which are handled here without a call.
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
                // Where `a` decides, `b` is not evaluated, and so cannot fail: `n>0 & mod(x,n)=0` is false for n=0.
                (Binary::And, FALSE) => Ok(FALSE),
                (Binary::Or, TRUE) | (Binary::Implies, FALSE) => Ok(TRUE),
                (_, a) => apply_binary(op, term.ty, a, self.value(b, state)?),
            },
            Kind::Conditional(test, a, b) => return self.value(self.chosen(test, a, b, state)?, state),
            // An input, a query or a filter, which are symbolic. `value` has handled constants and variables.
            _ => Err("this has no value at compile time"),
        };
        applied.map_err(|cause| Problem::at(term.span, cause))
    }
}
