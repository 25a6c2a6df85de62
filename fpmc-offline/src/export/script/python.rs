//! A program as a Python module that needs only the standard library.

use fpmc_runtime::format::{Op, REMAINDER_EPSILONS, SUM_TOLERANCE};
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Parameter, Program};

use super::{Choice, Script, Selector, selectors, unused_parameters};
use crate::base::error::Error;
use crate::circuit::Notation;
use crate::export::formulae::{Language, Operators};
use crate::export::program::{Failure, kernels, messages, refuse_the_solver, titles, variants};
use crate::export::template::{fill, list, with_preludes};

const PYTHON: Language<'_> = Language {
    variable: "v",
    function: "_",
    infinity: "math.inf",
    operators: Operators::UnlessBetweenLiterals,
    parameter: &|index| format!("p[{index}]"),
    setting: &|index| format!("k[{index}]"),
    element: |vector, index| format!("{vector}[{index}]"),
    notation: Notation::Python,
};

/// The source of `evaluate(**parameters)`.
///
/// # Errors
/// If the program calls the iterative solver.
pub fn python(program: &Program<'_>) -> Result<String, Error> {
    refuse_the_solver(program, "Python")?;
    let modules: &[&str] =
        if program.code().calls(Op::Transient) { &["decimal", "math", "operator"] } else { &["math"] };
    let fields = [
        ("imports", modules.iter().map(|module| format!("import {module}\n")).collect()),
        ("properties", string_lines(&titles(program))),
        ("parameters", program.parameters().map(parameter).collect()),
        ("unused", string_lines(&unused_parameters(program))),
        ("knobs", selectors(program).iter().map(knob).collect()),
        ("failures", string_lines(&messages(program))),
        ("undefined", Failure::UNDEFINED.index().to_string()),
        ("noise", PYTHON.number(REMAINDER_EPSILONS * f64::EPSILON)),
        ("tolerance", PYTHON.number(SUM_TOLERANCE)),
        ("variants", variants(program).map(|number| variant(program, number)).collect()),
        ("dispatch", list(variants(program), |number| format!("_variant{number}"))),
    ];
    let preludes = kernels(program).into_values().map(|prelude| prelude.python);
    Ok(fill(&with_preludes(include_str!("template.py.in"), preludes), &fields))
}

fn variant(program: &Program<'_>, number: u32) -> String {
    let script = Script::new(program, number, &PYTHON);
    let mut text = format!("def _variant{number}(p, k):\n");
    for statement in script.statements {
        text += &format!("    {statement}\n");
    }
    text += "    return [\n";
    for result in script.results {
        text += &format!("        {result},\n");
    }
    text + "    ]\n\n\n"
}

/// A line of the dictionary of starting values.
fn parameter(parameter: Parameter<'_>) -> String {
    let start = parameter.start().map_or("None".to_owned(), |start| PYTHON.number(start));
    format!("    {}: {start},\n", string(parameter.name()))
}

/// A line of the list of knobs.
fn knob(knob: &Selector<'_>) -> String {
    let choices = list(&knob.choices, |choice| match *choice {
        Choice::Name(name) => string(name),
        Choice::Bool(true) => "True".to_owned(),
        Choice::Bool(false) => "False".to_owned(),
        Choice::Number(number) => PYTHON.number(number),
    });
    let settings = list(&knob.settings, |values| format!("[{}]", list(values, |&value| PYTHON.number(value))));
    format!("    ({}, [{choices}], {}, {}, [{settings}]),\n", string(knob.name), knob.start, knob.variant_stride)
}

/// The elements of a list of strings, a line each.
fn string_lines(texts: &[String]) -> String {
    texts.iter().map(|text| format!("    {},\n", string(text))).collect()
}

/// A string literal in ASCII.
fn string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '\'' | '\\' => format!("\\{c}"),
        ' '..='~' => c.to_string(),
        _ => format!("\\U{:08x}", u32::from(c)),
    });
    format!("'{}'", escaped.collect::<String>())
}
