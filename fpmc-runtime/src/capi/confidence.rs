//! The functions of a controller that take a confidence: ranges, bounds, and a step that acts only on what is
//! certain.

use core::ffi::c_void;
use core::ptr;

use super::array::Buffer;
use super::bounds::{fpmc_bounds_f32, fpmc_bounds_f64, fpmc_range_f32, fpmc_range_f64};
use super::controller::{fpmc_controller_f32, fpmc_controller_f64};
use super::events::fpmc_events;
use super::fault::{fpmc_fault, report_fault};
use super::handle::{Handle, open};
use super::initialise;
use super::region::Region;
use super::result::{attempt, fpmc_result};
use crate::{Bounds, Controller, Error, PropertyId, Real};

/// Writes the controller's ranges. An `fpmc_range_f32` or `fpmc_range_f64` has the layout of a `[T; 2]`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn write_ranges<T: Real>(
    controller: *mut impl Handle<Value = Controller<'static, T>>,
    confidence: T,
    ranges: Buffer<[T; 2]>,
) -> fpmc_result {
    // SAFETY: `ranges` is found present, aligned and apart.
    attempt(|| unsafe {
        let held = &mut *open(controller)?;
        held.head.check_output(ranges.region()?)?;

        let count = ranges.count;
        let precheck = || held.value.check_ranges(confidence, count);
        let ranges = initialise::unless_refused(ranges.into_slice(), precheck)?;
        Ok(held.value.ranges(confidence, ranges)?)
    })
}

/// Lets `act` use a controller with scratch memory, and writes its result to `output` or its fault to `fault`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn with_scratch<T: Real, O>(
    controller: *mut impl Handle<Value = Controller<'static, T>>,
    memory: Buffer<T>,
    output: *mut O,
    fault: *mut fpmc_fault,
    act: impl FnOnce(&mut Controller<'static, T>, &mut [T]) -> Result<O, Error>,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let held = &mut *open(controller)?;
        held.head.check_outputs(&[memory.region()?, Region::of(output, 1)?, Region::optional(fault)?])?;

        let result = act(&mut held.value, initialise::scratch(memory.into_slice()));
        output.write(result.map_err(|error| report_fault(error, fault))?);
        Ok(())
    })
}

/// Bounds `property` over the controller's ranges.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn find_bounds<T: Real>(
    controller: *mut impl Handle<Value = Controller<'static, T>>,
    property: u64,
    confidence: T,
    memory: Buffer<T>,
    bounds: *mut impl From<Bounds<T>>,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the caller's promise.
    unsafe {
        with_scratch(controller, memory, bounds, fault, |controller, memory| {
            Ok(controller.bounds(PropertyId::from_bits(property), confidence, memory)?.into())
        })
    }
}

/// Takes a step that acts only on a certain violation.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn step_with_confidence<T: Real>(
    controller: *mut impl Handle<Value = Controller<'static, T>>,
    budget: u32,
    confidence: T,
    memory: Buffer<T>,
    events: *mut fpmc_events,
) -> fpmc_result {
    // A step reports a fault among its events.
    let no_fault = ptr::null_mut();
    // SAFETY: the caller's promise.
    unsafe {
        with_scratch(controller, memory, events, no_fault, |controller, memory| {
            Ok(controller.step_with_confidence(budget, confidence, memory)?.into())
        })
    }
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
    unsafe { write_ranges(controller, confidence, Buffer::new(ranges.cast(), range_count)) }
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
    unsafe { write_ranges(controller, confidence, Buffer::new(ranges.cast(), range_count)) }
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
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { find_bounds(controller, property, confidence, memory, bounds, fault) }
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
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { find_bounds(controller, property, confidence, memory, bounds, fault) }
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
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { step_with_confidence(controller, budget, confidence, memory, events) }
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
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { step_with_confidence(controller, budget, confidence, memory, events) }
}
