//! Many points in; the values and the verdict of each out.

use core::ffi::c_void;

use super::evaluate::fpmc_verdict::{self, *};
use super::evaluate::size_in;
use super::memory::{Region, apart, array, array_mut};
use super::program::{Loaded, answer, fpmc_program};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_LENGTH};
use crate::{Configuration, Real};

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn evaluate<T: Real>(
    handle: *const fpmc_program,
    configuration: u32,
    (points, points_length): (*const T, usize),
    (workspace, workspace_size): (*mut T, usize),
    (values, values_length): (*mut T, usize),
    (verdicts, count): (*mut fpmc_verdict, usize),
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used,
    // and there is one call of the closure for each of the `count` points.
    attempt(|| unsafe {
        let (Loaded { program, .. }, [own, bytes]) = Loaded::open(handle)?;
        let (properties, slots) = (program.property_count(), workspace_size / size_of::<T>());
        if count.checked_mul(properties) != Some(values_length) {
            return Err(FPMC_ERROR_LENGTH);
        }
        let written = [Region::of(workspace, slots)?, Region::of(values, values_length)?, Region::of(verdicts, count)?];
        apart(&written, &[own, bytes, Region::of(points, points_length)?])?;
        let (points, workspace, mut index) = (array(points, points_length), array_mut(workspace, slots), 0);
        program.evaluate_batch(Configuration(configuration), points, count, workspace, |result| {
            let row = values.add(index * properties);
            verdicts.add(index).write(match result {
                Ok(evaluation) => {
                    (0..properties)
                        .zip(evaluation.outcomes())
                        .for_each(|(at, outcome)| row.add(at).write(outcome.value()));
                    if evaluation.is_satisfied() { FPMC_VERDICT_SATISFIED } else { FPMC_VERDICT_VIOLATED }
                }
                Err(_) => {
                    (0..properties).for_each(|at| row.add(at).write(T::nan()));
                    FPMC_VERDICT_INVALID
                }
            });
            index += 1;
        })?;
        Ok(())
    })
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
/// - `points` holds them end to end: `points_length` is `count` times the number of parameters.
/// - `values` gets each point's values end to end: `values_length` is `count` times the number of properties.
/// - `verdicts` gets `count` verdicts: whether every requirement holds, or `FPMC_VERDICT_INVALID`.
///   An invalid point's values are NaN. Evaluate it by itself to learn its fault.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_evaluate_batch_f32(
    program: *const fpmc_program,
    configuration: u32,
    points: *const f32,
    points_length: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    values: *mut f32,
    values_length: usize,
    verdicts: *mut fpmc_verdict,
    count: usize,
) -> fpmc_result {
    let (points, workspace) = ((points, points_length), (workspace.cast(), workspace_size));
    // SAFETY: the header's contract.
    unsafe { evaluate(program, configuration, points, workspace, (values, values_length), (verdicts, count)) }
}

/// As `fpmc_program_evaluate_batch_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_evaluate_batch_f64(
    program: *const fpmc_program,
    configuration: u32,
    points: *const f64,
    points_length: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    values: *mut f64,
    values_length: usize,
    verdicts: *mut fpmc_verdict,
    count: usize,
) -> fpmc_result {
    let (points, workspace) = ((points, points_length), (workspace.cast(), workspace_size));
    // SAFETY: the header's contract.
    unsafe { evaluate(program, configuration, points, workspace, (values, values_length), (verdicts, count)) }
}
