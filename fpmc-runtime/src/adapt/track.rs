//! Estimates one parameter from its observations.
//!
//! Every estimate is a weighted mean of the starting value and the observations: of 0s and 1s for a
//! rate, and of "this outcome occurred" for a share. An estimator either lets old observations fade, or
//! keeps the latest in a window. The starting value's weight fades as that of an observation does, or
//! shrinks to 0 as the window fills.

use crate::Real;
use crate::format::{Estimator, estimate};

/// Set in a window's cursor while the mean is out of date.
const STALE: u32 = 1 << 31;

/// What is known of a parameter, from which its confidence range is found. A `value` is the estimate, which
/// includes the prior, and a `count` is a sum of weights.
pub(super) enum Evidence<T> {
    /// A mean that has not been observed since it was set.
    Exact(T),
    /// A rate or a share. The count includes the prior.
    Rate { value: T, count: T },
    /// A mean that has been observed.
    Mean { value: T, sample: Sample<T> },
}

/// The observations of a mean, without its prior.
pub(super) struct Sample<T> {
    pub mean: T,
    /// The weighted sum of their squared distances from the mean.
    pub spread: T,
    pub count: T,
}

/// One parameter's part of the monitor's memory.
pub(super) struct Track<'t, T> {
    /// The starting value.
    pub start: &'t mut T,
    /// The weight of the starting value.
    pub prior: &'t mut T,
    /// The weighted mean of the observations.
    pub mean: &'t mut T,
    /// The sum of their weights.
    pub weight: &'t mut T,
    /// The weighted sum of their squared distances from the mean. With a window it stays 0.
    pub spread: &'t mut T,
    /// This cell has two uses. With no window it is the carry: the part of the last update that rounding kept
    /// out of the mean. With a window it is the cursor: a word that holds the next position to write, and
    /// [`STALE`].
    pub carry_or_cursor: &'t mut T,
    pub estimator: Estimator,
    /// A ring of the latest observations. It is empty if they fade instead.
    pub window: &'t mut [T],
    /// The estimate, in its place in the point.
    pub value: &'t mut T,
}

