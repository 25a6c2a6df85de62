//! Turns the circuit into a program's bytes.
//!
//! `place` gives each needed node its section, `fuse` turns nodes into instructions, `combine` joins some of
//! those, `schedule` orders them into runs, `allocate` gives their results slots, and `encode` writes them
//! down. `package` calls these, adds the `tables`, and seals the program with a checksum.
//!
//! A *section* is a stretch of code that serves a range of variants, and that a search runs again only when one
//! of its knobs moves. A *run* is consecutive instructions of one opcode. `docs/format.md` specifies both.

mod allocate;
mod combine;
mod dependencies;
mod encode;
mod fuse;
mod package;
mod place;
mod schedule;
mod summary;
mod tables;

pub(crate) use package::{Contents, package};
pub use summary::{FragmentNote, Summary};

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

use fpmc_runtime::format::{Check, Op};
use smallvec::SmallVec;

use crate::circuit::{Circuit, Condition, NodeId};
use crate::solve::Answer;
use dependencies::Dependencies;

/// One variant's results, and what must hold for them to mean anything.
pub(crate) struct Variant {
    pub answers: Vec<Answer>,
    pub conditions: Vec<Condition>,
    /// A node that is 0 at the points where the *deferred* conditions are sure to hold. Those are costly, so
    /// the runtime may skip them there. `None` if no condition is deferred.
    pub trigger: Option<NodeId>,
}

impl Variant {
    /// Every node that the variant refers to, for the caller to renumber.
    pub fn roots(&mut self) -> Vec<&mut NodeId> {
        let mut roots = Vec::new();
        for answer in &mut self.answers {
            roots.push(&mut answer.value);
            roots.push(&mut answer.bound);
            if let Some(excess) = &mut answer.excess {
                roots.push(excess);
            }
        }
        roots.extend(self.conditions.iter_mut().map(|condition| &mut condition.node));
        if let Some(trigger) = &mut self.trigger {
            roots.push(trigger);
        }
        roots
    }

    /// The nodes of its answers.
    fn results(&self) -> impl Iterator<Item = NodeId> {
        self.answers.iter().flat_map(|answer| answer.nodes())
    }

    /// The nodes whose slots are read from outside the instructions: its results and its trigger.
    fn outputs(&self) -> impl Iterator<Item = NodeId> {
        self.results().chain(self.trigger)
    }
}

/// Where an input of the circuit is found at run time.
#[derive(Clone, Copy, Debug)]
struct Input {
    slot: u32,
    /// The knob that sets it, or `None` for a parameter.
    knob: Option<usize>,
}

/// The slots that are written before the code runs.
#[derive(Default)]
struct Inputs {
    /// For each input of the circuit. It is `None` for a parameter that the program leaves out.
    by_index: Vec<Option<Input>>,
    /// The number of slots that the inputs take.
    slots: u32,
}

impl Inputs {
    fn get(&self, index: u32) -> Option<Input> {
        self.by_index[index as usize]
    }

    /// Gives the next input of the circuit the next slot.
    fn push(&mut self, knob: Option<usize>) {
        self.by_index.push(Some(Input { slot: self.slots, knob }));
        self.slots += 1;
    }
}

/// Consecutive variants, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct VariantRange {
    first: u32,
    last: u32,
}

impl VariantRange {
    fn all(variants: &[Variant]) -> Self {
        Self { first: 0, last: variants.len() as u32 - 1 }
    }
}

/// A range comes before those that lie inside it.
impl Ord for VariantRange {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.first, Reverse(self.last)).cmp(&(other.first, Reverse(other.last)))
    }
}

impl PartialOrd for VariantRange {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The parts of a program's code, in the order that they run in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    /// Section 0, which checks that parameters are not negative.
    Signs,
    Body,
    /// What only the deferred conditions of one variant need.
    Deferred,
}

/// The section that a node is computed in.
///
/// Sorted by this, each section comes after those that it reads: a node depends on all the knobs that its
/// operands do, and its variants lie within theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    phase: Phase,
    /// A bit for each knob that it depends on.
    knobs: u32,
    variants: VariantRange,
}

#[derive(Clone, Debug)]
struct Instruction {
    op: Op,
    place: Place,
    inputs: SmallVec<[NodeId; 5]>,
    /// One for each slot written: `None` where nothing reads it.
    outputs: SmallVec<[Option<NodeId>; 3]>,
    /// The node that it comes from: a constant, a kernel's call, or its first result. For an instruction that
    /// only checks, the node that is checked.
    node: NodeId,
    /// What it checks: nothing, or a condition for each input.
    conditions: SmallVec<[Condition; 1]>,
}

/// Instructions of one opcode, whose results fill the slots from `target` on.
struct Run {
    instructions: Range<usize>,
    target: u32,
}

/// The code, not yet encoded.
struct Listing {
    /// In the order that they run in.
    instructions: Vec<Instruction>,
    runs: Vec<Run>,
    /// The slot of each node that has one.
    slots: Vec<u32>,
    slot_count: u32,
}

impl Listing {
    fn new(circuit: &mut Circuit, variants: &[Variant], inputs: &Inputs, has_knobs: bool) -> Self {
        let placement = place::place(circuit, variants, inputs);
        let mut instructions = fuse::instructions(circuit, &placement);
        combine::combine(&mut instructions, &placement);
        instructions.extend(fuse::checks(&placement));

        let outputs: Vec<NodeId> = variants.iter().flat_map(Variant::outputs).collect();
        let dependencies = Dependencies::new(circuit.len(), &instructions, &outputs, has_knobs);
        let order = schedule::schedule(&dependencies);
        allocate::allocate(circuit, &dependencies, &order, inputs)
    }

    fn slot(&self, node: NodeId) -> u32 {
        self.slots[node.index()]
    }
}

/// The opcode that makes `check` and computes nothing.
pub(crate) fn check_op(check: Check) -> Op {
    match check {
        Check::NonNegative => Op::CheckNonNegative,
        Check::Unit => Op::CheckUnit,
        Check::One => Op::CheckOne,
    }
}

/// Adds a postcard record to a table.
fn append(table: &mut Vec<u8>, record: &impl serde::Serialize) {
    *table = postcard::to_extend(record, std::mem::take(table)).expect("a vector takes any record");
}
