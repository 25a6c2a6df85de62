//! Predicts whether eliminating a system's states would fill its matrix in.
//!
//! It eliminates the cheapest state first, as the solver does, but on the graph alone, which is many times as fast.
//! Costs only rise as the matrix fills, so it can stop long before it has done the work that it foresees.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{System, Target};
use crate::circuit::Circuit;

/// A matrix is filling in once its cheapest state takes this many products. A long, regular chain stays below that,
/// and its circuit can be tiny however much work it takes, since its formulae repeat.
const DENSE_COST: usize = 100;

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
        let mut queue: BinaryHeap<_> = self.states().map(|state| (Reverse(graph.growth(state)), state)).collect();
        let mut states_left = self.len();
        let mut total = 0;
        let mut on_formulae = 0;
        let mut neighbours = Vec::new();
        while let Some((Reverse(growth), state)) = queue.pop() {
            if graph.queued[state.index()] != Some(growth) {
                continue;
            }
            let cost = graph.cost(state);
            // The last `k` states of a dense matrix cost `k^2` each at first, and a third of that on average.
            let still_to_come = if cost >= DENSE_COST { states_left * cost / 3 } else { 0 };
            total += cost;
            if graph.has_formulae[state.index()] {
                on_formulae += cost;
                if cost >= DENSE_COST && on_formulae + still_to_come > limits.formulae {
                    return true;
                }
            }
            if total + still_to_come > limits.total {
                return true;
            }
            graph.eliminate(state, &mut neighbours);
            states_left -= 1;
            for &neighbour in &neighbours {
                let old = graph.queued[neighbour.index()];
                let new = graph.growth(neighbour);
                if old != Some(new) {
                    queue.push((Reverse(new), neighbour));
                }
            }
        }
        false
    }
}

/// The pattern of a matrix, without its self-loops.
struct Graph {
    /// The states and columns of each row, sorted.
    rows: Vec<Vec<Target>>,
    /// The states with an edge to each. A list may also have states that have been eliminated.
    sources: Vec<Vec<Target>>,
    in_degrees: Vec<u32>,
    /// Whether each row depends on a parameter.
    has_formulae: Vec<bool>,
    /// The growth with which each state was last queued, or `None` once it is eliminated.
    queued: Vec<Option<i64>>,
    /// A buffer for a new row.
    merged: Vec<Target>,
}

impl Graph {
    fn new(system: &System, circuit: &Circuit) -> Self {
        let size = system.len();
        let mut graph = Self {
            rows: Vec::with_capacity(size),
            sources: vec![Vec::new(); size],
            in_degrees: vec![0; size],
            has_formulae: Vec::with_capacity(size),
            queued: vec![None; size],
            merged: Vec::new(),
        };
        for state in system.states() {
            let entries = system.row(state);
            graph.has_formulae.push(entries.iter().any(|entry| circuit.as_number(entry.weight).is_none()));
            let row: Vec<Target> = entries.iter().map(|entry| entry.target).filter(|&target| target != state).collect();
            for &target in &row {
                graph.link(state, target);
            }
            graph.rows.push(row);
        }
        if !graph.has_formulae.contains(&true) {
            graph.has_formulae.fill(true);
        }
        graph
    }

    fn link(&mut self, from: Target, to: Target) {
        if to.is_state() {
            self.sources[to.index()].push(from);
            self.in_degrees[to.index()] += 1;
        }
    }

    /// The entries that eliminating `state` computes.
    fn cost(&self, state: Target) -> usize {
        self.in_degrees[state.index()] as usize * self.rows[state.index()].len()
    }

    /// As [`super::order::Cost::Growth`]. It is noted as the growth with which `state` is queued.
    fn growth(&mut self, state: Target) -> i64 {
        let removed = self.in_degrees[state.index()] as usize + self.rows[state.index()].len();
        let growth = self.cost(state) as i64 - removed as i64;
        self.queued[state.index()] = Some(growth);
        growth
    }

    /// Removes `state`, and sets `neighbours` to its predecessors and successors.
    fn eliminate(&mut self, state: Target, neighbours: &mut Vec<Target>) {
        self.queued[state.index()] = None;
        let onward = std::mem::take(&mut self.rows[state.index()]);
        *neighbours = std::mem::take(&mut self.sources[state.index()]);
        neighbours.retain(|source| self.queued[source.index()].is_some());
        for &from in neighbours.iter() {
            self.bypass(from, state, &onward);
            self.has_formulae[from.index()] |= self.has_formulae[state.index()];
        }
        for &target in onward.iter().filter(|target| target.is_state()) {
            self.in_degrees[target.index()] -= 1;
            neighbours.push(target);
        }
    }

    /// Replaces the edge from `from` to `via` by edges to the targets in `onward`.
    fn bypass(&mut self, from: Target, via: Target, onward: &[Target]) {
        let mut row = std::mem::take(&mut self.rows[from.index()]);
        if let Ok(position) = row.binary_search(&via) {
            row.remove(position);
        }
        self.merged.clear();
        let mut rest = row.as_slice();
        for &target in onward.iter().filter(|&&target| target != from) {
            let (before, from_target) = rest.split_at(leading(rest, target));
            self.merged.extend_from_slice(before);
            rest = from_target;
            if rest.first() != Some(&target) {
                self.merged.push(target);
                self.link(from, target);
            }
        }
        let is_unchanged = self.merged.len() + rest.len() == row.len();
        if !is_unchanged {
            self.merged.extend_from_slice(rest);
            row.clone_from(&self.merged);
        }
        self.rows[from.index()] = row;
    }
}

/// The number of the sorted `targets` that are below `limit`. There are seldom many, but a hub's row can have a million.
fn leading(targets: &[Target], limit: Target) -> usize {
    const NEAR: usize = 8;
    match targets.iter().take(NEAR).position(|&target| target >= limit) {
        Some(position) => position,
        None => targets.partition_point(|&target| target < limit),
    }
}
