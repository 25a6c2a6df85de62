//! Algorithm 4: two changes to the chain that keep every value and let a fragment close.

use super::Fragmenter;
use crate::system::Target;
use crate::system::matrix::Row;

/// The most edges that rerouting one state may add.
const MAX_NEW_EDGES: usize = 16;

impl Fragmenter<'_> {
    /// Sends the edges that enter `state` from outside the fragment straight on to its successors.
    /// Says whether it did: the paths rerouted would miss a reward that the state earns.
    pub(super) fn restructure_transitions(&mut self, state: Target) -> bool {
        let row = Row::from_slice(self.matrix.row(state));
        if row.iter().any(|entry| !entry.0.is_exit()) || self.matrix.in_degree(state) * row.len() > MAX_NEW_EDGES {
            return false;
        }
        for source in self.matrix.predecessors(state).to_vec() {
            if !self.is_inside(source) {
                self.matrix.bypass(self.circuit, source, state, &row);
            }
        }
        true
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
