//! A batch in SIMD lanes: its points are taken in groups of [`LANES`], and each instruction runs once
//! for a whole group.
//!
//! Lanes only give the results of valid points at which nothing overflows or underflows. Any other point
//! is evaluated again by itself.

use super::transpose::points_to_slots;
use super::{Batch, Sink};
use crate::format::{Output, StoredOutput};
use crate::machine::{LANES, Lanes, Wide, aligned, lanes_where, widest};
use crate::number::{Screen, Watch};
use crate::{Configuration, Error, Evaluation, Program, Real};

/// The values that a batch in lanes needs: the slots in lanes, room to align them, and a workspace for
/// one point.
pub(super) fn workspace_len(program: &Program<'_>) -> usize {
    program.workspace_len().saturating_add(1).saturating_mul(LANES + 1)
}

impl<T: Real> Batch<'_, T> {
    /// Evaluates the whole groups among the `count` points, if lanes can be used. Gives the number of
    /// points that are done.
    #[inline(always)]
    pub(super) fn evaluate_in_lanes(
        &self,
        count: usize,
        workspace: &mut [T],
        sink: &mut impl Sink<T>,
    ) -> Result<usize, Error> {
        // An adaptive kernel takes other steps at each point, so it cannot run in lanes.
        let suits_lanes = !self.program.doubts::<T>() && !self.program.code.has_adaptive_kernels();
        if workspace.len() < self.program.batch_len() || !suits_lanes {
            return Ok(0);
        }
        let mut done = 0;
        while count - done >= LANES {
            self.evaluate_group(done, workspace, sink)?;
            done += LANES;
        }
        Ok(done)
    }

    /// Gives `sink` the results of the group that starts with the point numbered `first`.
    #[inline(always)]
    fn evaluate_group(&self, first: usize, workspace: &mut [T], sink: &mut impl Sink<T>) -> Result<(), Error> {
        let program = self.program;
        let (for_one_point, rest) = workspace.split_at_mut_checked(program.workspace_len()).ok_or(Error::Workspace)?;
        let slots = aligned(rest);
        let outputs = program.outputs(program.variant(self.configuration)?);
        let points = self.points.get(first * program.parameter_count()..).unwrap_or_default();

        let Some(failures) = run_group(program, self.configuration, points, slots) else {
            // A lane overflowed or underflowed, and nothing tells which.
            self.evaluate_one_by_one(first..first + LANES, workspace, sink);
            return Ok(());
        };
        let (slots_in_lanes, _) = slots.as_chunks::<LANES>();
        if failures == 0 && sink.take_lanes(slots_in_lanes, outputs) {
            return Ok(());
        }
        for lane in 0..LANES {
            if failures & (1 << lane) == 0 {
                let slots = slots.get(lane..).unwrap_or_default();
                sink.take(Ok(Evaluation { slots, stride: LANES, outputs, interface: program.body.interface }));
            } else {
                // Only an evaluation by itself finds which condition failed.
                let index = first + lane;
                self.evaluate_one_by_one(index..index + 1, for_one_point, sink);
            }
        }
        Ok(())
    }
}

/// Evaluates the first [`LANES`] of `points`, and gives a bit for each that may be invalid. Gives `None`
/// if one overflowed or underflowed.
#[inline(never)]
fn run_group<T: Real>(
    program: &Program<'_>,
    configuration: Configuration,
    points: &[T],
    slots: &mut [T],
) -> Option<u32> {
    let (slots, _) = slots.as_chunks_mut();
    let slots = slots.get_mut(..program.workspace_len())?;
    let points = points.get(..LANES * program.parameter_count())?;
    let mut failures = None;
    let watch = Watch::<T>::start();
    widest(Group { program, configuration, points, slots, failures: &mut failures });
    if watch.finish() { None } else { failures }
}

/// The work of [`run_group`], as a value, so that it is compiled for each instruction set.
struct Group<'g, T> {
    program: &'g Program<'g>,
    configuration: Configuration,
    points: &'g [T],
    slots: &'g mut [[T; LANES]],
    /// Receives a bit for each point that may be invalid, unless a result is seen to escape.
    failures: &'g mut Option<u32>,
}

impl<T: Real> Wide for Group<'_, T> {
    #[inline(always)]
    fn run(self) {
        let Self { program, configuration, points, slots, failures } = self;
        let variant = program.variant(configuration).unwrap_or(0);
        let parameters = program.parameter_count();
        if program.skips_code {
            slots.as_flattened_mut().fill(T::zero());
        }
        let is_finite_and_unsigned = are_finite_and_unsigned(points);
        points_to_slots(points, parameters, slots);
        let not_finite = if is_finite_and_unsigned { 0 } else { lanes_not_finite(slots, parameters) };

        let mut lanes = Lanes::new();
        for dial in program.dials() {
            program.turn(&mut lanes, dial, dial.choice(configuration.index()), slots);
        }
        for block in program.code.needed_blocks(is_finite_and_unsigned) {
            // Lanes run on past a failed check, so the only error is too few slots. `failures` then stays `None`.
            if block.serves(variant) && block.run(&mut lanes, slots).is_err() {
                return;
            }
        }

        let undefined = lanes_with_undefined_results(slots, program.outputs(variant));
        if !lanes.has_escaped() {
            *failures = Some(not_finite | undefined | lanes.failures());
        }
    }
}

#[inline(always)]
fn are_finite_and_unsigned<T: Real>(values: &[T]) -> bool {
    let mut screen = Screen::new();
    for &value in values {
        screen.require_non_negative(value);
    }
    screen.have_all_passed()
}

/// A bit for each lane in which one of the first `count` slots is not finite.
#[inline(always)]
fn lanes_not_finite<T: Real>(slots: &[[T; LANES]], count: usize) -> u32 {
    let mut lanes = 0;
    for slot in slots.iter().take(count) {
        lanes |= lanes_where(slot, |value| !value.is_finite());
    }
    lanes
}

/// A bit for each lane in which the value or the threshold of an output is not a number.
#[inline(always)]
fn lanes_with_undefined_results<T: Real>(slots: &[[T; LANES]], outputs: &[StoredOutput]) -> u32 {
    let mut lanes = 0;
    for output in outputs.iter().map(Output::read) {
        for slot in [output.value, output.bound] {
            if let Some(values) = slots.get(slot as usize)
                && has_nan(values)
            {
                lanes |= lanes_where(values, T::is_nan);
            }
        }
    }
    lanes
}

/// Unlike `any`, this has no early exit, so it compiles to SIMD instructions.
#[inline(always)]
fn has_nan<T: Real>(values: &[T; LANES]) -> bool {
    let mut has_nan = false;
    for value in values {
        has_nan |= value.is_nan();
    }
    has_nan
}
