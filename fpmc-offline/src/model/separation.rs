//! Splits the time-bounded queries of a CTMC over its independent groups of modules.
//!
//! Independent groups run side by side, so a query needs only those that it reads. A reward that is a sum over groups
//! is the sum of their rewards. The chance that something holds of each of several groups is the product of their
//! chances. Each piece is then asked of a *part*: the model with only some of its groups, whose chain is far smaller.

use std::collections::BTreeMap;

use super::groups::{GroupSet, Groups};
use super::term::{Kind, TermId, Terms};
use super::{ExactAt, Model, Path, Query, RewardItem, Times};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::syntax::ast::{Binary, Unary};

/// A sum or a conjunction is split into at most this many terms.
const MAX_TERMS: usize = 1024;

/// How the values of a query's pieces make its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Combination {
    /// The reward is their sum.
    Sum,
    /// The path formula holds if all of theirs do.
    All,
    /// The path formula holds if any of theirs does.
    Any,
}

/// A query of a part.
#[derive(Clone, Copy)]
pub(crate) struct Piece {
    /// Indexes [`Separation::parts`].
    pub part: usize,
    /// Indexes that part's queries. A probability is not negated there.
    pub query: usize,
}

pub(crate) struct Split {
    pub combination: Combination,
    pub pieces: Vec<Piece>,
}

pub(crate) struct Separation<'a> {
    pub parts: Vec<Model<'a>>,
    /// The queries that are split, by their index in the model.
    pub splits: BTreeMap<usize, Split>,
    /// Whether every query is split. The parts then cover all commands, and the whole chain is not needed.
    pub is_complete: bool,
}

impl<'a> Separation<'a> {
    /// `None` if no query can be split. A part has one initial state and no other, so a model that has an `init`
    /// block, a filter or a built-in label stays whole.
    pub fn of(model: &Model<'a>) -> Result<Option<Self>> {
        let has_a_time_bound = model.queries.iter().any(|(query, _)| query.has_a_time_bound());
        if !has_a_time_bound || model.init.is_some() || !model.filters.is_empty() || model.terms.has_built_in_labels() {
            return Ok(None);
        }
        let groups = Groups::of(model);
        let mut splitter = Splitter { model, terms: model.terms.clone(), groups, drafts: Vec::new() };
        let mut splits = BTreeMap::new();
        for (index, &(query, span)) in model.queries.iter().enumerate() {
            if let Some(split) = splitter.split(query, span)? {
                splits.insert(index, split);
            }
        }
        if splits.is_empty() {
            return Ok(None);
        }
        let is_complete = splits.len() == model.queries.len();
        if is_complete {
            splitter.cover_all_groups();
        }
        Ok(Some(Self { parts: splitter.into_parts(), splits, is_complete }))
    }
}

impl Query {
    fn has_a_time_bound(self) -> bool {
        let is_timed_until = matches!(self, Self::Probability { path: Path::TimedUntil { .. }, .. });
        is_timed_until || matches!(self, Self::RewardUpToTime { .. } | Self::RewardAtTime { .. })
    }
}

/// A part that is being put together.
struct Draft {
    groups: GroupSet,
    rewards: Vec<Vec<RewardItem>>,
    queries: Vec<(Query, Span)>,
}

struct Splitter<'s, 'a> {
    model: &'s Model<'a>,
    /// The model's terms, and those of the pieces.
    terms: Terms,
    groups: Groups,
    drafts: Vec<Draft>,
}

