//! Builds a formula for the complement of a term, which is 1 minus it, with no subtraction that could cancel.
//!
//! Rounding `x` loses what `1 - x` needs when `x` is near 1. Differences, long powers and
//! logarithms are therefore built from the complement's own formula, where there is one.
//! A method that gives `None` has found no formula that is more accurate than the subtraction.

use fpmc_runtime::format::Op;

use super::node::negated;
use super::positive::Minuend;
use super::rewritten::Rewritten;
use super::{Leaf, Translator};
use crate::base::error::Result;
use crate::base::exact::NEAR_ONE;
use crate::circuit::fingerprint::Fingerprint;
use crate::circuit::{Circuit, Node, NodeId};
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::Binary;

/// How a term chooses between two cases.
#[derive(Clone, Copy)]
enum Choice {
    Least,
    Greatest,
    /// The first where this node holds, and otherwise the second.
    ByTest(NodeId),
}

/// A node, and 1 minus it.
#[derive(Clone, Copy)]
struct Factor {
    value: NodeId,
    complement: NodeId,
}

impl Translator<'_, '_> {
    /// `1 - id`, by subtracting it if there is no better way.
    pub(super) fn one_minus(&mut self, id: TermId) -> Result<NodeId> {
        if let Some(complement) = self.complement(id)? {
            return Ok(complement);
        }
        let node = self.node(id)?;
        Ok(self.circuit.apply(Op::Sub, &[NodeId::ONE, node]))
    }

    /// The complement of `id`, if it has digits that the node for `id` has lost by rounding. It has none if
    /// that node is exact, as a parameter is, or is a constant far from 1.
    pub(super) fn complement_of_rounded(&mut self, id: TermId) -> Result<Option<NodeId>> {
        let node = self.node(id)?;
        let Some(complement) = self.complement(id)? else { return Ok(None) };
        let holds_more_digits = match self.circuit[complement] {
            Node::Constant(value) => value.abs() < NEAR_ONE,
            // A complement that is computed from `node` itself knows no more than `node` does.
            Node::Apply(Op::Complement, [operand, ..]) => operand != node,
            _ => true,
        };
        Ok(holds_more_digits.then_some(complement))
    }

    /// A formula for `1 - id`.
    pub(super) fn complement(&mut self, id: TermId) -> Result<Option<NodeId>> {
        let term = &self.terms[id];
        if !term.is_symbolic {
            let Some(exact) = self.terms.exact(id, self.state) else { return Ok(None) };
            return Ok(Some(self.circuit.extended(exact.complement().extended())));
        }
        if let Kind::Input(index) = term.kind {
            return Ok(Some(self.circuit.complement_of_input(index)));
        }
        if let Some(leaf) = Leaf::of(term.kind) {
            return Ok(self.complement_of_leaf(id, leaf));
        }
        if let Some(&known) = self.symbolic.stateless_complements.get(&id) {
            return Ok(known);
        }
        let complement = self.complement_of_operation(id)?;
        if !term.reads_state {
            self.symbolic.stateless_complements.insert(id, complement);
        }
        Ok(complement)
    }

    /// The probability of the opposite event. If the solver has not given that yet, the leaf is noted as
    /// wanted, and the result is `None` for now.
    fn complement_of_leaf(&mut self, id: TermId, leaf: Leaf) -> Option<NodeId> {
        if let Some(&opposite) = self.symbolic.opposites.get(&leaf) {
            return Some(opposite);
        }
        if self.extent.is_made_of_probabilities(id) && !self.symbolic.wanted_opposites.contains(&leaf) {
            self.symbolic.wanted_opposites.push(leaf);
        }
        None
    }

