//! Observations in, a value for each parameter out.
//!
//! Every estimate is a weighted mean of the starting value and the observations: of 0s and 1s for a
//! rate, and of "this outcome occurred" for a share. The starting value's weight fades as that of
//! an observation does, or shrinks to 0 as a window fills.

use crate::format::{Estimator, estimate};
use crate::{Error, Program, Real};

/// The cells that each parameter has, besides its value and its window.
pub(super) const CELLS: usize = 8;
/// Set in a window's position while its mean is out of date.
const STALE: u32 = 1 << 31;

pub(super) struct Monitor<'m, T> {
    pub estimators: &'m [u8],
    pub point: &'m mut [T],
    pub cells: &'m mut [[T; CELLS]],
    pub windows: &'m mut [T],
}

/// What a range for a parameter can rest on. A count is a sum of weights.
pub(super) enum Evidence<T> {
    Exact(T),
    Rate {
        value: T,
        count: T,
    },
    /// `value` includes the prior, and the others do not.
    Mean {
        value: T,
        mean: T,
        spread: T,
        count: T,
    },
}

/// One parameter's cells, by name.
struct Track<'t, T> {
    /// The starting value, and its weight.
    anchor: &'t mut T,
    prior: &'t mut T,
    /// The weighted mean of the observations, the sum of their weights, and that of their squared
    /// distances from the mean.
    mean: &'t mut T,
    weight: &'t mut T,
    spread: &'t mut T,
    /// What rounding has kept out of the mean; or, as a word, the next position in the window.
    carry: &'t mut T,
    estimator: Estimator,
    window: &'t mut [T],
    value: &'t mut T,
}

/// The position in the table of the estimator of parameter number `index`.
fn position(estimators: &[u8], index: usize) -> usize {
    Estimator::table(estimators).iter().rposition(|it| Estimator::read(it).parameter as usize == index).unwrap_or(0)
}

fn estimator(estimators: &[u8], position: usize) -> Estimator {
    Estimator::table(estimators).get(position).map_or(Estimator::DEFAULT, Estimator::read)
}

/// The cells of all the windows of `program`.
pub(super) fn windows_len(program: &Program<'_>) -> usize {
    let estimators = program.body.estimators;
    let window = |index| estimator(estimators, position(estimators, index)).window as usize;
    (0..program.parameter_count()).map(window).fold(0, usize::saturating_add)
}

