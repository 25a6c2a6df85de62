//! The chain's hazards in; out, the conditions that a point reaches none that it meets.

use fpmc_runtime::format::{Check, Op};
use hashbrown::HashMap;

use super::Solver;
use super::unbounded::{Strategy, solve};
use crate::chain::StateId;
use crate::circuit::{Condition, NodeId};
use crate::system::matrix::{Matrix, Traps};
use crate::system::order::{Cost, Order};
use crate::system::{System, Target};

/// Solving for what a point reaches may take this much work, and this much more for each entry. Past
/// that, each state counts as reached.
const WORK: usize = 1_000_000;
const WORK_FOR_AN_ENTRY: usize = 8;

/// The conditions are checked at every point if they take at most this many operations...
const CHEAP: usize = 16;
/// ...and one more for this many of the results'. Deferring them needs format 2.
const RESULT_OPERATIONS: usize = 32;

#[derive(Default)]
pub(crate) struct Unreached {
    pub conditions: Vec<Condition>,
    /// If they are deferred: what is 0 where no hazard is met.
    pub trigger: Option<NodeId>,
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
        for line in hazards.chunk_by(|a, b| (a.1.line, a.1.rule) == (b.1.line, b.1.rule)) {
            let circuit = &mut self.context.circuit;
            let mut met_in: HashMap<StateId, NodeId> = HashMap::new();
            let mut met_anywhere = NodeId::ZERO;
            for alike in line.chunk_by(|a, b| a.1 == b.1) {
                let is_met = circuit.verbatim(Op::Sub, &[NodeId::ONE, alike[0].1.is_finite]);
                met_anywhere = circuit.add(met_anywhere, is_met);
                for (state, _) in alike {
                    let sum = met_in.entry(*state).or_default();
                    *sum = circuit.add(*sum, is_met);
                }
            }
            trigger = circuit.add(trigger, met_anywhere);
            let is_reached = self.can_reach(&met_in).unwrap_or(NodeId::ONE);
            let circuit = &mut self.context.circuit;
            // The first operand changes nothing, but leads a message to the parameters of the division.
            let fails = circuit.apply(Op::Min, &[met_anywhere, is_reached]);
            let node = circuit.apply(Op::Select, &[fails, NodeId::ZERO, NodeId::ONE]);
            let hazard = line[0].1;
            conditions.push(Condition {
                node,
                check: Check::One,
                rule: hazard.rule,
                line: hazard.line,
                is_deferred: false,
            });
        }
        let circuit = &self.context.circuit;
        let mut live = Vec::new();
        let of_results = circuit.mark(results.iter().copied().chain([trigger]), &mut live).len();
        let own = circuit.mark(conditions.iter().map(|condition| condition.node), &mut live).len();
        let is_deferred = own > CHEAP + of_results / RESULT_OPERATIONS;
        for condition in &mut conditions {
            condition.is_deferred = is_deferred;
        }
        Unreached { conditions, trigger: is_deferred.then_some(trigger) }
    }

    /// What is above 0 exactly where a state is reached whose node in `met_in` is.
    fn can_reach(&mut self, met_in: &HashMap<StateId, NodeId>) -> Option<NodeId> {
        let chain = self.chain;
        let is_on_the_way = self.reaching(chain.states().map(|state| met_in.contains_key(&state)).collect(), |_| true);
        let target = |state: StateId| if is_on_the_way[state.index()] { Target(state.0) } else { Target::LOST };
        let wanted = self.starts.iter().copied().map(target).collect();
        let circuit = &mut self.context.circuit;
        let system = System::new(circuit, chain.len(), wanted, |state, row| {
            row.extend(chain.edges(state).iter().map(|&(to, weight)| (target(to), weight)));
            let is_met = met_in.get(&state);
            row.extend(is_met.map(|&is_met| (Target::GOAL, is_met)));
            // A self-loop has the row divided by its sum.
            if is_met.is_some() || chain.has_rates {
                row.push((Target(state.0), NodeId::ONE));
            }
        });
        let system = system.reduced(circuit);
        let mut matrix = Matrix::new(&system, Traps::AreLost);
        matrix.budget = WORK + WORK_FOR_AN_ENTRY * system.entries();
        let strategy =
            Strategy { alpha: None, order: Order::Cheapest(Cost::Growth), cycles_first: false, merges_ends: false };
        let solution = solve(&system, matrix, &[Target::GOAL], strategy, circuit).ok()?;
        Some(solution.values.iter().fold(NodeId::ZERO, |sum, values| circuit.add(sum, values[0])))
    }
}
