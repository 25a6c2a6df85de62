//! Joins two instructions into one, where the instruction set has an opcode that does both. Each operation
//! still rounds by itself, so this changes no result.

use std::ops::Range;

use fpmc_runtime::format::Op;
use hashbrown::HashMap;
use smallvec::smallvec;

use super::Instruction;
use super::place::Placement;
use crate::circuit::NodeId;

/// Marks an instruction that has become part of another, until it is removed.
const ABSORBED: Op = Op::End;

/// An instruction whose result is an operand of another.
struct Nesting {
    inner: Op,
    outer: Op,
    /// The operands of `outer` that the result may be. There are several only if their order does not
    /// matter, as `both` cannot tell which it was.
    positions: Range<usize>,
    /// The opcode that replaces the two. It reads the operands of `inner`, and then the other operands of `outer`.
    both: Op,
}

/// The nestings that have an opcode. They are the commonest in the paper's models.
const NESTINGS: [Nesting; 6] = [
    Nesting { inner: Op::Add, outer: Op::Add, positions: 0..2, both: Op::AddAdd },
    Nesting { inner: Op::Mul, outer: Op::MulAdd, positions: 0..2, both: Op::MulMulAdd },
    Nesting { inner: Op::MulAdd, outer: Op::MulAdd, positions: 2..3, both: Op::MulAddTwice },
    Nesting { inner: Op::MulAdd, outer: Op::DivOrZero, positions: 0..1, both: Op::MulAddDiv },
    Nesting { inner: Op::Trap, outer: Op::Max, positions: 0..2, both: Op::TrapMax },
    Nesting { inner: Op::Min, outer: Op::Max, positions: 0..2, both: Op::MinMax },
];

/// Two instructions of one opcode that share one of their two operands.
struct Pairing {
    single: Op,
    /// The operands that may be the shared one.
    positions: Range<usize>,
    /// The most nodes between the two. The later result is computed early and holds a slot until it is read, so
    /// pairing distant instructions costs slots.
    reach: u32,
    /// The opcode that replaces the two. It reads the other operand of each, and then the shared one.
    both: Op,
}

const PAIRINGS: [Pairing; 2] = [
    Pairing { single: Op::DivOrZero, positions: 1..2, reach: u32::MAX, both: Op::Normalise },
    Pairing { single: Op::Mul, positions: 0..2, reach: 64, both: Op::Scale },
];

pub(super) fn combine(instructions: &mut Vec<Instruction>, placement: &Placement) {
    nest(instructions, placement);
    drop_needless_zero(instructions, placement);
    for pairing in &PAIRINGS {
        pair(instructions, pairing);
    }
}

/// Joins each instruction with an earlier one whose result only it reads, as [`NESTINGS`] allows.
fn nest(instructions: &mut Vec<Instruction>, placement: &Placement) {
    // For each node that is read once, the position of its instruction.
    let mut private: Vec<Option<u32>> = vec![None; placement.uses.len()];
    for index in 0..instructions.len() {
        let (earlier, [outer, ..]) = instructions.split_at_mut(index) else { break };
        nest_into(outer, earlier, &private);
        if placement.uses[outer.node.index()] == 1 {
            private[outer.node.index()] = Some(index as u32);
        }
    }
    instructions.retain(|instruction| instruction.op != ABSORBED);
}

/// Has `outer` absorb the instruction of one of its operands, by the first of [`NESTINGS`] that applies.
fn nest_into(outer: &mut Instruction, earlier: &mut [Instruction], private: &[Option<u32>]) {
    for nesting in &NESTINGS {
        if nesting.outer != outer.op {
            continue;
        }
        for position in nesting.positions.clone() {
            let Some(producer) = private[outer.inputs[position].index()] else { continue };
            let inner = &mut earlier[producer as usize];
            if inner.op == nesting.inner && inner.place == outer.place {
                debug_assert!(inner.conditions.is_empty(), "an instruction with a check is fused in `fuse.rs`");
                outer.inputs.remove(position);
                outer.inputs.insert_from_slice(0, &inner.inputs);
                outer.op = nesting.both;
                inner.op = ABSORBED;
                return;
            }
        }
    }
}

/// A `Trap` has its 0 built in, so that constant needs no instruction if nothing else reads it.
fn drop_needless_zero(instructions: &mut Vec<Instruction>, placement: &Placement) {
    let traps = instructions.iter().filter(|instruction| matches!(instruction.op, Op::Trap | Op::TrapMax)).count();
    // Each trap was `DivOrOne` of 0 in the circuit, and so was counted as one use of 0.
    if placement.uses[NodeId::ZERO.index()] as usize <= traps {
        instructions.retain(|instruction| instruction.node != NodeId::ZERO);
    }
}

/// Joins instructions that share an operand, two by two, as `pairing` allows.
fn pair(instructions: &mut Vec<Instruction>, pairing: &Pairing) {
    // For each node, the position of the last instruction that has it as an operand which may be shared.
    let mut offers: HashMap<NodeId, usize> = HashMap::new();
    for index in 0..instructions.len() {
        let (earlier, [later, ..]) = instructions.split_at_mut(index) else { break };
        if later.op != pairing.single {
            continue;
        }
        pair_into(later, earlier, &offers, pairing);
        if later.op != ABSORBED {
            offers.extend(later.inputs[pairing.positions.clone()].iter().map(|&operand| (operand, index)));
        }
    }
    instructions.retain(|instruction| instruction.op != ABSORBED);
}

/// Has one of `earlier` absorb `later`, if any can.
fn pair_into(later: &mut Instruction, earlier: &mut [Instruction], offers: &HashMap<NodeId, usize>, pairing: &Pairing) {
    for position in pairing.positions.clone() {
        let shared = later.inputs[position];
        let own = later.inputs[1 - position];
        let Some(&offerer) = offers.get(&shared) else { continue };
        let partner = &mut earlier[offerer];
        let is_alike = partner.op == pairing.single && partner.place == later.place;
        let is_near = later.node.0 - partner.node.0 <= pairing.reach;
        // `later` will run where its partner does, so its own operand must be computed before the partner.
        let can_move_up = own < partner.node;
        if is_alike && is_near && can_move_up {
            let partners_own = if partner.inputs[1] == shared { partner.inputs[0] } else { partner.inputs[1] };
            partner.op = pairing.both;
            partner.inputs = smallvec![partners_own, own, shared];
            partner.outputs.push(Some(later.node));
            later.op = ABSORBED;
            return;
        }
    }
}
