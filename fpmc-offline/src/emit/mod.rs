//! The circuit in, a program's bytes out.
//!
//! `place` gives each needed node its section, `fuse` turns nodes into instructions, `schedule`
//! orders them into runs, `allocate` gives their results slots, and `encode` writes them down.
//! `package` runs those, adds the names and the tables, and seals the program.

mod allocate;
mod encode;
mod fuse;
mod package;
mod place;
mod schedule;
mod summary;

pub(crate) use package::{Contents, package};
pub use summary::{FragmentNote, Summary};

use fpmc_runtime::format::Op;
use smallvec::SmallVec;

use crate::circuit::{Circuit, Condition, NodeId};
use crate::solve::Answer;

/// How far the scheduler may look ahead. Further makes longer runs, and keeps more values alive.
const WINDOW: usize = 256;

/// One variant's results, and what must hold for them to mean anything.
pub(crate) struct Variant {
    pub answers: Vec<Answer>,
    pub conditions: Vec<Condition>,
    /// If some conditions are deferred: what is 0 wherever they need not be checked.
    pub trigger: Option<NodeId>,
}

impl Variant {
    /// Every node that it names.
    pub fn roots(&mut self) -> impl Iterator<Item = &mut NodeId> {
        let results =
            self.answers.iter_mut().flat_map(|it| [&mut it.value, &mut it.bound].into_iter().chain(&mut it.excess));
        results.chain(self.conditions.iter_mut().map(|it| &mut it.node)).chain(&mut self.trigger)
    }
}

/// What an input of the circuit is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Input {
    pub slot: u32,
    /// The knob that sets it, or `None` for a parameter.
    pub knob: Option<usize>,
}

/// When a node has to be computed. Sorted by this, each section comes after those that it reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    /// False only for section 0.
    is_body: bool,
    /// Whether only the deferred conditions of one variant need it.
    is_deferred: bool,
    knobs: u32,
    first: u32,
    last: std::cmp::Reverse<u32>,
}

#[derive(Clone, Debug)]
struct Instruction {
    op: Op,
    place: Place,
    inputs: SmallVec<[NodeId; 5]>,
    /// One for each slot written: `None` where nothing reads it.
    outputs: SmallVec<[Option<NodeId>; 3]>,
    /// The node that it comes from: the constant, the vector, or the first result.
    node: NodeId,
    /// None, or one for each input.
    conditions: SmallVec<[Condition; 1]>,
}

/// Instructions of one opcode, whose results fill the slots from `target` on.
struct Run {
    instructions: std::ops::Range<usize>,
    target: u32,
}

/// The code, not yet encoded.
pub(crate) struct Listing {
    /// In the order that they run in.
    instructions: Vec<Instruction>,
    runs: Vec<Run>,
    /// The slot of each node that has one.
    slots: Vec<u32>,
    slot_count: u32,
}

/// `inputs` has an entry for each input of the circuit that is needed, and `input_slots` slots are
/// written before the code runs.
fn listing(
    circuit: &mut Circuit,
    variants: &[Variant],
    inputs: &[Option<Input>],
    input_slots: u32,
    has_knobs: bool,
) -> Listing {
    let placement = place::place(circuit, variants, inputs);
    let instructions = fuse::instructions(circuit, &placement);
    let mut results: Vec<NodeId> = variants.iter().flat_map(|it| &it.answers).flat_map(|it| it.nodes()).collect();
    results.extend(variants.iter().filter_map(|it| it.trigger));
    let graph = schedule::Graph::new(circuit.len(), &instructions, &results, has_knobs);
    allocate::allocate(circuit, &graph, graph.schedule(WINDOW), inputs, input_slots)
}

/// Adds a record to a table.
fn append(table: &mut Vec<u8>, record: &impl serde::Serialize) {
    *table = postcard::to_extend(record, std::mem::take(table)).expect("a vector takes any record");
}
