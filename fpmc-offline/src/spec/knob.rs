//! Reads `[knobs]`. Whichever form a knob is written in, it becomes a list of choices that set constants.
//!
//! ```toml
//! retry = [0, 0.5]                                # a list of values
//! radio = [{ name = "ble", set = { p = 0.9 } }]   # a list of named choices
//! delay = { values = [1, 2], start = 2 }          # either list, with the choice to start in
//! power = { min = 0.1, max = 1.0, steps = 10 }    # a range, which may have a `start` too
//! ```

use fpmc_runtime::format::MAX_KNOBS;
use hashbrown::HashSet;

use super::item::{Entry, Fields, Item};
use super::{Assignment, Key, Literal, read_assignments};
use crate::base::error::{Problem, Result};
use crate::base::exact::without_negative_zero;
use crate::base::fraction::as_typed;
use crate::syntax::ast::Type;

/// The keys of a knob that is written as a table.
const KNOB_KEYS: &[&str] = &["values", "min", "max", "steps", "start"];
/// Those of [`KNOB_KEYS`] that make it a range.
const RANGE_KEYS: &[&str] = &["min", "max", "steps"];
const NAMED_CHOICE_KEYS: &[&str] = &["name", "set"];

/// The most values that a range may stand for.
const MAX_STEPS: u32 = 1 << 16;
/// The most bytes in a knob's name. It is limited because each choice of a range holds a copy of the name.
const LONGEST_NAME: usize = 255;

/// Something that the controller may choose.
#[derive(Clone, Debug)]
pub(crate) struct Knob {
    pub name: Key,
    /// There is at least one. They are all named, or all values.
    pub choices: Vec<Choice>,
    /// The position of the choice to start in.
    pub start: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub label: Label,
    pub assignments: Vec<Assignment>,
}

/// What tells a choice from the other choices of its knob.
#[derive(Clone, Debug)]
pub(crate) enum Label {
    /// The choice only gives this value to the constant that the knob is named after.
    Value(Literal),
    Name(Key),
}

impl Choice {
    fn of_value(knob: &Key, value: Literal) -> Self {
        Self { label: Label::Value(value), assignments: vec![Assignment { constant: knob.clone(), value }] }
    }

    pub fn is_named(&self) -> bool {
        matches!(self.label, Label::Name(_))
    }

    /// Its label as text, and the label's place.
    fn key(&self) -> Key {
        match &self.label {
            Label::Value(literal) => Key { text: literal.decimal.value.to_string(), span: literal.span },
            Label::Name(name) => name.clone(),
        }
    }
}

pub(super) fn read_knobs(entries: Vec<Entry<'_>>) -> Result<Vec<Knob>> {
    // The knobs are counted before any is read, as one short line can stand for thousands of choices.
    if let Some(one_too_many) = entries.get(MAX_KNOBS) {
        return Err(Problem::at(one_too_many.key.span, format!("with this knob there are over {MAX_KNOBS} knobs"))
            .help("join some into one knob with named choices"));
    }
    entries.into_iter().map(|entry| read_knob(entry.key, entry.item)).collect()
}

fn read_knob(name: Key, item: Item<'_>) -> Result<Knob> {
    if name.text.len() > LONGEST_NAME {
        return Err(Problem::at(name.span, format!("a knob's name may have {LONGEST_NAME} bytes at most")));
    }
    if item.is_list() {
        let choices = read_list(&name, item)?;
        check_labels(&name, &choices)?;
        return Ok(Knob { name, choices, start: 0 });
    }
    if !item.is_table() {
        return Err(item.expected("a list of choices, or a table such as { min = 0, max = 1, steps = 5 }"));
    }

    let fields = item.fields(KNOB_KEYS)?;
    let choices = match (fields.get("values"), fields.first_of(RANGE_KEYS)) {
        (Some(_), Some(range)) => return Err(Problem::at(range.span, "give `values` or a range, not both")),
        (Some(values), None) => read_list(&name, values)?,
        (None, _) => read_range(&name, &fields)?,
    };
    check_labels(&name, &choices)?;
    let start = match fields.get("start") {
        Some(start) => read_start(start, &choices)?,
        None => 0,
    };
    Ok(Knob { name, choices, start })
}

