//! `Program::load` and `Program::evaluate` for `measure.c`, without the C library's checks of pointers.
#![no_std]

use core::slice::{from_raw_parts, from_raw_parts_mut};

use fpmc_runtime::Program;

static mut PROGRAM: Option<Program<'static>> = None;

/// # Safety
/// `bytes` has `size` bytes that never change, and there is one thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn probe_load(bytes: *const u8, size: usize) -> bool {
    let bytes = unsafe { from_raw_parts(bytes, size) };
    let Ok(program) = Program::load(bytes) else { return false };
    unsafe { PROGRAM = Some(program) };
    true
}

/// # Safety
/// The arrays have these lengths and do not overlap, and there is one thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn probe_evaluate(point: *const f32, count: usize, workspace: *mut f32, length: usize) -> bool {
    let program = &raw const PROGRAM;
    unsafe {
        let Some(program) = &*program else { return false };
        // The result escapes, so that no part of it is optimised away.
        let result = program.evaluate(from_raw_parts(point, count), from_raw_parts_mut(workspace, length));
        core::hint::black_box(&result).is_ok()
    }
}
