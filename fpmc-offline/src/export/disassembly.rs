//! A program's instructions, one to a line. `sN` is slot number N.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Constant, Op, Output};
use fpmc_runtime::machine::{Iteration, Run};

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
    let shape = run.op.shape();
    match (run.op, Iteration::new(run.operands)) {
        (Op::Constant, _) => {
            let constants = (run.target..).zip(run.operands.bytes().as_chunks().0);
            constants.map(|(slot, bytes)| format!("s{slot} <- {:?}", Constant(*bytes).wide())).collect()
        }
        (Op::Iterate, Some(mut iteration)) => {
            let Iteration { size, steps, start, .. } = iteration;
            let mut lines = vec![format!(
                "{} <- x after {steps} steps from {}",
                slots(run.target..run.target + size),
                slots(start)
            )];
            for (index, mut row) in std::iter::from_fn(|| iteration.next_row()).enumerate() {
                let terms: Vec<String> =
                    std::iter::from_fn(|| Some(format!("s{} * x{}", row.next()?, row.next()?))).collect();
                lines.push(format!("  x{index} <- {}", terms.join(" + ")));
            }
            lines
        }
        _ => {
            let line = |index: u32| {
                let first = run.target + index * u32::from(shape.outputs);
                let inputs = slots(run.operands.by_ref().take(shape.inputs.into()));
                if shape.outputs == 0 {
                    inputs
                } else {
                    format!("{} <- {inputs}", slots(first..first + u32::from(shape.outputs)))
                }
            };
            (0..run.count).map(line).collect()
        }
    }
}
