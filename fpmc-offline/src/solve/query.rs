//! A query and some states in, its value at each out. This is where each operator gets its system.

use fpmc_runtime::format::{Constant, Op};

use super::Solver;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::chain::{Chain, StateId};
use crate::circuit::{Circuit, MOST_DRIFT, NodeId};
use crate::model::term::TermId;
use crate::model::{ExactAt, Path, Query, Steps};
use crate::system::matrix::Traps;
use crate::system::{Entry, System, Target};

/// To tell whether a step-bounded probability is 0 takes a loop for about every so many steps.
const STEPS_IN_A_STRETCH: usize = 64;

/// The values to put in a column, for each state of the chain.
type Column<'v> = (Target, &'v dyn Fn(StateId) -> NodeId);

impl Solver<'_, '_> {
    pub(super) fn query(&mut self, query: Query, states: &[StateId]) -> Result<Vec<NodeId>> {
        let chain = self.chain;
        match query {
            Query::Probability { path, negated, exact_at } => {
                if let (Path::Until { steps: Steps { lower, upper }, .. }, true) = (path, exact_at.zero || exact_at.one)
                {
                    let steps = lower as usize + upper.map_or(0, |upper| chain.len().min((upper - lower) as usize));
                    let size = (steps / STEPS_IN_A_STRETCH).saturating_mul(chain.transitions());
                    self.context.limits.check(Limit::Circuit, size, "nodes in the circuit")?;
                }
                let has_steps = matches!(path, Path::Until { steps, .. } if steps.lower > 0 || steps.upper.is_some());
                self.probability(exact_at, has_steps, |solver, opposite| solver.path(path, negated != opposite, states))
            }
            Query::LongRunShare { states: formula, negated, exact_at } => {
                let holds = chain.satisfying(self.model, formula)?;
                self.probability(exact_at, false, |solver, opposite| {
                    let is_inside = |state: StateId| holds[state.index()] != (negated != opposite);
                    let inside = |state| NodeId::from_bool(is_inside(state));
                    let outside = |state| NodeId::from_bool(!is_inside(state));
                    solver.long_run(&inside, &outside, Traps::EarnTheirShare, states)
                })
            }
            Query::LongRunReward { rewards } => {
                let reward = |state: StateId| chain.rewards[rewards].total[state.index()];
                self.long_run(&reward, &|_| NodeId::ONE, Traps::EarnTheirRate, states)
            }
            Query::ReachReward { rewards, goal } => {
                // A path that misses the goal makes the reward infinite, whatever its probability.
                // So both ends share one column, and another only marks the misses.
                let fate = self.fates(None, goal)?;
                let reward = |state: StateId| chain.rewards[rewards].total[state.index()];
                let end = |to: StateId| if fate(to) == Target::GOAL { Target::LOST } else { Target(to.0) };
                let wanted = states.iter().copied().map(end);
                let system = System::new(&mut self.context.circuit, chain.len(), wanted.collect(), |state, row| {
                    if fate(state) == Target::LOST {
                        return row.extend([(Target::LOST, NodeId::ONE), (Target::VALUE, NodeId::ONE)]);
                    }
                    fill(chain, state, end, &[(Target::REWARD, &reward)], row);
                });
                self.reward_unless_marked(system, Traps::AreFatal)
            }
            Query::TotalReward { rewards } => {
                let system = self.earning_system(&|state| chain.rewards[rewards].total[state.index()], &[], states);
                self.reward_unless_marked(system, Traps::EarnForever)
            }
            Query::CumulativeReward { rewards, steps } => {
                let system = self.earning_system(&|state| chain.rewards[rewards].total[state.index()], &[], states);
                self.after_steps(system, steps, Target::REWARD, NodeId::ZERO)
            }
            Query::InstantReward { rewards, steps } => {
                let reward = |state: StateId| chain.rewards[rewards].state[state.index()];
                let system = self.system(|state| Target(state.0), &[(Target::VALUE, &reward)], states);
                self.after_steps(system, steps, Target::GOAL, NodeId::ZERO)
            }
        }
    }

