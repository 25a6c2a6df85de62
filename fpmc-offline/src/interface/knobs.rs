//! A spec's knobs, matched with the model's constants. Each becomes a table of values, with a row for each
//! choice and a column for each constant that any of its choices sets.

use std::fmt;

use hashbrown::{HashMap, HashSet};

use super::constants::{Constants, spelling, value_from_spec};
use crate::base::error::{Problem, Result};
use crate::base::exact::{Decimal, NEAR_ONE};
use crate::model::{Binding, Bindings};
use crate::spec::{self, Choice, Key, Label};
use crate::syntax::ast::{Constant, Type};

/// The most values in a knob's table.
const MAX_VALUES: usize = 1 << 22;

/// Something that the controller may choose, and the values that each choice gives to constants.
pub(crate) struct Knob<'a> {
    pub name: &'a Key,
    /// For each choice, its name, or else its value as the model would spell it.
    pub labels: Vec<String>,
    /// Whether its choices have names. Otherwise they are values of the constant that it is named after.
    pub is_named: bool,
    /// The choice to start in.
    pub start: usize,
    /// The constants that it sets, which are the columns of `values`.
    pub constants: Vec<&'a str>,
    /// Where its choices in the spec first name each constant.
    pub(super) first_mentions: Vec<&'a Key>,
    /// For each choice, a value for each constant. `None` leaves the model's own.
    pub values: Vec<Vec<Option<Decimal>>>,
    /// Whether each choice is compiled apart, as a variant. Otherwise its constants are inputs.
    pub is_structural: bool,
}

/// What a tunable knob sets one input of the circuit to: a constant, or 1 minus a constant.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub constant: &'a str,
    /// The constant's column in [`Knob::values`].
    column: usize,
    /// Whether it is 1 minus the constant. The constant itself is then the input before.
    pub is_complement: bool,
}

impl<'a> Knob<'a> {
    pub(super) fn new(knob: &'a spec::Knob, constants: &Constants<'a, '_>) -> Result<Self> {
        let first_mentions = first_mentions(knob);
        if first_mentions.len().saturating_mul(knob.choices.len()) > MAX_VALUES {
            let message = format!("this knob's choices times its constants are over {MAX_VALUES}");
            return Err(Problem::at(knob.name.span, message).help("split it into several knobs"));
        }
        let mut columns = Vec::new();
        for key in &first_mentions {
            columns.push(constants.named_in_spec(key)?);
        }

        let mut labels = Vec::new();
        let mut values = Vec::new();
        for choice in &knob.choices {
            labels.push(label(choice, &columns));
            values.push(row(choice, &columns)?);
        }

        // Only a double can be an input of the circuit, and an input needs a value in every choice. A knob with one
        // choice needs no input: as a structural knob it fixes its constants, and adds no variant.
        let sets_only_doubles = columns.iter().all(|constant| constant.ty == Type::Double);
        let has_every_value = values.iter().flatten().all(Option::is_some);
        let is_tunable = knob.choices.len() > 1 && sets_only_doubles && has_every_value;
        Ok(Self {
            name: &knob.name,
            labels,
            is_named: knob.choices[0].is_named(),
            start: knob.start,
            constants: columns.iter().map(|constant| constant.name.text).collect(),
            first_mentions,
            values,
            is_structural: !is_tunable,
        })
    }

    pub(super) fn choice_count(&self) -> usize {
        self.labels.len()
    }

