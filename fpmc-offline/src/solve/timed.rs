//! The time-bounded queries of a CTMC, which the kernel `Transient` answers at run time.

use fpmc_runtime::Rule;
use fpmc_runtime::format::matrix::Header;
use fpmc_runtime::format::{Check, Op};
use fpmc_runtime::internal::{Extended, Number};

use super::layout::Layout;
use super::path::column_of;
use super::systems::push_edges;
use super::{Side, Solver};
use crate::base::error::{Problem, Result};
use crate::base::source::Span;
use crate::chain::StateId;
use crate::circuit::NodeId;
use crate::kernel::Draft;
use crate::model::term::TermId;
use crate::model::{Query, Times};
use crate::system::{Entry, System, Target, row};

/// In a chain of up to this many states, the rewards with the same time bound share a call, and so its squaring. A
/// larger chain gains more from being reduced for each reward by itself.
const SMALL_CHAIN: usize = 64;

/// A reward structure, and when it is read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TimedReward {
    /// The state's own reward at the end.
    AtTheEnd(usize),
    /// All that is earned until then.
    Accumulated(usize),
}

/// What a kernel is asked of a system, whose columns are [`Target::numbered`] from 0.
struct Question {
    time: NodeId,
    /// The number of columns that are read at the end.
    finals: usize,
    /// The number of further columns, which are averaged over the time.
    averages: usize,
    /// The end at which a path is worth 1. At the other it is worth 0.
    winning_end: Target,
}

impl Solver<'_, '_> {
    /// The node of a time bound. A point at which that is negative or not finite is invalid.
    fn time(&mut self, term: TermId) -> Result<NodeId> {
        let time = self.values(term, &[StateId(0)])?[0];
        self.require_time(time, self.model.terms[term].span, "a time bound is finite and not negative")?;
        Ok(time)
    }

    fn require_time(&mut self, time: NodeId, span: Span, complaint: &str) -> Result<()> {
        match self.context.circuit.as_number(time) {
            Some(number) if number.is_bounded() && number >= Extended::default() => {}
            Some(_) => return Err(Problem::at(span, complaint).breaks(Rule::Time)),
            None => self.context.conditions.require(time, Check::NonNegative, Rule::Time, 0),
        }
        Ok(())
    }

    /// One side of `safe U goal` within `times`, from each of `states`.
    pub(super) fn timed_until(
        &mut self,
        safe: TermId,
        goal: TermId,
        times: Times,
        side: Side,
        states: &[StateId],
    ) -> Result<Vec<NodeId>> {
        let start = times.lower.map(|lower| self.time(lower.time)).transpose()?.unwrap_or(NodeId::ZERO);
        let mut duration = None;
        if let Some(upper) = times.upper {
            let end = self.time(upper.time)?;
            let length = match times.length {
                Some(length) => self.values(length, &[StateId(0)])?[0],
                None if start == NodeId::ZERO => end,
                None => self.context.circuit.apply(Op::Sub, &[end, start]),
            };
            self.require_time(length, self.model.terms[upper.time].span, "the interval of time ends before it starts")?;
            duration = Some(length);
        }
        let failed = NodeId::from_bool(side == Side::Opposite);
        let Some(lower) = times.lower else {
            let mut values = self.until_within(safe, goal, duration, side, states)?;
            // No time is below 0, so with `<0` even a path that starts in the goal fails.
            if let (Some(upper), Some(duration)) = (times.upper, duration)
                && upper.is_strict
            {
                for value in &mut values {
                    *value = self.select_if_constant(duration, *value, failed);
                }
            }
            return Ok(values);
        };

        // Until the start a path only has to stay safe. It is then worth the plain until from the state that it is in.
        let chain = self.chain;
        let is_safe = chain.satisfying(self.model, safe)?;
        let arrivals = self.within_steps(states, &is_safe, u32::MAX);
        let mut on_arrival = vec![NodeId::ZERO; chain.len()];
        for (state, value) in arrivals.iter().zip(self.until_within(safe, goal, duration, side, &arrivals)?) {
            on_arrival[state.index()] = value;
        }
        let target_of = |state: StateId| if is_safe[state.index()] { state.into() } else { Target::LOST };
        let system = self.timed_system(target_of, &[&|state| on_arrival[state.index()]], states);
        let mut values = self.probabilities_after(system, start, side)?;
        // At a start of 0 a path need not be safe at all, if it is in the goal already.
        for (value, state) in values.iter_mut().zip(states) {
            if !is_safe[state.index()] && !lower.is_strict {
                *value = self.context.circuit.apply(Op::Select, &[start, failed, on_arrival[state.index()]]);
            }
        }
        Ok(values)
    }

    /// `value` where `time` is above 0, and `otherwise` elsewhere. A value that is no constant has the latter at a time
    /// of 0 by itself, and is left as it is so that it keeps its slope there.
    fn select_if_constant(&mut self, time: NodeId, value: NodeId, otherwise: NodeId) -> NodeId {
        let circuit = &mut self.context.circuit;
        if circuit.as_constant(value).is_some() { circuit.apply(Op::Select, &[time, value, otherwise]) } else { value }
    }

    /// One side of `safe U goal`, within `duration` if that is given.
    fn until_within(
        &mut self,
        safe: TermId,
        goal: TermId,
        duration: Option<NodeId>,
        side: Side,
        states: &[StateId],
    ) -> Result<Vec<NodeId>> {
        let Some(duration) = duration else { return self.until(safe, goal, None, side, states) };
        let fates = self.fates(Some(safe), goal)?;
        // A path that is still under way when the time is up has failed.
        let unfinished = NodeId::from_bool(side == Side::Opposite);
        let system = self.timed_system(|state| fates.of(state), &[&|_| unfinished], states);
        self.probabilities_after(system, duration, side)
    }

