//! Finds the probability of a path formula from each of some states: next, and until with any step bounds.

use super::systems::push_edges;
use super::trial::Reading;
use super::{Side, Solver};
use crate::base::error::Result;
use crate::chain::StateId;
use crate::circuit::NodeId;
use crate::model::term::TermId;
use crate::model::{Path, Steps};
use crate::system::matrix::Traps;
use crate::system::{Entry, System, Target};

/// The column that holds one side of an until. The opposite is solved for as `LOST`, which spares a subtraction.
pub(super) fn column_of(side: Side) -> Target {
    match side {
        Side::Value => Target::GOAL,
        Side::Opposite => Target::LOST,
    }
}

impl Solver<'_, '_> {
    /// The probability that a path from each of `states` satisfies `path`, or that it does not.
    pub(super) fn path(&mut self, path: Path, side: Side, states: &[StateId]) -> Result<Vec<NodeId>> {
        match path {
            Path::Next(goal) => self.next(goal, side, states),
            Path::Until { safe, goal, steps: Steps { lower: 0, upper } } => self.until(safe, goal, upper, side, states),
            Path::Until { safe, goal, steps } => self.delayed_until(safe, goal, steps, side, states),
            Path::TimedUntil { safe, goal, times } => self.timed_until(safe, goal, times, side, states),
        }
    }

    /// `X goal`.
    fn next(&mut self, goal: TermId, side: Side, states: &[StateId]) -> Result<Vec<NodeId>> {
        let is_goal = self.chain.satisfying(self.model, goal)?;
        let counts = |state: StateId| side.counts(is_goal[state.index()]);
        Ok(states.iter().map(|&state| self.step_into(state, counts)).collect())
    }

    /// The probability that one step from `state` leads to a state that `counts`.
    fn step_into(&mut self, state: StateId, counts: impl Fn(StateId) -> bool) -> NodeId {
        let circuit = &mut self.context.circuit;
        let edges = self.chain.edges(state);
        let mut counted_weights = edges.iter().filter(|&&(to, _)| counts(to)).map(|&(_, weight)| weight).collect();
        let counted = circuit.sum(&mut counted_weights);
        if !self.chain.has_rates {
            return counted;
        }
        let mut rates = edges.iter().map(|&(_, rate)| rate).collect();
        let exit_rate = circuit.sum(&mut rates);
        // Where every rate is 0 the state is its own successor.
        if counts(state) { circuit.share_or_one(counted, exit_rate) } else { circuit.share(counted, exit_rate) }
    }

    /// `safe U goal`, in at most `most_steps` if that is given.
    pub(super) fn until(
        &mut self,
        safe: TermId,
        goal: TermId,
        most_steps: Option<u32>,
        side: Side,
        states: &[StateId],
    ) -> Result<Vec<NodeId>> {
        let fates = self.fates(Some(safe), goal)?;
        let system = self.system(|state| fates.of(state), &[], states);
        let Some(steps) = most_steps else {
            return self.solve_system(system, Traps::AreLost, Reading::Column(column_of(side)));
        };
        // A path that is still under way when its steps are used up has failed.
        let unfinished = NodeId::from_bool(side == Side::Opposite);
        self.after_steps(system, steps, column_of(side), unfinished)
    }

    /// An until with a lower bound on its steps. For that many steps a path only has to stay safe, and from there on it
    /// is a plain until. So the plain until is solved first, and its values start an iteration over the first steps.
    fn delayed_until(
        &mut self,
        safe: TermId,
        goal: TermId,
        steps: Steps,
        side: Side,
        states: &[StateId],
    ) -> Result<Vec<NodeId>> {
        let chain = self.chain;
        let is_safe = chain.satisfying(self.model, safe)?;
        let arrivals = self.within_steps(states, &is_safe, steps.lower);
        let steps_left = steps.upper.map(|upper| upper - steps.lower);
        let from_arrivals = self.until(safe, goal, steps_left, side, &arrivals)?;
        let mut value_on_arrival = vec![NodeId::ZERO; chain.len()];
        for (state, value) in arrivals.into_iter().zip(from_arrivals) {
            value_on_arrival[state.index()] = value;
        }

        // For the first `steps.lower` steps no state is a goal, and an unsafe one loses the path. A path that
        // survives them is worth the `VALUE` of the state that it is then in, for either side.
        let wanted = states.iter().copied().map(Target::from).collect();
        let system = System::new(&mut self.context.circuit, chain.len(), wanted, |state, row| {
            if is_safe[state.index()] {
                push_edges(chain, state, Target::from, row);
            } else {
                row.push(Entry::new(Target::LOST, NodeId::ONE));
            }
            row.push(Entry::new(Target::VALUE, value_on_arrival[state.index()]));
        });
        self.after_steps(system, steps.lower, column_of(side), NodeId::ZERO)
    }

    /// The states that a path from `states` through safe ones can be in after at most `steps`.
    pub(super) fn within_steps(&self, states: &[StateId], is_safe: &[bool], steps: u32) -> Vec<StateId> {
        let mut is_reached = vec![false; self.chain.len()];
        let mut reach = |state: StateId, reached: &mut Vec<StateId>| {
            if !is_reached[state.index()] {
                is_reached[state.index()] = true;
                reached.push(state);
            }
        };
        let mut reached = Vec::new();
        for &state in states {
            reach(state, &mut reached);
        }
        // The positions in `reached` of the states that the last step added.
        let mut frontier = 0..reached.len();
        for _ in 0..steps.min(self.chain.len() as u32) {
            for position in frontier.clone() {
                let state = reached[position];
                if is_safe[state.index()] {
                    for &(to, _) in self.chain.edges(state) {
                        reach(to, &mut reached);
                    }
                }
            }
            frontier = frontier.end..reached.len();
        }
        reached
    }
}
