//! Evaluates one point, and writes an outcome for each property or else a fault.

use core::ffi::c_void;

use self::fpmc_verdict::*;
use super::array::{Buffer, Input};
use super::fault::{fpmc_fault, report_fault};
use super::initialise;
use super::program::{OpenProgram, answer_size, fpmc_program};
use super::region::Region;
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_LENGTH};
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

/// The C struct for an outcome in `T`.
pub(super) trait OutcomeStruct<T> {
    /// `holds` is the outcome's verdict, if it has one. The caller has usually worked it out already.
    fn new(outcome: Outcome<T>, holds: bool) -> Self;
}

/// cbindgen needs a struct for each precision, and this gives both their conversions.
macro_rules! from_outcome {
    ($name:ident, $real:ident) => {
        impl OutcomeStruct<$real> for $name {
            #[inline(always)]
            fn new(outcome: Outcome<$real>, holds: bool) -> Self {
                let value = outcome.value();
                let verdict = if holds {
                    FPMC_VERDICT_SATISFIED
                } else if outcome.is_defined() {
                    FPMC_VERDICT_VIOLATED
                } else {
                    FPMC_VERDICT_UNKNOWN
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

/// Evaluates at `point`, in `configuration` or else in the starting configuration.
///
/// # Safety
/// The header's contract.
#[cfg_attr(not(target_os = "none"), inline(always))]
unsafe fn evaluate<T: Real, O: OutcomeStruct<T>>(
    handle: *const fpmc_program,
    configuration: Option<Configuration>,
    point: Input<T>,
    workspace: Buffer<T>,
    outcomes: Buffer<O>,
    satisfied: *mut bool,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(
        #[inline(always)]
        || unsafe {
            let open = OpenProgram::new(handle)?;
            let program = open.program;
            if point.count != program.parameter_count() || outcomes.count != program.property_count() {
                return Err(FPMC_ERROR_LENGTH);
            }
            let written =
                [workspace.region()?, outcomes.region()?, Region::of(satisfied, 1)?, Region::optional(fault)?];
            open.check_arguments(&written, point.region()?)?;

            let configuration = configuration.unwrap_or(program.start_configuration());
            let workspace = initialise::scratch(workspace.into_slice());
            let result = program.evaluate_in(configuration, point.into_slice(), workspace);
            let evaluation = result.map_err(|error| report_fault(error, fault))?;

            // There is one outcome for each property, and so room for each.
            let mut is_satisfied = true;
            for (index, outcome) in evaluation.outcomes().enumerate() {
                let is_required = outcome.flags & flag::REQUIRED != 0;
                let holds = outcome.flags & flag::COMPARED != 0 && outcome.holds();
                is_satisfied &= holds | !is_required;
                outcomes.start.add(index).write(O::new(outcome, holds));
            }
            satisfied.write(is_satisfied);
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
    unsafe { answer_size::<f32>(program, size, Program::workspace_len) }
}

/// The bytes of workspace that `fpmc_program_evaluate_f64` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_workspace_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::workspace_len) }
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
    let point = Input::new(point, point_count);
    let workspace = Buffer::from_bytes(workspace, workspace_size);
    let outcomes = Buffer::new(outcomes, outcome_count);
    // SAFETY: the header's contract.
    unsafe { evaluate(program, None, point, workspace, outcomes, satisfied, fault) }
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
    let point = Input::new(point, point_count);
    let workspace = Buffer::from_bytes(workspace, workspace_size);
    let outcomes = Buffer::new(outcomes, outcome_count);
    // SAFETY: the header's contract.
    unsafe { evaluate(program, None, point, workspace, outcomes, satisfied, fault) }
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
    let point = Input::new(point, point_count);
    let workspace = Buffer::from_bytes(workspace, workspace_size);
    let outcomes = Buffer::new(outcomes, outcome_count);
    // SAFETY: the header's contract.
    unsafe { evaluate(program, Some(Configuration(configuration)), point, workspace, outcomes, satisfied, fault) }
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
    let point = Input::new(point, point_count);
    let workspace = Buffer::from_bytes(workspace, workspace_size);
    let outcomes = Buffer::new(outcomes, outcome_count);
    // SAFETY: the header's contract.
    unsafe { evaluate(program, Some(Configuration(configuration)), point, workspace, outcomes, satisfied, fault) }
}
