//! Finds an interval that is sure to hold a property's value, given a range for each parameter.
//!
//! Plain interval arithmetic forgets that `p` and `1-p` move together. So the slopes are bounded
//! too. A parameter whose slope has one sign is fixed at the end that matters, which narrows the
//! slopes of the rest, and what is left is bounded by the mean value theorem.
//!
//! [`extremes`] does that with the runs of [`slopes`], in which [`differentiator`] computes each
//! operation. The other modules hold the arithmetic and the tape.

mod arithmetic;
mod differentiator;
mod extremes;
mod interval;
mod partials;
mod slopes;
mod tape;

use crate::evaluate::compare;
use crate::format::{Output, flag};
use crate::{Configuration, Error, Program, PropertyId, Real};
use extremes::{Extremes, INTERVALS_PER_PARAMETER};
use interval::Interval;

/// Whether a property holds throughout some ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[allow(clippy::exhaustive_enums, reason = "there is no fourth answer")]
pub enum Verdict {
    /// It holds at every valid point.
    Satisfied,
    /// It holds at none.
    Violated,
    /// The bounds allow either.
    Unknown,
}

impl Verdict {
    /// Compares the lowest value with the highest threshold, and the highest value with the lowest threshold.
    /// Every other pair lies between those two, so where they agree, that is the verdict throughout.
    fn over<T: Real>(value: Interval<T>, threshold: Interval<T>, flags: u32) -> Self {
        let holds_at_lowest = compare(value.low, threshold.high, flags);
        let holds_at_highest = compare(value.high, threshold.low, flags);
        match (holds_at_lowest, holds_at_highest) {
            (true, true) => Self::Satisfied,
            (false, false) => Self::Violated,
            _ => Self::Unknown,
        }
    }
}

/// An interval that holds a property's value at every valid point of some ranges.
///
/// ```
/// use fpmc_runtime::{Program, Verdict};
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let sent = program.properties().find(|it| it.name() == Some("sent")).ok_or("no such property")?.id();
///
/// let ranges = [[0.7, 0.8]]; // The one parameter, p, lies between these.
/// let mut memory = vec![0.0; program.fast_bounds_len()];
/// let bounds = program.bounds(program.start_configuration(), &ranges, sent, &mut memory)?;
///
/// assert!(0.69 < bounds.low && bounds.high < 0.81);
/// assert_eq!(bounds.verdict, Some(Verdict::Satisfied));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Bounds<T> {
    /// No value is below this.
    pub low: T,
    /// No value is above this.
    pub high: T,
    /// `None` for a property with no threshold.
    pub verdict: Option<Verdict>,
}

impl Program<'_> {
    /// The number of values in the memory of [`Self::bounds`].
    pub fn bounds_len(&self) -> usize {
        self.bounds_len_with(self.gradient_len())
    }

    /// The number of values with which [`Self::bounds`] is faster, and tighter too.
    pub fn fast_bounds_len(&self) -> usize {
        // Besides the tape, each operation gets an interval that bounds its result.
        let enclosures = usize::try_from(self.code.work()).unwrap_or(usize::MAX);
        self.bounds_len_with(self.fast_gradient_len().saturating_add(enclosures))
    }

    /// The number of values that hold the parameters' intervals and `others` more intervals. An interval
    /// takes two.
    fn bounds_len_with(&self, others: usize) -> usize {
        let intervals = others.saturating_add(INTERVALS_PER_PARAMETER * self.parameter_count());
        intervals.saturating_mul(2)
    }

    /// Bounds `property` over `ranges`, which has the least and the greatest value of each
    /// parameter. Points of the ranges at which the model is invalid do not count.
    ///
    /// # Errors
    /// As [`Self::evaluate_in`]. [`Error::InvalidPoint`] means that a range is empty or not finite,
    /// or that no point of the ranges can be valid.
    pub fn bounds<T: Real>(
        &self,
        configuration: Configuration,
        ranges: &[[T; 2]],
        property: PropertyId,
        memory: &mut [T],
    ) -> Result<Bounds<T>, Error> {
        if ranges.len() != self.parameter_count() {
            return Err(Error::Length);
        }
        let index = property.index_in(self.body.interface, self.property_count()).ok_or(Error::ForeignId)?;
        let (intervals, _) = memory.as_chunks_mut();
        interval::copy(ranges, intervals);
        self.bounds_in_place(configuration, index, memory)
    }

    /// As [`Self::bounds`], for ranges that lie at the start of `memory`.
    pub(crate) fn bounds_in_place<T: Real>(
        &self,
        configuration: Configuration,
        property: usize,
        memory: &mut [T],
    ) -> Result<Bounds<T>, Error> {
        self.check_precision::<T>()?;
        let outputs = self.outputs(self.variant(configuration)?);
        let output = Output::read(outputs.get(property).ok_or(Error::ForeignId)?);
        let mut extremes = Extremes::new(self, configuration, memory)?;
        extremes.clip_ranges()?;
        // Clipping has run the program over the whole ranges, and the threshold's interval is taken from that
        // run.
        let threshold = extremes.last_value(output.bound);
        let value = extremes.of(output.value)?;

        let mut verdict = Verdict::over(value, threshold, output.flags);
        if verdict == Verdict::Unknown
            && let Some(excess) = output.excess()
        {
            verdict = Verdict::over(extremes.of(excess)?, Interval::zero(), output.flags);
        }
        let has_threshold = output.flags & flag::COMPARED != 0;

        // A program keeps a probability that can fail from rounding above the greatest float below 1. The
        // true value may lie between that float and 1.
        let high = if value.high == T::one().with_ulps(-1) { T::one() } else { value.high };
        Ok(Bounds { low: value.low, high, verdict: has_threshold.then_some(verdict) })
    }
}
