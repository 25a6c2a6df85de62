//! Reduces a system to a smaller one with the same values.
//!
//! Equivalent states are merged, and relays are skipped. A relay is a state with a single exit and
//! no reward, which has the value of that exit.

use super::lump::InnerEdges;
use super::{Entry, System, Target, lump};
use crate::circuit::Circuit;

/// A round of reduction costs about as much as the one before. So another round follows only if lumping has
/// just removed more than one in this many states.
const WORTHWHILE: usize = 16;

impl System {
    /// Merges the states that no number of steps tells apart.
    pub fn lumped(self, circuit: &mut Circuit) -> Self {
        let representatives = lump::representatives(&self, circuit, InnerEdges::Count);
        self.substituted(circuit, &representatives)
    }

    /// Merges the states that no length of time tells apart. The weights of the self-loops then mean nothing.
    pub fn lumped_in_time(self, circuit: &mut Circuit) -> Self {
        let representatives = lump::representatives(&self, circuit, InnerEdges::AreIgnored);
        self.substituted(circuit, &representatives)
    }

    /// Merges equivalent states, and skips relays. Paths get shorter, so this is not for step bounds.
    pub fn reduced(mut self, circuit: &mut Circuit) -> Self {
        loop {
            self = self.without_relays(circuit);
            let before = self.len();
            self = self.lumped(circuit);
            let removed = before - self.len();
            if removed * WORTHWHILE <= before {
                return self.without_relays(circuit);
            }
        }
    }

    fn without_relays(self, circuit: &mut Circuit) -> Self {
        let mut substitutes: Vec<Target> = self.states().collect();
        // Most edges lead to later states, so going backwards resolves a whole run of relays in one pass.
        for state in self.states().rev() {
            if let [only] = self.row(state)
                && only.target.is_exit()
            {
                substitutes[state.index()] = substitute(only.target, &substitutes);
            }
        }
        // A relay whose edge closes a cycle leads to an earlier state, which the first pass had not yet
        // resolved. This pass goes forwards to resolve those.
        for state in self.states() {
            substitutes[state.index()] = substitute(substitutes[state.index()], &substitutes);
        }
        self.substituted(circuit, &substitutes)
    }

    /// The system with each state replaced by its substitute, which has the same value.
    fn substituted(self, circuit: &mut Circuit, substitutes: &[Target]) -> Self {
        let changes_nothing = self.states().all(|state| substitutes[state.index()] == state);
        if changes_nothing {
            return self;
        }
        let wanted = self.wanted.iter().map(|&target| substitute(target, substitutes)).collect();
        let mut system = Self::new(circuit, self.len(), wanted, |state, row| {
            for entry in self.row(state.into()) {
                row.push(Entry::new(substitute(entry.target, substitutes), entry.weight));
            }
        });
        // The new system's origins are so far states of `self`. They have to be states of the chain.
        for origin in &mut system.origins {
            *origin = self.origins[origin.index()];
        }
        system
    }
}

/// What stands for `target`. A column stands for itself.
fn substitute(target: Target, substitutes: &[Target]) -> Target {
    if target.is_state() { substitutes[target.index()] } else { target }
}
