//! Runs a program that has adaptive kernels in extended numbers.

use super::rerun::Rerun;
use crate::kernel::{Caller, Effort, Mode, OutOfRange};
use crate::machine::{Block, FailedCheck};
use crate::{Configuration, Error, Program, Real, Rule};

/// What a run does where its interpreter stops. A run takes this as a trait object, so that a firmware with no kernel
/// links only [`NoKernels`].
pub(super) trait OnStop<T: Real> {
    /// If `block` has stopped at an adaptive kernel, runs that and moves past it. Gives whether it did.
    fn run_at(
        &mut self,
        block: &mut Block<'_>,
        stop: FailedCheck,
        rerun: &mut Rerun<'_, T>,
    ) -> Result<bool, OutOfRange>;
}

/// For a program that stops only at a failed check.
pub(super) struct NoKernels;

impl<T: Real> OnStop<T> for NoKernels {
    fn run_at(&mut self, _: &mut Block<'_>, _: FailedCheck, _: &mut Rerun<'_, T>) -> Result<bool, OutOfRange> {
        Ok(false)
    }
}

/// Calls the kernels that a program was loaded with.
pub(super) struct Calls<'c, T> {
    pub caller: Caller<'c, T>,
    pub effort: Effort,
}

impl<T: Real> OnStop<T> for Calls<'_, T> {
    fn run_at(
        &mut self,
        block: &mut Block<'_>,
        stop: FailedCheck,
        rerun: &mut Rerun<'_, T>,
    ) -> Result<bool, OutOfRange> {
        let Ok(run) = block.skip_kernel(stop) else { return Ok(false) };
        self.caller.call(run, Mode::Values(self.effort), rerun)?;
        Ok(true)
    }
}

impl Program<'_> {
    /// As [`Self::run_extended`], for a program with adaptive kernels.
    #[cold]
    #[inline(never)]
    pub(crate) fn run_extended_with_kernels<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
    ) -> Result<(), Error> {
        let outcome = self.run_with_effort(Effort::Tolerance, configuration, point, memory);
        outcome.or_else(|error| self.try_harder(error, configuration, point, memory))
    }

    /// Gives `error` back, unless it is that of an error bound which is too wide. The iterative solver then goes on
    /// as far as rounding allows. The other arguments are as for [`Self::run_extended`].
    #[cold]
    #[inline(never)]
    pub(crate) fn try_harder<T: Real>(
        &self,
        error: Error,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
    ) -> Result<(), Error> {
        if error.rule() != Some(Rule::Accuracy) {
            return Err(error);
        }
        self.run_with_effort(Effort::Utmost, configuration, point, memory)
    }

    #[inline(never)]
    fn run_with_effort<T: Real>(
        &self,
        effort: Effort,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
    ) -> Result<(), Error> {
        let (memory, room) = self.split_room(memory, self.workspace_len(), 1);
        let mut calls = Calls { caller: Caller::new(&self.kernels, room), effort };
        self.run_with_exponents(configuration, point, memory, &mut calls)
    }
}
