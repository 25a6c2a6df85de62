//! A program in; out, the tables that `template_rescue.c` interprets at a point where the exported C
//! overflows or underflows. Tables are smaller than a second copy of the code, and speed matters little.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Check, Constant, Instruction, Op, Run, Uniform, dispatch, flag};
use fpmc_runtime::internal::{Extended, Number, ProgramParts};

use hashbrown::HashMap;

use super::Precision;
use super::steps::{dials, failures, kernels, results, variants};
use crate::circuit::Operand;
use crate::kernel;

/// The primitives of one instruction keep their results in this many slots, after the program's.
const SCRATCH_SLOTS: usize = 4;

/// Each entry has an opcode and four more words. A kernel's has its opcode, its target and its operands.
#[derive(Default)]
struct Table {
    words: Vec<u32>,
    constants: Vec<Constant>,
    positions: HashMap<[u8; 12], u32>,
    first_scratch: u32,
    next_scratch: u32,
    /// The number that the next check returns.
    failure: u32,
    calls_the_library: bool,
}

/// The fields of the template. `spell` writes a number in C.
pub(super) fn rescue(
    program: &Program<'_>,
    name: &str,
    precision: Precision,
    spell: impl Fn(f64) -> String,
) -> Vec<(&'static str, String)> {
    let mut table = Table { first_scratch: program.workspace_len() as u32, ..Table::default() };
    let mut knobs = Vec::new();
    for dial in dials(program).into_iter().filter(|dial| dial.slots > 0) {
        let first = table.constants.len();
        table.constants.extend((0..dial.choices).flat_map(|choice| program.knob_settings(dial, choice)));
        knobs.push(format!("{{{}u, {}u, {}, {}, {first}}}", dial.stride, dial.choices, dial.slot, dial.slots));
    }
    // Failure 1 is for a result with no value, and one follows for each parameter.
    table.failure = 2 + program.parameter_count() as u32;
    let mut sections = Vec::new();
    for block in program.code().blocks() {
        let start = table.words.len();
        for run in block.runs() {
            dispatch(run.op, (&mut table, run));
        }
        sections.push(format!("{{{}, {}, {start}, {}}}", block.section.first, block.section.last, table.words.len()));
    }
    let outputs = (0..variants(program)).flat_map(|variant| results(program, variant)).map(|result| {
        let excess = result.excess.unwrap_or(result.value);
        format!(
            "{{{}, {}, {excess}, {}, {}}}",
            result.value,
            result.bound,
            result.flags,
            u8::from(result.is_kept_off_zero)
        )
    });
    let constants = table.constants.iter().map(|&constant| {
        let (mantissa, exponent) = match precision {
            Precision::Single => parts(Extended::<f32>::from_stored(constant)),
            Precision::Double => parts(Extended::<f64>::from_stored(constant)),
        };
        format!("{{{}, {exponent}}}", spell(mantissa))
    });
    let is_short = table.words.iter().all(|&word| u16::try_from(word).is_ok());
    let opcodes = Op::ALL.iter().map(|&op| format!("{name}_OP_{} = {}", format!("{op:?}").to_uppercase(), op as u8));
    let flags = [
        ("ABOVE", flag::ABOVE),
        ("EQUAL", flag::EQUAL),
        ("BELOW", flag::BELOW),
        ("DECISIVE", flag::DECISIVE),
        ("EXCESS", flag::EXCESS),
    ];
    vec![
        ("names", rows(opcodes.chain(flags.map(|(flag, bits)| format!("{name}_IS_{flag} = {bits}"))), 4)),
        ("word", if is_short { "uint16_t" } else { "uint32_t" }.into()),
        ("kernel_calls", kernels(program).keys().map(|&op| kernel_call(name, op)).collect()),
        ("code", rows(table.words.iter().map(u32::to_string), 20)),
        ("constants", rows(constants, 4)),
        ("knobs", rows(knobs.into_iter(), 4)),
        ("sections", rows(sections.into_iter(), 4)),
        ("outputs", rows(outputs, 4)),
        ("slots", (program.workspace_len() + SCRATCH_SLOTS).to_string()),
        ("variant_size", program.body().variant_size.to_string()),
        ("out_of_range", failures(program).len().to_string()),
        ("calls_the_library", u8::from(table.calls_the_library).to_string()),
    ]
}

