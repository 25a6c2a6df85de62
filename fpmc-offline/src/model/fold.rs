//! Builds terms: checks the types of operands, and folds operations on constants.

use super::quantity::nearest;
use super::term::{Kind, Number, Term, TermId, Terms};
use super::value::{State, apply_binary, apply_unary};
use crate::base::error::{Problem, Result};
use crate::base::exact::{Decimal, Exact};
use crate::base::source::Span;
use crate::syntax::ast::{Binary, Type, Unary};

impl Terms {
    pub fn constant(&mut self, value: f64, ty: Type, span: Span) -> TermId {
        self.leaf(Kind::Constant(value.into()), ty, span)
    }

    pub fn decimal(&mut self, decimal: Decimal, ty: Type, span: Span) -> TermId {
        let number = self.number(decimal.value, if decimal.is_short() { None } else { decimal.exact() });
        self.leaf(Kind::Constant(number), ty, span)
    }

    fn number(&mut self, as_in_prism: f64, exact: Option<Exact>) -> Number {
        let Some(exact) = exact else { return as_in_prism.into() };
        let nearest = nearest(&exact);
        self.exacts.push(exact);
        Number { as_in_prism, nearest, exact: Some(self.exacts.len() as u32 - 1), is_a_sum: false }
    }

    /// The constant that the operation `kind` on constants comes to.
    fn folded(&mut self, kind: Kind, as_in_prism: f64, ty: Type, span: Span) -> TermId {
        let exact = if ty == Type::Double { self.exact_operation(kind, &State::default()) } else { None };
        let is_a_sum = matches!(kind, Kind::Binary(Binary::Add, ..));
        let number = Number { is_a_sum, ..self.number(as_in_prism, exact) };
        self.leaf(Kind::Constant(number), ty, span)
    }

    /// Refuses a term that is not of type `wanted`. An int serves as a double.
    pub fn require(&self, term: TermId, wanted: Type) -> Result<TermId> {
        let Term { ty, span, kind, .. } = self[term];
        if ty == wanted || (ty, wanted) == (Type::Int, Type::Double) {
            return Ok(term);
        }
        let described = if wanted == Type::Double { "a number".to_owned() } else { wanted.to_string() };
        let problem = Problem::at(span, format!("expected {described}, but this is {ty}"));
        Err(match kind {
            Kind::Constant(number) if wanted == Type::Int && number.as_in_prism.abs() > i32::MAX.into() => {
                problem.note("an int has 32 bits, and this number would overflow one")
            }
            _ if (ty, wanted) == (Type::Double, Type::Int) => {
                problem.help("`/` always gives a double; `floor`, `ceil` and `round` give an int")
            }
            _ => problem,
        })
    }

    pub fn unary(&mut self, op: Unary, a: TermId, span: Span) -> Result<TermId> {
        self.require(a, if op == Unary::Not { Type::Bool } else { Type::Double })?;
        let ty = if matches!(op, Unary::Not | Unary::Negate) { self[a].ty } else { Type::Int };
        if let Kind::Constant(number) = self[a].kind
            && let Ok(value) = apply_unary(op, ty, number.as_in_prism)
        {
            return Ok(self.folded(Kind::Unary(op, a), value, ty, span));
        }
        self.compound(Kind::Unary(op, a), ty, span)
    }

    pub fn binary(&mut self, op: Binary, a: TermId, b: TermId, span: Span) -> Result<TermId> {
        use Binary::*;
        let operands = match op {
            Implies | Iff | Or | And => Type::Bool,
            Equal | NotEqual if self[a].ty == Type::Bool => Type::Bool,
            Mod => Type::Int,
            _ => Type::Double,
        };
        self.require(a, operands)?;
        self.require(b, operands)?;
        let ty = match op {
            Add | Sub | Mul | Pow | Min | Max | Mod if (self[a].ty, self[b].ty) == (Type::Int, Type::Int) => Type::Int,
            Add | Sub | Mul | Pow | Min | Max | Mod | Div | Log => Type::Double,
            _ => Type::Bool,
        };
        match (op, self.as_constant(a), self.as_constant(b)) {
            (And, Some(0.0), _) | (And, _, Some(0.0)) => return Ok(self.constant(0.0, ty, span)),
            (Or, Some(1.0), _) | (Or, _, Some(1.0)) | (Implies, Some(0.0), _) => {
                return Ok(self.constant(1.0, ty, span));
            }
            (And | Or | Implies, Some(_), _) => return Ok(b),
            (And | Or, _, Some(_)) => return Ok(a),
            // An operation that fails is left to fail when it is evaluated, which it may never be.
            (_, Some(x), Some(y)) => {
                if let Ok(value) = apply_binary(op, ty, x, y) {
                    return Ok(self.folded(Kind::Binary(op, a, b), value, ty, span));
                }
            }
            _ => {}
        }
        self.compound(Kind::Binary(op, a, b), ty, span)
    }

    pub fn conditional(&mut self, test: TermId, a: TermId, b: TermId, span: Span) -> Result<TermId> {
        self.require(test, Type::Bool)?;
        self.require(b, if self[a].ty == Type::Bool { Type::Bool } else { Type::Double })?;
        let ty = if self[a].ty == self[b].ty { self[a].ty } else { Type::Double };
        match self.as_constant(test).map(|test| if test != 0.0 { a } else { b }) {
            Some(taken) if self[taken].ty == ty || self.as_constant(taken).is_some() => {
                Ok(self.restate(taken, ty, span))
            }
            _ => self.compound(Kind::Conditional(test, a, b), ty, span),
        }
    }
}
