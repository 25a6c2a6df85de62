//! The finished circuit in, an equal one with fewer operations out.
//!
//! Only now is it known which nodes are read once. Each tree of those is a sum of products, which
//! is built again with its constants gathered and its common factors taken out. No subtraction is
//! added, so the result is as accurate, and is 0 at the same points.

use fpmc_runtime::format::Op;
use smallvec::{SmallVec, smallvec};

use super::{Circuit, Node, NodeId};

/// Larger sums and products are built as they stand, which keeps the pass linear.
const MAX_TERMS: usize = 12;
const MAX_FACTORS: usize = 8;
/// A constant is moved out of a sum or carried along only while it is in this range, so that what
/// it leaves behind cannot overflow.
const MODERATE: std::ops::Range<f64> = 1e-4..1e4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Factor {
    Node(NodeId),
    /// A division, a dividend and a divisor, not yet built.
    Quotient(Op, NodeId, NodeId),
}

#[derive(Clone, Debug)]
struct Term {
    /// A constant.
    coefficient: NodeId,
    factors: SmallVec<[Factor; 3]>,
}

type Sum = Vec<Term>;

struct Polisher {
    new: Circuit,
}

impl Circuit {
    /// The circuit of `roots` alone, which are changed to their nodes in it.
    pub fn polished(&self, mut roots: Vec<&mut NodeId>) -> Circuit {
        let mut live = Vec::new();
        let mut uses = vec![0u32; self.len()];
        for id in self.mark(roots.iter().map(|root| **root), &mut live) {
            self.for_each_operand(id, |operand| uses[operand.index()] += 1);
        }
        roots.iter().for_each(|root| uses[root.index()] += 2);
        let mut polisher = Polisher { new: Circuit::new() };
        // A node that is read once waits in `sums` for its reader. Any other is in `built`.
        let (mut built, mut sums) = (vec![NodeId::ZERO; self.len()], hashbrown::HashMap::<NodeId, Sum>::new());
        let mut vectors = hashbrown::HashMap::<NodeId, Vec<NodeId>>::new();
        for id in (0..self.len() as u32).map(NodeId).filter(|id| live[id.index()]) {
            let facts = self.facts[id.index()];
            let mut take = |polisher: &Polisher, id: NodeId| {
                sums.remove(&id).unwrap_or_else(|| polisher.sum_of(built[id.index()]))
            };
            let mut node = |polisher: &mut Polisher, id: NodeId| {
                let sum = take(polisher, id);
                polisher.build_sum(sum)
            };
            if let Some(number) = self.as_number(id) {
                built[id.index()] = polisher.new.folded(number, facts.print);
                continue;
            }
            let sum = match self[id] {
                Node::Apply(op @ (Op::Add | Op::Mul), [a, b, _]) if facts.is_mass || op == Op::Mul => {
                    let (a, b) = (take(&polisher, a), take(&polisher, b));
                    if op == Op::Add { polisher.add(a, b) } else { polisher.mul(a, b) }
                }
                Node::Apply(op @ (Op::Div | Op::DivOrZero), [a, d, _]) if facts.is_mass => {
                    let quotient = Factor::Quotient(op, node(&mut polisher, a), node(&mut polisher, d));
                    vec![Term { coefficient: NodeId::ONE, factors: smallvec![quotient] }]
                }
                other => {
                    built[id.index()] = match other {
                        Node::Input(index) => polisher.new.input(index),
                        Node::Constant(_) => unreachable!("constants are built above"),
                        Node::Element(vector, index) => vectors[&vector][index as usize],
                        Node::Apply(op, operands) => {
                            let mut operands = operands.map(|operand| (operand, NodeId::ZERO));
                            operands[..op.shape().inputs.into()]
                                .iter_mut()
                                .for_each(|(old, new)| *new = node(&mut polisher, *old));
                            let operands = operands.map(|(_, new)| new);
                            if facts.is_verbatim {
                                polisher.new.verbatim(op, &operands)
                            } else {
                                polisher.new.apply(op, &operands)
                            }
                        }
                        Node::Call(index) => {
                            let call = self.calls[index as usize].map(|input| node(&mut polisher, input));
                            vectors.insert(id, polisher.new.call(call));
                            NodeId::ZERO
                        }
                    };
                    continue;
                }
            };
            if uses[id.index()] == 1 {
                sums.insert(id, sum);
            } else {
                built[id.index()] = polisher.build_sum(sum);
            }
        }
        roots.iter_mut().for_each(|root| **root = built[root.index()]);
        polisher.new
    }
}

impl Polisher {
    fn term_of(&self, id: NodeId) -> Term {
        match self.new.as_constant(id) {
            Some(_) => Term { coefficient: id, factors: smallvec![] },
            None => Term { coefficient: NodeId::ONE, factors: smallvec![Factor::Node(id)] },
        }
    }

    fn sum_of(&self, id: NodeId) -> Sum {
        vec![self.term_of(id)]
    }

    fn value(&self, constant: NodeId) -> f64 {
        self.new.as_constant(constant).unwrap_or(f64::NAN)
    }

    fn is_moderate(&self, constant: NodeId) -> bool {
        MODERATE.contains(&self.value(constant))
    }

    fn add(&mut self, mut a: Sum, b: Sum) -> Sum {
        a.extend(b);
        if a.len() > MAX_TERMS { vec![self.collapse(a)] } else { a }
    }

