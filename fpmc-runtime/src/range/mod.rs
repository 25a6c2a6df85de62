//! A point at which plain floats overflowed or underflowed in, its results out.
//!
//! The program runs again in [`Extended`] numbers, whose exponents go in spare memory or on the
//! stack. A slot with no room for an exponent is rounded down in one run and up in a second, and the
//! point is refused unless the two runs show that this did not matter.

mod rerun;
mod room;

pub(crate) use room::with_room;

use crate::format::{Output, Uniform};
use crate::machine::{Slots, Watch};
use crate::number::Extended;
use crate::{Configuration, Error, Program, Real, Rule};
use rerun::{Direction, Rerun};

impl Program<'_> {
    /// Leaves each result in its slot, at the start of `memory`. `point` is empty if it is in its
    /// slots already, which a program with knobs never overwrites.
    #[cold]
    #[inline(never)]
    pub(crate) fn run_extended<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
    ) -> Result<(), Error> {
        let (values, spare) = memory.split_at_mut_checked(self.code.slots()).ok_or(Error::Workspace)?;
        with_room(values.len(), spare, &mut |exponents| self.run_bracketed(configuration, point, values, exponents))
    }

    /// Refuses `point` unless its results are the same whichever way each underflow is rounded.
    pub(crate) fn require_harmless_underflow<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
    ) -> Result<(), Error> {
        self.run_bracketed(configuration, point, memory.get_mut(..self.code.slots()).ok_or(Error::Workspace)?, &mut [])
    }

    #[inline(never)]
    fn run_bracketed<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        values: &mut [T],
        exponents: &mut [T],
    ) -> Result<(), Error> {
        let _restores_flags = Watch::<T>::start();
        let variant = self.variant(configuration)?;
        let mut first_run = None;
        for direction in [Direction::Down, Direction::Up] {
            let mut rerun = Rerun::new(values, exponents, direction);
            rerun.load_point(point, self.parameter_count());
            self.rerun(configuration, variant, &mut rerun)?;
            if rerun.is_exact() || first_run.is_some_and(|first| rerun.agrees_with(first)) {
                rerun.round_results(self.outputs(variant), first_run);
                return Ok(());
            }
            first_run = Some(rerun.record());
        }
        Err(self.out_of_range())
    }

    fn rerun<T: Real>(
        &self,
        configuration: Configuration,
        variant: u32,
        rerun: &mut Rerun<'_, T>,
    ) -> Result<(), Error> {
        for dial in self.dials() {
            for (slot, setting) in (dial.slot..).zip(self.settings(dial, dial.choice(configuration.0))) {
                let value = rerun.constant_value(setting);
                rerun.store(slot, value);
            }
        }
        for block in self.code.blocks() {
            if block.serves(variant) {
                // A check that fails on a rounded value says nothing of the point.
                let fail = |left, is_exact| if is_exact { self.failed_check(left) } else { self.out_of_range() };
                block.run_stepwise(rerun).map_err(|left| fail(left, rerun.is_exact()))?;
            }
        }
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
