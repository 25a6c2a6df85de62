//! Collects the conditions under which a point is valid, and drops those that follow from the others.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Check, Op};
use hashbrown::{HashMap, HashSet};

use super::{Circuit, Node, NodeId};

/// A product is searched this deep for the powers that it is made of.
const PRODUCT_DEPTH: u32 = 24;
/// The search gives up at more bases than this, since it looks only for `x` and `1-x`.
const MAX_BASES: usize = 2;
/// A proof that a node is not negative looks this far below it.
const PROOF_DEPTH: u32 = 64;

/// The value of `node` must pass `check`, or the point breaks `rule`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Condition {
    pub node: NodeId,
    pub check: Check,
    pub rule: Rule,
    /// The line of the model, or 0.
    pub line: u32,
    /// Whether it is checked only at a point that divides by zero. It is costly, and sure to hold at any other.
    pub is_deferred: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Conditions {
    list: Vec<Condition>,
    /// The node and the check of each condition in `list`, so that none is added twice.
    known: HashSet<(NodeId, Check)>,
}

impl Conditions {
    pub fn require(&mut self, node: NodeId, check: Check, rule: Rule, line: u32) {
        if self.known.insert((node, check)) {
            self.list.push(Condition { node, check, rule, line, is_deferred: false });
        }
    }

    /// Requires that `node`, which is not constant, is finite and not negative.
    pub fn require_non_negative(&mut self, circuit: &Circuit, node: NodeId, rule: Rule, line: u32) {
        let node = without_positive_scale(circuit, node);
        // A branch of a binomial distribution is a power of `x` times a power of `1-x`. An odd power has
        // the sign of its base, and `x*(1-x)` is not negative exactly when `x` is in [0,1]. So the
        // condition can be put on `x`, where all branches share it.
        match powers_in(circuit, node).as_deref() {
            Some([only]) if only.is_odd => self.require(only.base, Check::NonNegative, rule, line),
            Some([a, b]) if a.is_odd && b.is_odd && are_complements(circuit, a.base, b.base) => {
                // `x` is the operand of `1-x`, and so the earlier node.
                let x = a.base.min(b.base);
                self.require(x, Check::Unit, rule, line);
            }
            _ => self.require(node, Check::NonNegative, rule, line),
        }
    }

    /// Requires that a branch of a command that sums to 1 is in [0,1]. A computed branch may round just
    /// above 1, so it is only required not to be negative. The command's sum then bounds it from above.
    pub fn require_probability(&mut self, circuit: &Circuit, node: NodeId, line: u32) {
        match circuit[node] {
            Node::Input(_) => self.require(node, Check::Unit, Rule::Probability, line),
            Node::Apply(Op::Complement, [input, ..]) => self.require(input, Check::Unit, Rule::Probability, line),
            _ => self.require_non_negative(circuit, node, Rule::Probability, line),
        }
    }

    /// The conditions, without those that follow from the others.
    pub fn finish(mut self, circuit: &Circuit) -> Vec<Condition> {
        self.join_complements(circuit);
        let mut proofs = Proofs { circuit, known: &self.known, proved: HashMap::new() };
        self.list.retain(|condition| !proofs.is_redundant(condition));
        self.list
    }

    /// Where neither `x` nor `1-x` may be negative, requires that `x` is in [0,1], which implies both.
    fn join_complements(&mut self, circuit: &Circuit) {
        for index in 0..self.list.len() {
            let Condition { node, check, rule, line, .. } = self.list[index];
            if check == Check::NonNegative
                && let Node::Apply(Op::Complement, [x, ..]) = circuit[node]
                && self.known.contains(&(x, Check::NonNegative))
            {
                self.require(x, Check::Unit, rule, line);
            }
        }
    }
}

/// `node` without the positive constants that it is multiplied or divided by. It has the same sign.
fn without_positive_scale(circuit: &Circuit, mut node: NodeId) -> NodeId {
    let is_scale = |id| circuit.as_constant(id).is_some_and(|value| value > 0.0 && value.is_finite());
    loop {
        node = match circuit[node] {
            Node::Apply(Op::Mul | Op::Div, [rest, scale, _]) if is_scale(scale) => rest,
            Node::Apply(Op::Mul, [scale, rest, _]) if is_scale(scale) => rest,
            _ => return node,
        };
    }
}

