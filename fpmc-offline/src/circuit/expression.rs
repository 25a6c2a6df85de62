//! Nodes for the model's own expressions, whose operands may have any sign or be undefined.

use fpmc_runtime::format::{Arithmetic, Op};
use fpmc_runtime::internal::{Number, Scalar};

use super::fingerprint::Fingerprint;
use super::{Circuit, FACTOR, Facts, MOST_DRIFT, Node, NodeId};

impl Circuit {
    /// A primitive operation, folded where its operands allow.
    pub fn apply(&mut self, op: Op, operands: &[NodeId]) -> NodeId {
        let [a, b, c] = padded(operands);
        match (op, self.as_constant(a)) {
            (Op::Select, Some(test)) => return if test > 0.0 { b } else { c },
            (Op::Mul, _) if a == NodeId::ONE => return b,
            (Op::Mul, _) if b == NodeId::ONE => return a,
            (Op::Select, _) if b == c => return b,
            (Op::Min | Op::Max, _) if a == b => return a,
            (Op::Pow, _) => {
                if let Some(exponent) = self.as_small_exponent(b) {
                    return self.power(a, exponent);
                }
            }
            _ => {}
        }
        let print = self.print_of(op, [a, b, c]);
        self.apply_as(op, operands, print)
    }

    /// A primitive operation that is known to equal `print` at every valid point.
    pub fn apply_as(&mut self, op: Op, operands: &[NodeId], print: Fingerprint) -> NodeId {
        let operands = padded(operands);
        if let [Some(x), Some(y), Some(z)] = operands.map(|operand| self.as_number(operand)) {
            let value = Scalar::new().apply(op, [x, y, z]);
            // A sum or product of positive numbers keeps its exact value beside the rounded one.
            let is_exact = matches!(op, Op::Add | Op::Mul) && x.mantissa() > 0.0 && y.mantissa() > 0.0;
            return if is_exact && value.is_bounded() { self.folded(value, print) } else { self.extended(value) };
        }
        self.intern(Node::Apply(op, operands), self.facts_of(op, operands, print))
    }

    /// A primitive operation that no equal node replaces.
    pub fn verbatim(&mut self, op: Op, operands: &[NodeId]) -> NodeId {
        let operands = padded(operands);
        let print = Fingerprint::opaque((op as u64) << 8 | 0xfc, operands.map(|operand| self.print(operand)));
        self.intern(Node::Apply(op, operands), Facts { is_verbatim: true, ..self.facts_of(op, operands, print) })
    }

    /// `usual`, but `otherwise` where `test` is above 0. The two are equal but for their rounding.
    pub fn unless(&mut self, test: NodeId, otherwise: NodeId, usual: NodeId) -> NodeId {
        let facts = Facts { is_mass: false, is_positive: false, ..self.facts[usual.index()] };
        self.supersede(Node::Apply(Op::Select, [test, otherwise, usual]), facts)
    }

    fn facts_of(&self, op: Op, [a, b, c]: [NodeId; 3], print: Fingerprint) -> Facts {
        let inherited = [a, b, c].map(|operand| self.facts[operand.index()]);
        let is_a_division =
            op == Op::Div || op == Op::Pow && self.as_constant(b).is_some_and(|exponent| exponent < 0.0);
        let divisor = if op == Op::Div { b } else { a };
        Facts {
            cancels: matches!(op, Op::Sub | Op::Remainder) || inherited.iter().any(|facts| facts.cancels),
            divides: is_a_division && self.as_number(divisor).is_none() || inherited.iter().any(|facts| facts.divides),
            degree: if op == Op::Mul { self.product_degree(a, b) } else { [FACTOR; 2] },
            drift: self.combined_drift(op, a, b),
            ..Facts::of(print)
        }
    }

    /// Whether `id` holds a division of the model's, and so may be infinite or undefined.
    pub fn divides(&self, id: NodeId) -> bool {
        self.facts[id.index()].divides
    }

    /// Whether `id` holds a subtraction.
    pub fn cancels(&self, id: NodeId) -> bool {
        self.facts[id.index()].cancels
    }

    /// The value of an exponent that is whole, and small enough for squaring to be accurate.
    pub fn as_small_exponent(&self, id: NodeId) -> Option<u32> {
        let is_small = |exponent: &f64| (0.0..=MOST_DRIFT.into()).contains(exponent) && exponent.fract() == 0.0;
        self.as_constant(id).filter(is_small).map(|exponent| exponent as u32)
    }

    fn print_of(&mut self, op: Op, operands: [NodeId; 3]) -> Fingerprint {
        let [a, b, c] = operands.map(|operand| self.print(operand));
        match op {
            Op::Add => a + b,
            Op::Sub | Op::Remainder => a - b,
            Op::Complement => Fingerprint::ONE - a,
            Op::Mul => a * b,
            // `p/p` must not become 1: at 0 it makes the point invalid.
            Op::Div if self.as_constant(operands[1]).is_some_and(f64::is_normal) => a * self.inverse(operands[1]),
            Op::Min | Op::Max => Fingerprint::opaque(op as u64, [a.min(b), a.max(b)]),
            _ => Fingerprint::opaque(op as u64, [a, b, c]),
        }
    }

    /// By squaring, so that a polynomial stays one and needs no `pow` on the device.
    pub fn power(&mut self, base: NodeId, exponent: u32) -> NodeId {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(NodeId::ONE, |power, bit| {
            let square = self.apply(Op::Mul, &[power, power]);
            if exponent >> bit & 1 == 1 { self.apply(Op::Mul, &[square, base]) } else { square }
        })
    }

    /// `a - b` in a probability or a reward, where a result that is only rounding error is 0.
    pub fn remainder(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if let (NodeId::ONE, Node::Input(index)) = (a, self[b]) {
            return self.complement_of_input(index);
        }
        let scale = match self[a] {
            Node::Apply(Op::Complement, _) => NodeId::ONE,
            Node::Input(index) if self.complemented.contains(&index.wrapping_sub(1)) => NodeId::ONE,
            // This is what is left of 1 in `1-p*q-r`.
            Node::Apply(Op::Select, [_, otherwise, _]) if self.facts[otherwise.index()].is_verbatim => NodeId::ONE,
            Node::Apply(Op::Remainder, [_, _, scale]) => scale,
            _ => a,
        };
        self.apply(Op::Remainder, &[a, b, scale])
    }
}

fn padded(operands: &[NodeId]) -> [NodeId; 3] {
    std::array::from_fn(|index| operands.get(index).copied().unwrap_or_default())
}
