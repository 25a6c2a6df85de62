//! The model's divisions by a parameter. One by zero makes a point invalid only if the point can reach it.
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

/// Some weights of one command, or one reward, that may not be finite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hazard {
    pub line: u32,
    pub rule: Rule,
    /// 1 where they are all finite, and otherwise 0.
    pub is_finite: NodeId,
}

/// The hazards, by their `is_finite`, that lie only in states which a point may not reach.
pub(super) type Excused = HashSet<NodeId>;

impl Hazard {
    /// `None` unless one of `values` divides.
    pub(super) fn of(circuit: &mut Circuit, values: &[NodeId], rule: Rule, line: u32) -> Option<Self> {
        let mut is_finite = None;
        for &value in values {
            if !circuit.divides(value) {
                continue;
            }
            let mut size = value;
            if circuit.cancels(value) {
                let negated = circuit.verbatim(Op::Sub, &[NodeId::ZERO, value]);
                size = circuit.apply(Op::Max, &[value, negated]);
            }
            let infinity = circuit.constant(f64::INFINITY);
            let own = circuit.apply(Op::Less, &[size, infinity]);
            is_finite = Some(is_finite.map_or(own, |others| circuit.apply(Op::Min, &[others, own])));
        }
        Some(Self { line, rule, is_finite: is_finite? })
    }

    /// `value`, or `harmless` where the hazard is met.
    pub(super) fn replaced(self, circuit: &mut Circuit, value: NodeId, harmless: NodeId) -> NodeId {
        circuit.apply(Op::Select, &[self.is_finite, value, harmless])
    }
}

impl Chain {
    /// Of the hazards that an exploration with none excused has found.
    pub(super) fn excusable(&self, circuit: &Circuit) -> Excused {
        let mut excused: Excused = self.hazards.iter().map(|(_, hazard)| hazard.is_finite).collect();
        if excused.is_empty() {
            return excused;
        }
        let mut is_sure = vec![false; self.len()];
        let mut stack = self.initial_states();
        while let Some(state) = stack.pop() {
            if !is_sure[state.index()] {
                is_sure[state.index()] = true;
                stack.extend(self.edges(state).iter().filter(|edge| is_never_zero(circuit, edge.1)).map(|edge| edge.0));
            }
        }
        for (state, hazard) in &self.hazards {
            if is_sure[state.index()] {
                excused.remove(&hazard.is_finite);
            }
        }
        excused
    }
}

/// A rate such as `1/mttf` is not 0 at any valid point.
fn is_never_zero(circuit: &Circuit, weight: NodeId) -> bool {
    let is_a_reciprocal = |node| matches!(circuit[node], Node::Apply(Op::Div, [a, ..]) if circuit.is_positive(a));
    let is_plainly_so = |node| circuit.is_positive(node) || is_a_reciprocal(node);
    match circuit[weight] {
        Node::Apply(Op::Mul, [a, b, _]) => is_plainly_so(a) && is_plainly_so(b),
        _ => is_plainly_so(weight),
    }
}
