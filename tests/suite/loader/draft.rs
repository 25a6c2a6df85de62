//! A program's parts as plain bytes, to be changed at will and sealed with a correct checksum.

use fpmc_runtime::Program;
use fpmc_runtime::format::{
    Body, Condition, Constant, Dial, KnobRecord, MAGIC, Op, Output, ParameterRecord, PropertyRecord, Section, VERSION,
    checksum,
};
use fpmc_runtime::internal::ProgramParts;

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

pub fn seal(version: u16, body: &[u8]) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &version.to_le_bytes(), body].concat();
    bytes.extend(checksum(&bytes).to_le_bytes());
    bytes
}

/// Sets the little-endian word numbered `index` of a table.
pub fn set_word(table: &mut [u8], index: usize, value: u32) {
    table[index * 4..][..4].copy_from_slice(&value.to_le_bytes());
}

/// Writes code with operands of this many bytes.
#[derive(Clone, Copy)]
pub struct Assembler(pub usize);

impl Assembler {
    fn operands(self, operands: &[u32]) -> Vec<u8> {
        operands.iter().flat_map(|operand| operand.rotate_left(2).to_le_bytes().into_iter().take(self.0)).collect()
    }

    pub fn run(self, op: Op, count: u8, target: u32, operands: &[u32]) -> Vec<u8> {
        [vec![op as u8, count], self.operands(&[target]), self.operands(operands)].concat()
    }

    pub fn constant(self, target: u32, value: f64) -> Vec<u8> {
        [self.run(Op::Constant, 1, target, &[]), Constant::new(value).0.to_vec()].concat()
    }

    /// `operands` are the starting vector, then each row: its entries, and a weight and a column for each.
    pub fn iterate(self, target: u32, size: u32, steps: u32, operands: &[u32]) -> Vec<u8> {
        let header = [(8 + operands.len() * self.0) as u32, size, steps].map(u32::to_le_bytes).concat();
        [self.run(Op::Iterate, 1, target, &[]), header, self.operands(operands)].concat()
    }

    /// A program with the parameters `p` and `q` in slots 0 and 1, which runs `code` with no check
    /// and reports slot `result`.
    pub fn draft(self, code: &[u8], result: u32) -> Draft {
        let mut draft = Draft {
            width: self.0 as u32,
            parameter_count: 2,
            property_count: 1,
            variant_size: 1,
            parameters: ["p", "q"].map(|name| encode(ParameterRecord { name, start: &[] })).concat(),
            properties: encode(PropertyRecord { name: "result", text: "" }),
            outputs: report(result),
            ..Draft::default()
        };
        draft.push_section(&[], 0, 0);
        draft.push_section(code, 0, 0);
        draft
    }

    /// A program with what the others lack: a knob for slot 2, a knob for two variants, a check and
    /// an iteration. The variants give `k * (1-p)^3` and `k + 0.25`, where `k` is 2 or 3.
    pub fn with_knobs(self) -> Draft {
        let choices = [encode("low"), encode("high")].concat();
        let dials = [
            Dial { choices: 2, stride: 1, slot: 2, slots: 1, setting: 0 },
            Dial { choices: 2, stride: 2, slot: 3, slots: 0, setting: 2 },
        ];
        let mut draft = Draft {
            variant_size: 2,
            knobs: ["k", "variant"]
                .map(|name| encode(KnobRecord { name, is_named: false, choices: &choices }))
                .concat(),
            conditions: encode(Condition { rule: 2, line: 1, parameters: [1, 0, 0] }),
            dials: dials.into_iter().flat_map(Dial::bytes).collect(),
            settings: [2.0, 3.0].map(|value| Constant::new(value).0).concat(),
            outputs: [report(4), report(7)].concat(),
            sections: Vec::new(),
            code: Vec::new(),
            ..self.draft(&[], 0)
        };
        draft.push_section(&[], 0, 1);
        draft.push_section(&self.run(Op::Complement, 1, 3, &[0]), 0, 1);
        draft.push_section(&self.iterate(4, 1, 3, &[2, 1, 3, 0]), 0, 0);
        draft.push_section(&[self.constant(6, 0.25), self.run(Op::Add, 1, 7, &[2, 6])].concat(), 1, 1);
        draft
    }
}

fn report(slot: u32) -> Vec<u8> {
    Output { value: slot, bound: slot, flags: 0 }.bytes().collect()
}

impl Draft {
    pub fn sealed(&self) -> Vec<u8> {
        seal(VERSION, &self.body())
    }

    fn push_section(&mut self, code: &[u8], first: u32, last: u32) {
        self.sections.extend(Section { offset: self.code.len() as u32, knobs: 0, first, last }.bytes());
        self.code.extend(code);
        self.code.extend(Assembler(self.width as usize).run(Op::End, 0, 0, &[]));
    }
}
