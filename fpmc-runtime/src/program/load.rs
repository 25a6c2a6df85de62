//! Loads a [`Program`]: checks the magic bytes, the checksum and the version, and then has the code and the
//! tables validated.

use super::Program;
use super::validate::{DialTotals, are_tables_valid};
use crate::format::{Body, Condition, FORMAT_1, FORMAT_2, MAGIC, Output, Records, TaggedTable, VERSION, checksum};
use crate::kernel::{Kernel, Kernels};
use crate::machine::{Code, has_far_constants};
use crate::number::are_flags_stuck;
use crate::{Error, Rule};

impl<'a> Program<'a> {
    /// As [`Self::load`], with just these `kernels`. A [`crate::Controller`] keeps them for the programs that
    /// replace this one.
    ///
    /// # Errors
    /// As [`Self::load`].
    #[inline]
    pub fn load_with(bytes: &'a [u8], kernels: &[Kernel]) -> Result<Self, Error> {
        Self::load_linked(bytes, &Kernels::of(kernels.iter().copied()))
    }

    pub(crate) fn load_linked(bytes: &'a [u8], kernels: &Kernels) -> Result<Self, Error> {
        let Envelope { format, contents } = Envelope::open(bytes)?;
        let mut records = Records::new(contents);
        let body: Body<'a> = records.next().ok_or(Error::Malformed)?;
        check_tagged_tables(format, records.rest())?;
        let DialTotals { input_slots, configurations } = DialTotals::of(&body).ok_or(Error::Malformed)?;
        let code = Code::new(body.code, body.sections, body.width, input_slots, kernels)?;

        let has_several_variants = configurations > body.variant_size;
        let misses_escapes = are_flags_stuck();
        let program = Self {
            body,
            code,
            outputs: Output::table(body.outputs),
            configurations,
            kernels: *kernels,
            format,
            skips_code: has_several_variants || code.may_end_early(),
            may_give_up: format >= FORMAT_2 && Records::new(body.conditions).any(is_about_giving_up),
            doubts_f32: misses_escapes || code.has_far_constants() || has_far_constants(body.settings),
            doubts_f64: misses_escapes,
        };
        if code.format() <= format && are_tables_valid(&program) { Ok(program) } else { Err(Error::Malformed) }
    }
}

fn is_about_giving_up(condition: Condition) -> bool {
    Rule::from_number(condition.rule).is_some_and(Rule::is_giving_up)
}

/// What lies between a program's magic bytes and its checksum.
struct Envelope<'a> {
    format: u16,
    /// The body, and then any tagged tables.
    contents: &'a [u8],
}

impl<'a> Envelope<'a> {
    /// Checks the magic bytes, the checksum and the version, in that order.
    fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        if bytes.first_chunk() != Some(&MAGIC) {
            return Err(Error::NotAProgram);
        }
        // A program that is too short for these parts was cut short.
        let (summed, sum) = bytes.split_last_chunk().ok_or(Error::Checksum)?;
        let after_magic = summed.get(MAGIC.len()..).ok_or(Error::Checksum)?;
        let (version, contents) = after_magic.split_first_chunk().ok_or(Error::Checksum)?;
        if checksum(summed) != u32::from_le_bytes(*sum) {
            return Err(Error::Checksum);
        }
        let format = u16::from_le_bytes(*version);
        if !(FORMAT_1..=VERSION).contains(&format) {
            return Err(Error::Version);
        }
        Ok(Self { format, contents })
    }
}

/// Checks the bytes that follow the body. From format 2 they may be tagged tables, of which this runtime
/// understands none.
fn check_tagged_tables(format: u16, bytes: &[u8]) -> Result<(), Error> {
    let mut tables = Records::<TaggedTable>::new(bytes);
    while !tables.is_finished() {
        let table = tables.next().ok_or(Error::Malformed)?;
        if format < FORMAT_2 {
            return Err(Error::Malformed);
        }
        if table.must_be_understood() {
            return Err(Error::Version);
        }
    }
    Ok(())
}
