//! Gives each run consecutive slots for its results, reusing those whose values are dead.

use std::collections::{BTreeMap, BTreeSet};

use super::schedule::Graph;
use super::{Input, Instruction, Listing, Run};
use crate::circuit::{Circuit, Node, NodeId};

/// A run is split to fill a gap that takes at least this many of its instructions.
const SHORTEST_SPLIT: u32 = 6;

pub(super) fn allocate(
    circuit: &Circuit,
    graph: &Graph<'_>,
    order: Vec<u32>,
    inputs: &[Option<Input>],
    input_slots: u32,
) -> Listing {
    let instructions: Vec<Instruction> =
        order.into_iter().map(|index| graph.instructions[index as usize].clone()).collect();
    let mut uses: Vec<u32> = graph.is_kept.iter().map(|&is_kept| is_kept.into()).collect();
    instructions.iter().flat_map(|instruction| &instruction.inputs).for_each(|input| uses[input.index()] += 1);
    let mut slots = vec![0; circuit.len()];
    for (id, slot) in (0..).map(NodeId).zip(&mut slots) {
        if let Node::Input(index) = circuit[id] {
            *slot = inputs[index as usize].map_or(0, |input| input.slot);
        }
    }
    let (mut gaps, mut runs, mut next) = (Gaps { top: input_slots, ..Gaps::default() }, Vec::new(), 0);
    while let Some(first) = instructions.get(next) {
        let (size, is_pinned) = (first.outputs.len() as u32, graph.is_pinned(first));
        let longest = if first.op.is_kernel() { 1 } else { u8::MAX.into() };
        let is_alike = |it: &&Instruction| (it.op, it.place, graph.is_pinned(it)) == (first.op, first.place, is_pinned);
        let count = instructions[next..].iter().take(longest).take_while(is_alike).count() as u32;
        let (target, count) = match size {
            0 => (0, count),
            _ if is_pinned => (gaps.grow(size * count), count),
            _ => gaps.take(size, count),
        };
        let run = next..next + count as usize;
        let outputs = || (target..).zip(instructions[run.clone()].iter().flat_map(|instruction| &instruction.outputs));
        for (slot, output) in outputs() {
            match output {
                Some(output) if is_pinned => (slots[output.index()], uses[output.index()]) = (slot, u32::MAX),
                Some(output) if uses[output.index()] > 0 => slots[output.index()] = slot,
                _ if is_pinned => {}
                _ => gaps.free(slot),
            }
        }
        for input in instructions[run.clone()].iter().flat_map(|instruction| &instruction.inputs) {
            uses[input.index()] -= 1;
            if uses[input.index()] == 0 {
                gaps.free(slots[input.index()]);
            }
        }
        next = run.end;
        runs.push(Run { instructions: run, target });
    }
    Listing { instructions, runs, slots, slot_count: gaps.top }
}

/// The free slots below `top`.
#[derive(Default)]
struct Gaps {
    top: u32,
    by_start: BTreeMap<u32, u32>,
    by_length: BTreeSet<(u32, u32)>,
}

impl Gaps {
    fn insert(&mut self, start: u32, length: u32) {
        if length > 0 {
            self.by_start.insert(start, length);
            self.by_length.insert((length, start));
        }
    }

    fn remove(&mut self, start: u32) -> u32 {
        let length = self.by_start.remove(&start).unwrap_or(0);
        self.by_length.remove(&(length, start));
        length
    }

    /// Where the gap that ends at `end` starts, once it is removed.
    fn remove_before(&mut self, end: u32) -> u32 {
        let before = self.by_start.range(..end).next_back().filter(|&(start, length)| start + length == end);
        before.map(|(&start, _)| start).map_or(end, |start| end - self.remove(start))
    }

    fn free(&mut self, slot: u32) {
        let (start, end) = (self.remove_before(slot), slot + 1 + self.remove(slot + 1));
        self.insert(start, end - start);
    }

    fn grow(&mut self, length: u32) -> u32 {
        self.top += length;
        self.top - length
    }

    /// Slots for up to `count` instructions of `size` results: the first, and how many fit.
    fn take(&mut self, size: u32, count: u32) -> (u32, u32) {
        let snug = self.by_length.range((size * count, 0)..).next();
        let widest = self
            .by_length
            .last()
            .filter(|&&(length, start)| length / size >= SHORTEST_SPLIT && start + length < self.top);
        let Some(&(length, start)) = snug.or(widest) else {
            self.top = self.remove_before(self.top);
            return (self.grow(size * count), count);
        };
        let count = count.min(length / size);
        self.remove(start);
        self.insert(start + size * count, length - size * count);
        (start, count)
    }
}
