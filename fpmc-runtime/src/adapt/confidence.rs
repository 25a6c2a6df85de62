//! Turns the monitor's observations into a confidence range for each parameter, and finds the verdicts that
//! hold throughout those ranges. `docs/analysis.md` has the assumptions.

use num_traits::clamp;

use super::analysis::{clear_doubt, fails, is_doubted, set_doubt};
use super::track::{Evidence, Sample};
use super::{Controller, Events};
use crate::{Bounds, Error, PropertyId, Real, Verdict};

/// The steps of the bisection for an end of a rate's range.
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
        self.check_ranges(confidence, ranges.len())?;
        let mut monitor = self.monitor();
        monitor.refresh();
        let is_uncertain = |&index: &usize| !matches!(monitor.evidence(index), Evidence::Exact(_));
        let uncertain_count = (0..ranges.len()).filter(is_uncertain).count();
        // Each end of each range may be wrong with an equal part of the risk. That part is `exp(-surprise)`.
        let ends = T::of_f32(2.0 * uncertain_count as f32);
        let risk = T::one() - confidence;
        let surprise = (ends / risk).logarithm();
        for (index, range) in ranges.iter_mut().enumerate() {
            *range = match monitor.evidence(index) {
                Evidence::Exact(value) => [value, value],
                Evidence::Rate { value, count } => rate_range(value, count, surprise),
                Evidence::Mean { value, sample } => mean_range(value, sample, surprise),
            };
        }
        Ok(())
    }

    /// The error, if any, with which [`Self::ranges`] refuses to write `count` ranges.
    #[inline(always)]
    pub(crate) fn check_ranges(&self, confidence: T, count: usize) -> Result<(), Error> {
        if count != self.program.parameter_count() {
            return Err(Error::Length);
        }
        check_confidence(confidence)
    }

    /// Bounds a property in the current configuration over [`Self::ranges`]: a requirement is then
    /// satisfied, violated or unknown. `memory` has at least [`crate::Program::bounds_len`] elements.
    ///
    /// # Errors
    /// As [`Self::ranges`] and [`crate::Program::bounds`].
    pub fn bounds(&mut self, property: PropertyId, confidence: T, memory: &mut [T]) -> Result<Bounds<T>, Error> {
        let index = self.property_index(property)?;
        let (pairs, _) = memory.as_chunks_mut();
        let ranges = pairs.get_mut(..self.program.parameter_count()).ok_or(Error::Workspace)?;
        self.ranges(confidence, ranges)?;
        self.program.bounds_in_place(self.state.configuration, index, memory)
    }

    /// As [`Self::step`], but a requirement comes to count as violated only when [`Self::bounds`] shows
    /// that it is, at `confidence`. It recovers, as in any step, when it holds at the estimates.
    ///
    /// This costs one evaluation more, and bounds for each requirement that fails at the estimates.
    ///
    /// # Errors
    /// As [`Self::bounds`], for `confidence` and `memory`. No step is taken then.
    pub fn step_with_confidence(&mut self, budget: u32, confidence: T, memory: &mut [T]) -> Result<Events, Error> {
        check_confidence(confidence)?;
        if memory.len() < self.program.bounds_len() {
            return Err(Error::Workspace);
        }
        self.doubt_each_failure();
        for index in 0..self.program.property_count() {
            self.clear_doubt_if_certain(index, confidence, memory);
        }
        Ok(self.step(budget))
    }

    /// Marks each requirement that fails at the estimates, so that the next step does not count its failure.
    fn doubt_each_failure(&mut self) {
        let (mut parts, program, state) = self.parts();
        parts.monitor.refresh();
        let Ok(evaluation) = program.evaluate_in(state.configuration, parts.monitor.point, parts.workspace) else {
            return;
        };
        for (cells, outcome) in parts.properties.iter_mut().zip(evaluation.outcomes()) {
            if fails(&outcome) {
                set_doubt(cells);
            } else {
                clear_doubt(cells);
            }
        }
    }

    /// Lets the failure of the property at `index` count after all, if it fails throughout the ranges.
    fn clear_doubt_if_certain(&mut self, index: usize, confidence: T, memory: &mut [T]) {
        let (parts, ..) = self.parts();
        if !parts.properties.get(index).is_some_and(is_doubted) {
            return;
        }
        let property = PropertyId::new(self.program.body.interface, index);
        let bounds = self.bounds(property, confidence, memory);
        let is_certain = bounds.is_ok_and(|bounds| bounds.verdict == Some(Verdict::Violated));
        let (parts, ..) = self.parts();
        if is_certain && let Some(cells) = parts.properties.get_mut(index) {
            clear_doubt(cells);
        }
    }
}

fn check_confidence<T: Real>(confidence: T) -> Result<(), Error> {
    if confidence > T::zero() && confidence < T::one() { Ok(()) } else { Err(Error::Confidence) }
}

/// Chernoff's range for a rate that was `seen` in `count` observations. Each end is wrong with a
/// probability of at most `exp(-surprise)`.
fn rate_range<T: Real>(seen: T, count: T, surprise: T) -> [T; 2] {
    if count <= T::zero() {
        return [T::zero(), T::one()];
    }
    let limit = surprise / count;
    [rate_end(seen, T::zero(), limit), rate_end(seen, T::one(), limit)]
}

/// The rate between `seen` and `end` whose [`divergence`] is `limit`, or one a little nearer to `end`.
fn rate_end<T: Real>(seen: T, end: T, limit: T) -> T {
    let mut inside = seen;
    let mut outside = end;
    for _ in 0..HALVINGS {
        let middle = (inside + outside) * T::of_f32(0.5);
        if divergence(seen, middle) > limit {
            outside = middle;
        } else {
            inside = middle;
        }
    }
    outside
}

/// The Kullback-Leibler divergence between the rate `seen` and the true `rate`.
fn divergence<T: Real>(seen: T, rate: T) -> T {
    let term = |seen: T, rate: T| if seen > T::zero() { seen * (seen / rate).logarithm() } else { T::zero() };
    term(seen, rate) + term(T::one() - seen, T::one() - rate)
}

/// A finite range for the true mean of `sample`, with `surprise` as in [`rate_range`]. It is widened to
/// hold the estimate `value`, which the prior may have pulled outside.
fn mean_range<T: Real>(value: T, sample: Sample<T>, surprise: T) -> [T; 2] {
    let radius = mean_radius(&sample, surprise);
    let low = clamp(sample.mean - radius, T::min_value(), T::max_value());
    let high = clamp(sample.mean + radius, T::min_value(), T::max_value());
    // The estimate may have overflowed and be no number. It is then left out.
    [if value < low { value } else { low }, if value > high { value } else { high }]
}

/// How far the true mean may lie from that of `sample`, by a bound on the tails of Student's t. Where
/// there is no finite bound, as for one observation, it is the greatest number.
fn mean_radius<T: Real>(sample: &Sample<T>, surprise: T) -> T {
    if sample.count <= T::one() {
        return T::max_value();
    }
    let degrees_of_freedom = sample.count - T::one();
    // With d degrees of freedom, the tail beyond t is at most (1 + t^2/d)^(-d/2). That equals exp(-surprise)
    // where t^2/d is `growth`. The radius is t standard errors, and a squared standard error is variance/d.
    let growth = T::of(core::f64::consts::E).power((surprise + surprise) / degrees_of_freedom) - T::one();
    let variance = sample.spread / sample.count;
    let radius = (variance * growth).power(T::of_f32(0.5));
    if radius < T::max_value() { radius } else { T::max_value() }
}
