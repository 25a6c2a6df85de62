//! The two sides of a comparison in; out, their difference, where their rounded values may not tell it.

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::Number;

use super::{Leaf, Symbolic};
use crate::base::error::Result;
use crate::circuit::{Circuit, NodeId};
use crate::model::State;
use crate::model::term::TermId;

/// A threshold with a smaller complement than this is compared through the complements.
const STRICT_THRESHOLD: f64 = 1e-3;

impl Symbolic<'_> {
    /// `a - b`, if one is made of probabilities and the two may be so near 1 that their values cannot tell.
    pub fn excess(&mut self, circuit: &mut Circuit, a: TermId, b: TermId, state: &State<'_>) -> Result<Option<NodeId>> {
        if !self.is_compared_near_one(a, b, state) && !self.is_compared_near_one(b, a, state) {
            return Ok(None);
        }
        let sides = [self.node(circuit, a, state)?, self.node(circuit, b, state)?];
        let are_in_unit = [self.is_in_unit(a, state), self.is_in_unit(b, state)];
        // Two infinities are equal, and have no difference.
        if are_in_unit == [false; 2] && sides.iter().all(|&side| circuit.divides(side)) {
            return Ok(None);
        }
        let not_a = self.one_minus(circuit, a, state)?;
        let not_b = self.one_minus(circuit, b, state)?;
        let by_complements = circuit.verbatim(Op::Sub, &[not_b, not_a]);
        let has_a_constant = !self.terms[a].is_symbolic || !self.terms[b].is_symbolic;
        if has_a_constant && are_in_unit == [true; 2] {
            return Ok(Some(by_complements));
        }
        self.needs_full_range = true;
        let plain = circuit.verbatim(Op::Sub, &sides);
        let test = are_near_one(circuit, sides);
        Ok(Some(circuit.verbatim(Op::Select, &[test, by_complements, plain])))
    }

    /// `value - bound`, if `bound` is a constant that `f32` cannot hold, so that the two could round to a tie.
    pub fn excess_over_far(
        &mut self,
        circuit: &mut Circuit,
        value: TermId,
        bound: TermId,
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        let exact = if self.terms[bound].is_symbolic { None } else { self.terms.exact(bound, state) };
        if exact.is_none_or(|exact| exact.is_zero() || (exact.extended().rounded() as f32).is_normal()) {
            return Ok(None);
        }
        let sides = [self.node(circuit, value, state)?, self.node(circuit, bound, state)?];
        Ok(Some(circuit.verbatim(Op::Sub, &sides)))
    }

    fn is_compared_near_one(&self, value: TermId, bound: TermId, state: &State<'_>) -> bool {
        if !self.is_made_of_probabilities(value) {
            return false;
        }
        if self.terms[bound].is_symbolic {
            return !self.terms[bound].reads_property || self.is_made_of_probabilities(bound);
        }
        let Some(complement) = self.terms.exact(bound, state).map(|exact| exact.complement()) else { return false };
        if complement.is_zero() {
            // A query by itself is already kept from rounding to 1.
            return Leaf::of(self.terms[value].kind).is_none();
        }
        !complement.is_negative() && complement.extended().rounded() < STRICT_THRESHOLD
    }
}

/// Above 0 where both `sides` are between 1/2 and 2.
fn are_near_one(circuit: &mut Circuit, sides: [NodeId; 2]) -> NodeId {
    let half = circuit.constant(0.5);
    let two = circuit.constant(2.0);
    let least = circuit.apply(Op::Min, &sides);
    let greatest = circuit.apply(Op::Max, &sides);
    let clearances = [circuit.apply(Op::Sub, &[least, half]), circuit.apply(Op::Sub, &[two, greatest])];
    circuit.apply(Op::Min, &clearances)
}
