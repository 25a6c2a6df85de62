//! Probabilistic bisimulation: the coarsest partition in which the states of a block have the same
//! weight into each block and column, as functions of the parameters.
//!
//! Each block has a *colour*, which is a pseudo-random fingerprint. A state's *signature* is the sum, over
//! its row, of each weight's fingerprint times the colour of the target's block. So states with the same
//! weight into each block have the same signature, and a block is split where signatures differ.
//!
//! When a block splits, its largest part keeps the colour. So a state changes colour at most log n times,
//! and only then are its predecessors looked at again.

use std::ops::Range;

use super::{Entry, Incoming, Inflow, System, Target, outlook, row};
use crate::circuit::Circuit;
use crate::circuit::fingerprint::{Family, Fingerprint};

/// In a cyclic system of this many states, their outlooks make the first split.
const LARGE_SYSTEM: usize = 1000;

/// Whether the states of a block must have the same weight into that block itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InnerEdges {
    Count,
    /// In continuous time a move within a block cannot be seen. Each row then counts as if it had a self-loop of minus
    /// the sum of its exits.
    AreIgnored,
}

/// For each state, the first of those equivalent to it.
pub(super) fn representatives(system: &System, circuit: &Circuit, inner: InnerEdges) -> Vec<Target> {
    let partition = Refiner::new(system, circuit, inner).refine(system);
    let mut first_of_block = vec![None; partition.blocks.len()];
    let mut representatives = Vec::with_capacity(system.len());
    for state in system.states() {
        let block = partition.block_of[state.index()];
        representatives.push(*first_of_block[block.index()].get_or_insert(state));
    }
    representatives
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct BlockId(u32);

impl BlockId {
    /// The block that all states start in.
    const FIRST: Self = Self(0);

    fn index(self) -> usize {
        self.0 as usize
    }

    fn colour(self) -> Fingerprint {
        Fingerprint::member(Family::Colour, self.0, [])
    }
}

/// A column is like a block that never splits. Its number is above that of every block.
fn column_colour(column: Target) -> Fingerprint {
    BlockId(column.0).colour()
}

/// The signature of a state with this `row`, while all states are in one block.
fn first_signature(circuit: &Circuit, row: &[Entry]) -> Fingerprint {
    let mut signature = Fingerprint::ZERO;
    for &Entry { target, weight } in row {
        let colour = if target.is_state() { BlockId::FIRST.colour() } else { column_colour(target) };
        signature = signature + circuit.print(weight) * colour;
    }
    signature
}

/// A state whose signature has changed. Sorting these groups them by block, and then by signature.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Changed {
    block: BlockId,
    signature: Fingerprint,
    state: Target,
}

/// Some states have left the block `old` to form the block `new`.
struct Split {
    old: BlockId,
    new: BlockId,
}

/// Splits blocks until the states of each have the same signature.
struct Refiner<'c> {
    circuit: &'c Circuit,
    partition: Partition,
    signatures: Vec<Fingerprint>,
    /// The sum of each state's exits, if inner edges are ignored.
    totals: Vec<Fingerprint>,
    /// The states whose signatures have changed since their blocks were last split.
    touched: Vec<Target>,
    is_touched: Vec<bool>,
}

impl<'c> Refiner<'c> {
    fn new(system: &System, circuit: &'c Circuit, inner: InnerEdges) -> Self {
        let mut signatures: Vec<_> = system.states().map(|state| first_signature(circuit, system.row(state))).collect();
        let mut totals = Vec::new();
        if inner == InnerEdges::AreIgnored {
            for (state, signature) in system.states().zip(&mut signatures) {
                let exits = row::exits(system.row(state)).map(|exit| circuit.print(exit.weight));
                let total = exits.fold(Fingerprint::ZERO, |sum, weight| sum + weight);
                *signature = *signature - total * BlockId::FIRST.colour();
                totals.push(total);
            }
        }
        if system.len() >= LARGE_SYSTEM && !system.is_acyclic() {
            for (signature, outlook) in signatures.iter_mut().zip(outlook::of_states(system, circuit, &totals)) {
                *signature = *signature + Fingerprint::integer(outlook.into());
            }
        }
        Self {
            circuit,
            partition: Partition::one_block(system),
            signatures,
            totals,
            touched: system.states().collect(),
            is_touched: vec![true; system.len()],
        }
    }

    fn refine(mut self, system: &System) -> Partition {
        let mut changed = Vec::new();
        let mut splits = Vec::new();
        self.split_touched(&mut changed, &mut splits);
        // The first split often leaves nearly every state alone, and the edges of those no longer matter.
        let incoming = system.incoming_from(system.states().filter(|&state| !self.partition.is_alone(state)));
        while !splits.is_empty() {
            for split in splits.drain(..) {
                self.recolour(split, &incoming);
            }
            self.split_touched(&mut changed, &mut splits);
        }
        self.partition
    }

