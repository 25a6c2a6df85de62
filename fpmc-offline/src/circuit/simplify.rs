//! Builds nodes that compute a sum of products in few operations.
//!
//! Constants are gathered, and common factors and divisors are taken out. No subtraction is added,
//! so the result is as accurate, and is 0 at the same points.

use std::ops::Range;

use fpmc_runtime::format::Op;
use smallvec::{SmallVec, smallvec};

use super::{Circuit, Node, NodeId};

/// A sum of more terms than this is built as it stands, which keeps the pass linear.
const MAX_TERMS: usize = 12;
/// The same for the factors of a product.
const MAX_FACTORS: usize = 8;
/// A constant is moved out of a sum, or into a product, only while it is in this range. A more extreme one
/// could make an intermediate result overflow.
const MODERATE: Range<f64> = 1e-4..1e4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Factor {
    Node(NodeId),
    /// A division that is not yet built, so that others by the same divisor can join it.
    Quotient {
        op: Op,
        dividend: NodeId,
        divisor: NodeId,
    },
}

impl Factor {
    /// The part that another term can have in common: all of a node, but only the divisor of a quotient.
    fn shareable(self) -> Self {
        match self {
            Self::Node(_) => self,
            Self::Quotient { op, divisor, .. } => Self::Quotient { op, dividend: NodeId::ONE, divisor },
        }
    }
}

/// A constant times some factors.
#[derive(Clone, Debug)]
pub(super) struct Term {
    coefficient: NodeId,
    factors: SmallVec<[Factor; 3]>,
}

pub(super) type Sum = Vec<Term>;

impl Term {
    fn of(factor: Factor) -> Self {
        Self { coefficient: NodeId::ONE, factors: smallvec![factor] }
    }

    /// The term `dividend / divisor`. `op` is `Div` or `DivOrZero`.
    pub fn quotient(op: Op, dividend: NodeId, divisor: NodeId) -> Self {
        Self::of(Factor::Quotient { op, dividend, divisor })
    }

    fn is_constant(&self) -> bool {
        self.factors.is_empty()
    }

    /// Its factor, if it has only one and that is a node.
    fn lone_node(&self) -> Option<NodeId> {
        if let [Factor::Node(node)] = self.factors[..] { Some(node) } else { None }
    }

    /// The position of the first factor whose shareable part is `common`.
    fn position_of(&self, common: Factor) -> Option<usize> {
        self.factors.iter().position(|factor| factor.shareable() == common)
    }

    fn has(&self, common: Factor) -> bool {
        self.position_of(common).is_some()
    }

    /// Takes out `common`. A quotient leaves its dividend behind.
    fn remove(&mut self, common: Factor) {
        let Some(position) = self.position_of(common) else { return };
        let removed = self.factors.remove(position);
        if let Factor::Quotient { dividend, .. } = removed
            && dividend != NodeId::ONE
        {
            self.factors.push(Factor::Node(dividend));
        }
    }
}

/// The factor or divisor that the most terms have, if any two have one in common.
fn commonest_factor(sum: &[Term]) -> Option<Factor> {
    let count = |common: Factor| sum.iter().filter(|term| term.has(common)).count();
    let candidates = sum.iter().flat_map(|term| &term.factors).map(|factor| factor.shareable());
    let (terms, commonest) = candidates.map(|common| (count(common), common)).max()?;
    (terms > 1).then_some(commonest)
}

/// The positions in a sum of the terms `a*p` and `b*(1-p)`, for some `p` and positive constants.
struct ComplementaryTerms {
    /// The term with the greater constant.
    greater: usize,
    lesser: usize,
}

/// Arithmetic on sums of products, whose nodes are those of `circuit`.
pub(super) struct Simplifier {
    pub circuit: Circuit,
}

impl Simplifier {
    pub fn new() -> Self {
        Self { circuit: Circuit::new() }
    }

    pub fn term_of(&self, id: NodeId) -> Term {
        match self.circuit.as_constant(id) {
            Some(_) => Term { coefficient: id, factors: smallvec![] },
            None => Term::of(Factor::Node(id)),
        }
    }

    pub fn add(&mut self, mut a: Sum, b: Sum) -> Sum {
        a.extend(b);
        if a.len() > MAX_TERMS { vec![self.collapse(a)] } else { a }
    }

    /// `a * b`. If one is a moderate constant, it scales each term of the other. Otherwise nothing is
    /// multiplied out, and the product is a single term.
    pub fn mul(&mut self, a: Sum, b: Sum) -> Sum {
        if let Some(scale) = self.as_moderate_constant(&a)
            && self.can_be_scaled(&b)
        {
            return self.scaled(b, scale);
        }
        if let Some(scale) = self.as_moderate_constant(&b)
            && self.can_be_scaled(&a)
        {
            return self.scaled(a, scale);
        }
        let mut product = self.multiplicand(a);
        let other = self.multiplicand(b);
        product.factors.extend(other.factors);
        self.scaled(vec![product], other.coefficient)
    }

    pub fn build_sum(&mut self, sum: Sum) -> NodeId {
        let term = self.collapse(sum);
        self.build_term(&term)
    }

    fn build_term(&mut self, term: &Term) -> NodeId {
        let product = self.build_product(&term.factors);
        self.circuit.apply(Op::Mul, &[product, term.coefficient])
    }

    fn build_product(&mut self, factors: &[Factor]) -> NodeId {
        let mut product = NodeId::ONE;
        for &factor in factors {
            let node = match factor {
                Factor::Node(node) => node,
                Factor::Quotient { op, dividend, divisor } => self.circuit.apply(op, &[dividend, divisor]),
            };
            product = self.circuit.apply(Op::Mul, &[product, node]);
        }
        product
    }

