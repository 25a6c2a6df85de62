//! Reads a spec file, and checks its contents as far as that is possible without the model.
//! `docs/spec.md` is the reference.
//!
//! | Table | Read in |
//! |---|---|
//! | The top level, `[constants]` | This file |
//! | `[monitor]`, `[parameters]`, `[shares]` | `monitor.rs` |
//! | `[knobs]` | `knob.rs` |
//! | `[properties]`, `[requirements]`, `[objective]` | `property.rs` |
//! | `[adapt]` | `adapt.rs` |
//!
//! # Adding a key
//! 1. Add it to the list of its table's keys, a constant whose name ends in `KEYS`. Any other key is refused.
//! 2. Read it where that list is used, as in `fields.optional("min", Item::number)?`. `item.rs` has a
//!    method for each type of value.
//! 3. Keep the value in a field of [`Spec`] or of one of its parts. The stage `interface` checks what
//!    depends on the model, and `emit` writes what the runtime needs into the program.
//! 4. Describe it in `docs/spec.md`, and test it in `tests/suite/spec.rs`.

mod adapt;
mod item;
mod knob;
mod monitor;
mod property;

pub(crate) use item::Literal;
pub(crate) use knob::{Choice, Knob, Label};
pub(crate) use monitor::{Parameter, Shares};
pub(crate) use property::Property;

use fpmc_runtime::format::{Estimator, Policy};

use crate::base::error::Result;
use crate::base::source::Span;
use item::{Document, Entry};

/// The spec's position among the sources, after the model.
pub(crate) const SOURCE: u32 = 1;

const TOP_LEVEL_KEYS: &[&str] = &[
    "model",
    "constants",
    "parameters",
    "shares",
    "monitor",
    "knobs",
    "properties",
    "requirements",
    "objective",
    "adapt",
];

/// A key or a string of the spec, and its place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Key {
    pub text: String,
    pub span: Span,
}

/// A value for a constant of the model.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub constant: Key,
    pub value: Literal,
}

/// The contents of a spec file. Each list is in the order of the file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    /// The model's path, relative to the spec.
    pub model: Key,
    pub constants: Vec<Assignment>,
    pub parameters: Vec<Parameter>,
    pub shares: Vec<Shares>,
    pub knobs: Vec<Knob>,
    /// The reported properties, the requirements and the objective.
    pub properties: Vec<Property>,
    /// From `[monitor]`, for the parameters that have no estimator of their own.
    pub estimator: Option<Estimator>,
    /// From `[adapt]`.
    pub policy: Option<Policy>,
}

impl Spec {
    pub fn parse(text: &str) -> Result<Self> {
        let document = Document::parse(text)?;
        let root = document.root().fields(TOP_LEVEL_KEYS)?;
        let estimator = root.optional("monitor", monitor::read_defaults)?;
        let defaults = estimator.unwrap_or(Estimator::DEFAULT);
        Ok(Self {
            model: root.required("model")?.text()?,
            constants: read_assignments(root.section("constants")?)?,
            parameters: monitor::read_parameters(root.section("parameters")?, defaults)?,
            shares: monitor::read_shares(root.section("shares")?, defaults)?,
            knobs: knob::read_knobs(root.section("knobs")?)?,
            properties: property::read_properties(&root)?,
            estimator,
            policy: root.optional("adapt", adapt::read_policy)?,
        })
    }
}

/// Reads a table of constants and their values: `[constants]`, or the `set` of a knob's choice.
fn read_assignments(entries: Vec<Entry<'_>>) -> Result<Vec<Assignment>> {
    let mut assignments = Vec::new();
    for Entry { key, item } in entries {
        assignments.push(Assignment { constant: key, value: item.literal()? });
    }
    Ok(assignments)
}
