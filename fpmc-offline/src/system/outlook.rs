//! A state's *outlook* is a hash of all that can happen in its next steps.
//!
//! Equivalent states have the same outlook, and in a tangled system few others do. It takes only a product for each edge
//! and step, which is far less than splitting blocks does.

use super::{System, Target};
use crate::circuit::Circuit;
use crate::circuit::fingerprint::{Fingerprint, HashedSum, Residue, scramble};

/// An outlook reaches at most this many steps ahead for each doubling of the states.
const STEPS_FOR_A_DOUBLING: f32 = 1.5;

/// Outlooks are compared on about one in this many, which are picked by their value.
const SAMPLING: u32 = 32;
/// They are nearly distinct if at most one in this many repeats another.
const FEW_REPEATS: usize = 16;

/// The outlook of each state. Each of `totals` counts as a negative self-loop. There may be none.
pub(super) fn of_states(system: &System, circuit: &Circuit, totals: &[Fingerprint]) -> Vec<u32> {
    let weights: Vec<Residue> = system.entries.iter().map(|entry| circuit.print(entry.weight).residue()).collect();
    let loops: Vec<Residue> = totals.iter().map(|&total| (Fingerprint::ZERO - total).residue()).collect();
    let of_column = |column: Target| scramble(column.0.into()) as u32;

    let mut outlooks = vec![1; system.len()];
    let mut next = outlooks.clone();
    for _ in 0..(system.len().ilog2() as f32 * STEPS_FOR_A_DOUBLING) as u32 {
        for state in system.states() {
            let own = outlooks[state.index()];
            let mut sum = HashedSum::default();
            for (entry, &weight) in system.row(state).iter().zip(&weights[system.starts[state.index()] as usize..]) {
                sum.add(weight, outlooks.get(entry.target.index()).copied().unwrap_or_else(|| of_column(entry.target)));
            }
            if let Some(&weight) = loops.get(state.index()) {
                sum.add(weight, own);
            }
            next[state.index()] = sum.hash(own);
        }
        std::mem::swap(&mut outlooks, &mut next);
        if are_nearly_distinct(&outlooks) {
            break;
        }
    }
    outlooks
}

fn are_nearly_distinct(outlooks: &[u32]) -> bool {
    let mut sample: Vec<u32> = outlooks.iter().copied().filter(|outlook| outlook.is_multiple_of(SAMPLING)).collect();
    sample.sort_unstable();
    sample.dedup();
    let distinct = sample.len() * SAMPLING as usize;
    distinct >= outlooks.len() - outlooks.len() / FEW_REPEATS
}
