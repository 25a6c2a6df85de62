//! The values that `--json` prints for the runtime's results.

use fpmc_runtime::{Configuration, Outcome, Program, Verdict};
use serde_json::{Map, Value};

use crate::describe::choices;
use crate::number::Number;

/// JSON has no infinity, so that is a string. NaN is `null`.
pub fn number<T: Number>(value: T) -> Value {
    if value.is_finite() {
        value.into()
    } else if value.is_nan() {
        Value::Null
    } else if value > T::zero() {
        "inf".into()
    } else {
        "-inf".into()
    }
}

/// A list with each requirement's verdict and each query's value.
pub fn outcomes<T: Number>(outcomes: impl IntoIterator<Item = Outcome<T>>) -> Value {
    outcomes.into_iter().map(outcome).collect()
}

fn outcome<T: Number>(outcome: Outcome<T>) -> Value {
    match outcome.verdict() {
        Some(holds) => holds.into(),
        // A threshold with no verdict means that one side of the comparison is NaN.
        None if outcome.threshold().is_some() => Value::Null,
        None => number(outcome.value()),
    }
}

pub fn verdict(verdict: Verdict) -> Value {
    match verdict {
        Verdict::Satisfied => true.into(),
        Verdict::Violated => false.into(),
        Verdict::Unknown => "unknown".into(),
    }
}

/// An object with each knob's choice, which is a name, or a value of the constant's own type.
pub fn knobs(program: &Program<'_>, configuration: Configuration) -> Value {
    let mut object = Map::new();
    for (knob, label) in choices(program, configuration) {
        let choice = match label.parse::<Value>() {
            Ok(number_or_boolean) if !knob.is_named() => number_or_boolean,
            _ => label.into(),
        };
        object.insert(knob.name().to_owned(), choice);
    }
    object.into()
}
