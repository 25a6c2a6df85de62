//! A term in, a formula for 1 minus it out, with no subtraction that could cancel.
//!
//! Rounding `x` loses what `1 - x` needs when `x` is near 1. Differences, long powers and
//! logarithms are therefore built from the complement's own formula, where there is one.

use fpmc_runtime::format::Op;

use super::symbolic::{Leaf, Symbolic};
use crate::base::error::Result;
use crate::base::exact::NEAR_ONE;
use crate::circuit::fingerprint::Fingerprint;
use crate::circuit::{Circuit, MOST_DRIFT, Node, NodeId};
use crate::model::State;
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::Binary;

/// How far past 0, 1/2 or 1 one formula gives way to another. At those values a slope must still exist.
const LEEWAY: f64 = 1.0 / 1024.0;

impl Symbolic<'_> {
    /// `a - b`.
    pub(super) fn difference(
        &mut self,
        circuit: &mut Circuit,
        a: TermId,
        b: TermId,
        state: &State<'_>,
    ) -> Result<NodeId> {
        if self.is_one(a, state) {
            if let Some(complement) = self.complement(circuit, b, state)? {
                // The guards of format 1 take a difference from 1 to be 0 or at least epsilon.
                let is_computed = matches!(circuit[complement], Node::Apply(..));
                self.needs_full_range |= is_computed && !self.terms[b].reads_property && !self.is_plain_product(b);
                return Ok(complement);
            }
        } else if let Some(difference) = self.accurate_difference(circuit, a, b, state)? {
            return Ok(difference);
        }
        let operands = [self.node(circuit, a, state)?, self.node(circuit, b, state)?];
        if self.terms[a].reads_property || self.terms[b].reads_property {
            Ok(circuit.apply(Op::Sub, &operands))
        } else {
            Ok(circuit.remainder(operands[0], operands[1]))
        }
    }

    /// `a - b`, or `None` if that is no more accurate than a subtraction.
    fn accurate_difference(
        &mut self,
        circuit: &mut Circuit,
        a: TermId,
        b: TermId,
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        let is_a_power = self.terms[a].is_symbolic && matches!(self.terms[a].kind, Kind::Binary(Binary::Pow, ..));
        if is_a_power && self.is_one(b, state) {
            self.needs_full_range = true;
            let complement = self.complement(circuit, a, state)?;
            return Ok(complement.map(|complement| circuit.apply(Op::Sub, &[NodeId::ZERO, complement])));
        }
        self.positive_difference(circuit, Some(a), b, state)
    }

    /// `1 - id`, by subtracting it if there is no better way.
    pub fn one_minus(&mut self, circuit: &mut Circuit, id: TermId, state: &State<'_>) -> Result<NodeId> {
        if let Some(complement) = self.complement(circuit, id, state)? {
            return Ok(complement);
        }
        let node = self.node(circuit, id, state)?;
        Ok(circuit.apply(Op::Sub, &[NodeId::ONE, node]))
    }

    /// `base` to the power `exponent`. A large exponent multiplies the rounding error of the base.
    pub(super) fn power(
        &mut self,
        circuit: &mut Circuit,
        base: TermId,
        exponent: TermId,
        state: &State<'_>,
    ) -> Result<NodeId> {
        let operands = [self.node(circuit, base, state)?, self.node(circuit, exponent, state)?];
        let is_small = circuit.as_constant(operands[1]).is_some_and(|exponent| exponent.abs() <= MOST_DRIFT.into());
        if !is_small && let Some(complement) = self.complement_of_rounded(circuit, base, state)? {
            return Ok(circuit.apply(Op::PowNear, &[operands[0], complement, operands[1]]));
        }
        Ok(circuit.apply(Op::Pow, &operands))
    }

    /// The natural logarithm of `id`.
    pub(super) fn logarithm(&mut self, circuit: &mut Circuit, id: TermId, state: &State<'_>) -> Result<NodeId> {
        let node = self.node(circuit, id, state)?;
        Ok(match self.complement_of_rounded(circuit, id, state)? {
            Some(complement) => circuit.apply(Op::LogNear, &[node, complement]),
            None => circuit.apply(Op::Log, &[node]),
        })
    }

    /// The complement, unless `id` is exact or is far from 1.
    fn complement_of_rounded(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        let node = self.node(circuit, id, state)?;
        let complement = self.complement(circuit, id, state)?;
        Ok(complement.filter(|&complement| match circuit[complement] {
            Node::Constant(value) => value.abs() < NEAR_ONE,
            Node::Apply(Op::Complement, [of, ..]) => of != node,
            _ => true,
        }))
    }

    /// `1 - id`, or `None` if that is no more accurate than a subtraction.
    pub(super) fn complement(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        let term = self.terms[id];
        if !term.is_symbolic {
            return Ok(self.terms.exact(id, state).map(|exact| circuit.extended(exact.complement().extended())));
        }
        if let Kind::Input(index) = term.kind {
            return Ok(Some(circuit.complement_of_input(index)));
        }
        if let Some(leaf) = Leaf::of(term.kind) {
            let opposite = self.opposites.get(&leaf).copied();
            if opposite.is_none() && self.is_made_of_probabilities(id) && !self.wanted_opposites.contains(&leaf) {
                self.wanted_opposites.push(leaf);
            }
            return Ok(opposite);
        }
        if let Some(&known) = self.stateless_complements.get(&id) {
            return Ok(known);
        }
        let complement = self.complement_of_operation(circuit, id, state)?;
        if !term.reads_state {
            self.stateless_complements.insert(id, complement);
        }
        Ok(complement)
    }

    fn complement_of_operation(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        match self.terms[id].kind {
            Kind::Binary(Binary::Sub, one, rest) if self.is_one(one, state) => {
                self.node(circuit, rest, state).map(Some)
            }
            Kind::Binary(Binary::Add, a, b) if self.is_one(a, state) || self.is_one(b, state) => {
                let rest = self.node(circuit, if self.is_one(a, state) { b } else { a }, state)?;
                Ok(Some(circuit.apply(Op::Sub, &[NodeId::ZERO, rest])))
            }
            Kind::Binary(Binary::Mul, ..) => match self.complement_of_product(circuit, id, state)? {
                Some(complement) => Ok(Some(complement)),
                None => self.positive_difference(circuit, None, id, state),
            },
            Kind::Binary(Binary::Pow, base, exponent) => self.complement_of_power(circuit, id, [base, exponent], state),
            Kind::Binary(Binary::Div, dividend, divisor) if self.terms[divisor].is_symbolic => {
                self.complement_of_quotient(circuit, id, [dividend, divisor], state)
            }
            Kind::Binary(op @ (Binary::Min | Binary::Max), a, b) => {
                let opposite = if op == Binary::Min { Op::Max } else { Op::Min };
                self.complement_by_cases(circuit, id, [a, b], state, |a, b| (opposite, vec![a, b]))
            }
            Kind::Conditional(test, a, b) => match self.node(circuit, test, state)? {
                NodeId::ONE => self.complement(circuit, a, state),
                NodeId::ZERO => self.complement(circuit, b, state),
                test => self.complement_by_cases(circuit, id, [a, b], state, |a, b| (Op::Select, vec![test, a, b])),
            },
            _ => self.positive_difference(circuit, None, id, state),
        }
    }

    /// `1 - a/b` is `(b-a)/b`.
    fn complement_of_quotient(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        [dividend, divisor]: [TermId; 2],
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        let Some(rest) = self.accurate_difference(circuit, divisor, dividend, state)? else { return Ok(None) };
        let quotient = self.node(circuit, id, state)?;
        let divisor = self.node(circuit, divisor, state)?;
        let first_new = circuit.len();
        let formula = circuit.apply_as(Op::Div, &[rest, divisor], Fingerprint::ONE - circuit.print(quotient));
        if !circuit.divides(divisor) {
            return Ok(Some(formula));
        }
        // An infinite divisor would make the formula undefined, where the quotient is 0.
        let rewritten = Rewritten { minuend: NodeId::ONE, subtrahend: quotient, formula, first_new };
        Ok(Some(rewritten.above_half(circuit)))
    }

    /// For an `id` that is one of two `cases`. `choose` makes the same choice between their complements.
    fn complement_by_cases(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        cases: [TermId; 2],
        state: &State<'_>,
        choose: impl Fn(NodeId, NodeId) -> (Op, Vec<NodeId>),
    ) -> Result<Option<NodeId>> {
        let node = self.node(circuit, id, state)?;
        let mut are_exact = true;
        for case in cases {
            let is_a_leaf = !self.terms[case].is_symbolic || matches!(self.terms[case].kind, Kind::Input(_));
            are_exact &= is_a_leaf && self.complement_of_rounded(circuit, case, state)?.is_none();
        }
        if are_exact {
            return Ok(Some(circuit.apply(Op::Complement, &[node])));
        }
        let mut complements = [NodeId::ZERO; 2];
        for (complement, case) in complements.iter_mut().zip(cases) {
            *complement = match self.complement(circuit, case, state)? {
                Some(complement) => complement,
                None => {
                    let case = self.node(circuit, case, state)?;
                    circuit.remainder(NodeId::ONE, case)
                }
            };
        }
        let (op, operands) = choose(complements[0], complements[1]);
        let first_new = circuit.len();
        let formula = circuit.apply_as(op, &operands, Fingerprint::ONE - circuit.print(node));
        if op == Op::Select {
            return Ok(Some(formula));
        }
        // The complements of two small cases round to a tie, which would hide the slopes.
        Ok(Some(Rewritten { minuend: NodeId::ONE, subtrahend: node, formula, first_new }.above_half(circuit)))
    }

    /// `1 - a*b` is `(1-a) + a*(1-b)`.
    fn complement_of_product(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        let product = self.node(circuit, id, state)?;
        let mut parts = Vec::new();
        let mut unbounded = Vec::new();
        let mut has_every_complement = true;
        for factor in self.factors(id) {
            let node = self.node(circuit, factor, state)?;
            if circuit.as_constant(node).is_some_and(|value| !(1.0 - NEAR_ONE..=1.0).contains(&value)) {
                return Ok(None);
            }
            // Every factor is asked, so that all the opposites that are wanted are found at once.
            match self.complement(circuit, factor, state)? {
                Some(complement) => parts.push((node, complement)),
                None => has_every_complement = false,
            }
            if !self.is_in_unit(factor, state) {
                unbounded.push(node);
            }
        }
        if !has_every_complement {
            return Ok(None);
        }
        let first_new = circuit.len();
        let mut rest = NodeId::ZERO;
        for (factor, complement) in parts {
            rest = either_fails(circuit, factor, complement, rest);
        }
        let rewritten = Rewritten { minuend: NodeId::ONE, subtrahend: product, formula: rest, first_new };
        Ok(Some(rewritten.within_unit(circuit, &unbounded)))
    }

    fn complement_of_power(
        &mut self,
        circuit: &mut Circuit,
        id: TermId,
        [base, exponent]: [TermId; 2],
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        let power = self.node(circuit, id, state)?;
        let factor = self.node(circuit, base, state)?;
        let exponent = self.node(circuit, exponent, state)?;
        let Some(count) = circuit.as_small_exponent(exponent) else {
            let operands = [factor, self.one_minus(circuit, base, state)?, exponent];
            return Ok(Some(circuit.apply_as(Op::PowComplement, &operands, Fingerprint::ONE - circuit.print(power))));
        };
        let Some(complement) = self.complement(circuit, base, state)? else { return Ok(None) };
        // With one base all the terms have one sign, above 1 too.
        let mut rest = NodeId::ZERO;
        for bit in (0..u32::BITS - count.leading_zeros()).rev() {
            let so_far = circuit.power(factor, count >> bit >> 1);
            rest = either_fails(circuit, so_far, rest, rest);
            if count >> bit & 1 == 1 {
                rest = either_fails(circuit, factor, complement, rest);
            }
        }
        Ok(Some(rest))
    }

    /// 1 minus `id`, if that is a probability whose opposite has been solved for.
    pub fn solved_opposite(&self, id: TermId, state: &State<'_>) -> Option<NodeId> {
        let leaf = Leaf::of(self.terms[id].kind).filter(|_| self.is_in_unit(id, state))?;
        self.opposites.get(&leaf).copied()
    }
}

