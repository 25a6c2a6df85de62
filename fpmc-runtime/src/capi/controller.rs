//! The adaptation loop: starts a controller, gives it observations, steps it and replaces its program.
//!
//! [`super::controller_state`] has the functions that only read a controller.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use super::array::{Buffer, Input};
use super::events::fpmc_events;
use super::handle::{Handle, change, change_and_report, holds, open, start};
use super::initialise;
use super::program::{Loaded, answer_size, fpmc_program};
use super::region::Region;
use super::result::{attempt, fpmc_result};
use crate::{Configuration, Controller, Error, ParameterId, Program, Real};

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

holds!(fpmc_controller_f32, Controller<'static, f32>, mark = b"\xF9c4\xC3");
holds!(fpmc_controller_f64, Controller<'static, f64>, mark = b"\xF9c8\xC3");

/// [`Controller::new`], in memory that may not be initialised. `_point` is there because [`start`] also
/// starts searches, which take a point. For a controller it is empty.
#[inline(always)]
fn new_controller<T: Real>(
    program: &Program<'static>,
    _point: &[T],
    memory: &'static mut [MaybeUninit<T>],
) -> Result<Controller<'static, T>, Error> {
    let length = memory.len();
    let precheck = || Controller::<T>::check_memory(program, length);
    let memory = initialise::unless_refused(memory, precheck)?;
    Controller::new(*program, memory)
}

/// Has the controller run the program in `bytes`, and notes that no output may overlap those.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn replace<T: Real>(
    controller: *mut impl Handle<Value = Controller<'static, T>>,
    bytes: Input<u8>,
) -> fpmc_result {
    // SAFETY: the bytes are found present and apart, and the caller keeps them alive.
    attempt(|| unsafe {
        let held = &mut *open(controller)?;
        let region = bytes.region()?;
        held.head.check_input(region)?;
        held.value.replace(bytes.into_slice())?;
        held.head.bytes = region;
        Ok(())
    })
}

/// Loads the program that the controller is running into `program`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn copy_program<T: Real>(
    controller: *const impl Handle<Value = Controller<'static, T>>,
    program: *mut fpmc_program,
) -> fpmc_result {
    // SAFETY: `program` is found present, aligned and apart.
    attempt(|| unsafe {
        let held = &*open(controller)?;
        held.head.check_output(Region::of(program, 1)?)?;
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
    unsafe { answer_size::<f32>(program, size, Program::controller_len) }
}

/// As `fpmc_program_controller_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_controller_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::controller_len) }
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
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { start(controller, program, Input::EMPTY, memory, new_controller) }
}

/// As `fpmc_controller_start_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_start_f64(
    controller: *mut fpmc_controller_f64,
    program: *const fpmc_program,
    memory: *mut c_void,
    memory_size: usize,
) -> fpmc_result {
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { start(controller, program, Input::EMPTY, memory, new_controller) }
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
    unsafe { change(controller, |controller| controller.observe(ParameterId::from_bits(parameter), observation)) }
}

/// As `fpmc_controller_observe_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_observe_f64(
    controller: *mut fpmc_controller_f64,
    parameter: u64,
    observation: f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |controller| controller.observe(ParameterId::from_bits(parameter), observation)) }
}

/// Sets a parameter, and starts its estimate again from there. The next step checks the value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_set_f32(
    controller: *mut fpmc_controller_f32,
    parameter: u64,
    value: f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |controller| controller.set(ParameterId::from_bits(parameter), value)) }
}

/// As `fpmc_controller_set_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_set_f64(
    controller: *mut fpmc_controller_f64,
    parameter: u64,
    value: f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |controller| controller.set(ParameterId::from_bits(parameter), value)) }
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
    unsafe { change_and_report(controller, events, |controller| controller.step(budget).into()) }
}

/// As `fpmc_controller_step_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_step_f64(
    controller: *mut fpmc_controller_f64,
    budget: u32,
    events: *mut fpmc_events,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change_and_report(controller, events, |controller| controller.step(budget).into()) }
}

/// Tells the controller that the system is in `configuration`, as when it takes a nearest miss.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_set_configuration_f32(
    controller: *mut fpmc_controller_f32,
    configuration: u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |controller| controller.set_configuration(Configuration(configuration))) }
}

/// As `fpmc_controller_set_configuration_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_set_configuration_f64(
    controller: *mut fpmc_controller_f64,
    configuration: u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change(controller, |controller| controller.set_configuration(Configuration(configuration))) }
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
    unsafe { replace(controller, Input::new(bytes, size)) }
}

/// As `fpmc_controller_replace_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_replace_f64(
    controller: *mut fpmc_controller_f64,
    bytes: *const u8,
    size: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { replace(controller, Input::new(bytes, size)) }
}

/// Makes `program` refer to the program that is running.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_program_f32(
    controller: *const fpmc_controller_f32,
    program: *mut fpmc_program,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { copy_program(controller, program) }
}

/// As `fpmc_controller_program_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_program_f64(
    controller: *const fpmc_controller_f64,
    program: *mut fpmc_program,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { copy_program(controller, program) }
}
