//! The sums over a cycle whose ratios are the values of its anchor.

use crate::kernel::OutOfRange;
use crate::kernel::cells::{Cells, Room};
use crate::number::Number;

/// The weights of the sums over a cycle: a numerator for each column, and then the denominator. With slopes, one
/// more sum follows, of how much each state's numbers move.
pub(super) struct Sums<'s, N> {
    pub numerators: u32,
    pub size: usize,
    pub weights: &'s mut [N],
    /// The slopes of the weights of the numerators and the denominator, or none.
    pub slopes: &'s mut [N],
}

impl<'s, N: Number> Sums<'s, N> {
    pub fn new(
        numerators: u32,
        size: usize,
        has_slopes: bool,
        room: &mut Room<'s, N::Real>,
    ) -> Result<Self, OutOfRange> {
        let length = (numerators as usize + 1) * size;
        let weights = room.filled(length + if has_slopes { size } else { 0 }, N::default())?;
        let slopes = room.filled(if has_slopes { length } else { 0 }, N::default())?;
        Ok(Self { numerators, size, weights, slopes })
    }

    pub fn weights_of(&self, sum: u32) -> &[N] {
        self.weights.part(sum, self.size)
    }

    pub fn set(&mut self, sum: u32, position: u32, weight: N, slope: N) {
        self.weights.part_mut(sum, self.size).set(position, weight);
        self.slopes.part_mut(sum, self.size).set(position, slope);
    }
}
