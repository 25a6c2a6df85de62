//! Loads a program with the kernels that a firmware asks for.

use super::array::Input;
use super::program::{fpmc_program, load};
use super::region::Region;
use super::result::{attempt, fpmc_result};
use crate::Kernel;
use crate::kernel::Kernels;

/// A part of the library that a firmware links only if it asks for it, in one precision.
pub struct fpmc_kernel(Kernel);

/// The kernel for the time bounds of a CTMC, in `float`.
#[unsafe(no_mangle)]
pub extern "C" fn fpmc_kernel_transient_f32() -> *const fpmc_kernel {
    static KERNEL: fpmc_kernel = fpmc_kernel(Kernel::transient::<f32>());
    &KERNEL
}

/// As `fpmc_kernel_transient_f32`, in `double`.
#[unsafe(no_mangle)]
pub extern "C" fn fpmc_kernel_transient_f64() -> *const fpmc_kernel {
    static KERNEL: fpmc_kernel = fpmc_kernel(Kernel::transient::<f64>());
    &KERNEL
}

/// The iterative solver for chains with large cycles, in `float`.
#[unsafe(no_mangle)]
pub extern "C" fn fpmc_kernel_solve_f32() -> *const fpmc_kernel {
    static KERNEL: fpmc_kernel = fpmc_kernel(Kernel::solve::<f32>());
    &KERNEL
}

/// As `fpmc_kernel_solve_f32`, in `double`.
#[unsafe(no_mangle)]
pub extern "C" fn fpmc_kernel_solve_f64() -> *const fpmc_kernel {
    static KERNEL: fpmc_kernel = fpmc_kernel(Kernel::solve::<f64>());
    &KERNEL
}

/// As `fpmc_program_load`, with just these `count` kernels. The array is not kept. A controller keeps the
/// kernels for the programs that replace this one.
///
/// `fpmc_program_load` links every kernel on a host, and none on a bare-metal target. `fpmc compile` says which
/// kernels a program needs. Without one of them, loading gives `FPMC_ERROR_NOT_LINKED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_load_with(
    program: *mut fpmc_program,
    bytes: *const u8,
    size: usize,
    kernels: *const *const fpmc_kernel,
    count: usize,
) -> fpmc_result {
    let pointers = Input::new(kernels, count);
    // SAFETY: the array is found present and aligned, and is read before anything is written. By the header's
    // contract, each element that is not NULL points to a kernel.
    attempt(|| unsafe {
        pointers.region()?;
        let pointers = pointers.into_slice();
        for &pointer in pointers {
            Region::of(pointer, 1)?;
        }
        let kernels = Kernels::of(pointers.iter().map(|&pointer| (*pointer).0));
        load(program, Input::new(bytes, size), &kernels)
    })
}
