//! Builds the tables that `template_rescue.c` interprets, in numbers with an exponent of their own, at a point
//! where the exported C overflows or underflows. Tables are smaller than a second copy of the code, and speed
//! matters little.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Check, Constant, Op, Uniform, flag};
use fpmc_runtime::internal::{Extended, Number, ProgramParts};
use hashbrown::HashMap;

use super::{Precision, Style};
use crate::circuit::{Call, Operand};
use crate::emit::check_op;
use crate::export::program::{Failure, all_settings, dials, kernels, results, variants};
use crate::export::template::truth;
use crate::export::walk::{Walker, walk};

/// The primitives of one instruction keep their results in this many slots, after the program's.
const SCRATCH_SLOTS: usize = 4;

/// The fields of the template.
pub(super) fn fields(style: &Style, program: &Program<'_>) -> Vec<(&'static str, String)> {
    let mut table = Table::new(program);
    let knobs = table.add_knobs(program);
    let sections = table.add_sections(program);
    let is_short = table.words.iter().all(|&word| u16::try_from(word).is_ok());
    let constants = table.constants.iter().map(|&constant| extended(constant, style.precision));
    vec![
        ("names", rows(names(&style.name), 4)),
        ("word", if is_short { "uint16_t" } else { "uint32_t" }.into()),
        ("kernel_calls", kernels(program).into_keys().map(|op| kernel_call(&style.name, op)).collect()),
        ("code", rows(table.words.iter().map(u32::to_string), 20)),
        ("constants", rows(constants, 4)),
        ("knobs", rows(knobs, 4)),
        ("sections", rows(sections, 4)),
        ("outputs", rows(outputs(program), 4)),
        ("slots", (program.code().slots() + SCRATCH_SLOTS).to_string()),
        ("variant_size", program.body().variant_size.to_string()),
        ("out_of_range", Failure::out_of_range(program).status().to_string()),
        ("calls_the_library", truth(table.calls_the_library)),
    ]
}

/// The members of an enum, for the opcodes and the flags.
fn names(prefix: &str) -> Vec<String> {
    let mut members = Vec::new();
    for &op in Op::ALL {
        members.push(format!("{prefix}_OP_{} = {}", format!("{op:?}").to_uppercase(), op as u8));
    }
    let flags = [
        ("ABOVE", flag::ABOVE),
        ("EQUAL", flag::EQUAL),
        ("BELOW", flag::BELOW),
        ("DECISIVE", flag::DECISIVE),
        ("EXCESS", flag::EXCESS),
    ];
    for (flag, bits) in flags {
        members.push(format!("{prefix}_IS_{flag} = {bits}"));
    }
    members
}

/// The lines of the interpreter's loop that hand an entry to the function of the kernel `op`.
fn kernel_call(prefix: &str, op: Op) -> String {
    let function = format!("{op:?}").to_lowercase();
    let opcode = function.to_uppercase();
    let lines = [
        format!("if (entry[0] == {prefix}_OP_{opcode}) {{"),
        format!("    next = {prefix}_{function}(slots, entry);"),
        "    continue;".to_owned(),
        "}".to_owned(),
    ];
    lines.iter().map(|line| format!("            {line}\n")).collect()
}

/// An initialiser for each result of each variant.
fn outputs(program: &Program<'_>) -> Vec<String> {
    let mut outputs = Vec::new();
    for result in variants(program).flat_map(|variant| results(program, variant)) {
        let excess = result.excess.unwrap_or(result.value);
        let is_kept_off_zero = truth(result.is_kept_off_zero);
        outputs.push(format!("{{{}, {}, {excess}, {}, {is_kept_off_zero}}}", result.value, result.bound, result.flags));
    }
    outputs
}

/// The initialiser of a mantissa and an exponent.
fn extended(constant: Constant, precision: Precision) -> String {
    fn parts<T: fpmc_runtime::Real + Into<f64>>(constant: Constant) -> (f64, i32) {
        let number = Extended::<T>::from_stored(constant);
        (number.mantissa().into(), number.exponent())
    }
    let (mantissa, exponent) = match precision {
        Precision::Single => parts::<f32>(constant),
        Precision::Double => parts::<f64>(constant),
    };
    format!("{{{}, {exponent}}}", precision.number(mantissa))
}

/// The elements of an initialiser, each with its comma.
fn rows(elements: impl IntoIterator<Item = String>, on_a_line: usize) -> String {
    let elements: Vec<String> = elements.into_iter().collect();
    elements.chunks(on_a_line).map(|row| format!("        {},\n", row.join(", "))).collect()
}

