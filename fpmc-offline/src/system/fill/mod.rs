//! Predicts whether eliminating a system's states would fill its matrix in.
//!
//! It eliminates the cheapest state first, as the solver does, but on the graph alone, which is many times as fast.
//! Costs only rise as the matrix fills, so it can stop long before it has done the work that it foresees.

mod graph;
mod queue;

use hashbrown::HashSet;

use super::{Entry, System, row};
use crate::circuit::Circuit;
use crate::circuit::fingerprint::scramble;
use graph::Graph;
use queue::Queue;

/// A matrix is filling in once its cheapest state takes this many products. A long, narrow chain stays below that, and
/// its circuit can be tiny however much work it takes, since its formulae repeat.
const DENSE_COST: usize = 400;

/// The states in the first part of a system that is tried. Each further part has four times as many.
const FIRST_PART: usize = 4096;

/// How much work is too much. Work is counted in entries of the matrix, as [`super::matrix::Matrix`] counts it.
#[derive(Clone, Copy)]
pub(crate) struct FillLimits {
    /// The most work on formulae, once the matrix is filling in. Work on constants leaves no operations, and so does
    /// not count, unless there is nothing else.
    pub formulae: usize,
    /// The most work of any kind.
    pub total: usize,
}

impl System {
    /// Whether elimination would pass one of `limits`. The whole takes no less work than a part, so a large system is
    /// first judged by the states near its start.
    pub fn fills_in(&self, circuit: &mut Circuit, limits: FillLimits) -> bool {
        let work_if_dense = self.len().saturating_pow(3) / 3;
        if self.is_acyclic() || work_if_dense <= limits.formulae.min(limits.total) {
            return false;
        }
        let is_constant = self.is_constant(circuit);
        let sizes = std::iter::successors(Some(FIRST_PART), |size| Some(4 * size));
        for size in sizes.take_while(|size| 2 * size <= self.len()) {
            let part = self.nearest_states(circuit, size);
            if part.passes(Graph::new(&part, circuit, is_constant), limits) {
                return true;
            }
        }
        self.passes(Graph::new(self, circuit, is_constant), limits)
    }

    /// The system of about `size` states that are the fewest steps from a wanted one, without the edges to others.
    fn nearest_states(&self, circuit: &mut Circuit, size: usize) -> Self {
        let start = self.wanted.iter().copied().find(|target| target.is_state()).unwrap_or_default();
        let mut is_near = vec![false; self.len()];
        is_near[start.index()] = true;
        let mut found = vec![start];
        for position in 0.. {
            let Some(&state) = found.get(position).filter(|_| found.len() < size) else { break };
            for edge in row::edges(self.row(state)) {
                if !std::mem::replace(&mut is_near[edge.target.index()], true) {
                    found.push(edge.target);
                }
            }
        }
        Self::new(circuit, self.len(), vec![start], |state, row| {
            let is_kept = |entry: &&Entry| !entry.target.is_state() || is_near[entry.target.index()];
            row.extend(self.row(state.into()).iter().filter(is_kept));
        })
    }

    /// Whether eliminating the states of `graph`, which is this system's, passes one of `limits`.
    fn passes(&self, mut graph: Graph, limits: FillLimits) -> bool {
        let mut queue = Queue::new(self.len());
        for state in self.states() {
            queue.update(state, graph.growth(state));
        }
        let is_repeated = self.repeated_states();
        let mut states_left = is_repeated.iter().filter(|&&is_repeated| !is_repeated).count();
        let mut total = 0;
        let mut on_formulae = 0;
        let mut neighbours = Vec::new();
        while let Some(state) = queue.pop() {
            let cost = graph.cost(state);
            // Costs fall again only among the last states, whose matrix is dense.
            let still_to_come = if cost >= DENSE_COST { states_left.saturating_sub(cost.isqrt()) * cost } else { 0 };
            total += cost;
            if graph.has_formulae(state) && !is_repeated[state.index()] {
                on_formulae += cost;
                if cost >= DENSE_COST && on_formulae + still_to_come > limits.formulae {
                    return true;
                }
            }
            if total + still_to_come > limits.total {
                return true;
            }
            graph.eliminate(state, &mut neighbours);
            states_left -= usize::from(!is_repeated[state.index()]);
            for &neighbour in &neighbours {
                queue.update(neighbour, graph.growth(neighbour));
            }
        }
        false
    }

    /// For each state, whether its component has the same weights as an earlier one. It then repeats those formulae.
    fn repeated_states(&self) -> Vec<bool> {
        let roots = self.component_roots();
        let mut hashes = vec![0u64; self.len()];
        for (state, root) in self.states().zip(&roots) {
            for edge in row::edges(self.row(state)).filter(|edge| roots[edge.target.index()] == *root) {
                hashes[root.index()] = hashes[root.index()].wrapping_add(scramble(edge.weight.index() as u64));
            }
        }
        let mut seen = HashSet::new();
        let repeats: Vec<bool> = hashes.into_iter().map(|hash| hash != 0 && !seen.insert(hash)).collect();
        roots.iter().map(|root| repeats[root.index()]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::Target;

    const CLIQUE: u32 = 24;
    const LIMITS: FillLimits = FillLimits { formulae: 30_000, total: usize::MAX };

    /// Cliques in a row. `input_of` gives the input that weighs the edges within each.
    fn cliques_fill_in(count: u32, input_of: fn(u32) -> u32) -> bool {
        let mut circuit = Circuit::new();
        let inputs: Vec<_> = (0..count).map(|index| circuit.input(index)).collect();
        let system = System::new(&mut circuit, (count * CLIQUE) as usize, vec![Target(0)], |state, row| {
            let clique = state.0 / CLIQUE;
            let weight = inputs[input_of(clique) as usize];
            let end = (clique + 1) * CLIQUE;
            row.extend((clique * CLIQUE..end).map(|target| Entry::new(Target(target), weight)));
            row.push(Entry::new(if clique + 1 < count { Target(end) } else { Target::GOAL }, weight));
        });
        system.fills_in(&mut circuit, LIMITS)
    }

    #[test]
    fn components_add_up_unless_they_repeat() {
        assert!(!cliques_fill_in(1, |clique| clique));
        assert!(cliques_fill_in(20, |clique| clique));
        assert!(!cliques_fill_in(20, |_| 0));
    }
}
