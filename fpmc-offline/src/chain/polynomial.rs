//! A difference of two terms in; out, the same polynomial with no subtraction, if there is one.
//!
//! `p - p*q` is `p*(1-q)`, and `1 - (a*p + (1-a)*q)` is `a*(1-p) + (1-a)*(1-q)`. The difference is
//! expanded with exact coefficients, and each variable of a negative monomial is then written in
//! powers of `x` and `1-x`, which is the Bernstein basis. If that fails, quotients are put over a common
//! divisor, and the dividend is tried.

use std::collections::BTreeMap;

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::Number;

use super::Symbolic;
use super::complement::Rewritten;
use crate::base::error::Result;
use crate::base::exact::{CANCELLED, Exact};
use crate::circuit::{Circuit, NodeId};
use crate::model::State;
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::{Binary, Unary};

const MOST_VARIABLES: usize = 16;
/// Its binomial coefficients are computed in an `i64`.
const HIGHEST_DEGREE: u8 = 60;
/// The most terms visited and monomials made for one difference. A larger one is subtracted.
const MOST_WORK: usize = 10_000;

/// The power of each variable.
type Monomial = [u8; MOST_VARIABLES];
/// No coefficient is 0.
type Polynomial = BTreeMap<Monomial, Exact>;

/// A polynomial with no negative coefficient.
enum Positive {
    Monomials(Polynomial),
    /// The sum over `j` of `parts[j] * x^j * (1-x)^(degree - j)`.
    Split {
        variable: usize,
        parts: Vec<Positive>,
    },
}

/// Any symbolic term that is no sum or product.
struct Variable {
    term: TermId,
    node: NodeId,
    /// If the variable stands for 1 over the term: the term, expanded.
    divisor: Option<Polynomial>,
}

/// What to make of a quotient whose divisor is symbolic.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quotients {
    AreVariables,
    AreExpanded,
}

struct Expansion<'e, 'm> {
    symbolic: &'e mut Symbolic<'m>,
    circuit: &'e mut Circuit,
    state: &'e State<'e>,
    quotients: Quotients,
    has_a_quotient: bool,
    variables: Vec<Variable>,
    /// What the difference has been multiplied by: each divisor, with its power.
    cleared: Vec<(NodeId, u8)>,
    work: usize,
    /// The variables that must be in [0,1] for no terms to cancel.
    unbounded: Vec<NodeId>,
}

impl Symbolic<'_> {
    /// `minuend - subtrahend`, where no minuend stands for 1.
    pub(super) fn positive_difference(
        &mut self,
        circuit: &mut Circuit,
        minuend: Option<TermId>,
        subtrahend: TermId,
        state: &State<'_>,
    ) -> Result<Option<NodeId>> {
        for quotients in [Quotients::AreVariables, Quotients::AreExpanded] {
            let mut expansion = Expansion {
                symbolic: self,
                circuit,
                state,
                quotients,
                has_a_quotient: false,
                variables: Vec::new(),
                cleared: Vec::new(),
                work: 0,
                unbounded: Vec::new(),
            };
            let positive = expansion.difference(minuend, subtrahend);
            // The complement of a variable by itself is what the caller has found no formula for.
            let is_circular =
                minuend.is_none() && expansion.variables.iter().any(|variable| variable.term == subtrahend);
            match positive {
                Some(positive) if !is_circular => return expansion.finish(&positive, minuend, subtrahend).map(Some),
                _ if expansion.has_a_quotient => {}
                _ => break,
            }
        }
        Ok(None)
    }
}

fn constant(value: Exact) -> Polynomial {
    let mut polynomial = Polynomial::new();
    accumulate(&mut polynomial, Monomial::default(), &value);
    polynomial
}

fn accumulate(polynomial: &mut Polynomial, monomial: Monomial, coefficient: &Exact) {
    let sum = polynomial.remove(&monomial).map_or_else(|| coefficient.clone(), |known| known.plus(coefficient));
    if !sum.is_zero() {
        polynomial.insert(monomial, sum);
    }
}

fn negated(polynomial: Polynomial) -> Polynomial {
    polynomial.into_iter().map(|(monomial, coefficient)| (monomial, coefficient.negated())).collect()
}

fn sum(mut a: Polynomial, b: Polynomial) -> Polynomial {
    for (monomial, coefficient) in b {
        accumulate(&mut a, monomial, &coefficient);
    }
    a
}

fn binomial(n: u8, k: u8) -> i64 {
    (0..i64::from(k)).fold(1, |product, index| product * (i64::from(n) - index) / (index + 1))
}

/// The sum of the coefficients' magnitudes.
fn size(polynomial: &Polynomial) -> f64 {
    polynomial.values().map(|coefficient| coefficient.extended().rounded().abs()).sum()
}

