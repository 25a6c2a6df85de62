//! A power in `f32`, with less code on a processor that has an FPU.
#![allow(unsafe_code)]

/// `base` to the power `exponent`, as `libm` gives it.
///
/// For an exponent of one half, `libm` takes a square root in software. Where the FPU takes that case
/// first, the optimiser drops those 480 bytes.
#[inline(always)]
pub(super) fn powf(base: f32, exponent: f32) -> f32 {
    #[cfg(all(target_arch = "arm", target_abi = "eabihf", target_os = "none"))]
    if exponent.to_bits() == 0.5f32.to_bits() {
        // Unlike a root, a power is infinite at minus infinity, and +0 at -0. Adding 0 turns -0 into +0.
        let radicand = if base == f32::NEG_INFINITY { f32::INFINITY } else { base + 0.0 };
        let mut bits = radicand.to_bits();
        // SAFETY: the hard-float ABI implies these instructions, which touch only the registers named.
        unsafe {
            core::arch::asm!(
                "vmov s0, {0}", "vsqrt.f32 s0, s0", "vmov {0}, s0",
                inout(reg) bits, out("s0") _, options(pure, nomem, nostack, preserves_flags),
            );
        }
        return f32::from_bits(bits);
    }
    libm::powf(base, exponent)
}
