//! Adds conditions that the divisors of a solved system do not underflow.
//!
//! A divisor that underflows to 0 would pass for a trap, so such a point is refused.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Check, Op};

use super::Solver;
use crate::circuit::{FACTOR, NodeId};

/// A divisor with more factors than this in every term is always checked.
const ALWAYS_SMALL: u16 = 8 * FACTOR;
/// A divisor with more factors than this in some term is checked if all such checks are cheap.
const SOMETIMES_SMALL: u16 = 64 * FACTOR;

/// Checks are cheap if they take at most this many operations, plus a share of the results' operations.
const CHEAP_CHECKS: usize = 32;
/// That share is one in this many.
const RESULT_OPERATIONS: usize = 4;

/// A divisor passes if it is at least this many bits above the smallest float.
const KEPT_BITS: i32 = 20;

/// The conditions belong to no line of the model.
const NO_LINE: u32 = 0;

impl Solver<'_, '_> {
    /// Adds a check for each of `divisors` that is in use and may underflow. `operations` is what the
    /// system's results take, which sets how much the optional checks may cost.
    pub(super) fn guard_underflow(&mut self, divisors: &[NodeId], operations: usize) {
        let circuit = &self.context.circuit;
        let mut always_small = Vec::new();
        let mut sometimes_small = Vec::new();
        for &divisor in divisors {
            if !self.live[divisor.index()] || circuit.as_constant(divisor).is_some() {
                continue;
            }
            let degree = circuit.degree(divisor);
            if degree.least > ALWAYS_SMALL {
                always_small.push(divisor);
            } else if degree.most > SOMETIMES_SMALL {
                sometimes_small.push(divisor);
            }
        }
        self.guard_within(&always_small, usize::MAX);
        self.guard_within(&sometimes_small, CHEAP_CHECKS + operations / RESULT_OPERATIONS);
    }

    /// Checks all of `divisors`, unless that adds more operations than `allowance`.
    fn guard_within(&mut self, divisors: &[NodeId], allowance: usize) {
        let tests: Vec<NodeId> = divisors.iter().map(|&divisor| self.is_representable(divisor)).collect();
        if self.new_operations(&tests) > allowance {
            return;
        }
        for test in tests {
            self.context.conditions.require(test, Check::One, Rule::Underflow, NO_LINE);
        }
    }

    /// 1 where `divisor` is truly 0 or has kept [`KEPT_BITS`], and otherwise 0.
    fn is_representable(&mut self, divisor: NodeId) -> NodeId {
        let circuit = &mut self.context.circuit;
        let is_above_zero = self.support.of(circuit, divisor);
        // The divisor has kept that many bits if it is still above 0 when scaled down by them.
        let shift = circuit.constant(0.5f64.powi(KEPT_BITS));
        let shifted = circuit.mul(divisor, shift);
        let survives = circuit.apply(Op::Less, &[NodeId::ZERO, shifted]);
        circuit.apply(Op::Select, &[is_above_zero, survives, NodeId::ONE])
    }
}
