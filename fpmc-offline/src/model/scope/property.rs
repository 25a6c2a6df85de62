//! The operators of a property in, queries on the chain out. What is no [`Query`] is refused by name.

use super::Scope;
use crate::base::error::{Problem, Result};
use crate::base::limits::Limit;
use crate::base::source::Span;
use crate::model::term::{Kind, TermId};
use crate::model::{ExactAt, Filter, Path, Query, RewardItem, Steps};
use crate::syntax::ast::{
    Accrual, Binary, Expr, ExprId, Fold, Measure, Modality, Operator, StepBound, Structure, Temporal, Type, Unary,
};

pub(super) fn refuse_ltl(span: Span) -> Problem {
    Problem::unsupported(
        span,
        "LTL is not supported: a path formula has one temporal operator, around formulas of states",
    )
}

impl<'a> Scope<'a, '_> {
    pub(super) fn operator(&mut self, operator: &Operator<'a>, span: Span) -> Result<TermId> {
        let query = match operator.measure {
            Measure::Probability(path) => self.probability(path)?,
            Measure::LongRun(states) => {
                Query::LongRunShare { states: self.states(states)?, negated: false, exact_at: ExactAt::default() }
            }
            Measure::Reward(structure, accrual) => {
                let rewards = self.structure(structure, span)?;
                self.reward(rewards, accrual)?
            }
        };
        self.queries.push((query, span));
        let value = self.terms.leaf(Kind::Query(self.queries.len() - 1), Type::Double, span);
        let Some((op, bound)) = operator.threshold else { return Ok(value) };
        let bound = self.term(bound, 0)?;
        self.terms.require(bound, Type::Double)?;
        self.require_stateless(bound, "a threshold")?;
        if let Some(constant) = self.terms.as_constant(bound)
            && !matches!(operator.measure, Measure::Reward(..))
            && !(0.0..=1.0).contains(&constant)
        {
            return Err(Problem::at(self.terms[bound].span, format!("the threshold {constant} is not a probability")));
        }
        self.sharpen(op, value, bound);
        self.terms.binary(op, value, bound, span)
    }

    /// Notes that a probability, or a filter of one, is compared with 0 or 1.
    pub(super) fn sharpen(&mut self, op: Binary, a: TermId, b: TermId) {
        if self.queries.is_empty() || !(op.is_order() || matches!(op, Binary::Equal | Binary::NotEqual)) {
            return;
        }
        for (mut value, bound) in [(a, b), (b, a)] {
            while let Kind::Filter(index) = self.terms[value].kind {
                value = self.filters[index].value;
            }
            if let Kind::Query(index) = self.terms[value].kind
                && let Query::Probability { exact_at, .. } | Query::LongRunShare { exact_at, .. } =
                    &mut self.queries[index].0
            {
                let constant = self.terms.as_constant(bound);
                exact_at.zero |= constant == Some(0.0);
                exact_at.one |= constant == Some(1.0);
            }
        }
    }

    fn states(&mut self, expr: ExprId) -> Result<TermId> {
        self.concrete(expr, 0, Type::Bool, "a formula of states")
    }

    fn probability(&mut self, mut expr: ExprId) -> Result<Query> {
        let (exprs, whole, mut negated) = (&self.tree.exprs, expr, false);
        while let Expr::Unary(Unary::Not, inner) = *exprs.get(expr) {
            (expr, negated) = (inner, !negated);
        }
        let span = exprs.span(expr);
        let Expr::Temporal(temporal) = exprs.get(expr) else {
            // A formula of states holds of a path when it holds of the first state.
            let goal = self.states(whole)?;
            let path = Path::Until { safe: goal, goal, steps: Steps { lower: 0, upper: Some(0) } };
            return Ok(Query::Probability { path, negated: false, exact_at: ExactAt::default() });
        };
        let always = self.terms.constant(1.0, Type::Bool, span);
        let left = temporal.left.map_or(Ok(always), |left| self.states(left))?;
        let right = self.states(temporal.right)?;
        let (not_left, not_right) =
            (self.terms.unary(Unary::Not, left, span)?, self.terms.unary(Unary::Not, right, span)?);
        let (safe, goal, dual) = match temporal.modality {
            Modality::Next if temporal.lower.or(temporal.upper).is_some() => {
                return Err(Problem::unsupported(span, "`X` takes no step bound"));
            }
            Modality::Next => {
                return Ok(Query::Probability { path: Path::Next(right), negated, exact_at: ExactAt::default() });
            }
            Modality::Finally | Modality::Until => (left, right, false),
            Modality::Globally => (always, not_right, true),
            Modality::Release => (not_left, not_right, true),
            // Before a lower bound the goal ends no path, so there `!right` alone would let too many through.
            Modality::WeakUntil => {
                let waiting = self.terms.binary(Binary::And, left, not_right, span)?;
                (waiting, self.terms.binary(Binary::And, not_left, not_right, span)?, true)
            }
        };
        let path = Path::Until { safe, goal, steps: self.steps(temporal, span)? };
        Ok(Query::Probability { path, negated: negated != dual, exact_at: ExactAt::default() })
    }

    fn steps(&mut self, temporal: &Temporal, span: Span) -> Result<Steps> {
        let lower = match temporal.lower {
            // `>=0` bounds nothing, so a CTMC may have it too.
            Some(StepBound { steps, strict: false }) if self.is_zero(steps)? => 0,
            Some(bound) => self.step_bound(bound, 1)?,
            None => 0,
        };
        let upper = temporal.upper.map(|bound| self.step_bound(bound, -1)).transpose()?;
        if upper.is_some_and(|upper| upper < lower) {
            return Err(Problem::at(span, "the range of steps is empty"));
        }
        Ok(Steps { lower, upper })
    }

    fn is_zero(&mut self, expr: ExprId) -> Result<bool> {
        let term = self.term(expr, 0)?;
        Ok(self.terms[term].ty != Type::Bool && self.terms.as_constant(term) == Some(0.0))
    }

    /// The step at a bound. A strict one lies one step `inwards`.
    fn step_bound(&mut self, bound: StepBound, inwards: i8) -> Result<u32> {
        let span = self.tree.exprs.span(bound.steps);
        if self.tree.continuous {
            return Err(Problem::unsupported(span, "time-bounded CTMC properties are not supported")
                .note("their values are not closed formulae of the parameters"));
        }
        let written = self.fixed(bound.steps, 0, Type::Double, "a step bound")?;
        let steps = written + if bound.strict { f64::from(inwards) } else { 0.0 };
        if written.fract() != 0.0 || written < 0.0 {
            return Err(Problem::at(span, format!("a step bound is a whole number from 0 up, not {written}")));
        }
        if steps < 0.0 {
            return Err(Problem::at(span, "the range of steps is empty"));
        }
        self.limits.check(Limit::Steps, steps as usize, "steps").map_err(|problem| problem.or_at(Some(span)))?;
        Ok(steps as u32)
    }

    fn reward(&mut self, rewards: usize, accrual: Accrual) -> Result<Query> {
        Ok(match accrual {
            Accrual::Total => Query::TotalReward { rewards },
            Accrual::LongRun => Query::LongRunReward { rewards },
            Accrual::Cumulative(bound) => Query::CumulativeReward { rewards, steps: self.step_bound(bound, -1)? },
            Accrual::Instant(steps) => {
                Query::InstantReward { rewards, steps: self.step_bound(StepBound { steps, strict: false }, 0)? }
            }
            Accrual::Reach(path) => {
                match self.tree.exprs.get(path) {
                    Expr::Temporal(temporal)
                        if temporal.modality == Modality::Finally && temporal.lower.or(temporal.upper).is_none() =>
                    {
                        Query::ReachReward { rewards, goal: self.states(temporal.right)? }
                    }
                    _ => {
                        return Err(Problem::unsupported(self.tree.exprs.span(path), "rewards over this path formula are not supported")
                        .help("a reward is over `F states` with no bound, `C<=k`, `C`, `I=k` or `S`; LTL is not supported"));
                    }
                }
            }
        })
    }

    /// The index of a reward structure among those in use.
    fn structure(&mut self, structure: Structure<'a>, span: Span) -> Result<usize> {
        let position = self.structure_position(structure, span)?;
        if let Some(index) = self.rewards.iter().position(|(known, _)| *known == position) {
            return Ok(index);
        }
        let mut items = Vec::new();
        for item in position.map_or(&[][..], |position| &self.tree.rewards[position].items) {
            let action = match item.action {
                Some(Some(name)) => Some(self.action(name)?),
                unlabelled => unlabelled.map(|_| 0),
            };
            let guard = self.model_term(item.guard, 0, Type::Bool, "a reward's guard")?;
            items.push(RewardItem { action, guard, value: self.quantity(item.value, 0)? });
        }
        if position.is_none() {
            let (guard, value) =
                (self.terms.constant(1.0, Type::Bool, span), self.terms.constant(1.0, Type::Int, span));
            items.push(RewardItem { action: None, guard, value });
        }
        self.rewards.push((position, items));
        Ok(self.rewards.len() - 1)
    }

    fn structure_position(&mut self, structure: Structure<'a>, span: Span) -> Result<Option<usize>> {
        let declared = &self.tree.rewards;
        let number = match structure {
            Structure::Time => return Ok(None),
            Structure::First => 1.0,
            Structure::Numbered(number) => self.fixed(number, 0, Type::Int, "a reward structure's number")?,
            Structure::Named(name) => {
                let names = declared.iter().enumerate().filter_map(|(position, it)| Some((position, it.name?)));
                let mut matching = names.clone().filter(|(_, declared)| declared.text == name.text);
                return match (matching.next(), matching.next()) {
                    (Some((position, _)), None) => Ok(Some(position)),
                    (_, Some((_, twice))) => {
                        Err(Problem::at(twice.span, format!("two reward structures are named \"{}\"", name.text)))
                    }
                    _ => Err(Problem::at(name.span, format!("there is no reward structure \"{}\"", name.text))
                        .suggest(name.text, names.map(|(_, name)| name.text))),
                };
            }
        };
        if !(1.0..=declared.len() as f64).contains(&number) {
            let message = format!("there is no reward structure number {number}: the model has {}", declared.len());
            return Err(Problem::at(span, message));
        }
        Ok(Some(number as usize - 1))
    }

    pub(super) fn filter(&mut self, fold: Fold, value: ExprId, states: Option<ExprId>, span: Span) -> Result<TermId> {
        let value = self.term(value, 0)?;
        let ty = match fold {
            Fold::ForAll | Fold::Exists => self.terms.require(value, Type::Bool).map(|_| Type::Bool)?,
            Fold::Count => self.terms.require(value, Type::Bool).map(|_| Type::Int)?,
            Fold::State | Fold::First => self.terms[value].ty,
            Fold::Min | Fold::Max | Fold::Sum => {
                self.terms.require(value, Type::Double).map(|_| self.terms[value].ty)?
            }
            Fold::Average => self.terms.require(value, Type::Double).map(|_| Type::Double)?,
        };
        let states = match states {
            Some(states) => self.states(states)?,
            None => self.terms.constant(1.0, Type::Bool, span),
        };
        self.filters.push(Filter { fold, value, states });
        Ok(self.terms.leaf(Kind::Filter(self.filters.len() - 1), ty, span))
    }
}
