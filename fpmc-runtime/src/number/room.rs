//! Memory for a point that needs more than its caller gave.

use crate::{Error, Real};

/// Whether threads have large stacks. A task of a real-time system may not.
const IS_STACK_LARGE: bool = cfg!(any(target_os = "linux", target_os = "macos", target_os = "windows"));
/// The number of values that go on the stack where that is enough, or where stacks are small.
const SMALL_FRAME: usize = if IS_STACK_LARGE { 512 } else { 64 };
/// The most values that go on a large stack.
const LARGE_FRAME: usize = 8192;

type Work<'w, T> = &'w mut dyn FnMut(&mut [T]) -> Result<(), Error>;

/// Calls `work` with the caller's `own` memory if that has `wanted` values. Otherwise `work` gets the larger
/// of `own` and a frame on the stack, which may still have fewer than `wanted`.
#[inline(always)]
pub(crate) fn with_room<T: Real>(wanted: usize, own: &mut [T], work: Work<'_, T>) -> Result<(), Error> {
    if IS_STACK_LARGE && wanted > SMALL_FRAME && own.len() < wanted.min(LARGE_FRAME) {
        on_the_stack::<T, LARGE_FRAME>(work)
    } else if own.len() < wanted.min(SMALL_FRAME) {
        on_the_stack::<T, SMALL_FRAME>(work)
    } else {
        work(own)
    }
}

/// This is never inlined, so that only a call that needs the frame pays for it.
#[inline(never)]
fn on_the_stack<T: Real, const N: usize>(work: Work<'_, T>) -> Result<(), Error> {
    // Zeros would link `memset`, which is many times the size of this loop.
    work(&mut [T::one(); N])
}
