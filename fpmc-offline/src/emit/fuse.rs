//! Turns the needed nodes into instructions, in an order that they can run in.
//!
//! An instruction *absorbs* the nodes that it can compute along the way, as `MulAdd` absorbs a product. It
//! rounds as those nodes would, so this changes no result.

use fpmc_runtime::format::Op;
use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::place::{PlacedCheck, Placement};
use super::{Instruction, Place};
use crate::circuit::{Circuit, Node, NodeId};

/// The instructions that compute the needed nodes.
pub(super) fn instructions(circuit: &Circuit, placement: &Placement) -> Vec<Instruction> {
    let mut fuser = Fuser::new(circuit, placement);
    let mut instructions = Vec::new();
    for (id, place) in needed(placement) {
        let instruction = match circuit[id] {
            // An input is in its slot already, and an element is written by its kernel's call.
            Node::Input(_) | Node::Element(..) => continue,
            Node::Constant(_) => plain(Op::Constant, &[], id, place),
            Node::Apply(op, operands) => fuser.apply(op, operands, id, place),
            Node::Call(index) => fuser.call(index, id, place),
        };
        instructions.push(instruction);
    }
    instructions.retain(|instruction| !fuser.is_absorbed[instruction.node.index()]);
    instructions
}

/// The instructions that only check.
pub(super) fn checks(placement: &Placement) -> impl Iterator<Item = Instruction> {
    placement.checks.iter().map(|&PlacedCheck { condition, place }| Instruction {
        op: super::check_op(condition.check),
        place,
        inputs: smallvec![condition.node],
        outputs: smallvec![],
        node: condition.node,
        conditions: smallvec![condition],
    })
}

fn needed(placement: &Placement) -> impl Iterator<Item = (NodeId, Place)> {
    (0..).map(NodeId).zip(&placement.places).filter_map(|(id, &place)| Some((id, place?)))
}

/// An instruction that checks nothing, and whose one result is `node`.
fn plain(op: Op, inputs: &[NodeId], node: NodeId, place: Place) -> Instruction {
    let inputs = SmallVec::from_slice(inputs);
    Instruction { op, place, inputs, outputs: smallvec![Some(node)], node, conditions: smallvec![] }
}

struct Fuser<'f> {
    circuit: &'f Circuit,
    placement: &'f Placement,
    /// For each node, whether it is part of another's instruction.
    is_absorbed: Vec<bool>,
    /// The needed `DivOrZero` and `DivOrOne` nodes, by their opcode, dividend and divisor.
    quotients: HashMap<(Op, NodeId, NodeId), NodeId>,
    /// For each call of a kernel, the needed elements of its vector, as an index and a node each.
    elements: HashMap<NodeId, Vec<(u32, NodeId)>>,
}

impl<'f> Fuser<'f> {
    fn new(circuit: &'f Circuit, placement: &'f Placement) -> Self {
        let mut quotients = HashMap::new();
        let mut elements: HashMap<NodeId, Vec<_>> = HashMap::new();
        for (id, _) in needed(placement) {
            match circuit[id] {
                Node::Apply(op @ (Op::DivOrZero | Op::DivOrOne), [dividend, divisor, _]) => {
                    quotients.insert((op, dividend, divisor), id);
                }
                Node::Element(vector, index) => elements.entry(vector).or_default().push((index, id)),
                _ => {}
            }
        }
        Self { circuit, placement, is_absorbed: vec![false; circuit.len()], quotients, elements }
    }

    fn call(&self, index: u32, id: NodeId, place: Place) -> Instruction {
        let call = &self.circuit.calls[index as usize];
        let mut outputs = smallvec![None; call.kernel.slots() as usize];
        for &(index, element) in &self.elements[&id] {
            outputs[index as usize] = Some(element);
        }
        Instruction { outputs, ..plain(call.kernel.op(), &call.inputs, id, place) }
    }

