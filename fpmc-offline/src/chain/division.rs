//! A probability, a rate or a reward in; a refusal out, if a division by zero leaves it with no finite
//! value at any point.
//!
//! The node decides, so a division that is not evaluated, or whose result `min` or a divisor makes
//! finite again, passes. The term is read only to find the place.

use fpmc_runtime::Rule;
use fpmc_runtime::format::Op;
use hashbrown::HashSet;

use super::Symbolic;
use crate::base::error::{Problem, Result};
use crate::circuit::{Circuit, Node, NodeId};
use crate::model::State;
use crate::model::term::{Kind, TermId, Terms};
use crate::syntax::ast::Binary;

/// A term in a state, with its node and the rule that it must keep.
pub(super) struct Quantity<'q> {
    pub terms: &'q Terms,
    pub term: TermId,
    pub state: &'q State<'q>,
    pub node: NodeId,
    pub rule: Rule,
}

#[derive(Default)]
pub(crate) struct Divisions {
    /// The nodes that have passed, so that each is looked at once.
    passed: HashSet<NodeId>,
    stack: Vec<NodeId>,
}

impl Divisions {
    pub(super) fn check(
        &mut self,
        quantity: Quantity<'_>,
        symbolic: &mut Symbolic<'_>,
        circuit: &mut Circuit,
    ) -> Result<()> {
        if !self.is_never_finite(circuit, quantity.node) {
            return Ok(());
        }
        Err(self.blame(&quantity, symbolic, circuit)?.breaks(quantity.rule))
    }

    /// Follows the operands whose infinity or NaN always shows in the result.
    fn is_never_finite(&mut self, circuit: &Circuit, node: NodeId) -> bool {
        self.stack.clear();
        self.stack.push(node);
        while let Some(node) = self.stack.pop() {
            let is_found = match circuit[node] {
                Node::Constant(value) => !value.is_finite(),
                Node::Apply(Op::Div, [_, NodeId::ZERO, _]) => true,
                Node::Apply(op, [a, b, _]) if self.passed.insert(node) => {
                    match op {
                        Op::Add | Op::Sub | Op::Remainder | Op::Mul => self.stack.extend([a, b]),
                        Op::Div | Op::Floor => self.stack.push(a),
                        _ => {}
                    }
                    false
                }
                _ => false,
            };
            if is_found {
                // The nodes on the way here were entered too soon.
                self.passed.clear();
                return true;
            }
        }
        false
    }

    /// Descends to the innermost part of the term that is never finite.
    #[cold]
    fn blame(
        &mut self,
        quantity: &Quantity<'_>,
        symbolic: &mut Symbolic<'_>,
        circuit: &mut Circuit,
    ) -> Result<Problem> {
        let &Quantity { terms, mut term, state, mut node, rule } = quantity;
        let what = match rule {
            Rule::Rate => "rate",
            Rule::Reward => "reward",
            _ => "probability",
        };
        'descent: loop {
            let operands: Vec<TermId> = match terms[term].kind {
                Kind::Binary(Binary::Div, _, divisor) if symbolic.node(circuit, divisor, state)? == NodeId::ZERO => {
                    let message = format!("a division by zero leaves this {what} with no finite value");
                    return Ok(Problem::at(terms[term].span, message)
                        .help("change the divisor, or exclude the case with the guard or with `? :`"));
                }
                Kind::Conditional(test, a, b) => {
                    vec![if symbolic.node(circuit, test, state)? == NodeId::ZERO { b } else { a }]
                }
                kind => kind.operands().collect(),
            };
            for operand in operands {
                let inner = symbolic.node(circuit, operand, state)?;
                if self.is_never_finite(circuit, inner) {
                    term = operand;
                    node = inner;
                    continue 'descent;
                }
            }
            // Arithmetic on constants is folded by now, so only its result tells what went wrong.
            let cause = match circuit.as_constant(node) {
                Some(value) if value.is_nan() => "a division of zero by zero, or other undefined arithmetic,",
                _ => "a division by zero or an overflow",
            };
            return Ok(Problem::at(terms[term].span, format!("{cause} leaves this {what} with no finite value")));
        }
    }
}
