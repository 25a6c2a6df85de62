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

/// How many terms of a divisor are searched, to see whether the dividend is one of them.
const SEARCHED_TERMS: usize = 8;

#[derive(Default)]
pub(crate) struct Support {
    /// The support of each node, as far as they have been found.
    known: HashMap<NodeId, NodeId>,
}

/// An operand whose support has to be found first.
struct Missing(NodeId);

impl Support {
    /// A node that is above 0 exactly where `root` is, and otherwise 0.
    pub fn of(&mut self, circuit: &mut Circuit, root: NodeId) -> NodeId {
        let mut stack = vec![root];
        while let Some(&id) = stack.last() {
            if !self.known.contains_key(&id)
                && let Some(call) = call_behind(circuit, id)
            {
                self.add_call(circuit, call);
            }
            if self.known.contains_key(&id) {
                stack.pop();
                continue;
            }
            match self.derive(circuit, id) {
                Ok(support) => {
                    self.known.insert(id, support);
                    stack.pop();
                }
                Err(Missing(operand)) => stack.push(operand),
            }
        }
        self.known[&root]
    }

    /// Finds the supports of all the results of a kernel.
    fn add_call(&mut self, circuit: &mut Circuit, call: Call<NodeId>) {
        let results = circuit.call(call.clone());
        let mut indicators = Vec::new();
        for &input in &call.inputs {
            let support = self.of(circuit, input);
            indicators.push(circuit.indicator(support));
        }
        let supports = call.kernel.support(circuit, &indicators).unwrap_or_else(|| results.clone());
        self.known.extend(results.into_iter().zip(supports));
    }

    /// The support of `id`, from those of its operands.
    fn derive(&self, circuit: &mut Circuit, id: NodeId) -> Result<NodeId, Missing> {
        let facts = circuit.facts(id);
        if facts.is_positive {
            return Ok(NodeId::ONE);
        }
        // A node is its own support if it has too few factors to underflow, or if its operands may be negative.
        if !facts.is_mass || facts.degree.most <= SAFE_DEGREE {
            return Ok(id);
        }
        let Node::Apply(op, [a, b, _]) = circuit[id] else { return Ok(id) };
        let of_a = self.get(a)?;
        Ok(match op {
            Op::Add => either(circuit, of_a, self.get(b)?),
            Op::Mul => both(circuit, of_a, self.get(b)?),
            // Masses are divided without a guard only by a divisor that is never 0.
            Op::Div => of_a,
            // The dividend is a term of the divisor, so the divisor is above 0 wherever the dividend is.
            Op::DivOrZero if is_term_of(circuit, a, b) => of_a,
            Op::DivOrZero => both(circuit, of_a, self.get(b)?),
            // The only other operation on masses is `DivOrOne`, which is 1 where its divisor is 0.
            _ => {
                let divisor_is_zero = circuit.one_where_zero(b);
                either(circuit, of_a, divisor_is_zero)
            }
        })
    }

    fn get(&self, operand: NodeId) -> Result<NodeId, Missing> {
        self.known.get(&operand).copied().ok_or(Missing(operand))
    }
}

/// The call that `id` is a result of, if it is one.
fn call_behind(circuit: &Circuit, id: NodeId) -> Option<Call<NodeId>> {
    let Node::Element(vector, _) = circuit[id] else { return None };
    let Node::Call(index) = circuit[vector] else { return None };
    Some(circuit.calls[index as usize].clone())
}

/// Whether `term` is one of the last few terms of `sum`.
fn is_term_of(circuit: &Circuit, term: NodeId, mut sum: NodeId) -> bool {
    for _ in 0..SEARCHED_TERMS {
        if sum == term {
            return true;
        }
        let Node::Apply(Op::Add, [rest, last, _]) = circuit[sum] else { return false };
        if last == term {
            return true;
        }
        sum = rest;
    }
    false
}

/// A node that is above 0 where both supports are.
fn both(circuit: &mut Circuit, a: NodeId, b: NodeId) -> NodeId {
    match (a, b) {
        (NodeId::ZERO, _) | (_, NodeId::ZERO) => NodeId::ZERO,
        (NodeId::ONE, other) | (other, NodeId::ONE) => other,
        _ => min_or_max(circuit, Op::Min, a, b),
    }
}

/// A node that is above 0 where either support is.
fn either(circuit: &mut Circuit, a: NodeId, b: NodeId) -> NodeId {
    match (a, b) {
        (NodeId::ZERO, other) | (other, NodeId::ZERO) => other,
        (NodeId::ONE, _) | (_, NodeId::ONE) => NodeId::ONE,
        _ => min_or_max(circuit, Op::Max, a, b),
    }
}

/// Applies `op` with two laws, which keep a long chain of the same few parameters short:
/// `min(min(x, y), x)` is `min(x, y)`, and `min(max(x, y), x)` is `x`. The same holds for `max`.
fn min_or_max(circuit: &mut Circuit, op: Op, a: NodeId, b: NodeId) -> NodeId {
    for (nested, other) in [(a, b), (b, a)] {
        if let Node::Apply(nested_op @ (Op::Min | Op::Max), [x, y, _]) = circuit[nested]
            && (x == other || y == other)
        {
            return if nested_op == op { nested } else { other };
        }
    }
    circuit.apply(op, &[a, b])
}
