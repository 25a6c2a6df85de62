//! A point and a workspace in; an outcome for each property, or a fault, out.

use core::ffi::c_void;

use super::fault::{blame, fpmc_fault};
use super::memory::{Region, apart, array, array_mut};
use super::program::{Loaded, answer, fpmc_program};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_LENGTH, FPMC_ERROR_TOO_LARGE};
use crate::format::flag;
use crate::{Configuration, Outcome, Program, Real};

/// Whether a property holds.
#[repr(u32)]
pub enum fpmc_verdict {
    /// The property is a query: it has a value only.
    FPMC_VERDICT_NONE = 0,
    /// The property holds.
    FPMC_VERDICT_SATISFIED = 1,
    /// The property does not hold.
    FPMC_VERDICT_VIOLATED = 2,
    /// In a batch: the model is no Markov chain at this point.
    FPMC_VERDICT_INVALID = 3,
    /// Over ranges: the bounds allow the property to hold, and to fail. At a point: it has no value.
    FPMC_VERDICT_UNKNOWN = 4,
}

/// One property's result in `float`.
#[repr(C)]
pub struct fpmc_outcome_f32 {
    /// The probability or reward. It may be infinite. NaN where a property that is only reported has no value.
    pub value: f32,
    /// The threshold. NaN for a query.
    pub threshold: f32,
    /// How far the value is on the right side of the threshold: negative on the wrong side. NaN for a query.
    pub margin: f32,
    /// Whether the property holds.
    pub verdict: fpmc_verdict,
}

/// One property's result in `double`.
#[repr(C)]
pub struct fpmc_outcome_f64 {
    /// As in `fpmc_outcome_f32`.
    pub value: f64,
    /// As in `fpmc_outcome_f32`.
    pub threshold: f64,
    /// As in `fpmc_outcome_f32`.
    pub margin: f64,
    /// Whether the property holds.
    pub verdict: fpmc_verdict,
}

/// The C form of an outcome.
pub(super) trait Report<T> {
    /// `holds` is the outcome's verdict, if it has one.
    fn new(outcome: Outcome<T>, holds: bool) -> Self;
}

/// cbindgen needs a struct for each precision, and this fills both.
macro_rules! from_outcome {
    ($name:ident, $real:ident) => {
        impl Report<$real> for $name {
            #[inline(always)]
            fn new(outcome: Outcome<$real>, holds: bool) -> Self {
                use fpmc_verdict::*;
                let value = outcome.value();
                let verdict = match holds {
                    true => FPMC_VERDICT_SATISFIED,
                    false if outcome.is_defined() => FPMC_VERDICT_VIOLATED,
                    false => FPMC_VERDICT_UNKNOWN,
                };
                match outcome.threshold() {
                    Some(threshold) => Self { value, threshold, margin: outcome.slack(), verdict },
                    None => Self { value, threshold: $real::NAN, margin: $real::NAN, verdict: FPMC_VERDICT_NONE },
                }
            }
        }

        impl From<Outcome<$real>> for $name {
            fn from(outcome: Outcome<$real>) -> Self {
                Self::new(outcome, outcome.holds())
            }
        }
    };
}

from_outcome!(fpmc_outcome_f32, f32);
from_outcome!(fpmc_outcome_f64, f64);

fn workspace_size<T>(program: &Program<'_>) -> Result<usize, fpmc_result> {
    size_in::<T>(program.workspace_len())
}

/// The bytes of `count` values.
pub(super) fn size_in<T>(count: usize) -> Result<usize, fpmc_result> {
    count.checked_mul(size_of::<T>()).ok_or(FPMC_ERROR_TOO_LARGE)
}

