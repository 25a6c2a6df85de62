//! Leaves a system to the kernel `Solve`, which iterates at run time.
//!
//! All the long-run queries of a model share one call, since the times in the states serve them all.

use fpmc_runtime::format::Op;
use fpmc_runtime::format::matrix::{End, Header, Measure};
use fpmc_runtime::internal::Effort;

use super::layout::Layout;
use super::trial::Reading;
use super::{Method, Side, Solver};
use crate::base::error::Result;
use crate::base::limits::{Limit, WORK};
use crate::chain::StateId;
use crate::circuit::{Call, NodeId};
use crate::kernel::{Adaptive, Draft, LEAST_PASSES};
use crate::model::Query;
use crate::model::term::TermId;
use crate::system::matrix::Traps;
use crate::system::{FillLimits, System, Target, row};

/// With no method given, a system is iterated if eliminating it would compute this many entries that are formulae.
/// Each takes two operations, and the best order and the sharing of formulae save less than half of those.
const MOST_ENTRIES: usize = 1_000_000;

/// What is averaged in the long run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Average {
    /// The time in the states that satisfy a formula, or in the others.
    Share(TermId, Side),
    /// A reward structure.
    Reward(usize),
}

impl Average {
    /// The column that has the amounts of `other`, in the `system` that was made for this average alone.
    fn column_of(self, other: Self, system: &System) -> Option<Target> {
        if other == self {
            return Some(Target::REWARD);
        }
        let Self::Share(formula, side) = self else { return None };
        // The states that cannot reach the formula's side are left out, though they add to the other side.
        let loses = |state| row::weight(system.row(state), Target::LOST) != NodeId::ZERO;
        let is_whole = !system.wanted.contains(&Target::LOST) && !system.states().any(loses);
        (is_whole && other == Self::Share(formula, side.other())).then_some(Target::TIME)
    }
}

impl Solver<'_, '_> {
    /// Whether `system`, which is reduced, is to be iterated.
    pub(super) fn suits_iteration(&mut self, system: &System) -> Result<bool> {
        let room = self.room();
        let circuit = &mut self.context.circuit;
        match self.options.method {
            Method::Iterative => Ok(system.len() > 0),
            Method::Automatic => {
                // The program needs the solver by now, and a second prediction could take as long as a solve.
                let is_like_the_last = self.last_filled.is_some_and(|entries| 2 * system.entry_count() >= entries);
                if is_like_the_last && !system.is_acyclic() {
                    return Ok(true);
                }
                let fills_in = system.fills_in(circuit, FillLimits { formulae: MOST_ENTRIES, total: room });
                if fills_in && !system.is_constant(circuit) {
                    self.last_filled = Some(system.entry_count());
                }
                Ok(fills_in)
            }
            Method::Circuit => {
                // The prediction is for one order, and another may take less. So only a clear excess is refused here.
                let is_hopeless = system.fills_in(circuit, FillLimits { formulae: usize::MAX, total: 2 * room });
                if is_hopeless { Err(self.circuit_is_full()) } else { Ok(false) }
            }
        }
    }

    /// The result at each wanted state of a system for a probability or an expected reward. `None` as for
    /// [`Self::solve_layout`].
    pub(super) fn iterate(&mut self, system: &System, traps: Traps, reading: Reading) -> Result<Option<Vec<NodeId>>> {
        let (measure, winning_end) = match (traps, reading) {
            (Traps::AreLost, Reading::Column(Target::LOST)) => (Measure::ReachingOrTrapped, Target::LOST),
            (Traps::AreLost, _) => (Measure::Reaching, Target::GOAL),
            (Traps::AreFatal, _) => (Measure::RewardUntilLost, Target::GOAL),
            _ => (Measure::TotalReward, Target::GOAL),
        };
        let layout = Layout::new(system);
        let Some(results) = self.solve_layout(system, &layout, measure, winning_end, &[Target::REWARD])? else {
            return Ok(None);
        };
        Ok(Some(layout.values(&results, 0, |end| NodeId::from_bool(end == winning_end))))
    }

    /// What each state adds to `average`.
    pub(super) fn amounts(&self, average: Average) -> Result<Vec<NodeId>> {
        match average {
            Average::Reward(structure) => Ok(self.chain.rewards[structure].total.clone()),
            Average::Share(formula, side) => {
                let holds = self.chain.satisfying(self.model, formula)?;
                Ok(holds.into_iter().map(|holds| NodeId::from_bool(side.counts(holds))).collect())
            }
        }
    }