    fn complement_of_operation(&mut self, id: TermId) -> Result<Option<NodeId>> {
        match self.terms[id].kind {
            Kind::Binary(Binary::Sub, one, rest) if self.extent.is_one(one) => Ok(Some(self.node(rest)?)),
            Kind::Binary(Binary::Add, one, rest) | Kind::Binary(Binary::Add, rest, one) if self.extent.is_one(one) => {
                let rest = self.node(rest)?;
                Ok(Some(negated(self.circuit, rest)))
            }
            Kind::Binary(Binary::Mul, ..) => match self.complement_of_product(id)? {
                Some(complement) => Ok(Some(complement)),
                None => self.positive_difference(Minuend::One, id),
            },
            Kind::Binary(Binary::Pow, base, exponent) => self.complement_of_power(id, base, exponent),
            Kind::Binary(Binary::Div, dividend, divisor) if self.terms[divisor].is_symbolic => {
                self.complement_of_quotient(id, dividend, divisor)
            }
            Kind::Binary(Binary::Min, a, b) => self.complement_of_choice(id, Choice::Least, a, b).map(Some),
            Kind::Binary(Binary::Max, a, b) => self.complement_of_choice(id, Choice::Greatest, a, b).map(Some),
            Kind::Conditional(test, a, b) => match self.node(test)? {
                NodeId::ONE => self.complement(a),
                NodeId::ZERO => self.complement(b),
                test => self.complement_of_choice(id, Choice::ByTest(test), a, b).map(Some),
            },
            _ => self.positive_difference(Minuend::One, id),
        }
    }

    /// `1 - a*b` is `(1-a) + a*(1-b)`, and so on for more factors.
    fn complement_of_product(&mut self, id: TermId) -> Result<Option<NodeId>> {
        let product = self.node(id)?;
        let mut factors = Vec::new();
        let mut maybe_outside_unit = Vec::new();
        let mut has_every_complement = true;
        for term in self.factors(id) {
            let value = self.node(term)?;
            let constant = self.circuit.as_constant(value);
            // A constant well below 1 keeps a product of probabilities away from 1, so the formula would
            // gain nothing. One above 1 has a negative complement, so the formula's terms would cancel.
            if constant.is_some_and(|constant| !(1.0 - NEAR_ONE..=1.0).contains(&constant)) {
                return Ok(None);
            }
            // The loop goes on past a factor with no complement, so that one pass notes all the wanted opposites.
            match self.complement(term)? {
                Some(complement) => factors.push(Factor { value, complement }),
                None => has_every_complement = false,
            }
            if !self.extent.is_in_unit(term) {
                maybe_outside_unit.push(value);
            }
        }
        if !has_every_complement {
            return Ok(None);
        }

        let first_new = self.circuit.len();
        let mut formula = NodeId::ZERO;
        for factor in factors {
            formula = either_fails(self.circuit, factor, formula);
        }
        let rewritten = Rewritten { minuend: NodeId::ONE, subtrahend: product, formula, first_new };
        Ok(Some(rewritten.within_unit(self.circuit, maybe_outside_unit)))
    }

    /// A small whole power is treated as a product. Any other power uses `Op::PowComplement`.
    fn complement_of_power(&mut self, id: TermId, base: TermId, exponent: TermId) -> Result<Option<NodeId>> {
        let power = self.node(id)?;
        let value = self.node(base)?;
        let exponent = self.node(exponent)?;
        if let Some(count) = self.circuit.as_small_exponent(exponent) {
            let Some(complement) = self.complement(base)? else { return Ok(None) };
            return Ok(Some(complement_by_squaring(self.circuit, Factor { value, complement }, count)));
        }
        let complement = self.one_minus(base)?;
        Ok(Some(self.apply_as_complement_of(power, Op::PowComplement, &[value, complement, exponent])))
    }

    /// `1 - a/b` is `(b-a)/b`.
    fn complement_of_quotient(&mut self, id: TermId, dividend: TermId, divisor: TermId) -> Result<Option<NodeId>> {
        let Some(difference) = self.accurate_difference(divisor, dividend)? else { return Ok(None) };
        let quotient = self.node(id)?;
        let divisor = self.node(divisor)?;
        let first_new = self.circuit.len();
        let formula = self.apply_as_complement_of(quotient, Op::Div, &[difference, divisor]);
        if !self.circuit.divides(divisor) {
            return Ok(Some(formula));
        }
        // This divisor may be infinite. The quotient is then 0 but the formula is undefined, so the formula
        // is used only where the quotient is above 1/2.
        let rewritten = Rewritten { minuend: NodeId::ONE, subtrahend: quotient, formula, first_new };
        Ok(Some(rewritten.above_half(self.circuit)))
    }