    /// Splits the blocks of the touched states. `changed` is a buffer.
    fn split_touched(&mut self, changed: &mut Vec<Changed>, splits: &mut Vec<Split>) {
        self.take_touched(changed);
        for in_one_block in changed.chunk_by(|a, b| a.block == b.block) {
            self.partition.split(in_one_block, splits);
        }
    }

    /// Replaces the contents of `changed` by the touched states, sorted.
    fn take_touched(&mut self, changed: &mut Vec<Changed>) {
        changed.clear();
        for state in self.touched.drain(..) {
            self.is_touched[state.index()] = false;
            let block = self.partition.block_of[state.index()];
            changed.push(Changed { block, signature: self.signatures[state.index()], state });
        }
        changed.sort_unstable();
    }

    /// Updates the signatures of the states with an edge into the new block.
    fn recolour(&mut self, split: Split, incoming: &Incoming<Inflow>) {
        let change = split.new.colour() - split.old.colour();
        for state in self.partition.states_of(split.new) {
            let edges = incoming.of(state.index()).iter();
            let inflows = edges.map(|&Inflow { source, weight }| (source, self.circuit.print(weight)));
            let self_loop = self.totals.get(state.index()).map(|&total| (*state, Fingerprint::ZERO - total));
            for (source, weight) in inflows.chain(self_loop) {
                // A block of one state cannot split, so its signature is not needed.
                if self.partition.is_alone(source) {
                    continue;
                }
                let signature = &mut self.signatures[source.index()];
                *signature = *signature + weight * change;
                if !self.is_touched[source.index()] {
                    self.is_touched[source.index()] = true;
                    self.touched.push(source);
                }
            }
        }
    }
}

struct Partition {
    /// The states, block by block.
    members: Vec<Target>,
    /// Where each state is in `members`.
    positions: Vec<u32>,
    /// The block of each state.
    block_of: Vec<BlockId>,
    /// Where each block is in `members`.
    blocks: Vec<Range<u32>>,
}

impl Partition {
    fn one_block(system: &System) -> Self {
        let everything = 0..system.len() as u32;
        Self {
            members: system.states().collect(),
            positions: everything.clone().collect(),
            block_of: vec![BlockId::FIRST; system.len()],
            blocks: vec![everything],
        }
    }

    fn states_of(&self, block: BlockId) -> &[Target] {
        let range = &self.blocks[block.index()];
        &self.members[range.start as usize..range.end as usize]
    }

    fn is_alone(&self, state: Target) -> bool {
        self.states_of(self.block_of[state.index()]).len() == 1
    }

    /// Splits one block into a part for each signature among its `changed` states, which are sorted, and a part for its
    /// other states. The largest part keeps the block's id. Each other part is added to `splits`.
    fn split(&mut self, changed: &[Changed], splits: &mut Vec<Split>) {
        let old = changed[0].block;
        let Range { start, end } = self.blocks[old.index()];
        // With the changed states at the front and in order, each part is a run of members.
        for (position, &Changed { state, .. }) in (start..).zip(changed) {
            self.move_to(state, position);
        }
        let changed_sizes = changed.chunk_by(|a, b| a.signature == b.signature).map(|part| part.len() as u32);
        let unchanged_size = end - start - changed.len() as u32;
        let sizes = changed_sizes.chain([unchanged_size]).filter(|&size| size > 0);
        let largest = sizes.clone().max().unwrap_or(0);

        let mut has_kept_a_part = false;
        let mut part_start = start;
        for size in sizes {
            let part = part_start..part_start + size;
            part_start = part.end;
            if size == largest && !has_kept_a_part {
                self.blocks[old.index()] = part;
                has_kept_a_part = true;
            } else {
                let new = self.add_block(part);
                splits.push(Split { old, new });
            }
        }
    }

    /// Swaps `state` with the member at `position`.
    fn move_to(&mut self, state: Target, position: u32) {
        let vacated = self.positions[state.index()];
        let displaced = self.members[position as usize];
        self.members.swap(position as usize, vacated as usize);
        self.positions[displaced.index()] = vacated;
        self.positions[state.index()] = position;
    }

    /// Makes a block of the members at `positions`.
    fn add_block(&mut self, positions: Range<u32>) -> BlockId {
        let block = BlockId(self.blocks.len() as u32);
        for position in positions.clone() {
            let state = self.members[position as usize];
            self.block_of[state.index()] = block;
        }
        self.blocks.push(positions);
        block
    }
}