fn read_list(knob: &Key, list: Item<'_>) -> Result<Vec<Choice>> {
    list.list()?.into_iter().map(|item| read_choice(knob, item)).collect()
}

/// A choice is a value, or a table with a name and the constants to set.
fn read_choice(knob: &Key, item: Item<'_>) -> Result<Choice> {
    if item.is_text() && !item.is_fraction() {
        return Err(item.expected("a value, or a named choice such as { name = \"fast\", set = { p = 0.9 } }"));
    }
    if !item.is_table() {
        return Ok(Choice::of_value(knob, item.literal()?));
    }
    let fields = item.fields(NAMED_CHOICE_KEYS)?;
    let set = fields.required("set")?.entries()?;
    let name = fields.required("name")?.text()?;
    Ok(Choice { label: Label::Name(name), assignments: read_assignments(set)? })
}

/// A range is `steps` values from `min` to `max`. Between two whole numbers, the default is every whole number.
fn read_range(knob: &Key, fields: &Fields<'_>) -> Result<Vec<Choice>> {
    let min_item = fields.required("min")?;
    let max_item = fields.required("max")?;
    let min = min_item.number()?;
    let max = max_item.number()?;
    if min > max {
        return Err(Problem::at(fields.span, "this range is empty"));
    }

    let may_omit_steps = min_item.is_integer() && max_item.is_integer() && max - min < f64::from(MAX_STEPS);
    let steps = if may_omit_steps && fields.get("steps").is_none() {
        (max - min) as u32 + 1
    } else {
        fields.required("steps")?.count(MAX_STEPS)?
    };
    if steps == 1 && min < max {
        return Err(Problem::at(fields.span, "`steps` counts the values, both ends included, so it is 2 or more"));
    }

    let mut choices = Vec::new();
    for value in evenly_spaced(min, max, steps) {
        // The type is `Double` even for a whole number. `interface` accepts that for an int constant too.
        let literal = Literal { decimal: without_negative_zero(value).into(), ty: Type::Double, span: fields.span };
        choices.push(Choice::of_value(knob, literal));
    }
    Ok(choices)
}

/// `count` values from `min` to `max`. The ends are exact, and the others are rounded as a user would type them.
fn evenly_spaced(min: f64, max: f64, count: u32) -> Vec<f64> {
    let intervals = count - 1;
    let mut values = vec![min];
    for step in 1..intervals {
        let weighted_sum = min * f64::from(intervals - step) + max * f64::from(step);
        let mut value = weighted_sum / f64::from(intervals);
        if !value.is_finite() {
            // Dividing first rounds more often, but cannot overflow.
            let share = f64::from(step) / f64::from(intervals);
            value = min * (1.0 - share) + max * share;
        }
        values.push(as_typed(value));
    }
    if count > 1 {
        values.push(max);
    }
    values
}

/// Refuses a mix of values and named choices, and a choice that is given twice.
fn check_labels(knob: &Key, choices: &[Choice]) -> Result<()> {
    let mut seen = HashSet::new();
    for choice in choices {
        let label = choice.key();
        if choice.is_named() != choices[0].is_named() {
            return Err(Problem::at(label.span, "a knob's choices are all values, or all named"));
        }
        if seen.contains(&label.text) {
            return Err(Problem::at(label.span, format!("`{}` has the choice {} twice", knob.text, label.text)));
        }
        seen.insert(label.text);
    }
    Ok(())
}

/// The position of the choice that `start` gives the name or the value of.
fn read_start(start: Item<'_>, choices: &[Choice]) -> Result<usize> {
    let wanted = if choices[0].is_named() { start.text()?.text } else { start.literal()?.decimal.value.to_string() };
    let labels: Vec<String> = choices.iter().map(|choice| choice.key().text).collect();
    let position_of = |text: &str| labels.iter().position(|label| label == text);
    if let Some(position) = position_of(&wanted) {
        return Ok(position);
    }
    // The values of a range are rounded, so a start such as "1/3" matches one only if it is rounded too.
    if let Ok(number) = start.number()
        && let Some(position) = position_of(&as_typed(number).to_string())
    {
        return Ok(position);
    }
    Err(Problem::at(start.span, format!("{wanted} is not one of the knob's choices"))
        .suggest(&wanted, labels.iter().map(String::as_str)))
}
