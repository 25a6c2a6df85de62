//! Builds the *excess* of a comparison, which is its left side minus its right, where comparing the rounded
//! sides may go wrong. The sign of the excess then decides the comparison.
//!
//! A probability of 1 - 1e-20 and a threshold of 1 - 1e-19 both round to 1, but their complements stay apart.

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::Number;

use super::{Leaf, Translator};
use crate::base::error::Result;
use crate::circuit::{Circuit, NodeId};
use crate::model::term::TermId;

/// A threshold with a smaller complement than this is compared through the complements.
const STRICT_THRESHOLD: f64 = 1e-3;

impl Translator<'_, '_> {
    /// `a - b`, computed as `(1-b) - (1-a)` where both are near 1. `None` if the sides can be compared as they are.
    pub(super) fn excess(&mut self, a: TermId, b: TermId) -> Result<Option<NodeId>> {
        if !self.is_compared_near_one(a, b) && !self.is_compared_near_one(b, a) {
            return Ok(None);
        }
        let left = self.node(a)?;
        let right = self.node(b)?;
        let a_is_in_unit = self.extent.is_in_unit(a);
        let b_is_in_unit = self.extent.is_in_unit(b);
        let a_may_be_infinite = !a_is_in_unit && self.circuit.divides(left);
        let b_may_be_infinite = !b_is_in_unit && self.circuit.divides(right);
        // Two infinities are equal, and have no difference.
        if a_may_be_infinite && b_may_be_infinite {
            return Ok(None);
        }

        let not_a = self.one_minus(a)?;
        let not_b = self.one_minus(b)?;
        // Both ways to compute the difference are equal, so only verbatim nodes keep them apart.
        let by_complements = self.circuit.verbatim(Op::Sub, &[not_b, not_a]);
        // A constant side is near 1, or the test at the top would have returned. So no test is needed at run time.
        let has_a_constant = !self.terms[a].is_symbolic || !self.terms[b].is_symbolic;
        if has_a_constant && a_is_in_unit && b_is_in_unit {
            return Ok(Some(by_complements));
        }

        // Only the point can tell whether the sides are near 1.
        self.symbolic.needs_full_range = true;
        let plain = self.circuit.verbatim(Op::Sub, &[left, right]);
        let near_one = are_near_one(self.circuit, left, right);
        Ok(Some(self.circuit.verbatim(Op::Select, &[near_one, by_complements, plain])))
    }

    /// `value - bound`, if `bound` is a constant outside the range of `f32`.
    pub(super) fn excess_over_far(&mut self, value: TermId, bound: TermId) -> Result<Option<NodeId>> {
        let Some(exact) = self.extent.exact_value(bound) else { return Ok(None) };
        let fits_in_f32 = exact.is_zero() || (exact.extended().rounded() as f32).is_normal();
        if fits_in_f32 {
            return Ok(None);
        }
        let value = self.node(value)?;
        let bound = self.node(bound)?;
        Ok(Some(self.circuit.verbatim(Op::Sub, &[value, bound])))
    }

    /// Whether `value` is made of probabilities, and `bound` is or may be just below 1.
    fn is_compared_near_one(&self, value: TermId, bound: TermId) -> bool {
        if !self.extent.is_made_of_probabilities(value) {
            return false;
        }
        if self.terms[bound].is_symbolic {
            return self.extent.has_no_reward(bound);
        }
        let Some(exact) = self.extent.exact_value(bound) else { return false };
        let complement = exact.complement();
        if complement.is_zero() {
            // The bound is exactly 1. The solver keeps a query by itself from rounding to that, but not
            // arithmetic on it.
            return Leaf::of(self.terms[value].kind).is_none();
        }
        !complement.is_negative() && complement.extended().rounded() < STRICT_THRESHOLD
    }
}

/// A node that is above 0 where both `a` and `b` are between 1/2 and 2.
fn are_near_one(circuit: &mut Circuit, a: NodeId, b: NodeId) -> NodeId {
    let half = circuit.constant(0.5);
    let two = circuit.constant(2.0);
    let least = circuit.apply(Op::Min, &[a, b]);
    let greatest = circuit.apply(Op::Max, &[a, b]);
    let above_half = circuit.apply(Op::Sub, &[least, half]);
    let below_two = circuit.apply(Op::Sub, &[two, greatest]);
    circuit.apply(Op::Min, &[above_half, below_two])
}
