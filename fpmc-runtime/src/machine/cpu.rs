//! What a compiler does not find by itself, for the processors where it was measured to matter.
//!
//! Each function gives the same result everywhere, and has a plain form for all other processors.
#![allow(unsafe_code)]

use crate::Real;

/// `count`, hidden from the optimiser. A loop that counts it down is neither unrolled nor given an
/// end to compute, and runs are too short to repay either.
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

/// `pointer`, made anew at this point of the code. The optimiser then advances it in place, as part of
/// the load before, and a loop that ends here falls through to its exit.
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

/// `value`, in a case that seldom arises. A microcontroller branches around it, which costs less
/// than preparing both cases. A host selects, as its lanes must.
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

/// Copies `point` to `slots`, which is as long, and says whether every value is finite and has no sign.
#[inline(always)]
pub(crate) fn copy_point<T: Real>(point: &[T], slots: &mut [T]) -> bool {
    #[cfg(all(target_arch = "arm", target_abi = "eabihf", target_os = "none"))]
    let (point, slots) = copy_plain_fours(point, slots);
    let mut suspicion = T::Bits::default();
    for (slot, &value) in slots.iter_mut().zip(point) {
        (*slot, suspicion) = (value, suspicion | value.suspicion());
    }
    suspicion < T::neg_zero().bits()
}

/// Copies four `f32`s at a time while they are finite and have no sign, and gives what is left.
#[cfg(all(target_arch = "arm", target_abi = "eabihf", target_os = "none"))]
#[inline(always)]
fn copy_plain_fours<'p, 's, T: Real>(point: &'p [T], slots: &'s mut [T]) -> (&'p [T], &'s mut [T]) {
    let fours = point.len().min(slots.len()) & !3;
    if !T::IS_F32 || fours == 0 {
        return (point, slots);
    }
    // It counts up, so that a carry ends the loop as a value that is too high does.
    let mut minus_left = fours.wrapping_neg();
    // SAFETY: both have `fours` aligned words, and the loop ends after them at the latest.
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
            count = inout(reg) minus_left,
            out("r0") _, out("r1") _, out("r2") _, out("r3") _,
            options(nostack),
        );
        let done = fours.wrapping_add(minus_left);
        // If the source were known to be apart, the few values that are left would cost a call of `memcpy`.
        let rest = renewed(point.as_ptr().add(done).cast()).cast();
        (core::slice::from_raw_parts(rest, point.len() - done), slots.get_unchecked_mut(done..))
    }
}