/// A variable that `negative` has more of than the greatest positive monomial that divides it.
fn surplus_variable(polynomial: &Polynomial, negative: &Monomial) -> Option<usize> {
    let positives =
        polynomial.iter().filter(|(_, coefficient)| !coefficient.is_negative()).map(|(monomial, _)| monomial);
    let dividing = positives.filter(|monomial| monomial.iter().zip(negative).all(|(own, other)| own <= other));
    let greatest = dividing.max_by_key(|monomial| monomial.iter().map(|&power| usize::from(power)).sum::<usize>())?;
    greatest.iter().zip(negative).position(|(own, other)| own < other)
}

impl Positive {
    fn is_zero(&self) -> bool {
        matches!(self, Self::Monomials(monomials) if monomials.is_empty())
    }

    /// The least and the greatest of its constant parts, between which it lies where no other is left.
    fn range(&self) -> (f64, f64) {
        match self {
            Self::Monomials(monomials) => {
                let value = |coefficient: &Exact| coefficient.extended().rounded();
                (monomials.get(&Monomial::default()).map_or(0.0, value), monomials.values().map(value).sum())
            }
            Self::Split { parts, .. } => {
                let mut least = f64::INFINITY;
                let mut most = 0f64;
                for (part, index) in parts.iter().zip(0..) {
                    let (low, high) = part.range();
                    let weight = binomial(parts.len() as u8 - 1, index) as f64;
                    least = least.min(low / weight);
                    most = most.max(high / weight);
                }
                (least, most)
            }
        }
    }
}

impl Expansion<'_, '_> {
    fn difference(&mut self, minuend: Option<TermId>, subtrahend: TermId) -> Option<Positive> {
        let minuend = minuend.map_or(Some(constant(Exact::whole(1))), |minuend| self.expand(minuend))?;
        let minuend_size = size(&minuend);
        let difference = sum(minuend, negated(self.expand(subtrahend)?));
        let dividend = self.clear_divisors(difference)?;
        let positive = self.split(dividend)?;
        let (least, most) = positive.range();
        let has_cancelled_already = matches!(positive, Positive::Monomials(_));
        (has_cancelled_already || least <= CANCELLED * most.max(minuend_size)).then_some(positive)
    }

    /// `polynomial` times the least power of each divisor that leaves no quotient in it.
    fn clear_divisors(&mut self, mut polynomial: Polynomial) -> Option<Polynomial> {
        // A divisor may hold earlier variables, and no later one.
        for variable in (0..self.variables.len()).rev() {
            let Some(divisor) = self.variables[variable].divisor.clone() else { continue };
            let degree = polynomial.keys().map(|monomial| monomial[variable]).max().unwrap_or(0);
            let mut by_power = vec![Polynomial::new(); usize::from(degree) + 1];
            for (mut monomial, coefficient) in std::mem::take(&mut polynomial) {
                let power = std::mem::take(&mut monomial[variable]);
                by_power[usize::from(power)].insert(monomial, coefficient);
            }
            for part in by_power {
                polynomial = sum(self.product(&polynomial, &divisor)?, part);
            }
            self.cleared.push((self.variables[variable].node, degree));
        }
        Some(polynomial)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.work += work;
        (self.work <= MOST_WORK).then_some(())
    }

    fn expand(&mut self, id: TermId) -> Option<Polynomial> {
        self.spend(1)?;
        let terms = self.symbolic.terms;
        let fixed = |id: TermId| if terms[id].is_symbolic { None } else { terms.exact(id, self.state) };
        match terms[id].kind {
            _ if !terms[id].is_symbolic => fixed(id).map(constant),
            Kind::Unary(Unary::Negate, a) => self.expand(a).map(negated),
            Kind::Binary(Binary::Add, a, b) => Some(sum(self.expand(a)?, self.expand(b)?)),
            Kind::Binary(Binary::Sub, a, b) => Some(sum(self.expand(a)?, negated(self.expand(b)?))),
            Kind::Binary(Binary::Mul, a, b) => {
                let factors = [self.expand(a)?, self.expand(b)?];
                self.product(&factors[0], &factors[1])
            }
            Kind::Binary(Binary::Div, a, b) if !terms[b].is_symbolic => {
                let inverse = constant(Exact::whole(1).divided_by(&fixed(b)?)?);
                let dividend = self.expand(a)?;
                self.product(&dividend, &inverse)
            }
            Kind::Binary(Binary::Div, a, b) => {
                self.has_a_quotient = true;
                let divisor = self.symbolic.node(self.circuit, b, self.state).ok()?;
                // A divisor that divides may be infinite, and could not be multiplied by.
                if self.quotients == Quotients::AreVariables || self.circuit.divides(divisor) {
                    return self.variable(id, None);
                }
                let expanded = self.expand(b)?;
                let factors = [self.expand(a)?, self.variable(b, Some(expanded))?];
                self.product(&factors[0], &factors[1])
            }
            Kind::Binary(Binary::Pow, base, exponent) if !terms[exponent].is_symbolic => {
                let exponent = terms.value(exponent, self.state).ok()?;
                let Some(count) = (0..=HIGHEST_DEGREE).find(|&count| f64::from(count) == exponent) else {
                    return self.variable(id, None);
                };
                let base = self.expand(base)?;
                (0..count).try_fold(constant(Exact::whole(1)), |power, _| self.product(&power, &base))
            }
            Kind::Conditional(test, a, b) if !terms[test].is_symbolic => {
                self.expand(if terms.holds(test, self.state).ok()? { a } else { b })
            }
            _ => self.variable(id, None),
        }
    }