    /// Finds every average of the model at `states`, and keeps them in `self.averages`. `system` is the reduced system
    /// of `first` alone. Says whether it did: see [`Self::solve_layout`].
    pub(super) fn iterate_averages(&mut self, first: Average, system: &System, states: &[StateId]) -> Result<bool> {
        let mut averages = vec![first];
        for &(query, _) in &self.model.queries {
            let of_query = match query {
                Query::LongRunReward { rewards } => vec![Average::Reward(rewards)],
                // The side that turns out not to be needed is dropped when the circuit is finished.
                Query::LongRunShare { states, .. } => {
                    [Side::Value, Side::Opposite].map(|side| Average::Share(states, side)).into()
                }
                _ => Vec::new(),
            };
            for average in of_query {
                if !averages.contains(&average) {
                    averages.push(average);
                }
            }
        }

        let own_columns: Option<Vec<Target>> = averages.iter().map(|&other| first.column_of(other, system)).collect();
        let shared;
        let (system, columns) = if let Some(columns) = own_columns {
            (system, columns)
        } else {
            shared = self.system_of_averages(&averages, states)?;
            (&shared, (0..averages.len()).map(Target::numbered).collect())
        };
        let layout = Layout::new(system);
        let Some(results) = self.solve_layout(system, &layout, Measure::LongRunReward, Target::GOAL, &columns)? else {
            return Ok(false);
        };
        for (column, average) in averages.into_iter().enumerate() {
            self.averages.insert((average, states.to_vec()), layout.values(&results, column, |_| NodeId::ZERO));
        }
        Ok(true)
    }

    fn system_of_averages(&mut self, averages: &[Average], states: &[StateId]) -> Result<System> {
        let amounts: Vec<Vec<NodeId>> = averages.iter().map(|&average| self.amounts(average)).collect::<Result<_>>()?;
        let columns: Vec<_> = amounts.iter().map(|amounts| |state: StateId| amounts[state.index()]).collect();
        let columns: Vec<_> = columns.iter().map(|column| column as &dyn Fn(StateId) -> NodeId).collect();
        let system = self.timed_system(Target::from, &columns, states);
        Ok(system.lumped_in_time(&mut self.context.circuit))
    }

    /// The results of the kernel for `columns` of `system`. A path is worth the kernel's goal at `winning_end`, and in
    /// a state that has a mark in `VALUE`.
    ///
    /// Gives `None` if the method is left open, and the system has no parameter and defeats the solver. Elimination
    /// may still succeed there.
    fn solve_layout(
        &mut self,
        system: &System,
        layout: &Layout<'_>,
        measure: Measure,
        winning_end: Target,
        columns: &[Target],
    ) -> Result<Option<Vec<NodeId>>> {
        let states = system.len() as u32;
        let mut draft = Draft::default();
        for (number, &state) in (0..).zip(&layout.order) {
            let is_marked = row::weight(system.row(state), Target::VALUE) != NodeId::ZERO;
            let number_of = |target: Target| match target {
                _ if target.is_state() => layout.number(target),
                _ if target == winning_end || is_marked => states + End::Goal as u32,
                _ => states + End::Lost as u32,
            };
            let exits = row::exits(system.row(state)).filter(|exit| exit.target != state);
            draft.add_row(number, exits.map(|exit| (number_of(exit.target), exit.weight)));
        }
        for &column in columns {
            draft.add_column(layout.order.iter().map(|&state| row::weight(system.row(state), column)));
        }
        let tolerance = self.options.tolerance.map_or(0, f32::to_bits);
        let header = Header { states, question: measure as u32, tolerance, ..Header::default() };
        let call = layout.call(draft, Op::Solve, header);
        if self.options.method == Method::Automatic && self.is_known_to_fail(&call) {
            return Ok(None);
        }
        self.call(call).map(Some)
    }

    fn is_known_to_fail(&self, call: &Call<NodeId>) -> bool {
        let inputs: Option<Vec<_>> = call.inputs.iter().map(|&input| self.context.circuit.as_number(input)).collect();
        let (Some(inputs), Some(kernel)) = (inputs, Adaptive::of(&*call.kernel)) else { return false };
        let results = kernel.run(&inputs, Effort::Tolerance, self.context.limits.get(Limit::Work) as u64);
        !results.is_some_and(|results| kernel.has_succeeded(&results))
    }

    /// Makes the call of an adaptive kernel, unless the limit on work leaves it too few passes.
    pub(super) fn call(&mut self, call: Call<NodeId>) -> Result<Vec<NodeId>> {
        let least_work = call.kernel.operations().saturating_mul(LEAST_PASSES.into());
        self.context.limits.check(Limit::Work, least_work as usize, WORK)?;
        Ok(self.context.circuit.call(call))
    }
}
