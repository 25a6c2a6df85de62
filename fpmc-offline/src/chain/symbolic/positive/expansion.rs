//! Multiplies out the difference of two terms, to find a polynomial with no negative coefficient, and what
//! to divide that by.
//!
//! Throughout, `None` gives up the attempt. That happens when the polynomial grows too large, or when a part of
//! a term has no value. The difference is then subtracted, and any error in it is reported there.

use super::bernstein::Positive;
use super::polynomial::{HIGHEST_DEGREE, Polynomial};
use super::{Budget, Minuend};
use crate::base::exact::{CANCELLED, Exact};
use crate::chain::symbolic::Translator;
use crate::circuit::NodeId;
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::{Binary, Unary};

/// A variable of the polynomials: any symbolic term that is no sum or product.
pub(super) struct Variable {
    pub term: TermId,
    pub node: NodeId,
    /// If this is `Some`, the variable stands for `1 / term`, and this is `term` multiplied out.
    reciprocal_of: Option<Polynomial>,
}

pub(super) struct Power {
    pub base: NodeId,
    pub exponent: u8,
}

/// A difference, as `dividend / divisor`.
pub(super) struct PositiveForm {
    /// What the numbered variables of the dividend stand for.
    pub variables: Vec<Variable>,
    pub dividend: Positive,
    /// The factors of the divisor. There are none unless quotients were expanded.
    pub divisor: Vec<Power>,
}

/// What to make of a quotient whose divisor is symbolic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Quotients {
    /// `a/b` is a variable.
    AreVariables,
    /// `a/b` is `a` times a variable for `1/b`, and the whole difference is then put over a common divisor.
    AreExpanded,
}

/// One attempt to find a [`PositiveForm`].
pub(super) struct Expansion<'e, 't, 'm> {
    translator: &'e mut Translator<'t, 'm>,
    quotients: Quotients,
    /// Whether a quotient with a symbolic divisor has been met.
    pub has_a_quotient: bool,
    variables: Vec<Variable>,
    common_divisor: Vec<Power>,
    budget: Budget,
}

impl<'e, 't, 'm> Expansion<'e, 't, 'm> {
    pub fn new(translator: &'e mut Translator<'t, 'm>, quotients: Quotients) -> Self {
        Self {
            translator,
            quotients,
            has_a_quotient: false,
            variables: Vec::new(),
            common_divisor: Vec::new(),
            budget: Budget::default(),
        }
    }

    pub fn positive_form(&mut self, minuend: Minuend, subtrahend: TermId) -> Option<PositiveForm> {
        let expanded_minuend = match minuend {
            Minuend::One => Polynomial::one(),
            Minuend::Term(term) => self.expand(term)?,
        };
        let minuend_size = expanded_minuend.size();
        let difference = expanded_minuend.minus(self.expand(subtrahend)?);
        let dividend = self.clear_divisors(difference)?;
        let dividend = Positive::of(dividend, &mut self.budget)?;

        // If the subtrahend is itself a variable, the form needs the very complement that is being looked for.
        let is_circular = minuend == Minuend::One && self.variables.iter().any(|variable| variable.term == subtrahend);
        if is_circular || !beats_subtraction(&dividend, minuend_size) {
            return None;
        }
        let variables = std::mem::take(&mut self.variables);
        let divisor = std::mem::take(&mut self.common_divisor);
        Some(PositiveForm { variables, dividend, divisor })
    }

    /// `polynomial` times the least power of each divisor that leaves no quotient in it.
    fn clear_divisors(&mut self, mut polynomial: Polynomial) -> Option<Polynomial> {
        // Multiplying by a divisor brings in its variables, which may be reciprocals too. Those were all
        // numbered before the divisor's own reciprocal, so going from last to first clears them as well.
        for index in (0..self.variables.len()).rev() {
            let Some(divisor) = self.variables[index].reciprocal_of.clone() else { continue };
            let exponent = polynomial.degree_in(index);
            // By Horner's rule, `(c0 + c1/d + c2/d^2) * d^2` is `(c0*d + c1)*d + c2`.
            let mut cleared = Polynomial::default();
            for part in polynomial.by_powers_of(index) {
                cleared = self.product(&cleared, &divisor)?.plus(part);
            }
            polynomial = cleared;
            self.common_divisor.push(Power { base: self.variables[index].node, exponent });
        }
        Some(polynomial)
    }

