//! Rewrites the difference of two terms as an equal polynomial with no subtraction, if there is one.
//!
//! `p - p*q` is `p*(1-q)`, and `1 - (a*p + (1-a)*q)` is `a*(1-p) + (1-a)*(1-q)`. There are three steps:
//!
//! 1. `expansion` multiplies the difference out, into a `polynomial` with exact coefficients.
//! 2. `bernstein` writes each variable of a negative monomial in powers of `x` and `1-x`.
//! 3. This file builds the nodes for the result.
//!
//! If a coefficient stays negative, the quotients are put over a common divisor, and the same steps are
//! tried on the dividend.

mod bernstein;
mod expansion;
mod polynomial;

use fpmc_runtime::format::Op;

use super::Translator;
use super::rewritten::Rewritten;
use crate::base::error::Result;
use crate::circuit::{Circuit, NodeId};
use crate::model::term::TermId;
use bernstein::Positive;
use expansion::{Expansion, PositiveForm, Quotients, Variable};
use polynomial::Polynomial;

/// The most terms visited and monomials made for one difference. A larger one is subtracted.
const MOST_WORK: usize = 10_000;

/// What is subtracted from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Minuend {
    One,
    Term(TermId),
}

/// The work done so far on one difference.
#[derive(Default)]
struct Budget {
    spent: usize,
}

impl Budget {
    /// `None` once the work is past [`MOST_WORK`].
    fn spend(&mut self, work: usize) -> Option<()> {
        self.spent += work;
        if self.spent <= MOST_WORK { Some(()) } else { None }
    }
}

impl Translator<'_, '_> {
    /// `minuend - subtrahend` as a sum of positive terms. `None` if it is no such sum, or would gain nothing as one.
    pub(in crate::chain::symbolic) fn positive_difference(
        &mut self,
        minuend: Minuend,
        subtrahend: TermId,
    ) -> Result<Option<NodeId>> {
        let Some(form) = self.positive_form(minuend, subtrahend) else { return Ok(None) };
        let minuend = match minuend {
            Minuend::One => NodeId::ONE,
            Minuend::Term(term) => self.node(term)?,
        };
        let subtrahend = self.node(subtrahend)?;

        let first_new = self.circuit.len();
        let mut builder = SumBuilder { translator: self, variables: &form.variables, maybe_outside_unit: Vec::new() };
        let mut formula = builder.build(&form.dividend)?;
        let maybe_outside_unit = builder.maybe_outside_unit;

        let mut divisor = NodeId::ONE;
        for factor in &form.divisor {
            divisor = times_power(self.circuit, divisor, factor.base, factor.exponent.into());
        }
        if divisor != NodeId::ONE {
            self.symbolic.needs_full_range = true;
            let print = self.circuit.print(minuend) - self.circuit.print(subtrahend);
            formula = self.circuit.apply_as(Op::Div, &[formula, divisor], print);
        }
        let rewritten = Rewritten { minuend, subtrahend, formula, first_new };
        Ok(Some(rewritten.within_unit(self.circuit, maybe_outside_unit)))
    }

    /// Tries with each quotient left as it is, and then over a common divisor.
    fn positive_form(&mut self, minuend: Minuend, subtrahend: TermId) -> Option<PositiveForm> {
        let mut first_attempt = Expansion::new(self, Quotients::AreVariables);
        if let Some(form) = first_attempt.positive_form(minuend, subtrahend) {
            return Some(form);
        }
        if !first_attempt.has_a_quotient {
            return None;
        }
        Expansion::new(self, Quotients::AreExpanded).positive_form(minuend, subtrahend)
    }
}

/// Builds the nodes for a [`Positive`].
struct SumBuilder<'b, 't, 'm> {
    translator: &'b mut Translator<'t, 'm>,
    variables: &'b [Variable],
    /// The variables that must be in [0,1] for no terms to cancel, and are not known to be.
    maybe_outside_unit: Vec<NodeId>,
}

impl SumBuilder<'_, '_, '_> {
    fn build(&mut self, positive: &Positive) -> Result<NodeId> {
        let summands = match positive {
            Positive::Monomials(polynomial) => self.monomials(polynomial),
            Positive::Split { variable, parts } => self.split_parts(*variable, parts)?,
        };
        let Some((&first, others)) = summands.split_first() else { return Ok(NodeId::ZERO) };
        let mut sum = first;
        for &summand in others {
            sum = self.translator.circuit.apply(Op::Add, &[sum, summand]);
        }
        Ok(sum)
    }

    /// A node for each monomial, with its coefficient.
    fn monomials(&mut self, polynomial: &Polynomial) -> Vec<NodeId> {
        let circuit = &mut *self.translator.circuit;
        let mut summands = Vec::new();
        for (monomial, coefficient) in polynomial.iter() {
            let mut product = circuit.extended(coefficient.extended());
            for (variable, &power) in self.variables.iter().zip(monomial) {
                product = times_power(circuit, product, variable.node, power.into());
            }
            summands.push(product);
        }
        summands
    }

    /// A node for each `parts[j] * x^j * (1-x)^(degree - j)` that is not 0, where `x` is the variable.
    fn split_parts(&mut self, variable: usize, parts: &[Positive]) -> Result<Vec<NodeId>> {
        let Variable { term, node, .. } = self.variables[variable];
        let complement = self.translator.one_minus(term)?;
        let degree = parts.len() - 1;
        let mut summands = Vec::new();
        for (power, part) in parts.iter().enumerate() {
            if part.is_zero() {
                continue;
            }
            let mut product = self.build(part)?;
            product = times_power(self.translator.circuit, product, node, power);
            product = times_power(self.translator.circuit, product, complement, degree - power);
            summands.push(product);
        }
        // Outside [0,1], `x` or `1-x` is negative. That matters only if there are several summands to cancel.
        if summands.len() > 1 && !self.translator.extent.is_in_unit(term) {
            self.maybe_outside_unit.push(node);
        }
        Ok(summands)
    }
}

/// `factor * base^exponent`.
fn times_power(circuit: &mut Circuit, factor: NodeId, base: NodeId, exponent: usize) -> NodeId {
    let power = circuit.power(base, exponent as u32);
    circuit.apply(Op::Mul, &[factor, power])
}
