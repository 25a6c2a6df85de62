//! Nodes for probabilities, rates and rewards: values that no valid point makes negative.
//!
//! Nothing here subtracts, so relative errors only add up, and a result is 0 exactly when it is 0
//! in real arithmetic, short of underflow.

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::Number;

use super::fingerprint::Fingerprint;
use super::{Circuit, Degree, Facts, Node, NodeId};

impl Circuit {
    pub fn is_positive(&self, id: NodeId) -> bool {
        self.facts[id.index()].is_positive
    }

    pub fn degree(&self, id: NodeId) -> Degree {
        self.facts[id.index()].degree
    }

    pub(super) fn product_degree(&self, a: NodeId, b: NodeId) -> Degree {
        let (a, b) = (self.degree(a), self.degree(b));
        [a[0].saturating_add(b[0]), a[1].saturating_add(b[1])]
    }

    #[inline]
    fn mass(&mut self, op: Op, [a, b]: [NodeId; 2], print: Fingerprint, is_positive: bool, degree: Degree) -> NodeId {
        let cancels = self.facts[a.index()].cancels | self.facts[b.index()].cancels;
        let drift = self.combined_drift(op, a, b);
        let facts = Facts { cancels, is_mass: true, is_positive, degree, drift, ..Facts::of(print) };
        self.intern(Node::Apply(op, [a, b, NodeId::ZERO]), facts)
    }

    /// The most rounded factors in a term of `id`.
    pub fn drift(&self, id: NodeId) -> u16 {
        if id <= NodeId::ONE { 0 } else { self.facts[id.index()].drift }
    }

    #[inline]
    pub(super) fn combined_drift(&self, op: Op, a: NodeId, b: NodeId) -> u16 {
        if op == Op::Mul { self.drift(a).saturating_add(self.drift(b)) } else { self.drift(a).max(self.drift(b)) }
    }

    /// The sum of `parts`, which is 1 but for their rounding errors. `None` if they are all constant.
    pub fn rounded_one(&mut self, parts: &[NodeId]) -> Option<NodeId> {
        let varying = parts.iter().position(|&part| self.as_number(part).is_none())?;
        let mut total = NodeId::ZERO;
        for (index, &part) in parts.iter().enumerate() {
            // The cap changes nothing, but keeps the circuit from knowing that the sum is 1.
            let part = if index == varying { self.apply(Op::Cap, &[part]) } else { part };
            total = self.add(total, part);
        }
        Some(total)
    }

    /// A probability over the sum of it and its `opposite`.
    pub fn balanced(&mut self, probability: NodeId, opposite: NodeId) -> NodeId {
        match self.rounded_one(&[opposite, probability]) {
            Some(one) => self.renormalised(probability, one),
            None => probability,
        }
    }

    /// `a / one`, where `one` is from [`Self::rounded_one`]. The errors that its parts share cancel.
    pub fn renormalised(&mut self, a: NodeId, one: NodeId) -> NodeId {
        if a == NodeId::ZERO {
            return a;
        }
        let print = self.print(a) * self.inverse(one);
        let share = self.mass(Op::Div, [a, one], print, self.is_positive(a), self.degree(a));
        self.facts[share.index()].drift = 1;
        share
    }

    pub fn add(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == NodeId::ZERO || b == NodeId::ZERO {
            return a.max(b);
        }
        let print = self.print(a) + self.print(b);
        if let (Some(x), Some(y)) = (self.as_number(a), self.as_number(b)) {
            return self.folded(x + y, print);
        }
        let (x, y) = (self.degree(a), self.degree(b));
        // Beside a term that is always there, the others cannot make the sum small.
        let most = match (self.is_positive(a), self.is_positive(b)) {
            (true, true) => x[1].min(y[1]),
            (true, false) => x[1],
            (false, true) => y[1],
            (false, false) => x[1].max(y[1]),
        };
        self.mass(Op::Add, [a, b], print, self.is_positive(a) || self.is_positive(b), [x[0].min(y[0]), most])
    }

