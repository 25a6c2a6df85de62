//! Whether a probability is above 0, decided without underflow.
//!
//! A product of many factors can round to 0, which would hide a missed target or invent a trap.
//! Its support is the same formula with `min` for products and `max` for sums. That is above 0
//! exactly when the real value is, and only ever copies its operands.

use fpmc_runtime::format::Op;
use hashbrown::HashMap;

use super::{Call, Circuit, FACTOR, Node, NodeId};

/// A node with no more factors than this serves as its own support.
/// Six factors of 2^-24, the least that `1-p` can be in `f32`, do not round to 0.
const SAFE_DEGREE: u16 = 6 * FACTOR;

/// The supports found so far.
#[derive(Default)]
pub(crate) struct Support(HashMap<NodeId, NodeId>);

impl Support {
    /// A node that is above 0 exactly where `root` is, and otherwise 0.
    pub fn of(&mut self, circuit: &mut Circuit, root: NodeId) -> NodeId {
        let mut stack = vec![root];
        while let Some(&id) = stack.last() {
            if let Node::Element(vector, _) = circuit[id]
                && let Node::Call(index) = circuit[vector]
                && !self.0.contains_key(&id)
            {
                self.add_call(circuit, circuit.calls[index as usize].clone());
            }
            match self.0.get(&id).copied().map_or_else(|| self.step(circuit, id), Ok) {
                Ok(support) => {
                    self.0.insert(id, support);
                    stack.pop();
                }
                Err(operand) => stack.push(operand),
            }
        }
        self.0[&root]
    }

    /// Finds the supports of all the results of a kernel.
    fn add_call(&mut self, circuit: &mut Circuit, call: Call<NodeId>) {
        let results = circuit.call(call.clone());
        let mut indicators = Vec::new();
        for &input in &call.inputs {
            let support = self.of(circuit, input);
            indicators.push(circuit.indicator(support));
        }
        let supports = call.kernel.support(circuit, &indicators);
        self.0.extend(results.into_iter().zip(supports));
    }

    /// The support of `id`, or an operand whose support is needed first.
    fn step(&self, circuit: &mut Circuit, id: NodeId) -> Result<NodeId, NodeId> {
        let facts = circuit.facts[id.index()];
        if facts.is_positive {
            return Ok(NodeId::ONE);
        }
        let Node::Apply(op, [a, b, _]) = circuit[id] else { return Ok(id) };
        if !facts.is_mass || facts.degree[1] <= SAFE_DEGREE {
            return Ok(id);
        }
        let known = |operand| self.0.get(&operand).copied().ok_or(operand);
        Ok(match op {
            Op::Add => either(circuit, known(a)?, known(b)?),
            Op::Mul => both(circuit, known(a)?, known(b)?),
            Op::Div => known(a)?,
            Op::DivOrZero if is_term(circuit, a, b) => known(a)?,
            Op::DivOrZero => both(circuit, known(a)?, known(b)?),
            _ => {
                let (dividend, trapped) = (known(a)?, circuit.share_or_one(NodeId::ZERO, b));
                either(circuit, dividend, trapped)
            }
        })
    }
}

/// Whether `a` is one of the last few terms of the sum `d`.
fn is_term(circuit: &Circuit, a: NodeId, mut d: NodeId) -> bool {
    for _ in 0..8 {
        match circuit[d] {
            _ if d == a => return true,
            Node::Apply(Op::Add, [_, last, _]) if last == a => return true,
            Node::Apply(Op::Add, [rest, ..]) => d = rest,
            _ => break,
        }
    }
    false
}

fn both(circuit: &mut Circuit, a: NodeId, b: NodeId) -> NodeId {
    match a.min(b) {
        NodeId::ZERO => NodeId::ZERO,
        NodeId::ONE => a.max(b),
        _ => join(circuit, Op::Min, a, b),
    }
}

fn either(circuit: &mut Circuit, a: NodeId, b: NodeId) -> NodeId {
    match a.min(b) {
        NodeId::ZERO => a.max(b),
        NodeId::ONE => NodeId::ONE,
        _ => join(circuit, Op::Max, a, b),
    }
}

/// `min` or `max`, with the laws that keep a long chain of the same few parameters short.
fn join(circuit: &mut Circuit, op: Op, a: NodeId, b: NodeId) -> NodeId {
    for (outer, inner) in [(a, b), (b, a)] {
        if let Node::Apply(kind @ (Op::Min | Op::Max), [x, y, _]) = circuit[outer]
            && (x == inner || y == inner)
        {
            return if kind == op { outer } else { inner };
        }
    }
    circuit.apply(op, &[a, b])
}
