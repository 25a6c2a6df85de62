//! Builds the answer to a property: its value, and the threshold that it is compared with, if any.

use fpmc_runtime::format::{Op, flag};

use super::Solver;
use crate::base::error::{Problem, Result};
use crate::chain::{StateId, Symbolic};
use crate::circuit::{Circuit, NodeId};
use crate::model::State;
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::{Binary, Fold, Type};

/// The nodes that the runtime reads a property's value and verdict from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Answer {
    pub value: NodeId,
    /// The threshold, or the value again if there is none.
    pub bound: NodeId,
    /// The value minus the threshold, where the two may round to a tie.
    pub excess: Option<NodeId>,
    /// Bits of [`flag`]: how the value is compared with the threshold, and whether it is a truth value.
    pub flags: u32,
}

impl Answer {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        [self.value, self.bound].into_iter().chain(self.excess)
    }
}

/// In how many of some states a formula has to hold.
#[derive(Clone, Copy)]
enum Quantifier {
    All,
    Any,
}

impl Quantifier {
    /// The operation that picks the deciding value, if a greater value is nearer to holding. For all states
    /// to hold, the least must, and for any, the greatest.
    fn deciding(self) -> Op {
        match self {
            Self::All => Op::Min,
            Self::Any => Op::Max,
        }
    }

    fn dual(self) -> Self {
        match self {
            Self::All => Self::Any,
            Self::Any => Self::All,
        }
    }
}

/// A formula of the form `value op bound`, where `op` is `<`, `<=`, `>` or `>=`.
#[derive(Clone, Copy)]
struct Inequality {
    value: TermId,
    op: Binary,
    bound: TermId,
}

/// The two sides of an [`Inequality`] in one state. The fields are as in [`Answer`].
struct Comparison {
    value: NodeId,
    bound: NodeId,
    excess: Option<NodeId>,
}

impl Inequality {
    /// Whether the value has to be above the bound.
    fn is_above(self) -> bool {
        matches!(self.op, Binary::Greater | Binary::GreaterEqual)
    }

    fn flags(self) -> u32 {
        let direction = if self.is_above() { flag::ABOVE } else { flag::BELOW };
        let allows_equality = matches!(self.op, Binary::LessEqual | Binary::GreaterEqual);
        if allows_equality { direction | flag::EQUAL } else { direction }
    }

    fn compare_in(self, symbolic: &mut Symbolic<'_>, circuit: &mut Circuit, state: &State<'_>) -> Result<Comparison> {
        let mut value = symbolic.node(circuit, self.value, state)?;
        let bound = symbolic.node(circuit, self.bound, state)?;
        let Some(excess) = symbolic.excess(circuit, self.value, self.bound, state)? else {
            let excess = symbolic.excess_over_far(circuit, self.value, self.bound, state)?;
            return Ok(Comparison { value, bound, excess });
        };
        // Near 1 the opposite is the more accurate. Dividing the value by the sum of the two makes it, and
        // its slopes, as accurate as the opposite.
        if let Some(opposite) = symbolic.solved_opposite(self.value, state) {
            let balanced = circuit.balanced(value, opposite);
            value = circuit.apply(Op::Cap, &[balanced]);
        }
        Ok(Comparison { value, bound, excess: Some(excess) })
    }
}

impl Solver<'_, '_> {
    /// A formula has to hold in all initial states, unless it is a filter that chooses its own.
    pub(super) fn answer(&mut self, property: TermId) -> Result<Answer> {
        let term = self.model.terms[property];
        if term.ty != Type::Bool {
            return self.number(property);
        }
        if let Kind::Filter(index) = term.kind {
            let filter = self.model.filters[index];
            if matches!(filter.fold, Fold::ForAll | Fold::Exists | Fold::State) {
                let quantifier = if filter.fold == Fold::Exists { Quantifier::Any } else { Quantifier::All };
                let states = self.selected(filter, term.span)?;
                return self.verdict(filter.value, quantifier, &states);
            }
        }
        self.verdict(property, Quantifier::All, &self.chain.initial_states())
    }

    /// The value of a numeric property in the initial state.
    fn number(&mut self, property: TermId) -> Result<Answer> {
        let term = self.model.terms[property];
        let initial = self.chain.initial_states();
        if term.reads_state && initial.len() > 1 {
            let message = format!("the model has {} initial states, so a number needs a filter", initial.len());
            return Err(
                Problem::at(term.span, message).help("choose with filter(min, ..., \"init\"), or with max or avg")
            );
        }
        let value = self.values(property, &initial[..1])?[0];
        Ok(Answer { value, bound: value, excess: None, flags: 0 })
    }

    /// Whether `formula` holds in all of `states`, or in any.
    fn verdict(&mut self, formula: TermId, quantifier: Quantifier, states: &[StateId]) -> Result<Answer> {
        if let Some(inequality) = self.as_inequality(formula) {
            let has_one_bound = states.len() == 1 || !self.model.terms[inequality.bound].reads_state;
            if has_one_bound {
                return self.verdict_with_margin(inequality, quantifier, states);
            }
        }
        // Any other formula has no margin. Its value is 0 or 1, and it holds if that is at least 1.
        let truths = self.values(formula, states)?;
        let value = self.combine(quantifier.deciding(), truths);
        Ok(Answer { value, bound: NodeId::ONE, excess: None, flags: flag::BOOLEAN | flag::ABOVE | flag::EQUAL })
    }

    /// `formula` as an inequality, if it is one. The value is the left side, unless only the right side
    /// contains a query or a filter.
    fn as_inequality(&self, formula: TermId) -> Option<Inequality> {
        let terms = &self.model.terms;
        let Kind::Binary(op, left, right) = terms[formula].kind else { return None };
        if !op.is_order() {
            return None;
        }
        if terms[right].reads_property && !terms[left].reads_property {
            Some(Inequality { value: right, op: op.mirrored(), bound: left })
        } else {
            Some(Inequality { value: left, op, bound: right })
        }
    }

    /// Keeps the two sides of an inequality, so that the runtime can give a margin: that of the state
    /// which decides. The bound is the same in all of `states`.
    fn verdict_with_margin(
        &mut self,
        inequality: Inequality,
        quantifier: Quantifier,
        states: &[StateId],
    ) -> Result<Answer> {
        let sides = [inequality.value, inequality.bound];
        let comparisons =
            self.in_each(&sides, states, |symbolic, circuit, state| inequality.compare_in(symbolic, circuit, state))?;
        let values = comparisons.iter().map(|comparison| comparison.value).collect();
        let excesses: Option<Vec<NodeId>> = comparisons.iter().map(|comparison| comparison.excess).collect();

        // Against an upper bound a smaller value is nearer to holding, so the other extreme decides.
        let deciding = if inequality.is_above() { quantifier.deciding() } else { quantifier.dual().deciding() };
        let value = self.combine(deciding, values);
        let excess = excesses.map(|excesses| self.combine(deciding, excesses));
        Ok(Answer { value, bound: comparisons[0].bound, excess, flags: inequality.flags() })
    }
}