/// `1 - a*b`, from `a` and the two complements.
fn either_fails(circuit: &mut Circuit, a: NodeId, not_a: NodeId, not_b: NodeId) -> NodeId {
    if not_b == NodeId::ZERO {
        return not_a;
    }
    let only_b_fails = circuit.apply(Op::Mul, &[a, not_b]);
    circuit.apply(Op::Add, &[not_a, only_b_fails])
}

/// A difference, and a formula for it that has been built from node `first_new` on.
pub(super) struct Rewritten {
    pub minuend: NodeId,
    pub subtrahend: NodeId,
    pub formula: NodeId,
    pub first_new: usize,
}

impl Rewritten {
    /// The formula, which is a sum of positive terms while `factors` are in [0,1]. A factor outside
    /// that would make the terms large and cancel, so the subtraction is used there.
    pub fn within_unit(self, circuit: &mut Circuit, factors: &[NodeId]) -> NodeId {
        let mut factors = factors.to_vec();
        factors.sort_unstable();
        factors.dedup();
        let Some((&first, others)) = factors.split_first() else { return self.formula };
        let mut least = first;
        let mut greatest = first;
        for &factor in others {
            least = circuit.apply(Op::Min, &[least, factor]);
            greatest = circuit.apply(Op::Max, &[greatest, factor]);
        }
        let floor = circuit.constant(-LEEWAY);
        let ceiling = circuit.constant(1.0 + LEEWAY);
        let overshoots = [circuit.apply(Op::Sub, &[floor, least]), circuit.apply(Op::Sub, &[greatest, ceiling])];
        let test = circuit.apply(Op::Max, &overshoots);
        self.unless(circuit, test)
    }

    /// The formula where the subtrahend is above 1/2. Below that, taking it from 1 loses nothing.
    fn above_half(self, circuit: &mut Circuit) -> NodeId {
        let halfway = circuit.constant(0.5 - LEEWAY);
        let test = circuit.apply(Op::Sub, &[halfway, self.subtrahend]);
        self.unless(circuit, test)
    }

    /// The formula, but the subtraction where `test` is above 0.
    fn unless(self, circuit: &mut Circuit, test: NodeId) -> NodeId {
        // An older node is already as safe as it can be.
        if self.formula.index() < self.first_new || !matches!(circuit[self.formula], Node::Apply(..)) {
            return self.formula;
        }
        let subtracted = circuit.verbatim(Op::Remainder, &[self.minuend, self.subtrahend, self.minuend]);
        circuit.unless(test, subtracted, self.formula)
    }
}
