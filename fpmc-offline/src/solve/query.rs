//! Finds the value of a query in each of some states. This is where each operator gets its system.

use fpmc_runtime::format::{Constant, Op};

use super::apart::Sides;
use super::iterative::Average;
use super::systems::{Column, fill_row};
use super::timed::TimedReward;
use super::trial::Reading;
use super::{Side, Solver};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::chain::StateId;
use crate::circuit::{MOST_DRIFT, NodeId};
use crate::model::term::TermId;
use crate::model::{ExactAt, Path, Query, Steps};
use crate::system::matrix::Traps;
use crate::system::{Entry, System, Target};

/// Whether a step-bounded probability is 0 is found by counting paths, in stretches of steps that are short enough not
/// to overflow. This estimates the steps in a stretch. Each stretch is a loop with its own copy of the matrix.
const STEPS_IN_A_STRETCH: usize = 64;

/// Something that has a probability.
enum Event {
    /// A path satisfies this formula.
    Path(Path),
    /// In the long run, the chain is in one of the states that satisfy this formula.
    LongRun(TermId),
    /// Its probability in the initial state is known from the model's parts.
    Known(Sides),
}

impl Event {
    fn has_step_bound(&self) -> bool {
        match self {
            Self::Path(Path::Until { steps, .. }) => steps.lower > 0 || steps.upper.is_some(),
            _ => false,
        }
    }
}

impl Solver<'_, '_> {
    /// `known` is what the model's parts have given for it. `states` is then the initial state.
    pub(super) fn query(&mut self, query: Query, known: Option<Sides>, states: &[StateId]) -> Result<Vec<NodeId>> {
        match (query, known) {
            (Query::Probability { negated, exact_at, .. }, Some(sides)) => {
                self.probability(&Event::Known(sides), Side::opposite_if(negated), exact_at, states)
            }
            (_, Some(sides)) => Ok(vec![sides.get(Side::Value)]),
            (_, None) => self.solve_query(query, states),
        }
    }

    fn solve_query(&mut self, query: Query, states: &[StateId]) -> Result<Vec<NodeId>> {
        let chain = self.chain;
        let total_reward = |rewards: usize| move |state: StateId| chain.rewards[rewards].total[state.index()];
        match query {
            Query::Probability { path, negated, exact_at } => {
                if let Path::Until { steps, .. } = path
                    && (exact_at.zero || exact_at.one)
                {
                    self.check_size_of_support(steps)?;
                }
                self.probability(&Event::Path(path), Side::opposite_if(negated), exact_at, states)
            }
            Query::LongRunShare { states: formula, negated, exact_at } => {
                self.probability(&Event::LongRun(formula), Side::opposite_if(negated), exact_at, states)
            }
            Query::LongRunReward { rewards } => self.long_run(Average::Reward(rewards), states),
            Query::RewardUpToTime { rewards, time } => {
                self.timed_reward(TimedReward::Accumulated(rewards), time, states)
            }
            Query::RewardAtTime { rewards, time } => self.timed_reward(TimedReward::AtTheEnd(rewards), time, states),
            Query::ReachReward { rewards, goal } => self.reward_until(&total_reward(rewards), goal, states),
            Query::TotalReward { rewards } => {
                let system = self.earning_system(&total_reward(rewards), &[], states);
                self.solve_system(system, Traps::EarnForever, Reading::RewardUnlessMarked)
            }
            Query::CumulativeReward { rewards, steps } => {
                let system = self.earning_system(&total_reward(rewards), &[], states);
                self.after_steps(system, steps, Target::REWARD, NodeId::ZERO)
            }
            Query::InstantReward { rewards, steps } => {
                let reward = |state: StateId| chain.rewards[rewards].state[state.index()];
                let columns = [Column { target: Target::VALUE, weight_of: &reward }];
                let system = self.system(Target::from, &columns, states);
                // Only the reward at the last step counts. The bias is `GOAL`, an empty column, so steps add nothing.
                self.after_steps(system, steps, Target::GOAL, NodeId::ZERO)
            }
        }
    }

    /// Refuses a step bound for which it would take too many nodes to tell whether a probability is 0.
    fn check_size_of_support(&self, Steps { lower, upper }: Steps) -> Result<()> {
        let mut steps = lower as usize;
        if let Some(upper) = upper {
            // Past the lower bound, what a path can reach has settled after a step for each state.
            steps += self.chain.len().min((upper - lower) as usize);
        }
        let size = (steps / STEPS_IN_A_STRETCH).saturating_mul(self.chain.transitions());
        self.context.limits.check(Limit::Circuit, size, "nodes in the circuit")
    }