impl<T: Real> Monitor<'_, T> {
    /// Starts each parameter at its starting value. One that has none is not a number until it is
    /// set or observed.
    pub fn reset(&mut self, program: &Program<'_>) {
        let mut offset = 0u32;
        for (index, parameter) in program.parameters().enumerate() {
            let position = position(self.estimators, index);
            if let Some([.., own, window]) = self.cells.get_mut(index) {
                (*own, *window) = (T::from_word(position as u32), T::from_word(offset));
            }
            offset = offset.wrapping_add(estimator(self.estimators, position).window);
            self.set(index, parameter.start().map_or(T::nan(), T::of), None);
        }
    }

    #[inline(never)]
    fn track(&mut self, index: usize) -> Option<Track<'_, T>> {
        let [anchor, prior, mean, weight, spread, carry, own, offset] = self.cells.get_mut(index)?;
        let estimator = estimator(self.estimators, own.word() as usize);
        let window = self.windows.get_mut(offset.word() as usize..)?.get_mut(..estimator.window as usize)?;
        Some(Track { anchor, prior, mean, weight, spread, carry, estimator, window, value: self.point.get_mut(index)? })
    }

    /// Forgets a parameter's observations and starts it again at `value`, which counts as `weight`
    /// observations, or as its estimator's prior.
    pub fn set(&mut self, index: usize, value: T, weight: Option<T>) {
        let Some(track) = self.track(index) else { return };
        let prior = weight.unwrap_or(T::of_f32(f32::from_bits(track.estimator.prior)));
        (*track.anchor, *track.prior) = if value.is_finite() { (value, prior) } else { (T::zero(), T::zero()) };
        (*track.mean, *track.weight, *track.spread, *track.carry) = Default::default();
        *track.value = value;
    }

    /// The number of observations that a parameter's value is worth.
    pub fn evidence(&mut self, index: usize) -> T {
        self.track(index).map_or(T::zero(), |track| track.prior_weight() + *track.weight)
    }

    /// What is known of a parameter, once refreshed.
    pub fn weigh(&mut self, index: usize) -> Evidence<T> {
        let Some(track) = self.track(index) else { return Evidence::Exact(T::nan()) };
        let (value, mean, count) = (*track.value, *track.mean, *track.weight);
        if track.estimator.kind != estimate::MEAN {
            return Evidence::Rate { value, count: count + track.prior_weight() };
        }
        let squares = track.filled().iter().fold(T::zero(), |sum, &it| sum + (it - mean) * (it - mean));
        if count > T::zero() {
            Evidence::Mean { value, mean, spread: (*track.spread + squares).abs(), count }
        } else {
            Evidence::Exact(value)
        }
    }

    pub fn observe(&mut self, index: usize, observation: T) -> Result<(), Error> {
        let (count, mut track) = (self.cells.len(), self.track(index).ok_or(Error::ForeignId)?);
        let Estimator { kind, mut next, .. } = track.estimator;
        let is_taken = match kind {
            // A whole window of them must not overflow.
            estimate::MEAN => (observation * T::of_f32(2.0 * Estimator::MAX_WINDOW as f32)).is_finite(),
            estimate::RATE => observation >= T::zero() && observation <= T::one(),
            _ => observation == T::one() || (kind == estimate::PARTIAL_SHARE && observation == T::zero()),
        };
        if !is_taken {
            return Err(Error::Observation);
        }
        track.add(observation);
        // The other outcomes of its group did not occur.
        for _ in 1..if kind >= estimate::SHARE { count } else { 0 } {
            let Some(mut other) = self.track(next as usize).filter(|_| next as usize != index) else { break };
            other.add(T::zero());
            next = other.estimator.next;
        }
        Ok(())
    }

    /// Brings the values of the windows up to date. Summing afresh lets no rounding error build up.
    pub fn refresh(&mut self) {
        for index in 0..if self.windows.is_empty() { 0 } else { self.cells.len() } {
            if let Some(mut track) = self.track(index)
                && !track.window.is_empty()
                && track.carry.word() & STALE != 0
            {
                *track.carry = T::from_word(track.carry.word() & !STALE);
                *track.mean = track.filled().iter().fold(T::zero(), |sum, &it| sum + it) / *track.weight;
                track.publish();
            }
        }
    }
}

impl<T: Real> Track<'_, T> {
    #[inline(never)]
    fn add(&mut self, observation: T) {
        let position = self.carry.word() & !STALE;
        if let Some(cell) = self.window.get_mut(position as usize) {
            *cell = observation;
            *self.carry = T::from_word(if position + 1 < self.estimator.window { position + 1 } else { 0 } | STALE);
            if *self.weight < T::of_f32(self.estimator.window as f32) {
                *self.weight = *self.weight + T::one();
            }
            return;
        }
        let fade = T::of_f32(f32::from_bits(self.estimator.fade));
        let faded = |weight: T| weight - weight * fade;
        *self.weight = faded(*self.weight) + T::one();
        // A weight that is too small to matter is dropped, before it becomes slow to compute with.
        *self.prior = if *self.prior < T::epsilon() { T::zero() } else { faded(*self.prior) };
        // Compensated, or in `f32` a rate near 1 would miss its successes and see only its failures.
        let step = (observation - *self.mean) / *self.weight + *self.carry;
        let mean = *self.mean + step;
        *self.spread = faded(*self.spread) + (observation - *self.mean) * (observation - mean);
        (*self.carry, *self.mean) = (step - (mean - *self.mean), mean);
        self.publish();
    }

    /// The observations in its window. Until that is full, its position is their number.
    fn filled(&self) -> &[T] {
        let is_full = *self.weight >= T::of_f32(self.estimator.window as f32);
        if is_full { self.window } else { self.window.get(..(self.carry.word() & !STALE) as usize).unwrap_or_default() }
    }

    fn prior_weight(&self) -> T {
        match self.estimator.window {
            0 => *self.prior,
            window => *self.prior * (T::one() - *self.weight / T::of_f32(window as f32)),
        }
    }

    fn publish(&mut self) {
        let prior = self.prior_weight();
        let value = *self.mean + (*self.anchor - *self.mean) * (prior / (prior + *self.weight));
        // Rounding must not carry a probability outside [0,1]. A start outside it is left to be refused.
        let is_unit = self.estimator.kind != estimate::MEAN && *self.anchor >= T::zero() && *self.anchor <= T::one();
        *self.value =
            if is_unit { num_traits::clamp_max(num_traits::clamp_min(value, T::zero()), T::one()) } else { value };
    }
}
