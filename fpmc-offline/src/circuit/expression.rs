//! Nodes for the model's own expressions, whose operands may have any sign or be undefined.

use fpmc_runtime::format::{Instruction, Op, dispatch};
use fpmc_runtime::machine::{Check, Scalar};

use super::fingerprint::Fingerprint;
use super::{Circuit, FACTOR, Facts, Node, NodeId};

impl Circuit {
    /// A primitive operation, folded where its operands allow.
    pub fn apply(&mut self, op: Op, operands: &[NodeId]) -> NodeId {
        let [a, b, c] = std::array::from_fn(|index| operands.get(index).copied().unwrap_or_default());
        match (op, self.as_constant(a)) {
            (Op::Select, Some(test)) => return if test > 0.0 { b } else { c },
            (Op::Mul, _) if a == NodeId::ONE => return b,
            (Op::Mul, _) if b == NodeId::ONE => return a,
            (Op::Select, _) if b == c => return b,
            (Op::Min | Op::Max, _) if a == b => return a,
            (Op::Pow, _) => match self.as_constant(b) {
                Some(exponent @ 0.0..=4096.0) if exponent.fract() == 0.0 => return self.power(a, exponent as u32),
                _ => {}
            },
            _ => {}
        }
        let print = self.print_of(op, [a, b, c]);
        if let [Some(x), Some(y), Some(z)] = [a, b, c].map(|operand| self.as_constant(operand)) {
            let value = fold(op, x, y, z);
            // A sum or product of positive numbers keeps its exact value beside the rounded one.
            let is_exact = matches!(op, Op::Add | Op::Mul) && x > 0.0 && y > 0.0 && value.is_normal();
            return if is_exact { self.folded(value, print) } else { self.constant(value) };
        }
        let subtracts = matches!(op, Op::Sub | Op::Remainder);
        let cancels = subtracts || operands.iter().any(|operand| self.facts[operand.index()].cancels);
        let degree = match op {
            Op::Mul => self.product_degree(a, b),
            _ => [FACTOR; 2],
        };
        self.intern(Node::Apply(op, [a, b, c]), Facts { cancels, degree, ..Facts::of(print) })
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
        if a == NodeId::ONE && matches!(self[b], Node::Input(_)) {
            // This one is exact where it is small.
            return self.apply(Op::Complement, &[b]);
        }
        let scale = match self[a] {
            Node::Apply(Op::Complement, _) => NodeId::ONE,
            Node::Apply(Op::Remainder, [_, _, scale]) => scale,
            _ => a,
        };
        self.apply(Op::Remainder, &[a, b, scale])
    }
}

/// Folds with the runtime's own arithmetic.
fn fold(op: Op, a: f64, b: f64, c: f64) -> f64 {
    struct Fold([f64; 3]);
    impl Instruction<Scalar<f64>> for Fold {
        type Result = f64;

        fn compute<const I: usize, const O: usize>(
            self,
            _: Option<Check>,
            body: impl Fn(&mut Scalar<f64>, [f64; I]) -> [f64; O],
        ) -> f64 {
            let operands = std::array::from_fn(|index| self.0.get(index).copied().unwrap_or_default());
            body(&mut Scalar::new(), operands).first().copied().unwrap_or(f64::NAN)
        }

        fn other(self, _: Op) -> f64 {
            f64::NAN
        }
    }
    dispatch(op, Fold([a, b, c]))
}
