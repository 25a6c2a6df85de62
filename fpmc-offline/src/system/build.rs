//! Builds a system from a function that gives each state's row. Only the states that are reached are kept.
//!
//! A depth-first search finds the states, which are then numbered in reverse postorder.

use std::ops::Range;

use super::{Entry, System, Target};
use crate::chain::StateId;
use crate::circuit::{Circuit, NodeId};

impl System {
    /// The part that `wanted` reaches of a system of `size` states. `fill` appends a state's entries
    /// to an empty row, in any order. Those with the same target are added up.
    pub fn new(
        circuit: &mut Circuit,
        size: usize,
        wanted: Vec<Target>,
        fill: impl FnMut(StateId, &mut Vec<Entry>),
    ) -> Self {
        let mut search = Search::new(circuit, size, fill);
        for &root in &wanted {
            search.explore_from(root);
        }
        search.into_system(wanted)
    }
}

/// A state that the search has reached.
struct Visit {
    state: StateId,
    /// Its row, in [`Search::entries`].
    row: Range<u32>,
    /// The first entry of that row which the search has not followed.
    next: u32,
}

struct Search<'c, Fill> {
    circuit: &'c mut Circuit,
    fill: Fill,
    is_seen: Vec<bool>,
    /// The rows of the states seen so far, with their targets as `fill` numbers them.
    entries: Vec<Entry>,
    /// The states from the root to the one at hand.
    path: Vec<Visit>,
    /// The states whose edges have all been followed, in postorder.
    finished: Vec<Visit>,
    /// A buffer for `fill`.
    row: Vec<Entry>,
    /// A buffer for the weights that have the same target.
    terms: Vec<NodeId>,
}

impl<'c, Fill: FnMut(StateId, &mut Vec<Entry>)> Search<'c, Fill> {
    fn new(circuit: &'c mut Circuit, size: usize, fill: Fill) -> Self {
        Self {
            circuit,
            fill,
            is_seen: vec![false; size],
            entries: Vec::new(),
            path: Vec::new(),
            finished: Vec::new(),
            row: Vec::new(),
            terms: Vec::new(),
        }
    }

    fn explore_from(&mut self, root: Target) {
        self.enter(root);
        while let Some(mut visit) = self.path.pop() {
            if visit.next == visit.row.end {
                self.finished.push(visit);
                continue;
            }
            let successor = self.entries[visit.next as usize].target;
            visit.next += 1;
            self.path.push(visit);
            self.enter(successor);
        }
    }

    /// Puts `target` on the path, if it is a state that has not been seen.
    fn enter(&mut self, target: Target) {
        if !target.is_state() || self.is_seen[target.index()] {
            return;
        }
        self.is_seen[target.index()] = true;
        let state = StateId(target.0);
        let row = self.add_row(state);
        self.path.push(Visit { state, next: row.start, row });
    }

    /// Appends the row of `state` to `entries`, with one entry for each target, and says where it is.
    fn add_row(&mut self, state: StateId) -> Range<u32> {
        self.row.clear();
        (self.fill)(state, &mut self.row);
        self.row.retain(|entry| entry.weight != NodeId::ZERO);
        self.row.sort_by_key(|entry| entry.target);

        let start = self.entries.len() as u32;
        for parallel in self.row.chunk_by(|a, b| a.target == b.target) {
            self.terms.extend(parallel.iter().map(|entry| entry.weight));
            let weight = self.circuit.sum(&mut self.terms);
            self.entries.push(Entry::new(parallel[0].target, weight));
        }
        start..self.entries.len() as u32
    }

    /// Numbers the states in reverse postorder.
    fn into_system(self, wanted: Vec<Target>) -> System {
        let origins: Vec<StateId> = self.finished.iter().rev().map(|visit| visit.state).collect();
        let mut numbers = vec![0; self.is_seen.len()];
        for (number, origin) in origins.iter().enumerate() {
            numbers[origin.index()] = number as u32;
        }
        let renumber = |old: Target| if old.is_state() { Target(numbers[old.index()]) } else { old };

        let mut starts = vec![0];
        let mut entries = Vec::with_capacity(self.entries.len());
        for Visit { row, .. } in self.finished.iter().rev() {
            let old_row = &self.entries[row.start as usize..row.end as usize];
            let start = entries.len();
            entries.extend(old_row.iter().map(|entry| Entry::new(renumber(entry.target), entry.weight)));
            entries[start..].sort_unstable_by_key(|entry| entry.target);
            starts.push(entries.len() as u32);
        }
        let wanted = wanted.into_iter().map(renumber).collect();
        System { starts, entries, origins, wanted }
    }
}
