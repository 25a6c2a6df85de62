//! A program as Rust functions, for a loop that cannot afford the interpreter. They call the
//! runtime's own primitives, which inline, so their values and errors are the runtime's.
//!
//! An adaptive kernel is reached only through the interpreter, so the functions of a program that has one call that.
//!
//! In the template, `m` is the arithmetic, `c` gives a constant's value, and `rt` is `fpmc_runtime::generated`.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Condition, Constant};
use fpmc_runtime::internal::ProgramParts;

use super::names::snake_case;
use super::program::{Failure, Outcome, all_settings, conditions, dials, variants};
use super::steps::{Definition, Step, Steps, Test, Value, must_be_hidden};
use super::template::{fill, list};
use crate::base::error::Error;
use crate::circuit::Notation;

/// The most values that each call of an interpreted program may put on the stack. They take 512 KiB in `f64`.
const MOST_ON_THE_STACK: usize = 1 << 16;

/// The items to add to the module of [`super::rust`].
pub(crate) fn native(program: &Program<'_>) -> Result<String, Error> {
    let start = program.start_configuration().index().to_string();
    let evaluate = fill(include_str!("start.rs.in"), &[("start", start)]);
    if !program.code().has_adaptive_kernels() {
        return Ok(evaluate + &compiled(program));
    }
    let on_the_stack = program.workspace_len().saturating_mul(2);
    if on_the_stack > MOST_ON_THE_STACK {
        return Err(Error::new(format!(
            "`build_native` would put {on_the_stack} values on the stack for this program's kernels, and its limit \
             is {MOST_ON_THE_STACK}: use `build`, and give `Program::evaluate` a workspace"
        )));
    }
    Ok(evaluate + include_str!("interpreted.rs.in"))
}

/// The function `evaluate_in`, with a statement for each operation.
fn compiled(program: &Program<'_>) -> String {
    let failures = failures(program);
    let arm = |variant| Writer { steps: &Steps::new(program, variant), failures: &failures }.arm(variant);
    let fields = [
        ("steps", program.code().steps().to_string()),
        ("settings", settings(program)),
        ("variant_size", program.body().variant_size.to_string()),
        ("variants", variants(program).map(arm).collect()),
        ("undefined", failures[Failure::UNDEFINED.index()].clone()),
        ("doubts_f32", program.has_far_constants().to_string()),
    ];
    fill(include_str!("template.rs.in"), &fields)
}

/// For each [`Failure`], the statement that returns its error.
fn failures(program: &Program<'_>) -> Vec<String> {
    let interface = program.body().interface;
    let statement = |Condition { rule, line, parameters: [a, b, c] }| {
        format!("return Err(rt::invalid(point, {interface}, [{rule}, {line}, {a}, {b}, {c}]));")
    };
    conditions(program).into_iter().map(statement).collect()
}

/// Statements that look up each setting, `k0` and so on, for the configuration `index`.
fn settings(program: &Program<'_>) -> String {
    let mut statements = Vec::new();
    for dial in dials(program) {
        let settings = all_settings(program, dial);
        let slots = dial.slots as usize;
        let choice = format!("index / {} % {}", dial.stride, dial.choices);
        for slot in 0..slots {
            let number = statements.len();
            let values = list(settings.chunks(slots), |of_a_choice| literal(of_a_choice[slot]));
            statements
                .push(format!("    let k{number} = m.constant((&const {{ [{values}] }})[({choice}) as usize]);\n"));
        }
    }
    statements.concat()
}

fn literal(constant: Constant) -> String {
    format!("rt::Constant({:?})", constant.0)
}

/// Writes the code of one variant.
struct Writer<'w> {
    steps: &'w Steps,
    failures: &'w [String],
}

impl Writer<'_> {
    /// The arm of the `match` on the variant, which gives its outcomes.
    fn arm(&self, variant: u32) -> String {
        let mut text = format!("        {variant} => {{\n");
        for &step in &self.steps.steps {
            text += &format!("            {}\n", self.statement(step));
        }
        text += &format!("            [{}]\n", list(&self.steps.results, |&result| self.outcome(result)));
        text + "        }\n"
    }

    fn statement(&self, step: Step) -> String {
        match step {
            Step::Define(value) => self.define(value),
            Step::Finite(value, failure) => self.fail_unless(&format!("rt::is_finite({})", self.spell(value)), failure),
            Step::Test(Test { check, value, failure }) => {
                self.fail_unless(&format!("m.check(rt::Check::{check:?}, {})", self.spell(value)), failure)
            }
        }
    }

    fn fail_unless(&self, condition: &str, failure: Failure) -> String {
        format!("if !{condition} {{ {} }}", self.failures[failure.index()])
    }

    fn define(&self, value: Value) -> String {
        let expression = match &self.steps.definitions[value] {
            Definition::Apply(op, operands) => {
                format!("m.{}({})", snake_case(*op), list(operands, |&operand| self.spell(operand)))
            }
            Definition::Element(vector, index) => format!("v{vector}[{index}]"),
            Definition::Call(call) => {
                let inputs = call.map(|input| self.spell(input)).inputs;
                return call.kernel.spell(Notation::Rust { vector: &self.spell(value) }, &inputs);
            }
            _ => self.spell(value),
        };
        format!("let v{value} = {expression};")
    }

    fn outcome(&self, result: Outcome) -> String {
        let value = self.spell(result.value);
        let bound = self.spell(result.bound);
        let excess = match result.excess {
            Some(excess) => self.spell(excess),
            None => "c(rt::Constant::ZERO)".to_owned(),
        };
        format!("rt::outcome({value}, {bound}, {excess}, {})", result.flags)
    }

    fn spell(&self, value: Value) -> String {
        match self.steps.definitions[value] {
            Definition::Parameter(index) => format!("point[{index}]"),
            Definition::Setting(index) => format!("k{index}"),
            Definition::Constant(constant) if must_be_hidden(constant) => format!("hide(c({}))", literal(constant)),
            Definition::Constant(constant) => format!("c({})", literal(constant)),
            _ => format!("v{value}"),
        }
    }
}
