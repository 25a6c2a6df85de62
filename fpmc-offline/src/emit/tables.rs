//! Builds the tables that describe the parameters, estimators, properties and knobs to the runtime.

use fpmc_runtime::format::{Constant, Dial, Estimator, KnobRecord, ParameterRecord, PropertyRecord};

use super::{Inputs, append};
use crate::interface::{Knob, Parameter};

/// The encoded tables, which `docs/format.md` specifies. Parameters must be added first, then properties, then
/// knobs, as the slots and the hash of the interface follow that order.
#[derive(Default)]
pub(super) struct Tables {
    pub parameters: Vec<u8>,
    pub estimators: Vec<u8>,
    pub properties: Vec<u8>,
    pub knobs: Vec<u8>,
    /// For each knob, how to find its choice in a configuration's number, and which slots it sets.
    pub dials: Vec<u8>,
    /// The constants that each choice of each knob puts into the knob's slots.
    pub settings: Vec<u8>,
    /// What the hash of the interface is taken of. `docs/format.md` specifies it.
    pub names: Vec<u8>,
    pub parameter_count: u32,
    pub inputs: Inputs,
}

impl Tables {
    pub fn add_parameter(&mut self, parameter: &Parameter<'_>) {
        let start = match parameter.start {
            Some(start) => &start.to_le_bytes()[..],
            None => &[],
        };
        append(&mut self.parameters, &ParameterRecord { name: parameter.name, start });
        append(&mut self.names, &parameter.name);
        self.parameter_count += 1;
        self.inputs.push(None);
    }

    /// The next parameter gets no slot and no id, as nothing depends on it.
    pub fn skip_parameter(&mut self) {
        self.inputs.by_index.push(None);
    }

    /// `default` is the spec's estimator for parameters that have none of their own. The table stays
    /// empty if the spec says nothing of estimators.
    pub fn add_estimators(&mut self, parameters: &[Parameter<'_>], default: Option<Estimator>) {
        let says_nothing = default.is_none() && parameters.iter().all(|parameter| parameter.estimator.is_none());
        if says_nothing || self.parameter_count == 0 {
            return;
        }
        self.estimators.extend(default.unwrap_or(Estimator::DEFAULT).bytes());
        // Estimators name parameters by their declared position. The program leaves some out, and numbers the
        // rest by their slots.
        let slot = |index: u32| self.inputs.get(index).map_or(0, |input| input.slot);
        for (index, parameter) in (0..).zip(parameters) {
            if let Some(estimator) = parameter.estimator {
                let renumbered = Estimator { parameter: slot(index), next: slot(estimator.next), ..estimator };
                self.estimators.extend(renumbered.bytes());
            }
        }
    }

    /// `name` may be empty.
    pub fn add_property(&mut self, name: &str, text: &str) {
        append(&mut self.properties, &PropertyRecord { name, text });
        append(&mut self.names, &self.parameter_count);
        append(&mut self.names, &if name.is_empty() { text } else { name });
    }

    /// The knob at position `index`, whose choices lie `stride` configurations apart.
    pub fn add_knob(&mut self, index: usize, knob: &Knob<'_>, stride: u32) {
        let mut choices = Vec::new();
        for label in &knob.labels {
            append(&mut choices, label);
        }
        let record = KnobRecord { name: &knob.name.text, choices: &choices, is_named: knob.is_named };
        append(&mut self.knobs, &record);
        append(&mut self.names, &record);

        let settings = knob.settings();
        let dial = Dial {
            choices: knob.labels.len() as u32,
            stride,
            slot: self.inputs.slots,
            slots: settings.len() as u32,
            setting: (self.settings.len() / size_of::<Constant>()) as u32,
        };
        self.dials.extend(dial.bytes());
        for choice in &knob.values {
            for setting in &settings {
                self.settings.extend(Constant::new(Constant::unmarked(setting.value(choice))).0);
            }
        }
        for _ in &settings {
            self.inputs.push(Some(index));
        }
    }
}
