//! A program as one function file for MATLAB and GNU Octave.

use fpmc_runtime::format::{Op, REMAINDER_EPSILONS, SUM_TOLERANCE};
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Parameter, Program};

use super::{Choice, Script, Selector, selectors, unused_parameters};
use crate::base::error::Error;
use crate::circuit::Notation;
use crate::export::formulae::{Language, Operators};
use crate::export::names::identifier;
use crate::export::program::{Failure, kernels, messages, refuse_the_solver, titles, variants};
use crate::export::template::{fill, list, with_preludes};

const TEMPLATE: &str = include_str!("template.m");

const KEYWORDS: &str = "break case catch classdef continue do else elseif end end_try_catch end_unwind_protect \
    endarguments endclassdef endenumeration endevents endfor endfunction endif endmethods endparfor endproperties \
    endspmd endswitch endwhile for function global if otherwise parfor persistent return spmd switch try until \
    unwind_protect unwind_protect_cleanup while";

/// The built-in functions that the template and the variants call. A file of the same name would hide one.
const BUILTINS: &str = "Inf NaN abs accumarray cell cellfun char double error exp false fieldnames find floor iscell ischar \
    isempty isequal isfinite isinf islogical isnan isnumeric isreal isscalar isstring isstruct log log2 max min mod pow2 realmin \
    native2unicode numel reshape sign size strcmp struct2cell true uint8 varargin vertcat";

/// Those that only time bounds call.
const BUILTINS_FOR_TIME: &str = "all any diag eps eye full struct sum zeros";

const MATLAB: Language<'_> = Language {
    variable: "v",
    function: "fpmc_",
    infinity: "Inf",
    operators: Operators::Never,
    parameter: &|index| format!("p({})", index + 1),
    setting: &|index| format!("k({})", index + 1),
    element: |vector, index| format!("{vector}({}, :)", index + 1),
    notation: Notation::Matlab,
};

/// The source of the function `name`, for a file of that name.
///
/// # Errors
/// If no function can have that name, or the program calls the iterative solver.
pub fn matlab(program: &Program<'_>, name: &str) -> Result<String, Error> {
    refuse_the_solver(program, "MATLAB")?;
    let name = identifier(name);
    if is_taken(&name, program) {
        let message = format!("a MATLAB function cannot be called `{name}`: choose another name, with -o or --name");
        return Err(Error::new(message));
    }
    let legend = (1..).zip(titles(program)).map(|(number, title)| format!("%     {number}. {title}\n"));
    let case = |number| format!("    case {number}\n        values = fpmc_variant{number}(p, k);\n");
    let fields = [
        ("name", name),
        // `@@` stands for the `@` of a function handle.
        ("", "@".to_owned()),
        ("legend", legend.collect()),
        ("parameters", program.parameters().map(parameter).collect()),
        ("unused", list(unused_parameters(program), |name| string(&name))),
        ("knobs", selectors(program).iter().map(knob).collect()),
        ("failures", messages(program).iter().map(|text| format!("        {}\n", string(text))).collect()),
        ("undefined", Failure::UNDEFINED.index().to_string()),
        ("noise", MATLAB.number(REMAINDER_EPSILONS * f64::EPSILON)),
        ("tolerance", MATLAB.number(SUM_TOLERANCE)),
        ("variants", variants(program).map(|number| variant(program, number)).collect()),
        ("dispatch", variants(program).map(case).collect()),
    ];
    let preludes = kernels(program).into_values().map(|prelude| prelude.matlab);
    Ok(fill(&with_preludes(TEMPLATE, preludes), &fields))
}

fn is_taken(name: &str, program: &Program<'_>) -> bool {
    let is_among = |words: &str| words.split(' ').any(|word| word == name);
    let is_needed_for_time = program.code().calls(Op::Transient) && is_among(BUILTINS_FOR_TIME);
    name.starts_with("fpmc_") || is_among(KEYWORDS) || is_among(BUILTINS) || is_needed_for_time
}

fn variant(program: &Program<'_>, number: u32) -> String {
    let script = Script::new(program, number, &MATLAB);
    let mut text = format!("function values = fpmc_variant{number}(p, k)\n");
    for statement in script.statements {
        text += &format!("{statement};\n");
    }
    for (position, result) in (1..).zip(script.results) {
        text += &format!("values{{{position}}} = {result};\n");
    }
    text + "end\n\n"
}

/// A row of the cell array of starting values.
fn parameter(parameter: Parameter<'_>) -> String {
    let start = parameter.start().map_or("[]".to_owned(), |start| MATLAB.number(start));
    format!("    {}, {start}\n", string(parameter.name()))
}

/// A row of the cell array of knobs.
fn knob(knob: &Selector<'_>) -> String {
    let choices = list(&knob.choices, |choice| match *choice {
        Choice::Name(name) => string(name),
        Choice::Bool(truth) => truth.to_string(),
        Choice::Number(number) => MATLAB.number(number),
    });
    let settings = list(&knob.settings, |values| format!("[{}]", list(values, |&value| MATLAB.number(value))));
    format!("    {}, {{{choices}}}, {}, {}, {{{settings}}}\n", string(knob.name), knob.start + 1, knob.variant_stride)
}

/// An expression in ASCII for a character vector.
fn string(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        format!("'{}'", text.replace('\'', "''"))
    } else {
        format!("native2unicode(uint8([{}]), 'UTF-8')", list(text.bytes(), |byte| byte.to_string()))
    }
}
