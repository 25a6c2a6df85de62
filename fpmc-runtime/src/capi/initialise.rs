//! Turns memory that C may not have initialised into a slice of numbers.
//!
//! The runtime works in a `&mut [T]`, and may compute with elements that it has not written, as in a
//! SIMD lane that it does not use. No result depends on their values, which `tests/sanitized` checks.
//! But in Rust it is undefined behaviour to read an uninitialised number at all.
//!
//! The invariant: every `&mut [T]` over the caller's memory comes from this module. The runtime writes only
//! complete values of `T` to it, so what a controller or a search keeps stays initialised between calls.
//!
//! [`MaybeUninit`] is enough for an output that `capi` writes itself. For the rest, it would put an `unsafe`
//! read into every part of the runtime, and clearing the memory would slow every call. So the memory is
//! *frozen*: [`try_freeze`] makes the compiler take whatever bits it holds as initialised, which costs
//! nothing. It is cleared only on a target where it cannot be frozen.

use core::mem::MaybeUninit;

use crate::{Error, Real};

/// Floats, or arrays of them.
///
/// # Safety
/// It has no padding, and any bits are a value of it.
pub(super) unsafe trait Numbers {}

// SAFETY: `Real` is sealed, and is `f32` or `f64`.
unsafe impl<T: Real> Numbers for T {}
// SAFETY: as above, and an array has no padding.
unsafe impl<T: Real> Numbers for [T; 2] {}

/// Initialises scratch memory, which a call may overwrite whatever its result.
#[inline(always)]
pub(super) fn scratch<T: Numbers>(memory: &mut [MaybeUninit<T>]) -> &mut [T] {
    if !try_freeze(memory) {
        clear(memory);
    }
    // SAFETY: it is frozen or cleared.
    unsafe { assume_init(memory) }
}

/// Initialises memory that a call must leave as it was if it fails: an output, or the memory of a
/// controller or a search, which an earlier start may still be using.
///
/// Freezing changes no byte, but clearing does. So where the memory has to be cleared, `precheck` runs first.
/// It repeats the runtime's own tests, and gives the error, if any, with which the runtime would refuse the
/// call.
#[inline(always)]
pub(super) fn unless_refused<T: Numbers>(
    memory: &mut [MaybeUninit<T>],
    precheck: impl FnOnce() -> Result<(), Error>,
) -> Result<&mut [T], Error> {
    if !try_freeze(memory) {
        precheck()?;
        clear(memory);
    }
    // SAFETY: it is frozen or cleared.
    Ok(unsafe { assume_init(memory) })
}

/// Makes `memory` count as initialised with whatever bits it holds, and says whether it could.
///
/// The compiler must assume that assembly does whatever its operands and options allow. This block
/// has the pointer, and is neither `nomem` nor `readonly`. So it stands for a routine that stores a
/// number in each element, which happens to be the one that is there already.
///
/// Nothing is really stored, so a page that the allocator has handed back with `MADV_FREE` may still turn
/// to zeros until it is first written. No result and no address depends on an element that was not written.
///
/// The architectures are those on which inline assembly is stable. Miri runs none.
#[inline(always)]
#[allow(unreachable_code, unused_variables, reason = "each target uses one of the two ends")]
fn try_freeze<T>(memory: &mut [MaybeUninit<T>]) -> bool {
    #[cfg(all(
        not(miri),
        any(
            target_arch = "aarch64",
            target_arch = "arm",
            target_arch = "arm64ec",
            target_arch = "loongarch64",
            target_arch = "riscv32",
            target_arch = "riscv64",
            target_arch = "s390x",
            target_arch = "x86",
            target_arch = "x86_64",
        )
    ))]
    {
        // SAFETY: it runs no instruction, and the memory that it stands for writing is borrowed mutably.
        unsafe { core::arch::asm!("/* {} */", in(reg) memory.as_mut_ptr(), options(nostack, preserves_flags)) };
        return true;
    }
    false
}

fn clear<T>(memory: &mut [MaybeUninit<T>]) {
    memory.fill_with(MaybeUninit::zeroed);
}

/// # Safety
/// Every byte of `memory` is initialised.
#[inline(always)]
unsafe fn assume_init<T: Numbers>(memory: &mut [MaybeUninit<T>]) -> &mut [T] {
    // SAFETY: the two have the same layout, and any initialised bits are a `T`.
    unsafe { core::slice::from_raw_parts_mut(memory.as_mut_ptr().cast(), memory.len()) }
}