    fn variable(&mut self, term: TermId, divisor: Option<Polynomial>) -> Option<Polynomial> {
        let node = self.symbolic.node(self.circuit, term, self.state).ok()?;
        // A reward may be infinite, and then does not cancel with itself.
        if self.symbolic.terms[term].reads_property && !self.symbolic.is_made_of_probabilities(term) {
            return None;
        }
        let is_same = |known: &Variable| known.node == node && known.divisor.is_some() == divisor.is_some();
        let position = self.variables.iter().position(is_same).unwrap_or(self.variables.len());
        if position == self.variables.len() {
            self.variables.push(Variable { term, node, divisor });
        }
        let mut monomial = Monomial::default();
        *monomial.get_mut(position)? = 1;
        Some(Polynomial::from([(monomial, Exact::whole(1))]))
    }

    fn product(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        self.spend(a.len() * b.len())?;
        let mut product = Polynomial::new();
        for (left, factor) in a {
            for (right, other) in b {
                let monomial: Monomial = std::array::from_fn(|index| left[index] + right[index]);
                if monomial.iter().any(|&power| power > HIGHEST_DEGREE) {
                    return None;
                }
                accumulate(&mut product, monomial, &factor.times(other));
            }
        }
        Some(product)
    }

    /// `None` if a coefficient stays negative, as in `1-p-q`.
    fn split(&mut self, polynomial: Polynomial) -> Option<Positive> {
        let Some((negative, _)) = polynomial.iter().find(|(_, coefficient)| coefficient.is_negative()) else {
            return Some(Positive::Monomials(polynomial));
        };
        let variable = surplus_variable(&polynomial, negative)?;
        let degree = polynomial.keys().map(|monomial| monomial[variable]).max()?;
        let mut parts = Vec::new();
        for index in 0..=degree {
            self.spend(polynomial.len())?;
            let mut part = Polynomial::new();
            for (monomial, coefficient) in polynomial.iter().filter(|(monomial, _)| monomial[variable] <= index) {
                let mut rest = *monomial;
                let power = std::mem::take(&mut rest[variable]);
                accumulate(&mut part, rest, &coefficient.times(&Exact::whole(binomial(degree - power, index - power))));
            }
            parts.push(self.split(part)?);
        }
        Some(Positive::Split { variable, parts })
    }

    fn build(&mut self, positive: &Positive) -> Result<NodeId> {
        let mut terms = Vec::new();
        match positive {
            Positive::Monomials(monomials) => {
                for (monomial, coefficient) in monomials {
                    let mut term = self.circuit.extended(coefficient.extended());
                    for (index, &power) in monomial.iter().enumerate().take(self.variables.len()) {
                        term = self.times_power(term, self.variables[index].node, power.into());
                    }
                    terms.push(term);
                }
            }
            Positive::Split { variable, parts } => {
                let Variable { term, node, .. } = self.variables[*variable];
                let complement = self.symbolic.one_minus(self.circuit, term, self.state)?;
                for (index, part) in parts.iter().enumerate().filter(|(_, part)| !part.is_zero()) {
                    let part = self.build(part)?;
                    let part = self.times_power(part, node, index);
                    terms.push(self.times_power(part, complement, parts.len() - 1 - index));
                }
                if terms.len() > 1 && !self.symbolic.is_in_unit(term, self.state) {
                    self.unbounded.push(node);
                }
            }
        }
        Ok(terms.into_iter().reduce(|sum, term| self.circuit.apply(Op::Add, &[sum, term])).unwrap_or(NodeId::ZERO))
    }

    /// The difference, whose dividend is `positive`.
    fn finish(mut self, positive: &Positive, minuend: Option<TermId>, subtrahend: TermId) -> Result<NodeId> {
        let minuend =
            minuend.map_or(Ok(NodeId::ONE), |minuend| self.symbolic.node(self.circuit, minuend, self.state))?;
        let subtrahend = self.symbolic.node(self.circuit, subtrahend, self.state)?;
        let first_new = self.circuit.len();
        let mut formula = self.build(positive)?;
        let mut divisor = NodeId::ONE;
        for (factor, power) in std::mem::take(&mut self.cleared) {
            divisor = self.times_power(divisor, factor, power.into());
        }
        if divisor != NodeId::ONE {
            self.symbolic.needs_full_range = true;
            let print = self.circuit.print(minuend) - self.circuit.print(subtrahend);
            formula = self.circuit.apply_as(Op::Div, &[formula, divisor], print);
        }
        Ok(Rewritten { minuend, subtrahend, formula, first_new }.within_unit(self.circuit, &self.unbounded))
    }

    fn times_power(&mut self, factor: NodeId, base: NodeId, exponent: usize) -> NodeId {
        let power = self.circuit.power(base, exponent as u32);
        self.circuit.apply(Op::Mul, &[factor, power])
    }
}
