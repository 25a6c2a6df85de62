//! Builds terms: checks the types of operands, and folds operations on constants.

use super::quantity::nearest;
use super::term::{Kind, Number, Term, TermId, Terms};
use super::value::{FALSE, State, TRUE, apply_binary, apply_unary};
use crate::base::error::{Problem, Result};
use crate::base::exact::{Decimal, Exact};
use crate::base::source::Span;
use crate::syntax::ast::{Binary, Type, Unary};

impl Terms {
    pub fn constant(&mut self, value: f64, ty: Type, span: Span) -> TermId {
        self.leaf(Kind::Constant(value.into()), ty, span)
    }

    /// The constant `true` or `false`.
    pub fn boolean(&mut self, holds: bool, span: Span) -> TermId {
        self.constant(if holds { TRUE } else { FALSE }, Type::Bool, span)
    }

    /// A constant as it was typed.
    pub fn decimal(&mut self, decimal: Decimal, ty: Type, span: Span) -> TermId {
        let exact = if decimal.is_short() { None } else { decimal.exact() };
        let number = self.number(decimal.value, exact);
        self.leaf(Kind::Constant(number), ty, span)
    }

    /// The record of a constant. If it has an `exact` value, that is added to [`Terms::exacts`].
    fn number(&mut self, as_in_prism: f64, exact: Option<Exact>) -> Number {
        let Some(exact) = exact else { return as_in_prism.into() };
        let nearest = nearest(&exact);
        let index = self.exacts.len() as u32;
        self.exacts.push(exact);
        Number { as_in_prism, nearest, exact: Some(index), is_a_sum: false }
    }

    /// The constant that results from `kind`, an operation on constants. `as_in_prism` is the result in floats.
    /// For a double, the exact result is computed and kept too.
    fn folded(&mut self, kind: Kind, as_in_prism: f64, ty: Type, span: Span) -> TermId {
        let exact = if ty == Type::Double { self.exact_operation(kind, &State::default()) } else { None };
        let mut number = self.number(as_in_prism, exact);
        number.is_a_sum = matches!(kind, Kind::Binary(Binary::Add, ..));
        self.leaf(Kind::Constant(number), ty, span)
    }

    /// Refuses a term that is not of type `wanted`. An int serves as a double.
    pub fn require(&self, term: TermId, wanted: Type) -> Result<()> {
        let Term { ty, span, .. } = self[term];
        if ty == wanted || (ty == Type::Int && wanted == Type::Double) {
            return Ok(());
        }
        let described = if wanted == Type::Double { "a number".to_owned() } else { wanted.to_string() };
        let problem = Problem::at(span, format!("expected {described}, but this is {ty}"));
        if wanted != Type::Int {
            return Err(problem);
        }
        if self.as_constant(term).is_some_and(|value| value.abs() > i32::MAX.into()) {
            return Err(problem.note("an int has 32 bits, and this number would overflow one"));
        }
        if ty == Type::Double {
            return Err(problem.help("`/` always gives a double; `floor`, `ceil` and `round` give an int"));
        }
        Err(problem)
    }

    pub fn unary(&mut self, op: Unary, a: TermId, span: Span) -> Result<TermId> {
        let operand_type = if op == Unary::Not { Type::Bool } else { Type::Double };
        self.require(a, operand_type)?;
        let ty = match op {
            Unary::Not | Unary::Negate => self[a].ty,
            Unary::Floor | Unary::Ceil | Unary::Round => Type::Int,
        };
        let kind = Kind::Unary(op, a);
        if let Some(operand) = self.as_constant(a)
            && let Ok(value) = apply_unary(op, ty, operand)
        {
            return Ok(self.folded(kind, value, ty, span));
        }
        self.compound(kind, ty, span)
    }

    pub fn binary(&mut self, op: Binary, a: TermId, b: TermId, span: Span) -> Result<TermId> {
        let ty = self.type_of_binary(op, a, b)?;
        if let Some(simplified) = self.simplified_connective(op, a, b, span) {
            return Ok(simplified);
        }
        let kind = Kind::Binary(op, a, b);
        // An operation that fails is left to fail when it is evaluated, which it may never be.
        if let Some(left) = self.as_constant(a)
            && let Some(right) = self.as_constant(b)
            && let Ok(value) = apply_binary(op, ty, left, right)
        {
            return Ok(self.folded(kind, value, ty, span));
        }
        self.compound(kind, ty, span)
    }

    /// Checks the types of the operands, and gives that of the result.
    fn type_of_binary(&self, op: Binary, a: TermId, b: TermId) -> Result<Type> {
        use Binary::*;
        let operand_type = match op {
            Implies | Iff | Or | And => Type::Bool,
            Equal | NotEqual if self[a].ty == Type::Bool => Type::Bool,
            Mod => Type::Int,
            _ => Type::Double,
        };
        self.require(a, operand_type)?;
        self.require(b, operand_type)?;
        let are_ints = self[a].ty == Type::Int && self[b].ty == Type::Int;
        Ok(match op {
            Add | Sub | Mul | Pow | Min | Max | Mod if are_ints => Type::Int,
            Add | Sub | Mul | Pow | Min | Max | Mod | Div | Log => Type::Double,
            _ => Type::Bool,
        })
    }

    /// Simplifies an `&`, `|` or `=>` that has a constant operand: `false & b` is `false`, and `true & b` is `b`.
    fn simplified_connective(&mut self, op: Binary, a: TermId, b: TermId, span: Span) -> Option<TermId> {
        use Binary::{And, Implies, Or};
        match (op, self.as_constant(a), self.as_constant(b)) {
            (And, Some(FALSE), _) | (And, _, Some(FALSE)) => Some(self.boolean(false, span)),
            (Or, Some(TRUE), _) | (Or, _, Some(TRUE)) | (Implies, Some(FALSE), _) => Some(self.boolean(true, span)),
            // A constant that gets this far has no effect, as in `true & b`, `false | b` and `true => b`.
            (And | Or | Implies, Some(_), _) => Some(b),
            (And | Or, _, Some(_)) => Some(a),
            _ => None,
        }
    }

    /// `test ? a : b`.
    pub fn conditional(&mut self, test: TermId, a: TermId, b: TermId, span: Span) -> Result<TermId> {
        self.require(test, Type::Bool)?;
        let case_type = if self[a].ty == Type::Bool { Type::Bool } else { Type::Double };
        self.require(b, case_type)?;
        let ty = if self[a].ty == self[b].ty { self[a].ty } else { Type::Double };
        if let Some(truth) = self.as_constant(test) {
            let taken = if truth == FALSE { b } else { a };
            // An int that is not a constant is not retyped as a double, so the `? :` stays to give it that type.
            if self[taken].ty == ty || self.as_constant(taken).is_some() {
                return Ok(self.restate(taken, ty, span));
            }
        }
        self.compound(Kind::Conditional(test, a, b), ty, span)
    }
}
