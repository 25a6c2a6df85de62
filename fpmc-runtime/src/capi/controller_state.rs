//! The functions that read a controller: its estimates, its verdicts, its configuration and its plan.

use super::controller::{fpmc_controller_f32, fpmc_controller_f64};
use super::events::{fpmc_status_f32, fpmc_status_f64};
use super::handle::report;
use super::result::fpmc_result::{self, FPMC_ERROR_NO_RESULT};
use super::search::{fpmc_plan_f32, fpmc_plan_f64};
use crate::{Controller, KnobId, ParameterId, Plan, PropertyId, Real, Status};

#[inline(always)]
fn last_status<T: Real>(controller: &Controller<'_, T>, property: u64) -> Result<Status<T>, fpmc_result> {
    controller.status(PropertyId::from_bits(property))?.ok_or(FPMC_ERROR_NO_RESULT)
}

#[inline(always)]
fn last_plan<T: Real>(controller: &Controller<'_, T>) -> Result<Plan<T>, fpmc_result> {
    controller.plan().ok_or(FPMC_ERROR_NO_RESULT)
}

/// A parameter's estimate, which is NaN until it has one. One with a window changes only in a step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_value_f32(
    controller: *const fpmc_controller_f32,
    parameter: u64,
    value: *mut f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, value, |controller| Ok(controller.value(ParameterId::from_bits(parameter))?)) }
}

/// As `fpmc_controller_value_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_value_f64(
    controller: *const fpmc_controller_f64,
    parameter: u64,
    value: *mut f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, value, |controller| Ok(controller.value(ParameterId::from_bits(parameter))?)) }
}

/// A property's last value and debounced verdict. `FPMC_ERROR_NO_RESULT` until a step has had a valid point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_status_f32(
    controller: *const fpmc_controller_f32,
    property: u64,
    status: *mut fpmc_status_f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, status, |controller| Ok(last_status(controller, property)?.into())) }
}

/// As `fpmc_controller_status_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_status_f64(
    controller: *const fpmc_controller_f64,
    property: u64,
    status: *mut fpmc_status_f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, status, |controller| Ok(last_status(controller, property)?.into())) }
}

/// Whether a requirement counts as violated, or the last step had invalid input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_is_alarmed_f32(
    controller: *const fpmc_controller_f32,
    alarmed: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, alarmed, |controller| Ok(controller.is_alarmed())) }
}

/// As `fpmc_controller_is_alarmed_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_is_alarmed_f64(
    controller: *const fpmc_controller_f64,
    alarmed: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, alarmed, |controller| Ok(controller.is_alarmed())) }
}

/// The configuration that the system should be in.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_configuration_f32(
    controller: *const fpmc_controller_f32,
    configuration: *mut u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, configuration, |controller| Ok(controller.configuration().index())) }
}

/// As `fpmc_controller_configuration_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_configuration_f64(
    controller: *const fpmc_controller_f64,
    configuration: *mut u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, configuration, |controller| Ok(controller.configuration().index())) }
}

/// The position of the choice that the controller's configuration makes for `knob`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_choice_f32(
    controller: *const fpmc_controller_f32,
    knob: u64,
    choice: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, choice, |controller| Ok(controller.choice(KnobId::from_bits(knob))?)) }
}

/// As `fpmc_controller_choice_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_choice_f64(
    controller: *const fpmc_controller_f64,
    knob: u64,
    choice: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, choice, |controller| Ok(controller.choice(KnobId::from_bits(knob))?)) }
}

/// What the last search to finish found, or `FPMC_ERROR_NO_RESULT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_plan_f32(
    controller: *const fpmc_controller_f32,
    plan: *mut fpmc_plan_f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, plan, |controller| Ok(last_plan(controller)?.into())) }
}

/// As `fpmc_controller_plan_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_plan_f64(
    controller: *const fpmc_controller_f64,
    plan: *mut fpmc_plan_f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, plan, |controller| Ok(last_plan(controller)?.into())) }
}

/// As `fpmc_search_proven_f32`, for the last search to finish, or `FPMC_ERROR_NO_RESULT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_proven_f32(
    controller: *const fpmc_controller_f32,
    is_proven: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, is_proven, |controller| Ok(last_plan(controller)?.is_proven)) }
}

/// As `fpmc_controller_proven_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_proven_f64(
    controller: *const fpmc_controller_f64,
    is_proven: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, is_proven, |controller| Ok(last_plan(controller)?.is_proven)) }
}
