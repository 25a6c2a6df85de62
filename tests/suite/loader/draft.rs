//! A program's parts as plain bytes, to be changed at will and sealed with a correct checksum.

use std::ops::RangeInclusive;

use fpmc_runtime::Program;
use fpmc_runtime::format::matrix::Header;
use fpmc_runtime::format::{
    Body, Condition, Constant, Dial, KnobRecord, MAGIC, Op, Output, ParameterRecord, PropertyRecord, Section, VERSION,
    checksum,
};
use fpmc_runtime::internal::ProgramParts;

/// Defines `Draft` with the fields of a [`Body`]: first its numbers, then its tables.
macro_rules! draft {
    ($($number:ident)*; $($table:ident)*) => {
        #[derive(Clone, Debug, Default)]
        pub struct Draft {
            $(pub $number: u32,)*
            $(pub $table: Vec<u8>,)*
        }

        impl Draft {
            pub fn of(bytes: &[u8]) -> Self {
                let body = *Program::load(bytes).unwrap().body();
                Self { $($number: body.$number,)* $($table: body.$table.to_vec(),)* }
            }

            pub fn body(&self) -> Vec<u8> {
                encode(Body { $($number: self.$number,)* $($table: &self.$table,)* })
            }

            pub fn numbers(&mut self) -> Vec<&mut u32> {
                vec![$(&mut self.$number),*]
            }

            pub fn tables(&mut self) -> Vec<&mut Vec<u8>> {
                vec![$(&mut self.$table),*]
            }
        }
    };
}

draft! {
    interface width parameter_count property_count variant_size start;
    parameters properties knobs conditions dials settings outputs sections code policy estimators notes
}

pub fn encode(record: impl serde::Serialize) -> Vec<u8> {
    postcard::to_allocvec(&record).unwrap()
}

/// A program with this body, and a correct checksum.
pub fn seal(version: u16, body: &[u8]) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &version.to_le_bytes(), body].concat();
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}

/// The bytes in one record of each table whose records have a fixed size.
pub const SECTION_SIZE: usize = 16;
pub const OUTPUT_SIZE: usize = 12;
pub const DIAL_SIZE: usize = 20;
pub const SETTING_SIZE: usize = 12;

/// A little-endian word that each record of a table has.
#[derive(Clone, Copy)]
pub struct Field {
    record_size: usize,
    /// Its position among the words of the record.
    word: usize,
}

impl Field {
    pub const SECTION_OFFSET: Self = Self { record_size: SECTION_SIZE, word: 0 };
    pub const SECTION_FIRST_VARIANT: Self = Self { record_size: SECTION_SIZE, word: 2 };
    pub const OUTPUT_VALUE: Self = Self { record_size: OUTPUT_SIZE, word: 0 };
    pub const OUTPUT_BOUND: Self = Self { record_size: OUTPUT_SIZE, word: 1 };
    pub const OUTPUT_FLAGS: Self = Self { record_size: OUTPUT_SIZE, word: 2 };
    pub const DIAL_CHOICES: Self = Self { record_size: DIAL_SIZE, word: 0 };
    pub const DIAL_STRIDE: Self = Self { record_size: DIAL_SIZE, word: 1 };
    pub const DIAL_SLOT: Self = Self { record_size: DIAL_SIZE, word: 2 };
    pub const DIAL_SLOTS: Self = Self { record_size: DIAL_SIZE, word: 3 };
    pub const DIAL_SETTING: Self = Self { record_size: DIAL_SIZE, word: 4 };

    /// Sets this field of the record numbered `record`.
    pub fn set(self, table: &mut [u8], record: usize, value: u32) {
        let start = record * self.record_size + 4 * self.word;
        table[start..start + 4].copy_from_slice(&value.to_le_bytes());
    }
}

/// Writes code, and programs around it.
#[derive(Clone, Copy)]
pub struct Assembler {
    /// The bytes in an operand.
    pub width: usize,
}

impl Assembler {
    pub const NARROW: Self = Self { width: 2 };
    pub const WIDE: Self = Self { width: 4 };
    pub const BOTH: [Self; 2] = [Self::NARROW, Self::WIDE];

    fn operands(self, operands: &[u32]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for operand in operands {
            // An operand is stored as four times its number. A rotation keeps `u32::MAX` all ones.
            let stored = operand.rotate_left(2).to_le_bytes();
            bytes.extend(&stored[..self.width]);
        }
        bytes
    }

