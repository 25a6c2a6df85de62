//! Whether some arithmetic overflowed or underflowed, from the sticky flags of the floating-point unit.
//!
//! The flags cost nothing while the arithmetic runs. Where there are none, the interpreter tests
//! each result instead.
//!
//! A compiler may move arithmetic across the instructions that read the flags. But it moves no memory access
//! across them, and the arithmetic must stay between the loads of its operands and the stores of its results.
//! So watch only code whose operands and results are in memory that the compiler cannot see through.

use core::marker::PhantomData;

use crate::Real;

/// Watches arithmetic in `T` while it lives, and then leaves the flags as it found them.
pub struct Watch<T: Real> {
    flags_before: u32,
    precision: PhantomData<T>,
}

impl<T: Real> Watch<T> {
    /// Whether arithmetic in `T` raises the flags.
    pub(crate) const HAS_FLAGS: bool = fpu::FLAGS != 0 && (T::IS_F32 || fpu::HAS_F64);

    /// Starts with the flags clear.
    #[inline(always)]
    pub fn start() -> Self {
        Self { flags_before: Self::replace_flags(0), precision: PhantomData }
    }

    /// Whether a result has left the range since the start, or since the last call.
    #[inline(always)]
    pub fn has_escaped(&self) -> bool {
        Self::replace_flags(0) != 0
    }

    /// As [`Self::has_escaped`], for the last time.
    #[inline(always)]
    pub fn finish(self) -> bool {
        let raised = Self::replace_flags(self.flags_before);
        // The flags are restored already.
        core::mem::forget(self);
        raised != 0
    }

    /// Sets the overflow and underflow flags to `flags`, and gives what they were.
    #[inline(always)]
    fn replace_flags(flags: u32) -> u32 {
        if !Self::HAS_FLAGS {
            return 0;
        }
        let status = fpu::read();
        let old_flags = status & fpu::FLAGS;
        // Writing is slow, and seldom needed.
        if old_flags != flags {
            fpu::write((status & !fpu::FLAGS) | flags);
        }
        old_flags
    }
}

impl<T: Real> Drop for Watch<T> {
    #[inline(always)]
    fn drop(&mut self) {
        Self::replace_flags(self.flags_before);
    }
}

/// Whether the processor has the flags, and yet an underflow leaves them clear, as under Valgrind.
pub(crate) fn are_flags_stuck() -> bool {
    if cfg!(target_os = "none") || !Watch::<f32>::HAS_FLAGS {
        return false;
    }
    let watch = Watch::<f32>::start();
    let tiny = core::hint::black_box(f32::MIN_POSITIVE);
    core::hint::black_box(tiny * f32::MIN_POSITIVE);
    !watch.finish()
}

// One `fpu` module for each processor follows. It reads and writes the status register, in which `FLAGS`
// masks overflow and underflow. `HAS_F64` says whether arithmetic in `f64` raises them too.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
#[allow(unsafe_code)]
mod fpu {
    /// Overflow and underflow, in MXCSR.
    pub const FLAGS: u32 = 0x18;
    pub const HAS_F64: bool = true;

    #[inline(always)]
    pub fn read() -> u32 {
        let mut status = 0;
        // SAFETY: it writes four bytes to `status`.
        unsafe { core::arch::asm!("stmxcsr [{}]", in(reg) &raw mut status, options(nostack, preserves_flags)) };
        status
    }

    #[inline(always)]
    pub fn write(status: u32) {
        // SAFETY: only exception flags differ from what `read` gave, and assembly may change those.
        unsafe { core::arch::asm!("ldmxcsr [{}]", in(reg) &raw const status, options(nostack)) };
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon", not(miri)))]
#[allow(unsafe_code)]
mod fpu {
    /// Overflow and underflow, in FPSR.
    pub const FLAGS: u32 = 0xc;
    pub const HAS_F64: bool = true;

    #[inline(always)]
    pub fn read() -> u32 {
        let status: u64;
        // SAFETY: it only reads a register.
        unsafe { core::arch::asm!("mrs {}, fpsr", out(reg) status, options(nostack, preserves_flags)) };
        status as u32
    }

    #[inline(always)]
    pub fn write(status: u32) {
        // SAFETY: only exception flags differ from what `read` gave, and assembly may change those.
        unsafe { core::arch::asm!("msr fpsr, {}", in(reg) u64::from(status), options(nostack)) };
    }
}

#[cfg(all(target_arch = "arm", target_abi = "eabihf", not(miri)))]
#[allow(unsafe_code)]
mod fpu {
    /// Overflow and underflow, in FPSCR.
    pub const FLAGS: u32 = 0xc;
    /// A Cortex-M4F computes `f64` in software.
    pub const HAS_F64: bool = false;

    #[inline(always)]
    pub fn read() -> u32 {
        let status;
        // SAFETY: the hard-float ABI implies the register, which this only reads.
        unsafe { core::arch::asm!("vmrs {}, fpscr", out(reg) status, options(nostack, preserves_flags)) };
        status
    }

    #[inline(always)]
    pub fn write(status: u32) {
        // SAFETY: only exception flags differ from what `read` gave, and assembly may change those.
        unsafe { core::arch::asm!("vmsr fpscr, {}", in(reg) status, options(nostack)) };
    }
}

#[cfg(any(
    miri,
    not(any(
        all(target_arch = "x86_64", target_feature = "sse2"),
        all(target_arch = "aarch64", target_feature = "neon"),
        all(target_arch = "arm", target_abi = "eabihf"),
    ))
))]
mod fpu {
    pub const FLAGS: u32 = 0;
    pub const HAS_F64: bool = false;

    pub fn read() -> u32 {
        0
    }

    pub fn write(_: u32) {}
}