    /// Where `id` chooses between `a` and `b`, its complement is the same choice between theirs.
    fn complement_of_choice(&mut self, id: TermId, choice: Choice, a: TermId, b: TermId) -> Result<NodeId> {
        let node = self.node(id)?;
        let a_is_exact = self.is_exact_case(a)?;
        let b_is_exact = self.is_exact_case(b)?;
        if a_is_exact && b_is_exact {
            return Ok(self.circuit.apply(Op::Complement, &[node]));
        }

        let not_a = self.complement_of_case(a)?;
        let not_b = self.complement_of_case(b)?;
        let opposite_extreme = match choice {
            Choice::ByTest(test) => return Ok(self.apply_as_complement_of(node, Op::Select, &[test, not_a, not_b])),
            Choice::Least => Op::Max,
            Choice::Greatest => Op::Min,
        };
        let first_new = self.circuit.len();
        let formula = self.apply_as_complement_of(node, opposite_extreme, &[not_a, not_b]);
        // If both cases are tiny, both complements round to 1. That tie would hide which case is chosen,
        // and so whose slopes count. Hence the formula is used only where the chosen case is above 1/2.
        let rewritten = Rewritten { minuend: NodeId::ONE, subtrahend: node, formula, first_new };
        Ok(rewritten.above_half(self.circuit))
    }

    /// Whether `case` is a constant or an input that loses nothing by being subtracted from 1.
    fn is_exact_case(&mut self, case: TermId) -> Result<bool> {
        let term = &self.terms[case];
        let is_constant_or_input = !term.is_symbolic || matches!(term.kind, Kind::Input(_));
        Ok(is_constant_or_input && self.complement_of_rounded(case)?.is_none())
    }

    /// As [`Self::one_minus`], but a subtraction that leaves only rounding error gives 0.
    fn complement_of_case(&mut self, case: TermId) -> Result<NodeId> {
        if let Some(complement) = self.complement(case)? {
            return Ok(complement);
        }
        let node = self.node(case)?;
        Ok(self.circuit.remainder(NodeId::ONE, node))
    }

    /// Applies `op`, and tells the circuit that the result equals `1 - node`.
    fn apply_as_complement_of(&mut self, node: NodeId, op: Op, operands: &[NodeId]) -> NodeId {
        let print = Fingerprint::ONE - self.circuit.print(node);
        self.circuit.apply_as(op, operands, print)
    }
}

/// `1 - a*b`, as `(1-a) + a*(1-b)`: the chance that `a` fails, or that it succeeds and `b` fails.
fn either_fails(circuit: &mut Circuit, a: Factor, not_b: NodeId) -> NodeId {
    if not_b == NodeId::ZERO {
        return a.complement;
    }
    let only_b_fails = circuit.apply(Op::Mul, &[a.value, not_b]);
    circuit.apply(Op::Add, &[a.complement, only_b_fails])
}

/// `1 - base^exponent`, by squaring and multiplying from the exponent's highest bit down.
///
/// Each term is `1 - base` times a power of the base, so they all have one sign, even for a base above 1.
/// Nothing cancels, and the formula needs no fallback to the subtraction.
fn complement_by_squaring(circuit: &mut Circuit, base: Factor, exponent: u32) -> NodeId {
    let bits = u32::BITS - exponent.leading_zeros();
    let mut complement = NodeId::ZERO;
    for bit in (0..bits).rev() {
        // This step goes from the power `reached / 2` to the power `reached`.
        let reached = exponent >> bit;
        let root = Factor { value: circuit.power(base.value, reached / 2), complement };
        complement = either_fails(circuit, root, root.complement);
        if reached % 2 == 1 {
            complement = either_fails(circuit, base, complement);
        }
    }
    complement
}
