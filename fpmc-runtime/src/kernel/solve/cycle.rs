//! Solves one component, in two steps that subtract nothing.
//!
//! First it is cut at its anchor. A *cycle* runs from there until it returns or leaves the component, and the time
//! that it spends in each state is found. The anchor's value is a ratio of two sums over those times: what a cycle
//! earns, over its length or over its chance of leaving. That holds however seldom the component is left.
//!
//! Then, with the anchor's value known, the values of the other states follow from a system that is left quickly.

use super::equations::Direction;
use super::graph::Component;
use super::linear::{Solved, System, Unknowns};
use super::memo::Memo;
use super::outputs::Outputs;
use super::piece::Piece;
use crate::kernel::Effort;
use crate::kernel::cells::{Cells, Room};
use crate::kernel::job::{Budget, Failure};
use crate::number::Number;

/// The sweeps that look for the first anchor.
const SMOOTHING_SWEEPS: u32 = 3;
/// The most anchors that are tried.
const ANCHORS: u32 = 12;
/// The one state whose value is needed is the anchor, unless another is left this many times as often.
const PREFERENCE: f32 = 8.0;
/// A start from the last solution gets one part in this many of the budget.
const WARM_SHARE: u64 = 4;

/// Solves the systems of one component.
pub(super) struct Cutter<'c, 'm, N: Number> {
    pub component: Component<'c>,
    pub piece: &'c Piece<'c, N>,
    /// The relative error to aim for in each system.
    pub tolerance: N,
    pub effort: Effort,
    /// Whether the component is connected only through edges that have yet to open. Some of its unknowns may then be
    /// 0, so all start at 0.
    pub may_have_zeros: bool,
    pub memo: &'c mut Memo<'m, N::Real>,
    pub budget: &'c mut Budget,
}

/// Where to look for an anchor.
#[derive(Clone, Copy)]
pub(super) enum Hint {
    Anywhere,
    /// Only the value of this state is needed, so with it as the anchor the second step is saved.
    Prefer(u32),
    /// The anchor must be a state that this one reaches.
    From(u32),
}

/// A solved system.
#[derive(Clone, Copy)]
pub(super) struct Cut<N> {
    pub anchor: u32,
    /// The logarithm of each output is within this of the exact one's.
    pub error: N,
}

