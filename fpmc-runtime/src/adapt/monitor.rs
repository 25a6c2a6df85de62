//! Turns observations into a value for each parameter.
//!
//! The monitor finds each parameter's estimator and memory, and [`Track`] does the estimating. It also keeps
//! the *shares* of a group in step. Those are the probabilities of outcomes that exclude each other, so an
//! observation of one is an observation of them all.

use super::track::{Evidence, Track};
use crate::format::{Estimator, estimate};
use crate::{Error, Parameter, Program, Real};

/// The cells that each parameter has, besides its value and its window. Six are those of its [`Track`].
/// The last two are words: the row of its estimator in the program's table, and where its window starts.
pub(super) const CELLS: usize = 8;

pub(super) struct Monitor<'m, T> {
    /// The program's table of estimators.
    pub estimators: &'m [u8],
    /// The estimate of each parameter.
    pub point: &'m mut [T],
    pub cells: &'m mut [[T; CELLS]],
    /// The windows of all the parameters, one after another.
    pub windows: &'m mut [T],
}

/// How much a value that is set counts for.
#[derive(Clone, Copy)]
pub(super) enum Weight<T> {
    /// As much as the parameter's estimator gives to a starting value.
    Prior,
    /// As much as this many observations.
    Observations(T),
}

/// The row of the table that has the estimator of `parameter`. A parameter with none gets row 0.
fn estimator_row(estimators: &[u8], parameter: usize) -> usize {
    let is_own = |row| Estimator::read(row).parameter as usize == parameter;
    Estimator::table(estimators).iter().rposition(is_own).unwrap_or(0)
}

fn estimator_in(estimators: &[u8], row: usize) -> Estimator {
    Estimator::table(estimators).get(row).map_or(Estimator::DEFAULT, Estimator::read)
}

/// The cells of all the windows of `program`.
pub(super) fn windows_len(program: &Program<'_>) -> usize {
    let estimators = program.body.estimators;
    let mut length = 0usize;
    for parameter in 0..program.parameter_count() {
        let estimator = estimator_in(estimators, estimator_row(estimators, parameter));
        length = length.saturating_add(estimator.window as usize);
    }
    length
}

/// A parameter that has no starting value is not a number until it is set or observed.
#[inline(always)]
pub(super) fn starting_value<T: Real>(parameter: &Parameter<'_>) -> T {
    parameter.start().map_or(T::nan(), T::of)
}

impl<T: Real> Monitor<'_, T> {
    /// Gives each parameter its estimator and its window, and starts it at its starting value.
    pub fn reset(&mut self, program: &Program<'_>) {
        let mut next_window = 0u32;
        for (index, parameter) in program.parameters().enumerate() {
            let row = estimator_row(self.estimators, index);
            if let Some([.., own_row, window_start]) = self.cells.get_mut(index) {
                *own_row = T::from_word(row as u32);
                *window_start = T::from_word(next_window);
            }
            next_window = next_window.wrapping_add(estimator_in(self.estimators, row).window);
            self.set(index, starting_value(&parameter), Weight::Prior);
        }
    }

    #[inline(never)]
    fn track(&mut self, index: usize) -> Option<Track<'_, T>> {
        let [start, prior, mean, weight, spread, carry_or_cursor, row, window_start] = self.cells.get_mut(index)?;
        let estimator = estimator_in(self.estimators, row.word() as usize);
        let window = self.windows.get_mut(window_start.word() as usize..)?.get_mut(..estimator.window as usize)?;
        let value = self.point.get_mut(index)?;
        Some(Track { start, prior, mean, weight, spread, carry_or_cursor, estimator, window, value })
    }

    /// Forgets a parameter's observations and starts it again at `value`.
    pub fn set(&mut self, index: usize, value: T, weight: Weight<T>) {
        let Some(mut track) = self.track(index) else { return };
        let prior = match weight {
            Weight::Prior => T::of_f32(f32::from_bits(track.estimator.prior)),
            Weight::Observations(count) => count,
        };
        track.restart(value, prior);
    }

    /// The number of observations that a parameter's value is worth.
    pub fn count(&mut self, index: usize) -> T {
        self.track(index).map_or(T::zero(), |track| track.count())
    }

    /// What is known of a parameter, once refreshed.
    pub fn evidence(&mut self, index: usize) -> Evidence<T> {
        self.track(index).map_or(Evidence::Exact(T::nan()), |track| track.evidence())
    }

    pub fn observe(&mut self, index: usize, observation: T) -> Result<(), Error> {
        let mut track = self.track(index).ok_or(Error::ForeignId)?;
        let Estimator { kind, next, .. } = track.estimator;
        if !track.accepts(observation) {
            return Err(Error::Observation);
        }
        track.add(observation);
        let is_share = kind >= estimate::SHARE;
        if is_share {
            self.observe_other_shares(index, next as usize);
        }
        Ok(())
    }

    /// Tells the other shares in the group of `observed`, from `next` on, that their outcome did not occur.
    #[inline(always)]
    fn observe_other_shares(&mut self, observed: usize, mut next: usize) {
        // The shares of a group are linked in a circle. The loop is bounded for the sake of a malformed
        // group, whose links never return to `observed`.
        for _ in 1..self.cells.len() {
            if next == observed {
                break;
            }
            let Some(mut other) = self.track(next) else { break };
            other.add(T::zero());
            next = other.estimator.next as usize;
        }
    }

    /// Brings the values of the parameters that have windows up to date.
    pub fn refresh(&mut self) {
        if self.windows.is_empty() {
            return;
        }
        for index in 0..self.cells.len() {
            if let Some(mut track) = self.track(index) {
                track.refresh();
            }
        }
    }
}
