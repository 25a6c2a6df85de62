//! Polynomials in a few numbered variables, with exact coefficients.

use std::collections::BTreeMap;

use fpmc_runtime::internal::Number;

use crate::base::exact::Exact;

const MOST_VARIABLES: usize = 16;
/// The highest power of one variable. The binomial coefficients up to it can be computed in an `i64`.
pub(super) const HIGHEST_DEGREE: u8 = 60;

/// The power of each variable.
pub(super) type Monomial = [u8; MOST_VARIABLES];

/// The monomial with no variable in it.
const UNIT: Monomial = [0; MOST_VARIABLES];

/// The default is 0.
#[derive(Clone, Default)]
pub(super) struct Polynomial {
    /// No coefficient is 0.
    coefficients: BTreeMap<Monomial, Exact>,
}

impl Polynomial {
    pub fn constant(value: &Exact) -> Self {
        let mut polynomial = Self::default();
        polynomial.add_monomial(UNIT, value);
        polynomial
    }

    pub fn one() -> Self {
        Self::constant(&Exact::whole(1))
    }

    /// Variable number `index` by itself. `None` if a monomial has no room for it.
    pub fn variable(index: usize) -> Option<Self> {
        if index >= MOST_VARIABLES {
            return None;
        }
        let mut monomial = UNIT;
        monomial[index] = 1;
        Some(Self { coefficients: BTreeMap::from([(monomial, Exact::whole(1))]) })
    }

    /// The number of its monomials.
    pub fn len(&self) -> usize {
        self.coefficients.len()
    }

    pub fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// Each monomial with its coefficient, in lexicographic order.
    pub fn iter(&self) -> impl Iterator<Item = (&Monomial, &Exact)> {
        self.coefficients.iter()
    }

    pub fn degree_in(&self, variable: usize) -> u8 {
        self.coefficients.keys().map(|monomial| monomial[variable]).max().unwrap_or(0)
    }

    /// Its value where every variable is 0, rounded.
    pub fn constant_term(&self) -> f64 {
        self.coefficients.get(&UNIT).map_or(0.0, rounded)
    }

    /// The sum of the coefficients' magnitudes, rounded.
    pub fn size(&self) -> f64 {
        self.coefficients.values().map(|coefficient| rounded(coefficient).abs()).sum()
    }

    pub fn add_monomial(&mut self, monomial: Monomial, coefficient: &Exact) {
        let sum = match self.coefficients.remove(&monomial) {
            Some(known) => known.plus(coefficient),
            None => coefficient.clone(),
        };
        if !sum.is_zero() {
            self.coefficients.insert(monomial, sum);
        }
    }

    pub fn negated(mut self) -> Self {
        for coefficient in self.coefficients.values_mut() {
            *coefficient = coefficient.negated();
        }
        self
    }

    pub fn plus(mut self, other: Self) -> Self {
        for (monomial, coefficient) in other.coefficients {
            self.add_monomial(monomial, &coefficient);
        }
        self
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    /// `None` if a power would be above [`HIGHEST_DEGREE`].
    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut product = Self::default();
        for (left, left_coefficient) in self.iter() {
            for (right, right_coefficient) in other.iter() {
                let monomial: Monomial = std::array::from_fn(|variable| left[variable] + right[variable]);
                if monomial.iter().any(|&power| power > HIGHEST_DEGREE) {
                    return None;
                }
                product.add_monomial(monomial, &left_coefficient.times(right_coefficient));
            }
        }
        Some(product)
    }

    /// What multiplies each power of `variable`, from the power 0 up.
    pub fn by_powers_of(self, variable: usize) -> Vec<Self> {
        let mut parts = vec![Self::default(); usize::from(self.degree_in(variable)) + 1];
        for (monomial, coefficient) in self.coefficients {
            let power = usize::from(monomial[variable]);
            parts[power].coefficients.insert(without(monomial, variable), coefficient);
        }
        parts
    }
}

/// `monomial` with `variable` taken out.
pub(super) fn without(mut monomial: Monomial, variable: usize) -> Monomial {
    monomial[variable] = 0;
    monomial
}

fn rounded(coefficient: &Exact) -> f64 {
    coefficient.extended().rounded()
}
