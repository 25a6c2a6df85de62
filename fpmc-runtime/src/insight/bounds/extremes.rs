//! Bounds the least and the greatest value that a slot takes over the ranges of the parameters.
//!
//! Each of the two ends is bounded by itself, in rounds. A round bounds the slopes over the region that
//! is left, applies the mean value theorem, and shrinks the region where a slope has one sign.

use super::differentiator::Enclosing;
use super::interval::{self, Ends, Interval};
use super::slopes::Slopes;
use crate::format::Check;
use crate::{Configuration, Error, Program, Real, Rule};

/// Each parameter has an interval in the ranges, in the region and in the gradient of [`Extremes`].
pub(super) const INTERVALS_PER_PARAMETER: usize = 3;

/// The most times that parameters are fixed and the slopes found again, for each end.
const ROUNDS: usize = 4;

/// [`Extremes::refine`] runs only if the number of operations times the number of free parameters is at most
/// this.
const MOST_REFINED: usize = 4_000_000;

/// One end of an interval.
#[derive(Clone, Copy)]
enum End {
    Low,
    High,
}

impl End {
    fn of<T>(self, interval: Interval<T>) -> T {
        match self {
            Self::Low => interval.low,
            Self::High => interval.high,
        }
    }

    fn opposite(self) -> Self {
        match self {
            Self::Low => Self::High,
            Self::High => Self::Low,
        }
    }

    /// The tighter of `bound` and this end of `interval`.
    fn tighter<T: Real>(self, bound: T, interval: Interval<T>) -> T {
        let new = self.of(interval);
        let is_below = new < bound;
        let is_tighter = match self {
            Self::Low => !is_below && !new.is_nan(),
            Self::High => is_below,
        };
        if is_tighter { new } else { bound }
    }
}

/// The state of the search for the least and the greatest value of a slot.
pub(super) struct Extremes<'m, T> {
    program: &'m Program<'m>,
    /// The range of each parameter.
    ranges: &'m mut [Ends<T>],
    /// The part of the ranges in which the formula is known to take the end that is sought. A parameter
    /// is free while its interval here has a width, and fixed once it is one number.
    region: &'m mut [Ends<T>],
    /// The slope in each free parameter, over the region.
    gradient: &'m mut [Ends<T>],
    slopes: Slopes<'m, T>,
}

impl<'m, T: Real> Extremes<'m, T> {
    /// Divides up `memory`, at whose start the ranges lie.
    pub fn new(program: &'m Program<'m>, configuration: Configuration, memory: &'m mut [T]) -> Result<Self, Error> {
        let parameters = program.parameter_count();
        let enclosure_count = if memory.len() >= program.fast_bounds_len() { program.code.work() as usize } else { 0 };
        let (intervals, _) = memory.as_chunks_mut();
        let (ranges, rest) = intervals.split_at_mut_checked(parameters).ok_or(Error::Workspace)?;
        let (region, rest) = rest.split_at_mut_checked(parameters).ok_or(Error::Workspace)?;
        let (gradient, rest) = rest.split_at_mut_checked(parameters).ok_or(Error::Workspace)?;
        let (enclosures, rest) = rest.split_at_mut_checked(enclosure_count).ok_or(Error::Workspace)?;
        let slopes = Slopes::new(program, configuration, enclosures, rest)?;
        Ok(Self { program, ranges, region, gradient, slopes })
    }

    /// Runs the program over the ranges, and clips each to the part that passes the checks on its
    /// parameter. Fails if a range is empty or not finite, or if no point can be valid.
    pub fn clip_ranges(&mut self) -> Result<(), Error> {
        let is_proper = |Interval { low, high }: Interval<T>| low.is_finite() && high.is_finite() && low <= high;
        if let Some(parameter) = intervals(self.ranges).position(|range| !is_proper(range)) {
            return Err(self.program.broken_rule(Rule::Finite, Some(parameter)));
        }
        interval::copy(self.ranges, self.region);
        self.slopes.check(intervals(self.region), &mut |check, parameter| {
            if let Some(range) = self.ranges.get_mut(parameter) {
                *range = clipped(Interval::read(*range), check).ends();
            }
        })
    }

    /// The interval that the latest run left in `slot`.
    pub fn last_value(&self, slot: u32) -> Interval<T> {
        self.slopes.value(slot)
    }

    /// An interval that holds the value of `slot` at every valid point of the ranges.
    pub fn of(&mut self, slot: u32) -> Result<Interval<T>, Error> {
        self.slopes.enclosing = Enclosing::Nothing;
        self.slopes.check(intervals(self.ranges), &mut |_, _| {})?;
        let plain = self.slopes.value(slot);
        let low = self.bound(slot, End::Low, plain.low)?;
        let high = self.bound(slot, End::High, plain.high)?;
        Ok(Interval { low, high })
    }