    fn mul(&mut self, a: Sum, b: Sum) -> Sum {
        let is_scale =
            |sum: &Sum| matches!(&sum[..], [term] if term.factors.is_empty() && self.is_moderate(term.coefficient));
        let (scale, mut sum) = match (is_scale(&a), is_scale(&b)) {
            (true, _) if b.iter().all(|term| self.is_moderate(term.coefficient)) => (a[0].coefficient, b),
            (_, true) if a.iter().all(|term| self.is_moderate(term.coefficient)) => (b[0].coefficient, a),
            _ => {
                let [mut a, b] = [a, b].map(|sum| {
                    let term = self.collapse(sum);
                    let is_light = term.factors.len() <= MAX_FACTORS && self.is_moderate(term.coefficient);
                    let node = (!is_light).then(|| self.build(&term));
                    node.map_or(term, |node| Term { coefficient: NodeId::ONE, factors: smallvec![Factor::Node(node)] })
                });
                a.factors.extend(b.factors);
                (b.coefficient, vec![a])
            }
        };
        sum.iter_mut().for_each(|term| term.coefficient = self.new.mul(term.coefficient, scale));
        sum
    }

    fn build_sum(&mut self, sum: Sum) -> NodeId {
        let term = self.collapse(sum);
        self.build(&term)
    }

    fn build(&mut self, term: &Term) -> NodeId {
        let product = term.factors.iter().fold(NodeId::ONE, |product, &factor| {
            let factor = match factor {
                Factor::Node(node) => node,
                Factor::Quotient(op, a, d) => self.new.apply(op, &[a, d]),
            };
            self.new.apply(Op::Mul, &[product, factor])
        });
        self.new.apply(Op::Mul, &[product, term.coefficient])
    }

    /// The sum as one term.
    fn collapse(&mut self, mut sum: Sum) -> Term {
        while sum.len() > 1 && (self.take_out_a_factor(&mut sum) || self.use_a_complement(&mut sum)) {}
        let constants = sum.extract_if(.., |term| term.factors.is_empty());
        let constant = constants.fold(NodeId::ZERO, |total, term| self.new.add(total, term.coefficient));
        match (sum.len(), constant) {
            (0, _) => return self.term_of(constant),
            (1, NodeId::ZERO) => return sum.swap_remove(0),
            _ => {}
        }
        // If every term is scaled, one scale moves outside, where it may meet another.
        let is_scaled = sum.iter().all(|term| term.coefficient != NodeId::ONE && self.is_moderate(term.coefficient));
        let outside = if is_scaled { sum[0].coefficient } else { NodeId::ONE };
        sum.sort_by_key(|term| term.coefficient);
        let mut total = self.new.share(constant, outside);
        for alike in sum.chunk_by(|a, b| a.coefficient == b.coefficient) {
            let part = alike.iter().fold(NodeId::ZERO, |part, term| {
                let product = self.build(&Term { coefficient: NodeId::ONE, factors: term.factors.clone() });
                self.new.add(part, product)
            });
            let scale = if outside == NodeId::ONE {
                alike[0].coefficient
            } else {
                self.new.share(alike[0].coefficient, outside)
            };
            let part = self.new.apply(Op::Mul, &[part, scale]);
            total = self.new.add(total, part);
        }
        let mut term = self.term_of(total);
        term.coefficient = self.new.mul(term.coefficient, outside);
        term
    }

    /// `x*a + x*b` becomes `x*(a + b)`, and `a/d*x + b/d*y` becomes `(a*x + b*y)/d`.
    fn take_out_a_factor(&mut self, sum: &mut Sum) -> bool {
        let kind = |factor: Factor| {
            if let Factor::Quotient(op, _, d) = factor { Factor::Quotient(op, NodeId::ZERO, d) } else { factor }
        };
        let place = |term: &Term, wanted: Factor| term.factors.iter().position(|&factor| kind(factor) == wanted);
        let count = |wanted: Factor| sum.iter().filter(|term| place(term, wanted).is_some()).count();
        let candidates = sum.iter().flat_map(|term| &term.factors).map(|&factor| (count(kind(factor)), kind(factor)));
        let Some((_, common)) = candidates.filter(|&(count, _)| count > 1).max() else { return false };
        let mut rests: Sum = sum.extract_if(.., |term| place(term, common).is_some()).collect();
        for rest in &mut rests {
            if let Some(Factor::Quotient(_, dividend, _)) = place(rest, common).map(|place| rest.factors.remove(place))
            {
                rest.factors.extend((dividend != NodeId::ONE).then_some(Factor::Node(dividend)));
            }
        }
        let mut term = self.collapse(rests);
        match common {
            Factor::Node(_) => term.factors.push(common),
            Factor::Quotient(op, _, d) => {
                let dividend = self.build(&Term { coefficient: NodeId::ONE, factors: term.factors });
                term.factors = smallvec![Factor::Quotient(op, dividend, d)];
            }
        }
        sum.push(term);
        true
    }

    /// `a*p + b*(1-p)` becomes `b + (a-b)*p`, where the constant `a` is the greater.
    fn use_a_complement(&mut self, sum: &mut Sum) -> bool {
        let lone = |term: &Term| if let [Factor::Node(node)] = term.factors[..] { Some(node) } else { None };
        let pair = sum.iter().enumerate().find_map(|(index, term)| {
            let Node::Apply(Op::Complement, [p, ..]) = self.new[lone(term)?] else { return None };
            let other = sum.iter().position(|other| lone(other) == Some(p))?;
            [index, other].iter().all(|&it| self.value(sum[it].coefficient) > 0.0).then_some([index, other])
        });
        let Some([mut greater, mut lesser]) = pair else { return false };
        if self.value(sum[greater].coefficient) < self.value(sum[lesser].coefficient) {
            (greater, lesser) = (lesser, greater);
        }
        sum[greater].coefficient = self.new.apply(Op::Sub, &[sum[greater].coefficient, sum[lesser].coefficient]);
        sum[lesser].factors.clear();
        sum.retain(|term| term.coefficient != NodeId::ZERO);
        true
    }
}
