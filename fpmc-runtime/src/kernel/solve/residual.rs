//! Measures by how much a vector misses its equations. The proof rests on this, so every rounding error is counted.

use super::compensated::Sum;
use super::equations::{Direction, Equations};
use super::piece::Piece;
use super::{least_safe, lost_range};
use crate::kernel::OutOfRange;
use crate::kernel::cells::{Cells, Room, epsilon, greater};
use crate::kernel::job::{Budget, Failure};
use crate::number::Number;

/// A flow is off by at most this many epsilons: two roundings here, and one of its weight.
const FLOW_EPSILONS: f32 = 1.5;
/// Plain sums are tried for a goal of more than this many epsilons.
const PLAIN_EPSILONS: f32 = 256.0;
/// They are good enough if their rounding is at most this share of the goal, or of the defect.
const PLAIN_SHARE: f32 = 0.125;
/// The work of one measurement, and of choosing units for it.
const PASSES: u64 = 8;

/// What the last measurement found for each state.
pub(super) struct Residuals<'r, N> {
    equations: Equations<'r, N>,
    sums: &'r mut [Sum<N>],
    /// The rounding error of each sum is at most [`FLOW_EPSILONS`] of this.
    roundings: &'r mut [N],
}

/// Bounds on all residuals, in their units.
struct Defect<N> {
    total: N,
    /// The part that only allows for rounding.
    rounding: N,
}

impl<'r, N: Number> Residuals<'r, N> {
    pub fn new<'m: 'r>(equations: Equations<'r, N>, room: &mut Room<'m, N::Real>) -> Result<Self, OutOfRange> {
        let size = equations.piece.size();
        Ok(Self { equations, sums: room.take(size)?, roundings: room.take(size)? })
    }

    pub fn iter(&self) -> impl Iterator<Item = N> {
        self.sums.iter().map(|sum| sum.total())
    }

    /// Finds the residuals of `vector`, and gives a bound on their exact sizes, in the `units`. They are found only
    /// as accurately as it takes to compare that with `goal`.
    pub fn measure(
        &mut self,
        sources: &[N],
        vector: &[N],
        units: &[N],
        goal: N,
        budget: &mut Budget,
    ) -> Result<N, Failure> {
        budget.spend(PASSES * self.equations.piece.pass_work())?;
        if goal > N::small(PLAIN_EPSILONS) * epsilon() {
            self.add_up_plainly(sources, vector);
            let defect = self.defect(units)?;
            if defect.rounding <= greater(goal, defect.total) * N::small(PLAIN_SHARE) {
                return Ok(defect.total);
            }
        }
        self.add_up_carefully(sources, vector);
        Ok(self.defect(units)?.total)
    }

    /// Takes a state's edges as one flow out of it, and rounds each sum. That is several times as fast.
    #[inline(never)]
    fn add_up_plainly(&mut self, sources: &[N], vector: &[N]) {
        let Equations { piece, direction, .. } = self.equations;
        for (state, (&total, &element)) in (0..).zip(piece.totals.iter().zip(vector)) {
            self.sums.set(state, Sum::default());
            self.roundings.set(state, N::default());
            self.add_rounded(state, sources.at(state));
            self.add_rounded(state, -(total * element));
        }
        for edges in [piece.falling, piece.rising] {
            for (link, weight) in edges.iter() {
                let [read, written] = direction.orient(link);
                self.add_rounded(written, weight * vector.at(read));
            }
        }
    }

    #[inline(always)]
    fn add_rounded(&mut self, state: u32, flow: N) {
        if let Some(sum) = self.sums.get_mut(state as usize)
            && let Some(rounding) = self.roundings.get_mut(state as usize)
        {
            *rounding = *rounding + (flow.magnitude() + sum.add_rounded(flow).magnitude());
        }
    }

    /// Loses nothing in the sums, and where it can, subtracts before it multiplies.
    #[inline(never)]
    fn add_up_carefully(&mut self, sources: &[N], vector: &[N]) {
        let Equations { piece, direction, .. } = self.equations;
        for (state, (&leak, &element)) in (0..).zip(piece.leaks.iter().zip(vector)) {
            self.sums.set(state, Sum::default());
            self.roundings.set(state, N::default());
            self.add_exactly(state, sources.at(state));
            self.add_exactly(state, -(leak * element));
        }
        for edges in [piece.falling, piece.rising] {
            for ([source, target], weight) in edges.iter() {
                if direction == Direction::Forward {
                    let flow = weight * vector.at(source);
                    self.add_exactly(source, -flow);
                    self.add_exactly(target, flow);
                } else {
                    self.add_exactly(source, weight * (vector.at(target) - vector.at(source)));
                }
            }
        }
    }

    #[inline(always)]
    fn add_exactly(&mut self, state: u32, flow: N) {
        if let Some(sum) = self.sums.get_mut(state as usize) {
            sum.add(flow);
        }
        self.roundings.set(state, self.roundings.at(state) + flow.magnitude());
    }

    fn defect(&self, units: &[N]) -> Result<Defect<N>, Failure> {
        let Equations { piece: Piece { totals, .. }, anchor, .. } = self.equations;
        // This covers what the terms of one residual may lose to underflow.
        let underflow = least_safe::<N>() * epsilon() / N::small(16.0);
        let mut defect = Defect { total: N::default(), rounding: N::default() };
        for (state, (sum, &rounding)) in (0..).zip(self.sums.iter().zip(self.roundings.iter())) {
            if state == anchor {
                continue;
            }
            let rounding = rounding * (N::small(FLOW_EPSILONS) * epsilon());
            let size = sum.total().magnitude() + rounding + underflow;
            let scale = units.at(state) * totals.at(state);
            let is_within = size <= defect.total * scale;
            if !is_within {
                defect.total = size / scale;
                if !defect.total.is_bounded() || scale < least_safe() {
                    return Err(lost_range::<N>());
                }
            }
            if rounding > defect.rounding * scale {
                defect.rounding = rounding / scale;
            }
        }
        Ok(defect)
    }
}
