//! A listing in, the tables that hold its code out, as `docs/format.md` lays them down.

use fpmc_runtime::format::{Condition, Constant, FORMAT_2, OPERAND_SCALE, Op, Output, Section, flag};

use super::{Input, Instruction, Listing, Place, Variant, append};
use crate::circuit::{Call, Circuit, Node, NodeId, Operand};

#[derive(Default)]
pub(crate) struct Encoded {
    /// The first format that has all that it uses.
    pub format: u16,
    pub width: u32,
    pub code: Vec<u8>,
    pub sections: Vec<u8>,
    pub conditions: Vec<u8>,
    pub outputs: Vec<u8>,
}

pub(crate) fn encode(circuit: &Circuit, listing: &Listing, variants: &[Variant], inputs: &[Option<Input>]) -> Encoded {
    let width = if listing.slot_count <= 0x1_0000 / OPERAND_SCALE { 2 } else { 4 };
    let mut encoded = Encoded { format: 1, width, ..Encoded::default() };
    let mut place = Place {
        is_body: false,
        is_deferred: false,
        knobs: 0,
        first: 0,
        last: std::cmp::Reverse(variants.len() as u32 - 1),
    };
    encoded.open(place);
    for run in &listing.runs {
        let instructions = &listing.instructions[run.instructions.clone()];
        if std::mem::replace(&mut place, instructions[0].place) != place {
            encoded.close();
            encoded.open(place);
            if let Some(trigger) = variants[place.first as usize].trigger.filter(|_| place.is_deferred) {
                encoded.run(Op::EndIfZero, 1, 0);
                encoded.operand(listing.slots[trigger.index()]);
            }
        }
        encoded.run(instructions[0].op, instructions.len() as u8, run.target);
        for instruction in instructions {
            encoded.operands(circuit, instruction, &listing.slots);
            for condition in &instruction.conditions {
                let parameters = parameters_under(circuit, condition.node, inputs);
                append(
                    &mut encoded.conditions,
                    &Condition { rule: condition.rule as u32, line: condition.line, parameters },
                );
            }
        }
    }
    encoded.close();
    for answer in variants.iter().flat_map(|variant| &variant.answers) {
        let [value, bound] = [answer.value, answer.bound].map(|node| listing.slots[node.index()]);
        let mut flags = answer.flags;
        if let Some(excess) = answer.excess {
            flags |= flag::EXCESS | listing.slots[excess.index()] << flag::BITS;
            encoded.format = FORMAT_2;
        }
        encoded.outputs.extend(Output { value, bound, flags }.bytes());
    }
    encoded
}

impl Encoded {
    fn open(&mut self, Place { knobs, first, last, .. }: Place) {
        self.sections.extend(Section { offset: self.code.len() as u32, knobs, first, last: last.0 }.bytes());
    }

    fn close(&mut self) {
        self.run(Op::End, 0, 0);
    }

    fn run(&mut self, op: Op, count: u8, target: u32) {
        self.format = self.format.max(op.format());
        self.code.extend([op as u8, count]);
        self.operand(target);
    }

    fn operand(&mut self, number: u32) {
        self.code.extend(&(number * OPERAND_SCALE).to_le_bytes()[..self.width as usize]);
    }

    fn operands(&mut self, circuit: &Circuit, instruction: &Instruction, slots: &[u32]) {
        match (instruction.op, circuit[instruction.node]) {
            (Op::Constant, Node::Constant(value)) => self.code.extend(Constant::new(value).0),
            (op, Node::Call(index)) if op.is_kernel() => {
                self.kernel(&circuit.calls[index as usize].map(|input| slots[input.index()]));
            }
            _ => {
                for input in &instruction.inputs {
                    self.operand(slots[input.index()]);
                }
            }
        }
    }

    /// A kernel's operands follow their length in bytes.
    fn kernel(&mut self, call: &Call<u32>) {
        let length_field = self.code.len()..self.code.len() + size_of::<u32>();
        self.code.resize(length_field.end, 0);
        for operand in call.kernel.operands(&call.inputs) {
            match operand {
                Operand::Word(word) => self.code.extend(word.to_le_bytes()),
                Operand::Number(number) => self.operand(number),
            }
        }
        let length = (self.code.len() - length_field.end) as u32;
        self.code[length_field].copy_from_slice(&length.to_le_bytes());
    }
}

/// The first few parameters that a short search finds under `root`, each as its index plus 1.
fn parameters_under(circuit: &Circuit, root: NodeId, inputs: &[Option<Input>]) -> [u32; 3] {
    const SEARCHED: usize = 64;
    let (mut nodes, mut found, mut next) = (vec![root], Vec::new(), 0);
    while let Some(&node) = nodes.get(next).filter(|_| next < SEARCHED) {
        if let Node::Input(index) = circuit[node] {
            found.extend(inputs[index as usize].filter(|input| input.knob.is_none()).map(|input| input.slot + 1));
        }
        circuit.for_each_operand(node, |operand| {
            nodes.extend((nodes.len() < SEARCHED && !nodes.contains(&operand)).then_some(operand))
        });
        next += 1;
    }
    found.sort_unstable();
    std::array::from_fn(|index| found.get(index).copied().unwrap_or(0))
}