    /// The value of the term's coefficient. If no float can hold it, this is NaN, which fails every comparison.
    fn coefficient(&self, term: &Term) -> f64 {
        self.circuit.as_constant(term.coefficient).unwrap_or(f64::NAN)
    }

    fn is_moderate(&self, term: &Term) -> bool {
        MODERATE.contains(&self.coefficient(term))
    }

    fn as_moderate_constant(&self, sum: &[Term]) -> Option<NodeId> {
        match sum {
            [term] if term.is_constant() && self.is_moderate(term) => Some(term.coefficient),
            _ => None,
        }
    }

    fn can_be_scaled(&self, sum: &[Term]) -> bool {
        sum.iter().all(|term| self.is_moderate(term))
    }

    fn scaled(&mut self, mut sum: Sum, scale: NodeId) -> Sum {
        for term in &mut sum {
            term.coefficient = self.circuit.mul(term.coefficient, scale);
        }
        sum
    }

    /// The sum as one term with few factors and a moderate coefficient, which another can be multiplied into.
    fn multiplicand(&mut self, sum: Sum) -> Term {
        let term = self.collapse(sum);
        if term.factors.len() <= MAX_FACTORS && self.is_moderate(&term) {
            return term;
        }
        Term::of(Factor::Node(self.build_term(&term)))
    }

    /// The sum as one term.
    fn collapse(&mut self, mut sum: Sum) -> Term {
        while sum.len() > 1 {
            if let Some(common) = commonest_factor(&sum) {
                self.take_out(common, &mut sum);
            } else if let Some(terms) = self.complementary_terms(&sum) {
                self.drop_complement(terms, &mut sum);
            } else {
                break;
            }
        }
        let constant_terms = sum.extract_if(.., |term| term.is_constant());
        let constant = self.circuit.add_all(constant_terms.map(|term| term.coefficient));
        if sum.is_empty() {
            self.term_of(constant)
        } else if sum.len() == 1 && constant == NodeId::ZERO {
            sum.swap_remove(0)
        } else {
            self.add_up(constant, sum)
        }
    }

    /// Builds `constant + sum`, multiplying once by each distinct coefficient, and gives it as one term.
    fn add_up(&mut self, constant: NodeId, mut sum: Sum) -> Term {
        // If every term has a coefficient other than 1, the first one is taken outside the sum. That costs
        // no further product, and outside it may merge with another constant.
        let is_scaled = sum.iter().all(|term| term.coefficient != NodeId::ONE && self.is_moderate(term));
        let outside = if is_scaled { sum[0].coefficient } else { NodeId::ONE };
        sum.sort_by_key(|term| term.coefficient);
        let mut total = self.circuit.share(constant, outside);
        for alike in sum.chunk_by(|a, b| a.coefficient == b.coefficient) {
            let part = self.build_alike(alike, outside);
            total = self.circuit.add(total, part);
        }
        let mut term = self.term_of(total);
        term.coefficient = self.circuit.mul(term.coefficient, outside);
        term
    }

    /// The sum of `terms`, which all have the same coefficient, divided by the constant `outside`.
    fn build_alike(&mut self, terms: &[Term], outside: NodeId) -> NodeId {
        let mut products = NodeId::ZERO;
        for term in terms {
            let product = self.build_product(&term.factors);
            products = self.circuit.add(products, product);
        }
        let mut scale = terms[0].coefficient;
        if outside != NodeId::ONE {
            scale = self.circuit.share(scale, outside);
        }
        self.circuit.apply(Op::Mul, &[products, scale])
    }

    /// `x*a + x*b` becomes `x*(a + b)`, and `a/d*x + b/d*y` becomes `(a*x + b*y)/d`.
    fn take_out(&mut self, common: Factor, sum: &mut Sum) {
        let mut inner: Sum = sum.extract_if(.., |term| term.has(common)).collect();
        for term in &mut inner {
            term.remove(common);
        }
        let mut merged = self.collapse(inner);
        match common {
            Factor::Node(_) => merged.factors.push(common),
            Factor::Quotient { op, divisor, .. } => {
                let dividend = self.build_product(&merged.factors);
                merged.factors = smallvec![Factor::Quotient { op, dividend, divisor }];
            }
        }
        sum.push(merged);
    }

    /// The first pair of terms `a*p` and `b*(1-p)` in `sum` whose constants are both positive.
    fn complementary_terms(&self, sum: &[Term]) -> Option<ComplementaryTerms> {
        for (with_complement, term) in sum.iter().enumerate() {
            let Some(node) = term.lone_node() else { continue };
            let Node::Apply(Op::Complement, [p, ..]) = self.circuit[node] else { continue };
            let Some(with_p) = sum.iter().position(|other| other.lone_node() == Some(p)) else { continue };
            let a = self.coefficient(&sum[with_p]);
            let b = self.coefficient(term);
            if a > 0.0 && b > 0.0 {
                return Some(if a > b {
                    ComplementaryTerms { greater: with_p, lesser: with_complement }
                } else {
                    ComplementaryTerms { greater: with_complement, lesser: with_p }
                });
            }
        }
        None
    }

    /// `a*p + b*(1-p)` becomes `(a-b)*p + b` if `a` is the greater, and otherwise `a + (b-a)*(1-p)`.
    fn drop_complement(&mut self, terms: ComplementaryTerms, sum: &mut Sum) {
        let ComplementaryTerms { greater, lesser } = terms;
        let difference = self.circuit.apply(Op::Sub, &[sum[greater].coefficient, sum[lesser].coefficient]);
        sum[greater].coefficient = difference;
        sum[lesser].factors.clear();
        sum.retain(|term| term.coefficient != NodeId::ZERO);
    }
}
