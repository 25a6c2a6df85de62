//! Loads a program into the caller's `fpmc_program`, and finds it there again.
//!
//! It also has the bodies that are shared by the C functions which answer a question about a program.

use super::array::Input;
use super::region::{Region, check_apart};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_NOT_LOADED, FPMC_ERROR_TOO_LARGE};
use crate::Program;
use crate::kernel::Kernels;

/// A loaded program. Start it as `FPMC_INIT` (or all zeros) and leave its fields alone.
///
/// It points into the program's bytes and owns nothing, so it may be copied and needs no freeing.
#[repr(C)]
pub struct fpmc_program {
    /// Private.
    pub opaque_numbers: [u64; 16],
    /// Private.
    pub opaque_pointers: [usize; 48],
}

/// What an `fpmc_program` holds.
#[repr(C)]
pub(super) struct Loaded {
    mark: u64,
    bytes: Region,
    program: Program<'static>,
}

/// Tells a loaded program from zeros, and from whatever else the memory held.
const MARK: u64 = u64::from_le_bytes(*b"\xF9fpmc\x01\x9A\xC3");

const _: () = {
    assert!(size_of::<Loaded>() <= size_of::<fpmc_program>());
    assert!(align_of::<Loaded>() <= align_of::<fpmc_program>());
    // Compiled callers depend on this size and alignment.
    assert!(size_of::<fpmc_program>() == if usize::BITS == 64 { 512 } else { 320 });
    assert!(align_of::<fpmc_program>() == align_of::<u64>());
};

impl Loaded {
    pub(super) fn new(program: Program<'static>, bytes: Region) -> Self {
        Self { mark: MARK, bytes, program }
    }
}

/// The program that an `fpmc_program` holds, with the memory that no output may overlap.
pub(super) struct OpenProgram<'a> {
    pub program: &'a Program<'static>,
    /// The `fpmc_program` itself.
    pub handle: Region,
    /// The program's bytes.
    pub bytes: Region,
}

impl OpenProgram<'_> {
    /// # Safety
    /// The header's contract, for as long as the result is used.
    #[inline]
    pub unsafe fn new(handle: *const fpmc_program) -> Result<Self, fpmc_result> {
        let region = Region::of(handle, 1)?;
        // SAFETY: it is present, aligned and initialised.
        if unsafe { handle.cast::<u64>().read() } != MARK {
            return Err(FPMC_ERROR_NOT_LOADED);
        }
        // SAFETY: the mark is only ever written with a whole `Loaded`.
        let loaded = unsafe { &*handle.cast::<Loaded>() };
        Ok(Self { program: &loaded.program, handle: region, bytes: loaded.bytes })
    }

    /// Refuses a `written` region that overlaps another, the program, or the call's `input`.
    #[inline(always)]
    pub fn check_arguments(&self, written: &[Region], input: Region) -> Result<(), fpmc_result> {
        check_apart(written, &[self.handle, self.bytes, input])
    }
}

/// Writes one fact about a program to `output`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn answer<O>(
    handle: *const fpmc_program,
    output: *mut O,
    fact: impl FnOnce(&Program<'static>) -> Result<O, fpmc_result>,
) -> fpmc_result {
    // SAFETY: the caller's promise, and `output` is found present, aligned and apart.
    attempt(|| unsafe {
        let open = OpenProgram::new(handle)?;
        check_apart(&[Region::of(output, 1)?], &[open.handle, open.bytes])?;
        output.write(fact(open.program)?);
        Ok(())
    })
}

/// As [`answer`], for a fact that depends on an array.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn answer_for<I, O>(
    handle: *const fpmc_program,
    input: Input<I>,
    output: *mut O,
    fact: impl FnOnce(&Program<'static>, &[I]) -> Result<O, fpmc_result>,
) -> fpmc_result {
    // SAFETY: the caller's promise, and `input` is found present, aligned and apart.
    unsafe {
        answer(handle, output, |program| {
            check_apart(&[Region::of(output, 1)?], &[input.region()?])?;
            fact(program, input.into_slice())
        })
    }
}

/// Writes the bytes of memory that a program needs for some task to `size`. `count` gives that memory
/// as a number of values of `T`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn answer_size<T>(
    handle: *const fpmc_program,
    size: *mut usize,
    count: impl FnOnce(&Program<'static>) -> usize,
) -> fpmc_result {
    // SAFETY: the caller's promise.
    unsafe { answer(handle, size, |program| count(program).checked_mul(size_of::<T>()).ok_or(FPMC_ERROR_TOO_LARGE)) }
}

/// Validates the `size` bytes of a `.fpmc` file and makes `program` refer to them.
///
/// The bytes are not copied. They may lie at any alignment, in flash too, and must stay in place
/// and unchanged while `program` is used. After an error `program` holds what it held before.
///
/// On a host this links every kernel, and on a bare-metal target none: see `fpmc_program_load_with`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_load(program: *mut fpmc_program, bytes: *const u8, size: usize) -> fpmc_result {
    // SAFETY: the header's contract.
    attempt(|| unsafe { load(program, Input::new(bytes, size), &Kernels::by_default()) })
}

/// Loads `bytes` into `program`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn load(program: *mut fpmc_program, bytes: Input<u8>, kernels: &Kernels) -> Result<(), fpmc_result> {
    let region = bytes.region()?;
    check_apart(&[Region::of(program, 1)?], &[region])?;
    // SAFETY: both are found present, aligned and apart, and the caller keeps the bytes alive.
    unsafe {
        let loaded = Loaded::new(Program::load_linked(bytes.into_slice(), kernels)?, region);
        program.cast::<Loaded>().write(loaded);
    }
    Ok(())
}

/// The most arithmetic operations that one evaluation performs, with every step of a loop counted,
/// and each kernel at its cap. Look at it before you run a program from a source that you do not trust.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_work(program: *const fpmc_program, operations: *mut u64) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, operations, |program| Ok(program.work())) }
}
