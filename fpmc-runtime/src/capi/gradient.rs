//! Computes the derivative of every property in every parameter, at a point.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use super::array::{Buffer, Input};
use super::fault::{fpmc_fault, report_fault};
use super::initialise;
use super::program::{OpenProgram, answer_size, fpmc_program};
use super::region::Region;
use super::result::{attempt, fpmc_result};
use crate::{Configuration, Error, Program, Real};

/// Tests the arguments, and writes the derivatives to `gradients` or a fault to `fault`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn differentiate<T: Real>(
    handle: *const fpmc_program,
    configuration: Configuration,
    point: Input<T>,
    memory: Buffer<T>,
    gradients: Buffer<T>,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let open = OpenProgram::new(handle)?;
        let written = [memory.region()?, gradients.region()?, Region::optional(fault)?];
        open.check_arguments(&written, point.region()?)?;

        let memory = initialise::scratch(memory.into_slice());
        let result = write_gradients(open.program, configuration, point.into_slice(), memory, gradients.into_slice());
        result.map_err(|error| report_fault(error, fault))
    })
}

/// [`Program::gradients`], into an array that may not be initialised.
#[inline(always)]
fn write_gradients<T: Real>(
    program: &Program<'_>,
    configuration: Configuration,
    point: &[T],
    memory: &mut [T],
    gradients: &mut [MaybeUninit<T>],
) -> Result<(), Error> {
    let count = gradients.len();
    let precheck = || program.check_gradients(configuration, point, memory, count);
    let gradients = initialise::unless_refused(gradients, precheck)?;
    program.gradients(configuration, point, memory, gradients)
}

/// The bytes of memory that `fpmc_program_gradients_f32` needs. With these it runs the program once for
/// each parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_gradient_size_f32(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f32>(program, size, Program::gradient_len) }
}

/// As `fpmc_program_gradient_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_gradient_size_f64(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::gradient_len) }
}

/// The bytes with which `fpmc_program_gradients_f32` runs the program once, whatever the number of
/// parameters, and then sweeps back once for each property.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_gradient_size_f32(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f32>(program, size, Program::fast_gradient_len) }
}

/// As `fpmc_program_fast_gradient_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_gradient_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::fast_gradient_len) }
}

/// The derivative of every property's value in every parameter, at a point.
///
/// - `memory` is scratch memory of at least `fpmc_program_gradient_size_f32` bytes, aligned for `float`.
/// - `gradient_count` is the number of properties times that of parameters. The derivative of
///   property `i` in parameter `j` goes to `gradients[i * point_count + j]`.
/// - `fault` may be NULL. It is written only with `FPMC_ERROR_INVALID_POINT`.
///
/// At a probability of 0 or 1 a derivative is one-sided. It is NaN where there is none: where the
/// value is infinite, has a kink, or jumps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_gradients_f32(
    program: *const fpmc_program,
    configuration: u32,
    point: *const f32,
    point_count: usize,
    memory: *mut c_void,
    memory_size: usize,
    gradients: *mut f32,
    gradient_count: usize,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    let point = Input::new(point, point_count);
    let memory = Buffer::from_bytes(memory, memory_size);
    let gradients = Buffer::new(gradients, gradient_count);
    // SAFETY: the header's contract.
    unsafe { differentiate(program, Configuration(configuration), point, memory, gradients, fault) }
}

/// As `fpmc_program_gradients_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_gradients_f64(
    program: *const fpmc_program,
    configuration: u32,
    point: *const f64,
    point_count: usize,
    memory: *mut c_void,
    memory_size: usize,
    gradients: *mut f64,
    gradient_count: usize,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    let point = Input::new(point, point_count);
    let memory = Buffer::from_bytes(memory, memory_size);
    let gradients = Buffer::new(gradients, gradient_count);
    // SAFETY: the header's contract.
    unsafe { differentiate(program, Configuration(configuration), point, memory, gradients, fault) }
}
