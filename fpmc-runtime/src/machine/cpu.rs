//! Hints to the optimiser and a little assembly, for the processors where they were measured to matter.
//!
//! Each function gives the same result everywhere, and has a plain form for all other processors.
#![allow(unsafe_code)]

use crate::Real;
use crate::number::Screen;

/// Gives `count` back, hidden from the optimiser. A loop that counts it down is then not unrolled, and
/// its end is not computed beforehand. Runs are too short to repay either.
#[inline(always)]
pub(super) fn opaque(count: usize) -> usize {
    #[cfg(all(not(miri), any(target_arch = "arm", target_arch = "aarch64", target_arch = "x86_64")))]
    // SAFETY: there is no instruction.
    unsafe {
        let mut count = count;
        core::arch::asm!("/* {} */", inout(reg) count, options(pure, nomem, nostack, preserves_flags));
        count
    }
    #[cfg(not(all(not(miri), any(target_arch = "arm", target_arch = "aarch64", target_arch = "x86_64"))))]
    core::hint::black_box(count)
}

/// Gives `pointer` back, as a value that the optimiser takes to be new at this point of the code. On ARM
/// it is then advanced in place, as part of the load before, and a loop that ends here falls through to
/// its exit.
#[inline(always)]
pub(super) fn renewed(pointer: *const u8) -> *const u8 {
    #[cfg(all(target_arch = "arm", target_os = "none"))]
    // SAFETY: there is no instruction.
    unsafe {
        let mut pointer = pointer;
        core::arch::asm!("/* {} */", inout(reg) pointer, options(readonly, nostack, preserves_flags));
        pointer
    }
    #[cfg(not(all(target_arch = "arm", target_os = "none")))]
    pointer
}

/// Gives `value` back, and marks the case as a rare one. A microcontroller then branches around it, which
/// costs less than computing both cases. A host still computes both and selects one, as SIMD lanes must.
#[inline(always)]
pub(super) fn seldom<T>(value: T) -> T {
    #[cfg(all(target_arch = "arm", target_os = "none"))]
    {
        #[cold]
        #[inline(always)]
        fn cold() {}
        cold();
        // SAFETY: there is no instruction.
        unsafe { core::arch::asm!("", options(nomem, nostack, preserves_flags)) };
    }
    value
}

/// Copies `point` to `slots`, which is as long. Says whether every value is finite and has its sign bit clear.
#[inline(always)]
pub(crate) fn copy_point<T: Real>(point: &[T], slots: &mut [T]) -> bool {
    #[cfg(all(target_arch = "arm", target_abi = "eabihf", target_os = "none"))]
    let (point, slots) = copy_non_negative_fours(point, slots);
    let mut screen = Screen::new();
    for (slot, &value) in slots.iter_mut().zip(point) {
        *slot = value;
        screen.require_non_negative(value);
    }
    screen.have_all_passed()
}

/// Copies four `f32`s at a time while they are finite and have no sign, and gives what is left.
#[cfg(all(target_arch = "arm", target_abi = "eabihf", target_os = "none"))]
#[inline(always)]
fn copy_non_negative_fours<'p, 's, T: Real>(point: &'p [T], slots: &'s mut [T]) -> (&'p [T], &'s mut [T]) {
    let length = point.len().min(slots.len());
    let in_fours = length - length % 4;
    if !T::IS_F32 || in_fours == 0 {
        return (point, slots);
    }
    // The loop goes on while the carry flag is clear. A value sets that flag if its bits are those of
    // infinity, 0x7f800000, or higher. The counter runs up to 0, so that it sets the same flag at the end.
    let mut counter = in_fours.wrapping_neg();
    // SAFETY: both have `in_fours` aligned words, and the loop ends after them at the latest.
    unsafe {
        core::arch::asm!(
            "2: ldmia {from}!, {{r0-r3}}",
            "stmia {to}!, {{r0-r3}}",
            "cmp r0, #0x7f800000",
            "itttt lo",
            "cmplo r1, #0x7f800000",
            "cmplo r2, #0x7f800000",
            "cmplo r3, #0x7f800000",
            "addslo {count}, {count}, #4",
            "blo 2b",
            from = inout(reg) point.as_ptr() => _,
            to = inout(reg) slots.as_mut_ptr() => _,
            count = inout(reg) counter,
            out("r0") _, out("r1") _, out("r2") _, out("r3") _,
            options(nostack),
        );
        let done = in_fours.wrapping_add(counter);
        // If the optimiser knew that the two do not overlap, it would call `memcpy` for the last few values.
        let rest = renewed(point.as_ptr().add(done).cast()).cast();
        (core::slice::from_raw_parts(rest, point.len() - done), slots.get_unchecked_mut(done..))
    }
}
