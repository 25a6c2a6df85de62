//! What is read from the solution of a linear system. Only these numbers need a small relative error.

use super::compensated::Products;
use super::piece::Piece;
use crate::kernel::cells::{Cells, counted, greater, lesser};
use crate::number::Number;

#[derive(Clone, Copy)]
pub(super) enum Outputs<'o, N> {
    /// Weighted sums of the times in the states. Each sum has a weight for each state, and none is negative.
    Sums(&'o [N]),
    /// The value of each state that has a 1 here.
    States(&'o [u32]),
}

impl<N: Number> Outputs<'_, N> {
    /// The size below which an element of `solution` hardly matters to any output, or infinity if none depends on
    /// it. For sums that is a size of flow. An output that is 0 asks for 0, unless `are_zeros_final`.
    pub fn level(self, piece: &Piece<'_, N>, anchor: u32, solution: &[N], are_zeros_final: bool) -> N {
        let mut level = N::small(f32::INFINITY);
        match self {
            Self::Sums(weights) => {
                for weights in weights.chunks_exact(piece.size().max(1)) {
                    let sum = Products::of(weights, solution);
                    let greatest = greatest_for_a_visit(piece, anchor, weights);
                    if greatest > N::default() && !(sum.is_zero() && are_zeros_final) {
                        level = lesser(level, sum.total() / greatest / counted(piece.size() as u32));
                    }
                }
            }
            Self::States(is_read) => {
                for (state, &value) in (0..).zip(solution) {
                    if is_read.at(state) != 0 && state != anchor && !(value.equals_zero() && are_zeros_final) {
                        level = lesser(level, value);
                    }
                }
            }
        }
        greater(N::default(), level)
    }

    /// The greatest ratio of an output of `errors` to that of `solution`. Outputs that are 0 are left out, as they
    /// are exact once [`Self::level`] is above 0.
    pub fn ratio(self, errors: &[N], solution: &[N]) -> N {
        let mut ratio = N::default();
        let mut note = |error: N, value: N| {
            ratio = if value > N::default() { greater(ratio, error / value) } else { N::small(f32::INFINITY) };
        };
        match self {
            Self::Sums(weights) => {
                for weights in weights.chunks_exact(solution.len().max(1)) {
                    let sum = Products::of(weights, solution);
                    if !sum.is_zero() {
                        note(Products::of(weights, errors).total(), sum.total());
                    }
                }
            }
            Self::States(is_read) => {
                for ((&is_read, &error), &value) in is_read.iter().zip(errors).zip(solution) {
                    if is_read != 0 && !value.equals_zero() {
                        note(error, value);
                    }
                }
            }
        }
        ratio
    }
}

/// The most that one visit to a state other than the anchor adds to the sum with these `weights`.
fn greatest_for_a_visit<N: Number>(piece: &Piece<'_, N>, anchor: u32, weights: &[N]) -> N {
    let mut greatest = N::default();
    for (state, (&weight, &total)) in (0..).zip(weights.iter().zip(piece.totals)) {
        if state != anchor && weight > greatest * total {
            greatest = weight / total;
        }
    }
    greatest
}
