//! A point in, the best configuration out: in one call, or in a search that stops and resumes.

use core::ffi::c_void;

use super::evaluate::size_in;
use super::fault::{blame, fpmc_fault};
use super::handle::{Handle, advance, holds, report, start};
use super::memory::{Region, apart, array, array_mut};
use super::program::{Loaded, answer, fpmc_program};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_NO_RESULT};
use crate::plan::Progress;
use crate::{Configuration, Plan, Program, Real};

/// The best configuration found, in `float`.
#[repr(C)]
pub struct fpmc_plan_f32 {
    /// The value of the objective. NaN if the program has none.
    pub objective: f32,
    /// The configuration, which `fpmc_program_choice` reads.
    pub configuration: u32,
    /// Whether it meets every requirement. If not, it is the nearest miss.
    pub is_feasible: bool,
}

/// The best configuration found, in `double`.
#[repr(C)]
pub struct fpmc_plan_f64 {
    /// As in `fpmc_plan_f32`.
    pub objective: f64,
    /// As in `fpmc_plan_f32`.
    pub configuration: u32,
    /// As in `fpmc_plan_f32`.
    pub is_feasible: bool,
}

macro_rules! from_plan {
    ($name:ident, $real:ident) => {
        impl From<Plan<$real>> for $name {
            fn from(Plan { configuration, is_feasible, objective, .. }: Plan<$real>) -> Self {
                Self { objective: objective.unwrap_or($real::NAN), configuration: configuration.index(), is_feasible }
            }
        }
    };
}

from_plan!(fpmc_plan_f32, f32);
from_plan!(fpmc_plan_f64, f64);

/// A search that can be stopped and resumed. Start it as `FPMC_INIT` (or all zeros), leave its fields
/// alone, and do not move it. It needs no freeing.
#[repr(C)]
pub struct fpmc_search_f32 {
    /// Private.
    pub opaque_numbers: [u64; 28],
    /// Private.
    pub opaque_pointers: [usize; 56],
}

/// As `fpmc_search_f32`, in `double`.
#[repr(C)]
pub struct fpmc_search_f64 {
    /// Private.
    pub opaque_numbers: [u64; 28],
    /// Private.
    pub opaque_pointers: [usize; 56],
}

pub(super) struct Searching<T: 'static> {
    program: Program<'static>,
    memory: &'static mut [T],
    progress: Progress<T>,
}

holds!(fpmc_search_f32, Searching<f32>, b"\xF9s4\xC3");
holds!(fpmc_search_f64, Searching<f64>, b"\xF9s8\xC3");

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn plan_at<T: Real, P: From<Plan<T>>>(
    program: *const fpmc_program,
    current: u32,
    (point, count): (*const T, usize),
    (memory, size): (*mut T, usize),
    plan: *mut P,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: each pointer is found present, aligned and apart from the others before it is used.
    attempt(|| unsafe {
        let (Loaded { program, .. }, [own, bytes]) = Loaded::open(program)?;
        let slots = size / size_of::<T>();
        let written = [Region::of(memory, slots)?, Region::of(plan, 1)?, Region::optional(fault)?];
        apart(&written, &[own, bytes, Region::of(point, count)?])?;
        let found = program.plan(Configuration(current), array(point, count), array_mut(memory, slots));
        plan.write(found.map_err(|error| blame(error, fault))?.into());
        Ok(())
    })
}

/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn begin<T: Real, H: Handle<Value = Searching<T>>>(
    search: *mut H,
    program: *const fpmc_program,
    current: u32,
    point: (*const T, usize),
    memory: (*mut T, usize),
) -> fpmc_result {
    // SAFETY: the caller's promise, and `start` checks the point before it calls the closure.
    unsafe {
        start(search, program, memory, point, |program, memory| {
            let progress = Progress::start(&program, Configuration(current), array(point.0, point.1), memory)?;
            Ok(Searching { program, memory, progress })
        })
    }
}

/// The bytes of memory that a plan or a search needs in `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_search_size_f32(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f32>(program.search_len())) }
}

