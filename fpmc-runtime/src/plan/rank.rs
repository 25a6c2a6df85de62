//! Which of two configurations is the better.

use core::cmp::Ordering;

use super::{Plan, Progress};
use crate::format::{Output, flag};
use crate::{Configuration, Outcome, Program, Real};

#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate<T> {
    /// 0 exactly when it is feasible.
    shortfall: T,
    /// The objective, negated if it is maximised.
    cost: T,
    /// The knobs that it changes, then its position in the order of the spec.
    tie: (u32, u32),
    configuration: u32,
    /// The flag of the objective, or 0.
    sense: u32,
}

impl<T: Real> Candidate<T> {
    pub(super) fn plan(self) -> Plan<T> {
        let objective = (self.sense != 0).then(|| if self.sense == flag::MINIMIZE { self.cost } else { -self.cost });
        Plan { configuration: Configuration(self.configuration), is_feasible: self.shortfall == T::zero(), objective }
    }
}

impl<T: Real> Progress<T> {
    /// Ranks the `valid` lanes of the batch that starts at configuration `first`, in `variant`.
    #[inline(always)]
    pub(super) fn rank<const N: usize>(
        &mut self,
        program: &Program<'_>,
        slots: &[[T; N]],
        (first, variant): (u32, u32),
        valid: u32,
    ) {
        let outputs = program.outputs(variant);
        let mut lanes = valid;
        if let Some(best) = self.best.filter(|_| N > 1) {
            lanes &= rivals(best, outputs, slots);
        }
        while lanes != 0 {
            let lane = lanes.trailing_zeros();
            lanes &= lanes - 1;
            let read = |slot: u32| {
                slots.get(slot as usize).and_then(|slot| slot.get(lane as usize)).copied().unwrap_or_default()
            };
            let mut new =
                Candidate { shortfall: T::zero(), cost: T::zero(), tie: (0, 0), configuration: first + lane, sense: 0 };
            let is_defined = outputs.iter().map(Output::read).all(|Output { value, bound, flags }| {
                let outcome = Outcome { value: read(value), bound: read(bound), flags };
                if flags & flag::REQUIRED != 0 {
                    new.shortfall = new.shortfall + shortfall(outcome);
                }
                if flags & flag::MINIMIZE != 0 {
                    (new.cost, new.sense) = (outcome.value, flag::MINIMIZE);
                } else if flags & flag::MAXIMIZE != 0 {
                    (new.cost, new.sense) = (-outcome.value, flag::MAXIMIZE);
                }
                !outcome.value.is_nan() && !outcome.bound.is_nan()
            });
            if is_defined {
                self.offer(program, new);
            }
        }
    }

    #[inline]
    fn offer(&mut self, program: &Program<'_>, mut new: Candidate<T>) {
        let order = self
            .best
            .map_or(Some(Ordering::Less), |best| (new.shortfall, new.cost).partial_cmp(&(best.shortfall, best.cost)));
        if matches!(order, Some(Ordering::Less | Ordering::Equal)) {
            new.tie = program.dials().fold((0, 0), |(changes, position), dial| {
                let choice = dial.choice(new.configuration);
                (changes + u32::from(choice != dial.choice(self.current)), position * dial.choices + choice)
            });
            if order == Some(Ordering::Less) || self.best.is_some_and(|best| new.tie < best.tie) {
                self.best = Some(new);
            }
        }
    }
}

/// A bit for each lane that may be as good as `best`. Most batches have none, and then need no work
/// lane by lane.
#[inline(always)]
#[allow(clippy::indexing_slicing, clippy::needless_range_loop, reason = "every array has `N` elements")]
fn rivals<T: Real, const N: usize>(best: Candidate<T>, outputs: &[[u8; 12]], slots: &[[T; N]]) -> u32 {
    // A lane is out when it is above 0 here.
    let mut excess = [-best.shortfall; N];
    let is_feasible = best.shortfall == T::zero();
    if is_feasible && best.sense == 0 && best.tie.0 == 0 {
        return 0;
    }
    for Output { value, bound, flags } in outputs.iter().map(Output::read) {
        let (Some(values), Some(bounds)) = (slots.get(value as usize), slots.get(bound as usize)) else { return 0 };
        let is_objective = flags & (flag::MINIMIZE | flag::MAXIMIZE) != 0;
        let sign = if flags & (flag::ABOVE | flag::MAXIMIZE) != 0 { -T::one() } else { T::one() };
        let positive = |difference: T| if difference > T::zero() { difference } else { T::zero() };
        if is_objective && is_feasible {
            let sign = if flags & flag::MINIMIZE != 0 { T::one() } else { -T::one() };
            for lane in 0..N {
                excess[lane] = excess[lane] + positive(sign * values[lane] - best.cost);
            }
        } else if flags & flag::REQUIRED != 0 && is_feasible {
            for lane in 0..N {
                excess[lane] = excess[lane] + positive(sign * (values[lane] - bounds[lane]));
            }
        } else if flags & flag::REQUIRED != 0 {
            // A little less than the shortfall, so that rounding rules out no lane that ties.
            let share = T::one() - T::of(1e-3);
            for lane in 0..N {
                excess[lane] =
                    excess[lane] + share * positive(sign * (values[lane] - bounds[lane]) / scale(bounds[lane]));
            }
        }
    }
    let mut are_all_out = true;
    for lane in 0..N {
        are_all_out &= excess[lane] > T::zero();
    }
    if are_all_out {
        0
    } else {
        excess.iter().rev().fold(0, |lanes, &it| lanes << 1 | u32::from(it <= T::zero() || it.is_nan()))
    }
}

#[inline(always)]
fn scale<T: Real>(bound: T) -> T {
    if (bound.abs() > T::zero()) & (bound.abs() < T::infinity()) { bound.abs() } else { T::one() }
}

/// How far a requirement is missed, relative to its threshold. Above 0 exactly when it is.
#[inline(always)]
fn shortfall<T: Real>(outcome: Outcome<T>) -> T {
    let missed = (outcome.value - outcome.bound).abs() / scale(outcome.bound);
    let missed = if missed > T::min_positive_value() { missed } else { T::min_positive_value() };
    if outcome.holds() { T::zero() } else { missed }
}
