//! A range for each parameter in, an interval that is sure to hold a property out.
//!
//! Plain interval arithmetic forgets that `p` and `1-p` move together. So the slopes are bounded
//! too. A parameter whose slope has one sign is fixed at the end that matters, which narrows the
//! slopes of the rest, and what is left is bounded by the mean value theorem.

use super::interval::{Interval, Intervals, everything, exactly};
use super::slopes::{Enclosing, Slopes};
use crate::evaluate::compare;
use crate::format::{Arithmetic, Check, Output, flag};
use crate::{Configuration, Error, Program, PropertyId, Real, Rule};

/// The most times that parameters are fixed and the slopes found again, for each end.
const ROUNDS: usize = 4;

/// Every operation is bounded by itself only while operations times ranges are at most this many.
const MOST_REFINED: usize = 4_000_000;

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
    /// A comparison holds throughout, or nowhere, if it does so for the two pairs furthest apart.
    fn over<T: Real>([low, high]: Interval<T>, threshold: Interval<T>, flags: u32) -> Self {
        match (compare(low, threshold[1], flags), compare(high, threshold[0], flags)) {
            (true, true) => Self::Satisfied,
            (false, false) => Self::Violated,
            _ => Self::Unknown,
        }
    }
}

/// An interval that holds a property's value at every valid point of some ranges.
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
        self.gradient_len().saturating_add(3 * self.parameter_count()).saturating_mul(2)
    }

    /// The number of values with which [`Self::bounds`] is faster, and tighter too.
    pub fn fast_bounds_len(&self) -> usize {
        self.fast_gradient_len()
            .saturating_add(self.work().try_into().unwrap_or(usize::MAX))
            .saturating_add(3 * self.parameter_count())
            .saturating_mul(2)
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
        memory.as_chunks_mut().0.iter_mut().zip(ranges).for_each(|(own, range)| *own = *range);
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
        let output = Output::read(self.outputs(self.variant(configuration)?).get(property).ok_or(Error::ForeignId)?);
        let operations = if memory.len() >= self.fast_bounds_len() { self.work() as usize } else { 0 };
        let (ranges, rest) =
            memory.as_chunks_mut().0.split_at_mut_checked(self.parameter_count()).ok_or(Error::Workspace)?;
        let (part, rest) = rest.split_at_mut_checked(ranges.len()).ok_or(Error::Workspace)?;
        let (gradient, rest) = rest.split_at_mut_checked(ranges.len()).ok_or(Error::Workspace)?;
        let (enclosures, rest) = rest.split_at_mut_checked(operations).ok_or(Error::Workspace)?;
        let mut slopes = Slopes::new(self, configuration, rest)?;
        slopes.enclosures = enclosures;
        if let Some(index) = ranges.iter().position(|[low, high]| !(low.is_finite() && high.is_finite() && low <= high))
        {
            return Err(self.broken_rule(Rule::Finite, Some(index)));
        }
        part.iter_mut().zip(&*ranges).for_each(|(part, range)| *part = *range);
        slopes.record(part.iter().copied(), &mut |check, index| {
            // Only the valid part of a range counts. The check fails if there is none.
            if let Some([low, high]) = ranges.get_mut(index).filter(|_| check != Check::One) {
                let top = if check == Check::Unit { T::one() } else { T::max_value() };
                [*low, *high] =
                    [*low, *high].map(|end| num_traits::clamp_max(num_traits::clamp_min(end, T::zero()), top));
            }
        })?;
        let threshold = slopes.value(output.bound);
        let mut search = Search { slopes, part, gradient, slot: output.value };
        let [low, high] = [search.end(ranges, false)?, search.end(ranges, true)?];
        let mut verdict = Verdict::over([low, high], threshold, output.flags);
        if let Some(excess) = output.excess().filter(|_| verdict == Verdict::Unknown) {
            search.slot = excess;
            let excess = [search.end(ranges, false)?, search.end(ranges, true)?];
            verdict = Verdict::over(excess, exactly(0.0), output.flags);
        }
        // That end may stand for any number between it and 1.
        let high = if high == T::one().with_ulps(-1) { T::one() } else { high };
        Ok(Bounds { low, high, verdict: Some(verdict).filter(|_| output.flags & flag::COMPARED != 0) })
    }
}

/// Looks for one end of the values of `slot`.
struct Search<'s, T: Real> {
    slopes: Slopes<'s, T>,
    /// The part of the ranges in which the formula is known to take that end.
    part: &'s mut [Interval<T>],
    gradient: &'s mut [Interval<T>],
    slot: u32,
}