    /// What it sets each of its inputs to. A structural knob has no inputs.
    pub fn settings(&self) -> Vec<Setting<'a>> {
        if self.is_structural {
            return Vec::new();
        }
        let mut settings = Vec::new();
        for (column, &constant) in self.constants.iter().enumerate() {
            settings.push(Setting { constant, column, is_complement: false });
            if self.values.iter().any(|row| row[column].is_some_and(needs_complement)) {
                settings.push(Setting { constant, column, is_complement: true });
            }
        }
        settings
    }

    /// Removes the column of the constant `name`, if it has one.
    pub(super) fn stop_setting(&mut self, name: &str) {
        let Some(column) = self.constants.iter().position(|&constant| constant == name) else { return };
        self.constants.remove(column);
        for row in &mut self.values {
            row.remove(column);
        }
    }

    /// Fixes its constants at the values that `choice` gives them.
    pub(super) fn bind(&self, choice: usize, bindings: &mut Bindings<'a>) {
        for (&constant, &value) in self.constants.iter().zip(&self.values[choice]) {
            if let Some(value) = value {
                bindings.insert(constant, Binding::Value(value));
            }
        }
    }
}

impl Setting<'_> {
    /// Its value in a `row` of [`Knob::values`].
    pub fn value(self, row: &[Option<Decimal>]) -> f64 {
        match row[self.column] {
            Some(decimal) if self.is_complement => decimal.complement(),
            Some(decimal) => decimal.value,
            // Not reached: only a tunable knob has settings, and its table has every value.
            None => f64::NAN,
        }
    }
}

/// Its name in exported formulae.
impl fmt::Display for Setting<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_complement {
            f.write_str("one_minus_")?;
        }
        f.write_str(self.constant)
    }
}

/// Whether 1 minus `decimal` would lose digits if the program subtracted, so that it needs an input of its own.
fn needs_complement(decimal: Decimal) -> bool {
    let is_near_one = (1.0 - NEAR_ONE..=1.0).contains(&decimal.value);
    // The whole decimal is compared, as 0.99999999999999999999 has the `value` 1 but a complement above 0.
    is_near_one && decimal != Decimal::from(1.0)
}

/// Each constant that any choice of `knob` sets, at the place that first names it.
fn first_mentions(knob: &spec::Knob) -> Vec<&Key> {
    let mut seen = HashSet::new();
    let mut mentions = Vec::new();
    for choice in &knob.choices {
        for assignment in &choice.assignments {
            let is_new = seen.insert(assignment.constant.text.as_str());
            if is_new {
                mentions.push(&assignment.constant);
            }
        }
    }
    mentions
}

fn label(choice: &Choice, columns: &[&Constant<'_>]) -> String {
    match &choice.label {
        Label::Name(name) => name.text.clone(),
        Label::Value(literal) => {
            let only_constant = columns[0];
            spelling(only_constant.ty, literal.decimal.value)
        }
    }
}

/// The value that `choice` gives to each of the constants `columns`, or `None` where it leaves the model's own.
fn row(choice: &Choice, columns: &[&Constant<'_>]) -> Result<Vec<Option<Decimal>>> {
    let mut assigned = HashMap::new();
    for assignment in &choice.assignments {
        assigned.insert(assignment.constant.text.as_str(), assignment.value);
    }

    let mut row = Vec::with_capacity(columns.len());
    for constant in columns {
        let name = constant.name.text;
        if let Some(&literal) = assigned.get(name) {
            row.push(Some(value_from_spec(constant, literal)?));
        } else if constant.value.is_none()
            && let Label::Name(choice_name) = &choice.label
        {
            let message = format!("this choice must set `{name}`, as the model gives it no value");
            return Err(Problem::at(choice_name.span, message));
        } else {
            row.push(None);
        }
    }
    Ok(row)
}

/// Refuses more combinations of choices than the 32 bits of a configuration's number can count.
pub(super) fn check_configuration_count(knobs: &[Knob<'_>]) -> Result<()> {
    let mut configurations: u64 = 1;
    for knob in knobs {
        configurations = configurations.saturating_mul(knob.choice_count() as u64);
        if configurations > u64::from(u32::MAX) {
            let message = format!("with this knob there are over {} configurations, too many to search", u32::MAX);
            return Err(Problem::at(knob.name.span, message));
        }
    }
    Ok(())
}
