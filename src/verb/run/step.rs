//! What the controller did for one row of a trace, and how that is shown as JSON or in a table.

use fpmc_runtime::{Configuration, Events, Outcome, Program, Property, Verdict};
use serde_json::{Value, json};

use crate::number::Number;
use crate::{Status, describe, json};

pub struct Step<'s, T> {
    /// The outcome of each property, in the configuration that the step began in.
    pub outcomes: Vec<Outcome<T>>,
    /// The titles of the requirements that count as violated, after debouncing.
    pub violated: Vec<&'s str>,
    /// The requirements that came to count as violated in this step.
    pub new_violations: Vec<Violation<'s, T>>,
    /// With `--confidence`, each property's verdict at that level, if it has one. Otherwise empty.
    pub confident_verdicts: Vec<Option<Verdict>>,
    pub events: Events,
    /// The configuration that the step began in.
    pub before: Configuration,
    /// The configuration that it ended in.
    pub after: Configuration,
}

pub struct Violation<'v, T> {
    pub requirement: &'v str,
    /// The parameters that are most to blame, in that order.
    pub causes: Vec<Cause<'v, T>>,
}

pub struct Cause<'c, T> {
    pub parameter: &'c str,
    /// How much of the requirement's margin the parameter's drift has cost.
    pub amount: T,
}

impl<T: Number> Step<'_, T> {
    /// The exit status of a trace that ends with this step.
    pub fn status(&self) -> Status {
        let is_mended = self.events.reconfigured && !self.events.infeasible;
        Status::of(self.violated.is_empty() || is_mended)
    }

    pub fn to_json(&self, line: u64, program: &Program<'_>) -> Value {
        let mut object = json!({
            "line": line,
            "values": json::outcomes(self.outcomes.iter().copied()),
            "violated": self.violated,
            "events": self.event_names(),
            "knobs": json::knobs(program, self.after),
        });
        for violation in &self.new_violations {
            object["blame"][violation.requirement] = violation.causes.iter().map(Cause::to_json).collect();
        }
        if !self.confident_verdicts.is_empty() {
            object["verdicts"] = self.confident_verdicts.iter().map(|verdict| verdict.map(json::verdict)).collect();
        }
        object
    }

    fn event_names(&self) -> Vec<&'static str> {
        let events = [
            ("violated", self.events.violated),
            ("reconfigured", self.events.reconfigured),
            ("infeasible", self.events.infeasible),
            ("recovered", self.events.recovered),
            ("searching", self.events.searching),
        ];
        let mut names = Vec::new();
        for (name, has_happened) in events {
            if has_happened {
                names.push(name);
            }
        }
        names
    }

    /// A cell for each property, and then one for the events.
    pub fn cells(&self, program: &Program<'_>, properties: &[Property<'_>]) -> Vec<String> {
        let mut cells: Vec<String> = properties.iter().map(|property| self.property_cell(property)).collect();
        cells.push(self.events_cell(program));
        cells
    }

    /// The value, with `!` if it misses its threshold, and `?` if the verdict is not certain.
    fn property_cell(&self, property: &Property<'_>) -> String {
        let index = property.id().index();
        let mut cell = String::new();
        if let Some(&outcome) = self.outcomes.get(index) {
            cell = describe::value(property, outcome);
            if outcome.verdict() == Some(false) {
                cell += " !";
            }
        }
        if let Some(Some(Verdict::Unknown)) = self.confident_verdicts.get(index) {
            cell += " ?";
        }
        cell
    }

    fn events_cell(&self, program: &Program<'_>) -> String {
        let mut events = Vec::new();
        if self.events.violated {
            let violations: Vec<String> = self.new_violations.iter().map(Violation::describe).collect();
            events.push(format!("VIOLATED {}", violations.join(", ")));
        }
        if self.events.recovered {
            events.push("recovered".to_owned());
        }
        if self.events.reconfigured {
            events.push(format!("reconfigured: {}", describe::reconfiguration(program, self.before, self.after)));
        }
        if self.events.infeasible {
            events.push("no feasible configuration".to_owned());
        }
        if self.events.searching {
            events.push("searching".to_owned());
        }
        events.join("; ")
    }
}

impl<T> Violation<'_, T> {
    fn describe(&self) -> String {
        if self.causes.is_empty() {
            return self.requirement.to_owned();
        }
        let parameters: Vec<&str> = self.causes.iter().map(|cause| cause.parameter).collect();
        format!("{} (blame {})", self.requirement, parameters.join(", "))
    }
}

impl<T: Number> Cause<'_, T> {
    fn to_json(&self) -> Value {
        json!({ "parameter": self.parameter, "amount": json::number(self.amount) })
    }
}
