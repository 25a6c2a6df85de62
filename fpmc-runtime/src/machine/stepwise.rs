//! A second interpreter, which is small where the first is fast. It takes an instruction one
//! primitive at a time, and leaves it to its caller how a slot is stored.

use super::Block;
use crate::format::{Check, Constant, Instruction, Op, Operands, Run, Uniform, dispatch};
use crate::kernel::{self, Processor};

/// An arithmetic that keeps its own slots.
pub(crate) trait Slots: Uniform {
    fn load(&self, slot: u32) -> Self::Value;
    fn store(&mut self, slot: u32, value: Self::Value);
}

/// The registers are an instruction's operands, a 0, and then the result of each primitive.
const ZERO: u8 = 5;
const FIRST_RESULT: u8 = 6;
const REGISTERS: usize = 16;

/// The primitives of an instruction, from the lowest bits up. Each has 16: its opcode, and two
/// registers. One with a third operand is an instruction by itself, so that is register 2. The
/// instruction's results are those of its last primitives.
#[derive(Clone, Copy, Default)]
struct Recipe {
    primitives: u64,
    count: u8,
}

impl Uniform for Recipe {
    type Value = u8;

    #[inline(always)]
    fn check_value(&mut self, _: Check, _: u8) -> bool {
        true
    }

    /// An instruction has no constant built in but 0.
    #[inline(always)]
    fn constant_value(&mut self, _: Constant) -> u8 {
        ZERO
    }

    #[inline(always)]
    fn primitive(&mut self, op: Op, [a, b, _]: [u8; 3]) -> u8 {
        self.primitives |= u64::from(u16::from_le_bytes([op as u8, a << 4 | b])) << (16 * self.count);
        self.count += 1;
        FIRST_RESULT + self.count - 1
    }
}

impl Instruction<Recipe> for Recipe {
    type Result = u64;

    #[inline(always)]
    fn compute<const I: usize, const O: usize>(
        mut self,
        _: Option<Check>,
        body: impl Fn(&mut Recipe, [u8; I]) -> [u8; O],
    ) -> u64 {
        body(&mut self, *[0, 1, 2, 3, 4].first_chunk().unwrap_or(&[0; I]));
        self.primitives
    }

    #[inline(always)]
    fn constants(self) -> u64 {
        0
    }

    #[inline(always)]
    fn kernel(self, _: Op) -> u64 {
        0
    }

    #[inline(always)]
    fn end(self) -> u64 {
        0
    }
}

/// This compiles to a table.
#[inline(never)]
fn primitives_of(op: Op) -> u64 {
    dispatch(op, Recipe::default())
}

impl Block<'_> {
    /// As [`Self::run`].
    pub(crate) fn run_stepwise<S: Slots>(&self, slots: &mut S) -> Result<(), usize> {
        let mut runs = self.runs();
        while let Some(run) = runs.next() {
            match run.op {
                Op::Constant => {
                    for (slot, constant) in run.constants() {
                        let value = slots.constant_value(constant);
                        slots.store(slot, value);
                    }
                }
                op if op.is_kernel() => {
                    kernel::run(op, &mut KernelRun { slots, operands: run.operands, target: run.target })
                }
                _ => compute(slots, run).map_err(|left| left + runs.rest().len())?,
            }
        }
        Ok(())
    }
}

/// The error is the bytes of the run that follow the operand of a check that failed.
#[inline(always)]
#[allow(clippy::indexing_slicing, reason = "each index is taken modulo the length")]
fn compute<S: Slots>(slots: &mut S, mut run: Run<'_>) -> Result<(), usize> {
    let shape = run.op.shape();
    let mut registers = [slots.constant_value(Constant::ZERO); REGISTERS];
    let index = |register: u8| usize::from(register) % REGISTERS;
    for _ in 0..run.count {
        for register in 0..shape.inputs {
            let value = slots.load(run.operands.next().unwrap_or(0));
            if shape.check.is_some_and(|check| !slots.check_value(check, value)) {
                return Err(run.operands.bytes().len());
            }
            registers[index(register)] = value;
        }
        let mut primitives = primitives_of(run.op);
        for done in 0..shape.operations {
            let [op, operands] = (primitives as u16).to_le_bytes();
            let op = Op::ALL.get(usize::from(op)).copied().unwrap_or(Op::End);
            let result =
                slots.primitive(op, [registers[index(operands >> 4)], registers[index(operands)], registers[2]]);
            registers[index(FIRST_RESULT + done)] = result;
            if done + shape.outputs >= shape.operations {
                slots.store(run.target, result);
                run.target += 1;
            }
            primitives >>= 16;
        }
    }
    Ok(())
}

/// A kernel at work on [`Slots`].
struct KernelRun<'k, S> {
    slots: &'k mut S,
    /// Those that it has yet to read.
    operands: Operands<'k>,
    /// The first of its own slots.
    target: u32,
}

impl<'k, S: Slots> Processor for KernelRun<'k, S> {
    type Arithmetic = S;
    type Vector = u32;
    type Bookmark = Operands<'k>;

    fn arithmetic(&mut self) -> &mut S {
        self.slots
    }

    fn word(&mut self) -> u32 {
        self.operands.word().unwrap_or(0)
    }

    fn count(&mut self) -> usize {
        self.operands.next().unwrap_or(0) as usize
    }

    fn input(&mut self) -> S::Value {
        self.element(0)
    }

    fn element(&mut self, vector: u32) -> S::Value {
        let index = self.operands.next().unwrap_or(0);
        self.slots.load(vector + index)
    }

    fn bookmark(&self) -> Operands<'k> {
        self.operands
    }

    fn return_to(&mut self, bookmark: Operands<'k>) {
        self.operands = bookmark;
    }

    fn vector(&self, first: usize) -> u32 {
        self.target + first as u32
    }

    fn store(&mut self, vector: u32, index: usize, value: S::Value) {
        self.slots.store(vector + index as u32, value);
    }
}
