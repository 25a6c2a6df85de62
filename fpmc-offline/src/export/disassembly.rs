//! A program's instructions, one to a line. `sN` is slot number N.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Op, Output, Run};
use fpmc_runtime::internal::ProgramParts;

use crate::circuit::Notation;
use crate::kernel;

/// The listing of `program`.
pub fn disassemble(program: &Program<'_>) -> String {
    let mut lines: Vec<String> =
        program.parameters().map(|it| format!("s{} = {}", it.id().index(), it.name().escape_debug())).collect();
    for (number, block) in program.code().blocks().enumerate() {
        let section = block.section;
        lines.push(format!(
            "section {number}: knobs {:#b}, variants {} to {}",
            section.knobs, section.first, section.last
        ));
        for run in block.runs() {
            lines.push(format!("  {:?} x{}", run.op, run.count));
            lines.extend(instructions(run).into_iter().map(|line| format!("    {line}")));
        }
    }
    for (index, output) in Output::table(program.body().outputs).iter().map(Output::read).enumerate() {
        let (variant, property) = (index / program.property_count(), index % program.property_count() + 1);
        let bound = if output.bound == output.value { String::new() } else { format!(" against s{}", output.bound) };
        let excess = output.excess().map_or(String::new(), |slot| format!(", decided by s{slot}"));
        lines.push(format!("property {property} of variant {variant} = s{}{bound}{excess}", output.value));
    }
    lines.join("\n") + "\n"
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