    /// A number that the value of `slot` does not pass, towards `end`, at any valid point of the ranges.
    /// Plain interval arithmetic gave the first `bound`, and each round may tighten it.
    fn bound(&mut self, slot: u32, end: End, mut bound: T) -> Result<T, Error> {
        interval::copy(self.ranges, self.region);
        self.slopes.enclosing = Enclosing::Nothing;

        // The runs from here on make no checks. The formula may take its extreme at an invalid point, so the
        // region may shrink to one, and a check would then fail.
        self.record_region()?;
        for _ in 0..ROUNDS {
            let is_refined = self.refine(slot)?;
            let value = self.slopes.value(slot);
            // Slopes say nothing of infinite values.
            if !value.low.is_finite() && !value.high.is_finite() {
                break;
            }
            self.find_gradient(slot);
            if self.free_count() == 0 {
                break;
            }
            if let Some(interval) = self.mean_value(slot) {
                bound = end.tighter(bound, interval);
            }
            let has_shrunk = self.fix_monotone_parameters(end);
            let may_be_tighter = has_shrunk || is_refined;
            if self.record_region().is_err() || !may_be_tighter {
                break;
            }
            bound = end.tighter(bound, self.slopes.value(slot));
        }
        Ok(bound)
    }

    fn record_region(&mut self) -> Result<(), Error> {
        self.slopes.record(intervals(self.region))
    }

    fn record_middle(&mut self) -> Result<(), Error> {
        self.slopes.record(intervals(self.region).map(Interval::middle))
    }

    fn free_count(&self) -> usize {
        intervals(self.region).filter(|range| range.has_width()).count()
    }

    /// After [`Self::record_region`], bounds every operation by the mean value theorem and runs again
    /// within those bounds, which narrows the slopes. Says whether there was the memory and the time.
    fn refine(&mut self, slot: u32) -> Result<bool, Error> {
        self.gradient.fill(Interval::everything().ends());
        let cost = self.free_count().saturating_mul(self.slopes.enclosure_count());
        if cost == 0 || cost > MOST_REFINED || !self.slopes.has_a_tape() {
            return Ok(false);
        }
        // Each enclosure starts as the value in the middle. The tape keeps the slopes over the region.
        self.slopes.enclosing = Enclosing::Store;
        self.record_middle()?;
        for (parameter, (range, slope)) in intervals(self.region).zip(self.gradient.iter_mut()).enumerate() {
            if range.has_width() {
                // This is the slope from a forward sweep, and `find_gradient` intersects it with the slope
                // from a backward one. Their terms cancel in different places, so either may be the tighter.
                *slope = self.slopes.widen_enclosures(parameter, range - range.middle(), slot).ends();
            }
        }
        self.slopes.enclosing = Enclosing::Meet;
        self.record_region()?;
        Ok(true)
    }

    /// After [`Self::record_region`], bounds the slopes of `slot` over the region.
    fn find_gradient(&mut self, slot: u32) {
        if self.slopes.has_a_tape() {
            self.slopes.narrow_gradient(slot, self.gradient);
            return;
        }
        for (parameter, (range, slope)) in intervals(self.region).zip(self.gradient.iter_mut()).enumerate() {
            if range.has_width() {
                *slope = self.slopes.carry(intervals(self.region), parameter, slot).ends();
            }
        }
    }

    /// The value in the middle of the region, plus each slope times the distance from there. `None` if
    /// that value is not finite.
    fn mean_value(&mut self, slot: u32) -> Option<Interval<T>> {
        self.record_middle().ok()?;
        let mut sum = self.slopes.value(slot);
        if !sum.low.is_finite() || !sum.high.is_finite() {
            return None;
        }
        for (range, slope) in intervals(self.region).zip(intervals(self.gradient)) {
            if range.has_width() {
                sum = sum + slope * (range - range.middle());
            }
        }
        Some(sum)
    }

    /// Fixes each free parameter whose slope has one sign, at the end of its range that takes the value
    /// towards `end`. Says whether there was any.
    fn fix_monotone_parameters(&mut self, end: End) -> bool {
        let mut has_fixed = false;
        for (ends, slope) in self.region.iter_mut().zip(intervals(self.gradient)) {
            let range = Interval::read(*ends);
            let rises = slope.low >= T::zero();
            let falls = slope.high <= T::zero();
            if range.has_width() && (rises || falls) {
                let own_end = if rises { end } else { end.opposite() };
                *ends = Interval::exactly(own_end.of(range)).ends();
                has_fixed = true;
            }
        }
        has_fixed
    }
}

fn intervals<T: Real>(stored: &[Ends<T>]) -> impl Iterator<Item = Interval<T>> {
    stored.iter().map(|&ends| Interval::read(ends))
}

/// The part of a parameter's `range` that passes `check`. If no part does, the check fails the run.
fn clipped<T: Real>(range: Interval<T>, check: Check) -> Interval<T> {
    let top = match check {
        Check::NonNegative => T::max_value(),
        Check::Unit => T::one(),
        Check::One => return range,
    };
    let clip = |end| num_traits::clamp(end, T::zero(), top);
    Interval { low: clip(range.low), high: clip(range.high) }
}
