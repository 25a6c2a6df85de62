//! What a program says of its parameters: ids, names and starting values.

use core::ffi::c_char;

use super::names::{Named, describe, find_id, fpmc_text};
use super::program::{answer, fpmc_program};
use super::result::fpmc_result::{self, FPMC_ERROR_FOREIGN_ID, FPMC_ERROR_NOT_FOUND};
use crate::format::Constant;
use crate::{Parameter, ParameterId, Program};

impl Named for Parameter<'static> {
    fn all(program: &Program<'static>) -> impl Iterator<Item = Self> {
        program.parameters()
    }

    fn id_bits(&self) -> u64 {
        self.id().to_bits()
    }

    fn has_name(&self, name: &[u8]) -> bool {
        self.name().as_bytes() == name
    }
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
            if index >= program.parameter_count() {
                return Err(FPMC_ERROR_NOT_FOUND);
            }
            Ok(ParameterId::new(program.body.interface, index).to_bits())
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
    unsafe { find_id::<Parameter>(program, name, length, id) }
}

/// The position of a parameter in a point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_parameter_index(
    program: *const fpmc_program,
    id: u64,
    index: *mut usize,
) -> fpmc_result {
    let id = ParameterId::from_bits(id);
    // SAFETY: the header's contract.
    unsafe {
        answer(program, index, |program| {
            id.index_in(program.body.interface, program.parameter_count()).ok_or(FPMC_ERROR_FOREIGN_ID)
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
    unsafe { describe(program, id, name, |parameter: Parameter| Ok(parameter.name().into())) }
}

/// A parameter's starting value, or `FPMC_ERROR_NOT_FOUND` if it has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_parameter_start_f64(
    program: *const fpmc_program,
    id: u64,
    start: *mut f64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { describe(program, id, start, |parameter: Parameter| parameter.start().ok_or(FPMC_ERROR_NOT_FOUND)) }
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
        describe(program, id, start, |parameter: Parameter| {
            let value = parameter.start().ok_or(FPMC_ERROR_NOT_FOUND)?;
            Ok(Constant::new(value).narrow())
        })
    }
}
