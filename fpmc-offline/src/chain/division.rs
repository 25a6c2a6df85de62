//! Refuses a probability, a rate or a reward that a division by zero leaves with no finite value at any point.
//!
//! The test looks at the quantity's node, not its term. So a division by zero passes if it is in a case
//! that is not taken, or if its result becomes finite again, as in `min(1/0, p)` or `p/(1/0)`. The term is
//! read only to find the place for the message.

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
#[derive(Clone, Copy)]
pub(super) struct Quantity<'q> {
    pub terms: &'q Terms,
    pub term: TermId,
    pub state: &'q State<'q>,
    pub node: NodeId,
    pub rule: Rule,
}

impl Quantity<'_> {
    /// `term`, which is a part of this one, with its own node.
    fn part(self, term: TermId, symbolic: &mut Symbolic<'_>, circuit: &mut Circuit) -> Result<Self> {
        let node = symbolic.node(circuit, term, self.state)?;
        Ok(Self { term, node, ..self })
    }

    /// Whether its last operation is a division by the constant 0.
    fn divides_by_zero(self, symbolic: &mut Symbolic<'_>, circuit: &mut Circuit) -> Result<bool> {
        let Kind::Binary(Binary::Div, _, divisor) = self.terms[self.term].kind else { return Ok(false) };
        Ok(symbolic.node(circuit, divisor, self.state)? == NodeId::ZERO)
    }

    /// The operands that its value may come from. A conditional gives one: its second case if the test is
    /// the constant false, and otherwise its first.
    fn operands(self, symbolic: &mut Symbolic<'_>, circuit: &mut Circuit) -> Result<Vec<TermId>> {
        match self.terms[self.term].kind {
            Kind::Conditional(test, a, b) => {
                let is_false = symbolic.node(circuit, test, self.state)? == NodeId::ZERO;
                Ok(vec![if is_false { b } else { a }])
            }
            kind => Ok(kind.operands().collect()),
        }
    }

    /// The problem that `cause` leaves it with no finite value.
    fn refusal(self, cause: &str) -> Problem {
        let what = match self.rule {
            Rule::Rate => "rate",
            Rule::Reward => "reward",
            _ => "probability",
        };
        let message = format!("{cause} leaves this {what} with no finite value");
        Problem::at(self.terms[self.term].span, message).breaks(self.rule)
    }
}

/// Looks for divisions by zero in the quantities of one compilation.
#[derive(Default)]
pub(crate) struct Divisions {
    /// The nodes that have passed, so that each is looked at once.
    passed: HashSet<NodeId>,
    /// A buffer for [`Self::is_never_finite`].
    stack: Vec<NodeId>,
}

impl Divisions {
    /// Refuses a quantity that has no finite value at any point.
    pub(super) fn check(
        &mut self,
        quantity: Quantity<'_>,
        symbolic: &mut Symbolic<'_>,
        circuit: &mut Circuit,
    ) -> Result<()> {
        if self.is_never_finite(circuit, quantity.node) {
            return Err(self.blame(quantity, symbolic, circuit)?);
        }
        Ok(())
    }

    /// Looks for a division by 0 or a constant that is not finite, among the operands whose infinity or
    /// NaN always shows in the result.
    fn is_never_finite(&mut self, circuit: &Circuit, root: NodeId) -> bool {
        self.stack.clear();
        self.stack.push(root);
        while let Some(node) = self.stack.pop() {
            if is_plainly_not_finite(circuit[node]) {
                // Nodes are marked before their operands are looked at, so some of the marks are now wrong.
                self.passed.clear();
                return true;
            }
            let Node::Apply(op, [a, b, _]) = circuit[node] else { continue };
            if !self.passed.insert(node) {
                continue;
            }
            match op {
                Op::Add | Op::Sub | Op::Remainder | Op::Mul => self.stack.extend([a, b]),
                Op::Div | Op::Floor => self.stack.push(a),
                // Any other operation may give a finite result from an operand that is not finite.
                _ => {}
            }
        }
        false
    }

    /// The problem with `culprit`, placed at the innermost part of it that is never finite.
    #[cold]
    fn blame(
        &mut self,
        mut culprit: Quantity<'_>,
        symbolic: &mut Symbolic<'_>,
        circuit: &mut Circuit,
    ) -> Result<Problem> {
        loop {
            if culprit.divides_by_zero(symbolic, circuit)? {
                let problem = culprit.refusal("a division by zero");
                return Ok(problem.help("change the divisor, or exclude the case with the guard or with `? :`"));
            }
            match self.never_finite_operand(culprit, symbolic, circuit)? {
                Some(operand) => culprit = operand,
                None => break,
            }
        }
        // Arithmetic on constants has been folded, so only its result tells what went wrong.
        let cause = match circuit.as_constant(culprit.node) {
            Some(value) if value.is_nan() => "a division of zero by zero, or other undefined arithmetic,",
            _ => "a division by zero or an overflow",
        };
        Ok(culprit.refusal(cause))
    }

    fn never_finite_operand<'q>(
        &mut self,
        quantity: Quantity<'q>,
        symbolic: &mut Symbolic<'_>,
        circuit: &mut Circuit,
    ) -> Result<Option<Quantity<'q>>> {
        for term in quantity.operands(symbolic, circuit)? {
            let operand = quantity.part(term, symbolic, circuit)?;
            if self.is_never_finite(circuit, operand.node) {
                return Ok(Some(operand));
            }
        }
        Ok(None)
    }
}

fn is_plainly_not_finite(node: Node) -> bool {
    match node {
        Node::Constant(value) => !value.is_finite(),
        Node::Apply(Op::Div, [_, divisor, _]) => divisor == NodeId::ZERO,
        _ => false,
    }
}
