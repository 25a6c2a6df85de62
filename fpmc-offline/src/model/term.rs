//! Typed expressions, folded as they are built.

use super::quantity::nearest;
use super::value::{State, apply_binary, apply_unary};
use crate::error::{Problem, Result};
use crate::exact::{Decimal, Exact};
use crate::limits::{Limit, Limits};
use crate::source::Span;
use crate::syntax::ast::{Binary, Type, Unary};

/// The most nodes that evaluating one expression in one state may visit. Formulas that use each
/// other twice grow exponentially.
const MAX_EXPANSION: u32 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TermId(pub u32);

/// A constant. Guards use it as PRISM computes it, and probabilities as its decimal text gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Number {
    pub as_in_prism: f64,
    /// The nearest to its exact value, or not a number if that is out of range.
    pub nearest: f64,
    /// Indexes [`Terms::exacts`]. `None` where it is the shortest decimal of `nearest`.
    pub exact: Option<u32>,
    /// Whether its last operation is `+`.
    pub is_a_sum: bool,
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self { as_in_prism: value, nearest: value, exact: None, is_a_sum: false }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Constant(Number),
    Variable(usize),
    /// A parameter or a knob: an input of the circuit.
    Input(u32),
    Initial,
    Deadlock,
    Query(usize),
    Filter(usize),
    Unary(Unary, TermId),
    Binary(Binary, TermId, TermId),
    Conditional(TermId, TermId, TermId),
}

impl Kind {
    pub fn operands(self) -> impl Iterator<Item = TermId> {
        let operands = match self {
            Self::Unary(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Conditional(a, b, c) => [Some(a), Some(b), Some(c)],
            _ => [None; 3],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub kind: Kind,
    pub ty: Type,
    pub span: Span,
    /// Whether its value may differ between states.
    pub reads_state: bool,
    /// Whether its value is known only at a point.
    pub is_symbolic: bool,
    /// Whether it needs the finished chain: a query, a filter or a built-in label.
    pub reads_property: bool,
    depth: u32,
    size: u32,
}

pub(crate) struct Terms {
    terms: Vec<Term>,
    pub(super) exacts: Vec<Exact>,
    limits: Limits,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    #[inline]
    fn index(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }
}

impl Terms {
    pub fn new(limits: Limits) -> Self {
        Self { terms: Vec::new(), exacts: Vec::new(), limits }
    }

    pub fn leaf(&mut self, kind: Kind, ty: Type, span: Span) -> TermId {
        let reads_state = matches!(kind, Kind::Variable(_) | Kind::Initial | Kind::Deadlock | Kind::Query(_));
        let is_symbolic = matches!(kind, Kind::Input(_) | Kind::Query(_) | Kind::Filter(_));
        let reads_property = matches!(kind, Kind::Initial | Kind::Deadlock | Kind::Query(_) | Kind::Filter(_));
        self.push(Term { kind, ty, span, reads_state, is_symbolic, reads_property, depth: 0, size: 1 })
    }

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

    /// `term` as a value of type `ty`, met at `span`.
    pub fn restate(&mut self, term: TermId, ty: Type, span: Span) -> TermId {
        let term = self[term];
        // An int operation keeps its own type, which decides whether it can overflow.
        let ty = if term.kind.operands().next().is_some() { term.ty } else { ty };
        self.push(Term { ty, span, ..term })
    }

    fn push(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    pub fn as_constant(&self, term: TermId) -> Option<f64> {
        if let Kind::Constant(number) = self[term].kind { Some(number.as_in_prism) } else { None }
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

    fn compound(&mut self, kind: Kind, ty: Type, span: Span) -> Result<TermId> {
        let mut term =
            Term { kind, ty, span, reads_state: false, is_symbolic: false, reads_property: false, depth: 0, size: 1 };
        for operand in kind.operands().map(|operand| self[operand]) {
            term.reads_state |= operand.reads_state;
            term.is_symbolic |= operand.is_symbolic;
            term.reads_property |= operand.reads_property;
            term.depth = term.depth.max(operand.depth + 1);
            // A function of the parameters alone is built once, however often it is used.
            term.size += if operand.is_symbolic && !operand.reads_state { 1 } else { operand.size };
        }
        let too_deep = self.limits.check(Limit::Nesting, term.depth as usize, "levels of nesting");
        too_deep.map_err(|problem| problem.or_at(Some(span)))?;
        if term.size > MAX_EXPANSION {
            return Err(Problem::at(
                span,
                format!("with its formulas expanded, this has over {MAX_EXPANSION} operators"),
            ));
        }
        Ok(self.push(term))
    }

    /// A leaf of `term` that makes it symbolic, if it is.
    pub fn symbolic_leaf(&self, mut term: TermId) -> Option<&Term> {
        while let Some(operand) = self[term].kind.operands().find(|&operand| self[operand].is_symbolic) {
            term = operand;
        }
        Some(&self[term]).filter(|leaf| leaf.is_symbolic)
    }

    /// The leaves of `term` under operands that are `relevant`, some of them more than once.
    pub fn leaves(&self, term: TermId, relevant: impl Fn(&Term) -> bool) -> Vec<Kind> {
        let (mut leaves, mut stack, mut seen) = (Vec::new(), vec![term], hashbrown::HashSet::new());
        while let Some(term) = stack.pop() {
            if relevant(&self[term]) && seen.insert(term) {
                let before = stack.len();
                stack.extend(self[term].kind.operands());
                if stack.len() == before {
                    leaves.push(self[term].kind);
                }
            }
        }
        leaves
    }
}