    /// Keeps rounding from taking a probability above 1, and, where asked, from reaching or leaving
    /// 0 or 1. `solve` gives the probability, or that of the opposite event.
    fn probability(
        &mut self,
        exact_at: ExactAt,
        has_steps: bool,
        solve: impl Fn(&mut Self, bool) -> Result<Vec<NodeId>>,
    ) -> Result<Vec<NodeId>> {
        let mut values = solve(self, false)?;
        // Each step gains or loses a little probability, which dividing by the total takes out again.
        let has_drifted = has_steps && values.iter().any(|&value| self.context.circuit.drift(value) > MOST_DRIFT);
        let opposites = if exact_at.one || has_drifted { solve(self, true)? } else { Vec::new() };
        let circuit = &mut self.context.circuit;
        for (index, value) in values.iter_mut().enumerate() {
            let rounded = *value;
            let balanced = if has_drifted { circuit.balanced(rounded, opposites[index]) } else { rounded };
            *value = circuit.apply(Op::Cap, &[balanced]);
            if exact_at.zero {
                let possible = self.support.of(circuit, rounded);
                let least = circuit.constant(Constant::ABOVE_ZERO);
                let above_zero = circuit.apply(Op::Max, &[*value, least]);
                *value = circuit.apply(Op::Select, &[possible, above_zero, *value]);
            }
            if let Some(&opposite) = opposites.get(index).filter(|_| exact_at.one) {
                let can_fail = self.support.of(circuit, opposite);
                let most = circuit.constant(Constant::BELOW_ONE);
                let below_one = circuit.apply(Op::Min, &[*value, most]);
                *value = circuit.apply(Op::Select, &[can_fail, below_one, NodeId::ONE]);
            }
        }
        Ok(values)
    }

    /// A negated path is solved for the `lost` column, which spares a subtraction.
    fn path(&mut self, path: Path, negated: bool, states: &[StateId]) -> Result<Vec<NodeId>> {
        let column = if negated { Target::LOST } else { Target::GOAL };
        let (safe, goal, Steps { lower, upper }) = match path {
            Path::Until { safe, goal, steps } => (safe, goal, steps),
            Path::Next(goal) => return self.next(goal, negated, states),
        };
        if lower == 0 {
            let system = self.system(self.fates(Some(safe), goal)?, &[], states);
            return match upper {
                Some(steps) => self.after_steps(system, steps, column, NodeId::from_bool(negated)),
                None => self.eliminate(system, Traps::AreLost, &[column], &|_, _, values| values[0]),
            };
        }
        // Until the lower bound a path only has to stay safe. From there on it is a plain until.
        let is_safe = self.chain.satisfying(self.model, safe)?;
        let arrivals = self.arrivals(states, &is_safe, lower);
        let rest = Path::Until { safe, goal, steps: Steps { lower: 0, upper: upper.map(|upper| upper - lower) } };
        let mut values = vec![NodeId::ZERO; self.chain.len()];
        self.path(rest, negated, &arrivals)?
            .into_iter()
            .zip(arrivals)
            .for_each(|(value, at)| values[at.index()] = value);
        let chain = self.chain;
        let wanted = states.iter().map(|state| Target(state.0)).collect();
        let system = System::new(&mut self.context.circuit, chain.len(), wanted, |state, row| {
            let edges = chain.edges(state).iter().map(|&(to, weight)| (Target(to.0), weight));
            if is_safe[state.index()] {
                row.extend(edges)
            } else {
                row.push((Target::LOST, NodeId::ONE))
            }
            row.push((Target::VALUE, values[state.index()]));
        });
        self.after_steps(system, lower, column, NodeId::ZERO)
    }

    /// Includes every state that a path from `states` through safe ones is in after `steps`.
    fn arrivals(&self, states: &[StateId], is_safe: &[bool], steps: u32) -> Vec<StateId> {
        let mut seen = vec![false; self.chain.len()];
        let mut first_visit = |state: &StateId| !std::mem::replace(&mut seen[state.index()], true);
        let (mut arrivals, mut done): (Vec<StateId>, _) =
            (states.iter().copied().filter(&mut first_visit).collect(), 0);
        for _ in 0..steps.min(self.chain.len() as u32) {
            for index in std::mem::replace(&mut done, arrivals.len())..arrivals.len() {
                let edges = self.chain.edges(arrivals[index]).iter().filter(|_| is_safe[arrivals[index].index()]);
                let reached: Vec<StateId> = edges.map(|edge| edge.0).filter(&mut first_visit).collect();
                arrivals.extend(reached);
            }
        }
        arrivals
    }