/// As `fpmc_program_search_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_search_size_f64(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f64>(program.search_len())) }
}

/// The bytes with which a search in `float` runs in SIMD lanes, and gives the same plan sooner. A
/// bare-metal target has no lanes, and there this is `fpmc_program_search_size_f32`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_search_size_f32(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f32>(program.fast_search_len())) }
}

/// As `fpmc_program_fast_search_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_search_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, size, |program| size_in::<f64>(program.fast_search_len())) }
}

/// Finds the best configuration at a point, for a system that is in the configuration `current`.
///
/// - `memory` is scratch memory of at least `fpmc_program_search_size_f32` bytes, aligned for `float`.
/// - `fault` may be NULL. If no configuration is valid at the point, it says why `current` is not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_plan_f32(
    program: *const fpmc_program,
    current: u32,
    point: *const f32,
    point_count: usize,
    memory: *mut c_void,
    memory_size: usize,
    plan: *mut fpmc_plan_f32,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { plan_at(program, current, (point, point_count), (memory.cast(), memory_size), plan, fault) }
}

/// As `fpmc_program_plan_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_plan_f64(
    program: *const fpmc_program,
    current: u32,
    point: *const f64,
    point_count: usize,
    memory: *mut c_void,
    memory_size: usize,
    plan: *mut fpmc_plan_f64,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { plan_at(program, current, (point, point_count), (memory.cast(), memory_size), plan, fault) }
}

/// Starts the search that `fpmc_program_plan_f32` runs, and tries no configuration yet.
///
/// The point and `*program` are copied. The program's bytes and `memory` must be left alone while
/// the search is used. A point that is not finite gets `FPMC_ERROR_INVALID_POINT`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_start_f32(
    search: *mut fpmc_search_f32,
    program: *const fpmc_program,
    current: u32,
    point: *const f32,
    point_count: usize,
    memory: *mut c_void,
    memory_size: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { begin(search, program, current, (point, point_count), (memory.cast(), memory_size)) }
}

/// As `fpmc_search_start_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_start_f64(
    search: *mut fpmc_search_f64,
    program: *const fpmc_program,
    current: u32,
    point: *const f64,
    point_count: usize,
    memory: *mut c_void,
    memory_size: usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { begin(search, program, current, (point, point_count), (memory.cast(), memory_size)) }
}

/// Tries up to `budget` more configurations, each at the cost of at most one evaluation, and sets
/// `finished` to whether all have now been tried.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_advance_f32(
    search: *mut fpmc_search_f32,
    budget: u32,
    finished: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { advance(search, finished, |it| it.progress.advance(&it.program, it.memory, budget)) }
}

/// As `fpmc_search_advance_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_advance_f64(
    search: *mut fpmc_search_f64,
    budget: u32,
    finished: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { advance(search, finished, |it| it.progress.advance(&it.program, it.memory, budget)) }
}

/// The best of the configurations tried so far. `FPMC_ERROR_NO_RESULT` if none of them was valid,
/// and `FPMC_ERROR_INVALID_POINT` if one was refused as out of range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_best_f32(search: *const fpmc_search_f32, plan: *mut fpmc_plan_f32) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, plan, |it| Ok(it.progress.sure_best(&it.program)?.ok_or(FPMC_ERROR_NO_RESULT)?.into())) }
}

/// As `fpmc_search_best_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_best_f64(search: *const fpmc_search_f64, plan: *mut fpmc_plan_f64) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, plan, |it| Ok(it.progress.sure_best(&it.program)?.ok_or(FPMC_ERROR_NO_RESULT)?.into())) }
}

/// The configurations tried so far at which the point is invalid, and which no plan can choose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_skipped_f32(search: *const fpmc_search_f32, count: *mut u32) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, count, |it| Ok(it.progress.skipped())) }
}

/// As `fpmc_search_skipped_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_skipped_f64(search: *const fpmc_search_f64, count: *mut u32) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, count, |it| Ok(it.progress.skipped())) }
}
