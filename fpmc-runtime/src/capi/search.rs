//! Finds the best configuration at a point: in one call, or in a search that stops and resumes.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use super::array::{Buffer, Input};
use super::compute::compute;
use super::fault::fpmc_fault;
use super::handle::{Handle, change_and_report, holds, report, start};
use super::initialise;
use super::program::{answer_size, fpmc_program};
use super::result::fpmc_result::{self, FPMC_ERROR_NO_RESULT};
use crate::plan::Progress;
use crate::{Configuration, Error, Plan, Program, Real};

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

/// Converts a plan to the C struct of its precision.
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

/// What a started search holds. Unlike a [`crate::Search`], it has its own copy of the program.
pub(super) struct Searching<T: 'static> {
    program: Program<'static>,
    memory: &'static mut [T],
    progress: Progress<T>,
}

holds!(fpmc_search_f32, Searching<f32>, mark = b"\xF9s4\xC3");
holds!(fpmc_search_f64, Searching<f64>, mark = b"\xF9s8\xC3");

impl<T: Real> Searching<T> {
    #[inline(always)]
    fn new(
        program: &Program<'static>,
        current: Configuration,
        point: &[T],
        memory: &'static mut [MaybeUninit<T>],
    ) -> Result<Self, Error> {
        let length = memory.len();
        let precheck = || Progress::check_start(program, current, point, length);
        let memory = initialise::unless_refused(memory, precheck)?;
        let progress = Progress::start(program, current, point, memory)?;
        Ok(Self { program: *program, memory, progress })
    }

    /// Tries up to `budget` more configurations, and says whether all have been tried.
    fn advance(&mut self, budget: u32) -> bool {
        self.progress.advance(&self.program, self.memory, budget)
    }

    fn best(&self) -> Result<Plan<T>, fpmc_result> {
        self.progress.sure_best(&self.program)?.ok_or(FPMC_ERROR_NO_RESULT)
    }
}

/// Runs a whole search at `point`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn find_plan<T: Real>(
    program: *const fpmc_program,
    current: Configuration,
    point: Input<T>,
    memory: Buffer<T>,
    plan: *mut impl From<Plan<T>>,
    fault: *mut fpmc_fault,
) -> fpmc_result {
    // SAFETY: the caller's promise.
    unsafe {
        compute(program, point, memory, plan, fault, |program, point, memory| {
            Ok(program.plan(current, point, memory)?.into())
        })
    }
}

/// Starts a search at `point`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
unsafe fn start_search<T: Real>(
    search: *mut impl Handle<Value = Searching<T>>,
    program: *const fpmc_program,
    current: Configuration,
    point: Input<T>,
    memory: Buffer<T>,
) -> fpmc_result {
    // SAFETY: the caller's promise.
    unsafe {
        start(search, program, point, memory, |program, point, memory| Searching::new(program, current, point, memory))
    }
}

/// The bytes of memory that a plan or a search needs in `float`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_search_size_f32(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f32>(program, size, Program::search_len) }
}

/// As `fpmc_program_search_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_search_size_f64(program: *const fpmc_program, size: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::search_len) }
}

/// The bytes with which a search in `float` runs in SIMD lanes, and gives the same plan sooner. A
/// bare-metal target has no lanes, and there this is `fpmc_program_search_size_f32`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_search_size_f32(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f32>(program, size, Program::fast_search_len) }
}

/// As `fpmc_program_fast_search_size_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_fast_search_size_f64(
    program: *const fpmc_program,
    size: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer_size::<f64>(program, size, Program::fast_search_len) }
}

/// Finds the best configuration at a point, for a system that is in the configuration `current`.
///
/// - `memory` is scratch memory of at least `fpmc_program_search_size_f32` bytes, aligned for `float`.
/// - `fault` may be NULL. If no configuration is valid at the point, it says why `current` is not.
///
/// It skips a configuration on which a kernel gives up. To learn of that, use a search and `fpmc_search_proven_f32`.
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
    let point = Input::new(point, point_count);
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { find_plan(program, Configuration(current), point, memory, plan, fault) }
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
    let point = Input::new(point, point_count);
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { find_plan(program, Configuration(current), point, memory, plan, fault) }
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
    let point = Input::new(point, point_count);
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { start_search(search, program, Configuration(current), point, memory) }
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
    let point = Input::new(point, point_count);
    let memory = Buffer::from_bytes(memory, memory_size);
    // SAFETY: the header's contract.
    unsafe { start_search(search, program, Configuration(current), point, memory) }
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
    unsafe { change_and_report(search, finished, |search| search.advance(budget)) }
}

/// As `fpmc_search_advance_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_advance_f64(
    search: *mut fpmc_search_f64,
    budget: u32,
    finished: *mut bool,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { change_and_report(search, finished, |search| search.advance(budget)) }
}

/// The best of the configurations tried so far. `FPMC_ERROR_NO_RESULT` if none of them was valid,
/// and `FPMC_ERROR_INVALID_POINT` if one was refused as out of range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_best_f32(search: *const fpmc_search_f32, plan: *mut fpmc_plan_f32) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, plan, |search| Ok(search.best()?.into())) }
}

/// As `fpmc_search_best_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_best_f64(search: *const fpmc_search_f64, plan: *mut fpmc_plan_f64) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, plan, |search| Ok(search.best()?.into())) }
}

/// Whether every configuration has been tried, and none was skipped that might be better than the best: none for
/// `FPMC_RULE_UNDERFLOW`, `FPMC_RULE_WORK` or `FPMC_RULE_ACCURACY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_proven_f32(search: *const fpmc_search_f32, is_proven: *mut bool) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, is_proven, |search| Ok(search.progress.is_proven())) }
}

/// As `fpmc_search_proven_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_proven_f64(search: *const fpmc_search_f64, is_proven: *mut bool) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, is_proven, |search| Ok(search.progress.is_proven())) }
}

/// The configurations tried so far at which the point is invalid, and which no plan can choose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_skipped_f32(search: *const fpmc_search_f32, count: *mut u32) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, count, |search| Ok(search.progress.skipped())) }
}

/// As `fpmc_search_skipped_f32`, in `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_search_skipped_f64(search: *const fpmc_search_f64, count: *mut u32) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { report(search, count, |search| Ok(search.progress.skipped())) }
}
