//! Finds which instructions read each other's results within a section, and which results must outlive their section.

use super::Instruction;
use crate::circuit::NodeId;
use crate::system::Incoming;

/// A position among the instructions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct InstructionId(u32);

impl InstructionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Dependencies<'d> {
    instructions: &'d [Instruction],
    /// For each node, the instruction that writes it. An input of the circuit has none.
    producers: Vec<Option<InstructionId>>,
    /// The instructions of the same section that read each one's results, once for each operand.
    users: Incoming<InstructionId>,
    /// For each node, whether its slot is never freed. That is so for the outputs. In a program with knobs it
    /// is also so for the inputs and for what a later section reads, as a search may run the reader again by
    /// itself.
    pub is_kept: Vec<bool>,
    /// Whether a search runs some sections again without the others.
    has_knobs: bool,
}

impl std::ops::Index<InstructionId> for Dependencies<'_> {
    type Output = Instruction;

    fn index(&self, id: InstructionId) -> &Instruction {
        &self.instructions[id.index()]
    }
}

impl<'d> Dependencies<'d> {
    /// `nodes` is the length of the circuit.
    pub fn new(nodes: usize, instructions: &'d [Instruction], outputs: &[NodeId], has_knobs: bool) -> Self {
        let numbered = || (0..).map(InstructionId).zip(instructions);
        let mut producers = vec![None; nodes];
        for (id, instruction) in numbered() {
            for output in instruction.outputs.iter().flatten() {
                producers[output.index()] = Some(id);
            }
        }
        let mut is_kept = vec![false; nodes];
        for output in outputs {
            is_kept[output.index()] = true;
        }
        let mut edges = Vec::new();
        for (id, user) in numbered() {
            for &input in &user.inputs {
                match producers[input.index()] {
                    Some(producer) if instructions[producer.index()].place == user.place => edges.push((producer, id)),
                    // The operand comes from an earlier section, or is an input of the circuit.
                    _ => is_kept[input.index()] |= has_knobs,
                }
            }
        }
        let users = Incoming::new(instructions.len(), edges.iter().map(|&(producer, user)| (producer.index(), user)));
        Self { instructions, producers, users, is_kept, has_knobs }
    }

    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = InstructionId> + use<> {
        (0..self.len() as u32).map(InstructionId)
    }

    /// The instructions of its section that read the results of `id`, once for each operand.
    pub fn users(&self, id: InstructionId) -> &[InstructionId] {
        self.users.of(id.index())
    }

    /// The instruction that writes `input`, if it is in the same section as `user`.
    pub fn producer_beside(&self, user: &Instruction, input: NodeId) -> Option<InstructionId> {
        self.producers[input.index()].filter(|&producer| self[producer].place == user.place)
    }

    /// Whether `id` checks a parameter or a setting itself, and not a value computed from one.
    pub fn checks_an_input(&self, id: InstructionId) -> bool {
        let instruction = &self[id];
        !instruction.conditions.is_empty() && self.producers[instruction.inputs[0].index()].is_none()
    }

    /// Whether an instruction's results need slots that nothing else ever uses. A search runs some sections
    /// again and not others, so even an earlier user of the slot could overwrite a kept result.
    pub fn is_pinned(&self, instruction: &Instruction) -> bool {
        self.has_knobs && instruction.outputs.iter().flatten().any(|output| self.is_kept[output.index()])
    }
}
