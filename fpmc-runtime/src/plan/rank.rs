//! Which of two configurations is the better.

use core::cmp::Ordering;

use super::{Plan, Progress};
use crate::evaluate::sides_in;
use crate::format::{Output, flag};
use crate::{Configuration, Error, Outcome, Program, Real, Rule};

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
    /// `None` if a requirement or the objective has no value. `slot` gives the number in a slot.
    #[inline(always)]
    fn new(configuration: u32, outputs: &[[u8; 12]], slot: impl Fn(u32) -> T) -> Option<Self> {
        let mut new = Self { shortfall: T::zero(), cost: T::zero(), tie: (0, 0), configuration, sense: 0 };
        for output in outputs {
            let flags = Output::read(output).flags;
            if flags & flag::DECISIVE == 0 {
                continue;
            }
            let outcome = Outcome::read(output, &slot);
            if !outcome.is_defined() {
                return None;
            }
            if flags & flag::REQUIRED != 0 && !outcome.holds() {
                new.shortfall = new.shortfall + shortfall(outcome);
            }
            if flags & flag::MINIMIZE != 0 {
                new.cost = outcome.value;
                new.sense = flag::MINIMIZE;
            } else if flags & flag::MAXIMIZE != 0 {
                new.cost = -outcome.value;
                new.sense = flag::MAXIMIZE;
            }
        }
        Some(new)
    }

    pub(super) fn plan(self, skipped: u32) -> Plan<T> {
        let objective = (self.sense != 0).then(|| if self.sense == flag::MINIMIZE { self.cost } else { -self.cost });
        Plan {
            configuration: Configuration(self.configuration),
            is_feasible: self.shortfall == T::zero(),
            objective,
            skipped,
        }
    }
}

impl<T: Real> Progress<T> {
    /// Ranks the `valid` lanes of the batch that starts at configuration `first`, in `variant`.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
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
            match Candidate::new(first + lane, outputs, read) {
                Some(candidate) => self.offer(program, candidate),
                None => self.skipped += 1,
            }
        }
    }

    /// Ranks a configuration whose results are in plain `slots`, or counts it as skipped.
    pub(super) fn rank_one(
        &mut self,
        program: &Program<'_>,
        slots: &[T],
        configuration: u32,
        result: Result<(), Error>,
    ) {
        let variant = configuration.checked_div(program.body.variant_size).unwrap_or(0);
        self.skipped += u32::from(result.is_err());
        self.is_partial |= matches!(result, Err(Error::InvalidPoint(fault)) if fault.rule() == Rule::Underflow);
        self.rank::<1>(program, slots.as_chunks().0, (configuration, variant), result.is_ok().into());
    }

    #[inline]
    fn offer(&mut self, program: &Program<'_>, mut new: Candidate<T>) {
        let order = self
            .best
            .map_or(Some(Ordering::Less), |best| (new.shortfall, new.cost).partial_cmp(&(best.shortfall, best.cost)));
        if matches!(order, Some(Ordering::Less | Ordering::Equal)) {
            new.tie = tie(program, new.configuration, self.current);
            if order == Some(Ordering::Less) || self.best.is_some_and(|best| new.tie < best.tie) {
                self.best = Some(new);
            }
        }
    }
}

/// [`Candidate::tie`], for a system that is in the configuration `current`.
#[inline(never)]
fn tie(program: &Program<'_>, configuration: u32, current: u32) -> (u32, u32) {
    let mut changes = 0;
    let mut position = 0;
    for dial in program.dials() {
        let choice = dial.choice(configuration);
        changes += u32::from(choice != dial.choice(current));
        position = position * dial.choices + choice;
    }
    (changes, position)
}

/// A bit for each lane that may be as good as `best`, or may have no value. Most batches have none,
/// and then need no work lane by lane.
#[inline(always)]
#[allow(clippy::indexing_slicing, clippy::needless_range_loop, reason = "every array has `N` elements")]
fn rivals<T: Real, const N: usize>(best: Candidate<T>, outputs: &[[u8; 12]], slots: &[[T; N]]) -> u32 {
    // A lane is out when it is above 0 here. What is not a number stays so, and is not out.
    let mut excess = [-best.shortfall; N];
    let positive = |difference: T| if difference < T::zero() { T::zero() } else { difference };
    let zeros = [T::zero(); N];
    let is_feasible = best.shortfall == T::zero();
    for output in outputs.iter().map(Output::read) {
        let flags = output.flags;
        let Some((values, bounds)) = sides_in(output, slots, &zeros) else { return 0 };
        let Some(thresholds) = slots.get(output.bound as usize) else { return 0 };
        let sign = if flags & flag::ABOVE != 0 { -T::one() } else { T::one() };
        if flags & (flag::MINIMIZE | flag::MAXIMIZE) != 0 {
            let sign = if flags & flag::MINIMIZE != 0 { T::one() } else { -T::one() };
            // Beside an infeasible plan no cost rules a lane out.
            let cost = if is_feasible { best.cost } else { T::infinity() };
            for lane in 0..N {
                excess[lane] = excess[lane] + positive(sign * values[lane] - cost);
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
                    excess[lane] + share * positive(sign * (values[lane] - bounds[lane]) / scale(thresholds[lane]));
            }
        }
    }
    // With no objective, nothing beats a feasible plan that changes no knob.
    if is_feasible && best.sense == 0 && best.tie.0 == 0 {
        for lane in 0..N {
            excess[lane] = excess[lane] + T::one();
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

/// How far a requirement that fails is missed, relative to its threshold. Never 0.
#[inline(always)]
fn shortfall<T: Real>(outcome: Outcome<T>) -> T {
    let (value, bound) = outcome.sides();
    let missed = (value - bound).abs() / scale(outcome.bound);
    if missed > T::min_positive_value() { missed } else { T::min_positive_value() }
}