/// The lines of the interpreter's loop that hand an entry to the function of the kernel `op`.
fn kernel_call(name: &str, op: Op) -> String {
    let function = format!("{op:?}").to_lowercase();
    let opcode = function.to_uppercase();
    let lines = [
        format!("if (entry[0] == {name}_OP_{opcode}) {{"),
        format!("    next = {name}_{function}(slots, entry);"),
        "    continue;".to_owned(),
        "}".to_owned(),
    ];
    lines.iter().map(|line| format!("            {line}\n")).collect()
}

fn parts<T: fpmc_runtime::Real + Into<f64>>(number: Extended<T>) -> (f64, i32) {
    (number.mantissa().into(), number.exponent())
}

/// The elements of an initialiser, each with its comma.
fn rows(elements: impl Iterator<Item = String>, on_a_line: usize) -> String {
    let elements: Vec<String> = elements.collect();
    elements.chunks(on_a_line).map(|row| format!("        {},\n", row.join(", "))).collect()
}

impl Table {
    fn push(&mut self, op: Op, words: [u32; 4]) {
        self.words.push(op as u32);
        self.words.extend(words);
    }

    fn push_constant(&mut self, target: u32, constant: Constant) {
        let next = self.constants.len() as u32;
        let position = *self.positions.entry(constant.0).or_insert(next);
        if position == next {
            self.constants.push(constant);
        }
        self.push(Op::Constant, [target, position, 0, 0]);
    }

    fn scratch(&mut self) -> u32 {
        self.next_scratch += 1;
        self.next_scratch - 1
    }
}

impl Uniform for Table {
    /// A slot.
    type Value = u32;

    fn check_value(&mut self, check: Check, a: u32) -> bool {
        let op = match check {
            Check::NonNegative => Op::CheckNonNegative,
            Check::Unit => Op::CheckUnit,
            Check::One => Op::CheckOne,
        };
        self.push(op, [self.failure, a, a, a]);
        self.failure += 1;
        true
    }

    fn constant_value(&mut self, constant: Constant) -> u32 {
        let target = self.scratch();
        self.push_constant(target, constant);
        target
    }

    fn primitive(&mut self, op: Op, [a, b, c]: [u32; 3]) -> u32 {
        self.calls_the_library |=
            matches!(op, Op::Pow | Op::Log | Op::Floor | Op::PowNear | Op::PowComplement | Op::LogNear);
        let target = self.scratch();
        self.push(op, [target, a, b, c]);
        target
    }
}

impl Instruction<Table> for (&mut Table, Run<'_>) {
    type Result = ();

    fn compute<const I: usize, const O: usize>(
        self,
        check: Option<Check>,
        body: impl Fn(&mut Table, [u32; I]) -> [u32; O],
    ) {
        let (table, mut run) = self;
        for index in 0..run.count {
            let inputs = std::array::from_fn(|_| run.operands.next().unwrap_or(0));
            if let Some(check) = check {
                for input in inputs {
                    table.check_value(check, input);
                }
            }
            table.next_scratch = table.first_scratch;
            let start = table.words.len();
            let outputs = body(table, inputs);
            // Each result goes straight to its own slot, in place of a scratch one.
            for entry in table.words[start..].chunks_mut(5) {
                let slots = if entry[0] == Op::Constant as u32 { 1..2 } else { 1..5 };
                for slot in &mut entry[slots] {
                    if let Some(position) = outputs.iter().position(|output| output == slot) {
                        *slot = run.target + index * O as u32 + position as u32;
                    }
                }
            }
        }
    }

    fn constants(self) {
        let (table, run) = self;
        for (target, constant) in run.constants() {
            table.push_constant(target, constant);
        }
    }

    fn kernel(self, op: Op) {
        let (table, run) = self;
        let call = kernel::decode(run).expect("the loader validated it");
        table.words.extend([op as u32, run.target]);
        for operand in call.kernel.operands(&call.inputs) {
            let (Operand::Word(word) | Operand::Number(word)) = operand;
            table.words.push(word);
        }
    }

    fn end(self) {}
}
