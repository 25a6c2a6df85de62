//! Gives the *recipe* of an opcode: the list of primitives that its instruction is made of.
//!
//! The stepwise interpreter follows these recipes. They are found by running each instruction's
//! definition in an arithmetic that only records, which the optimiser reduces to a table.

use crate::format::{Check, Constant, Instruction, Op, Uniform, dispatch};

/// The number of a value within one instruction. The instruction's inputs come first, then a 0, and
/// then the result of each primitive.
pub(super) type Register = u8;

const REGISTER_BITS: u32 = 4;
pub(super) const REGISTERS: usize = 1 << REGISTER_BITS;

const INPUTS: [Register; Op::MAX_INPUTS] = [0, 1, 2, 3, 4];
/// A primitive with three operands is an instruction by itself, so its third is always this register.
pub(super) const THIRD_OPERAND: Register = 2;
const ZERO: Register = INPUTS.len() as Register;
pub(super) const FIRST_RESULT: Register = ZERO + 1;

/// One primitive, with the registers of its first two operands.
pub(super) struct Step {
    pub op: Op,
    pub a: Register,
    pub b: Register,
}

impl Step {
    #[inline(always)]
    fn pack(self) -> u16 {
        let registers = (self.a << REGISTER_BITS) | self.b;
        u16::from_le_bytes([self.op as u8, registers])
    }

    #[inline(always)]
    fn unpack(bits: u16) -> Self {
        let [opcode, registers] = bits.to_le_bytes();
        let op = Op::ALL.get(usize::from(opcode)).copied().unwrap_or(Op::End);
        Self { op, a: registers >> REGISTER_BITS, b: registers % (1 << REGISTER_BITS) }
    }
}

/// The steps of an instruction, of which there are at most four. Its results are those of its last steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Recipe {
    /// The first step is in the lowest bits.
    packed_steps: u64,
}

impl Recipe {
    #[inline(never)]
    pub fn of(op: Op) -> Self {
        dispatch(op, Recorder::default())
    }

    /// Removes the first step, and gives it.
    #[inline(always)]
    pub fn take_step(&mut self) -> Step {
        let step = Step::unpack(self.packed_steps as u16);
        self.packed_steps >>= u16::BITS;
        step
    }
}

/// The arithmetic whose values are registers, and whose primitives add steps to a recipe.
#[derive(Default)]
struct Recorder {
    recipe: Recipe,
    steps: u8,
}

impl Uniform for Recorder {
    type Value = Register;

    #[inline(always)]
    fn check_value(&mut self, _: Check, _: Register) -> bool {
        true
    }

    /// An instruction has no constant built in but 0.
    #[inline(always)]
    fn constant_value(&mut self, _: Constant) -> Register {
        ZERO
    }

    #[inline(always)]
    fn primitive(&mut self, op: Op, [a, b, _]: [Register; 3]) -> Register {
        let step = Step { op, a, b };
        let result = FIRST_RESULT + self.steps;
        self.recipe.packed_steps |= u64::from(step.pack()) << (u16::BITS * u32::from(self.steps));
        self.steps += 1;
        result
    }
}

/// An opcode that is not made of primitives has an empty recipe.
impl Instruction<Recorder> for Recorder {
    type Result = Recipe;

    #[inline(always)]
    fn compute<const I: usize, const O: usize>(
        mut self,
        _: Option<Check>,
        body: impl Fn(&mut Recorder, [Register; I]) -> [Register; O],
    ) -> Recipe {
        // `I` is never above the length of `INPUTS`. `body` is run for the steps that it records.
        if let Some(&inputs) = INPUTS.first_chunk() {
            body(&mut self, inputs);
        }
        self.recipe
    }

    #[inline(always)]
    fn constants(self) -> Recipe {
        self.recipe
    }

    #[inline(always)]
    fn kernel(self, _: Op) -> Recipe {
        self.recipe
    }

    #[inline(always)]
    fn end(self) -> Recipe {
        self.recipe
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An arithmetic whose values are hashes of the expressions that give them.
    struct Hashes;

    impl Uniform for Hashes {
        type Value = u64;

        fn check_value(&mut self, _: Check, _: u64) -> bool {
            true
        }

        fn constant_value(&mut self, constant: Constant) -> u64 {
            constant.wide().to_bits()
        }

        fn primitive(&mut self, op: Op, operands: [u64; 3]) -> u64 {
            let mut hash = op as u64;
            for operand in &operands[..op.shape().inputs.into()] {
                hash = (hash.rotate_left(23) ^ operand).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            }
            hash
        }
    }

    /// Compares the definition of an opcode with its recipe.
    struct Comparison(Op);

    impl Instruction<Hashes> for Comparison {
        type Result = ();

        fn compute<const I: usize, const O: usize>(
            self,
            check: Option<Check>,
            body: impl Fn(&mut Hashes, [u64; I]) -> [u64; O],
        ) {
            let Self(op) = self;
            assert!(check.is_none() || I <= 2, "{op:?} checks too many inputs");
            let inputs: [u64; I] = core::array::from_fn(|index| 101 + index as u64);
            let mut registers = [0; REGISTERS];
            registers[..I].copy_from_slice(&inputs);
            let mut recipe = Recipe::of(op);
            let mut next = usize::from(FIRST_RESULT);
            for _ in 0..op.shape().operations {
                let step = recipe.take_step();
                let operands = [step.a, step.b, THIRD_OPERAND].map(|register| registers[usize::from(register)]);
                registers[next] = Hashes.primitive(step.op, operands);
                next += 1;
            }
            assert_eq!(registers[next - O..next], body(&mut Hashes, inputs), "{op:?} has no recipe");
        }

        fn constants(self) {}

        fn kernel(self, _: Op) {}

        fn end(self) {}
    }

    #[test]
    fn each_recipe_computes_what_its_instruction_does() {
        for &op in Op::ALL {
            dispatch(op, Comparison(op));
        }
    }
}