/// # Safety
/// The header's contract.
#[cfg_attr(not(target_os = "none"), inline(always))]
unsafe fn evaluate<T: Real, O: Report<T>>(
    handle: *const fpmc_program,
    configuration: Option<u32>,
    (point, point_count): (*const T, usize),
    (workspace, workspace_size): (*mut T, usize),
    (outcomes, outcome_count): (*mut O, usize),
    satisfied: *mut bool,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(
        #[inline(always)]
        || unsafe {
            let (Loaded { program, .. }, [own, bytes]) = Loaded::open(handle)?;
            if point_count != program.parameter_count() || outcome_count != program.property_count() {
                return Err(FPMC_ERROR_LENGTH);
            }
            let slots = workspace_size / size_of::<T>();
            let written = [
                Region::of(workspace, slots)?,
                Region::of(outcomes, outcome_count)?,
                Region::of(satisfied, 1)?,
                Region::optional(fault)?,
            ];
            apart(&written, &[own, bytes, Region::of(point, point_count)?])?;
            let configuration = configuration.map_or(program.start_configuration(), Configuration);
            let evaluation = program.evaluate_in(configuration, array(point, point_count), array_mut(workspace, slots));
            let evaluation = evaluation.map_err(|error| blame(error, fault))?;
            let mut are_met = true;
            for (index, outcome) in evaluation.outcomes().enumerate() {
                let is_required = outcome.flags & flag::REQUIRED != 0;
                let holds = outcome.flags & flag::COMPARED != 0 && outcome.holds();
                are_met &= holds | !is_required;
                outcomes.add(index).write(O::new(outcome, holds));
            }
            satisfied.write(are_met);
            Ok(())
        },
    )
}

/// The bytes of workspace that `fpmc_program_evaluate_f32` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_workspace_size_f32(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, workspace_size::<f32>) }
}

/// The bytes of workspace that `fpmc_program_evaluate_f64` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_workspace_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, workspace_size::<f64>) }
}

/// Evaluates every property at a point, in `float`, in the starting configuration.
///
/// - `point` has exactly one value for each parameter.
/// - `workspace` is scratch memory of `workspace_size` bytes, aligned for `float`. It needs no
///   initialising, and any call may overwrite it.
/// - `outcomes` has exactly one element for each property.
/// - `satisfied` is set to whether every requirement holds.
/// - `fault` may be NULL. It is written only with `FPMC_ERROR_INVALID_POINT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_evaluate_f32(
    program: *const fpmc_program,
    point: *const f32,
    point_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    outcomes: *mut fpmc_outcome_f32,
    outcome_count: usize,
    satisfied: *mut bool,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    let workspace = (workspace.cast(), workspace_size);
    // SAFETY: the header's contract.
    unsafe { evaluate(program, None, (point, point_count), workspace, (outcomes, outcome_count), satisfied, fault) }
}

/// As `fpmc_program_evaluate_f32`, in `double`, with a workspace aligned for `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_evaluate_f64(
    program: *const fpmc_program,
    point: *const f64,
    point_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    outcomes: *mut fpmc_outcome_f64,
    outcome_count: usize,
    satisfied: *mut bool,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    let workspace = (workspace.cast(), workspace_size);
    // SAFETY: the header's contract.
    unsafe { evaluate(program, None, (point, point_count), workspace, (outcomes, outcome_count), satisfied, fault) }
}

/// As `fpmc_program_evaluate_f32`, with the knobs set as `configuration` says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_evaluate_in_f32(
    program: *const fpmc_program,
    configuration: u32,
    point: *const f32,
    point_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    outcomes: *mut fpmc_outcome_f32,
    outcome_count: usize,
    satisfied: *mut bool,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        let (point, workspace) = ((point, point_count), (workspace.cast(), workspace_size));
        evaluate(program, Some(configuration), point, workspace, (outcomes, outcome_count), satisfied, fault)
    }
}

/// As `fpmc_program_evaluate_in_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_evaluate_in_f64(
    program: *const fpmc_program,
    configuration: u32,
    point: *const f64,
    point_count: usize,
    workspace: *mut c_void,
    workspace_size: usize,
    outcomes: *mut fpmc_outcome_f64,
    outcome_count: usize,
    satisfied: *mut bool,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        let (point, workspace) = ((point, point_count), (workspace.cast(), workspace_size));
        evaluate(program, Some(configuration), point, workspace, (outcomes, outcome_count), satisfied, fault)
    }
}
