//! What a program says of its properties: ids, names, source text and kind.

use core::ffi::c_char;

use super::names::{Named, describe, find_id, fpmc_text};
use super::program::{answer, fpmc_program};
use super::result::fpmc_result::{self, FPMC_ERROR_FOREIGN_ID, FPMC_ERROR_NOT_FOUND};
use crate::{Program, Property, PropertyId};

/// A property's flag: it is true or false at a point, as one with a threshold is.
pub const FPMC_PROPERTY_HAS_VERDICT: u32 = 1;
/// A property's flag: the system must meet it.
pub const FPMC_PROPERTY_REQUIREMENT: u32 = 2;
/// A property's flag: it has a verdict and nothing else, as a conjunction has. Its value is 1 or 0.
pub const FPMC_PROPERTY_BOOLEAN: u32 = 4;
/// A property's flag: a plan minimises or maximises it.
pub const FPMC_PROPERTY_OBJECTIVE: u32 = 8;

impl Named for Property<'static> {
    fn all(program: &Program<'static>) -> impl Iterator<Item = Self> {
        program.properties()
    }

    fn id_bits(&self) -> u64 {
        self.id().to_bits()
    }

    fn has_name(&self, name: &[u8]) -> bool {
        self.name().map(str::as_bytes) == Some(name)
    }
}

fn property_flags(property: Property<'_>) -> u32 {
    let mut flags = 0;
    if property.has_verdict() {
        flags |= FPMC_PROPERTY_HAS_VERDICT;
    }
    if property.is_requirement() {
        flags |= FPMC_PROPERTY_REQUIREMENT;
    }
    if property.is_boolean() {
        flags |= FPMC_PROPERTY_BOOLEAN;
    }
    if property.is_objective() {
        flags |= FPMC_PROPERTY_OBJECTIVE;
    }
    flags
}

/// The number of properties, which is the length of the outcomes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_count(program: *const fpmc_program, count: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, count, |program| Ok(program.property_count())) }
}

/// The id of the property at position `index` of the outcomes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_id(
    program: *const fpmc_program,
    index: usize,
    id: *mut u64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer(program, id, |program| {
            if index >= program.property_count() {
                return Err(FPMC_ERROR_NOT_FOUND);
            }
            Ok(PropertyId::new(program.body.interface, index).to_bits())
        })
    }
}

/// The id of the property whose name is the `length` bytes at `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_find_property(
    program: *const fpmc_program,
    name: *const c_char,
    length: usize,
    id: *mut u64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { find_id::<Property>(program, name, length, id) }
}

/// The position of a property in the outcomes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_index(
    program: *const fpmc_program,
    id: u64,
    index: *mut usize,
) -> fpmc_result {
    let id = PropertyId::from_bits(id);
    // SAFETY: the header's contract.
    unsafe {
        answer(program, index, |program| {
            id.index_in(program.body.interface, program.property_count()).ok_or(FPMC_ERROR_FOREIGN_ID)
        })
    }
}

/// A property's name, which is empty if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_name(
    program: *const fpmc_program,
    id: u64,
    name: *mut fpmc_text,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { describe(program, id, name, |property: Property| Ok(property.name().unwrap_or_default().into())) }
}

/// A property's source text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_text(
    program: *const fpmc_program,
    id: u64,
    text: *mut fpmc_text,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { describe(program, id, text, |property: Property| Ok(property.text().into())) }
}

/// A property's `FPMC_PROPERTY_` flags. Later versions may set further bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_flags(
    program: *const fpmc_program,
    id: u64,
    flags: *mut u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { describe(program, id, flags, |property| Ok(property_flags(property))) }
}
