//! What a program says of its parameters: ids, names and starting values.

use core::ffi::c_char;

use super::memory::fpmc_text;
use super::program::{answer, answer_for, fpmc_program};
use super::result::fpmc_result::{self, FPMC_ERROR_FOREIGN_ID, FPMC_ERROR_NOT_FOUND};
use crate::format::Constant;
use crate::{Parameter, ParameterId, Program};

fn parameter(program: &Program<'static>, id: u64) -> Result<Parameter<'static>, fpmc_result> {
    program.parameters().find(|parameter| parameter.id().to_bits() == id).ok_or(FPMC_ERROR_FOREIGN_ID)
}

/// The number of parameters, which is the length of a point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_parameter_count(program: *const fpmc_program, count: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, count, |program| Ok(program.parameter_count())) }
}

/// The id of the parameter at position `index` of a point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_parameter_id(
    program: *const fpmc_program,
    index: usize,
    id: *mut u64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer(program, id, |program| {
            let found = (index < program.parameter_count()).then(|| ParameterId::new(program.body.interface, index));
            found.map(ParameterId::to_bits).ok_or(FPMC_ERROR_NOT_FOUND)
        })
    }
}

/// The id of the parameter whose name is the `length` bytes at `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_find_parameter(
    program: *const fpmc_program,
    name: *const c_char,
    length: usize,
    id: *mut u64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer_for(program, name.cast::<u8>(), length, id, |program, name| {
            let found = program.parameters().find(|parameter| parameter.name().as_bytes() == name);
            Ok(found.ok_or(FPMC_ERROR_NOT_FOUND)?.id().to_bits())
        })
    }
}

/// The position of a parameter in a point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_parameter_index(
    program: *const fpmc_program,
    id: u64,
    index: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer(program, index, |program| {
            Ok(ParameterId::from_bits(id)
                .index_in(program.body.interface, program.parameter_count())
                .ok_or(crate::Error::ForeignId)?)
        })
    }
}

/// A parameter's name in the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_parameter_name(
    program: *const fpmc_program,
    id: u64,
    name: *mut fpmc_text,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, name, |program| Ok(parameter(program, id)?.name().into())) }
}

/// A parameter's starting value, or `FPMC_ERROR_NOT_FOUND` if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_parameter_start_f64(
    program: *const fpmc_program,
    id: u64,
    start: *mut f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, start, |program| parameter(program, id)?.start().ok_or(FPMC_ERROR_NOT_FOUND)) }
}

/// As `fpmc_program_parameter_start_f64`, rounded to `float` but never onto 0 or up to 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_parameter_start_f32(
    program: *const fpmc_program,
    id: u64,
    start: *mut f32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer(program, start, |program| {
            Ok(Constant::new(parameter(program, id)?.start().ok_or(FPMC_ERROR_NOT_FOUND)?).narrow())
        })
    }
}