fn are_complements(circuit: &Circuit, a: NodeId, b: NodeId) -> bool {
    let complement_of = |x| Node::Apply(Op::Complement, [x, NodeId::ZERO, NodeId::ZERO]);
    circuit[a] == complement_of(b) || circuit[b] == complement_of(a)
}

/// A factor of a product, and whether it occurs an odd number of times.
struct Power {
    base: NodeId,
    is_odd: bool,
}

/// The product is too deep, or has too many distinct factors.
struct TooComplex;

/// The distinct factors of `product`, unless it is too complex.
fn powers_in(circuit: &Circuit, product: NodeId) -> Option<Vec<Power>> {
    let mut powers = Vec::new();
    add_powers(circuit, product, PRODUCT_DEPTH, &mut powers).ok()?;
    Some(powers)
}

/// Adds the factors of `node` to `powers`, looking at most `depth` products deep.
fn add_powers(circuit: &Circuit, node: NodeId, depth: u32, powers: &mut Vec<Power>) -> Result<(), TooComplex> {
    match circuit[node] {
        Node::Apply(Op::Mul, _) if depth == 0 => return Err(TooComplex),
        // Every factor of a square occurs an even number of times.
        Node::Apply(Op::Mul, [a, b, _]) if a == b => {
            let mut squared = Vec::new();
            add_powers(circuit, a, depth - 1, &mut squared)?;
            for Power { base, .. } in squared {
                if !powers.iter().any(|power| power.base == base) {
                    powers.push(Power { base, is_odd: false });
                }
            }
        }
        // Powers nest on the left, so the left operand gets the depth. Halving it on the right bounds the search.
        Node::Apply(Op::Mul, [left, right, _]) => {
            add_powers(circuit, left, depth - 1, powers)?;
            add_powers(circuit, right, depth / 2, powers)?;
        }
        // Anything but a product is a base.
        _ => match powers.iter_mut().find(|power| power.base == node) {
            Some(power) => power.is_odd = !power.is_odd,
            None => powers.push(Power { base: node, is_odd: true }),
        },
    }
    if powers.len() > MAX_BASES { Err(TooComplex) } else { Ok(()) }
}

/// Shows that nodes are not negative, from conditions on the nodes below them.
struct Proofs<'c> {
    circuit: &'c Circuit,
    known: &'c HashSet<(NodeId, Check)>,
    /// The answers of [`Self::is_implied_by_others`] so far.
    proved: HashMap<NodeId, bool>,
}

impl Proofs<'_> {
    fn is_redundant(&mut self, condition: &Condition) -> bool {
        condition.check == Check::NonNegative && self.is_implied_by_others(condition.node, PROOF_DEPTH)
    }

    fn is_required(&self, node: NodeId, check: Check) -> bool {
        self.known.contains(&(node, check))
    }

    /// Whether an operand is not negative. Unlike the node being proved, it may rely on its own condition.
    fn is_non_negative(&mut self, node: NodeId, depth: u32) -> bool {
        self.is_required(node, Check::NonNegative) || self.is_implied_by_others(node, depth)
    }

    /// Whether `node` is shown not to be negative without using a `NonNegative` condition on `node` itself.
    fn is_implied_by_others(&mut self, node: NodeId, depth: u32) -> bool {
        if let Some(&proved) = self.proved.get(&node) {
            return proved;
        }
        let proved = self.is_required(node, Check::Unit) || self.follows_from_operands(node, depth);
        self.proved.insert(node, proved);
        proved
    }

    fn follows_from_operands(&mut self, node: NodeId, depth: u32) -> bool {
        match self.circuit[node] {
            Node::Constant(value) => value >= 0.0 && value.is_finite(),
            Node::Apply(Op::Complement, [x, ..]) => self.is_required(x, Check::Unit),
            Node::Apply(Op::Add | Op::Mul | Op::Min | Op::Max, [a, b, _]) if depth > 0 => {
                self.is_non_negative(a, depth - 1) && self.is_non_negative(b, depth - 1)
            }
            _ => false,
        }
    }
}
