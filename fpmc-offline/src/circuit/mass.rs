//! Nodes for masses: probabilities, rates and rewards, which no valid point makes negative.
//!
//! Nothing here subtracts, so relative errors only add up, and a result is 0 exactly when it is 0
//! in real arithmetic, short of underflow.

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::Number;

use super::facts::Facts;
use super::fingerprint::Fingerprint;
use super::{Circuit, Node, NodeId};

/// A sum of more terms than this is added up in pairs, and a shorter one from left to right.
const SHORT_SUM: usize = 4;

/// A term of a sum, seen as `first * second`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Product {
    first: NodeId,
    second: NodeId,
}

impl Circuit {
    pub fn add(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == NodeId::ZERO {
            return b;
        }
        if b == NodeId::ZERO {
            return a;
        }
        let print = self.print(a) + self.print(b);
        if let (Some(x), Some(y)) = (self.as_number(a), self.as_number(b)) {
            return self.folded(x + y, print);
        }
        let is_positive = self.is_positive(a) || self.is_positive(b);
        let degree = self.sum_degree(a, b);
        self.mass(Op::Add, a, b, Facts { is_positive, degree, ..Facts::of(print) })
    }

    pub fn mul(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == NodeId::ZERO || b == NodeId::ZERO {
            return NodeId::ZERO;
        }
        if a == NodeId::ONE {
            return b;
        }
        if b == NodeId::ONE {
            return a;
        }
        let print = self.print(a) * self.print(b);
        if let (Some(x), Some(y)) = (self.as_number(a), self.as_number(b)) {
            return self.folded(x * y, print);
        }
        let is_positive = self.is_positive(a) && self.is_positive(b);
        let degree = self.product_degree(a, b);
        self.mass(Op::Mul, a, b, Facts { is_positive, degree, ..Facts::of(print) })
    }

    /// `part / whole`, or 0 where `whole` is 0.
    pub fn share(&mut self, part: NodeId, whole: NodeId) -> NodeId {
        if part == NodeId::ZERO || whole == NodeId::ZERO {
            return NodeId::ZERO;
        }
        if !self.is_positive(whole) {
            let print = self.print(part) * self.guarded_inverse(whole);
            return self.quotient(Op::DivOrZero, part, whole, print);
        }
        if part == whole {
            return NodeId::ONE;
        }
        let inverse = self.inverse(whole);
        let print = self.print(part) * inverse;
        let Some(divisor) = self.as_number(whole) else {
            return self.quotient(Op::Div, part, whole, print);
        };
        if let Some(dividend) = self.as_number(part) {
            return self.folded(dividend / divisor, print);
        }
        let reciprocal = self.folded(1.0.extended() / divisor, inverse);
        self.mul(part, reciprocal)
    }

    /// `part / whole`, or 1 where `whole` is 0. `part` is a term of `whole`.
    pub fn share_or_one(&mut self, part: NodeId, whole: NodeId) -> NodeId {
        if whole == NodeId::ZERO {
            return NodeId::ONE;
        }
        if self.is_positive(whole) {
            return self.share(part, whole);
        }
        // `1 + (part - whole) / whole` is `part / whole`, and is 1 where the guarded inverse stands for 0.
        let print = Fingerprint::ONE + (self.print(part) - self.print(whole)) * self.guarded_inverse(whole);
        self.quotient(Op::DivOrOne, part, whole, print)
    }

    /// `a / (a + b)`, or 0 where both are 0. The sum is kept as it is written, since the runtime has
    /// accurate slopes for just this form where `b` is tiny.
    pub fn share_of_two(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let has_a_constant = self.as_number(a).is_some() || self.as_number(b).is_some();
        let sum = if has_a_constant { self.add(a, b) } else { self.verbatim(Op::Add, &[a, b]) };
        self.share(a, sum)
    }

    /// 1 where `mass` is 0, and otherwise 0.
    pub fn one_where_zero(&mut self, mass: NodeId) -> NodeId {
        self.share_or_one(NodeId::ZERO, mass)
    }

