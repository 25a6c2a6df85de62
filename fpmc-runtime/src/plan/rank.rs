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
    /// Ranks the `valid` lanes of the batch that starts at configuration `first`.
    #[inline(always)]
    pub(super) fn rank<const N: usize>(&mut self, program: &Program<'_>, slots: &[[T; N]], first: u32, valid: u32) {
        // A result that is not a number makes the shortfall none, which loses every comparison.
        let (mut shortfalls, mut costs, mut sense) = ([T::zero(); N], [T::zero(); N], 0);
        for output in program.outputs(first / program.body.variant_size.max(1)) {
            let Output { value, bound, flags } = Output::read(output);
            let (Some(values), Some(bounds)) = (slots.get(value as usize), slots.get(bound as usize)) else { return };
            if flags & flag::REQUIRED != 0 {
                for ((sum, &value), &bound) in shortfalls.iter_mut().zip(values).zip(bounds) {
                    *sum = *sum + shortfall(Outcome { value, bound, flags });
                }
            }
            for ((sum, value), bound) in shortfalls.iter_mut().zip(values).zip(bounds) {
                *sum = if value.is_nan() | bound.is_nan() { T::nan() } else { *sum };
            }
            if flags & (flag::MINIMIZE | flag::MAXIMIZE) != 0 {
                sense = if flags & flag::MINIMIZE != 0 { flag::MINIMIZE } else { flag::MAXIMIZE };
                for (cost, &value) in costs.iter_mut().zip(values) {
                    *cost = if sense == flag::MINIMIZE { value } else { -value };
                }
            }
        }
        if let Some(best) = self.best.filter(|_| N > 1) {
            // Most batches hold nothing as good as the best so far, and end here.
            let (may_tie, mut has_rival) = (best.tie.0 > 0, false);
            for (&shortfall, &cost) in shortfalls.iter().zip(&costs) {
                let is_cheaper = (cost < best.cost) | may_tie & (cost == best.cost);
                has_rival |= (shortfall < best.shortfall) | (shortfall == best.shortfall) & is_cheaper;
            }
            if !has_rival {
                return;
            }
        }
        for (lane, (&shortfall, &cost)) in (0..u32::BITS).zip(shortfalls.iter().zip(&costs)) {
            if valid >> lane & 1 == 1 && !shortfall.is_nan() {
                self.offer(program, Candidate { shortfall, cost, tie: (0, 0), configuration: first + lane, sense });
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

/// How far a requirement is missed, relative to its threshold. Above 0 exactly when it is.
#[inline(always)]
fn shortfall<T: Real>(outcome: Outcome<T>) -> T {
    let size = outcome.bound.abs();
    let scale = if (size > T::zero()) & (size < T::infinity()) { size } else { T::one() };
    let missed = (outcome.value - outcome.bound).abs() / scale;
    let missed = if missed > T::min_positive_value() { missed } else { T::min_positive_value() };
    if outcome.holds() { T::zero() } else { missed }
}
