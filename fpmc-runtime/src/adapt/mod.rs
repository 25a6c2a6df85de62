//! The adaptation loop: monitor, analyse, plan. All its state lies in one slice of the caller's.

mod analysis;
mod confidence;
#[cfg(feature = "embedded-hal")]
mod hal;
mod memory;
mod monitor;
#[cfg(feature = "critical-section")]
mod queue;
mod replace;
mod step;
mod track;

pub use analysis::Status;
#[cfg(feature = "embedded-hal")]
pub use hal::Supervisor;
#[cfg(feature = "critical-section")]
pub use queue::Observations;
pub use step::Events;

use crate::plan::Progress;
use crate::{Blame, Configuration, Error, KnobId, ParameterId, Plan, Program, PropertyId, Real, Rule};
use memory::{Layout, Parts, split_memos};
use monitor::{Monitor, Weight};

/// Keeps a running system in a configuration that meets its requirements.
///
/// Give it observations, call [`Self::step`], and apply [`Self::choice`] when the step reports a
/// reconfiguration.
///
/// ```
/// use fpmc_runtime::{Controller, Program};
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let p = program.parameters().find(|it| it.name() == "p").ok_or("no such parameter")?.id();
/// let retry = program.knobs().find(|it| it.name() == "retry").ok_or("no such knob")?;
///
/// let mut memory = vec![0.0; program.controller_len()];
/// let mut controller = Controller::new(program, &mut memory)?;
///
/// // Three tries in a row fail, which halves the estimate of p.
/// for _ in 0..3 {
///     controller.observe(p, 0.0)?;
/// }
/// let events = controller.step(100);
///
/// assert!(events.violated && events.reconfigured);
/// let choice = controller.choice(retry.id())?;
/// assert_eq!(retry.choices().nth(choice), Some("0.75"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Controller<'c, T> {
    program: Program<'c>,
    memory: &'c mut [T],
    layout: Layout,
    state: State<T>,
}

/// What a controller keeps from step to step, besides the numbers in the caller's memory.
#[derive(Clone, Copy, Debug, Default)]
struct State<T> {
    /// The configuration that the system should be in.
    configuration: Configuration,
    /// The configuration in which the statuses were found.
    evaluated: Option<Configuration>,
    /// Whether the model has been valid at some point in this configuration.
    has_been_valid: bool,
    /// Whether a requirement counts as violated.
    is_violated: bool,
    /// Whether the last step had invalid input.
    is_invalid: bool,
    /// The search that is under way.
    search: Option<Progress<T>>,
    /// The result of the last search to finish.
    plan: Option<Plan<T>>,
    /// Why that search may have missed the best configuration, if it may.
    doubt: Option<Rule>,
    /// Whether the point and the configuration are still those that the last search started with.
    is_unchanged: bool,
    /// The searches in a row that found a better configuration.
    better_streak: u32,
    /// The counts for the next step's [`Events::lost`] and [`Events::refused`].
    lost: u32,
    refused: u32,
}

impl<'c, T: Real> Controller<'c, T> {
    /// Starts in the program's starting configuration, with each parameter at its starting value.
    /// `memory` has at least [`Program::controller_len`] elements, whose contents do not matter.
    ///
    /// # Errors
    /// [`Error::Workspace`], [`Error::Precision`] or [`Error::NotLinked`].
    pub fn new(program: Program<'c>, memory: &'c mut [T]) -> Result<Self, Error> {
        let layout = Layout::fitted::<T>(&program, memory.len())?;
        let state = State { configuration: program.start_configuration(), ..State::default() };
        let mut controller = Self { program, memory, layout, state };
        controller.reset();
        Ok(controller)
    }

    /// The error, if any, with which [`Self::new`] refuses a memory of `length`.
    #[cfg(feature = "capi")]
    pub(crate) fn check_memory(program: &Program<'_>, length: usize) -> Result<(), Error> {
        Layout::fitted::<T>(program, length).map(drop)
    }

    /// Borrows the parts of the memory, the program and the state, all at once.
    fn parts(&mut self) -> (Parts<'_, T>, &Program<'c>, &mut State<T>) {
        (self.layout.split(&self.program, self.memory), &self.program, &mut self.state)
    }

