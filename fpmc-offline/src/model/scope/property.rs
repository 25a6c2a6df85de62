//! Turns the operators and the filters of a property into terms that stand for queries on the chain.
//! An operator that no [`Query`] can express is refused, with a message that names it.

use super::Scope;
use super::renaming::RenamingId;
use crate::base::error::{Problem, Result};
use crate::base::source::Span;
use crate::model::term::{Kind, TermId};
use crate::model::{ExactAt, Filter, Query};
use crate::syntax::ast::{Binary, ExprId, Fold, Measure, Operator, Type};

impl<'a> Scope<'a, '_> {
    /// The term for `P`, `S`, `R` or `T`: a query, compared with its threshold if it has one.
    pub(super) fn operator(&mut self, operator: &Operator<'a>, span: Span) -> Result<TermId> {
        let query = match operator.measure {
            Measure::Probability(path) => self.probability_query(path)?,
            Measure::LongRun(states) => {
                Query::LongRunShare { states: self.states(states)?, negated: false, exact_at: ExactAt::default() }
            }
            Measure::Reward(structure, accrual) => self.reward_query(structure, accrual, span)?,
        };
        let value = self.terms.leaf(Kind::Query(self.queries.len()), Type::Double, span);
        self.queries.push((query, span));

        let Some((op, threshold)) = operator.threshold else { return Ok(value) };
        let threshold = self.threshold(threshold, query)?;
        self.note_comparison(op, value, threshold);
        self.terms.binary(op, value, threshold, span)
    }

    /// The term that `query` is compared with.
    fn threshold(&mut self, expr: ExprId, query: Query) -> Result<TermId> {
        let threshold = self.typed(expr, RenamingId::Identity, Type::Double)?;
        self.require_stateless(threshold, "a threshold")?;
        if query.is_probability()
            && let Some(constant) = self.terms.as_constant(threshold)
            && !(0.0..=1.0).contains(&constant)
        {
            let message = format!("the threshold {constant} is not a probability");
            return Err(Problem::at(self.terms[threshold].span, message));
        }
        Ok(threshold)
    }

    /// If `a op b` compares a probability, or a filter of one, with 0 or 1, records that in its [`ExactAt`].
    pub(super) fn note_comparison(&mut self, op: Binary, a: TermId, b: TermId) {
        let is_a_comparison = op.is_order() || matches!(op, Binary::Equal | Binary::NotEqual);
        if is_a_comparison && !self.queries.is_empty() {
            self.note_bound(a, b);
            self.note_bound(b, a);
        }
    }

    /// As [`Self::note_comparison`], for one order of the operands: `value` as the probability, `bound` as the 0 or 1.
    fn note_bound(&mut self, mut value: TermId, bound: TermId) {
        while let Kind::Filter(index) = self.terms[value].kind {
            value = self.filters[index].value;
        }
        let Kind::Query(index) = self.terms[value].kind else { return };
        let (query, _) = &mut self.queries[index];
        let (Query::Probability { exact_at, .. } | Query::LongRunShare { exact_at, .. }) = query else { return };
        match self.terms.as_constant(bound) {
            Some(0.0) => exact_at.zero = true,
            Some(1.0) => exact_at.one = true,
            _ => {}
        }
    }

    /// A formula that picks out a set of states.
    pub(super) fn states(&mut self, expr: ExprId) -> Result<TermId> {
        self.concrete(expr, RenamingId::Identity, Type::Bool, "a formula of states")
    }

    /// The term for `filter(fold, value, states)`. Without `states`, it ranges over all of them.
    pub(super) fn filter(&mut self, fold: Fold, value: ExprId, states: Option<ExprId>, span: Span) -> Result<TermId> {
        let value = self.term(value, RenamingId::Identity)?;
        let ty = self.type_of_filter(fold, value)?;
        let states = match states {
            Some(states) => self.states(states)?,
            None => self.terms.boolean(true, span),
        };
        let index = self.filters.len();
        self.filters.push(Filter { fold, value, states });
        Ok(self.terms.leaf(Kind::Filter(index), ty, span))
    }

    /// Checks the type of `value`, and gives that of the result.
    fn type_of_filter(&self, fold: Fold, value: TermId) -> Result<Type> {
        match fold {
            Fold::ForAll | Fold::Exists | Fold::Count => self.terms.require(value, Type::Bool)?,
            Fold::Min | Fold::Max | Fold::Sum | Fold::Average => self.terms.require(value, Type::Double)?,
            Fold::State | Fold::First => {}
        }
        Ok(match fold {
            Fold::ForAll | Fold::Exists => Type::Bool,
            Fold::Count => Type::Int,
            Fold::Average => Type::Double,
            Fold::Min | Fold::Max | Fold::Sum | Fold::State | Fold::First => self.terms[value].ty,
        })
    }
}
