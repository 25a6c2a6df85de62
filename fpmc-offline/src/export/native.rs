//! A program as Rust functions, for a loop that cannot afford the interpreter. They call the
//! runtime's own primitives, which inline, so their values and errors are the runtime's.

use fpmc_runtime::Program;
use fpmc_runtime::format::{Condition, Constant};
use fpmc_runtime::internal::ProgramParts;

use super::formulae::function;
use super::steps::{Definition, Step, Steps, UNDEFINED, Value, conditions, dials, must_be_hidden, variants};
use crate::circuit::Notation;

/// The items to add to the module of [`super::rust`].
pub(crate) fn native(program: &Program<'_>) -> String {
    let conditions = conditions(program);
    let fail = |failure: usize| {
        let Condition { rule, line, parameters: [a, b, c] } = conditions[failure];
        format!("return Err(rt::invalid(point, {}, [{rule}, {line}, {a}, {b}, {c}]));", program.body().interface)
    };
    let mut settings = Vec::new();
    for dial in dials(program) {
        for slot in 0..dial.slots as usize {
            let values =
                (0..dial.choices).filter_map(|choice| program.knob_settings(dial, choice).nth(slot)).map(bytes);
            let (values, choice) =
                (values.collect::<Vec<_>>().join(", "), format!("index / {} % {}", dial.stride, dial.choices));
            settings.push(format!(
                "    let k{} = m.constant((&const {{ [{values}] }})[({choice}) as usize]);\n",
                settings.len()
            ));
        }
    }
    let arm = |variant| format!("        {variant} => {{\n{}        }}\n", body(&Steps::new(program, variant), &fail));
    let fields = [
        ("start", program.start_configuration().index().to_string()),
        ("steps", program.code().steps().to_string()),
        ("settings", settings.concat()),
        ("variant_size", program.body().variant_size.to_string()),
        ("variants", (0..variants(program)).map(arm).collect()),
        ("undefined", fail(UNDEFINED)),
        ("doubts_f32", program.has_far_constants().to_string()),
    ];
    super::fill(include_str!("template.rs.in"), &fields)
}

fn bytes(constant: Constant) -> String {
    format!("rt::Constant({:?})", constant.0)
}

fn body(steps: &Steps, fail: &dyn Fn(usize) -> String) -> String {
    let spell = |value: Value| match steps.definitions[value] {
        Definition::Parameter(index) => format!("point[{index}]"),
        Definition::Setting(index) => format!("k{index}"),
        Definition::Constant(constant) if must_be_hidden(constant) => format!("hide(c({}))", bytes(constant)),
        Definition::Constant(constant) => format!("c({})", bytes(constant)),
        _ => format!("v{value}"),
    };
    let list = |values: &[Value]| values.iter().copied().map(spell).collect::<Vec<_>>().join(", ");
    let line = |&step: &Step| match step {
        Step::Finite(value, failure) => format!("if !rt::is_finite({}) {{ {} }}", spell(value), fail(failure)),
        Step::Check(check, value, failure) => {
            format!("if !m.check(rt::Check::{check:?}, {}) {{ {} }}", spell(value), fail(failure))
        }
        Step::Define(value) => match &steps.definitions[value] {
            Definition::Apply(op, operands) => format!("let v{value} = m.{}({});", function(*op), list(operands)),
            Definition::Element(vector, index) => format!("let v{value} = v{vector}[{index}];"),
            Definition::Call(call) => {
                let vector = format!("v{value}");
                call.kernel.spell(Notation::Rust { vector: &vector }, &call.map(spell).inputs)
            }
            _ => format!("let v{value} = {};", spell(value)),
        },
    };
    let results = steps.results.iter().map(|result| {
        let excess = result.excess.map_or("c(rt::Constant::ZERO)".to_owned(), spell);
        format!("rt::outcome({}, {excess}, {})", list(&[result.value, result.bound]), result.flags)
    });
    let lines = steps.steps.iter().map(line).chain([format!("[{}]", results.collect::<Vec<_>>().join(", "))]);
    lines.map(|line| format!("            {line}\n")).collect()
}
