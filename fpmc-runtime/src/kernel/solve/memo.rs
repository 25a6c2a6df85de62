//! The last solution of a kernel, which a controller keeps for the next point. It may hold anything, so it is tested
//! before it is used, and what comes of it is proved like any other solution.

use super::equations::Direction;
use super::linear::Unknowns;
use crate::Real;
use crate::kernel::cells::Cells;
use crate::number::Number;

/// Each state has an element of the solution and one of the bound, in each direction.
pub(super) const CELLS: usize = 4;

pub(super) struct Memo<'m, T> {
    pairs: &'m mut [[T; 2]],
}

impl<'m, T: Real> Memo<'m, T> {
    /// `cells` has [`CELLS`] for each state, or none.
    pub fn new(cells: &'m mut [T]) -> Self {
        let (pairs, _) = cells.as_chunks_mut();
        Self { pairs }
    }

    fn place(state: u32, direction: Direction) -> u32 {
        2 * state + u32::from(direction == Direction::Backward)
    }

    /// Fills `unknowns` for the states `members`, and gives their anchor. `None` if what is kept is no solution.
    pub fn recall<N: Number<Real = T>>(
        &self,
        members: &[u32],
        direction: Direction,
        unknowns: &mut Unknowns<'_, N>,
    ) -> Option<u32> {
        let mut anchor = None;
        for (position, &state) in (0..).zip(members) {
            let &[element, bound] = self.pairs.get(Self::place(state, direction) as usize)?;
            let is_anchor = bound == T::zero();
            if !element.is_finite() || !bound.is_finite() || (is_anchor && anchor.replace(position).is_some()) {
                return None;
            }
            unknowns.solution.set(position, N::from_real(element));
            unknowns.bound.set(position, N::from_real(bound));
        }
        unknowns.is_warm = true;
        anchor
    }

    pub fn keep<N: Number<Real = T>>(&mut self, members: &[u32], direction: Direction, unknowns: &Unknowns<'_, N>) {
        if self.pairs.is_empty() {
            return;
        }
        for ((&state, element), bound) in members.iter().zip(unknowns.solution.iter()).zip(unknowns.bound.iter()) {
            self.pairs.set(Self::place(state, direction), [element.rounded(), bound.rounded()]);
        }
    }
}