    /// The expected value of the system's one column after `time`, where the end that `side` stands for is worth 1.
    fn probabilities_after(&mut self, system: System, time: NodeId, side: Side) -> Result<Vec<NodeId>> {
        let question = Question { time, finals: 1, averages: 0, winning_end: column_of(side) };
        Ok(self.after_time(system, &question)?.swap_remove(0))
    }

    /// `R [ I=time ]` or `R [ C<=time ]`, from each of `states`.
    pub(super) fn timed_reward(
        &mut self,
        reward: TimedReward,
        time: TermId,
        states: &[StateId],
    ) -> Result<Vec<NodeId>> {
        let chain = self.chain;
        let time = self.time(time)?;
        let rewards = self.rewards_beside(reward, time)?;
        let amount = |reward: TimedReward, state: StateId| match reward {
            TimedReward::AtTheEnd(structure) => chain.rewards[structure].state[state.index()],
            TimedReward::Accumulated(structure) => chain.rewards[structure].total[state.index()],
        };
        let earns = |state| rewards.iter().any(|&reward| amount(reward, state) != NodeId::ZERO);
        let can_earn = self.reaching(chain.states().map(earns).collect());
        let target_of = |state: StateId| if can_earn[state.index()] { state.into() } else { Target::LOST };
        let columns: Vec<_> = rewards.iter().map(|&reward| move |state| amount(reward, state)).collect();
        let columns: Vec<_> = columns.iter().map(|column| column as &dyn Fn(StateId) -> NodeId).collect();
        let system = self.timed_system(target_of, &columns, states);

        let finals = rewards.iter().filter(|reward| matches!(reward, TimedReward::AtTheEnd(_))).count();
        let question = Question { time, finals, averages: rewards.len() - finals, winning_end: Target::GOAL };
        let column = rewards.partition_point(|&other| other < reward);
        let mut values = self.after_time(system, &question)?.swap_remove(column);
        if column >= finals {
            for value in &mut values {
                *value = self.context.circuit.mul(*value, time);
            }
        }
        Ok(values)
    }

    /// The rewards that share a call with `reward`, sorted. It is one of them.
    fn rewards_beside(&mut self, reward: TimedReward, time: NodeId) -> Result<Vec<TimedReward>> {
        let mut rewards = vec![reward];
        if self.chain.len() > SMALL_CHAIN {
            return Ok(rewards);
        }
        for &(query, _) in &self.model.queries {
            let (other, term) = match query {
                Query::RewardAtTime { rewards, time } => (TimedReward::AtTheEnd(rewards), time),
                Query::RewardUpToTime { rewards, time } => (TimedReward::Accumulated(rewards), time),
                _ => continue,
            };
            if self.values(term, &[StateId(0)])? == [time] {
                rewards.push(other);
            }
        }
        rewards.sort_unstable();
        rewards.dedup();
        Ok(rewards)
    }

    /// As [`Self::system`], with the rates as they are, and with numbered `columns`.
    pub(super) fn timed_system(
        &mut self,
        target_of: impl Fn(StateId) -> Target,
        columns: &[&dyn Fn(StateId) -> NodeId],
        states: &[StateId],
    ) -> System {
        let chain = self.chain;
        let wanted = states.iter().map(|&state| target_of(state)).collect();
        System::new(&mut self.context.circuit, chain.len(), wanted, |state, row| {
            push_edges(chain, state, &target_of, row);
            for (number, weight_of) in columns.iter().enumerate() {
                row.push(Entry::new(Target::numbered(number), weight_of(state)));
            }
        })
    }

    /// For each column, its result at each wanted state of `system`.
    fn after_time(&mut self, system: System, question: &Question) -> Result<Vec<Vec<NodeId>>> {
        let columns = 0..question.finals + question.averages;
        let of_end = |end: Target| NodeId::from_bool(end == question.winning_end);
        let at_the_start = |system: &System, target: Target, column: usize| {
            if target.is_state() { row::weight(system.row(target), Target::numbered(column)) } else { of_end(target) }
        };
        let system = system.lumped_in_time(&mut self.context.circuit);
        let leaves = |state| row::exits(system.row(state)).any(|exit| exit.target != state);
        if question.time == NodeId::ZERO || !system.states().any(leaves) {
            let unchanged =
                |column| system.wanted.iter().map(|&target| at_the_start(&system, target, column)).collect();
            return Ok(columns.map(unchanged).collect());
        }

        // The ends that paths can reach become states that are never left.
        let is_reached =
            |end: &Target| system.states().any(|state| row::weight(system.row(state), *end) != NodeId::ZERO);
        let ends: Vec<Target> = [Target::GOAL, Target::LOST].into_iter().filter(is_reached).collect();
        let layout = Layout::new(&system);
        let number_of = |target: Target| match ends.iter().position(|&end| end == target) {
            Some(position) => (system.len() + position) as u32,
            None => layout.number(target),
        };
        let circuit = &mut self.context.circuit;
        let mut draft = Draft::default();
        for (number, &state) in (0..).zip(&layout.order) {
            let exits = row::exits(system.row(state)).filter(|exit| exit.target != state);
            draft.add_row(number, exits.map(|exit| (number_of(exit.target), circuit.mul(exit.weight, question.time))));
        }
        for column in columns.clone() {
            draft.add_column(layout.order.iter().chain(&ends).map(|&target| at_the_start(&system, target, column)));
        }
        let states = (system.len() + ends.len()) as u32;
        let header = Header { states, question: question.finals as u32, ..Header::default() };
        let results = self.call(layout.call(draft, Op::Transient, header))?;
        Ok(columns.map(|column| layout.values(&results, column, of_end)).collect())
    }
}
