//! Nodes for the model's own expressions, whose operands may have any sign or be undefined.

use fpmc_runtime::format::{Arithmetic, Op};
use fpmc_runtime::internal::{Number, Scalar};

use super::facts::{Degree, FACTOR, Facts, MOST_DRIFT};
use super::fingerprint::{Family, Fingerprint};
use super::{Circuit, Node, NodeId};

impl Circuit {
    /// A primitive operation, folded where its operands allow.
    pub fn apply(&mut self, op: Op, operands: &[NodeId]) -> NodeId {
        let [a, b, c] = padded(operands);
        if op == Op::Select
            && let Some(test) = self.as_constant(a)
        {
            return if test > 0.0 { b } else { c };
        }
        if op == Op::Pow
            && let Some(exponent) = self.as_small_exponent(b)
        {
            return self.power(a, exponent);
        }
        match op {
            Op::Mul if a == NodeId::ONE => b,
            Op::Mul if b == NodeId::ONE => a,
            Op::Select if b == c => b,
            Op::Min | Op::Max if a == b => a,
            _ => {
                let print = self.print_of(op, [a, b, c]);
                self.apply_as(op, operands, print)
            }
        }
    }

    /// As [`Self::apply`], where the caller knows what the result equals at every valid point, and gives the
    /// fingerprint of that as `print`. An operation on constants is folded, but no other rule is applied.
    pub fn apply_as(&mut self, op: Op, operands: &[NodeId], print: Fingerprint) -> NodeId {
        let operands = padded(operands);
        if let [Some(x), Some(y), Some(z)] = operands.map(|operand| self.as_number(operand)) {
            let value = Scalar::new().apply(op, [x, y, z]);
            // A sum or product of positive numbers rounds to nearly its exact value, so it keeps `print`.
            // Any other result is read afresh, as if the model had written that number.
            let is_exact = matches!(op, Op::Add | Op::Mul) && x.mantissa() > 0.0 && y.mantissa() > 0.0;
            return if is_exact && value.is_bounded() { self.folded(value, print) } else { self.extended(value) };
        }
        self.intern(Node::Apply(op, operands), self.facts_of(op, operands, print))
    }

    /// A primitive operation that is computed just as it is written. Its fingerprint is a hash of `op` and
    /// the operands, so it is shared only with the same verbatim operation, and not with an equal formula.
    pub fn verbatim(&mut self, op: Op, operands: &[NodeId]) -> NodeId {
        let operands = padded(operands);
        let operand_prints = operands.map(|operand| self.print(operand));
        let print = Fingerprint::member(Family::Verbatim, op as u32, operand_prints);
        let facts = Facts { is_verbatim: true, ..self.facts_of(op, operands, print) };
        self.intern(Node::Apply(op, operands), facts)
    }

    /// `usual`, but `otherwise` where `test` is above 0. The two must be equal but for their rounding. From
    /// then on, whoever builds the value of `usual` gets the new node.
    pub fn unless(&mut self, test: NodeId, otherwise: NodeId, usual: NodeId) -> NodeId {
        let facts = Facts { is_mass: false, is_positive: false, ..*self.facts(usual) };
        self.supersede(Node::Apply(Op::Select, [test, otherwise, usual]), facts)
    }

    /// The value of an exponent that is whole, and small enough for squaring to be accurate.
    pub fn as_small_exponent(&self, id: NodeId) -> Option<u32> {
        let exponent = self.as_constant(id)?;
        let is_small = (0.0..=f64::from(MOST_DRIFT)).contains(&exponent);
        let is_whole = exponent.fract() == 0.0;
        (is_small && is_whole).then_some(exponent as u32)
    }

    /// A whole power, by squaring, so that a polynomial stays one and needs no `pow` on the device.
    pub fn power(&mut self, base: NodeId, exponent: u32) -> NodeId {
        if exponent == 0 {
            return NodeId::ONE;
        }
        let root = self.power(base, exponent / 2);
        let square = self.apply(Op::Mul, &[root, root]);
        if exponent % 2 == 1 { self.apply(Op::Mul, &[square, base]) } else { square }
    }

    /// `a - b` in a probability or a reward, where a result that is only rounding error is 0.
    pub fn remainder(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == NodeId::ONE
            && let Node::Input(index) = self[b]
        {
            return self.complement_of_input(index);
        }
        let scale = self.first_minuend(a);
        self.apply(Op::Remainder, &[a, b, scale])
    }

    /// What a run of subtractions that ends in `id` started from: 1 for `1-p-q`. The run's rounding error
    /// is in proportion to that value, so it is the scale against which `Op::Remainder` judges its result.
    fn first_minuend(&self, id: NodeId) -> NodeId {
        match self[id] {
            Node::Apply(Op::Complement, _) => NodeId::ONE,
            // This input is 1 minus the one before it.
            Node::Input(index) if index > 0 && self.complemented.contains(&(index - 1)) => NodeId::ONE,
            // `unless` gives this form to a difference that was rewritten, such as `1-p*q`.
            Node::Apply(Op::Select, [_, written, _]) if self.facts(written).is_verbatim => self.first_minuend(written),
            Node::Apply(Op::Remainder, [_, _, scale]) => scale,
            // Anything else is no subtraction, and so starts the run.
            _ => id,
        }
    }

    fn print_of(&mut self, op: Op, operands: [NodeId; 3]) -> Fingerprint {
        let [a, b, c] = operands.map(|operand| self.print(operand));
        let [_, divisor, _] = operands;
        match op {
            Op::Add => a + b,
            Op::Sub | Op::Remainder => a - b,
            Op::Complement => Fingerprint::ONE - a,
            Op::Mul => a * b,
            // Only a constant divisor is inverted. `p/p` must not become 1: at 0 it makes the point invalid.
            Op::Div if self.as_constant(divisor).is_some_and(f64::is_normal) => a * self.inverse(divisor),
            // The order of the operands makes no difference to these.
            Op::Min | Op::Max => Fingerprint::opaque(op as u64, [a.min(b), a.max(b)]),
            _ => Fingerprint::opaque(op as u64, [a, b, c]),
        }
    }

    fn facts_of(&self, op: Op, operands: [NodeId; 3], print: Fingerprint) -> Facts {
        let [a, b, _] = operands;
        let subtracts = matches!(op, Op::Sub | Op::Remainder);
        Facts {
            cancels: subtracts || operands.iter().any(|&operand| self.cancels(operand)),
            divides: self.divides_by_a_variable(op, a, b) || operands.iter().any(|&operand| self.divides(operand)),
            degree: if op == Op::Mul { self.product_degree(a, b) } else { Degree::exactly(FACTOR) },
            drift: self.combined_drift(op, a, b),
            ..Facts::of(print)
        }
    }

    /// Whether `op` on `a` and `b` is itself a division by something that is not constant.
    fn divides_by_a_variable(&self, op: Op, a: NodeId, b: NodeId) -> bool {
        let divisor = match op {
            Op::Div => b,
            Op::Pow if self.as_constant(b).is_some_and(|exponent| exponent < 0.0) => a,
            _ => return false,
        };
        self.as_number(divisor).is_none()
    }
}

/// `operands`, filled up with `ZERO`.
fn padded(operands: &[NodeId]) -> [NodeId; 3] {
    std::array::from_fn(|index| operands.get(index).copied().unwrap_or(NodeId::ZERO))
}
