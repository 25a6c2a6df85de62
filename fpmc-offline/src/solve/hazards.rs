//! Turns the chain's hazards into conditions on the point.
//!
//! A hazard is a weight or a reward that a division by zero can leave infinite or undefined. A point
//! meets the hazard if that happens there. It is then invalid only if it also reaches the hazard's state.

use fpmc_runtime::format::{Check, Op};
use hashbrown::HashMap;

use super::Solver;
use super::systems::{divide_by_exits, push_edges};
use super::unbounded::{Strategy, solve};
use crate::chain::StateId;
use crate::circuit::{Circuit, Condition, NodeId};
use crate::system::matrix::{Matrix, Traps};
use crate::system::order::{Cost, Order};
use crate::system::{Entry, System, Target};

/// Solving for what a point reaches may take this much work, plus `WORK_FOR_AN_ENTRY` for each entry
/// of the system. Past that, each state counts as reached.
const WORK: usize = 1_000_000;
const WORK_FOR_AN_ENTRY: usize = 8;

/// The conditions are checked at every point if they take at most this many operations, plus one for
/// every `RESULT_OPERATIONS` of the results. Otherwise they are deferred, which needs format 2.
const CHEAP: usize = 16;
const RESULT_OPERATIONS: usize = 32;

/// The conditions that a point reaches no hazard which it meets.
#[derive(Default)]
pub(crate) struct Unreached {
    pub conditions: Vec<Condition>,
    /// If the conditions are deferred, a node that is 0 where no hazard is met. The runtime skips them there.
    pub trigger: Option<NodeId>,
}

impl Unreached {
    /// Adds the conditions of another chain.
    pub fn extend(&mut self, other: Self, circuit: &mut Circuit) {
        self.conditions.extend(other.conditions);
        self.trigger = self.trigger.into_iter().chain(other.trigger).reduce(|a, b| circuit.add(a, b));
    }
}

/// Whether a point meets any of the hazards of one line. Each node is above 0 where it does.
#[derive(Default)]
struct Met {
    /// Whether it meets one in each state that has such a hazard.
    in_state: HashMap<StateId, NodeId>,
    /// Whether it meets one in any state.
    anywhere: NodeId,
}

impl Solver<'_, '_> {
    /// One condition for each line that has hazards. `results` are the nodes of the answers.
    pub fn unreached(&mut self, results: &[NodeId]) -> Unreached {
        let mut hazards = self.chain.hazards.clone();
        if hazards.is_empty() {
            return Unreached::default();
        }
        hazards.sort_unstable_by_key(|&(_, hazard)| hazard);
        let mut conditions = Vec::new();
        let mut trigger = NodeId::ZERO;
        for of_one_line in hazards.chunk_by(|(_, a), (_, b)| a.line == b.line && a.rule == b.rule) {
            let mut met = Met::default();
            for alike in of_one_line.chunk_by(|(_, a), (_, b)| a == b) {
                let (_, hazard) = alike[0];
                let states = alike.iter().map(|&(state, _)| state);
                self.add_hazard(&mut met, hazard.is_finite, states);
            }
            trigger = self.context.circuit.add(trigger, met.anywhere);
            let node = self.is_never_reached(&met);
            let (_, first) = of_one_line[0];
            conditions.push(Condition {
                node,
                check: Check::One,
                rule: first.rule,
                line: first.line,
                is_deferred: false,
            });
        }
        if self.are_cheap(&conditions, results, trigger) {
            return Unreached { conditions, trigger: None };
        }
        for condition in &mut conditions {
            condition.is_deferred = true;
        }
        Unreached { conditions, trigger: Some(trigger) }
    }

    /// Adds to `met` a hazard that lies in `states`, and that a point meets where `is_finite` is 0.
    fn add_hazard(&mut self, met: &mut Met, is_finite: NodeId, states: impl Iterator<Item = StateId>) {
        let circuit = &mut self.context.circuit;
        let is_met = circuit.verbatim(Op::Sub, &[NodeId::ONE, is_finite]);
        met.anywhere = circuit.add(met.anywhere, is_met);
        for state in states {
            let sum = met.in_state.entry(state).or_insert(NodeId::ZERO);
            *sum = circuit.add(*sum, is_met);
        }
    }

    /// 1 where a point reaches no state in which it meets a hazard, and otherwise 0.
    fn is_never_reached(&mut self, met: &Met) -> NodeId {
        let is_reached = self.can_reach(met).unwrap_or(NodeId::ONE);
        let circuit = &mut self.context.circuit;
        // `met.anywhere` does not change the result. It is an operand so that the message for an invalid
        // point can trace the condition back to the parameters of the division.
        let fails = circuit.apply(Op::Min, &[met.anywhere, is_reached]);
        circuit.apply(Op::Select, &[fails, NodeId::ZERO, NodeId::ONE])
    }

    /// Whether `conditions` add few nodes to those that every point needs.
    fn are_cheap(&self, conditions: &[Condition], results: &[NodeId], trigger: NodeId) -> bool {
        let circuit = &self.context.circuit;
        let mut live = Vec::new();
        let needed = circuit.mark(results.iter().copied().chain([trigger]), &mut live);
        let added = circuit.mark(conditions.iter().map(|condition| condition.node), &mut live);
        added.len() <= CHEAP + needed.len() / RESULT_OPERATIONS
    }

    /// A node that is above 0 exactly where a point reaches a state in which it meets a hazard.
    /// `None` if finding that takes too much work.
    fn can_reach(&mut self, met: &Met) -> Option<NodeId> {
        let system = self.hazard_system(met);
        let circuit = &mut self.context.circuit;
        let system = system.reduced(circuit);
        let mut matrix = Matrix::new(&system, Traps::AreLost);
        matrix.budget = WORK + WORK_FOR_AN_ENTRY * system.entry_count();
        let strategy = Strategy::plain(Order::Cheapest(Cost::Growth));
        let solution = solve(&system, matrix, &[Target::GOAL], strategy, circuit).ok()?;
        Some(circuit.add_all(solution.values.into_iter().flatten()))
    }

    /// The system in which a state leads to `GOAL` where a point meets a hazard in it. It is wanted at
    /// every state that a property has been asked of.
    fn hazard_system(&mut self, met: &Met) -> System {
        let chain = self.chain;
        let has_hazard = chain.states().map(|state| met.in_state.contains_key(&state)).collect();
        let is_on_the_way = self.reaching(has_hazard);
        let target_of = |state: StateId| if is_on_the_way[state.index()] { state.into() } else { Target::LOST };
        let wanted = self.starts.iter().copied().map(target_of).collect();
        System::new(&mut self.context.circuit, chain.len(), wanted, |state, row| {
            push_edges(chain, state, target_of, row);
            if let Some(&is_met) = met.in_state.get(&state) {
                // With this further exit the row no longer sums to 1, so it is divided by its sum, in a DTMC too.
                row.push(Entry::new(Target::GOAL, is_met));
                divide_by_exits(state, row);
            } else if chain.has_rates {
                divide_by_exits(state, row);
            }
        })
    }
}