    /// The sum of `parts` as the runtime rounds it, where their exact sum is 1. `None` if they are all constant.
    pub fn rounded_one(&mut self, parts: &[NodeId]) -> Option<NodeId> {
        let first_varying = parts.iter().position(|&part| self.as_number(part).is_none())?;
        let mut total = NodeId::ZERO;
        for (index, &part) in parts.iter().enumerate() {
            // The circuit would replace the sum by the constant 1. `Cap` prevents that: it leaves a
            // probability as it is, but gives it an unrelated fingerprint.
            let part = if index == first_varying { self.apply(Op::Cap, &[part]) } else { part };
            total = self.add(total, part);
        }
        Some(total)
    }

    /// `part / one`, where `one` is from [`Self::rounded_one`]. The rounding error that the parts of `one`
    /// have in common cancels, so the result counts as a single rounded factor.
    pub fn renormalised(&mut self, part: NodeId, one: NodeId) -> NodeId {
        if part == NodeId::ZERO {
            return part;
        }
        let print = self.print(part) * self.inverse(one);
        let share = self.quotient(Op::Div, part, one, print);
        self.facts[share.index()].drift = 1;
        share
    }

    /// A probability divided by the sum of itself and its `opposite`, which cancels the error that they share.
    pub fn balanced(&mut self, probability: NodeId, opposite: NodeId) -> NodeId {
        match self.rounded_one(&[opposite, probability]) {
            Some(one) => self.renormalised(probability, one),
            None => probability,
        }
    }

    /// The sum of `terms`, from left to right.
    pub fn add_all(&mut self, terms: impl IntoIterator<Item = NodeId>) -> NodeId {
        let mut total = NodeId::ZERO;
        for term in terms {
            total = self.add(total, term);
        }
        total
    }

    /// The sum of `terms`, which are left empty. Products with the same first factor are gathered,
    /// because the branches of synchronised commands then collapse: `x*p + x*(1-p)` is `x`.
    pub fn sum(&mut self, terms: &mut Vec<NodeId>) -> NodeId {
        while terms.len() > 2 {
            let has_gathered = self.gather(terms);
            if !has_gathered {
                break;
            }
        }
        // Adding in pairs keeps both the rounding error and the chain of dependencies short.
        while terms.len() > SHORT_SUM {
            *terms = terms.chunks(2).map(|pair| self.add_all(pair.iter().copied())).collect();
        }
        self.add_all(terms.drain(..))
    }

    /// Merges the terms that share their first factor, and says whether there were any.
    fn gather(&mut self, terms: &mut Vec<NodeId>) -> bool {
        let mut products: Vec<Product> = terms.iter().map(|&term| self.as_product(term)).collect();
        products.sort_unstable();
        let groups = products.chunk_by(|a, b| a.first == b.first);
        if groups.clone().all(|group| group.len() == 1) {
            return false;
        }
        terms.clear();
        for group in groups {
            let seconds = self.add_all(group.iter().map(|product| product.second));
            terms.push(self.mul(group[0].first, seconds));
        }
        true
    }

    /// The two factors of a product of masses. Any other term is itself times 1.
    fn as_product(&self, term: NodeId) -> Product {
        match self[term] {
            Node::Apply(Op::Mul, [first, second, _]) if self.facts(term).is_mass => Product { first, second },
            _ => Product { first: term, second: NodeId::ONE },
        }
    }

    /// The fingerprint that stands for `1/divisor` where that is defined, and for 0 where it is not.
    /// No law is assumed of it, so the identities found with it hold where the divisor is 0 too.
    fn guarded_inverse(&self, divisor: NodeId) -> Fingerprint {
        Fingerprint::opaque(Op::DivOrZero as u64, [self.print(divisor)])
    }

    /// The node for a division of masses. `op` is the plain division, or a guarded one.
    #[inline]
    fn quotient(&mut self, op: Op, dividend: NodeId, divisor: NodeId, print: Fingerprint) -> NodeId {
        let is_positive = op == Op::Div && self.is_positive(dividend);
        let degree = self.degree(dividend);
        self.mass(op, dividend, divisor, Facts { is_positive, degree, ..Facts::of(print) })
    }

    /// The node for `op` on two masses. It has `facts`, and those that it inherits from its operands.
    #[inline]
    fn mass(&mut self, op: Op, a: NodeId, b: NodeId, facts: Facts) -> NodeId {
        let cancels = self.cancels(a) || self.cancels(b);
        let drift = self.combined_drift(op, a, b);
        self.intern(Node::Apply(op, [a, b, NodeId::ZERO]), Facts { is_mass: true, cancels, drift, ..facts })
    }
}
