//! The pattern of a system's matrix, as its states are eliminated.

use smallvec::SmallVec;

use crate::circuit::Circuit;
use crate::system::{System, Target};

/// A row of up to this many entries is never that of a hub.
const LEAST_HUB: usize = 2048;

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

pub(super) struct Graph {
    nodes: Vec<Node>,
    /// A row longer than this is that of a hub, which is kept to the end. To bring it up to date would take too long.
    longest_row: usize,
    /// For each state, the number of the last row that it was seen in.
    marks: Vec<u64>,
    rows_marked: u64,
}

impl Graph {
    /// If `is_constant`, every row counts as one of formulae.
    pub fn new(system: &System, circuit: &Circuit, is_constant: bool) -> Self {
        let size = system.len();
        let mut graph = Self {
            nodes: system.states().map(|_| Node::default()).collect(),
            longest_row: LEAST_HUB.max(size.isqrt()),
            marks: vec![0; size],
            rows_marked: 0,
        };
        let has_formulae = |state| system.row(state).iter().any(|entry| circuit.as_number(entry.weight).is_none());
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

    pub fn has_formulae(&self, state: Target) -> bool {
        self.nodes[state.index()].has_formulae
    }

    fn is_a_hub(&self, state: Target) -> bool {
        self.nodes[state.index()].row.len() > self.longest_row
    }

    /// The entries that eliminating `state` computes.
    pub fn cost(&self, state: Target) -> usize {
        let node = &self.nodes[state.index()];
        node.in_degree as usize * node.row.len()
    }

    /// The most entries that eliminating `state` adds to the matrix, plus 1. `None` if it is not to be eliminated.
    pub fn growth(&self, state: Target) -> Option<usize> {
        let node = &self.nodes[state.index()];
        let growth = (node.in_degree as usize).saturating_sub(1) * node.row.len().saturating_sub(1);
        (!node.is_eliminated && !self.is_a_hub(state)).then_some(growth)
    }

    /// Removes `state`, and sets `neighbours` to its predecessors and successors.
    pub fn eliminate(&mut self, state: Target, neighbours: &mut Vec<Target>) {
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