    fn next(&mut self, goal: TermId, negated: bool, states: &[StateId]) -> Result<Vec<NodeId>> {
        let (chain, circuit) = (self.chain, &mut self.context.circuit);
        let holds = chain.satisfying(self.model, goal)?;
        let counts = |state: StateId| holds[state.index()] != negated;
        let sum = |circuit: &mut Circuit, state, only_counted: bool| {
            let edges = chain.edges(state).iter().filter(|edge| !only_counted || counts(edge.0));
            circuit.sum(&mut edges.map(|edge| edge.1).collect())
        };
        let value = |&state: &StateId| {
            let weight = sum(circuit, state, true);
            if !chain.has_rates {
                return weight;
            }
            // Where every rate is 0 the state is its own successor.
            let rate = sum(circuit, state, false);
            if counts(state) { circuit.share_or_one(weight, rate) } else { circuit.share(weight, rate) }
        };
        Ok(states.iter().map(value).collect())
    }

    fn long_run(
        &mut self,
        reward: &dyn Fn(StateId) -> NodeId,
        time: &dyn Fn(StateId) -> NodeId,
        traps: Traps,
        states: &[StateId],
    ) -> Result<Vec<NodeId>> {
        let system = self.earning_system(reward, &[(Target::TIME, time)], states);
        self.eliminate(system, traps, &[Target::VALUE], &|_, _, values| values[0])
    }

    /// The `REWARD` column, or infinity where `VALUE` is above 0. That is selected last, so that no
    /// `0 * inf` arises.
    fn reward_unless_marked(&mut self, system: System, traps: Traps) -> Result<Vec<NodeId>> {
        self.eliminate(system, traps, &[Target::VALUE, Target::REWARD], &|circuit, support, values| {
            let operands = [support.of(circuit, values[0]), circuit.constant(f64::INFINITY), values[1]];
            circuit.apply(Op::Select, &operands)
        })
    }

    /// What each state is to an until: its goal, lost, or itself while the outcome is open.
    fn fates(&self, safe: Option<TermId>, goal: TermId) -> Result<impl Fn(StateId) -> Target + use<>> {
        let is_goal = self.chain.satisfying(self.model, goal)?;
        let is_safe = safe.map(|safe| self.chain.satisfying(self.model, safe)).transpose()?;
        let hopeful =
            self.reaching(is_goal.clone(), |state| is_safe.as_ref().is_none_or(|is_safe| is_safe[state.index()]));
        Ok(move |state: StateId| match (is_goal[state.index()], hopeful[state.index()]) {
            (true, _) => Target::GOAL,
            (false, true) => Target(state.0),
            (false, false) => Target::LOST,
        })
    }

    /// The system of the states that can still earn `reward`.
    fn earning_system(
        &mut self,
        reward: &dyn Fn(StateId) -> NodeId,
        columns: &[Column<'_>],
        states: &[StateId],
    ) -> System {
        let earning = self.reaching(self.chain.states().map(|state| reward(state) != NodeId::ZERO).collect(), |_| true);
        let columns: Vec<Column<'_>> = columns.iter().copied().chain([(Target::REWARD, reward)]).collect();
        self.system(|state| if earning[state.index()] { Target(state.0) } else { Target::LOST }, &columns, states)
    }

    /// The system in which each state of the chain is its `target`.
    fn system(&mut self, target: impl Fn(StateId) -> Target, columns: &[Column<'_>], states: &[StateId]) -> System {
        let (chain, wanted) = (self.chain, states.iter().copied().map(&target).collect());
        System::new(&mut self.context.circuit, chain.len(), wanted, |state, row| {
            fill(chain, state, &target, columns, row)
        })
    }
}

fn fill(
    chain: &Chain,
    state: StateId,
    target: impl Fn(StateId) -> Target,
    columns: &[Column<'_>],
    row: &mut Vec<Entry>,
) {
    row.extend(chain.edges(state).iter().map(|&(to, weight)| (target(to), weight)));
    row.extend(columns.iter().map(|&(column, value)| (column, value(state))));
    // A row with a self-loop is divided by its other exits, which is just what rates need.
    row.extend(chain.has_rates.then_some((Target(state.0), NodeId::ONE)));
}
