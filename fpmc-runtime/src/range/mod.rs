//! Evaluates a point again after plain floats have overflowed or underflowed at it.
//!
//! The program runs again in [`Extended`] numbers, whose exponents go in spare memory or on the
//! stack. A slot with no room for an exponent is rounded down in one run and up in a second, and the
//! point is refused unless the two runs show that this did not matter.

mod kernels;
mod rerun;

use crate::format::{Output, Uniform};
use crate::kernel::{Caller, Effort};
use crate::machine::Slots;
use crate::number::{Extended, Watch, with_room};
use crate::{Configuration, Error, Program, Real, Rule};
use kernels::{Calls, NoKernels, OnStop};
use rerun::{Direction, Rerun};

impl Program<'_> {
    /// Evaluates `point` in extended numbers, and leaves each result in its slot, at the start of `memory`.
    /// The program has no adaptive kernel.
    ///
    /// An empty `point` means that the parameters are in their slots already. A search relies on that, since
    /// the code of a program with knobs never overwrites those slots.
    #[cold]
    #[inline(never)]
    pub(crate) fn run_extended<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
    ) -> Result<(), Error> {
        self.run_with_exponents(configuration, point, memory, &mut NoKernels)
    }

    /// Finds memory for the exponents, after the slots in `memory` or on the stack, and runs the program.
    #[inline(always)]
    fn run_with_exponents<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
        kernels: &mut dyn OnStop<T>,
    ) -> Result<(), Error> {
        let (values, spare) = memory.split_at_mut_checked(self.code.slots()).ok_or(Error::Workspace)?;
        with_room(values.len(), spare, &mut |exponents| {
            self.run_bracketed(configuration, point, values, exponents, kernels)
        })
    }

    /// Refuses `point` unless its results are the same whichever way each underflow is rounded. `room` is that
    /// of the adaptive kernels.
    pub(crate) fn require_harmless_underflow<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
        room: &mut [T],
    ) -> Result<(), Error> {
        let values = memory.get_mut(..self.code.slots()).ok_or(Error::Workspace)?;
        let mut calls = Calls { caller: Caller::new(&self.kernels, room), effort: Effort::Tolerance };
        self.run_bracketed(configuration, point, values, &mut [], &mut calls)
    }

    /// Runs the program with `values` as its slots, and `exponents` for as many of them as it has room for.
    /// One run is enough if every number that is out of range falls in a slot with an exponent. Otherwise
    /// there are two runs, which round such numbers down and then up, and their results must agree.
    #[inline(never)]
    fn run_bracketed<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        values: &mut [T],
        exponents: &mut [T],
        kernels: &mut dyn OnStop<T>,
    ) -> Result<(), Error> {
        let _restores_flags = Watch::<T>::start();
        let variant = self.variant(configuration)?;
        let mut lower_run = None;
        for direction in [Direction::Down, Direction::Up] {
            let mut rerun = Rerun::new(values, exponents, direction);
            rerun.load_point(point, self.parameter_count());
            self.load_settings(configuration, &mut rerun);
            self.rerun_sections(variant, &mut rerun, kernels)?;
            self.note_results(variant, &mut rerun)?;
            if rerun.is_exact() || lower_run.is_some_and(|lower| rerun.agrees_with(lower)) {
                rerun.round_results(self.outputs(variant), lower_run);
                return Ok(());
            }
            lower_run = Some(rerun.digest());
        }
        Err(self.out_of_range())
    }

    fn load_settings<T: Real>(&self, configuration: Configuration, rerun: &mut Rerun<'_, T>) {
        for dial in self.dials() {
            let settings = self.settings(dial, dial.choice(configuration.index()));
            for (slot, setting) in (dial.slot..).zip(settings) {
                let value = rerun.constant_value(setting);
                rerun.store(slot, value);
            }
        }
    }

    fn rerun_sections<T: Real>(
        &self,
        variant: u32,
        rerun: &mut Rerun<'_, T>,
        kernels: &mut dyn OnStop<T>,
    ) -> Result<(), Error> {
        for mut block in self.code.blocks().filter(|block| block.serves(variant)) {
            while let Err(stop) = block.run_stepwise(rerun) {
                let has_run_a_kernel = kernels.run_at(&mut block, stop, rerun).map_err(|_| self.out_of_range())?;
                if !has_run_a_kernel {
                    // A check that fails on a rounded value says nothing of the point.
                    return Err(if rerun.is_exact() { self.failed_check(stop) } else { self.out_of_range() });
                }
            }
        }
        Ok(())
    }

    /// Adds each result to the digest of the run. Refuses a verdict that rounding to floats would lose.
    fn note_results<T: Real>(&self, variant: u32, rerun: &mut Rerun<'_, T>) -> Result<(), Error> {
        for output in self.outputs(variant).iter().map(Output::read) {
            let value = rerun.note_result(output.value);
            let bound = rerun.note_result(output.bound);
            if let Some(excess) = output.excess() {
                rerun.note_result(excess);
            } else if is_false_tie(value, bound) {
                return Err(self.out_of_range());
            }
        }
        Ok(())
    }

    /// The error of a point that needs more range than there is memory for.
    pub(crate) fn out_of_range(&self) -> Error {
        self.broken_rule(Rule::Underflow, None)
    }
}

/// Whether a value and its threshold differ, and yet round to the same float.
fn is_false_tie<T: Real>(value: Extended<T>, bound: Extended<T>) -> bool {
    value != bound && value.rounded_off_zero() == bound.rounded_off_zero()
}
