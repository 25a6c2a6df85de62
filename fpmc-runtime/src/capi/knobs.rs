//! What a program says of its knobs, and configurations as numbers.

use core::ffi::c_char;

use super::names::{Named, describe, find_id, fpmc_text};
use super::program::{answer, fpmc_program};
use super::result::fpmc_result::{self, FPMC_ERROR_NOT_FOUND};
use crate::{Configuration, Knob, KnobId, Program};

impl Named for Knob<'static> {
    fn all(program: &Program<'static>) -> impl Iterator<Item = Self> {
        program.knobs()
    }

    fn id_bits(&self) -> u64 {
        self.id().to_bits()
    }

    fn has_name(&self, name: &[u8]) -> bool {
        self.name().as_bytes() == name
    }
}

/// The number of knobs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_knob_count(program: *const fpmc_program, count: *mut usize) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, count, |program| Ok(program.dials().len())) }
}

/// The id of the knob at position `index` of the spec.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_knob_id(program: *const fpmc_program, index: usize, id: *mut u64) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        answer(program, id, |program| {
            let knob = program.knobs().nth(index).ok_or(FPMC_ERROR_NOT_FOUND)?;
            Ok(knob.id_bits())
        })
    }
}

/// The id of the knob whose name is the `length` bytes at `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_find_knob(
    program: *const fpmc_program,
    name: *const c_char,
    length: usize,
    id: *mut u64,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { find_id::<Knob>(program, name, length, id) }
}

/// A knob's name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_knob_name(
    program: *const fpmc_program,
    id: u64,
    name: *mut fpmc_text,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { describe(program, id, name, |knob: Knob| Ok(knob.name().into())) }
}

/// The number of a knob's choices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_choice_count(
    program: *const fpmc_program,
    id: u64,
    count: *mut usize,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { describe(program, id, count, |knob: Knob| Ok(knob.choices().count())) }
}

/// The label of a knob's choice at position `choice`: a number, `true`, `false` or a name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_choice_label(
    program: *const fpmc_program,
    id: u64,
    choice: usize,
    label: *mut fpmc_text,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe {
        describe(program, id, label, |knob: Knob| {
            let text = knob.choices().nth(choice).ok_or(FPMC_ERROR_NOT_FOUND)?;
            Ok(text.into())
        })
    }
}

/// The number of configurations, which is 1 when there is no knob. A configuration is a number below it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_configuration_count(
    program: *const fpmc_program,
    count: *mut u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, count, |program| Ok(program.configurations())) }
}

/// The configuration that the spec starts in.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_start_configuration(
    program: *const fpmc_program,
    configuration: *mut u32,
) -> fpmc_result {
    // SAFETY: the header's contract.
    unsafe { answer(program, configuration, |program| Ok(program.start_configuration().index())) }
}

/// The position of the choice that `configuration` makes for `knob`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_choice(
    program: *const fpmc_program,
    configuration: u32,
    knob: u64,
    choice: *mut usize,
) -> fpmc_result {
    let configuration = Configuration(configuration);
    let knob = KnobId::from_bits(knob);
    // SAFETY: the header's contract.
    unsafe { answer(program, choice, |program| Ok(program.choice(configuration, knob)?)) }
}

/// Sets `changed` to `configuration` with `knob` moved to the choice at position `choice`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fpmc_program_with_choice(
    program: *const fpmc_program,
    configuration: u32,
    knob: u64,
    choice: usize,
    changed: *mut u32,
) -> fpmc_result {
    let configuration = Configuration(configuration);
    let knob = KnobId::from_bits(knob);
    // SAFETY: the header's contract.
    unsafe { answer(program, changed, |program| Ok(program.with_choice(configuration, knob, choice)?.index())) }
}
