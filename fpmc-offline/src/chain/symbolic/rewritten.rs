//! Guards a formula that was found for a difference. The resulting node uses the formula only at the points
//! where it is the more accurate, and subtracts at the others.

use fpmc_runtime::format::Op;

use crate::circuit::{Circuit, Node, NodeId};

/// The switch between the formula and the subtraction lies this far past 0, 1/2 or 1. A point may well be
/// at exactly those values, and the slopes must exist there.
const LEEWAY: f64 = 1.0 / 1024.0;

/// `minuend - subtrahend`, and another formula for it.
pub(super) struct Rewritten {
    pub minuend: NodeId,
    pub subtrahend: NodeId,
    pub formula: NodeId,
    /// The length of the circuit before the formula was built. A node with a lower id existed already.
    pub first_new: usize,
}

impl Rewritten {
    /// The formula, which is a sum of positive terms while `factors` are in [0,1]. A factor outside
    /// that would make the terms large and cancel, so the subtraction is used there.
    pub fn within_unit(self, circuit: &mut Circuit, mut factors: Vec<NodeId>) -> NodeId {
        factors.sort_unstable();
        factors.dedup();
        let Some((&first, others)) = factors.split_first() else { return self.formula };
        let mut least = first;
        let mut greatest = first;
        for &factor in others {
            least = circuit.apply(Op::Min, &[least, factor]);
            greatest = circuit.apply(Op::Max, &[greatest, factor]);
        }
        let floor = circuit.constant(-LEEWAY);
        let ceiling = circuit.constant(1.0 + LEEWAY);
        let below_floor = circuit.apply(Op::Sub, &[floor, least]);
        let above_ceiling = circuit.apply(Op::Sub, &[greatest, ceiling]);
        let outside = circuit.apply(Op::Max, &[below_floor, above_ceiling]);
        self.unless(circuit, outside)
    }

    /// The formula where the subtrahend is above 1/2. Below that, taking it from 1 loses nothing.
    pub fn above_half(self, circuit: &mut Circuit) -> NodeId {
        let halfway = circuit.constant(0.5 - LEEWAY);
        let below_half = circuit.apply(Op::Sub, &[halfway, self.subtrahend]);
        self.unless(circuit, below_half)
    }

    /// The formula, but the subtraction where `test` is above 0.
    fn unless(self, circuit: &mut Circuit, test: NodeId) -> NodeId {
        // A formula that the circuit had before is already as safe as it can be. A constant or an input cannot cancel.
        let is_new = self.formula.index() >= self.first_new;
        let is_computed = matches!(circuit[self.formula], Node::Apply(..));
        if !is_new || !is_computed {
            return self.formula;
        }
        // `Remainder` gives 0 for a result that is mere rounding error beside `scale`. It must be verbatim,
        // or the circuit would replace it by the formula, which is equal.
        let scale = self.minuend;
        let subtracted = circuit.verbatim(Op::Remainder, &[self.minuend, self.subtrahend, scale]);
        circuit.unless(test, subtracted, self.formula)
    }
}
