//! Typed expressions, in one arena.

use crate::base::error::{Problem, Result};
use crate::base::exact::Exact;
use crate::base::limits::{Limit, Limits};
use crate::base::source::Span;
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

    /// An operation that is kept as it is.
    pub(super) fn compound(&mut self, kind: Kind, ty: Type, span: Span) -> Result<TermId> {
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
