//! Terms: typed expressions with every name resolved. They live in one arena, and share their operands.

use hashbrown::HashSet;

use crate::base::error::{Problem, Result};
use crate::base::exact::Exact;
use crate::base::limits::{Limit, Limits};
use crate::base::source::Span;
use crate::syntax::ast::{Binary, Type, Unary};

/// The most nodes that evaluating one expression in one state may visit. Formulas that use each
/// other twice grow exponentially.
const MAX_EXPANSION: u32 = 1 << 20;
/// Terms that are deeper than this are not compared.
const MAX_COMPARED_DEPTH: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TermId(pub u32);

/// A constant, which has two values. Guards and updates use `as_in_prism`, so that the chain has the states that
/// PRISM gives it. Probabilities, rates and rewards use the exact value of the decimal text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Number {
    /// Its value in floating-point arithmetic, rounded at every operation.
    pub as_in_prism: f64,
    /// The float nearest to its exact value, or NaN if that is out of range.
    pub nearest: f64,
    /// Its exact value, as an index into [`Terms::exacts`]. `None` where that is the shortest decimal of `nearest`.
    pub exact: Option<u32>,
    /// Whether it was folded from an `a + b`. A tiny `1 - (a + b)` may be taken for a rounding error, where a tiny
    /// `1 - a` is not: see `remainder` in `quantity.rs`.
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
    /// Indexes [`super::Model::variables`].
    Variable(usize),
    /// A parameter or a knob: an input of the circuit.
    Input(u32),
    /// The built-in label "init".
    Initial,
    /// The built-in label "deadlock".
    Deadlock,
    /// Indexes [`super::Model::queries`].
    Query(usize),
    /// Indexes [`super::Model::filters`].
    Filter(usize),
    Unary(Unary, TermId),
    Binary(Binary, TermId, TermId),
    /// `test ? a : b`.
    Conditional(TermId, TermId, TermId),
}

impl Kind {
    /// Whether it has operands, and so is no leaf.
    pub fn is_operation(self) -> bool {
        matches!(self, Self::Unary(..) | Self::Binary(..) | Self::Conditional(..))
    }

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
    /// Whether it holds an input, a query or a filter. Its value is then known only at run time, once the
    /// parameters have values.
    pub is_symbolic: bool,
    /// Whether it needs the finished chain: a query, a filter or a built-in label.
    pub reads_property: bool,
    /// The levels of operations in it.
    depth: u32,
    /// The nodes that evaluating it may visit.
    size: u32,
}

impl Term {
    /// A term with only the facts that its own `kind` gives it, and none from its operands.
    fn new(kind: Kind, ty: Type, span: Span) -> Self {
        Self {
            kind,
            ty,
            span,
            reads_state: matches!(kind, Kind::Variable(_) | Kind::Initial | Kind::Deadlock | Kind::Query(_)),
            is_symbolic: matches!(kind, Kind::Input(_) | Kind::Query(_) | Kind::Filter(_)),
            reads_property: matches!(kind, Kind::Initial | Kind::Deadlock | Kind::Query(_) | Kind::Filter(_)),
            depth: 0,
            size: 1,
        }
    }

    fn inherit_from(&mut self, operand: &Term) {
        self.reads_state |= operand.reads_state;
        self.is_symbolic |= operand.is_symbolic;
        self.reads_property |= operand.reads_property;
        self.depth = self.depth.max(operand.depth + 1);
        // A symbolic operand that is the same in every state becomes a node of the circuit once, however often it
        // is used. So it counts as 1.
        let is_built_once = operand.is_symbolic && !operand.reads_state;
        self.size += if is_built_once { 1 } else { operand.size };
    }
}

/// The arena of a model's terms. `fold.rs` builds them, and `value.rs` and `quantity.rs` evaluate them.
#[derive(Clone)]
pub(crate) struct Terms {
    terms: Vec<Term>,
    /// The exact values of constants, which [`Number::exact`] indexes.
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
        self.push(Term::new(kind, ty, span))
    }

    /// A copy of `term` that has the type `ty`, and whose errors point at `span`.
    pub fn restate(&mut self, term: TermId, ty: Type, span: Span) -> TermId {
        let term = self[term];
        // An int operation keeps its own type, which decides whether it can overflow.
        let ty = if term.kind.is_operation() { term.ty } else { ty };
        self.push(Term { ty, span, ..term })
    }

    fn push(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    pub fn as_constant(&self, term: TermId) -> Option<f64> {
        if let Kind::Constant(number) = self[term].kind { Some(number.as_in_prism) } else { None }
    }

    /// Adds an operation without folding it. Refuses one that is too deep or too large.
    pub(super) fn compound(&mut self, kind: Kind, ty: Type, span: Span) -> Result<TermId> {
        let mut term = Term::new(kind, ty, span);
        for operand in kind.operands() {
            term.inherit_from(&self[operand]);
        }
        if let Err(problem) = self.limits.check(Limit::Nesting, term.depth as usize, "levels of nesting") {
            return Err(problem.or_at(Some(span)));
        }
        if term.size > MAX_EXPANSION {
            let message = format!("with its formulas expanded, this has over {MAX_EXPANSION} operators");
            return Err(Problem::at(span, message));
        }
        Ok(self.push(term))
    }

    /// Whether any term is the label "init" or "deadlock".
    pub(super) fn has_built_in_labels(&self) -> bool {
        self.terms.iter().any(|term| matches!(term.kind, Kind::Initial | Kind::Deadlock))
    }

    /// Whether two terms that read no state are written alike.
    pub(super) fn are_alike(&self, a: TermId, b: TermId) -> bool {
        let are_of_one_kind = match (self[a].kind, self[b].kind) {
            (Kind::Constant(a), Kind::Constant(b)) => a.nearest == b.nearest,
            (Kind::Input(a), Kind::Input(b)) => a == b,
            (Kind::Unary(a, _), Kind::Unary(b, _)) => a == b,
            (Kind::Binary(a, ..), Kind::Binary(b, ..)) => a == b,
            _ => false,
        };
        let mut operands = self[a].kind.operands().zip(self[b].kind.operands());
        // A symbolic term may share its operands so often that it is exponentially large as a tree.
        let is_small = self[a].depth <= MAX_COMPARED_DEPTH;
        a == b || (are_of_one_kind && is_small && operands.all(|(a, b)| self.are_alike(a, b)))
    }

    /// A leaf of `term` that makes it symbolic, if it is.
    pub fn symbolic_leaf(&self, mut term: TermId) -> Option<&Term> {
        if !self[term].is_symbolic {
            return None;
        }
        while let Some(operand) = self[term].kind.operands().find(|&operand| self[operand].is_symbolic) {
            term = operand;
        }
        Some(&self[term])
    }

    /// The leaves that are reached from `root` through `relevant` terms alone. A kind may be listed more than once.
    pub fn leaves(&self, root: TermId, relevant: impl Fn(&Term) -> bool) -> Vec<Kind> {
        let mut leaves = Vec::new();
        let mut seen = HashSet::new();
        let mut stack = vec![root];
        while let Some(id) = stack.pop() {
            let term = &self[id];
            if !relevant(term) || !seen.insert(id) {
                continue;
            }
            if term.kind.is_operation() {
                stack.extend(term.kind.operands());
            } else {
                leaves.push(term.kind);
            }
        }
        leaves
    }
}
