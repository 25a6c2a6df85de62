//! Runs a section in plain floats, with its adaptive kernels.

use super::{Block, FailedCheck, Scalar};
use crate::Real;
use crate::kernel::{Caller, Datum, Effort, Exchange, Mode, OutOfRange};

impl Block<'_> {
    /// As [`Self::run_scalar`]. A kernel whose numbers leave the range ends the run as a failed check would, and
    /// `scalar` then shows an escape.
    #[inline(never)]
    pub(crate) fn run_with_kernels<T: Real>(
        mut self,
        scalar: &mut Scalar<T>,
        slots: &mut [T],
        caller: &mut Caller<'_, T>,
    ) -> Result<(), FailedCheck> {
        while let Err(stop) = self.run_scalar(scalar, slots) {
            let run = self.skip_kernel(stop)?;
            if let Err(OutOfRange) = caller.call(run, Mode::Values(Effort::Tolerance), &mut Plain { scalar, slots }) {
                scalar.note_escape();
                return Err(stop);
            }
        }
        Ok(())
    }
}

struct Plain<'p, T> {
    scalar: &'p mut Scalar<T>,
    slots: &'p mut [T],
}

impl<T: Real> Exchange<T> for Plain<'_, T> {
    fn read(&mut self, slot: u32) -> Datum<T> {
        Datum::value(self.slots.get(slot as usize).copied().unwrap_or_default())
    }

    fn write(&mut self, slot: u32, datum: Datum<T>) {
        if let Some(value) = self.slots.get_mut(slot as usize) {
            *value = self.scalar.watched_extended(datum.first);
        }
    }
}
