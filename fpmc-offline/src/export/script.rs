//! What the Python and the MATLAB export share: each variant as assignments, checks and results.

use fpmc_runtime::format::Check;
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Knob, Program};

use super::formulae::{Formulae, Language};
use super::names::comment;
use super::steps::{Outcome, Step, Steps, Value, dials};

pub(super) struct Script {
    pub assignments: Vec<String>,
    /// A test, and the failure if it is false. They are in the runtime's order, so that a point
    /// with two faults gets the same message.
    pub checks: Vec<(String, usize)>,
    /// A number or a verdict for each property.
    pub results: Vec<String>,
}

/// A choice of a knob, as a caller gives it.
pub(super) enum Choice<'c> {
    Name(&'c str),
    Bool(bool),
    Number(f64),
}

/// A knob, with all that finds its part in a configuration.
pub(super) struct Selector<'s> {
    pub name: &'s str,
    pub start: u32,
    /// What each step from one choice to the next adds to the number of the variant.
    pub variant_stride: u32,
    /// Each with the settings that it makes.
    pub choices: Vec<(Choice<'s>, Vec<f64>)>,
}

impl Script {
    pub fn new(program: &Program<'_>, variant: u32, language: &Language<'_>) -> Self {
        let steps = Steps::new(program, variant);
        let checks = checks(&steps);
        let results = steps.results.iter().flat_map(|result| result.values());
        // A verdict spells its value twice, so that gets a name.
        let verdicts = steps.results.iter().filter(|result| result.comparison().is_some());
        let results = results.chain(verdicts.flat_map(|result| result.values()));
        let roots: Vec<Value> = checks.iter().map(|check| check.1).chain(results).collect();
        let mut formulae = Formulae::new(&steps.definitions, language, roots.clone(), |_, _| false);
        let assignments = formulae.define(roots).into_iter().map(|(_, assignment)| assignment).collect();
        let call = |function: &str, value: Value| format!("{}{function}({})", language.function, formulae.spell(value));
        let test = |&(check, value, failure): &(Check, Value, usize)| match check {
            Check::NonNegative => (call("is_non_negative", value), failure),
            Check::Unit => (call("is_unit", value), failure),
            Check::One => (call("is_one", value), failure),
        };
        let result = |result: &Outcome| {
            let own = language.function;
            let value = formulae.spell(result.value);
            let bound = formulae.spell(result.bound);
            let is_decisive = u8::from(result.is_decisive());
            let Some(comparison) = result.comparison() else {
                return format!("{own}value({value}, {is_decisive}, {})", u8::from(result.is_kept_off_zero));
            };
            let [left, right] = result.sides(|value| formulae.spell(value));
            format!("{own}verdict({own}order({left}, {right}) {comparison} 0, {value}, {bound}, {is_decisive})")
        };
        Self {
            assignments,
            checks: checks.iter().map(test).collect(),
            results: steps.results.iter().map(result).collect(),
        }
    }
}

/// The checks in the order that the runtime makes them.
pub(super) fn checks(steps: &Steps) -> Vec<(Check, Value, usize)> {
    let check =
        |&step| if let Step::Check(check, value, failure) = step { Some((check, value, failure)) } else { None };
    let mut checks: Vec<_> = steps.steps.iter().filter_map(check).collect();
    checks.sort_by_key(|check| check.2);
    checks
}

pub(super) fn selectors<'s>(program: &Program<'s>) -> Vec<Selector<'s>> {
    let choice = |knob: Knob<'s>, label: &'s str| match (label.parse(), label.parse()) {
        (Ok(truth), _) if !knob.is_named() => Choice::Bool(truth),
        (_, Ok(number)) if !knob.is_named() => Choice::Number(number),
        _ => Choice::Name(label),
    };
    let selectors = program.knobs().zip(dials(program)).map(|(knob, dial)| {
        let settings = |index| program.knob_settings(dial, index).map(|it| it.wide()).collect();
        Selector {
            name: knob.name(),
            start: dial.choice(program.start_configuration().index()),
            variant_stride: dial.stride / program.body().variant_size,
            choices: knob.choices().zip(0..).map(|(label, index)| (choice(knob, label), settings(index))).collect(),
        }
    });
    selectors.collect()
}

/// Each property's name and text, fit for a comment.
pub(super) fn titles(program: &Program<'_>) -> Vec<String> {
    let title = |name: Option<&str>, text: &str| name.map_or(text.to_owned(), |name| format!("{name}: {text}"));
    program.properties().map(|it| comment(&title(it.name(), it.text()))).collect()
}

/// The declared parameters that nothing depends on.
pub(super) fn unused_parameters(program: &Program<'_>) -> Vec<String> {
    crate::emit::Summary::of(program).unwrap_or_default().unused_parameters
}

/// Each of `items` as `spell` writes it, with commas between.
pub(super) fn list<T>(items: impl IntoIterator<Item = T>, spell: impl FnMut(T) -> String) -> String {
    items.into_iter().map(spell).collect::<Vec<_>>().join(", ")
}
