//! Turns an `R` or `T` operator into a query. The reward structure that it names is resolved on its first use.

use super::Scope;
use super::path::{End, has_a_step_bound};
use super::renaming::RenamingId;
use crate::base::error::{Problem, Result};
use crate::base::source::Span;
use crate::model::term::TermId;
use crate::model::{ActionId, Query, RewardItem};
use crate::syntax::ast::{self, Accrual, Expr, ExprId, Modality, Name, Occasion, StepBound, Structure, Type};

/// Where a reward structure comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// The model declares it, at this position among its structures.
    Declared(usize),
    /// It is the structure of the `T` operator, which gives 1 in every state.
    Time,
}

/// A reward structure that a property uses.
pub(super) struct UsedRewards {
    origin: Origin,
    pub items: Vec<RewardItem>,
}

impl<'a> Scope<'a, '_> {
    pub(super) fn reward_query(&mut self, structure: Structure<'a>, accrual: Accrual, span: Span) -> Result<Query> {
        let rewards = self.use_structure(structure, span)?;
        Ok(match accrual {
            Accrual::Reach(path) => Query::ReachReward { rewards, goal: self.goal_of(path)? },
            Accrual::Cumulative(bound) if self.has_rates() => {
                Query::RewardUpToTime { rewards, time: self.time_bound(bound)?.time }
            }
            Accrual::Instant(steps) if self.has_rates() => {
                Query::RewardAtTime { rewards, time: self.time_bound(StepBound { steps, strict: false })?.time }
            }
            Accrual::Cumulative(bound) => {
                Query::CumulativeReward { rewards, steps: self.step_bound(bound, End::Upper)? }
            }
            Accrual::Instant(steps) => {
                let bound = StepBound { steps, strict: false };
                Query::InstantReward { rewards, steps: self.step_bound(bound, End::Upper)? }
            }
            Accrual::Total => Query::TotalReward { rewards },
            Accrual::LongRun => Query::LongRunReward { rewards },
        })
    }

    /// The goal of `F goal`, which is the only path formula that a reward can be over.
    fn goal_of(&mut self, path: ExprId) -> Result<TermId> {
        if let Expr::Temporal(temporal) = self.tree.exprs.get(path)
            && temporal.modality == Modality::Finally
            && !has_a_step_bound(temporal)
        {
            return self.states(temporal.right);
        }
        Err(Problem::unsupported(self.tree.exprs.span(path), "rewards over this path formula are not supported")
            .help("a reward is over `F states` with no bound, `C<=k`, `C`, `I=k` or `S`; LTL is not supported"))
    }

    /// The index of a reward structure among those in use. On its first use it is resolved and added to them.
    fn use_structure(&mut self, structure: Structure<'a>, span: Span) -> Result<usize> {
        let origin = self.origin_of(structure, span)?;
        if let Some(index) = self.rewards.iter().position(|used| used.origin == origin) {
            return Ok(index);
        }
        let items = match origin {
            Origin::Declared(position) => {
                let written = &self.tree.rewards[position].items;
                written.iter().map(|item| self.reward_item(item)).collect::<Result<_>>()?
            }
            Origin::Time => vec![self.one_in_every_state(span)],
        };
        self.rewards.push(UsedRewards { origin, items });
        Ok(self.rewards.len() - 1)
    }

    fn reward_item(&mut self, item: &ast::RewardItem<'a>) -> Result<RewardItem> {
        let action = match item.occasion {
            Occasion::Action(name) => Some(self.action(name)?),
            Occasion::Unlabelled => Some(ActionId::UNLABELLED),
            Occasion::State => None,
        };
        let guard = self.model_term(item.guard, RenamingId::Identity, Type::Bool, "a reward's guard")?;
        let value = self.quantity(item.value, RenamingId::Identity)?;
        Ok(RewardItem { action, guard, value })
    }

    fn one_in_every_state(&mut self, span: Span) -> RewardItem {
        let guard = self.terms.boolean(true, span);
        let value = self.terms.constant(1.0, Type::Int, span);
        RewardItem { action: None, guard, value }
    }

    fn origin_of(&mut self, structure: Structure<'a>, span: Span) -> Result<Origin> {
        match structure {
            Structure::Time => Ok(Origin::Time),
            Structure::Named(name) => self.named_structure(name),
            Structure::First => self.numbered_structure(1.0, span),
            Structure::Numbered(expr) => {
                let number = self.fixed(expr, RenamingId::Identity, Type::Int, "a reward structure's number")?;
                self.numbered_structure(number, span)
            }
        }
    }

    fn named_structure(&self, wanted: Name<'a>) -> Result<Origin> {
        let mut found = None;
        for (position, structure) in self.tree.rewards.iter().enumerate() {
            if let Some(name) = structure.name
                && name.text == wanted.text
            {
                if found.is_some() {
                    return Err(Problem::at(name.span, format!("two reward structures are named \"{}\"", name.text)));
                }
                found = Some(position);
            }
        }
        if let Some(position) = found {
            return Ok(Origin::Declared(position));
        }
        let names = self.tree.rewards.iter().filter_map(|structure| structure.name);
        let problem = Problem::at(wanted.span, format!("there is no reward structure \"{}\"", wanted.text));
        Err(problem.suggest(wanted.text, names.map(|name| name.text)))
    }

    /// The structures are numbered from 1.
    fn numbered_structure(&self, number: f64, span: Span) -> Result<Origin> {
        let count = self.tree.rewards.len();
        if !(1.0..=count as f64).contains(&number) {
            let message = format!("there is no reward structure number {number}: the model has {count}");
            return Err(Problem::at(span, message));
        }
        Ok(Origin::Declared(number as usize - 1))
    }
}
