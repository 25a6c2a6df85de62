//! A second interpreter, which is small where the first is fast. It takes an instruction one
//! primitive at a time, and leaves it to its caller how a slot is stored.

use super::recipe::{FIRST_RESULT, REGISTERS, Recipe, Register, THIRD_OPERAND};
use super::{Block, FailedCheck};
use crate::format::{Constant, Op, Operands, Run, Uniform};
use crate::kernel::fixed::{self, Processor};

/// An arithmetic that keeps its own slots.
pub(crate) trait Slots: Uniform {
    fn load(&self, slot: u32) -> Self::Value;
    fn store(&mut self, slot: u32, value: Self::Value);
}

impl Block<'_> {
    /// As [`Self::run`].
    pub(crate) fn run_stepwise<S: Slots>(&self, slots: &mut S) -> Result<(), FailedCheck> {
        let mut runs = self.runs();
        while let Some(run) = runs.next() {
            if run.op == Op::Constant {
                store_constants(slots, run);
            } else if run.op.is_adaptive() {
                return Err(FailedCheck { bytes_left: runs.rest().len() });
            } else if run.op.is_kernel() {
                fixed::run(run.op, &mut KernelRun { slots, operands: run.operands, target: run.target });
            } else if let Err(bytes_left_in_run) = compute(slots, run) {
                return Err(FailedCheck { bytes_left: bytes_left_in_run + runs.rest().len() });
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn store_constants<S: Slots>(slots: &mut S, run: Run<'_>) {
    for (slot, constant) in run.constants() {
        let value = slots.constant_value(constant);
        slots.store(slot, value);
    }
}

/// Runs instructions that are made of primitives. If a check fails, the error is the number of bytes
/// of the run that follow its operand.
#[inline(always)]
fn compute<S: Slots>(slots: &mut S, mut run: Run<'_>) -> Result<(), usize> {
    let shape = run.op.shape();
    // All start as 0, which the recipes' register for the constant 0 then keeps.
    let mut registers = Registers { values: [slots.constant_value(Constant::ZERO); REGISTERS] };
    for _ in 0..run.count {
        for register in 0..shape.inputs {
            let value = slots.load(run.operands.next().unwrap_or(0));
            if let Some(check) = shape.check
                && !slots.check_value(check, value)
            {
                return Err(run.operands.bytes().len());
            }
            registers.set(register, value);
        }
        let mut recipe = Recipe::of(run.op);
        for steps_done in 0..shape.operations {
            let step = recipe.take_step();
            let operands = [registers.get(step.a), registers.get(step.b), registers.get(THIRD_OPERAND)];
            let result = slots.primitive(step.op, operands);
            registers.set(FIRST_RESULT + steps_done, result);
            // The outputs are the results of the last steps.
            let is_output = steps_done + shape.outputs >= shape.operations;
            if is_output {
                slots.store(run.target, result);
                run.target += 1;
            }
        }
    }
    Ok(())
}

/// The values within one instruction.
struct Registers<V> {
    values: [V; REGISTERS],
}

#[allow(clippy::indexing_slicing, reason = "each index is taken modulo the length")]
impl<V: Copy> Registers<V> {
    #[inline(always)]
    fn get(&self, register: Register) -> V {
        self.values[usize::from(register) % REGISTERS]
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: V) {
        self.values[usize::from(register) % REGISTERS] = value;
    }
}

/// A kernel at work on [`Slots`].
struct KernelRun<'k, S> {
    slots: &'k mut S,
    /// The operands that it has yet to read.
    operands: Operands<'k>,
    /// The first of its own slots.
    target: u32,
}

impl<'k, S: Slots> Processor for KernelRun<'k, S> {
    type Arithmetic = S;
    /// The number of its first slot.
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
        // A slot's number is its index in the vector that starts at slot 0.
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
