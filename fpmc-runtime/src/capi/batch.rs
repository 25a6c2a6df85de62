//! Many points in; the values and the verdict of each out.

use core::ffi::c_void;

use super::evaluate::fpmc_verdict::{self, *};
use super::evaluate::size_in;
use super::memory::{Region, apart, array, array_mut};
use super::program::{Loaded, answer, fpmc_program};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_LENGTH};
use crate::batch::Sink;
use crate::{Configuration, Error, Evaluation, Real};

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn evaluate<T: Real>(
    handle: *const fpmc_program,
    configuration: u32,
    (points, coordinate_count): (*const T, usize),
    (workspace, workspace_size): (*mut T, usize),
    (values, value_count): (*mut T, usize),
    (verdicts, count): (*mut fpmc_verdict, usize),
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let (Loaded { program, .. }, [own, bytes]) = Loaded::open(handle)?;
        let (properties, slots) = (program.property_count(), workspace_size / size_of::<T>());
        if count.checked_mul(properties) != Some(value_count) {
            return Err(FPMC_ERROR_LENGTH);
        }
        let written = [Region::of(workspace, slots)?, Region::of(values, value_count)?, Region::of(verdicts, count)?];
        apart(&written, &[own, bytes, Region::of(points, coordinate_count)?])?;
        let (points, workspace) = (array(points, coordinate_count), array_mut(workspace, slots));
        Ok(program.evaluate_into(
            Configuration(configuration),
            points,
            count,
            workspace,
            Arrays { values, verdicts, properties },
        )?)
    })
}

/// Where the next point's results go. There is room for those of every point of the batch.
struct Arrays<T> {
    values: *mut T,
    verdicts: *mut fpmc_verdict,
    properties: usize,
}

impl<T> Arrays<T> {
    /// Ends a point whose values are written.
    #[inline(always)]
    fn close(&mut self, verdict: fpmc_verdict) {
        // SAFETY: this is done once for each point.
        unsafe {
            self.verdicts.write(verdict);
            (self.values, self.verdicts) = (self.values.add(self.properties), self.verdicts.add(1));
        }
    }
}

fn verdict(is_satisfied: bool) -> fpmc_verdict {
    if is_satisfied { FPMC_VERDICT_SATISFIED } else { FPMC_VERDICT_VIOLATED }
}

impl<T: Real> Sink<T> for Arrays<T> {
    fn take(&mut self, result: Result<Evaluation<'_, T>, Error>) {
        let mut outcomes = result.iter().flat_map(Evaluation::outcomes);
        for property in 0..self.properties {
            // SAFETY: the point has room for each property.
            unsafe { self.values.add(property).write(outcomes.next().map_or(T::nan(), |outcome| outcome.value())) };
        }
        self.close(result.map_or(FPMC_VERDICT_INVALID, |evaluation| verdict(evaluation.is_satisfied())));
    }

    #[cfg(not(target_os = "none"))]
    fn take_lanes<const N: usize>(&mut self, slots: &[[T; N]], outputs: &[[u8; 12]]) -> bool {
        use crate::format::{Output, flag};
        let mut are_satisfied = [true; N];
        for (property, output) in (0..self.properties).zip(outputs.iter().map(Output::read)) {
            let Some(values) = slots.get(output.value as usize) else { return false };
            for (lane, &value) in values.iter().enumerate() {
                // SAFETY: the next `N` points are of the batch.
                unsafe { self.values.add(lane * self.properties + property).write(value) };
            }
            if output.flags & flag::REQUIRED != 0 {
                let zeros = [T::zero(); N];
                let Some((values, bounds)) = crate::evaluate::sides_in(output, slots, &zeros) else { return false };
                for ((is_satisfied, &value), &bound) in are_satisfied.iter_mut().zip(values).zip(bounds) {
                    *is_satisfied &= crate::evaluate::compare(value, bound, output.flags);
                }
            }
        }
        are_satisfied.into_iter().for_each(|is_satisfied| self.close(verdict(is_satisfied)));
        true
    }
}

/// The bytes of workspace with which `fpmc_program_evaluate_batch_f32` runs in SIMD lanes. With less,
/// down to `fpmc_program_workspace_size_f32`, it takes one point at a time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_batch_size_f32(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f32>(program.batch_len())) }
}

/// As `fpmc_program_batch_size_f32`, for `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_batch_size_f64(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f64>(program.batch_len())) }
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
    let (points, workspace) = ((points, coordinate_count), (workspace.cast(), workspace_size));
    // SAFETY: the header's contract.
    unsafe { evaluate(program, configuration, points, workspace, (values, value_count), (verdicts, count)) }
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
    let (points, workspace) = ((points, coordinate_count), (workspace.cast(), workspace_size));
    // SAFETY: the header's contract.
    unsafe { evaluate(program, configuration, points, workspace, (values, value_count), (verdicts, count)) }
}
