//! Sizes the arrays in which exported C answers time bounds. One set serves every call, so each array is as long as the
//! largest call needs.

use fpmc_runtime::Program;
use fpmc_runtime::format::Op;
use fpmc_runtime::format::matrix::{Header, Matrix};
use fpmc_runtime::internal::ProgramParts;

use super::Precision;

/// Arrays of more bytes than this are static, as they could overflow the stack of a thread.
const MOST_ON_THE_STACK: u64 = 64 << 10;

/// The lengths of the arrays.
#[derive(Default)]
pub(super) struct Room {
    amounts: u64,
    states: u64,
    values: u64,
}

impl Room {
    pub fn of(program: &Program<'_>) -> Self {
        let mut room = Self::default();
        for run in program.code().blocks().flat_map(|block| block.runs()) {
            if run.op == Op::Transient
                && let Some(Matrix { header, .. }) = Matrix::read(run.operands)
            {
                room.amounts = room.amounts.max(amounts(&header));
                room.states = room.states.max(header.states.into());
                room.values = room.values.max(header.values());
            }
        }
        room
    }

    /// The fields of the templates.
    pub fn fields(&self, precision: Precision) -> [(&'static str, String); 6] {
        let bytes = self.bytes(precision);
        let (storage, warning) = if bytes > MOST_ON_THE_STACK {
            (" static", " *\n * Time bounds are computed in static memory, so only one evaluation may run at a time.\n")
        } else {
            ("", "")
        };
        [
            ("room_amounts", self.amounts.to_string()),
            ("room_states", self.states.to_string()),
            ("room_values", self.values.to_string()),
            ("room_bytes", bytes.to_string()),
            ("storage", storage.to_owned()),
            ("storage_warning", warning.to_owned()),
        ]
    }

    fn bytes(&self, precision: Precision) -> u64 {
        // A mantissa and an exponent, with padding.
        let extended_number = if precision == Precision::Single { 8 } else { 16 };
        let numbers = self.amounts.saturating_add(self.values);
        numbers.saturating_mul(extended_number).saturating_add(self.states + self.values)
    }
}

/// The amounts that `solve` in `methods.c` lays out, and then those of the method that needs more.
fn amounts(header: &Header) -> u64 {
    let states = u64::from(header.states);
    let mut for_the_method = 2 * states + 3 * u64::from(header.wanted);
    if header.may_square() {
        let width = states + u64::from(header.columns - header.question);
        for_the_method = for_the_method.max(2 * states + 2 * states * width);
    }
    u64::from(header.inputs) + u64::from(header.columns) * states + header.values() + for_the_method
}
