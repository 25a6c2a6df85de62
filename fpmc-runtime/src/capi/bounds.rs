//! Finds an interval that is sure to hold a property's value, given a range for each parameter.

use core::ffi::c_void;

use super::array::{Buffer, Input};
use super::compute::compute;
use super::evaluate::fpmc_verdict::{self, *};
use super::fault::fpmc_fault;
use super::program::{answer_size, fpmc_program};
use super::result::fpmc_result;
use crate::{Bounds, Configuration, Program, PropertyId, Real, Verdict};

/// The values that one parameter may have, in `float`.
#[repr(C)]
pub struct fpmc_range_f32 {
    /// The least.
    pub low: f32,
    /// The greatest.
    pub high: f32,
}

/// As `fpmc_range_f32`, in `double`.
#[repr(C)]
pub struct fpmc_range_f64 {
    /// As in `fpmc_range_f32`.
    pub low: f64,
    /// As in `fpmc_range_f32`.
    pub high: f64,
}

/// An interval that holds a property's value at every valid point of some ranges, in `float`.
#[repr(C)]
pub struct fpmc_bounds_f32 {
    /// No value is below this.
    pub low: f32,
    /// No value is above this.
    pub high: f32,
    /// Satisfied at every valid point, violated at every one, or unknown. `FPMC_VERDICT_NONE` for a query.
    pub verdict: fpmc_verdict,
}

/// As `fpmc_bounds_f32`, in `double`.
#[repr(C)]
pub struct fpmc_bounds_f64 {
    /// As in `fpmc_bounds_f32`.
    pub low: f64,
    /// As in `fpmc_bounds_f32`.
    pub high: f64,
    /// As in `fpmc_bounds_f32`.
    pub verdict: fpmc_verdict,
}

/// Converts bounds to the C struct of their precision.
macro_rules! from_bounds {
    ($name:ident, $real:ident) => {
        impl From<Bounds<$real>> for $name {
            fn from(Bounds { low, high, verdict }: Bounds<$real>) -> Self {
                let verdict = match verdict {
                    None => FPMC_VERDICT_NONE,
                    Some(Verdict::Satisfied) => FPMC_VERDICT_SATISFIED,
                    Some(Verdict::Violated) => FPMC_VERDICT_VIOLATED,
                    Some(Verdict::Unknown) => FPMC_VERDICT_UNKNOWN,
                };
                Self { low, high, verdict }
            }
        }
    };
}

from_bounds!(fpmc_bounds_f32, f32);
from_bounds!(fpmc_bounds_f64, f64);

/// Bounds `property` over `ranges`. An `fpmc_range_f32` or `fpmc_range_f64` has the layout of a `[T; 2]`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn find_bounds<T: Real>(
    program: *const fpmc_program,
    configuration: u32,
    ranges: Input<[T; 2]>,
    property: u64,
    memory: Buffer<T>,
    bounds: *mut impl From<Bounds<T>>,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the caller's promise.
    unsafe {
        compute(program, ranges, memory, bounds, fault, |program, ranges, memory| {
            let found =
                program.bounds(Configuration(configuration), ranges, PropertyId::from_bits(property), memory)?;
            Ok(found.into())
        })
    }
}

/// The bytes of memory that `fpmc_program_bounds_f32` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_bounds_size_f32(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f32>(program, size, Program::bounds_len) }
}

/// As `fpmc_program_bounds_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_bounds_size_f64(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::bounds_len) }
}

/// The bytes with which `fpmc_program_bounds_f32` keeps a tape. It is then faster where many
/// parameters have a range, and the bounds are tighter.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_bounds_size_f32(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f32>(program, size, Program::fast_bounds_len) }
}

/// As `fpmc_program_fast_bounds_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_bounds_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::fast_bounds_len) }
}

/// Bounds a property over ranges, rounded outwards. Points at which the model is invalid do not count.
///
/// - `ranges` has exactly one range for each parameter.
/// - `memory` is scratch memory of at least `fpmc_program_bounds_size_f32` bytes, aligned for `float`.
/// - `fault` may be NULL. It is written only with `FPMC_ERROR_INVALID_POINT`, which means that a range
///   is empty or not finite, or that no point of the ranges can be valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_bounds_f32(
    program: *const fpmc_program,
    configuration: u32,
    ranges: *const fpmc_range_f32,
    range_count: usize,
    property: u64,
    memory: *mut c_void,
    memory_size: usize,
    bounds: *mut fpmc_bounds_f32,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    let ranges = Input::new(ranges.cast::<[f32; 2]>(), range_count);
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { find_bounds(program, configuration, ranges, property, memory, bounds, fault) }
}

/// As `fpmc_program_bounds_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_bounds_f64(
    program: *const fpmc_program,
    configuration: u32,
    ranges: *const fpmc_range_f64,
    range_count: usize,
    property: u64,
    memory: *mut c_void,
    memory_size: usize,
    bounds: *mut fpmc_bounds_f64,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    let ranges = Input::new(ranges.cast::<[f64; 2]>(), range_count);
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { find_bounds(program, configuration, ranges, property, memory, bounds, fault) }
}