    pub fn mul(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match a.min(b) {
            NodeId::ZERO => return NodeId::ZERO,
            NodeId::ONE => return a.max(b),
            _ => {}
        }
        let print = self.print(a) * self.print(b);
        if let (Some(x), Some(y)) = (self.as_number(a), self.as_number(b)) {
            return self.folded(x * y, print);
        }
        self.mass(Op::Mul, [a, b], print, self.is_positive(a) && self.is_positive(b), self.product_degree(a, b))
    }

    /// `a / d`, or 0 where `d` is 0.
    pub fn share(&mut self, a: NodeId, d: NodeId) -> NodeId {
        if a == NodeId::ZERO || d == NodeId::ZERO {
            return NodeId::ZERO;
        }
        if !self.is_positive(d) {
            let print = self.print(a) * self.guarded_inverse(d);
            return self.mass(Op::DivOrZero, [a, d], print, false, self.degree(a));
        }
        let inverse = self.inverse(d);
        match self.as_number(d) {
            _ if a == d => NodeId::ONE,
            Some(divisor) => match self.as_number(a) {
                Some(dividend) => self.folded(dividend / divisor, self.print(a) * inverse),
                None => {
                    let factor = self.folded(1.0.extended() / divisor, inverse);
                    self.mul(a, factor)
                }
            },
            None => self.mass(Op::Div, [a, d], self.print(a) * inverse, self.is_positive(a), self.degree(a)),
        }
    }

    /// `a / (a + b)`, or 0 where both are 0. The sum stays whole, since the runtime has accurate slopes
    /// for just this form where `b` is tiny.
    pub fn share_of_two(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let is_plain = [a, b].iter().any(|&term| self.as_number(term).is_some());
        let sum = if is_plain { self.add(a, b) } else { self.verbatim(Op::Add, &[a, b]) };
        self.share(a, sum)
    }

    /// `a / d`, or 1 where `d` is 0. `a` is a term of `d`.
    pub fn share_or_one(&mut self, a: NodeId, d: NodeId) -> NodeId {
        if d == NodeId::ZERO {
            return NodeId::ONE;
        }
        if self.is_positive(d) {
            return self.share(a, d);
        }
        let print = Fingerprint::ONE + (self.print(a) - self.print(d)) * self.guarded_inverse(d);
        self.mass(Op::DivOrOne, [a, d], print, false, self.degree(a))
    }

    /// Stands for `1/d` where `d` is not 0, and 0 where it is. No law is assumed of it, so the
    /// identities found with it hold at traps too.
    fn guarded_inverse(&self, d: NodeId) -> Fingerprint {
        Fingerprint::opaque(Op::DivOrZero as u64, [self.print(d)])
    }

    /// The sum of `terms`, which it uses up. Products with the same first factor are gathered, as
    /// the branches of synchronised commands then collapse: `x*p + x*(1-p)` is `x`.
    pub fn sum(&mut self, terms: &mut Vec<NodeId>) -> NodeId {
        while terms.len() > 2 && self.gather(terms) {}
        // By halves, which keeps both the rounding error and the chain of dependencies short.
        while terms.len() > 4 {
            *terms = terms.chunks(2).map(|pair| self.add(pair[0], pair.get(1).copied().unwrap_or_default())).collect();
        }
        terms.drain(..).fold(NodeId::ZERO, |sum, term| self.add(sum, term))
    }

    /// Merges the terms that share their first factor, and says whether there were any.
    fn gather(&mut self, terms: &mut Vec<NodeId>) -> bool {
        let split = |&term: &NodeId| match self[term] {
            Node::Apply(Op::Mul, [a, b, _]) if self.facts[term.index()].is_mass => (a, b),
            _ => (term, NodeId::ONE),
        };
        let mut factors: Vec<(NodeId, NodeId)> = terms.iter().map(split).collect();
        factors.sort_unstable();
        if factors.windows(2).all(|pair| pair[0].0 != pair[1].0) {
            return false;
        }
        terms.clear();
        for group in factors.chunk_by(|a, b| a.0 == b.0) {
            let rest = group.iter().fold(NodeId::ZERO, |sum, &(_, factor)| self.add(sum, factor));
            terms.push(self.mul(group[0].0, rest));
        }
        true
    }
}
