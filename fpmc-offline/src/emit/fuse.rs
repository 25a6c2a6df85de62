//! Nodes in, instructions out, in an order that they can run in.
//!
//! A fused instruction rounds as its nodes would, so this changes no result.

use std::ops::Range;

use fpmc_runtime::format::{Check, Op};
use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::place::Placement;
use super::{Instruction, Place};
use crate::circuit::{Circuit, Node, NodeId};

/// Products further apart than this are not paired, as one would be computed long before its use.
const REACH: u32 = 64;

/// The commonest pairs in the paper's models: an opcode, the operands of a second that its result may
/// be, the second, and the opcode that does both. That reads the first's operands, then the others.
const CHAINS: [(Op, Range<usize>, Op, Op); 6] = [
    (Op::Add, 0..2, Op::Add, Op::AddAdd),
    (Op::Mul, 0..2, Op::MulAdd, Op::MulMulAdd),
    (Op::MulAdd, 2..3, Op::MulAdd, Op::MulAddTwice),
    (Op::MulAdd, 0..1, Op::DivOrZero, Op::MulAddDiv),
    (Op::Trap, 0..2, Op::Max, Op::TrapMax),
    (Op::Min, 0..2, Op::Max, Op::MinMax),
];

struct Fuser<'f> {
    circuit: &'f Circuit,
    placement: &'f Placement,
    /// The nodes that are part of another's instruction.
    absorbed: Vec<bool>,
    /// The needed quotients, by their opcode and operands.
    quotients: HashMap<(Op, NodeId, NodeId), NodeId>,
}

pub(super) fn instructions(circuit: &Circuit, placement: &Placement) -> Vec<Instruction> {
    let needed = (0..).map(NodeId).zip(&placement.places).filter_map(|(id, place)| Some((id, (*place)?)));
    let absorbed = vec![false; circuit.len()];
    let mut fuser = Fuser { circuit, placement, absorbed, quotients: HashMap::new() };
    let mut elements: HashMap<NodeId, Vec<(u32, NodeId)>> = HashMap::new();
    for (id, _) in needed.clone() {
        match circuit[id] {
            Node::Apply(op @ (Op::DivOrZero | Op::DivOrOne), [a, d, _]) => drop(fuser.quotients.insert((op, a, d), id)),
            Node::Element(vector, index) => elements.entry(vector).or_default().push((index, id)),
            _ => {}
        }
    }
    let mut instructions = Vec::new();
    for (id, place) in needed {
        let (op, inputs, outputs) = match circuit[id] {
            Node::Input(_) | Node::Element(..) => continue,
            Node::Constant(_) => (Op::Constant, smallvec![], smallvec![Some(id)]),
            Node::Apply(op, operands) => fuser.fuse(id, op, operands),
            Node::Call(index) => {
                let call = &circuit.calls[index as usize];
                let mut outputs = smallvec![None; call.kernel.slots() as usize];
                for &(index, element) in &elements[&id] {
                    outputs[index as usize] = Some(element);
                }
                (call.kernel.op(), SmallVec::from_slice(&call.inputs), outputs)
            }
        };
        let complements = match circuit[id] {
            Node::Apply(_, [a, b, _]) if op == Op::Neither => &[a, b][..],
            _ => &[id],
        };
        let conditions = complements.iter().filter_map(|it| placement.complements.get(it).copied()).collect();
        instructions.push(Instruction { op, place, inputs, outputs, node: id, conditions });
    }
    instructions.retain(|instruction| !fuser.absorbed[instruction.node.index()]);
    chain(&mut instructions, placement);
    pair(&mut instructions, Op::DivOrZero, Op::Normalise);
    pair(&mut instructions, Op::Mul, Op::Scale);
    instructions.extend(placement.checks.iter().map(|&(condition, place)| {
        let op = match condition.check {
            Check::NonNegative => Op::CheckNonNegative,
            Check::Unit => Op::CheckUnit,
            Check::One => Op::CheckOne,
        };
        let node = condition.node;
        Instruction { op, place, inputs: smallvec![node], outputs: smallvec![], node, conditions: smallvec![condition] }
    }));
    instructions
}

type Fused = (Op, SmallVec<[NodeId; 5]>, SmallVec<[Option<NodeId>; 3]>);

