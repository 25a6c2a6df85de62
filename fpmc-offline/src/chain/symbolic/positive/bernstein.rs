//! Rewrites a polynomial so that it has no negative coefficient, by using powers of `x` and `1-x` for some
//! of its variables `x`. The products of those powers are the Bernstein basis.

use super::Budget;
use super::polynomial::{Monomial, Polynomial, without};
use crate::base::exact::Exact;

/// A polynomial with no negative coefficient.
pub(super) enum Positive {
    Monomials(Polynomial),
    /// The sum over `j` of `parts[j] * x^j * (1-x)^(degree - j)`, where `x` is the variable and `degree` is
    /// `parts.len() - 1`. No part contains `x`.
    Split {
        variable: usize,
        parts: Vec<Positive>,
    },
}

/// Bounds on a value.
pub(super) struct Bounds {
    pub least: f64,
    pub greatest: f64,
}

impl Positive {
    /// Splits on one variable after another, until no coefficient is negative. `None` if one stays
    /// negative, as in `1-p-q`, or if the budget runs out.
    pub fn of(polynomial: Polynomial, budget: &mut Budget) -> Option<Self> {
        let Some((negative, _)) = polynomial.iter().find(|(_, coefficient)| coefficient.is_negative()) else {
            return Some(Self::Monomials(polynomial));
        };
        let variable = variable_to_split(&polynomial, negative)?;
        let degree = polynomial.degree_in(variable);
        let mut parts = Vec::new();
        for index in 0..=degree {
            budget.spend(polynomial.len())?;
            let part = bernstein_part(&polynomial, variable, degree, index);
            parts.push(Self::of(part, budget)?);
        }
        Some(Self::Split { variable, parts })
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Monomials(polynomial) if polynomial.is_zero())
    }

    /// Bounds on its value while every variable is in [0,1].
    pub fn bounds(&self) -> Bounds {
        match self {
            // With no negative coefficient, it is least where all variables are 0, and greatest where all are 1.
            Self::Monomials(polynomial) => Bounds { least: polynomial.constant_term(), greatest: polynomial.size() },
            Self::Split { parts, .. } => {
                // The value is a weighted mean of the parts, each divided by its binomial coefficient.
                let degree = parts.len() as u8 - 1;
                let mut whole = Bounds { least: f64::INFINITY, greatest: 0.0 };
                for (index, part) in parts.iter().enumerate() {
                    let bounds = part.bounds();
                    let scale = binomial(degree, index as u8) as f64;
                    whole.least = whole.least.min(bounds.least / scale);
                    whole.greatest = whole.greatest.max(bounds.greatest / scale);
                }
                whole
            }
        }
    }
}

/// A variable whose split may cancel the monomial `negative`, as `q` does in `p - p*q`.
///
/// Of the positive monomials that divide `negative`, this takes the one of the highest degree, and gives
/// the first variable that `negative` has a higher power of.
fn variable_to_split(polynomial: &Polynomial, negative: &Monomial) -> Option<usize> {
    let (divisor, _) = polynomial
        .iter()
        .filter(|(monomial, coefficient)| !coefficient.is_negative() && divides(monomial, negative))
        .max_by_key(|(monomial, _)| total_degree(monomial))?;
    (0..negative.len()).find(|&variable| divisor[variable] < negative[variable])
}

fn divides(divisor: &Monomial, multiple: &Monomial) -> bool {
    divisor.iter().zip(multiple).all(|(needed, present)| needed <= present)
}

fn total_degree(monomial: &Monomial) -> usize {
    monomial.iter().map(|&power| usize::from(power)).sum()
}

/// What multiplies `x^index * (1-x)^(degree - index)` in `polynomial`, where `x` is the variable.
///
/// It follows from writing each `x^power` as `x^power * (x + (1-x))^(degree - power)`.
fn bernstein_part(polynomial: &Polynomial, variable: usize, degree: u8, index: u8) -> Polynomial {
    let mut part = Polynomial::default();
    for (&monomial, coefficient) in polynomial.iter() {
        let power = monomial[variable];
        if power <= index {
            let multiple = Exact::whole(binomial(degree - power, index - power));
            part.add_monomial(without(monomial, variable), &coefficient.times(&multiple));
        }
    }
    part
}

/// `n` choose `k`.
fn binomial(n: u8, k: u8) -> i64 {
    let mut result = 1;
    for taken in 0..i64::from(k) {
        result = result * (i64::from(n) - taken) / (taken + 1);
    }
    result
}
