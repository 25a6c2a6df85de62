//! Hazards: the places where the model divides by a parameter. A division by zero makes a point invalid
//! only if the chain can reach its state at that point.
//!
//! A first exploration finds where each division stands. Most are in a state that every valid point
//! reaches, and need nothing more. If some are not, a second exploration excuses those: it puts a
//! harmless weight in place of one that is not finite, and leaves it to the solver to require that
//! the state is then out of reach.

use fpmc_runtime::Rule;
use fpmc_runtime::format::Op;
use hashbrown::HashSet;

use super::Chain;
use crate::circuit::{Circuit, Node, NodeId};

/// The weights of one command, or one reward, that a division by zero may leave infinite or undefined. A
/// point at which that happens *meets* the hazard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hazard {
    pub line: u32,
    pub rule: Rule,
    /// 1 where those weights, or that reward, are finite, and otherwise 0.
    pub is_finite: NodeId,
}

/// The hazards that lie only in states which a point may not reach. Each is known by its `is_finite` node.
pub(super) type Excused = HashSet<NodeId>;

impl Hazard {
    /// The hazard of `values`. `None` unless one of them divides.
    pub(super) fn of(circuit: &mut Circuit, values: &[NodeId], rule: Rule, line: u32) -> Option<Self> {
        let mut all_are_finite = None;
        for &value in values {
            if !circuit.divides(value) {
                continue;
            }
            let is_finite = test_for_finite(circuit, value);
            all_are_finite = match all_are_finite {
                Some(earlier) => Some(circuit.apply(Op::Min, &[earlier, is_finite])),
                None => Some(is_finite),
            };
        }
        Some(Self { line, rule, is_finite: all_are_finite? })
    }

    /// `value`, or `harmless` where the hazard is met.
    pub(super) fn replaced(self, circuit: &mut Circuit, value: NodeId, harmless: NodeId) -> NodeId {
        circuit.apply(Op::Select, &[self.is_finite, value, harmless])
    }
}

/// A node that is 1 where `value` is finite, and otherwise 0.
fn test_for_finite(circuit: &mut Circuit, value: NodeId) -> NodeId {
    let mut magnitude = value;
    // A value with a subtraction in it may be negative, so its absolute value is tested.
    if circuit.cancels(value) {
        let negated = circuit.verbatim(Op::Sub, &[NodeId::ZERO, value]);
        magnitude = circuit.apply(Op::Max, &[value, negated]);
    }
    let infinity = circuit.constant(f64::INFINITY);
    circuit.apply(Op::Less, &[magnitude, infinity])
}

impl Chain {
    /// The hazards to excuse in a second exploration. The chain comes from one that excused none.
    pub(super) fn excusable(&self, circuit: &Circuit) -> Excused {
        let mut excused: Excused = self.hazards.iter().map(|(_, hazard)| hazard.is_finite).collect();
        if excused.is_empty() {
            return excused;
        }
        let is_always_reachable = self.always_reachable(circuit);
        for (state, hazard) in &self.hazards {
            if is_always_reachable[state.index()] {
                excused.remove(&hazard.is_finite);
            }
        }
        excused
    }

    /// For each state, whether a path leads to it on which no weight is 0 at any valid point.
    fn always_reachable(&self, circuit: &Circuit) -> Vec<bool> {
        let mut is_reached = vec![false; self.len()];
        let mut stack = self.initial_states();
        while let Some(state) = stack.pop() {
            if is_reached[state.index()] {
                continue;
            }
            is_reached[state.index()] = true;
            for &(successor, weight) in self.edges(state) {
                if is_never_zero(circuit, weight) {
                    stack.push(successor);
                }
            }
        }
        is_reached
    }
}

/// Whether the form of `weight` shows that it is not 0 at any valid point.
fn is_never_zero(circuit: &Circuit, weight: NodeId) -> bool {
    match circuit[weight] {
        Node::Apply(Op::Mul, [a, b, _]) => is_non_zero_factor(circuit, a) && is_non_zero_factor(circuit, b),
        _ => is_non_zero_factor(circuit, weight),
    }
}

/// Whether `node` is positive, or is a quotient such as the rate `1/mttf`, whose dividend is.
fn is_non_zero_factor(circuit: &Circuit, node: NodeId) -> bool {
    let has_a_positive_dividend = match circuit[node] {
        Node::Apply(Op::Div, [dividend, ..]) => circuit.is_positive(dividend),
        _ => false,
    };
    circuit.is_positive(node) || has_a_positive_dividend
}
