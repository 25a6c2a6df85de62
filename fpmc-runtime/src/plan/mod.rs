//! Finds the best configuration at a point, by exhaustive search.
//!
//! Configurations are tried in the order of their numbers, in *batches*: several at once where there are SIMD
//! lanes, and otherwise one at a time. A section of the code runs again only when a knob that it depends on
//! has moved.

mod batch;
mod candidate;
mod knobs;
mod rank;
mod rivals;

use crate::{Configuration, Error, Program, Real, Rule};
pub(crate) use batch::{Advancer, advance_with_kernels};
use candidate::Candidate;

/// A batch stays in one variant, so lanes are used only if a variant has this many configurations.
#[cfg(not(target_os = "none"))]
const LEAST_FOR_LANES: u32 = 8;

/// The best configuration found.
///
/// Among those that meet every requirement it has the best objective. Ties keep the current
/// configuration, or else change the fewest knobs, or else take the earliest choices. When none is
/// feasible it is the nearest miss: that with the least sum of shortfalls, each relative to its
/// threshold. A configuration at which the model is invalid is never chosen.
///
/// ```
/// use fpmc_runtime::Program;
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let retry = program.knobs().find(|it| it.name() == "retry").ok_or("no such knob")?;
///
/// let mut memory = vec![0.0; program.fast_search_len()];
/// let plan = program.plan(program.start_configuration(), &[0.5], &mut memory)?;
///
/// assert!(plan.is_feasible);
/// let choice = program.choice(plan.configuration, retry.id())?;
/// assert_eq!(retry.choices().nth(choice), Some("0.5"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    /// Whether no configuration is better, by more than the iterative solver's tolerance. It is not so until all have
    /// been tried, nor if a kernel gave up on one, with [`crate::Rule::Work`] or [`crate::Rule::Accuracy`].
    /// Such a configuration counts as skipped.
    pub is_proven: bool,
}

/// The state of a search. Its owner keeps the program and the memory, and passes them to each call.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress<T> {
    /// The configuration that the system is in, which wins a tie.
    current: u32,
    /// The number of the next configuration to try, which is also the count of those tried.
    next: u32,
    /// The first configuration of the batch whose values the slots hold.
    loaded: Option<u32>,
    best: Option<Candidate<T>>,
    /// The count of configurations that could not be evaluated at the point.
    skipped: u32,
    /// The rule for which a configuration was skipped although the model may well be valid there, so that it might
    /// be the best: an overflow or an underflow that there was no memory to compute, or else a kernel that gave up.
    doubt: Option<Rule>,
    /// Whether every configuration has been tried.
    is_finished: bool,
    /// Whether it runs in SIMD lanes.
    #[cfg_attr(target_os = "none", allow(dead_code))]
    is_wide: bool,
}

/// A search that can be stopped and resumed. It holds a copy of its point.
///
/// ```
/// use fpmc_runtime::Program;
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
///
/// let mut memory = vec![0.0; program.search_len()];
/// let mut search = program.search(program.start_configuration(), &[0.5], &mut memory)?;
/// while !search.advance(2) {
///     println!("tried {} of {}", search.tried(), program.configurations());
/// }
///
/// let plan = search.best().ok_or("no configuration is valid")?;
/// assert!(plan.is_feasible);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        self.progress.sure_best(self.program).unwrap_or(None)
    }

    /// The number of configurations tried so far.
    pub fn tried(&self) -> u32 {
        self.progress.next
    }
}

