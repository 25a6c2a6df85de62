//! The monitor's counts in, a range for each parameter out. `docs/analysis.md` has the assumptions.

use super::Controller;
use super::monitor::Evidence;
use crate::{Bounds, Error, PropertyId, Real};

/// Halvings in the search for an end of a rate's range.
const HALVINGS: usize = 20;

impl<T: Real> Controller<'_, T> {
    /// Writes the least and the greatest value of each parameter. All the true values lie in their
    /// ranges together with a probability of at least `confidence`, such as 0.95.
    ///
    /// A rate or a share gets a Chernoff bound, in which the prior counts as observations. A mean
    /// gets a bound for normal observations, and is taken as exact until it is observed.
    ///
    /// # Errors
    /// [`Error::Length`] unless there is one range for each parameter; [`Error::Confidence`].
    pub fn ranges(&mut self, confidence: T, ranges: &mut [[T; 2]]) -> Result<(), Error> {
        if ranges.len() != self.program.parameter_count() {
            return Err(Error::Length);
        }
        if !(confidence > T::zero() && confidence < T::one()) {
            return Err(Error::Confidence);
        }
        let mut monitor = self.parts().0.monitor;
        monitor.refresh();
        let uncertain = (0..ranges.len()).filter(|&index| !matches!(monitor.weigh(index), Evidence::Exact(_))).count();
        // Each end of each range may be wrong with an equal part of the risk.
        let surprise = (T::of_f32(2.0 * uncertain as f32) / (T::one() - confidence)).logarithm();
        for (index, range) in ranges.iter_mut().enumerate() {
            *range = match monitor.weigh(index) {
                Evidence::Exact(value) => [value; 2],
                Evidence::Rate { count, .. } if count <= T::zero() => [T::zero(), T::one()],
                Evidence::Rate { value, count } => {
                    [T::zero(), T::one()].map(|end| rate_end(value, end, surprise / count))
                }
                Evidence::Mean { value, mean, spread, count } => {
                    let growth =
                        T::of(core::f64::consts::E).power((surprise + surprise) / (count - T::one())) - T::one();
                    let radius =
                        if count > T::one() { (spread / count * growth).power(T::of_f32(0.5)) } else { T::nan() };
                    let radius = if radius < T::max_value() { radius } else { T::max_value() };
                    let [low, high] = [mean - radius, mean + radius]
                        .map(|end| num_traits::clamp_max(num_traits::clamp_min(end, T::min_value()), T::max_value()));
                    [num_traits::clamp_max(low, value), num_traits::clamp_min(high, value)]
                }
            };
        }
        Ok(())
    }

    /// Bounds a property in the current configuration over [`Self::ranges`]: a requirement is then
    /// satisfied, violated or unknown. `memory` has at least [`crate::Program::bounds_len`] elements.
    ///
    /// # Errors
    /// As [`Self::ranges`] and [`crate::Program::bounds`].
    pub fn bounds(&mut self, property: PropertyId, confidence: T, memory: &mut [T]) -> Result<Bounds<T>, Error> {
        let index =
            property.index_in(self.program.body.interface, self.program.property_count()).ok_or(Error::ForeignId)?;
        self.ranges(
            confidence,
            memory.as_chunks_mut().0.get_mut(..self.program.parameter_count()).ok_or(Error::Workspace)?,
        )?;
        self.program.bounds_in_place(self.state.configuration, index, memory)
    }
}

/// The rate between `seen` and `end` whose Kullback-Leibler divergence from `seen` is `limit`, or
/// one a little nearer to `end`.
fn rate_end<T: Real>(seen: T, end: T, limit: T) -> T {
    let term = |seen: T, rate: T| if seen > T::zero() { seen * (seen / rate).logarithm() } else { T::zero() };
    let halve = |(inside, outside): (T, T), _| {
        let rate = (inside + outside) * T::of_f32(0.5);
        if term(seen, rate) + term(T::one() - seen, T::one() - rate) > limit { (inside, rate) } else { (rate, outside) }
    };
    (0..HALVINGS).fold((seen, end), halve).1
}
