//! A new program takes over from the running one.

use super::memory::Layout;
use super::{Controller, State};
use crate::{Configuration, Error, Program, Real};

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
        let program = Program::load(bytes)?;
        let layout = Layout::fitted::<T>(&program, self.memory.len())?;
        // The estimates wait where neither the old monitor nor the new one has its cells.
        let (waiting, count) = (self.layout.workspace.max(layout.workspace), program.parameter_count());
        if self.memory.len().saturating_sub(waiting) < 2 * count {
            return Err(Error::Workspace);
        }
        self.parts().0.monitor.refresh();
        for (index, new) in program.parameters().enumerate() {
            let old = self.program.parameters().position(|old| old.name() == new.name());
            let value = old.and_then(|old| self.point().get(old).copied()).unwrap_or(T::nan());
            let evidence = old.map_or(T::zero(), |old| self.parts().0.monitor.evidence(old));
            if let Some(cells) = self.waiting(waiting, index) {
                *cells = [value, evidence];
            }
        }
        let configuration = self.carried_configuration(&program);
        let State { is_violated, is_invalid, lost, refused, .. } = self.state;
        let is_proven = self.state.is_proven && program.body.interface == self.program.body.interface;
        self.state = State { configuration, is_proven, is_violated, is_invalid, lost, refused, ..State::default() };
        (self.program, self.layout) = (program, layout);
        self.reset();
        for index in 0..count {
            if let Some(&mut [value, evidence]) = self.waiting(waiting, index).filter(|[value, _]| !value.is_nan()) {
                self.parts().0.monitor.set(index, value, Some(evidence));
            }
        }
        Ok(())
    }

    fn waiting(&mut self, start: usize, index: usize) -> Option<&mut [T; 2]> {
        self.memory.get_mut(start + 2 * index..)?.first_chunk_mut()
    }

    fn carried_configuration(&self, program: &Program<'_>) -> Configuration {
        program.knobs().fold(program.start_configuration(), |configuration, new| {
            let carried = || {
                let old = self.program.knobs().find(|old| old.name() == new.name())?;
                let label = old.choices().nth(self.choice(old.id()).ok()?)?;
                program.with_choice(configuration, new.id(), new.choices().position(|choice| choice == label)?).ok()
            };
            carried().unwrap_or(configuration)
        })
    }
}