impl Program<'_> {
    /// The number of values in the memory of a search.
    pub fn search_len(&self) -> usize {
        // Besides the slots, each section has a word that remembers which lanes failed its checks.
        self.workspace_len().saturating_add(self.code.blocks().len())
    }

    /// The number of values with which a search runs in SIMD lanes, and gives the same plan sooner.
    /// Bare-metal targets have no lanes, and there this is [`Self::search_len`].
    pub fn fast_search_len(&self) -> usize {
        #[cfg(not(target_os = "none"))]
        if self.body.variant_size >= LEAST_FOR_LANES && !self.code.has_adaptive_kernels() {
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
        let progress = Progress::start(self, current, point, memory)?;
        Ok(Search { program: self, memory, progress })
    }

    /// Runs a whole search.
    ///
    /// # Errors
    /// As [`Self::search`]. If no configuration is valid at `point`, the error is that of `current`.
    /// If any configuration is refused with [`crate::Rule::Underflow`], so is the plan: that one might be the
    /// best.
    pub fn plan<T: Real>(&self, current: Configuration, point: &[T], memory: &mut [T]) -> Result<Plan<T>, Error> {
        let mut progress = Progress::start(self, current, point, memory)?;
        progress.advance(self, memory, u32::MAX);
        if let Some(plan) = progress.sure_best(self)? {
            return Ok(plan);
        }
        if let Some(rule) = progress.doubt {
            return Err(self.broken_rule(rule, None));
        }
        // No configuration is valid, so evaluating the current one fails, and tells why.
        self.evaluate_in(current, point, memory)?;
        // The search and the evaluation disagree, which should happen only if a program's tables do not match
        // its code.
        Err(Error::Malformed)
    }
}

impl<T: Real> Progress<T> {
    /// Checks the arguments of [`Program::search`], and copies the point into `memory`.
    pub(crate) fn start(
        program: &Program<'_>,
        current: Configuration,
        point: &[T],
        memory: &mut [T],
    ) -> Result<Self, Error> {
        Self::check_start(program, current, point, memory.len())?;
        let is_wide = program.fast_search_len() > program.search_len() && memory.len() >= program.fast_search_len();
        let mut progress = Self {
            current: current.0,
            next: 0,
            loaded: None,
            best: None,
            skipped: 0,
            doubt: None,
            is_finished: false,
            is_wide,
        };
        if program.body.dials.is_empty() {
            // A program with no knobs overwrites the point in its slots. So its one configuration is
            // evaluated here, while the caller's copy of the point is at hand.
            let result = program.evaluate_in(current, point, memory).map(drop);
            progress.rank_one(program, memory, current.0, result);
        } else {
            batch::load_point(&progress, program, point, memory);
        }
        Ok(progress)
    }

    /// The error, if any, with which [`Self::start`] refuses its arguments and a memory of `length`.
    #[inline(always)]
    pub(crate) fn check_start(
        program: &Program<'_>,
        current: Configuration,
        point: &[T],
        length: usize,
    ) -> Result<(), Error> {
        program.variant(current)?;
        program.check_precision::<T>()?;
        if length < program.search_len() {
            return Err(Error::Workspace);
        }
        if point.len() != program.parameter_count() {
            return Err(Error::Length);
        }
        program.check_finite(point)
    }

    /// As [`Search::advance`]. `memory` is the one that the search started with.
    pub(crate) fn advance(&mut self, program: &Program<'_>, memory: &mut [T], budget: u32) -> bool {
        let end = self.next.saturating_add(budget).min(program.configurations());
        if !program.body.dials.is_empty() {
            batch::advance(self, program, memory, end);
        }
        self.next = end;
        self.is_finished = self.next == program.configurations();
        self.is_finished
    }

    /// The number of configurations that were tried and skipped. With no knobs, [`Self::start`] has already
    /// ranked the one configuration, but that must not show until [`Self::advance`] counts it as tried.
    pub(crate) fn skipped(&self) -> u32 {
        self.skipped.min(self.next)
    }

    /// As [`Self::best`], unless a configuration was refused as out of range.
    pub(crate) fn sure_best(&self, program: &Program<'_>) -> Result<Option<Plan<T>>, Error> {
        if self.doubt == Some(Rule::Underflow) { Err(program.out_of_range()) } else { Ok(self.best()) }
    }

    /// As [`Plan::is_proven`].
    pub(crate) fn is_proven(&self) -> bool {
        self.is_finished && self.doubt.is_none()
    }

    pub(crate) fn doubt(&self) -> Option<Rule> {
        self.doubt
    }

    /// The best of the configurations tried so far.
    pub(crate) fn best(&self) -> Option<Plan<T>> {
        // As in `skipped`, what `start` has ranked does not show yet.
        if self.next == 0 {
            return None;
        }
        self.best.map(|best| best.plan(self.skipped(), self.is_proven()))
    }
}
