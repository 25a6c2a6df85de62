//! What parameters, properties and knobs have in common: C finds each by its name or its id.

use core::ffi::c_char;

use super::array::Input;
use super::program::{answer, answer_for, fpmc_program};
use super::result::fpmc_result::{self, FPMC_ERROR_FOREIGN_ID, FPMC_ERROR_NOT_FOUND};
use crate::Program;

/// UTF-8 text inside a program's bytes. It is not NUL-terminated: print it with `"%.*s"`.
#[repr(C)]
pub struct fpmc_text {
    /// Its first byte. Never NULL.
    pub data: *const c_char,
    /// Its length in bytes.
    pub length: usize,
}

impl From<&str> for fpmc_text {
    fn from(text: &str) -> Self {
        Self { data: text.as_ptr().cast(), length: text.len() }
    }
}

/// A parameter, a property or a knob.
pub(super) trait Named: Sized {
    /// All of this kind that `program` has.
    fn all(program: &Program<'static>) -> impl Iterator<Item = Self>;
    /// Its id, as C holds it.
    fn id_bits(&self) -> u64;
    fn has_name(&self, name: &[u8]) -> bool;
}

/// Writes the id of the `N` whose name is the `length` bytes at `name`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn find_id<N: Named>(
    program: *const fpmc_program,
    name: *const c_char,
    length: usize,
    id: *mut u64,
) -> fpmc_result {
    let name = Input::new(name.cast::<u8>(), length);
    // SAFETY: the caller's promise.
    unsafe {
        answer_for(program, name, id, |program, name| {
            let found = N::all(program).find(|named| named.has_name(name)).ok_or(FPMC_ERROR_NOT_FOUND)?;
            Ok(found.id_bits())
        })
    }
}

/// Writes one fact about the `N` that has this `id` to `output`.
///
/// # Safety
/// The header's contract.
#[inline(always)]
pub(super) unsafe fn describe<N: Named, O>(
    program: *const fpmc_program,
    id: u64,
    output: *mut O,
    fact: impl FnOnce(N) -> Result<O, fpmc_result>,
) -> fpmc_result {
    // SAFETY: the caller's promise.
    unsafe { answer(program, output, |program| fact(with_id(program, id)?)) }
}

fn with_id<N: Named>(program: &Program<'static>, id: u64) -> Result<N, fpmc_result> {
    N::all(program).find(|named| named.id_bits() == id).ok_or(FPMC_ERROR_FOREIGN_ID)
}
