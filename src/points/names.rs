//! What a name in `--at` or in a header stands for, and how its value is read.

use std::collections::HashMap;

use fpmc_offline::internal::{as_typed, closest};
use fpmc_runtime::{Knob, Program};

use super::Point;
use crate::input;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Parameter(usize),
    Knob(usize),
    /// A parameter that nothing depends on. It may be given, and need not be.
    Unused,
}

pub(super) struct Names<'p> {
    program: &'p Program<'p>,
    targets: HashMap<String, Target>,
    by_loose_spelling: HashMap<String, Vec<String>>,
    pub parameters: Vec<&'p str>,
    knobs: Vec<Knob<'p>>,
}

impl<'p> Names<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let (parameters, knobs): (Vec<_>, Vec<_>) =
            (program.parameters().map(|it| it.name()).collect(), program.knobs().collect());
        let mut targets: HashMap<_, _> =
            input::summary(program).unused_parameters.into_iter().map(|name| (name, Target::Unused)).collect();
        targets.extend(knobs.iter().enumerate().map(|(index, knob)| (knob.name().to_owned(), Target::Knob(index))));
        targets.extend(parameters.iter().enumerate().map(|(index, &name)| (name.to_owned(), Target::Parameter(index))));
        let mut by_loose_spelling: HashMap<_, Vec<String>> = HashMap::new();
        targets.keys().for_each(|name| by_loose_spelling.entry(loose(name)).or_default().push(name.clone()));
        by_loose_spelling.values_mut().for_each(|names| names.sort());
        Self { program, targets, by_loose_spelling, parameters, knobs }
    }

    pub fn find(&self, name: &str) -> Option<Target> {
        self.targets.get(name).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    /// The names that `title` spells but for letter case, spaces and hyphens.
    pub fn resembling(&self, title: &str) -> &[String] {
        self.by_loose_spelling.get(&loose(title)).map_or(&[], Vec::as_slice)
    }

    pub fn is_known(&self, title: &str) -> bool {
        !self.resembling(title).is_empty()
    }

    /// The end of a message about a name that is not known, if one like it is.
    pub fn hint(&self, name: &str) -> Option<String> {
        closest(name, self.targets.keys().map(String::as_str)).map(|closest| format!("; did you mean `{closest}`?"))
    }

    /// Gives `target` the value `text`, which as a number is `number`, or else is not one for the reason given.
    pub fn assign(
        &self,
        target: Target,
        text: &str,
        number: Result<f64, &str>,
        point: &mut Point,
    ) -> Result<(), String> {
        match target {
            Target::Parameter(index) => {
                point.values[index] = number.map_err(|cause| match text {
                    "" => format!("`{}` has no value", self.parameters[index]),
                    _ => format!("`{}` is `{text}`, {cause}", self.parameters[index]),
                })?;
                point.given.push(index);
            }
            Target::Knob(index) => {
                let knob = self.knobs[index];
                let is_same = |label: &str| {
                    label == text
                        || !knob.is_named()
                            && (label.eq_ignore_ascii_case(text) || number.is_ok() && label.parse().ok() == number.ok())
                };
                // The choices of a range are rounded, so 1/3 stands for 0.333333333333333.
                let rounded = || {
                    let wanted = as_typed(number.ok().filter(|_| !knob.is_named())?);
                    knob.choices().position(|label| label.parse() == Ok(wanted))
                };
                let choice = knob.choices().position(is_same).or_else(rounded).ok_or_else(|| {
                    format!("`{}` is `{text}`, which is not one of its choices ({})", knob.name(), listed(knob))
                })?;
                point.configuration =
                    self.program.with_choice(point.configuration, knob.id(), choice).map_err(|it| it.to_string())?;
            }
            Target::Unused => {}
        }
        Ok(())
    }
}

/// The first few choices, and how many more there are.
fn listed(knob: Knob<'_>) -> String {
    const SHOWN: usize = 12;
    let shown = knob.choices().take(SHOWN).collect::<Vec<_>>().join(", ");
    match knob.choices().skip(SHOWN).count() {
        0 => shown,
        more => format!("{shown} and {more} more, which `fpmc inspect` lists"),
    }
}

pub(super) fn loose(name: &str) -> String {
    name.to_lowercase().replace(|c: char| c.is_whitespace() || c == '-', "_")
}
