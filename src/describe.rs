//! The words that tables and pictures show for properties, outcomes and configurations.

use fpmc_runtime::{Configuration, Knob, Outcome, Program, Property, Verdict};

use crate::number::{Number, short};
use crate::truth::truth;

/// A property's name, or else its text.
pub fn title<'a>(property: &Property<'a>) -> &'a str {
    property.name().unwrap_or(property.text())
}

/// A property's value: `true`, `false` or a short number.
pub fn value<T: Number>(property: &Property<'_>, outcome: Outcome<T>) -> String {
    match truth(property, outcome) {
        Some(truth) => truth.to_string(),
        None => short(outcome.value()),
    }
}

/// The verdict at a point. It is empty for a property that has none.
pub fn verdict_at_point<T: Number>(outcome: Outcome<T>) -> &'static str {
    match outcome.verdict() {
        Some(true) => verdict(Verdict::Satisfied),
        Some(false) => verdict(Verdict::Violated),
        None => "",
    }
}

pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Satisfied => "holds",
        Verdict::Violated => "VIOLATED",
        Verdict::Unknown => "unknown",
    }
}

/// Each knob, with the label of its choice in `configuration`.
pub fn choices<'a>(program: &Program<'a>, configuration: Configuration) -> impl Iterator<Item = (Knob<'a>, &'a str)> {
    program.knobs().filter_map(move |knob| {
        let position = program.choice(configuration, knob.id()).ok()?;
        let label = knob.choices().nth(position)?;
        Some((knob, label))
    })
}

/// The knobs that differ between two configurations, each with its old choice and its new.
pub fn reconfiguration(program: &Program<'_>, before: Configuration, after: Configuration) -> String {
    let mut changes = Vec::new();
    for ((knob, old), (_, new)) in choices(program, before).zip(choices(program, after)) {
        if old != new {
            changes.push(format!("{} {old} -> {new}", knob.name()));
        }
    }
    changes.join(", ")
}
