//! The adaptation loop: observations in, events and a configuration out.

use core::ffi::c_void;

use super::evaluate::size_in;
use super::events::{fpmc_events, fpmc_status_f32, fpmc_status_f64};
use super::handle::{Handle, advance, change, holds, open, report, start};
use super::memory::{Region, array};
use super::program::{Loaded, answer, fpmc_program};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_NO_RESULT};
use super::search::{fpmc_plan_f32, fpmc_plan_f64};
use crate::{Configuration, Controller, KnobId, ParameterId, PropertyId, Real};

/// Keeps a running system in a configuration that meets its requirements. Start it as `FPMC_INIT` (or
/// all zeros), leave its fields alone, and do not move it. It needs no freeing.
#[repr(C)]
pub struct fpmc_controller_f32 {
    /// Private.
    pub opaque_numbers: [u64; 32],
    /// Private.
    pub opaque_pointers: [usize; 60],
}

/// As `fpmc_controller_f32`, in `double`.
#[repr(C)]
pub struct fpmc_controller_f64 {
    /// Private.
    pub opaque_numbers: [u64; 32],
    /// Private.
    pub opaque_pointers: [usize; 60],
}

holds!(fpmc_controller_f32, Controller<'static, f32>, b"\xF9c4\xC3");
holds!(fpmc_controller_f64, Controller<'static, f64>, b"\xF9c8\xC3");

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn replace<T: Real, H: Handle<Value = Controller<'static, T>>>(
    controller: *mut H,
    bytes: *const u8,
    size: usize,
) -> fpmc_result {
    // SAFETY: the bytes are found present and apart, and the caller keeps them alive.
    attempt(|| unsafe {
        let (held, region) = (&mut *open(controller)?, Region::of(bytes, size)?);
        held.head.spares(region)?;
        held.value.replace(array(bytes, size))?;
        held.head.bytes = region;
        Ok(())
    })
}

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn running<T: Real, H: Handle<Value = Controller<'static, T>>>(
    controller: *const H,
    program: *mut fpmc_program,
) -> fpmc_result {
    // SAFETY: `program` is found present, aligned and apart.
    attempt(|| unsafe {
        let held = &*open(controller)?;
        held.head.excludes(Region::of(program, 1)?)?;
        program.cast::<Loaded>().write(Loaded::new(*held.value.program(), held.head.bytes));
        Ok(())
    })
}

/// The bytes of memory that a controller needs in `float`. With `fpmc_program_fast_search_size_f32`
/// more, its searches run in SIMD lanes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_controller_size_f32(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f32>(program.controller_len())) }
}

/// As `fpmc_program_controller_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_controller_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f64>(program.controller_len())) }
}

/// Starts in the program's starting configuration, with each parameter at its starting value.
///
/// `memory` has at least `fpmc_program_controller_size_f32` bytes, is aligned for `float`, and needs no
/// initialising. It and the program's bytes must be left alone while the controller is used.
/// `*program` is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_start_f32(
    controller: *mut fpmc_controller_f32,
    program: *const fpmc_program,
    memory: *mut c_void,
    memory_size: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { start(controller, program, (memory.cast(), memory_size), (core::ptr::null(), 0), Controller::new) }
}

/// As `fpmc_controller_start_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_start_f64(
    controller: *mut fpmc_controller_f64,
    program: *const fpmc_program,
    memory: *mut c_void,
    memory_size: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { start(controller, program, (memory.cast(), memory_size), (core::ptr::null(), 0), Controller::new) }
}

/// Adds an observation to a parameter's estimate: a measurement for a mean; 1 for a success and 0 for
/// a failure for a rate; for a share, 1 if its outcome occurred, and 0 if one occurred that has no
/// parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_observe_f32(
    controller: *mut fpmc_controller_f32,
    parameter: u64,
    observation: f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |it| it.observe(ParameterId::from_bits(parameter), observation)) }
}

/// As `fpmc_controller_observe_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_observe_f64(
    controller: *mut fpmc_controller_f64,
    parameter: u64,
    observation: f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |it| it.observe(ParameterId::from_bits(parameter), observation)) }
}

/// Sets a parameter, and starts its estimate again from there. The next step checks the value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_set_f32(
    controller: *mut fpmc_controller_f32,
    parameter: u64,
    value: f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |it| it.set(ParameterId::from_bits(parameter), value)) }
}

/// As `fpmc_controller_set_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_set_f64(
    controller: *mut fpmc_controller_f64,
    parameter: u64,
    value: f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |it| it.set(ParameterId::from_bits(parameter), value)) }
}

/// A parameter's estimate, which is NaN until it has one. One with a window changes only in a step.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_value_f32(
    controller: *const fpmc_controller_f32,
    parameter: u64,
    value: *mut f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, value, |it| Ok(it.value(ParameterId::from_bits(parameter))?)) }
}

