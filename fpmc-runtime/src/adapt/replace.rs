//! A new program takes over from the running one.

use super::memory::{Layout, SCRATCH_CELLS};
use super::monitor::Weight;
use super::{Controller, State};
use crate::{Configuration, Error, Knob, Program, Real};

impl<'c, T: Real> Controller<'c, T> {
    /// Runs the program in `bytes` from now on, in the same memory.
    ///
    /// A parameter of the same name keeps its estimate, and a knob of the same name its choice, if
    /// the new program has that choice. Debouncing starts afresh. Ids stay valid only if the names
    /// are all the same.
    ///
    /// # Errors
    /// As [`Program::load`] and [`Self::new`]. The running program is then untouched.
    pub fn replace(&mut self, bytes: &'c [u8]) -> Result<(), Error> {
        let program = Program::load_linked(bytes, &self.program.kernels)?;
        let layout = Layout::fitted::<T>(&program, self.memory.len())?;
        // The estimates are stashed where neither the old monitor nor the new one has its cells.
        let stash = self.layout.workspace.max(layout.workspace);
        if self.memory.len().saturating_sub(stash) < SCRATCH_CELLS * program.parameter_count() {
            return Err(Error::Workspace);
        }
        self.stash_estimates(&program, stash);
        self.state = self.carried_state(&program);
        self.program = program;
        self.layout = layout;
        self.reset();
        self.restore_estimates(stash);
        Ok(())
    }

    /// For each parameter of the new `program`, writes the value of the running one's parameter of that
    /// name, and the number of observations that it is worth. If there is none, the value is not a number.
    fn stash_estimates(&mut self, program: &Program<'_>, stash: usize) {
        self.monitor().refresh();
        for (index, new) in program.parameters().enumerate() {
            let mut value = T::nan();
            let mut count = T::zero();
            if let Some(old_index) = self.program.parameters().position(|old| old.name() == new.name()) {
                value = self.point().get(old_index).copied().unwrap_or(T::nan());
                count = self.monitor().count(old_index);
            }
            if let Some(cells) = self.stashed(stash, index) {
                *cells = [value, count];
            }
        }
    }

    /// Starts each parameter that has a stashed value from there.
    fn restore_estimates(&mut self, stash: usize) {
        for index in 0..self.program.parameter_count() {
            if let Some(&mut [value, count]) = self.stashed(stash, index)
                && !value.is_nan()
            {
                self.monitor().set(index, value, Weight::Observations(count));
            }
        }
    }

    /// The cells of the parameter at `index`, in the stash that starts at `stash` in the memory.
    fn stashed(&mut self, stash: usize, index: usize) -> Option<&mut [T; SCRATCH_CELLS]> {
        self.memory.get_mut(stash + SCRATCH_CELLS * index..)?.first_chunk_mut()
    }

    /// The state that the new `program` starts in. The alarm and the counts yet to be reported carry over.
    fn carried_state(&self, program: &Program<'_>) -> State<T> {
        let has_same_names = program.body.interface == self.program.body.interface;
        State {
            configuration: self.carried_configuration(program),
            has_been_valid: self.state.has_been_valid && has_same_names,
            is_violated: self.state.is_violated,
            is_invalid: self.state.is_invalid,
            lost: self.state.lost,
            refused: self.state.refused,
            ..State::default()
        }
    }

    /// The starting configuration of the new `program`, with each current choice that it also has.
    fn carried_configuration(&self, program: &Program<'_>) -> Configuration {
        let mut configuration = program.start_configuration();
        for knob in program.knobs() {
            if let Some(choice) = self.carried_choice(&knob) {
                configuration = program.with_choice(configuration, knob.id(), choice).unwrap_or(configuration);
            }
        }
        configuration
    }

    /// The position, among the choices of the `new` knob, of the one that its namesake is set to.
    fn carried_choice(&self, new: &Knob<'_>) -> Option<usize> {
        let old = self.program.knobs().find(|old| old.name() == new.name())?;
        let old_choice = self.choice(old.id()).ok()?;
        let label = old.choices().nth(old_choice)?;
        new.choices().position(|choice| choice == label)
    }
}
