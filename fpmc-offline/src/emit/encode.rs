//! Encodes a listing as the code and the tables that go with it, as `docs/format.md` lays them down.

use fpmc_runtime::format::{Condition, Constant, FORMAT_1, FORMAT_2, OPERAND_SCALE, Op, Output, Section, flag};
use fpmc_runtime::internal::{format_of, is_giving_up};

use super::{Inputs, Instruction, Listing, Phase, Place, Variant, VariantRange, append};
use crate::circuit::{Call, Circuit, Node, NodeId, Operand};
use crate::solve::Answer;

/// The most slots that operands of two bytes can name.
const MOST_NARROW_SLOTS: u32 = 0x1_0000 / OPERAND_SCALE;

#[derive(Default)]
pub(super) struct Encoded {
    /// The oldest format that has every opcode and flag in use.
    pub format: u16,
    /// The bytes in an operand.
    pub width: u32,
    pub code: Vec<u8>,
    pub sections: Vec<u8>,
    pub conditions: Vec<u8>,
    pub outputs: Vec<u8>,
}

pub(super) fn encode(circuit: &Circuit, listing: &Listing, variants: &[Variant], inputs: &Inputs) -> Encoded {
    let in_kernels = circuit.calls.iter().map(|call| call.kernel.greatest_number() + 1);
    let width = if in_kernels.fold(listing.slot_count, u32::max) <= MOST_NARROW_SLOTS { 2 } else { 4 };
    let mut encoded = Encoded { format: FORMAT_1, width, ..Encoded::default() };

    // Section 0 is there even if it is empty.
    let mut place = Place { phase: Phase::Signs, knobs: 0, variants: VariantRange::all(variants) };
    encoded.open_section(place);
    for run in &listing.runs {
        let instructions = &listing.instructions[run.instructions.clone()];
        let first = &instructions[0];
        if first.place != place {
            place = first.place;
            encoded.close_section();
            encoded.open_section(place);
            // A deferred section starts by testing its variant's trigger, and ends at once if that is 0.
            if place.phase == Phase::Deferred
                && let Some(trigger) = variants[place.variants.first as usize].trigger
            {
                encoded.start_run(Op::EndIfZero, 1, 0);
                encoded.operand(listing.slot(trigger));
            }
        }
        encoded.start_run(first.op, instructions.len() as u8, run.target);
        for instruction in instructions {
            encoded.operands(circuit, instruction, listing);
            encoded.conditions(circuit, instruction, inputs);
        }
    }
    encoded.close_section();

    for answer in variants.iter().flat_map(|variant| &variant.answers) {
        encoded.output(answer, listing);
    }
    encoded
}

impl Encoded {
    fn open_section(&mut self, place: Place) {
        let VariantRange { first, last } = place.variants;
        self.sections.extend(Section { offset: self.code.len() as u32, knobs: place.knobs, first, last }.bytes());
    }

    fn close_section(&mut self) {
        self.start_run(Op::End, 0, 0);
    }

    fn start_run(&mut self, op: Op, count: u8, target: u32) {
        self.format = self.format.max(op.format());
        self.code.extend([op as u8, count]);
        self.operand(target);
    }

    fn operand(&mut self, number: u32) {
        Operand::Number(number).encode(self.width as usize, &mut self.code);
    }

    fn operands(&mut self, circuit: &Circuit, instruction: &Instruction, listing: &Listing) {
        match (instruction.op, circuit[instruction.node]) {
            (Op::Constant, Node::Constant(value)) => self.code.extend(Constant::new(value).0),
            (op, Node::Call(index)) if op.is_kernel() => {
                self.kernel(&circuit.calls[index as usize].map(|input| listing.slot(input)));
            }
            _ => {
                for &input in &instruction.inputs {
                    self.operand(listing.slot(input));
                }
            }
        }
    }

    /// Writes the length in bytes of a kernel's operands, and then the operands.
    fn kernel(&mut self, call: &Call<u32>) {
        let length_field = self.code.len()..self.code.len() + size_of::<u32>();
        self.code.resize(length_field.end, 0);
        for operand in call.kernel.operands(&call.inputs) {
            operand.encode(self.width as usize, &mut self.code);
        }
        let length = (self.code.len() - length_field.end) as u32;
        self.code[length_field].copy_from_slice(&length.to_le_bytes());
    }

    /// Records what each check of `instruction` stands for.
    fn conditions(&mut self, circuit: &Circuit, instruction: &Instruction, inputs: &Inputs) {
        for condition in &instruction.conditions {
            self.format = self.format.max(format_of(condition.rule));
            // No parameter is at fault where a kernel gives up.
            let blames_nothing = is_giving_up(condition.rule);
            let parameters = if blames_nothing { [0; 3] } else { parameters_under(circuit, condition.node, inputs) };
            append(&mut self.conditions, &Condition { rule: condition.rule as u32, line: condition.line, parameters });
        }
    }

    fn output(&mut self, answer: &Answer, listing: &Listing) {
        let mut flags = answer.flags;
        if let Some(excess) = answer.excess {
            flags |= flag::EXCESS | (listing.slot(excess) << flag::BITS);
            self.format = self.format.max(FORMAT_2);
        }
        let output = Output { value: listing.slot(answer.value), bound: listing.slot(answer.bound), flags };
        self.outputs.extend(output.bytes());
    }
}

/// The parameters to name when the check of `root` fails: up to three that a short search finds under it. Each
/// is given as its index plus 1, and zeros fill the rest.
fn parameters_under(circuit: &Circuit, root: NodeId, inputs: &Inputs) -> [u32; 3] {
    const MOST_NODES: usize = 64;
    let mut nodes = vec![root];
    let mut found = Vec::new();
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        if let Node::Input(index) = circuit[node]
            && let Some(input) = inputs.get(index)
            && input.knob.is_none()
        {
            found.push(input.slot + 1);
        }
        circuit.for_each_operand(node, |operand| {
            if nodes.len() < MOST_NODES && !nodes.contains(&operand) {
                nodes.push(operand);
            }
        });
        next += 1;
    }
    found.sort_unstable();
    std::array::from_fn(|index| found.get(index).copied().unwrap_or(0))
}