    /// The probability of one side of `event`. Rounding cannot take it above 1, and, where `exact_at`
    /// asks for that, cannot make it reach or leave 0 or 1.
    fn probability(&mut self, event: &Event, side: Side, exact_at: ExactAt, states: &[StateId]) -> Result<Vec<NodeId>> {
        let rounded = self.rounded_probability(event, side, states)?;
        // Rounding gains or loses a little probability at each step. Dividing by the sum of the probability
        // and its opposite takes that out again.
        let has_drifted =
            event.has_step_bound() && rounded.iter().any(|&value| self.context.circuit.drift(value) > MOST_DRIFT);
        let needs_opposites = has_drifted || exact_at.one;
        let opposites =
            if needs_opposites { self.rounded_probability(event, side.other(), states)? } else { Vec::new() };

        let mut values = Vec::with_capacity(rounded.len());
        for (index, &probability) in rounded.iter().enumerate() {
            let mut value = probability;
            if has_drifted {
                value = self.context.circuit.balanced(value, opposites[index]);
            }
            value = self.context.circuit.apply(Op::Cap, &[value]);
            if exact_at.zero {
                value = self.exact_at_zero(value, probability);
            }
            if exact_at.one {
                value = self.exact_at_one(value, opposites[index]);
            }
            values.push(value);
        }
        Ok(values)
    }

    /// `value`, kept above 0 wherever the exact value of `probability` is.
    fn exact_at_zero(&mut self, value: NodeId, probability: NodeId) -> NodeId {
        let circuit = &mut self.context.circuit;
        let is_possible = self.support.of(circuit, probability);
        let least = circuit.constant(Constant::ABOVE_ZERO);
        let above_zero = circuit.apply(Op::Max, &[value, least]);
        circuit.apply(Op::Select, &[is_possible, above_zero, value])
    }

    /// `value`, kept below 1 wherever the exact value of `opposite` is above 0. Elsewhere it is 1.
    fn exact_at_one(&mut self, value: NodeId, opposite: NodeId) -> NodeId {
        let circuit = &mut self.context.circuit;
        let can_fail = self.support.of(circuit, opposite);
        let most = circuit.constant(Constant::BELOW_ONE);
        let below_one = circuit.apply(Op::Min, &[value, most]);
        circuit.apply(Op::Select, &[can_fail, below_one, NodeId::ONE])
    }

    /// The probability of one side of `event`, with whatever error rounding gives it.
    fn rounded_probability(&mut self, event: &Event, side: Side, states: &[StateId]) -> Result<Vec<NodeId>> {
        match event {
            Event::Path(path) => self.path(*path, side, states),
            Event::LongRun(formula) => self.long_run(Average::Share(*formula, side), states),
            Event::Known(sides) => Ok(vec![sides.get(side)]),
        }
    }

    fn long_run(&mut self, average: Average, states: &[StateId]) -> Result<Vec<NodeId>> {
        let key = (average, states.to_vec());
        if let Some(values) = self.averages.get(&key) {
            return Ok(values.clone());
        }
        let amounts = self.amounts(average)?;
        let reward = |state: StateId| amounts[state.index()];
        // For a share, `TIME` is the time outside the states asked about. For a reward it is all the time.
        let is_a_share = matches!(average, Average::Share(..));
        let time = |state| NodeId::from_bool(!is_a_share || reward(state) == NodeId::ZERO);
        let traps = if is_a_share { Traps::EarnTheirShare } else { Traps::EarnTheirRate };
        let system = self.earning_system(&reward, &[Column { target: Target::TIME, weight_of: &time }], states);
        self.solve_by_either(system, traps, Reading::Column(Target::VALUE), |solver, system| {
            let has_iterated = solver.iterate_averages(average, system, states)?;
            Ok(has_iterated.then(|| solver.averages[&key].clone()))
        })
    }

    /// The expected `reward` that a path earns before it reaches `goal`.
    ///
    /// A path that misses the goal makes that infinite, whatever its probability. So both ends of a
    /// path share the column `LOST`, and `VALUE` only marks the misses.
    fn reward_until(
        &mut self,
        reward: &dyn Fn(StateId) -> NodeId,
        goal: TermId,
        states: &[StateId],
    ) -> Result<Vec<NodeId>> {
        let chain = self.chain;
        let fates = self.fates(None, goal)?;
        let target_of = |state: StateId| if fates.of(state) == Target::GOAL { Target::LOST } else { state.into() };
        let columns = [Column { target: Target::REWARD, weight_of: reward }];
        let wanted = states.iter().copied().map(target_of).collect();
        let system = System::new(&mut self.context.circuit, chain.len(), wanted, |state, row| {
            let misses_the_goal = fates.of(state) == Target::LOST;
            if misses_the_goal {
                row.push(Entry::new(Target::LOST, NodeId::ONE));
                row.push(Entry::new(Target::VALUE, NodeId::ONE));
            } else {
                fill_row(chain, state, target_of, &columns, row);
            }
        });
        self.solve_system(system, Traps::AreFatal, Reading::RewardUnlessMarked)
    }
}
