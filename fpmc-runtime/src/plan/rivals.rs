//! Picks the lanes of a batch that are worth ranking: those that may be as good as the best candidate so far.
//!
//! Ranking works lane by lane, while this test takes all lanes at once. Most batches have no lane that
//! passes it. The loops count to `N` and do not branch, so that they compile to SIMD instructions.

#![allow(clippy::indexing_slicing, clippy::needless_range_loop, reason = "every array has `N` elements")]

use super::candidate::{Candidate, Goal, scale};
use crate::Real;
use crate::evaluate::sides_in;
use crate::format::{Output, StoredOutput, flag};

/// The part of each shortfall that is left out, so that rounding rules out no lane that ties.
const SHORTFALL_SLACK: f64 = 1e-3;

/// A bit for each lane that may be as good as `best`, or may have no value.
#[inline(always)]
pub(super) fn rivals<T: Real, const N: usize>(best: Candidate<T>, outputs: &[StoredOutput], slots: &[[T; N]]) -> u32 {
    // Each lane starts with the best candidate's shortfall as its credit, and its own misses and costs are added.
    let mut lag = Lag { lanes: [-best.shortfall; N] };
    let zeros = [T::zero(); N];
    let is_feasible = best.is_feasible();
    for output in outputs.iter().map(Output::read) {
        let flags = output.flags;
        let Some((values, bounds)) = sides_in(output, slots, &zeros) else { return 0 };
        let Some(thresholds) = slots.get(output.bound as usize) else { return 0 };
        if flags & (flag::MINIMIZE | flag::MAXIMIZE) != 0 {
            let sign = if flags & flag::MINIMIZE != 0 { T::one() } else { -T::one() };
            // Against a candidate that is not feasible, no cost rules a lane out.
            let cost_to_beat = if is_feasible { best.cost } else { T::infinity() };
            lag.add_extra_cost(sign, values, cost_to_beat);
        } else if flags & flag::REQUIRED != 0 {
            let sign = if flags & flag::ABOVE != 0 { -T::one() } else { T::one() };
            if is_feasible {
                lag.add_miss(sign, values, bounds);
            } else {
                lag.add_shortfall(sign, values, bounds, thresholds);
            }
        }
    }
    // With no objective, nothing beats a feasible candidate that changes no knob.
    if is_feasible && best.goal == Goal::NoObjective && best.tie_break.changes == 0 {
        lag.put_all_behind();
    }
    if lag.are_all_behind() { 0 } else { lag.lanes_not_behind() }
}

/// How far each lane is behind the best candidate. A lane above 0 is surely worse. One that has no value
/// becomes not a number and stays so, which leaves it to be ranked and counted as skipped.
///
/// In the methods, `sign` is 1 where a higher value is worse, and -1 where a lower one is.
struct Lag<T, const N: usize> {
    lanes: [T; N],
}

impl<T: Real, const N: usize> Lag<T, N> {
    /// Adds what the objective costs beyond `cost_to_beat`.
    #[inline(always)]
    fn add_extra_cost(&mut self, sign: T, values: &[T; N], cost_to_beat: T) {
        for lane in 0..N {
            self.lanes[lane] = self.lanes[lane] + positive_part(sign * values[lane] - cost_to_beat);
        }
    }

    /// Adds the distance by which a requirement is missed. Against a feasible candidate any miss will do,
    /// so it needs no scale.
    #[inline(always)]
    fn add_miss(&mut self, sign: T, values: &[T; N], bounds: &[T; N]) {
        for lane in 0..N {
            self.lanes[lane] = self.lanes[lane] + positive_part(sign * (values[lane] - bounds[lane]));
        }
    }

    /// Adds a little less than a requirement's shortfall.
    #[inline(always)]
    fn add_shortfall(&mut self, sign: T, values: &[T; N], bounds: &[T; N], thresholds: &[T; N]) {
        let share = T::one() - T::of(SHORTFALL_SLACK);
        for lane in 0..N {
            let shortfall = positive_part(sign * (values[lane] - bounds[lane]) / scale(thresholds[lane]));
            self.lanes[lane] = self.lanes[lane] + share * shortfall;
        }
    }

    /// Adds 1 to each lag, of which none is negative against a feasible candidate. Unlike an assignment, that
    /// leaves a lane with no value as not a number.
    #[inline(always)]
    fn put_all_behind(&mut self) {
        for lane in 0..N {
            self.lanes[lane] = self.lanes[lane] + T::one();
        }
    }

    #[inline(always)]
    fn are_all_behind(&self) -> bool {
        let mut are_all_behind = true;
        for lane in 0..N {
            are_all_behind &= self.lanes[lane] > T::zero();
        }
        are_all_behind
    }

    /// A bit for each lane that is not surely worse, with lane 0 in the lowest.
    #[inline(always)]
    fn lanes_not_behind(&self) -> u32 {
        let mut mask = 0;
        for &lag in self.lanes.iter().rev() {
            let is_rival = lag <= T::zero() || lag.is_nan();
            mask = (mask << 1) | u32::from(is_rival);
        }
        mask
    }
}

/// 0 in place of a negative number. What is not a number stays so.
#[inline(always)]
fn positive_part<T: Real>(number: T) -> T {
    if number < T::zero() { T::zero() } else { number }
}
