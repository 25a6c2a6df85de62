//! A program's instructions, one to a line. `sN` is slot number N.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Op, Run, Section};
use fpmc_runtime::internal::ProgramParts;

use super::program::{results, variants};
use crate::circuit::Notation;
use crate::kernel;

/// The listing of `program`.
pub fn disassemble(program: &Program<'_>) -> String {
    let mut text = String::new();
    for parameter in program.parameters() {
        text += &format!("s{} = {}\n", parameter.id().index(), parameter.name().escape_debug());
    }
    for (number, block) in program.code().blocks().enumerate() {
        let Section { knobs, first, last, .. } = block.section;
        text += &format!("section {number}: knobs {knobs:#b}, variants {first} to {last}\n");
        for run in block.runs() {
            text += &format!("  {:?} x{}\n", run.op, run.count);
            for line in instructions(run) {
                text += &format!("    {line}\n");
            }
        }
    }
    for variant in variants(program) {
        for (number, result) in (1..).zip(results(program, variant)) {
            text += &format!("property {number} of variant {variant} = s{}", result.value);
            if result.bound != result.value {
                text += &format!(" against s{}", result.bound);
            }
            if let Some(excess) = result.excess {
                text += &format!(", decided by s{excess}");
            }
            text.push('\n');
        }
    }
    text
}

fn slots(slots: impl Iterator<Item = u32>) -> String {
    slots.map(|slot| format!("s{slot}")).collect::<Vec<_>>().join(" ")
}

fn instructions(mut run: Run<'_>) -> Vec<String> {
    if run.op == Op::Constant {
        return run.constants().map(|(slot, constant)| format!("s{slot} <- {:?}", constant.wide())).collect();
    }
    if let Some(call) = kernel::decode(run) {
        let results = slots(run.target..run.target + call.kernel.results());
        let inputs = call.map(|slot| format!("s{slot}")).inputs;
        let text = call.kernel.spell(Notation::Listing { results: &results }, &inputs);
        return text.lines().map(str::to_owned).collect();
    }
    let shape = run.op.shape();
    let outputs = u32::from(shape.outputs);
    let mut lines = Vec::new();
    for index in 0..run.count {
        let first = run.target + index * outputs;
        let inputs = slots(run.operands.by_ref().take(shape.inputs.into()));
        lines.push(if outputs == 0 { inputs } else { format!("{} <- {inputs}", slots(first..first + outputs)) });
    }
    lines
}