    fn expand(&mut self, id: TermId) -> Option<Polynomial> {
        self.budget.spend(1)?;
        let terms = self.translator.terms;
        if !terms[id].is_symbolic {
            let value = self.translator.extent.exact_value(id)?;
            return Some(Polynomial::constant(&value));
        }
        match terms[id].kind {
            Kind::Unary(Unary::Negate, a) => Some(self.expand(a)?.negated()),
            Kind::Binary(Binary::Add, a, b) => Some(self.expand(a)?.plus(self.expand(b)?)),
            Kind::Binary(Binary::Sub, a, b) => Some(self.expand(a)?.minus(self.expand(b)?)),
            Kind::Binary(Binary::Mul, a, b) => {
                let a = self.expand(a)?;
                let b = self.expand(b)?;
                self.product(&a, &b)
            }
            Kind::Binary(Binary::Div, dividend, divisor) => self.expand_quotient(id, dividend, divisor),
            Kind::Binary(Binary::Pow, base, exponent) if !terms[exponent].is_symbolic => {
                self.expand_power(id, base, exponent)
            }
            Kind::Conditional(test, a, b) if !terms[test].is_symbolic => {
                let chosen = terms.chosen(test, a, b, self.translator.state).ok()?;
                self.expand(chosen)
            }
            _ => self.variable(id, None),
        }
    }

    fn expand_quotient(&mut self, id: TermId, dividend: TermId, divisor: TermId) -> Option<Polynomial> {
        if !self.translator.terms[divisor].is_symbolic {
            let divisor = self.translator.extent.exact_value(divisor)?;
            let reciprocal = Exact::whole(1).divided_by(&divisor)?;
            let dividend = self.expand(dividend)?;
            return self.product(&dividend, &Polynomial::constant(&reciprocal));
        }
        self.has_a_quotient = true;
        let divisor_node = self.translator.node(divisor).ok()?;
        // A divisor that itself divides may be infinite, so the difference cannot be multiplied by it.
        if self.quotients == Quotients::AreVariables || self.translator.circuit.divides(divisor_node) {
            return self.variable(id, None);
        }
        let expanded_divisor = self.expand(divisor)?;
        let dividend = self.expand(dividend)?;
        let reciprocal = self.variable(divisor, Some(expanded_divisor))?;
        self.product(&dividend, &reciprocal)
    }

    /// `exponent` is not symbolic. A power that is not small and whole is a variable.
    fn expand_power(&mut self, id: TermId, base: TermId, exponent: TermId) -> Option<Polynomial> {
        let exponent = self.translator.terms.value(exponent, self.translator.state).ok()?;
        let is_small_and_whole = (0.0..=f64::from(HIGHEST_DEGREE)).contains(&exponent) && exponent.fract() == 0.0;
        if !is_small_and_whole {
            return self.variable(id, None);
        }
        let base = self.expand(base)?;
        let mut power = Polynomial::one();
        for _ in 0..exponent as u8 {
            power = self.product(&power, &base)?;
        }
        Some(power)
    }

    /// The variable for `term`, or for 1 over it if `reciprocal_of` gives its expansion.
    /// Terms with the same node share a variable.
    fn variable(&mut self, term: TermId, reciprocal_of: Option<Polynomial>) -> Option<Polynomial> {
        let node = self.translator.node(term).ok()?;
        // A reward may be infinite, and then `x - x` is not 0, as the expansion would assume.
        if !self.translator.extent.has_no_reward(term) {
            return None;
        }
        let is_reciprocal = reciprocal_of.is_some();
        let is_same = |known: &Variable| known.node == node && known.reciprocal_of.is_some() == is_reciprocal;
        if let Some(index) = self.variables.iter().position(is_same) {
            return Polynomial::variable(index);
        }
        self.variables.push(Variable { term, node, reciprocal_of });
        Polynomial::variable(self.variables.len() - 1)
    }

    fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        self.budget.spend(a.len() * b.len())?;
        a.times(b)
    }
}

/// Whether `difference` is worth building. It is if all its negative terms cancelled in the expansion, or if
/// it can be so small beside the minuend, or beside its own greatest value, that a subtraction would lose digits.
fn beats_subtraction(difference: &Positive, minuend_size: f64) -> bool {
    if matches!(difference, Positive::Monomials(_)) {
        return true;
    }
    let bounds = difference.bounds();
    bounds.least <= CANCELLED * bounds.greatest.max(minuend_size)
}
