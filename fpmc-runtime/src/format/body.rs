//! The body of a program, and the records of the tables that are stored in postcard.
//!
//! These tables are read rarely, so they are stored compactly. [`super::Records`] reads them.

use serde::{Deserialize, Serialize};

/// All that lies between a program's version and its tagged tables. Each byte string is a table:
/// postcard records end to end where it is read rarely, and little-endian words where evaluation reads it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Body<'a> {
    /// A hash of the names of the parameters, knobs, choices and properties. Ids carry it.
    pub interface: u32,
    /// Bytes in an operand: 2 or 4.
    pub width: u32,
    /// The number of parameters, which fill the first slots.
    pub parameter_count: u32,
    /// The number of properties.
    pub property_count: u32,
    /// The number of configurations in each variant. They are numbered consecutively.
    pub variant_size: u32,
    /// The configuration to start in.
    pub start: u32,
    /// [`ParameterRecord`]s.
    pub parameters: &'a [u8],
    /// [`PropertyRecord`]s.
    pub properties: &'a [u8],
    /// [`KnobRecord`]s.
    pub knobs: &'a [u8],
    /// A [`Condition`] for each check, in the order of the code.
    pub conditions: &'a [u8],
    /// A [`Dial`](super::Dial) for each knob.
    pub dials: &'a [u8],
    /// The [`Constant`](super::Constant)s that knobs put into their slots.
    pub settings: &'a [u8],
    /// An [`Output`](super::Output) for each property of each variant.
    pub outputs: &'a [u8],
    /// [`Section`](super::Section)s.
    pub sections: &'a [u8],
    /// The instructions.
    pub code: &'a [u8],
    /// A [`Policy`](super::Policy), or nothing for the default one.
    pub policy: &'a [u8],
    /// [`Estimator`](super::Estimator)s. The first serves each parameter that has none of its own.
    pub estimators: &'a [u8],
    /// What the compiler reports of its work. The runtime does not read it.
    pub notes: &'a [u8],
}

/// A monitored input.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ParameterRecord<'a> {
    /// Its name in the model.
    pub name: &'a str,
    /// Its starting value, as the bytes of an `f64`, or nothing.
    pub start: &'a [u8],
}

/// A property's description.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct PropertyRecord<'a> {
    /// Its name, which may be empty.
    pub name: &'a str,
    /// Its source.
    pub text: &'a str,
}

/// A knob's description.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct KnobRecord<'a> {
    /// Its name in the spec.
    pub name: &'a str,
    /// The label of each choice, as postcard strings.
    pub choices: &'a [u8],
    /// Whether the labels are names, not values.
    pub is_named: bool,
}

/// What a check in the code stands for, which is reported when the check fails.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Condition {
    /// The number of a [`crate::Rule`].
    pub rule: u32,
    /// The line of the model, or 0.
    pub line: u32,
    /// Some of the parameters involved, each as its index plus 1; then zeros.
    pub parameters: [u32; 3],
}
