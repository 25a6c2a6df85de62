//! Evaluates many points in one call, and writes the values and the verdict of each.

use core::ffi::c_void;

use super::array::{Buffer, Input};
use super::evaluate::fpmc_verdict::{self, *};
use super::initialise;
use super::program::{OpenProgram, answer_size, fpmc_program};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_LENGTH};
use crate::batch::Sink;
use crate::{Configuration, Error, Evaluation, Program, Real};

/// Evaluates as many points as there is room for in `verdicts`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn evaluate_batch<T: Real>(
    handle: *const fpmc_program,
    configuration: Configuration,
    points: Input<T>,
    workspace: Buffer<T>,
    values: Buffer<T>,
    verdicts: Buffer<fpmc_verdict>,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let open = OpenProgram::new(handle)?;
        let point_count = verdicts.count;
        let property_count = open.program.property_count();
        if point_count.checked_mul(property_count) != Some(values.count) {
            return Err(FPMC_ERROR_LENGTH);
        }
        let written = [workspace.region()?, values.region()?, verdicts.region()?];
        open.check_arguments(&written, points.region()?)?;

        let workspace = initialise::scratch(workspace.into_slice());
        let writer = ResultWriter { values: values.start, verdict: verdicts.start, property_count };
        Ok(open.program.evaluate_into(configuration, points.into_slice(), point_count, workspace, writer)?)
    })
}

/// Writes the results of one point after another to the caller's arrays.
///
/// The arrays have room for every point of the batch, and [`Program::evaluate_into`] hands over each
/// point once. So the pointers stay inside the arrays.
struct ResultWriter<T> {
    /// Where the next point's first value goes.
    values: *mut T,
    /// Where the next point's verdict goes.
    verdict: *mut fpmc_verdict,
    property_count: usize,
}

impl<T> ResultWriter<T> {
    /// Writes the verdict of a point whose values are written, and moves on to the next point.
    #[inline(always)]
    fn finish_point(&mut self, verdict: fpmc_verdict) {
        // SAFETY: this is done once for each point.
        unsafe {
            self.verdict.write(verdict);
            self.verdict = self.verdict.add(1);
            self.values = self.values.add(self.property_count);
        }
    }
}

fn verdict_of_valid_point(is_satisfied: bool) -> fpmc_verdict {
    if is_satisfied { FPMC_VERDICT_SATISFIED } else { FPMC_VERDICT_VIOLATED }
}

impl<T: Real> Sink<T> for ResultWriter<T> {
    fn take(&mut self, result: Result<Evaluation<'_, T>, Error>) {
        let Ok(evaluation) = result else {
            for property in 0..self.property_count {
                // SAFETY: the point has room for each property.
                unsafe { self.values.add(property).write(T::nan()) };
            }
            self.finish_point(FPMC_VERDICT_INVALID);
            return;
        };
        for (property, outcome) in (0..self.property_count).zip(evaluation.outcomes()) {
            // SAFETY: the point has room for each property.
            unsafe { self.values.add(property).write(outcome.value()) };
        }
        self.finish_point(verdict_of_valid_point(evaluation.is_satisfied()));
    }

    #[cfg(not(target_os = "none"))]
    fn take_lanes<const N: usize>(&mut self, slots: &[[T; N]], outputs: &[crate::format::StoredOutput]) -> bool {
        use crate::evaluate::{compare, sides_in};
        use crate::format::{Output, flag};

        let mut are_satisfied = [true; N];
        for (property, output) in (0..self.property_count).zip(outputs.iter().map(Output::read)) {
            let Some(values) = slots.get(output.value as usize) else { return false };
            for (lane, &value) in values.iter().enumerate() {
                // SAFETY: the lanes are the next `N` points of the batch.
                unsafe { self.values.add(lane * self.property_count + property).write(value) };
            }
            if output.flags & flag::REQUIRED != 0 {
                let zeros = [T::zero(); N];
                let Some((values, bounds)) = sides_in(output, slots, &zeros) else { return false };
                for ((is_satisfied, &value), &bound) in are_satisfied.iter_mut().zip(values).zip(bounds) {
                    *is_satisfied &= compare(value, bound, output.flags);
                }
            }
        }
        for is_satisfied in are_satisfied {
            self.finish_point(verdict_of_valid_point(is_satisfied));
        }
        true
    }
}

/// The bytes of workspace with which `fpmc_program_evaluate_batch_f32` runs in SIMD lanes. With less,
/// down to `fpmc_program_workspace_size_f32`, it takes one point at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_batch_size_f32(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f32>(program, size, Program::batch_len) }
}

/// As `fpmc_program_batch_size_f32`, for `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_batch_size_f64(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::batch_len) }
}

/// Evaluates `count` points in one configuration, with the values that `fpmc_program_evaluate_in_f32` gives.
///
/// - `points` holds them end to end: `coordinate_count` is `count` times the number of parameters.
/// - `values` gets each point's values end to end: `value_count` is `count` times the number of properties.
/// - `verdicts` gets `count` verdicts: whether every requirement holds, or `FPMC_VERDICT_INVALID`.
///   An invalid point's values are NaN. Evaluate it by itself to learn its fault.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_evaluate_batch_f32(
    program: *const fpmc_program,
    configuration: u32,
    points: *const f32,
    coordinate_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    values: *mut f32,
    value_count: usize,
    verdicts: *mut fpmc_verdict,
    count: usize,
) -> fpmc_result {
    let points = Input::new(points, coordinate_count);
    let workspace = Buffer::from_bytes(workspace, workspace_size);
    let values = Buffer::new(values, value_count);
    let verdicts = Buffer::new(verdicts, count);
    // SAFETY: the header's contract.
    unsafe { evaluate_batch(program, Configuration(configuration), points, workspace, values, verdicts) }
}

/// As `fpmc_program_evaluate_batch_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_evaluate_batch_f64(
    program: *const fpmc_program,
    configuration: u32,
    points: *const f64,
    coordinate_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    values: *mut f64,
    value_count: usize,
    verdicts: *mut fpmc_verdict,
    count: usize,
) -> fpmc_result {
    let points = Input::new(points, coordinate_count);
    let workspace = Buffer::from_bytes(workspace, workspace_size);
    let values = Buffer::new(values, value_count);
    let verdicts = Buffer::new(verdicts, count);
    // SAFETY: the header's contract.
    unsafe { evaluate_batch(program, Configuration(configuration), points, workspace, values, verdicts) }
}
