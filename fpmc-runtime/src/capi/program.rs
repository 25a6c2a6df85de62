//! Bytes in, a program in the caller's `fpmc_program` out; and the way back from that struct.

use super::memory::{Region, apart, array};
use super::result::attempt;
use super::result::fpmc_result::{self, FPMC_ERROR_NOT_LOADED};
use crate::Program;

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
    pub(super) program: Program<'static>,
}

/// Tells a loaded program from zeros, and from whatever else the memory held.
const MARK: u64 = u64::from_le_bytes(*b"\xF9fpmc\x01\x9A\xC3");

const _: () = {
    assert!(size_of::<Loaded>() <= size_of::<fpmc_program>() && align_of::<Loaded>() <= align_of::<fpmc_program>());
    // Callers have compiled these in.
    assert!(size_of::<fpmc_program>() == if usize::BITS == 64 { 512 } else { 320 });
    assert!(align_of::<fpmc_program>() == align_of::<u64>());
};

impl Loaded {
    pub(super) fn new(program: Program<'static>, bytes: Region) -> Self {
        Self { mark: MARK, bytes, program }
    }

    /// The program that `handle` holds, and the memory that no output may overlap.
    ///
    /// # Safety
    /// The header's contract, for `'a`.
    #[inline]
    pub(super) unsafe fn open<'a>(handle: *const fpmc_program) -> Result<(&'a Self, [Region; 2]), fpmc_result> {
        let region = Region::of(handle, 1)?;
        // SAFETY: it is present and aligned, and only loading writes the mark, with a whole `Loaded`.
        unsafe {
            if handle.cast::<u64>().read() != MARK {
                return Err(FPMC_ERROR_NOT_LOADED);
            }
            let loaded = &*handle.cast::<Self>();
            Ok((loaded, [region, loaded.bytes]))
        }
    }
}

/// The whole of a function that writes one fact about a program to `output`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn answer<T>(
    handle: *const fpmc_program,
    output: *mut T,
    fact: impl FnOnce(&Program<'static>) -> Result<T, fpmc_result>,
) -> fpmc_result {
    // SAFETY: the caller's promise, and `output` is found present, aligned and apart.
    attempt(|| unsafe {
        let (loaded, own) = Loaded::open(handle)?;
        apart(&[Region::of(output, 1)?], &own)?;
        output.write(fact(&loaded.program)?);
        Ok(())
    })
}

/// As [`answer`], for a fact that depends on an array.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn answer_for<I, T>(
    handle: *const fpmc_program,
    input: *const I,
    count: usize,
    output: *mut T,
    fact: impl FnOnce(&Program<'static>, &[I]) -> Result<T, fpmc_result>,
) -> fpmc_result {
    // SAFETY: the caller's promise, and `input` is found present, aligned and apart.
    unsafe {
        answer(handle, output, |program| {
            apart(&[Region::of(output, 1)?], &[Region::of(input, count)?])?;
            fact(program, array(input, count))
        })
    }
}

/// Validates the `size` bytes of a `.fpmc` file and makes `program` refer to them.
///
/// The bytes are not copied. They may lie at any alignment, in flash too, and must stay in place
/// and unchanged while `program` is used. After an error `program` holds what it held before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_load(program: *mut fpmc_program, bytes: *const u8, size: usize) -> fpmc_result {
    // SAFETY: both are found present, aligned and apart, and the caller keeps the bytes alive.
    attempt(|| unsafe {
        let region = Region::of(bytes, size)?;
        apart(&[Region::of(program, 1)?], &[region])?;
        let loaded = Loaded::new(Program::load(array(bytes, size))?, region);
        program.cast::<Loaded>().write(loaded);
        Ok(())
    })
}

/// The most arithmetic operations that one evaluation performs, with every step of a loop counted.
/// Look at it before you run a program from a source that you do not trust.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_work(program: *const fpmc_program, operations: *mut u64) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, operations, |program| Ok(program.work())) }
}
