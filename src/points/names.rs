//! What a name in `--at` or in a header stands for, and how it is given a value.

use std::collections::HashMap;

use fpmc_offline::internal::{as_typed, closest};
use fpmc_runtime::{Knob, Program};

use super::Point;
use super::numbers::Parsed;
use crate::input;

/// The most choices of a knob that a message lists.
const MAX_LISTED_CHOICES: usize = 12;

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// The parameter with this index.
    Parameter(usize),
    /// The knob with this index.
    Knob(usize),
    /// A parameter that nothing depends on. It may be given, and need not be.
    Unused,
}

/// The names of a program's parameters and knobs.
pub(super) struct Names<'p> {
    program: &'p Program<'p>,
    pub parameters: Vec<&'p str>,
    knobs: Vec<Knob<'p>>,
    targets: HashMap<String, Target>,
    /// The names that share each [`loose_spelling`], sorted.
    by_loose_spelling: HashMap<String, Vec<String>>,
}

impl<'p> Names<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        let parameters: Vec<&str> = program.parameters().map(|parameter| parameter.name()).collect();
        let knobs: Vec<Knob<'_>> = program.knobs().collect();

        let mut targets = HashMap::new();
        for name in input::summary(program).unused_parameters {
            targets.insert(name, Target::Unused);
        }
        for (index, knob) in knobs.iter().enumerate() {
            targets.insert(knob.name().to_owned(), Target::Knob(index));
        }
        for (index, &name) in parameters.iter().enumerate() {
            targets.insert(name.to_owned(), Target::Parameter(index));
        }

        let mut by_loose_spelling: HashMap<String, Vec<String>> = HashMap::new();
        for name in targets.keys() {
            by_loose_spelling.entry(loose_spelling(name)).or_default().push(name.clone());
        }
        for names in by_loose_spelling.values_mut() {
            names.sort();
        }
        Self { program, parameters, knobs, targets, by_loose_spelling }
    }

    pub fn find(&self, name: &str) -> Option<Target> {
        self.targets.get(name).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    /// The names that `title` spells but for letter case, spaces and hyphens.
    pub fn resembling(&self, title: &str) -> &[String] {
        match self.by_loose_spelling.get(&loose_spelling(title)) {
            Some(names) => names,
            None => &[],
        }
    }

    /// The name to suggest in place of one that is not known, if any is like it.
    pub fn closest(&self, unknown: &str) -> Option<&str> {
        closest(unknown, self.targets.keys().map(String::as_str))
    }

    /// Gives `target` the value `text` in `point`. `number` is what came of reading `text` as a number.
    pub fn assign(&self, target: Target, text: &str, number: Parsed, point: &mut Point) -> Result<(), String> {
        match target {
            Target::Parameter(index) => self.assign_parameter(index, text, number, point),
            Target::Knob(index) => self.assign_knob(self.knobs[index], text, number.ok(), point),
            Target::Unused => Ok(()),
        }
    }

    fn assign_parameter(&self, index: usize, text: &str, number: Parsed, point: &mut Point) -> Result<(), String> {
        let name = self.parameters[index];
        match number {
            Ok(value) => {
                point.values[index] = value;
                point.given.push(index);
                Ok(())
            }
            Err(_) if text.is_empty() => Err(format!("`{name}` has no value")),
            Err(cause) => Err(format!("`{name}` is `{text}`, {cause}")),
        }
    }

    fn assign_knob(&self, knob: Knob<'_>, text: &str, number: Option<f64>, point: &mut Point) -> Result<(), String> {
        let Some(choice) = find_choice(knob, text, number) else {
            let choices = list_choices(knob);
            return Err(format!("`{}` is `{text}`, which is not one of its choices ({choices})", knob.name()));
        };
        let chosen = self.program.with_choice(point.configuration, knob.id(), choice);
        point.configuration = chosen.map_err(|error| error.to_string())?;
        Ok(())
    }
}

/// The position of the choice that `text` stands for. `number` is its value, if it is a number.
fn find_choice(knob: Knob<'_>, text: &str, number: Option<f64>) -> Option<usize> {
    if knob.is_named() {
        return knob.choices().position(|label| label == text);
    }
    // Any other label is a number, `true` or `false`. The last two match in any letter case.
    let has_value = |label: &str, value: f64| label.parse() == Ok(value);
    let is_same = |label: &str| label.eq_ignore_ascii_case(text) || number.is_some_and(|value| has_value(label, value));
    if let Some(position) = knob.choices().position(is_same) {
        return Some(position);
    }
    // The choices of a range are rounded, so 1/3 stands for 0.333333333333333.
    let rounded = as_typed(number?);
    knob.choices().position(|label| has_value(label, rounded))
}

/// The first few choices, and how many more there are.
fn list_choices(knob: Knob<'_>) -> String {
    let listed = knob.choices().take(MAX_LISTED_CHOICES).collect::<Vec<_>>().join(", ");
    match knob.choices().skip(MAX_LISTED_CHOICES).count() {
        0 => listed,
        more => format!("{listed} and {more} more, which `fpmc inspect` lists"),
    }
}

/// `name` in lower case, with `_` for each space or hyphen.
pub(super) fn loose_spelling(name: &str) -> String {
    name.to_lowercase().replace(|c: char| c.is_whitespace() || c == '-', "_")
}
