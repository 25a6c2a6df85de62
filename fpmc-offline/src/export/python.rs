//! A program as a Python module that needs only the standard library.

use fpmc_runtime::Program;
use fpmc_runtime::format::{REMAINDER_EPSILONS, SUM_TOLERANCE};

use super::formulae::{Language, Operators};
use super::script::{Choice, Script, Selector, list, selectors, titles, unused_parameters};
use super::steps::{UNDEFINED, failures, kernels, variants};
use crate::circuit::Notation;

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
pub fn python(program: &Program<'_>) -> String {
    let start = |start: Option<f64>| start.map_or("None".to_owned(), |start| PYTHON.number(start));
    let parameters = program.parameters().map(|it| format!("    {}: {},\n", string(it.name()), start(it.start())));
    let lines = |texts: Vec<String>| texts.iter().map(|text| format!("    {},\n", string(text))).collect();
    let fields = [
        ("properties", lines(titles(program))),
        ("parameters", parameters.collect()),
        ("unused", lines(unused_parameters(program))),
        ("knobs", selectors(program).iter().map(knob).collect()),
        ("failures", lines(failures(program))),
        ("undefined", UNDEFINED.to_string()),
        ("noise", PYTHON.number(REMAINDER_EPSILONS * f64::EPSILON)),
        ("tolerance", PYTHON.number(SUM_TOLERANCE)),
        ("variants", (0..variants(program)).map(|number| variant(program, number)).collect()),
        ("dispatch", list(0..variants(program), |number| format!("_variant{number}"))),
    ];
    let preludes = kernels(program).into_values().map(|prelude| prelude.python);
    super::fill(&super::with_preludes(include_str!("template.py.in"), preludes), &fields)
}

fn variant(program: &Program<'_>, number: u32) -> String {
    let Script { assignments, checks, results } = Script::new(program, number, &PYTHON);
    let checks = checks.iter().map(|(test, failure)| format!("_require({test}, {failure})"));
    let body: String = assignments.into_iter().chain(checks).map(|line| format!("    {line}\n")).collect();
    let results: String = results.iter().map(|result| format!("        {result},\n")).collect();
    format!("def _variant{number}(p, k):\n{body}    return [\n{results}    ]\n\n\n")
}

fn knob(knob: &Selector<'_>) -> String {
    let choices = list(&knob.choices, |(choice, _)| match *choice {
        Choice::Name(name) => string(name),
        Choice::Bool(truth) => if truth { "True" } else { "False" }.to_owned(),
        Choice::Number(number) => PYTHON.number(number),
    });
    let settings = list(&knob.choices, |(_, settings)| format!("[{}]", list(settings, |&it| PYTHON.number(it))));
    format!("    ({}, [{choices}], {}, {}, [{settings}]),\n", string(knob.name), knob.start, knob.variant_stride)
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
