//! Takes a run of instructions apart, into the checks and the primitives of each instruction.

use fpmc_runtime::format::{Check, Constant, Instruction, Op, Run, Uniform, dispatch};

use crate::circuit::Call;
use crate::kernel;

/// Receives the parts of a run. For each instruction it gets a `read` of each operand, then the checks and the
/// primitives through [`Uniform`], and then one `write`.
pub(super) trait Walker: Uniform {
    /// What stands for the contents of `slot`.
    fn read(&mut self, slot: u32) -> Self::Value;

    /// An instruction ends. Its `results` go to the slots from `target` on.
    fn write(&mut self, target: u32, results: &[Self::Value]);

    fn write_constant(&mut self, target: u32, constant: Constant);

    /// A kernel is called on slots. Its results go to the slots from `target` on.
    fn call(&mut self, target: u32, call: Call<u32>);
}

pub(super) fn walk(run: Run<'_>, walker: &mut impl Walker) {
    dispatch(run.op, Walk { run, walker });
}

struct Walk<'w, W> {
    run: Run<'w>,
    walker: &'w mut W,
}

impl<W: Walker> Instruction<W> for Walk<'_, W> {
    type Result = ();

    fn compute<const I: usize, const O: usize>(
        self,
        check: Option<Check>,
        body: impl Fn(&mut W, [W::Value; I]) -> [W::Value; O],
    ) {
        let Self { mut run, walker } = self;
        for index in 0..run.count {
            let inputs = std::array::from_fn(|_| walker.read(run.operands.next().expect("the loader validated it")));
            if let Some(check) = check {
                for input in inputs {
                    walker.check_value(check, input);
                }
            }
            let results = body(walker, inputs);
            walker.write(run.target + index * O as u32, &results);
        }
    }

    fn constants(self) {
        for (target, constant) in self.run.constants() {
            self.walker.write_constant(target, constant);
        }
    }

    fn kernel(self, _: Op) {
        self.walker.call(self.run.target, kernel::decode(self.run).expect("`kernel::decode` lists every kernel"));
    }

    fn end(self) {}
}
