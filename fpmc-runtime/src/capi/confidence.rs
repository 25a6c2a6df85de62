//! A controller and a confidence in; out, ranges, bounds, or a step that acts only on what is certain.

use core::ffi::c_void;

use super::bounds::{fpmc_bounds_f32, fpmc_bounds_f64, fpmc_range_f32, fpmc_range_f64};
use super::controller::{fpmc_controller_f32, fpmc_controller_f64};
use super::events::fpmc_events;
use super::fault::{blame, fpmc_fault};
use super::handle::{Handle, open};
use super::memory::{Region, apart, array_mut};
use super::result::{attempt, fpmc_result};
use crate::{Controller, Error, PropertyId, Real};

/// # Safety
/// The header's contract. A range of the header has the layout of a `[T; 2]`.
#[inline(always)]
unsafe fn write_ranges<T: Real, H: Handle<Value = Controller<'static, T>>>(
    controller: *mut H,
    confidence: T,
    (ranges, count): (*mut [T; 2], usize),
) -> fpmc_result {
    // SAFETY: `ranges` is found present, aligned and apart.
    attempt(|| unsafe {
        let held = &mut *open(controller)?;
        held.head.excludes(Region::of(ranges, count)?)?;
        Ok(held.value.ranges(confidence, array_mut(ranges, count))?)
    })
}

/// The whole of a function that lends a controller scratch memory, and writes `output`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn lend<T: Real, H: Handle<Value = Controller<'static, T>>, O>(
    controller: *mut H,
    (memory, memory_size): (*mut T, usize),
    (output, fault): (*mut O, *mut fpmc_fault),
    act: impl FnOnce(&mut H::Value, &mut [T]) -> Result<O, Error>,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let (held, slots) = (&mut *open(controller)?, memory_size / size_of::<T>());
        let written = [Region::of(memory, slots)?, Region::of(output, 1)?, Region::optional(fault)?];
        apart(&written, &[])?;
        written.into_iter().try_for_each(|region| held.head.excludes(region))?;
        output.write(act(&mut held.value, array_mut(memory, slots)).map_err(|error| blame(error, fault))?);
        Ok(())
    })
}

/// Writes a range for each parameter. All the true values lie in their ranges together with a
/// probability of at least `confidence`, such as 0.95.
///
/// A confidence that is not strictly between 0 and 1 gets `FPMC_ERROR_ARGUMENT`. `range_count` is the
/// number of parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_ranges_f32(
    controller: *mut fpmc_controller_f32,
    confidence: f32,
    ranges: *mut fpmc_range_f32,
    range_count: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { write_ranges(controller, confidence, (ranges.cast(), range_count)) }
}

/// As `fpmc_controller_ranges_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_ranges_f64(
    controller: *mut fpmc_controller_f64,
    confidence: f64,
    ranges: *mut fpmc_range_f64,
    range_count: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { write_ranges(controller, confidence, (ranges.cast(), range_count)) }
}

/// As `fpmc_program_bounds_f32`, in the controller's configuration and over `fpmc_controller_ranges_f32`.
/// `memory` is not the controller's own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_bounds_f32(
    controller: *mut fpmc_controller_f32,
    property: u64,
    confidence: f32,
    memory: *mut c_void,
    memory_size: usize,
    bounds: *mut fpmc_bounds_f32,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        lend(controller, (memory.cast(), memory_size), (bounds, fault), |it, memory| {
            it.bounds(PropertyId::from_bits(property), confidence, memory).map(Into::into)
        })
    }
}

/// As `fpmc_controller_bounds_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_bounds_f64(
    controller: *mut fpmc_controller_f64,
    property: u64,
    confidence: f64,
    memory: *mut c_void,
    memory_size: usize,
    bounds: *mut fpmc_bounds_f64,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        lend(controller, (memory.cast(), memory_size), (bounds, fault), |it, memory| {
            it.bounds(PropertyId::from_bits(property), confidence, memory).map(Into::into)
        })
    }
}

/// As `fpmc_controller_step_f32`, but a requirement comes to count as violated only when
/// `fpmc_controller_bounds_f32` shows that it is. It recovers when it holds at the estimates.
///
/// `confidence` and `memory` are as there, and after an error no step has been taken. This costs one
/// evaluation more, and bounds for each requirement that fails at the estimates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_step_with_confidence_f32(
    controller: *mut fpmc_controller_f32,
    budget: u32,
    confidence: f32,
    memory: *mut c_void,
    memory_size: usize,
    events: *mut fpmc_events,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        lend(controller, (memory.cast(), memory_size), (events, core::ptr::null_mut()), |it, memory| {
            it.step_with_confidence(budget, confidence, memory).map(Into::into)
        })
    }
}

/// As `fpmc_controller_step_with_confidence_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_controller_step_with_confidence_f64(
    controller: *mut fpmc_controller_f64,
    budget: u32,
    confidence: f64,
    memory: *mut c_void,
    memory_size: usize,
    events: *mut fpmc_events,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        lend(controller, (memory.cast(), memory_size), (events, core::ptr::null_mut()), |it, memory| {
            it.step_with_confidence(budget, confidence, memory).map(Into::into)
        })
    }
}
