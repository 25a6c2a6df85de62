//! A point in, the derivative of every property in every parameter out.

use core::ffi::c_void;

use super::evaluate::size_in;
use super::fault::{blame, fpmc_fault};
use super::memory::{Region, apart, array, array_mut};
use super::program::{Loaded, answer, fpmc_program};
use super::result::{attempt, fpmc_result};
use crate::{Configuration, Real};

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn differentiate<T: Real>(
    handle: *const fpmc_program,
    configuration: u32,
    (point, point_count): (*const T, usize),
    (memory, memory_size): (*mut T, usize),
    (gradients, count): (*mut T, usize),
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let (Loaded { program, .. }, [own, bytes]) = Loaded::open(handle)?;
        let slots = memory_size / size_of::<T>();
        let written = [Region::of(memory, slots)?, Region::of(gradients, count)?, Region::optional(fault)?];
        apart(&written, &[own, bytes, Region::of(point, point_count)?])?;
        let (point, memory) = (array(point, point_count), array_mut(memory, slots));
        let result = program.gradients(Configuration(configuration), point, memory, array_mut(gradients, count));
        result.map_err(|error| blame(error, fault))
    })
}

/// The bytes of memory that `fpmc_program_gradients_f32` needs. With these it runs the program once for
/// each parameter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_gradient_size_f32(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f32>(program.gradient_len())) }
}

/// As `fpmc_program_gradient_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_gradient_size_f64(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f64>(program.gradient_len())) }
}

/// The bytes with which `fpmc_program_gradients_f32` runs the program once, whatever the number of
/// parameters, and then sweeps back once for each property.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_gradient_size_f32(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f32>(program.fast_gradient_len())) }
}

/// As `fpmc_program_fast_gradient_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_gradient_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f64>(program.fast_gradient_len())) }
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
    // SAFETY: the header's contract.
    unsafe {
        let memory = (memory.cast(), memory_size);
        differentiate(program, configuration, (point, point_count), memory, (gradients, gradient_count), fault)
    }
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
    // SAFETY: the header's contract.
    unsafe {
        let memory = (memory.cast(), memory_size);
        differentiate(program, configuration, (point, point_count), memory, (gradients, gradient_count), fault)
    }
}