    #[inline(always)]
    fn monitor(&mut self) -> Monitor<'_, T> {
        self.layout.split(&self.program, self.memory).monitor
    }

    /// Starts each parameter at its starting value, and forgets the statuses and the last solutions.
    fn reset(&mut self) {
        let (mut parts, program, _) = self.parts();
        parts.monitor.reset(program);
        parts.properties.as_flattened_mut().fill(T::zero());
        let (memos, _) = split_memos(program, parts.rest);
        memos.fill(T::zero());
    }

    fn parameter_index(&self, parameter: ParameterId) -> Result<usize, Error> {
        parameter.index_in(self.program.body.interface, self.program.parameter_count()).ok_or(Error::ForeignId)
    }

    fn property_index(&self, property: PropertyId) -> Result<usize, Error> {
        property.index_in(self.program.body.interface, self.program.property_count()).ok_or(Error::ForeignId)
    }

    /// The program that is running.
    pub fn program(&self) -> &Program<'c> {
        &self.program
    }

    /// Adds an observation to a parameter's estimate.
    ///
    /// - For a mean, it is a measurement.
    /// - For a rate, it is 1 for a success and 0 for a failure.
    /// - For a share, it is 1 if its outcome occurred, and 0 if an outcome occurred that has no parameter.
    ///
    /// # Errors
    /// [`Error::ForeignId`] or [`Error::Observation`]. The estimates stay as they were.
    pub fn observe(&mut self, parameter: ParameterId, observation: T) -> Result<(), Error> {
        let index = self.parameter_index(parameter)?;
        self.state.is_unchanged = false;
        self.monitor().observe(index, observation)
    }

    /// Sets a parameter, and starts its estimate again from there. The next step checks the value.
    ///
    /// # Errors
    /// [`Error::ForeignId`].
    pub fn set(&mut self, parameter: ParameterId, value: T) -> Result<(), Error> {
        let index = self.parameter_index(parameter)?;
        self.state.is_unchanged &= self.value(parameter)? == value;
        self.monitor().set(index, value, Weight::Prior);
        Ok(())
    }

    /// The estimate of every parameter, in the order of [`Program::parameters`]. One that has a
    /// window changes only in a step. One that has no value yet is not a number.
    pub fn point(&self) -> &[T] {
        self.memory.get(..self.program.parameter_count()).unwrap_or_default()
    }

    /// One element of [`Self::point`].
    ///
    /// # Errors
    /// [`Error::ForeignId`].
    pub fn value(&self, parameter: ParameterId) -> Result<T, Error> {
        let index = self.parameter_index(parameter)?;
        self.point().get(index).copied().ok_or(Error::ForeignId)
    }

    /// A property's last value and debounced verdict, or `None` until a step has had a valid point.
    ///
    /// # Errors
    /// [`Error::ForeignId`].
    pub fn status(&self, property: PropertyId) -> Result<Option<Status<T>>, Error> {
        let index = self.property_index(property)?;
        let (properties, _) = self.memory.get(self.layout.properties..).unwrap_or_default().as_chunks();
        let excesses = self.memory.get(self.layout.excesses..self.layout.workspace).unwrap_or_default();
        let excess = excesses.get(index).copied().unwrap_or_default();
        Ok(properties.get(index).and_then(|cells| analysis::status(cells, excess)))
    }

    /// Fills `ranking` with the parameters whose drift from their starting values has cost `property`
    /// the most, in the configuration of its [`Self::status`]. See [`Program::blame`].
    ///
    /// # Errors
    /// [`Error::ForeignId`], or [`Error::InvalidPoint`] if the estimates are no valid point.
    pub fn blame(&mut self, property: PropertyId, ranking: &mut [Option<Blame<T>>]) -> Result<(), Error> {
        ranking.fill(None);
        self.blame_each(property, |found| crate::insight::rank(ranking, found))
    }

    /// As [`Self::blame`], but reports each parameter that is to blame for something, in their order.
    pub(crate) fn blame_each(&mut self, property: PropertyId, report: impl FnMut(Blame<T>)) -> Result<(), Error> {
        let (parts, program, state) = self.parts();
        let (starts, memory) =
            parts.workspace.split_at_mut_checked(program.parameter_count()).ok_or(Error::Workspace)?;
        for (start, parameter) in starts.iter_mut().zip(program.parameters()) {
            *start = monitor::starting_value(&parameter);
        }
        let configuration = state.evaluated.unwrap_or(state.configuration);
        program.blame_each(configuration, [starts, parts.monitor.point], property, memory, report)
    }

    /// Whether a requirement counts as violated, or the last step had invalid input.
    pub fn is_alarmed(&self) -> bool {
        self.state.is_violated || self.state.is_invalid
    }

    /// The configuration that the system should be in.
    pub fn configuration(&self) -> Configuration {
        self.state.configuration
    }

    /// The position of the choice that [`Self::configuration`] makes for `knob`.
    ///
    /// # Errors
    /// [`Error::ForeignId`].
    pub fn choice(&self, knob: KnobId) -> Result<usize, Error> {
        self.program.choice(self.state.configuration, knob)
    }

    /// Tells the controller that the system is in `configuration`, as when it takes a nearest miss.
    ///
    /// # Errors
    /// [`Error::ForeignId`].
    pub fn set_configuration(&mut self, configuration: Configuration) -> Result<(), Error> {
        self.program.variant(configuration)?;
        self.state.enter(configuration);
        self.state.has_been_valid = false;
        Ok(())
    }

    /// What the last search to finish found. When nothing is feasible, this is the nearest miss.
    pub fn plan(&self) -> Option<Plan<T>> {
        self.state.plan
    }

    /// Has the next step report `count` observations that a queue of the caller's had no room for.
    pub fn report_lost(&mut self, count: u32) {
        self.state.lost = self.state.lost.saturating_add(count);
    }

    /// Takes an observation from a queue. Its sender is no longer there to hear of an error, so one is
    /// counted for the next step to report.
    #[allow(dead_code, reason = "the queues are features")]
    pub(crate) fn observe_queued(&mut self, parameter: ParameterId, observation: T) {
        if self.observe(parameter, observation).is_err() {
            self.state.refused = self.state.refused.saturating_add(1);
        }
    }
}

impl<T> State<T> {
    /// Moves to `configuration`. What searches have found from the previous one no longer counts.
    fn enter(&mut self, configuration: Configuration) {
        self.configuration = configuration;
        self.abandon_search();
        self.better_streak = 0;
    }

    /// Drops the search that is under way, and has the next one start afresh.
    #[inline(always)]
    fn abandon_search(&mut self) {
        self.search = None;
        self.is_unchanged = false;
    }
}