impl<T: Real> Track<'_, T> {
    /// Forgets the observations and starts again at `value`, which counts as `prior` observations. A value
    /// that is not finite counts as none, so the first observation replaces it.
    #[inline(always)]
    pub fn restart(&mut self, value: T, prior: T) {
        *self.start = if value.is_finite() { value } else { T::zero() };
        *self.prior = if value.is_finite() { prior } else { T::zero() };
        *self.mean = T::zero();
        *self.weight = T::zero();
        *self.spread = T::zero();
        *self.carry_or_cursor = T::zero();
        *self.value = value;
    }

    /// Whether `observation` is one that its kind of estimator takes.
    #[inline(always)]
    pub fn accepts(&self, observation: T) -> bool {
        let kind = self.estimator.kind;
        match kind {
            // The sum of a whole window of such observations must not overflow.
            estimate::MEAN => (observation * T::of_f32(2.0 * Estimator::MAX_WINDOW as f32)).is_finite(),
            estimate::RATE => observation >= T::zero() && observation <= T::one(),
            // A share takes 1 for its own outcome. It takes 0 only if its group has an outcome with no parameter.
            _ => observation == T::one() || (kind == estimate::PARTIAL_SHARE && observation == T::zero()),
        }
    }

    /// Adds an observation. With a window, the estimate changes only at the next [`Self::refresh`].
    #[inline(never)]
    pub fn add(&mut self, observation: T) {
        // An estimator that fades has an empty window, so it finds no cell, whatever its carry reads as.
        if let Some(cell) = self.window.get_mut(self.window_position() as usize) {
            *cell = observation;
            self.advance_window();
        } else {
            self.add_fading(observation);
            self.publish();
        }
    }

    #[inline(always)]
    fn advance_window(&mut self) {
        let following = self.window_position() + 1;
        let position = if following < self.estimator.window { following } else { 0 };
        *self.carry_or_cursor = T::from_word(position | STALE);
        if *self.weight < self.window_len() {
            *self.weight = *self.weight + T::one();
        }
    }

    /// Welford's update of the mean and the spread, in which all that came before loses some weight.
    #[inline(always)]
    fn add_fading(&mut self, observation: T) {
        let fade = T::of_f32(f32::from_bits(self.estimator.fade));
        let faded = |weight: T| weight - weight * fade;
        *self.weight = faded(*self.weight) + T::one();
        // A weight that is too small to matter is dropped, before it becomes slow to compute with.
        *self.prior = if *self.prior < T::epsilon() { T::zero() } else { faded(*self.prior) };

        // What rounding drops from one step is carried to the next. Otherwise, in `f32`, a rate near 1
        // would miss its successes and see only its failures.
        let old_mean = *self.mean;
        let step = (observation - old_mean) / *self.weight + *self.carry_or_cursor;
        let new_mean = old_mean + step;
        *self.spread = faded(*self.spread) + (observation - old_mean) * (observation - new_mean);
        *self.carry_or_cursor = step - (new_mean - old_mean);
        *self.mean = new_mean;
    }

    /// Brings the estimate of a window up to date. Summing afresh lets no rounding error build up.
    #[inline(always)]
    pub fn refresh(&mut self) {
        if self.window.is_empty() || self.carry_or_cursor.word() & STALE == 0 {
            return;
        }
        *self.carry_or_cursor = T::from_word(self.window_position());
        let mut sum = T::zero();
        for &observation in self.windowed() {
            sum = sum + observation;
        }
        *self.mean = sum / *self.weight;
        self.publish();
    }

    /// The number of observations that the estimate is worth, with the prior.
    pub fn count(&self) -> T {
        self.prior_weight() + *self.weight
    }

    /// What is known of the parameter, once refreshed.
    pub fn evidence(&self) -> Evidence<T> {
        let value = *self.value;
        if self.estimator.kind != estimate::MEAN {
            return Evidence::Rate { value, count: self.count() };
        }
        if *self.weight > T::zero() { Evidence::Mean { value, sample: self.sample() } } else { Evidence::Exact(value) }
    }

    fn sample(&self) -> Sample<T> {
        let mean = *self.mean;
        let mut window_spread = T::zero();
        for &observation in self.windowed() {
            window_spread = window_spread + (observation - mean) * (observation - mean);
        }
        // At most one of the two spreads is in use. Rounding may have left the fading one just below 0.
        Sample { mean, spread: (*self.spread + window_spread).abs(), count: *self.weight }
    }

    #[inline(always)]
    fn window_position(&self) -> u32 {
        self.carry_or_cursor.word() & !STALE
    }

    #[inline(always)]
    fn window_len(&self) -> T {
        T::of_f32(self.estimator.window as f32)
    }

    /// The observations in the window. Until it is full, they end at its position.
    fn windowed(&self) -> &[T] {
        let is_full = *self.weight >= self.window_len();
        if is_full { self.window } else { self.window.get(..self.window_position() as usize).unwrap_or_default() }
    }

    /// The weight that the starting value has left.
    fn prior_weight(&self) -> T {
        if self.estimator.window == 0 {
            return *self.prior;
        }
        let empty_part = T::one() - *self.weight / self.window_len();
        *self.prior * empty_part
    }

    /// Writes the estimate to the point.
    fn publish(&mut self) {
        let prior = self.prior_weight();
        let share_of_start = prior / (prior + *self.weight);
        let value = *self.mean + (*self.start - *self.mean) * share_of_start;
        // Rounding must not carry a probability outside [0,1]. A start outside it is left to be refused.
        let is_probability =
            self.estimator.kind != estimate::MEAN && *self.start >= T::zero() && *self.start <= T::one();
        *self.value = if is_probability { num_traits::clamp(value, T::zero(), T::one()) } else { value };
    }
}
