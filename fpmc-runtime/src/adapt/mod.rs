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

pub use analysis::Status;
#[cfg(feature = "embedded-hal")]
pub use hal::Supervisor;
#[cfg(feature = "critical-section")]
pub use queue::Observations;
pub use step::Events;

use crate::plan::Progress;
use crate::{Blame, Configuration, Error, KnobId, ParameterId, Plan, Program, PropertyId, Real};
use memory::{Layout, Parts};

/// Keeps a running system in a configuration that meets its requirements.
///
/// Give it observations, call [`Self::step`], and apply [`Self::choice`] when the step reports a
/// reconfiguration.
#[derive(Debug)]
pub struct Controller<'c, T> {
    program: Program<'c>,
    memory: &'c mut [T],
    layout: Layout,
    state: State<T>,
}

#[derive(Clone, Copy, Debug, Default)]
struct State<T> {
    configuration: Configuration,
    /// That in which the statuses were found.
    evaluated: Option<Configuration>,
    /// Whether the model has been valid in this configuration.
    is_proven: bool,
    is_violated: bool,
    /// Whether the last step had invalid input.
    is_invalid: bool,
    search: Option<Progress<T>>,
    /// The result of the last search to finish.
    plan: Option<Plan<T>>,
    /// Whether that search refused a configuration as out of range.
    is_plan_partial: bool,
    /// Whether the point and the configuration are still those that the last search started with.
    is_unchanged: bool,
    /// The searches in a row that found a better configuration.
    wishes: u32,
    lost: u32,
    refused: u32,
}

impl<'c, T: Real> Controller<'c, T> {
    /// Starts in the program's starting configuration, with each parameter at its starting value.
    /// `memory` has at least [`Program::controller_len`] elements, whose contents do not matter.
    ///
    /// # Errors
    /// [`Error::Workspace`] or [`Error::Precision`].
    pub fn new(program: Program<'c>, memory: &'c mut [T]) -> Result<Self, Error> {
        let layout = Layout::fitted::<T>(&program, memory.len())?;
        let state = State { configuration: program.start_configuration(), ..State::default() };
        let mut controller = Self { program, memory, layout, state };
        controller.reset();
        Ok(controller)
    }

    fn parts(&mut self) -> (Parts<'_, T>, &Program<'c>, &mut State<T>) {
        (self.layout.split(&self.program, self.memory), &self.program, &mut self.state)
    }

    fn reset(&mut self) {
        let (mut parts, program, _) = self.parts();
        parts.monitor.reset(program);
        parts.properties.as_flattened_mut().fill(T::zero());
    }

    fn index(&self, parameter: ParameterId) -> Result<usize, Error> {
        parameter.index_in(self.program.body.interface, self.program.parameter_count()).ok_or(Error::ForeignId)
    }

    /// The program that is running.
    pub fn program(&self) -> &Program<'c> {
        &self.program
    }

    /// Adds an observation to a parameter's estimate: a measurement for a mean; 1 for a success and
    /// 0 for a failure for a rate; for a share, 1 if its outcome occurred, and 0 if one occurred
    /// that has no parameter.
    ///
    /// # Errors
    /// [`Error::ForeignId`] or [`Error::Observation`]. The estimates stay as they were.
    pub fn observe(&mut self, parameter: ParameterId, observation: T) -> Result<(), Error> {
        let index = self.index(parameter)?;
        self.state.is_unchanged = false;
        self.parts().0.monitor.observe(index, observation)
    }

    /// Sets a parameter, and starts its estimate again from there. The next step checks the value.
    ///
    /// # Errors
    /// [`Error::ForeignId`].
    pub fn set(&mut self, parameter: ParameterId, value: T) -> Result<(), Error> {
        let index = self.index(parameter)?;
        self.state.is_unchanged &= self.value(parameter)? == value;
        self.parts().0.monitor.set(index, value, None);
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
        self.point().get(self.index(parameter)?).copied().ok_or(Error::ForeignId)
    }

    /// A property's last value and debounced verdict, or `None` until a step has had a valid point.
    ///
    /// # Errors
    /// [`Error::ForeignId`].
    pub fn status(&self, property: PropertyId) -> Result<Option<Status<T>>, Error> {
        let index =
            property.index_in(self.program.body.interface, self.program.property_count()).ok_or(Error::ForeignId)?;
        let cells = self.memory.get(self.layout.properties..).unwrap_or_default().as_chunks().0.get(index);
        let excess = self.memory.get(self.layout.excesses..self.layout.workspace).and_then(|all| all.get(index));
        Ok(cells.and_then(|cells| analysis::status(cells, excess.copied().unwrap_or_default())))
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

    pub(crate) fn blame_each(&mut self, property: PropertyId, report: impl FnMut(Blame<T>)) -> Result<(), Error> {
        let (parts, program, state) = self.parts();
        let (starts, memory) =
            parts.workspace.split_at_mut_checked(program.parameter_count()).ok_or(Error::Workspace)?;
        starts.iter_mut().zip(program.parameters()).for_each(|(start, it)| *start = it.start().map_or(T::nan(), T::of));
        program.blame_each(
            state.evaluated.unwrap_or(state.configuration),
            [starts, parts.monitor.point],
            property,
            memory,
            report,
        )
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
        self.state.is_proven = false;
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

    /// Takes an observation from a queue, whose sender is no longer there to hear of an error.
    #[allow(dead_code, reason = "the queues are features")]
    pub(crate) fn observe_queued(&mut self, parameter: ParameterId, observation: T) {
        self.state.refused = self.state.refused.saturating_add(self.observe(parameter, observation).is_err().into());
    }
}

impl<T> State<T> {
    fn enter(&mut self, configuration: Configuration) {
        (self.configuration, self.search, self.is_unchanged, self.wishes) = (configuration, None, false, 0);
    }
}
