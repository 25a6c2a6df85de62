//! Predicts whether eliminating a system's states would fill its matrix in.
//!
//! It eliminates the cheapest state first, as the solver does, but on the graph alone, which is many times as fast.
//! Costs only rise as the matrix fills, so it can stop long before it has done the work that it foresees.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::{System, Target, row};
use crate::circuit::Circuit;
use crate::circuit::fingerprint::scramble;

/// A matrix is filling in once its cheapest state takes this many products. A long, narrow chain stays below that, and
/// its circuit can be tiny however much work it takes, since its formulae repeat.
const DENSE_COST: usize = 400;

/// A row of up to this many entries is never that of a hub.
const LEAST_HUB: usize = 2048;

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
    /// Whether elimination would pass one of `limits`.
    pub fn fills_in(&self, circuit: &Circuit, limits: FillLimits) -> bool {
        let work_if_dense = self.len().saturating_pow(3) / 3;
        if self.is_acyclic() || work_if_dense <= limits.formulae.min(limits.total) {
            return false;
        }
        let mut graph = Graph::new(self, circuit);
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
            if graph.nodes[state.index()].has_formulae && !is_repeated[state.index()] {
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

/// The states that are still to be eliminated, in buckets of about the same growth.
struct Queue {
    /// A bucket may also have states that have moved on.
    buckets: Vec<Vec<Target>>,
    /// The bucket that each state is in.
    places: Vec<Option<u16>>,
    /// All buckets before this one are empty.
    first: usize,
}

impl Queue {
    fn new(size: usize) -> Self {
        Self { buckets: Vec::new(), places: vec![None; size], first: 0 }
    }

    /// Puts `state` in the bucket for `growth`, or leaves it out if it has none.
    fn update(&mut self, state: Target, growth: Option<usize>) {
        /// With this many bits of a float's mantissa, there are 32 buckets to each doubling.
        const KEPT_BITS: u32 = 5;
        let Some(growth) = growth else { return };
        let above_one = ((growth + 1) as f32).to_bits() - 1f32.to_bits();
        let place = (above_one >> (f32::MANTISSA_DIGITS - 1 - KEPT_BITS)) as u16;
        if self.places[state.index()].replace(place) == Some(place) {
            return;
        }
        let place = usize::from(place);
        if self.buckets.len() <= place {
            self.buckets.resize_with(place + 1, Vec::new);
        }
        self.buckets[place].push(state);
        self.first = self.first.min(place);
    }

    fn pop(&mut self) -> Option<Target> {
        loop {
            match self.buckets.get_mut(self.first)?.pop() {
                None => self.first += 1,
                Some(state) if self.places[state.index()] == Some(self.first as u16) => {
                    self.places[state.index()] = None;
                    return Some(state);
                }
                Some(_) => {}
            }
        }
    }
}

/// Most lists of neighbours are short, and then take no memory of their own.
type Neighbours = SmallVec<[Target; 12]>;

/// A state's part of the pattern of a matrix, which leaves out self-loops.
#[derive(Default)]
struct Node {
    /// The states and columns of its row.
    row: Neighbours,
    /// The states with an edge to it. Some may have been eliminated.
    sources: Neighbours,
    in_degree: u32,
    /// Whether its row depends on a parameter.
    has_formulae: bool,
    is_eliminated: bool,
}

struct Graph {
    nodes: Vec<Node>,
    /// A row longer than this is that of a hub, which is kept to the end. To bring it up to date would take too long.
    longest_row: usize,
    /// For each state, the number of the last row that it was seen in.
    marks: Vec<u64>,
    rows_marked: u64,
}

impl Graph {
    fn new(system: &System, circuit: &Circuit) -> Self {
        let size = system.len();
        let mut graph = Self {
            nodes: system.states().map(|_| Node::default()).collect(),
            longest_row: LEAST_HUB.max(size.isqrt()),
            marks: vec![0; size],
            rows_marked: 0,
        };
        let has_formulae = |state| system.row(state).iter().any(|entry| circuit.as_number(entry.weight).is_none());
        let is_constant = !system.states().any(has_formulae);
        for state in system.states() {
            graph.nodes[state.index()].has_formulae = is_constant || has_formulae(state);
            for entry in system.row(state).iter().filter(|entry| entry.target != state) {
                graph.link(state, entry.target);
            }
        }
        graph
    }

    fn link(&mut self, from: Target, to: Target) {
        self.nodes[from.index()].row.push(to);
        if let Some(node) = self.nodes.get_mut(to.index()) {
            node.sources.push(from);
            node.in_degree += 1;
        }
    }

    fn is_a_hub(&self, state: Target) -> bool {
        self.nodes[state.index()].row.len() > self.longest_row
    }

    /// The entries that eliminating `state` computes.
    fn cost(&self, state: Target) -> usize {
        let node = &self.nodes[state.index()];
        node.in_degree as usize * node.row.len()
    }

    /// The most entries that eliminating `state` adds to the matrix, plus 1. `None` if it is not to be eliminated.
    fn growth(&self, state: Target) -> Option<usize> {
        let node = &self.nodes[state.index()];
        let growth = (node.in_degree as usize).saturating_sub(1) * node.row.len().saturating_sub(1);
        (!node.is_eliminated && !self.is_a_hub(state)).then_some(growth)
    }

    /// Removes `state`, and sets `neighbours` to its predecessors and successors.
    fn eliminate(&mut self, state: Target, neighbours: &mut Vec<Target>) {
        let gone = Node { is_eliminated: true, ..Node::default() };
        let node = std::mem::replace(&mut self.nodes[state.index()], gone);
        neighbours.clear();
        for &from in &node.sources {
            if !self.nodes[from.index()].is_eliminated && !self.is_a_hub(from) {
                self.bypass(from, state, &node.row);
                self.nodes[from.index()].has_formulae |= node.has_formulae;
                neighbours.push(from);
            }
        }
        for &target in &node.row {
            if let Some(successor) = self.nodes.get_mut(target.index()) {
                successor.in_degree = successor.in_degree.saturating_sub(1);
                neighbours.push(target);
            }
        }
    }

    /// Replaces the edge from `from` to `via` by edges to the targets in `onward`.
    fn bypass(&mut self, from: Target, via: Target, onward: &[Target]) {
        self.rows_marked += 1;
        let mark = self.rows_marked;
        self.marks[from.index()] = mark;
        let row = &mut self.nodes[from.index()].row;
        if let Some(position) = row.iter().position(|&target| target == via) {
            row.swap_remove(position);
        }
        for target in row.iter() {
            if let Some(seen) = self.marks.get_mut(target.index()) {
                *seen = mark;
            }
        }
        for &target in onward {
            let is_known = match self.marks.get(target.index()) {
                Some(&seen) => seen == mark,
                None => self.nodes[from.index()].row.contains(&target),
            };
            if !is_known {
                self.link(from, target);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::Entry;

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
        system.fills_in(&circuit, LIMITS)
    }

    #[test]
    fn components_add_up_unless_they_repeat() {
        assert!(!cliques_fill_in(1, |clique| clique));
        assert!(cliques_fill_in(20, |clique| clique));
        assert!(!cliques_fill_in(20, |_| 0));
    }
}