    fn apply(&mut self, op: Op, operands: [NodeId; 3], id: NodeId, place: Place) -> Instruction {
        let [a, b, _] = operands;
        match op {
            Op::Add => self.sum(a, b, id, place),
            Op::Mul => self.neither(id, place).unwrap_or_else(|| plain(op, &[a, b], id, place)),
            // This is 1 where `b` is 0, and otherwise 0.
            Op::DivOrOne if a == NodeId::ZERO => plain(Op::Trap, &[b], id, place),
            Op::Complement => {
                let conditions = smallvec![self.placement.complements[&id]];
                Instruction { conditions, ..plain(op, &[a], id, place) }
            }
            _ => plain(op, &operands[..op.shape().inputs.into()], id, place),
        }
    }

    fn sum(&mut self, a: NodeId, b: NodeId, id: NodeId, place: Place) -> Instruction {
        if let Some(split) = self.split(a, b, id, place).or_else(|| self.split(b, a, id, place)) {
            return split;
        }
        match (self.absorb_product(a, place), self.absorb_product(b, place)) {
            (Some([w, x]), Some([y, z])) => plain(Op::Dot, &[w, x, y, z], id, place),
            (Some([x, y]), None) => plain(Op::MulAdd, &[x, y, b], id, place),
            (None, Some([x, y])) => plain(Op::MulAdd, &[x, y, a], id, place),
            (None, None) => plain(Op::Add, &[a, b], id, place),
        }
    }

    /// One `SplitLost` for `sum`, `a / sum` and `b / sum`, if both quotients are needed in the sum's `place`.
    fn split(&mut self, a: NodeId, b: NodeId, sum: NodeId, place: Place) -> Option<Instruction> {
        let &share_of_a = self.quotients.get(&(Op::DivOrZero, a, sum))?;
        let &share_of_b = self.quotients.get(&(Op::DivOrOne, b, sum))?;
        if a == b || !self.is_in(share_of_a, place) || !self.is_in(share_of_b, place) {
            return None;
        }
        self.is_absorbed[share_of_a.index()] = true;
        self.is_absorbed[share_of_b.index()] = true;
        let outputs = smallvec![Some(sum), Some(share_of_a), Some(share_of_b)];
        Some(Instruction { outputs, ..plain(Op::SplitLost, &[a, b], sum, place) })
    }

    /// One `Neither` for `product`, if that is `(1 - p) * (1 - q)` for two inputs of the circuit.
    fn neither(&mut self, product: NodeId, place: Place) -> Option<Instruction> {
        let Node::Apply(Op::Mul, [a, b, _]) = self.circuit[product] else { return None };
        let inputs = [self.complemented_input(a, place)?, self.complemented_input(b, place)?];
        self.is_absorbed[a.index()] = true;
        self.is_absorbed[b.index()] = true;
        let conditions = smallvec![self.placement.complements[&a], self.placement.complements[&b]];
        Some(Instruction { conditions, ..plain(Op::Neither, &inputs, product, place) })
    }

    /// Gives the factors of `id` and absorbs it, if it is a product that only one instruction of `place` reads.
    fn absorb_product(&mut self, id: NodeId, place: Place) -> Option<[NodeId; 2]> {
        let Node::Apply(Op::Mul, [a, b, _]) = self.circuit[id] else { return None };
        // A product that becomes a `Neither` stays an instruction of its own.
        let is_neither = self.complemented_input(a, place).is_some() && self.complemented_input(b, place).is_some();
        if is_neither || !self.is_private(id, place) {
            return None;
        }
        self.is_absorbed[id.index()] = true;
        Some([a, b])
    }

    /// The input of the circuit that `id` is the complement of, if only one instruction of `place` reads `id`.
    fn complemented_input(&self, id: NodeId, place: Place) -> Option<NodeId> {
        let Node::Apply(Op::Complement, [input, ..]) = self.circuit[id] else { return None };
        let is_an_input = matches!(self.circuit[input], Node::Input(_));
        (is_an_input && self.is_private(id, place)).then_some(input)
    }

    /// Whether `id` is computed in `place`, and read once.
    fn is_private(&self, id: NodeId, place: Place) -> bool {
        self.placement.uses[id.index()] == 1 && self.is_in(id, place)
    }

    fn is_in(&self, id: NodeId, place: Place) -> bool {
        self.placement.places[id.index()] == Some(place)
    }
}
