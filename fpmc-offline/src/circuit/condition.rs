//! The conditions under which a point is valid, less those that others imply.

use fpmc_runtime::Rule;
use fpmc_runtime::format::Op;
use fpmc_runtime::machine::Check;
use hashbrown::{HashMap, HashSet};

use super::{Circuit, Node, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Condition {
    pub node: NodeId,
    pub check: Check,
    pub rule: Rule,
    /// The line of the model, or 0.
    pub line: u32,
}

#[derive(Default)]
pub(crate) struct Conditions {
    list: Vec<Condition>,
    known: HashSet<(NodeId, Check)>,
}

impl Conditions {
    pub fn require(&mut self, node: NodeId, check: Check, rule: Rule, line: u32) {
        if self.known.insert((node, check)) {
            self.list.push(Condition { node, check, rule, line });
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
        self.require(node, Check::NonNegative, rule, line);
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
            let Condition { node, check, rule, line } = self.list[index];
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
