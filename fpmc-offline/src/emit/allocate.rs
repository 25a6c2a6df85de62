//! Groups ordered instructions into runs, and gives their results slots. Each run gets consecutive slots, and
//! the slots of values that are read no more are used again.
//!
//! A *pinned* value has a slot that no other value uses, before it or after: see [`Dependencies::is_pinned`].

use std::collections::{BTreeMap, BTreeSet};

use super::dependencies::{Dependencies, InstructionId};
use super::{Inputs, Instruction, Listing, Run};
use crate::circuit::{Circuit, Node, NodeId};

/// A run's count is one byte.
const LONGEST_RUN: usize = u8::MAX as usize;
/// A run that fits in no gap is split, if a gap has room for at least this many of its instructions.
const SHORTEST_SPLIT: u32 = 6;
/// The reads that are left of a pinned value. They never run out, so its slot is never freed.
const READ_FOR_EVER: u32 = u32::MAX;

pub(super) fn allocate(
    circuit: &Circuit,
    dependencies: &Dependencies<'_>,
    order: &[InstructionId],
    inputs: &Inputs,
) -> Listing {
    let instructions: Vec<Instruction> = order.iter().map(|&id| dependencies[id].clone()).collect();
    let mut allocator = Allocator {
        dependencies,
        reads_left: count_reads(dependencies, &instructions),
        slots: input_slots(circuit, inputs),
        gaps: Gaps { top: inputs.slots, ..Gaps::default() },
    };
    let mut runs = Vec::new();
    let mut next = 0;
    while next < instructions.len() {
        let room = allocator.add_run(&instructions[next..]);
        let end = next + room.instructions as usize;
        runs.push(Run { instructions: next..end, target: room.first_slot });
        next = end;
    }
    Listing { instructions, runs, slots: allocator.slots, slot_count: allocator.gaps.top }
}

/// For each node, how often it is read. A node that is kept counts one read more, so that its slot is never freed.
fn count_reads(dependencies: &Dependencies<'_>, instructions: &[Instruction]) -> Vec<u32> {
    let mut reads: Vec<u32> = dependencies.is_kept.iter().map(|&is_kept| if is_kept { 1 } else { 0 }).collect();
    for instruction in instructions {
        for input in &instruction.inputs {
            reads[input.index()] += 1;
        }
    }
    reads
}

/// For each node, its slot if it is an input, and otherwise 0.
fn input_slots(circuit: &Circuit, inputs: &Inputs) -> Vec<u32> {
    let mut slots = vec![0; circuit.len()];
    for (id, slot) in (0..).map(NodeId).zip(&mut slots) {
        if let Node::Input(index) = circuit[id]
            && let Some(input) = inputs.get(index)
        {
            *slot = input.slot;
        }
    }
    slots
}

/// The slots for the results of one run.
#[derive(Clone, Copy)]
struct Room {
    first_slot: u32,
    /// How many instructions the slots suffice for.
    instructions: u32,
}

struct Allocator<'a> {
    dependencies: &'a Dependencies<'a>,
    /// For each node, the reads that are still to come. Its slot is freed after the last.
    reads_left: Vec<u32>,
    /// For each node, the slot that it has been given.
    slots: Vec<u32>,
    gaps: Gaps,
}

