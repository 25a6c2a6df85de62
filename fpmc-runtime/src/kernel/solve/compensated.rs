//! Sums whose error does not grow with the number of their terms.

use super::in_range;
use crate::kernel::job::Failure;
use crate::number::{Number, pair_of_numbers};

/// A rounded sum, and the sum of all that was rounded off it.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Sum<N> {
    rounded: N,
    carry: N,
}

pair_of_numbers!(Sum);

impl<N: Number> Sum<N> {
    /// Adds `term`. Knuth's two-sum gives the exact error of the addition.
    #[inline(always)]
    pub fn add(&mut self, term: N) {
        let sum = self.rounded + term;
        let term_as_added = sum - self.rounded;
        let error = (self.rounded - (sum - term_as_added)) + (term - term_as_added);
        self.rounded = sum;
        self.carry = self.carry + error;
    }

    /// Adds `term` and keeps no account of the error. Gives the rounded sum.
    #[inline(always)]
    pub fn add_rounded(&mut self, term: N) -> N {
        self.rounded = self.rounded + term;
        self.rounded
    }

    #[inline(always)]
    pub fn total(self) -> N {
        self.rounded + self.carry
    }
}

/// A sum of products that knows whether its exact value is 0, or has only underflowed.
#[derive(Clone, Copy, Default)]
pub(super) struct Products<N> {
    sum: Sum<N>,
    has_a_term: bool,
}

impl<N: Number> Products<N> {
    /// The sum of the products of the elements of `a` and `b`.
    pub fn of(a: &[N], b: &[N]) -> Self {
        let mut products = Self::default();
        for (&a, &b) in a.iter().zip(b) {
            products.add(a, b);
        }
        products
    }

    #[inline(always)]
    pub fn add(&mut self, a: N, b: N) {
        if !a.equals_zero() && !b.equals_zero() {
            self.sum.add(a * b);
            self.has_a_term = true;
        }
    }

    /// Whether every product had a factor of 0.
    pub fn is_zero(self) -> bool {
        !self.has_a_term
    }

    pub fn total(self) -> N {
        self.sum.total()
    }

    /// The total, which is not negative, unless it is too near an end of the range.
    pub fn checked(self) -> Result<N, Failure> {
        if self.is_zero() { Ok(N::default()) } else { in_range(self.total()) }
    }
}