/// A part of an instruction, whose result goes to the slot `target`.
enum Part {
    Constant { target: u32, constant: Constant },
    Primitive { op: Op, target: u32, operands: [u32; 3] },
}

/// The code, with each instruction taken apart into primitives.
struct Table {
    /// The entries, end to end. Each has an opcode, a target slot and three operands. A kernel's entry has as
    /// many operands as the kernel takes.
    words: Vec<u32>,
    constants: Vec<Constant>,
    /// For each constant of the code, by its bytes, its position in `constants`.
    positions: HashMap<[u8; size_of::<Constant>()], u32>,
    /// The parts of the instruction at hand. Each has a scratch slot for its target, until the instruction ends.
    parts: Vec<Part>,
    first_scratch: u32,
    next_failure: Failure,
    /// Whether the code needs a function of `math.h`.
    calls_the_library: bool,
}

impl Table {
    fn new(program: &Program<'_>) -> Self {
        Self {
            words: Vec::new(),
            constants: Vec::new(),
            positions: HashMap::new(),
            parts: Vec::new(),
            first_scratch: program.code().slots() as u32,
            next_failure: Failure::of_first_check(program),
            calls_the_library: false,
        }
    }

    /// Adds the knobs' settings to the constants, and gives an initialiser for each knob that has any.
    fn add_knobs(&mut self, program: &Program<'_>) -> Vec<String> {
        let mut knobs = Vec::new();
        for dial in dials(program).into_iter().filter(|dial| dial.slots > 0) {
            let first = self.constants.len();
            self.constants.extend(all_settings(program, dial));
            knobs.push(format!("{{{}u, {}u, {}, {}, {first}}}", dial.stride, dial.choices, dial.slot, dial.slots));
        }
        knobs
    }

    /// Adds the code, and gives an initialiser for each section.
    fn add_sections(&mut self, program: &Program<'_>) -> Vec<String> {
        let mut sections = Vec::new();
        for block in program.code().blocks() {
            let start = self.words.len();
            for run in block.runs() {
                walk(run, self);
            }
            let end = self.words.len();
            sections.push(format!("{{{}, {}, {start}, {end}}}", block.section.first, block.section.last));
        }
        sections
    }

    fn push(&mut self, op: Op, words: [u32; 4]) {
        self.words.push(op as u32);
        self.words.extend(words);
    }

    fn next_scratch(&self) -> u32 {
        self.first_scratch + self.parts.len() as u32
    }
}

impl Walker for Table {
    fn read(&mut self, slot: u32) -> u32 {
        slot
    }

    fn write(&mut self, first: u32, results: &[u32]) {
        // A part that gives a result of the instruction writes straight to that result's slot, and later parts
        // read it there. The other parts keep their scratch slots.
        let place = |slot: u32| match results.iter().position(|&result| result == slot) {
            Some(position) => first + position as u32,
            None => slot,
        };
        for part in std::mem::take(&mut self.parts) {
            match part {
                Part::Constant { target, constant } => self.write_constant(place(target), constant),
                Part::Primitive { op, target, operands: [a, b, c] } => self.push(op, [target, a, b, c].map(place)),
            }
        }
    }

    fn write_constant(&mut self, target: u32, constant: Constant) {
        let next = self.constants.len() as u32;
        let position = *self.positions.entry(constant.0).or_insert(next);
        if position == next {
            self.constants.push(constant);
        }
        self.push(Op::Constant, [target, position, 0, 0]);
    }

    fn call(&mut self, target: u32, call: Call<u32>) {
        self.words.extend([call.kernel.op() as u32, target]);
        for operand in call.kernel.operands(&call.inputs) {
            let (Operand::Word(word) | Operand::Number(word)) = operand;
            self.words.push(word);
        }
    }
}

impl Uniform for Table {
    /// A slot.
    type Value = u32;

    /// A check writes no slot, so its entry has in place of a target the status to return if it fails.
    fn check_value(&mut self, check: Check, slot: u32) -> bool {
        self.push(check_op(check), [self.next_failure.status() as u32, slot, slot, slot]);
        self.next_failure = self.next_failure.next();
        true
    }

    fn constant_value(&mut self, constant: Constant) -> u32 {
        let target = self.next_scratch();
        self.parts.push(Part::Constant { target, constant });
        target
    }

    fn primitive(&mut self, op: Op, operands: [u32; 3]) -> u32 {
        self.calls_the_library |=
            matches!(op, Op::Pow | Op::Log | Op::Floor | Op::PowNear | Op::PowComplement | Op::LogNear);
        let target = self.next_scratch();
        self.parts.push(Part::Primitive { op, target, operands });
        target
    }
}
