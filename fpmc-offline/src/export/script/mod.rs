//! The Python and the MATLAB export, and what they share: each variant as assignments, checks and
//! results, and each knob as a list of choices.

mod matlab;
mod python;

pub use matlab::matlab;
pub use python::python;

use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Knob, Program};

use super::formulae::{Formulae, Language};
use super::names::check_function;
use super::program::{Outcome, dials};
use super::steps::{Steps, Test, Value};
use super::template::truth;
use crate::emit::Summary;

/// One variant.
struct Script {
    /// The assignments, and then the checks. Those are in the runtime's order, so that a point with two
    /// faults gets the same message.
    statements: Vec<String>,
    /// A number or a verdict for each property.
    results: Vec<String>,
}

impl Script {
    fn new(program: &Program<'_>, variant: u32, language: &Language<'_>) -> Self {
        let steps = Steps::new(program, variant);
        let mut roots: Vec<Value> = steps.tests().map(|test| test.value).collect();
        roots.extend(steps.results.iter().flat_map(|result| result.values()));
        let mut formulae = Formulae::new(&steps.definitions, language, &roots, |_, _| false);
        // A verdict spells its values twice.
        for verdict in steps.results.iter().filter(|result| result.comparison().is_some()) {
            for value in verdict.values() {
                formulae.name(value);
            }
        }
        let mut statements: Vec<String> =
            formulae.define(&roots).into_iter().map(|assignment| assignment.text).collect();

        let own = language.function;
        for Test { check, value, failure } in steps.tests() {
            let holds = format!("{own}{}({})", check_function(check), formulae.spell(value));
            statements.push(format!("{own}require({holds}, {})", failure.index()));
        }
        let results = steps.results.iter().map(|&outcome| result(outcome, &formulae, own)).collect();
        Self { statements, results }
    }
}

/// A call of the template's function `value` or `verdict`, whose names start with `own`.
fn result(outcome: Outcome, formulae: &Formulae<'_>, own: &str) -> String {
    let value = formulae.spell(outcome.value);
    let is_decisive = truth(outcome.is_decisive());
    let Some(comparison) = outcome.comparison() else {
        return format!("{own}value({value}, {is_decisive}, {})", truth(outcome.is_kept_off_zero));
    };
    let bound = formulae.spell(outcome.bound);
    let (left, right) = outcome.sides(|value| formulae.spell(value));
    format!("{own}verdict({own}order({left}, {right}) {comparison} 0, {value}, {bound}, {is_decisive})")
}

/// A knob, with what a script needs to get from the caller's choice to a variant and its settings.
struct Selector<'s> {
    name: &'s str,
    /// The position of the choice to start with.
    start: u32,
    /// What each step from one choice to the next adds to the number of the variant. It is 0 for a knob whose
    /// choices differ only in their settings.
    variant_stride: u32,
    choices: Vec<Choice<'s>>,
    /// For each choice, what it puts into the knob's slots.
    settings: Vec<Vec<f64>>,
}

/// A choice of a knob, as a caller gives it.
enum Choice<'c> {
    Name(&'c str),
    Bool(bool),
    Number(f64),
}

impl<'c> Choice<'c> {
    fn of(knob: &Knob<'c>, label: &'c str) -> Self {
        if knob.is_named() {
            Self::Name(label)
        } else if let Ok(truth) = label.parse() {
            Self::Bool(truth)
        } else if let Ok(number) = label.parse() {
            Self::Number(number)
        } else {
            Self::Name(label)
        }
    }
}

fn selectors<'s>(program: &Program<'s>) -> Vec<Selector<'s>> {
    let mut selectors = Vec::new();
    for (knob, dial) in program.knobs().zip(dials(program)) {
        let settings = |choice| program.knob_settings(dial, choice).map(|setting| setting.wide()).collect();
        selectors.push(Selector {
            name: knob.name(),
            start: dial.choice(program.start_configuration().index()),
            variant_stride: dial.stride / program.body().variant_size,
            choices: knob.choices().map(|label| Choice::of(&knob, label)).collect(),
            settings: (0..dial.choices).map(settings).collect(),
        });
    }
    selectors
}

/// The declared parameters that nothing depends on.
fn unused_parameters(program: &Program<'_>) -> Vec<String> {
    Summary::of(program).unwrap_or_default().unused_parameters
}
