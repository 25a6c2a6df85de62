//! The conditions under which a point is valid, less those that others imply.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Check, Op};
use hashbrown::{HashMap, HashSet};

use super::{Circuit, Node, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Condition {
    pub node: NodeId,
    pub check: Check,
    pub rule: Rule,
    /// The line of the model, or 0.
    pub line: u32,
    /// Whether it is costly, and sure to hold where the variant's trigger is 0.
    pub is_deferred: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Conditions {
    list: Vec<Condition>,
    known: HashSet<(NodeId, Check)>,
}

impl Conditions {
    pub fn require(&mut self, node: NodeId, check: Check, rule: Rule, line: u32) {
        if self.known.insert((node, check)) {
            self.list.push(Condition { node, check, rule, line, is_deferred: false });
        }
    }

    /// Requires that `node`, which is not constant, is finite and not negative.
    pub fn require_non_negative(&mut self, circuit: &Circuit, mut node: NodeId, rule: Rule, line: u32) {
        // A positive constant factor does not change the sign.
        while let Node::Apply(op @ (Op::Mul | Op::Div), [a, b, _]) = circuit[node] {
            let is_factor = |id| circuit.as_constant(id).is_some_and(|value| value > 0.0 && value.is_finite());
            node = match (is_factor(a), is_factor(b)) {
                (_, true) => a,
                (true, _) if op == Op::Mul => b,
                _ => break,
            };
        }
        // Binomial branches: an odd power of `x`, of `1-x` or of both has the sign that says if they are.
        let mut powers = Vec::new();
        let bases = if odd_powers(circuit, node, &mut powers, 24) { powers.as_slice() } else { &[] };
        let is_complement =
            |a: NodeId, b: NodeId| circuit[a] == Node::Apply(Op::Complement, [b, NodeId::ZERO, NodeId::ZERO]);
        match *bases {
            [(base, true)] => self.require(base, Check::NonNegative, rule, line),
            [(a, true), (b, true)] if is_complement(a, b) || is_complement(b, a) => {
                self.require(a.min(b), Check::Unit, rule, line)
            }
            _ => self.require(node, Check::NonNegative, rule, line),
        }
    }

    /// Requires that a branch of a command that sums to 1 is in [0,1]. A computed branch may round
    /// just above 1, so its upper bound is left to the sum.
    pub fn require_probability(&mut self, circuit: &Circuit, node: NodeId, line: u32) {
        match circuit[node] {
            Node::Input(_) => self.require(node, Check::Unit, Rule::Probability, line),
            Node::Apply(Op::Complement, [input, ..]) => self.require(input, Check::Unit, Rule::Probability, line),
            _ => self.require_non_negative(circuit, node, Rule::Probability, line),
        }
    }

    pub fn finish(mut self, circuit: &Circuit) -> Vec<Condition> {
        for index in 0..self.list.len() {
            let Condition { node, check, rule, line, .. } = self.list[index];
            if let (Node::Apply(Op::Complement, [input, ..]), Check::NonNegative) = (circuit[node], check)
                && self.known.contains(&(input, Check::NonNegative))
            {
                self.require(input, Check::Unit, rule, line);
            }
        }
        let mut proofs = Proofs { circuit, known: &self.known, proved: HashMap::new() };
        self.list.retain(|&Condition { node, check, .. }| check != Check::NonNegative || !proofs.follows(node, 64));
        self.list
    }
}

/// Lists the factors of a product, each with whether its power is odd. Gives up, with `false`, on
/// a product that is deep or has more than two.
fn odd_powers(circuit: &Circuit, node: NodeId, powers: &mut Vec<(NodeId, bool)>, depth: u32) -> bool {
    match circuit[node] {
        Node::Apply(Op::Mul, _) if depth == 0 => return false,
        Node::Apply(Op::Mul, [a, b, _]) if a == b => {
            let mut inner = Vec::new();
            let is_small = odd_powers(circuit, a, &mut inner, depth - 1);
            inner.retain(|(base, _)| powers.iter().all(|known| known.0 != *base));
            powers.extend(inner.into_iter().map(|(base, _)| (base, false)));
            return is_small && powers.len() <= 2;
        }
        // A power by squaring nests on the left, so the right gets little depth.
        Node::Apply(Op::Mul, [a, b, _]) => {
            return odd_powers(circuit, a, powers, depth - 1) && odd_powers(circuit, b, powers, depth / 2);
        }
        _ => match powers.iter_mut().find(|known| known.0 == node) {
            Some((_, is_odd)) => *is_odd = !*is_odd,
            None => powers.push((node, true)),
        },
    }
    powers.len() <= 2
}

/// Shows that nodes are not negative, from conditions on the nodes below them.
struct Proofs<'c> {
    circuit: &'c Circuit,
    known: &'c HashSet<(NodeId, Check)>,
    proved: HashMap<NodeId, bool>,
}

impl Proofs<'_> {
    /// Whether it holds of `node` even without the condition that says so.
    fn follows(&mut self, node: NodeId, depth: u32) -> bool {
        if let Some(&proved) = self.proved.get(&node) {
            return proved;
        }
        let proved = self.known.contains(&(node, Check::Unit))
            || match self.circuit[node] {
                Node::Constant(value) => value >= 0.0 && value.is_finite(),
                Node::Apply(Op::Complement, [input, ..]) => self.known.contains(&(input, Check::Unit)),
                Node::Apply(Op::Add | Op::Mul | Op::Min | Op::Max, [a, b, _]) if depth > 0 => [a, b]
                    .into_iter()
                    .all(|it| self.known.contains(&(it, Check::NonNegative)) || self.follows(it, depth - 1)),
                _ => false,
            };
        self.proved.insert(node, proved);
        proved
    }
}
