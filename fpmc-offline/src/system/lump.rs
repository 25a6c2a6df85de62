//! Probabilistic bisimulation: the coarsest partition in which the states of a block have the same
//! weight into each block and column, as functions of the parameters.
//!
//! A state's signature is the sum of each weight's fingerprint times a random colour of its
//! target's block. When a block splits, its largest part keeps the colour, so a state changes
//! colour at most log n times, and only then are its predecessors looked at again.

use std::ops::Range;

use super::{Incoming, System, Target};
use crate::circuit::Circuit;
use crate::circuit::fingerprint::Fingerprint;

fn colour(block_or_column: u32) -> Fingerprint {
    Fingerprint::opaque(u64::from(block_or_column) << 8 | 0xfd, [])
}

struct Partition {
    /// The states, block by block.
    members: Vec<u32>,
    positions: Vec<u32>,
    block_of: Vec<u32>,
    blocks: Vec<Range<u32>>,
}

/// For each state, the first of those equivalent to it.
pub(super) fn representatives(system: &System, circuit: &Circuit) -> Vec<Target> {
    let size = system.len();
    let edges = system.states().flat_map(|from| {
        system
            .row(from)
            .iter()
            .filter(|entry| entry.0.is_state())
            .map(move |&(to, weight)| (to.index(), (from.0, weight)))
    });
    let incoming = Incoming::new(size, edges);
    let signature = |state| {
        system.row(state).iter().fold(Fingerprint::ZERO, |sum, &(to, weight)| {
            sum + circuit.print(weight) * colour(if to.is_state() { 0 } else { to.0 })
        })
    };
    let mut signatures: Vec<Fingerprint> = system.states().map(signature).collect();
    let mut touched: Vec<u32> = (0..size as u32).collect();
    let blocks = std::iter::once(0..size as u32).collect();
    let mut partition =
        Partition { members: touched.clone(), positions: touched.clone(), block_of: vec![0; size], blocks };
    let (mut is_touched, mut keys, mut split_off) = (vec![false; size], Vec::new(), Vec::new());
    while !touched.is_empty() {
        keys.clear();
        for state in touched.drain(..) {
            is_touched[state as usize] = false;
            keys.push((partition.block_of[state as usize], signatures[state as usize], state));
        }
        keys.sort_unstable();
        for block in keys.chunk_by(|a, b| a.0 == b.0) {
            partition.split(block, &mut split_off);
        }
        for (old, new) in split_off.drain(..) {
            let change = colour(new) - colour(old);
            for &(from, weight) in partition.states_of(new).iter().flat_map(|&state| incoming.of(state as usize)) {
                if partition.states_of(partition.block_of[from as usize]).len() > 1 {
                    signatures[from as usize] = signatures[from as usize] + circuit.print(weight) * change;
                    touched.extend((!std::mem::replace(&mut is_touched[from as usize], true)).then_some(from));
                }
            }
        }
    }
    let mut first = vec![None; partition.blocks.len()];
    system.states().map(|state| *first[partition.block_of[state.index()] as usize].get_or_insert(state)).collect()
}

impl Partition {
    fn states_of(&self, block: u32) -> &[u32] {
        let range = &self.blocks[block as usize];
        &self.members[range.start as usize..range.end as usize]
    }

    /// Splits one block by the signatures of its `touched` states, which are sorted. Notes each
    /// new block after the one that it came from.
    fn split(&mut self, touched: &[(u32, Fingerprint, u32)], split_off: &mut Vec<(u32, u32)>) {
        let block = touched[0].0;
        let Range { start, end } = self.blocks[block as usize];
        for (position, &(_, _, state)) in (start..).zip(touched) {
            let (old, displaced) = (self.positions[state as usize], self.members[position as usize]);
            self.members.swap(position as usize, old as usize);
            self.positions[displaced as usize] = old;
            self.positions[state as usize] = position;
        }
        let untouched = end - start - touched.len() as u32;
        let sizes = touched.chunk_by(|a, b| a.1 == b.1).map(|part| part.len() as u32).chain([untouched]);
        let (mut largest, mut next) = (sizes.clone().max(), start);
        for size in sizes.filter(|&size| size > 0) {
            let part = next..next + size;
            next += size;
            if largest.take_if(|largest| *largest == size).is_some() {
                self.blocks[block as usize] = part;
                continue;
            }
            let new = self.blocks.len() as u32;
            part.clone().for_each(|position| self.block_of[self.members[position as usize] as usize] = new);
            self.blocks.push(part);
            split_off.push((block, new));
        }
    }
}