impl Fuser<'_> {
    fn place(&self, id: NodeId) -> Option<Place> {
        self.placement.places[id.index()]
    }

    fn fuse(&mut self, id: NodeId, op: Op, operands: [NodeId; 3]) -> Fused {
        let [a, b, _] = operands;
        if op == Op::Add
            && let Some(split) = self.split(id, a, b).or_else(|| self.split(id, b, a))
        {
            return split;
        }
        let (op, inputs) = match op {
            Op::Add => match (self.product(a, id), self.product(b, id)) {
                (Some([w, x]), Some([y, z])) => (Op::Dot, smallvec![w, x, y, z]),
                (Some([x, y]), None) => (Op::MulAdd, smallvec![x, y, b]),
                (None, Some([x, y])) => (Op::MulAdd, smallvec![x, y, a]),
                (None, None) => (op, smallvec![a, b]),
            },
            Op::Mul => match self.complemented(id) {
                Some(inputs) => {
                    (self.absorbed[a.index()], self.absorbed[b.index()]) = (true, true);
                    (Op::Neither, SmallVec::from_slice(&inputs))
                }
                None => (op, smallvec![a, b]),
            },
            Op::DivOrOne if a == NodeId::ZERO => (Op::Trap, smallvec![b]),
            _ => (op, SmallVec::from_slice(&operands[..op.shape().inputs.into()])),
        };
        (op, inputs, smallvec![Some(id)])
    }

    /// Absorbs `id` and gives its factors, if it is a plain product that only `user` reads.
    fn product(&mut self, id: NodeId, user: NodeId) -> Option<[NodeId; 2]> {
        let Node::Apply(Op::Mul, [a, b, _]) = self.circuit[id] else { return None };
        let is_private = self.placement.uses[id.index()] == 1 && self.place(id) == self.place(user);
        (is_private && self.complemented(id).is_none()).then(|| {
            self.absorbed[id.index()] = true;
            [a, b]
        })
    }

    /// The two inputs of the circuit, if `id` is the product of their complements, which nothing else reads.
    fn complemented(&self, id: NodeId) -> Option<[NodeId; 2]> {
        let Node::Apply(Op::Mul, [a, b, _]) = self.circuit[id] else { return None };
        let input = |factor: NodeId| {
            let Node::Apply(Op::Complement, [input, ..]) = self.circuit[factor] else { return None };
            let is_private = self.placement.uses[factor.index()] == 1 && self.place(factor) == self.place(id);
            (is_private && matches!(self.circuit[input], Node::Input(_))).then_some(input)
        };
        Some([input(a)?, input(b)?])
    }

    /// The sum `d` of `a` and `b`, together with the share of each in it.
    fn split(&mut self, d: NodeId, a: NodeId, b: NodeId) -> Option<Fused> {
        let quotient = |op, of| self.quotients.get(&(op, of, d)).copied().filter(|&it| self.place(it) == self.place(d));
        let first = quotient(Op::DivOrZero, a).filter(|_| a != b)?;
        let second = quotient(Op::DivOrOne, b)?;
        self.absorbed[first.index()] = true;
        self.absorbed[second.index()] = true;
        Some((Op::SplitLost, smallvec![a, b], smallvec![Some(d), Some(first), Some(second)]))
    }
}

/// Joins each instruction with one whose result only it reads, as [`CHAINS`] allows.
fn chain(instructions: &mut Vec<Instruction>, placement: &Placement) {
    // For each node that is read once, the position of its instruction.
    let mut private = vec![None; placement.uses.len()];
    for index in 0..instructions.len() {
        let (earlier, [outer, ..]) = instructions.split_at_mut(index) else { break };
        let found = CHAINS.iter().filter(|chain| chain.2 == outer.op).find_map(|(inner, positions, _, both)| {
            positions.clone().find_map(|position| {
                let at: u32 = private[outer.inputs[position].index()]?;
                let candidate = &earlier[at as usize];
                (candidate.op == *inner && candidate.place == outer.place).then_some((at as usize, position, *both))
            })
        });
        if let Some((at, position, both)) = found {
            outer.inputs.remove(position);
            outer.inputs.insert_from_slice(0, &earlier[at].inputs);
            (outer.op, earlier[at].op) = (both, Op::End);
        }
        private[outer.node.index()] = (placement.uses[outer.node.index()] == 1).then_some(index as u32);
    }
    // A `Trap` has its 0 built in.
    let traps = instructions.iter().filter(|it| matches!(it.op, Op::Trap | Op::TrapMax)).count();
    let needs_zero = placement.uses[NodeId::ZERO.index()] as usize > traps;
    instructions.retain(|it| it.op != Op::End && (needs_zero || it.node != NodeId::ZERO));
}

/// Joins instructions of `single` that share an operand into one of `double`. The later moves up
/// to the earlier, so it must read nothing that is computed between them.
fn pair(instructions: &mut Vec<Instruction>, single: Op, double: Op) {
    let mut waiting: HashMap<NodeId, usize> = HashMap::new();
    let shared_positions = if single == Op::Mul { 0..2 } else { 1..2 };
    for index in 0..instructions.len() {
        let Instruction { op, place, node, ref inputs, .. } = instructions[index];
        if op != single {
            continue;
        }
        let inputs = [inputs[0], inputs[1]];
        let partner = shared_positions.clone().find_map(|position| {
            let at = *waiting.get(&inputs[position])?;
            let earlier = &instructions[at];
            let is_near = single != Op::Mul || node.0 - earlier.node.0 <= REACH;
            let fits = earlier.op == single && earlier.place == place && is_near && inputs[1 - position] < earlier.node;
            fits.then_some((at, inputs[position], inputs[1 - position]))
        });
        let Some((at, shared, own)) = partner else {
            waiting.extend(shared_positions.clone().map(|position| (inputs[position], index)));
            continue;
        };
        let earlier = &mut instructions[at];
        let other = if earlier.inputs[1] == shared { earlier.inputs[0] } else { earlier.inputs[1] };
        (earlier.op, earlier.inputs) = (double, smallvec![other, own, shared]);
        earlier.outputs.push(Some(node));
        instructions[index].op = Op::End;
    }
    instructions.retain(|instruction| instruction.op != Op::End);
}