    /// A run of `count` instructions of one kind, whose results go to the slots from `target` on.
    pub fn run(self, op: Op, count: u8, target: u32, operands: &[u32]) -> Vec<u8> {
        [vec![op as u8, count], self.operands(&[target]), self.operands(operands)].concat()
    }

    pub fn constant(self, target: u32, value: f64) -> Vec<u8> {
        [self.run(Op::Constant, 1, target, &[]), constant_bytes(value)].concat()
    }

    /// `operands` are the starting vector, then each row: its entries, and a weight and a column for each.
    pub fn iterate(self, target: u32, size: u32, steps: u32, operands: &[u32]) -> Vec<u8> {
        // The length counts the words `size` and `steps`, and the operands.
        let length = 2 * size_of::<u32>() + operands.len() * self.width;
        let header = [length as u32, size, steps].map(u32::to_le_bytes).concat();
        [self.run(Op::Iterate, 1, target, &[]), header, self.operands(operands)].concat()
    }

    /// An adaptive kernel. `operands` are its inputs, its wanted states, its rows and its columns.
    pub fn adaptive(self, op: Op, target: u32, header: Header, operands: &[u32]) -> Vec<u8> {
        let body = [header.words().map(u32::to_le_bytes).concat(), self.operands(operands)].concat();
        [self.run(op, 1, target, &[]), (body.len() as u32).to_le_bytes().to_vec(), body].concat()
    }

    /// A program with the parameters `p` and `q` in slots 0 and 1, which runs `code` with no check
    /// and reports slot `result`.
    pub fn draft(self, code: &[u8], result: u32) -> Draft {
        let mut draft = Draft {
            width: self.width as u32,
            parameter_count: 2,
            property_count: 1,
            variant_size: 1,
            parameters: ["p", "q"].map(|name| encode(ParameterRecord { name, start: &[] })).concat(),
            properties: encode(PropertyRecord { name: "result", text: "" }),
            outputs: report(result),
            ..Draft::default()
        };
        draft.push_section(&[], 0..=0);
        draft.push_section(code, 0..=0);
        draft
    }

    /// A program with what the others lack: a knob for slot 2, a knob for two variants, a check and
    /// an iteration. The variants give `k * (1-p)^3` and `k + 0.25`, where `k` is 2 or 3.
    pub fn with_knobs(self) -> Draft {
        let choices = [encode("low"), encode("high")].concat();
        let knob = |name| encode(KnobRecord { name, is_named: false, choices: &choices });
        let dials = [
            Dial { choices: 2, stride: 1, slot: 2, slots: 1, setting: 0 },
            Dial { choices: 2, stride: 2, slot: 3, slots: 0, setting: 2 },
        ];
        let mut draft = Draft {
            variant_size: 2,
            knobs: [knob("k"), knob("variant")].concat(),
            conditions: encode(Condition { rule: 2, line: 1, parameters: [1, 0, 0] }),
            dials: dials.into_iter().flat_map(Dial::bytes).collect(),
            settings: [constant_bytes(2.0), constant_bytes(3.0)].concat(),
            outputs: [report(4), report(7)].concat(),
            sections: Vec::new(),
            code: Vec::new(),
            ..self.draft(&[], 0)
        };
        let complement_of_p = self.run(Op::Complement, 1, 3, &[0]);
        let k_times_its_cube = self.iterate(4, 1, 3, &[2, 1, 3, 0]);
        let k_plus_a_quarter = [self.constant(6, 0.25), self.run(Op::Add, 1, 7, &[2, 6])].concat();
        draft.push_section(&[], 0..=1);
        draft.push_section(&complement_of_p, 0..=1);
        draft.push_section(&k_times_its_cube, 0..=0);
        draft.push_section(&k_plus_a_quarter, 1..=1);
        draft
    }
}

fn constant_bytes(value: f64) -> Vec<u8> {
    let Constant(bytes) = Constant::new(value);
    bytes.to_vec()
}

/// The output record of a property that has no threshold, and whose value is in `slot`.
fn report(slot: u32) -> Vec<u8> {
    Output { value: slot, bound: slot, flags: 0 }.bytes().collect()
}

impl Draft {
    pub fn sealed(&self) -> Vec<u8> {
        seal(VERSION, &self.body())
    }

    fn push_section(&mut self, code: &[u8], variants: RangeInclusive<u32>) {
        let (first, last) = variants.into_inner();
        self.sections.extend(Section { offset: self.code.len() as u32, knobs: 0, first, last }.bytes());
        self.code.extend(code);
        let assembler = Assembler { width: self.width as usize };
        self.code.extend(assembler.run(Op::End, 0, 0, &[]));
    }
}