/// As `fpmc_controller_value_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_value_f64(
    controller: *const fpmc_controller_f64,
    parameter: u64,
    value: *mut f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, value, |it| Ok(it.value(ParameterId::from_bits(parameter))?)) }
}

/// Checks the requirements at the current estimates, and picks another configuration if one is violated
/// or, where the spec allows, if another has a better objective.
///
/// A step costs at most two evaluations and `budget` configurations of a search, each of which is slower
/// where it overflows or underflows. Invalid input is an event, and the result is still `FPMC_OK`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_step_f32(
    controller: *mut fpmc_controller_f32,
    budget: u32,
    events: *mut fpmc_events,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { advance(controller, events, |it| it.step(budget).into()) }
}

/// As `fpmc_controller_step_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_step_f64(
    controller: *mut fpmc_controller_f64,
    budget: u32,
    events: *mut fpmc_events,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { advance(controller, events, |it| it.step(budget).into()) }
}

/// A property's last value and debounced verdict. `FPMC_ERROR_NO_RESULT` until a step has had a valid point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_status_f32(
    controller: *const fpmc_controller_f32,
    property: u64,
    status: *mut fpmc_status_f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        report(controller, status, |it| {
            Ok(it.status(PropertyId::from_bits(property))?.ok_or(FPMC_ERROR_NO_RESULT)?.into())
        })
    }
}

/// As `fpmc_controller_status_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_status_f64(
    controller: *const fpmc_controller_f64,
    property: u64,
    status: *mut fpmc_status_f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        report(controller, status, |it| {
            Ok(it.status(PropertyId::from_bits(property))?.ok_or(FPMC_ERROR_NO_RESULT)?.into())
        })
    }
}

/// Whether a requirement counts as violated, or the last step had invalid input.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_is_alarmed_f32(
    controller: *const fpmc_controller_f32,
    alarmed: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, alarmed, |it| Ok(it.is_alarmed())) }
}

/// As `fpmc_controller_is_alarmed_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_is_alarmed_f64(
    controller: *const fpmc_controller_f64,
    alarmed: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, alarmed, |it| Ok(it.is_alarmed())) }
}

/// The configuration that the system should be in.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_configuration_f32(
    controller: *const fpmc_controller_f32,
    configuration: *mut u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, configuration, |it| Ok(it.configuration().index())) }
}

/// As `fpmc_controller_configuration_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_configuration_f64(
    controller: *const fpmc_controller_f64,
    configuration: *mut u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, configuration, |it| Ok(it.configuration().index())) }
}

/// The position of the choice that the controller's configuration makes for `knob`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_choice_f32(
    controller: *const fpmc_controller_f32,
    knob: u64,
    choice: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, choice, |it| Ok(it.choice(KnobId::from_bits(knob))?)) }
}

/// As `fpmc_controller_choice_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_choice_f64(
    controller: *const fpmc_controller_f64,
    knob: u64,
    choice: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, choice, |it| Ok(it.choice(KnobId::from_bits(knob))?)) }
}

/// Tells the controller that the system is in `configuration`, as when it takes a nearest miss.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_set_configuration_f32(
    controller: *mut fpmc_controller_f32,
    configuration: u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |it| it.set_configuration(Configuration(configuration))) }
}

/// As `fpmc_controller_set_configuration_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_set_configuration_f64(
    controller: *mut fpmc_controller_f64,
    configuration: u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |it| it.set_configuration(Configuration(configuration))) }
}

/// What the last search to finish found, or `FPMC_ERROR_NO_RESULT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_plan_f32(
    controller: *const fpmc_controller_f32,
    plan: *mut fpmc_plan_f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, plan, |it| Ok(it.plan().ok_or(FPMC_ERROR_NO_RESULT)?.into())) }
}

/// As `fpmc_controller_plan_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_plan_f64(
    controller: *const fpmc_controller_f64,
    plan: *mut fpmc_plan_f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(controller, plan, |it| Ok(it.plan().ok_or(FPMC_ERROR_NO_RESULT)?.into())) }
}

/// Runs the program in the `size` bytes at `bytes` from now on, in the same memory.
///
/// A parameter of the same name keeps its estimate, and a knob of the same name its choice. After
/// `FPMC_OK` the old bytes are free. After an error the old program goes on running, so receive a
/// new one into a second buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_replace_f32(
    controller: *mut fpmc_controller_f32,
    bytes: *const u8,
    size: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { replace(controller, bytes, size) }
}

/// As `fpmc_controller_replace_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_replace_f64(
    controller: *mut fpmc_controller_f64,
    bytes: *const u8,
    size: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { replace(controller, bytes, size) }
}

/// Makes `program` refer to the program that is running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_program_f32(
    controller: *const fpmc_controller_f32,
    program: *mut fpmc_program,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { running(controller, program) }
}

/// As `fpmc_controller_program_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_program_f64(
    controller: *const fpmc_controller_f64,
    program: *mut fpmc_program,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { running(controller, program) }
}