impl<'c, N: Number> Cutter<'c, '_, N> {
    pub fn system<'s>(&self, direction: Direction, anchor: u32, outputs: Outputs<'s, N>) -> System<'s, N>
    where
        'c: 's,
    {
        System {
            piece: self.piece,
            direction,
            anchor,
            sources: &[],
            outputs,
            tolerance: self.tolerance,
            effort: self.effort,
        }
    }

    /// Writes the time that a cycle spends in each state, as a multiple of its time in the anchor. `sums` has the
    /// weights of the sums that will be taken over them.
    pub fn times(
        &mut self,
        sums: &[N],
        hint: Hint,
        times: &mut [N],
        mut room: Room<'_, N::Real>,
    ) -> Result<Cut<N>, Failure> {
        if self.piece.size() == 1 {
            times.fill(N::small(1.0));
            return Ok(Cut { anchor: 0, error: N::default() });
        }
        let mut unknowns = Unknowns { solution: times, bound: room.take(self.piece.size())?, is_warm: false };
        if let Some(anchor) = self.memo.recall(self.component.members, Direction::Forward, &mut unknowns)
            && unknowns.solution.at(anchor) == N::small(1.0)
            && let Some(cut) = self.solve_warm(
                &self.system(Direction::Forward, anchor, Outputs::Sums(sums)),
                &mut unknowns,
                room.lend(),
            )
        {
            return Ok(cut);
        }
        let mut anchor = self.first_anchor(hint, unknowns.solution, room.lend())?;
        for _ in 0..ANCHORS {
            self.start_cycle(anchor, unknowns.solution);
            let system = self.system(Direction::Forward, anchor, Outputs::Sums(sums));
            if let Some(cut) = self.solve_cold(&system, &mut unknowns, room.lend())? {
                return Ok(cut);
            }
            anchor = self.piece.busiest(unknowns.solution).state;
        }
        Err(Failure::Rounding)
    }

    /// Writes the value of each state, given that of the anchor of `system`. Gives the error.
    pub fn values(
        &mut self,
        system: &System<'_, N>,
        value_of_anchor: N,
        values: &mut [N],
        mut room: Room<'_, N::Real>,
    ) -> Result<N, Failure> {
        let mut unknowns = Unknowns { solution: values, bound: room.take(self.piece.size())?, is_warm: false };
        if self.memo.recall(self.component.members, Direction::Backward, &mut unknowns) == Some(system.anchor) {
            unknowns.solution.set(system.anchor, value_of_anchor);
            if let Some(cut) = self.solve_warm(system, &mut unknowns, room.lend()) {
                return Ok(cut.error);
            }
        }
        unknowns.solution.fill(if self.may_have_zeros { N::default() } else { value_of_anchor });
        unknowns.solution.set(system.anchor, value_of_anchor);
        let cut = self.solve_cold(system, &mut unknowns, room)?;
        cut.map(|cut| cut.error).ok_or(Failure::Rounding)
    }

    /// `None` unless the last solution leads to the tolerance.
    fn solve_warm(
        &mut self,
        system: &System<'_, N>,
        unknowns: &mut Unknowns<'_, N>,
        room: Room<'_, N::Real>,
    ) -> Option<Cut<N>> {
        let allowed = self.budget.left / WARM_SHARE;
        let mut budget = Budget { left: allowed };
        let solved = system.solve(unknowns, &mut budget, room);
        self.budget.left -= allowed - budget.left;
        let Ok(Solved::Within(error)) = solved else { return None };
        self.memo.keep(self.component.members, system.direction, unknowns);
        (error <= self.tolerance + self.tolerance).then_some(Cut { anchor: system.anchor, error })
    }

    /// `None` for a bad anchor.
    fn solve_cold(
        &mut self,
        system: &System<'_, N>,
        unknowns: &mut Unknowns<'_, N>,
        room: Room<'_, N::Real>,
    ) -> Result<Option<Cut<N>>, Failure> {
        unknowns.bound.fill(N::default());
        unknowns.is_warm = false;
        let Solved::Within(error) = system.solve(unknowns, self.budget, room)? else { return Ok(None) };
        self.memo.keep(self.component.members, system.direction, unknowns);
        Ok(Some(Cut { anchor: system.anchor, error }))
    }

    /// Guesses the `times`, and gives the state that they show to be the busiest.
    fn first_anchor(&mut self, hint: Hint, times: &mut [N], mut room: Room<'_, N::Real>) -> Result<u32, Failure> {
        let piece = self.piece;
        let stays = room.take::<N>(piece.size())?;
        for (stay, &total) in stays.iter_mut().zip(piece.totals) {
            *stay = if total > N::default() { N::small(1.0) / total } else { total };
        }
        times.assign(stays);
        if let Hint::From(state) = hint {
            times.fill(N::default());
            times.set(state, stays.at(state));
        }
        let inflows = room.take(piece.size())?;
        for _ in 0..SMOOTHING_SWEEPS {
            self.budget.spend(2 * piece.pass_work())?;
            piece.smooth(times, inflows, stays);
        }
        let busiest = piece.busiest(times);
        let is_busy = |state: u32| times.at(state) * piece.totals.at(state) * N::small(PREFERENCE) >= busiest.flow;
        Ok(match hint {
            Hint::Prefer(state) if is_busy(state) => state,
            Hint::From(state) if busiest.flow.equals_zero() => state,
            _ => busiest.state,
        })
    }

    /// Turns a guess at the shares of time into one at the times of a cycle from `anchor`.
    fn start_cycle(&self, anchor: u32, times: &mut [N]) {
        let scale = N::small(1.0) / times.at(anchor).magnitude();
        let is_of_use = scale.is_bounded() && !self.may_have_zeros;
        for time in times.iter_mut() {
            *time = if is_of_use { time.magnitude() * scale } else { N::default() };
        }
        times.set(anchor, N::small(1.0));
    }
}
