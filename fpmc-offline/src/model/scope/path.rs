//! Turns the path formula of a `P` operator into a query for a next (`X`) or an until (`U`), perhaps negated.
//!
//! `G`, `R` and `W` hold on exactly the paths where some until fails, so each becomes that until, negated.

use super::Scope;
use super::renaming::RenamingId;
use crate::base::error::{Problem, Result};
use crate::base::limits::Limit;
use crate::base::source::Span;
use crate::model::term::TermId;
use crate::model::{ExactAt, Path, Query, Steps, TimeBound, Times};
use crate::syntax::ast::{Binary, Expr, ExprId, Modality, ModelType, StepBound, Temporal, Type, Unary};

/// The end of a range of steps that a bound is at.
#[derive(Clone, Copy)]
pub(super) enum End {
    Lower,
    Upper,
}

impl Scope<'_, '_> {
    pub(super) fn probability_query(&mut self, formula: ExprId) -> Result<Query> {
        let exprs = &self.tree.exprs;
        let exact_at = ExactAt::default();
        let mut inner = formula;
        let mut negated = false;
        while let Expr::Unary(Unary::Not, operand) = *exprs.get(inner) {
            inner = operand;
            negated = !negated;
        }
        let Expr::Temporal(temporal) = exprs.get(inner) else {
            // With no temporal operator, the formula is asked of the path's first state. That is an until of 0 steps.
            let goal = self.states(formula)?;
            let path = Path::Until { safe: goal, goal, steps: Steps { lower: 0, upper: Some(0) } };
            return Ok(Query::Probability { path, negated: false, exact_at });
        };
        let path = self.path(temporal, exprs.span(inner))?;
        if matches!(temporal.modality, Modality::Globally | Modality::Release | Modality::WeakUntil) {
            negated = !negated;
        }
        Ok(Query::Probability { path, negated, exact_at })
    }

    /// The paths that satisfy `temporal`, or for `G`, `R` and `W` those that do not.
    fn path(&mut self, temporal: &Temporal, span: Span) -> Result<Path> {
        let always = self.terms.boolean(true, span);
        let left = match temporal.left {
            Some(left) => self.states(left)?,
            None => always,
        };
        let right = self.states(temporal.right)?;
        let not_left = self.terms.unary(Unary::Not, left, span)?;
        let not_right = self.terms.unary(Unary::Not, right, span)?;
        match temporal.modality {
            Modality::Next if has_a_step_bound(temporal) => {
                Err(Problem::unsupported(span, "`X` takes no step bound or time bound"))
            }
            Modality::Next => Ok(Path::Next(right)),
            Modality::Finally | Modality::Until => self.until(left, right, temporal, span),
            Modality::Globally => self.until(always, not_right, temporal, span),
            Modality::Release => self.until(not_left, not_right, temporal, span),
            Modality::WeakUntil => {
                // `a W b` fails where `(a & !b) U (!a & !b)` holds. With no lower bound on the steps, `!b` would do
                // as the left side, since the first state without `a` is then a goal and ends the path. But before
                // a lower bound no goal ends a path, so `a` has to be required too.
                let waiting = self.terms.binary(Binary::And, left, not_right, span)?;
                let broken = self.terms.binary(Binary::And, not_left, not_right, span)?;
                self.until(waiting, broken, temporal, span)
            }
        }
    }

    /// `safe U goal`, with the step bounds of `temporal`.
    fn until(&mut self, safe: TermId, goal: TermId, temporal: &Temporal, span: Span) -> Result<Path> {
        if self.has_rates() {
            return self.timed_until(safe, goal, temporal);
        }
        let lower = match temporal.lower {
            Some(bound) => self.step_bound(bound, End::Lower)?,
            None => 0,
        };
        let upper = match temporal.upper {
            Some(bound) => Some(self.step_bound(bound, End::Upper)?),
            None => None,
        };
        if upper.is_some_and(|upper| upper < lower) {
            return Err(Problem::at(span, "the range of steps is empty"));
        }
        Ok(Path::Until { safe, goal, steps: Steps { lower, upper } })
    }

    /// `safe U goal` in a CTMC, with the time bounds of `temporal`.
    fn timed_until(&mut self, safe: TermId, goal: TermId, temporal: &Temporal) -> Result<Path> {
        let mut lower = temporal.lower.map(|bound| self.time_bound(bound)).transpose()?;
        let upper = temporal.upper.map(|bound| self.time_bound(bound)).transpose()?;
        // `>=0` bounds nothing.
        if lower.is_some_and(|bound| !bound.is_strict && self.terms.as_constant(bound.time) == Some(0.0)) {
            lower = None;
        }
        if lower.is_none() && upper.is_none() {
            return Ok(Path::Until { safe, goal, steps: Steps { lower: 0, upper: None } });
        }
        let mut length = None;
        if let (Some(start), Some(end)) = (lower, upper)
            && [start, end].iter().all(|bound| self.terms.as_constant(bound.time).is_some())
        {
            length = Some(self.terms.binary(Binary::Sub, end.time, start.time, self.terms[end.time].span)?);
        }
        Ok(Path::TimedUntil { safe, goal, times: Times { lower, upper, length } })
    }

    pub(super) fn has_rates(&self) -> bool {
        self.tree.model_type == ModelType::Ctmc
    }

    pub(super) fn time_bound(&mut self, bound: StepBound) -> Result<TimeBound> {
        let time = self.typed(bound.steps, RenamingId::Identity, Type::Double)?;
        if self.terms[time].reads_property {
            return Err(Problem::unsupported(self.terms[time].span, "a time bound cannot depend on a property"));
        }
        self.require_stateless(time, "a time bound")?;
        Ok(TimeBound { time, is_strict: bound.strict })
    }

    /// The first step that a lower bound allows, or the last that an upper bound does.
    pub(super) fn step_bound(&mut self, bound: StepBound, end: End) -> Result<u32> {
        let span = self.tree.exprs.span(bound.steps);
        let written = self.fixed(bound.steps, RenamingId::Identity, Type::Double, "a step bound")?;
        if written.fract() != 0.0 || written < 0.0 {
            return Err(Problem::at(span, format!("a step bound is a whole number from 0 up, not {written}")));
        }
        let steps = match end {
            End::Lower if bound.strict => written + 1.0,
            End::Upper if bound.strict => written - 1.0,
            _ => written,
        };
        if steps < 0.0 {
            return Err(Problem::at(span, "the range of steps is empty"));
        }
        self.limits.check(Limit::Steps, steps as usize, "steps").map_err(|problem| problem.or_at(Some(span)))?;
        Ok(steps as u32)
    }
}

pub(super) fn has_a_step_bound(temporal: &Temporal) -> bool {
    temporal.lower.is_some() || temporal.upper.is_some()
}
