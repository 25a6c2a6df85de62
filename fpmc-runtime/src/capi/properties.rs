//! What a program says of its properties: ids, names, source text and kind.

use core::ffi::c_char;

use super::memory::fpmc_text;
use super::program::{answer, answer_for, fpmc_program};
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

fn property(program: &Program<'static>, id: u64) -> Result<Property<'static>, fpmc_result> {
    program.properties().find(|property| property.id().to_bits() == id).ok_or(FPMC_ERROR_FOREIGN_ID)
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
            let found = (index < program.property_count()).then(|| PropertyId::new(program.body.interface, index));
            found.map(PropertyId::to_bits).ok_or(FPMC_ERROR_NOT_FOUND)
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
    unsafe {
        answer_for(program, name.cast::<u8>(), length, id, |program, name| {
            let found = program.properties().find(|property| property.name().map(str::as_bytes) == Some(name));
            Ok(found.ok_or(FPMC_ERROR_NOT_FOUND)?.id().to_bits())
        })
    }
}

/// The position of a property in the outcomes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_index(
    program: *const fpmc_program,
    id: u64,
    index: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer(program, index, |program| {
            Ok(PropertyId::from_bits(id)
                .index_in(program.body.interface, program.property_count())
                .ok_or(crate::Error::ForeignId)?)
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
    unsafe { answer(program, name, |program| Ok(property(program, id)?.name().unwrap_or_default().into())) }
}

/// A property's source text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_text(
    program: *const fpmc_program,
    id: u64,
    text: *mut fpmc_text,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, text, |program| Ok(property(program, id)?.text().into())) }
}

/// A property's `FPMC_PROPERTY_` flags. Later versions may set further bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_property_flags(
    program: *const fpmc_program,
    id: u64,
    flags: *mut u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer(program, flags, |program| {
            let property = property(program, id)?;
            Ok((u32::from(property.has_verdict()) * FPMC_PROPERTY_HAS_VERDICT)
                | (u32::from(property.is_requirement()) * FPMC_PROPERTY_REQUIREMENT)
                | (u32::from(property.is_boolean()) * FPMC_PROPERTY_BOOLEAN)
                | (u32::from(property.is_objective()) * FPMC_PROPERTY_OBJECTIVE))
        })
    }
}
