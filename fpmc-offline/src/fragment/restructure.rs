//! Algorithm 4: two changes to the chain that keep every value and let a fragment close.

use super::Fragmenter;
use crate::system::Target;
use crate::system::matrix::Row;

/// The most edges that rerouting one state may add.
const MAX_NEW_EDGES: usize = 16;

impl Fragmenter<'_> {
    /// Whether [`Self::restructure_transitions`] suits `state`. It must earn no reward, which the
    /// rerouted paths would miss, and must not add many edges.
    pub(super) fn can_reroute(&self, state: Target) -> bool {
        let row = self.matrix.row(state);
        let has_only_exits = row.iter().all(|entry| entry.target.is_exit());
        has_only_exits && self.matrix.in_degree(state) * row.len() <= MAX_NEW_EDGES
    }

    /// Sends the edges that enter `state` from outside the fragment straight on to its successors.
    pub(super) fn restructure_transitions(&mut self, state: Target) {
        let row = Row::from_slice(self.matrix.row(state));
        for source in self.matrix.predecessors(state).to_vec() {
            if !self.is_inside(source) {
                self.matrix.bypass(self.circuit, source, state, &row);
            }
        }
    }

    /// Puts an auxiliary output state on each edge by which `state` leaves the fragment.
    pub(super) fn restructure_state(&mut self, state: Target) {
        let outside: Vec<Target> = self.matrix.exits(state).filter(|&target| !self.is_inside(target)).collect();
        for target in outside {
            let auxiliary = self.matrix.interpose(state, target);
            self.fragment.auxiliary.push(auxiliary);
            self.fragment.outputs.push(auxiliary);
        }
    }
}