impl Allocator<'_> {
    /// Makes a run of as many of the first `instructions` as are alike and find room together.
    fn add_run(&mut self, instructions: &[Instruction]) -> Room {
        let first = &instructions[0];
        let is_pinned = self.dependencies.is_pinned(first);
        let is_alike = |other: &&Instruction| {
            other.op == first.op && other.place == first.place && self.dependencies.is_pinned(other) == is_pinned
        };
        let longest = if first.op.is_kernel() { 1 } else { LONGEST_RUN };
        let count = instructions.iter().take(longest).take_while(is_alike).count() as u32;

        let results = first.outputs.len() as u32;
        let room = if results == 0 {
            Room { first_slot: 0, instructions: count }
        } else if is_pinned {
            Room { first_slot: self.gaps.grow(results * count), instructions: count }
        } else {
            self.gaps.take(results, count)
        };

        let run = &instructions[..room.instructions as usize];
        let outputs = run.iter().flat_map(|instruction| &instruction.outputs);
        for (slot, &output) in (room.first_slot..).zip(outputs) {
            if is_pinned {
                self.pin(output, slot);
            } else {
                self.write(output, slot);
            }
        }
        // Inputs are freed only now that the run has its room, so no result overwrites one.
        for &input in run.iter().flat_map(|instruction| &instruction.inputs) {
            self.read(input);
        }
        room
    }

    fn pin(&mut self, output: Option<NodeId>, slot: u32) {
        if let Some(node) = output {
            self.slots[node.index()] = slot;
            self.reads_left[node.index()] = READ_FOR_EVER;
        }
    }

    fn write(&mut self, output: Option<NodeId>, slot: u32) {
        match output {
            Some(node) if self.reads_left[node.index()] > 0 => self.slots[node.index()] = slot,
            // Nothing reads this result, so the next run may have its slot.
            _ => self.gaps.free(slot),
        }
    }

    fn read(&mut self, node: NodeId) {
        self.reads_left[node.index()] -= 1;
        if self.reads_left[node.index()] == 0 {
            self.gaps.free(self.slots[node.index()]);
        }
    }
}

/// Consecutive free slots. They sort by their length.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Gap {
    length: u32,
    start: u32,
}

/// The free slots below `top`. No two gaps touch.
#[derive(Default)]
struct Gaps {
    /// The number of slots so far.
    top: u32,
    /// The length of the gap at each start.
    by_start: BTreeMap<u32, u32>,
    by_length: BTreeSet<Gap>,
}

impl Gaps {
    fn insert(&mut self, gap: Gap) {
        if gap.length > 0 {
            self.by_start.insert(gap.start, gap.length);
            self.by_length.insert(gap);
        }
    }

    /// Removes the gap that starts at `start`, and gives its end. That is `start` if there is none.
    fn remove_from(&mut self, start: u32) -> u32 {
        let Some(length) = self.by_start.remove(&start) else { return start };
        self.by_length.remove(&Gap { length, start });
        start + length
    }

    /// Removes the gap that ends at `end`, and gives its start. That is `end` if there is none.
    fn remove_up_to(&mut self, end: u32) -> u32 {
        match self.by_start.range(..end).next_back() {
            Some((&start, &length)) if start + length == end => {
                self.remove_from(start);
                start
            }
            _ => end,
        }
    }

    fn free(&mut self, slot: u32) {
        let start = self.remove_up_to(slot);
        let end = self.remove_from(slot + 1);
        self.insert(Gap { start, length: end - start });
    }

    /// Adds `length` slots at the top, and gives the first.
    fn grow(&mut self, length: u32) -> u32 {
        let first = self.top;
        self.top += length;
        first
    }

    /// Room for up to `count` instructions that have `results` each.
    fn take(&mut self, results: u32, count: u32) -> Room {
        let smallest_that_fits = self.by_length.range(Gap { length: results * count, start: 0 }..).next();
        // A gap at the top needs no split, as it can grow.
        let is_worth_a_split = |gap: &&Gap| gap.length / results >= SHORTEST_SPLIT && gap.start + gap.length < self.top;
        let largest = self.by_length.last().filter(is_worth_a_split);
        match smallest_that_fits.or(largest) {
            Some(&gap) => self.take_from(gap, results, count),
            None => self.take_at_top(results, count),
        }
    }

    /// Adds slots. The run starts in the gap at the top, if there is one.
    fn take_at_top(&mut self, results: u32, count: u32) -> Room {
        self.top = self.remove_up_to(self.top);
        Room { first_slot: self.grow(results * count), instructions: count }
    }

    fn take_from(&mut self, gap: Gap, results: u32, count: u32) -> Room {
        let instructions = count.min(gap.length / results);
        let used = results * instructions;
        self.remove_from(gap.start);
        self.insert(Gap { start: gap.start + used, length: gap.length - used });
        Room { first_slot: gap.start, instructions }
    }
}
