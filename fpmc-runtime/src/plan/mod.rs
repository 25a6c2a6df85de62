//! A point in, the best configuration out, by exhaustive search.
//!
//! Configurations are tried in the order of their numbers, several at once where there are lanes.
//! A section of the code runs again only when a knob that it depends on has moved.

mod batch;
mod rank;

use crate::{Configuration, Error, Program, Real};
use rank::Candidate;

/// The best configuration found.
///
/// Among those that meet every requirement it has the best objective. Ties keep the current
/// configuration, or else change the fewest knobs, or else take the earliest choices. When none is
/// feasible it is the nearest miss: that with the least sum of shortfalls, each relative to its
/// threshold. A configuration at which the model is invalid is never chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Plan<T> {
    /// The choice for each knob.
    pub configuration: Configuration,
    /// Whether it meets every requirement.
    pub is_feasible: bool,
    /// The value of the objective, if the program has one.
    pub objective: Option<T>,
    /// The configurations that were tried, and at which the point is invalid.
    pub skipped: u32,
}

/// A search, less its program and its memory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress<T> {
    current: u32,
    /// The configurations tried, which is the number of the next.
    next: u32,
    /// The first configuration of the batch whose values the slots hold.
    loaded: Option<u32>,
    best: Option<Candidate<T>>,
    skipped: u32,
    /// Whether one of those skipped is only out of range, and so might be the best.
    is_partial: bool,
    #[cfg_attr(target_os = "none", allow(dead_code))]
    is_wide: bool,
}

/// A search that can be stopped and resumed. It holds a copy of its point.
#[derive(Debug)]
pub struct Search<'s, T> {
    program: &'s Program<'s>,
    memory: &'s mut [T],
    progress: Progress<T>,
}

impl<T: Real> Search<'_, T> {
    /// Tries up to `budget` more configurations, and says whether all have now been tried. Each
    /// costs at most one evaluation, which is slower where it overflows or underflows.
    pub fn advance(&mut self, budget: u32) -> bool {
        self.progress.advance(self.program, self.memory, budget)
    }

    /// The best of the configurations tried so far, unless none of them was valid, or one was refused as
    /// out of range.
    pub fn best(&self) -> Option<Plan<T>> {
        self.progress.sure_best(self.program).ok()?
    }

    /// The number of configurations tried so far.
    pub fn tried(&self) -> u32 {
        self.progress.next
    }
}

impl Program<'_> {
    /// The number of values in the memory of a search.
    pub fn search_len(&self) -> usize {
        self.code.slots().saturating_add(self.code.blocks().len())
    }

    /// The number of values with which a search runs in SIMD lanes, and gives the same plan sooner.
    /// Bare-metal targets have no lanes, and there this is [`Self::search_len`].
    pub fn fast_search_len(&self) -> usize {
        #[cfg(not(target_os = "none"))]
        if self.body.variant_size >= 8 {
            // One slot more leaves room to align them.
            let slots = self.code.slots().saturating_add(1);
            return slots.saturating_mul(crate::machine::LANES).saturating_add(self.code.blocks().len());
        }
        self.search_len()
    }

    /// Starts a search at `point`, for a system that is in the configuration `current`. `memory` has
    /// at least [`Self::search_len`] elements.
    ///
    /// # Errors
    /// As [`Self::evaluate_in`], except that the only invalid point found here is one that is not finite.
    pub fn search<'s, T: Real>(
        &'s self,
        current: Configuration,
        point: &[T],
        memory: &'s mut [T],
    ) -> Result<Search<'s, T>, Error> {
        Ok(Search { progress: Progress::start(self, current, point, memory)?, program: self, memory })
    }

    /// Runs a whole search.
    ///
    /// # Errors
    /// As [`Self::search`]. If no configuration is valid at `point`, the error is that of `current`.
    /// If one is refused as out of range, so is the plan.
    pub fn plan<T: Real>(&self, current: Configuration, point: &[T], memory: &mut [T]) -> Result<Plan<T>, Error> {
        let mut progress = Progress::start(self, current, point, memory)?;
        progress.advance(self, memory, u32::MAX);
        progress
            .sure_best(self)?
            .ok_or_else(|| self.evaluate_in(current, point, memory).err().unwrap_or(Error::Malformed))
    }
}

impl<T: Real> Progress<T> {
    pub(crate) fn start(
        program: &Program<'_>,
        current: Configuration,
        point: &[T],
        memory: &mut [T],
    ) -> Result<Self, Error> {
        program.variant(current)?;
        program.check_precision::<T>()?;
        if memory.len() < program.search_len() {
            return Err(Error::Workspace);
        }
        if point.len() != program.parameter_count() {
            return Err(Error::Length);
        }
        program.check_finite(point)?;
        let is_wide = program.fast_search_len() > program.search_len() && memory.len() >= program.fast_search_len();
        let mut progress =
            Self { current: current.0, next: 0, loaded: None, best: None, skipped: 0, is_partial: false, is_wide };
        if program.body.dials.is_empty() {
            // Such a program overwrites the point in its slots, so it is evaluated while another copy is at hand.
            let result = program.evaluate_in(current, point, memory).map(drop);
            progress.rank_one(program, memory, current.0, result);
        } else {
            batch::load_point(program, point, memory, is_wide);
        }
        Ok(progress)
    }

    /// `memory` is that which it started with.
    pub(crate) fn advance(&mut self, program: &Program<'_>, memory: &mut [T], budget: u32) -> bool {
        let end = self.next.saturating_add(budget).min(program.configurations());
        if !program.body.dials.is_empty() {
            batch::advance(self, program, memory, end);
        }
        self.next = end;
        self.next == program.configurations()
    }

    pub(crate) fn skipped(&self) -> u32 {
        self.skipped.min(self.next)
    }

    /// As [`Self::best`], unless a configuration that could not be evaluated might be better.
    pub(crate) fn sure_best(&self, program: &Program<'_>) -> Result<Option<Plan<T>>, Error> {
        if self.is_partial { Err(program.out_of_range()) } else { Ok(self.best()) }
    }

    pub(crate) fn is_partial(&self) -> bool {
        self.is_partial
    }

    pub(crate) fn best(&self) -> Option<Plan<T>> {
        self.best.filter(|_| self.next > 0).map(|best| best.plan(self.skipped()))
    }
}