impl<'a> Splitter<'_, 'a> {
    fn split(&mut self, query: Query, span: Span) -> Result<Option<Split>> {
        match query {
            Query::RewardUpToTime { rewards, time } => {
                self.split_reward(rewards, span, |rewards| Query::RewardUpToTime { rewards, time })
            }
            Query::RewardAtTime { rewards, time } => {
                self.split_reward(rewards, span, |rewards| Query::RewardAtTime { rewards, time })
            }
            Query::Probability { path: Path::TimedUntil { safe, goal, times }, .. } => {
                self.split_until(safe, goal, times, span)
            }
            _ => Ok(None),
        }
    }

    /// `query` makes the query for a part's own reward structure.
    fn split_reward(&mut self, rewards: usize, span: Span, query: impl Fn(usize) -> Query) -> Result<Option<Split>> {
        let mut structures: BTreeMap<GroupSet, Vec<RewardItem>> = BTreeMap::new();
        for item in &self.model.rewards[rewards] {
            for value in self.summands(item.value)? {
                // Another group's reward may make up for it.
                if self.has_a_minus_sign(value) {
                    return Ok(None);
                }
                let mut read = self.groups.read_by(&self.terms, item.guard);
                read.extend(self.groups.read_by(&self.terms, value));
                let takers = item.action.map(|action| self.groups.taking(action).clone()).unwrap_or_default();
                // An item that reads no state is earned by each group that takes its action, whatever the others do.
                let sets = if read.is_empty() && item.action.is_some() {
                    takers.into_iter().map(|group| GroupSet::from([group])).collect()
                } else {
                    vec![&read | &takers]
                };
                for set in sets {
                    structures.entry(set).or_default().push(RewardItem { value, ..*item });
                }
            }
        }
        if structures.is_empty() || structures.keys().any(|set| set.len() == self.groups.count) {
            return Ok(None);
        }
        let mut pieces = Vec::new();
        for (set, items) in structures {
            let part = self.part_with(set);
            let rewards = &mut self.drafts[part].rewards;
            rewards.push(items);
            let query = query(rewards.len() - 1);
            pieces.push(self.ask(part, query, span));
        }
        Ok(Some(Split { combination: Combination::Sum, pieces }))
    }

    fn has_a_minus_sign(&self, term: TermId) -> bool {
        match self.terms[term].kind {
            Kind::Unary(Unary::Negate, _) => true,
            Kind::Binary(Binary::Mul | Binary::Div, a, b) => self.has_a_minus_sign(a) || self.has_a_minus_sign(b),
            _ => self.terms.as_constant(term).is_some_and(|value| value < 0.0),
        }
    }

    /// Terms whose sum is `term`, each of which reads as few groups as its form allows.
    fn summands(&mut self, term: TermId) -> Result<Vec<TermId>> {
        let Kind::Binary(op, a, b) = self.terms[term].kind else { return Ok(vec![term]) };
        if self.groups.read_by(&self.terms, term).len() < 2 {
            return Ok(vec![term]);
        }
        let span = self.terms[term].span;
        let mut summands = Vec::new();
        match op {
            Binary::Add => summands = [self.summands(a)?, self.summands(b)?].concat(),
            Binary::Mul | Binary::Div if !self.terms[b].reads_state => {
                for summand in self.summands(a)? {
                    summands.push(self.terms.binary(op, summand, b, span)?);
                }
            }
            Binary::Mul if !self.terms[a].reads_state => {
                for summand in self.summands(b)? {
                    summands.push(self.terms.binary(op, a, summand, span)?);
                }
            }
            _ => {}
        }
        Ok(if (1..=MAX_TERMS).contains(&summands.len()) { summands } else { vec![term] })
    }

    fn split_until(&mut self, safe: TermId, goal: TermId, times: Times, span: Span) -> Result<Option<Split>> {
        let is_one_instant = match times {
            Times { lower: Some(lower), upper: Some(upper), .. } => self.terms.are_alike(lower.time, upper.time),
            _ => false,
        };
        let mut combination = Combination::Any;
        let mut goals = vec![Cluster { groups: self.groups.read_by(&self.terms, goal), formula: goal }];
        if self.terms.as_constant(safe) == Some(1.0) {
            goals = self.clusters(goal, Binary::Or)?;
            // Each operand of a conjunction may hold at a time of its own, unless there is only one time.
            if goals.len() == 1 && is_one_instant {
                combination = Combination::All;
                goals = self.clusters(goal, Binary::And)?;
            }
        } else {
            goals[0].groups.extend(self.groups.read_by(&self.terms, safe));
        }
        if goals.iter().any(|cluster| cluster.groups.len() == self.groups.count) {
            return Ok(None);
        }
        let mut pieces = Vec::new();
        for Cluster { groups, formula } in goals {
            let path = Path::TimedUntil { safe, goal: formula, times };
            let part = self.part_with(groups);
            pieces.push(self.ask(
                part,
                Query::Probability { path, negated: false, exact_at: ExactAt::default() },
                span,
            ));
        }
        Ok(Some(Split { combination, pieces }))
    }

    /// Formulas that read no group in common, and that give `formula` when joined by `connective`.
    fn clusters(&mut self, formula: TermId, connective: Binary) -> Result<Vec<Cluster>> {
        let mut operands = Vec::new();
        self.add_operands(formula, false, connective, &mut operands)?;
        let mut clusters: Vec<Cluster> = Vec::new();
        for operand in operands {
            let mut groups = self.groups.read_by(&self.terms, operand);
            let mut formula = operand;
            let overlapping: Vec<Cluster> =
                clusters.extract_if(.., |other| !other.groups.is_disjoint(&groups)).collect();
            for other in overlapping {
                groups.extend(other.groups);
                formula = self.terms.binary(connective, other.formula, formula, self.terms[operand].span)?;
            }
            clusters.push(Cluster { groups, formula });
        }
        Ok(clusters)
    }

    /// Adds the operands of `connective` in `formula`, or in its negation, by De Morgan's laws.
    fn add_operands(
        &mut self,
        formula: TermId,
        is_negated: bool,
        connective: Binary,
        operands: &mut Vec<TermId>,
    ) -> Result<()> {
        let dual = if connective == Binary::And { Binary::Or } else { Binary::And };
        let written = if is_negated { dual } else { connective };
        match self.terms[formula].kind {
            Kind::Unary(Unary::Not, operand) => self.add_operands(operand, !is_negated, connective, operands)?,
            Kind::Binary(op, a, b) if op == written && operands.len() < MAX_TERMS => {
                self.add_operands(a, is_negated, connective, operands)?;
                self.add_operands(b, is_negated, connective, operands)?;
            }
            _ if is_negated => operands.push(self.terms.unary(Unary::Not, formula, self.terms[formula].span)?),
            _ => operands.push(formula),
        }
        Ok(())
    }

    /// The number of the part that has just these groups.
    fn part_with(&mut self, groups: GroupSet) -> usize {
        self.drafts.iter().position(|draft| draft.groups == groups).unwrap_or_else(|| {
            self.drafts.push(Draft { groups, rewards: Vec::new(), queries: Vec::new() });
            self.drafts.len() - 1
        })
    }

    fn ask(&mut self, part: usize, query: Query, span: Span) -> Piece {
        let queries = &mut self.drafts[part].queries;
        queries.push((query, span));
        Piece { part, query: queries.len() - 1 }
    }

    /// Adds a part for each group that no query reads. Its commands still decide whether a point is valid.
    fn cover_all_groups(&mut self) {
        for group in 0..self.groups.count {
            if !self.drafts.iter().any(|draft| draft.groups.contains(&group)) {
                self.part_with(GroupSet::from([group]));
            }
        }
    }

    fn into_parts(self) -> Vec<Model<'a>> {
        let mut parts = Vec::new();
        for Draft { groups, rewards, queries } in self.drafts {
            let commands = self.model.commands.iter().zip(&self.groups.of_command);
            let commands = commands.filter(|(_, group)| groups.contains(group)).map(|(command, _)| command.clone());
            parts.push(Model {
                model_type: self.model.model_type,
                terms: self.terms.clone(),
                variables: self.model.variables.clone(),
                commands: commands.collect(),
                actions: self.model.actions,
                init: None,
                rewards,
                queries,
                filters: Vec::new(),
                properties: Vec::new(),
            });
        }
        parts
    }
}

/// A formula, and the groups that it reads.
struct Cluster {
    groups: GroupSet,
    formula: TermId,
}