impl<T: Real> Search<'_, T> {
    fn end(&mut self, ranges: &[Interval<T>], is_high: bool) -> Result<T, Error> {
        let end = |[low, high]: Interval<T>| if is_high { high } else { low };
        let tighter = |a: T, b: T| if (b < a) == is_high && !b.is_nan() { b } else { a };
        self.part.iter_mut().zip(ranges).for_each(|(part, range)| *part = *range);
        self.slopes.enclosing = Enclosing::Nothing;
        let mut bound = end(self.plain(true)?);
        self.plain(false)?;
        for _ in 0..ROUNDS {
            let is_refined = self.refine()?;
            // Slopes say nothing of infinite values.
            if !self.slopes.value(self.slot).iter().any(|end| end.is_finite()) || !self.find_gradient() {
                break;
            }
            bound = self.mean_value().map_or(bound, |interval| tighter(bound, end(interval)));
            let mut has_narrowed = false;
            for (range, [least, greatest]) in
                self.part.iter_mut().zip(&*self.gradient).filter(|([low, high], _)| low < high)
            {
                if *least >= T::zero() || *greatest <= T::zero() {
                    *range = [if (*least >= T::zero()) == is_high { range[1] } else { range[0] }; 2];
                    has_narrowed = true;
                }
            }
            match self.plain(false) {
                Ok(interval) if has_narrowed || is_refined => bound = tighter(bound, end(interval)),
                _ => break,
            }
        }
        Ok(bound)
    }

    /// The formula has its extremes where it has them, at a valid point or not, so only the whole
    /// ranges are checked.
    fn plain(&mut self, is_checked: bool) -> Result<Interval<T>, Error> {
        self.slopes.is_checking = is_checked;
        self.slopes.record(self.part.iter().copied(), &mut |_, _| {})?;
        self.slopes.is_checking = false;
        Ok(self.slopes.value(self.slot))
    }

    /// After [`Self::plain`], bounds every operation by the mean value theorem and runs again within
    /// those bounds, which narrows the slopes. Says whether there was the memory and the time.
    fn refine(&mut self) -> Result<bool, Error> {
        self.gradient.fill(everything());
        let free = self.part.iter().filter(|[low, high]| low < high).count();
        if !(1..=MOST_REFINED).contains(&free.saturating_mul(self.slopes.enclosures.len())) || !self.slopes.has_a_tape()
        {
            return Ok(false);
        }
        self.slopes.enclosing = Enclosing::Store;
        self.slopes.record(self.part.iter().map(middle), &mut |_, _| {})?;
        // Forwards and backwards, a slope's terms cancel in different places, so both bounds count.
        for ((index, range), slope) in
            self.part.iter().enumerate().zip(&mut *self.gradient).filter(|((_, [low, high]), _)| low < high)
        {
            *slope = self.slopes.spread(index, Intervals::default().sub(*range, middle(range)), self.slot);
        }
        self.slopes.enclosing = Enclosing::Meet;
        self.plain(false).map(|_| true)
    }

    /// After [`Self::plain`], bounds the slopes over the part, and says whether any parameter is free.
    fn find_gradient(&mut self) -> bool {
        if self.slopes.has_a_tape() {
            self.slopes.sweep(self.slot, self.gradient);
        } else {
            for (index, (slope, _)) in
                self.gradient.iter_mut().zip(&*self.part).enumerate().filter(|(_, (_, [low, high]))| low < high)
            {
                let carried =
                    self.slopes.carry(self.part.iter().copied(), index).map(|()| self.slopes.carried(self.slot));
                *slope = carried.unwrap_or(everything());
            }
        }
        self.part.iter().any(|[low, high]| low < high)
    }

    /// The value in the middle of the part, plus each slope times the distance from there.
    fn mean_value(&mut self) -> Option<Interval<T>> {
        self.slopes.record(self.part.iter().map(middle), &mut |_, _| {}).ok()?;
        let (mut intervals, centre) = (Intervals::default(), self.slopes.value(self.slot));
        let terms = self.part.iter().zip(&*self.gradient).filter(|([low, high], _)| low < high);
        centre.iter().all(|end| end.is_finite()).then(|| {
            terms.fold(centre, |sum, (range, &slope)| {
                let distance = intervals.sub(*range, middle(range));
                let change = intervals.mul(slope, distance);
                intervals.add(sum, change)
            })
        })
    }
}

fn middle<T: Real>(&[low, high]: &Interval<T>) -> Interval<T> {
    [num_traits::clamp_max(num_traits::clamp_min(low * T::of_f32(0.5) + high * T::of_f32(0.5), low), high); 2]
}
