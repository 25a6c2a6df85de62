//! What a program says of its parameters, properties and knobs.

use crate::format::{KnobRecord, Output, ParameterRecord, PropertyRecord, Records, flag};
use crate::{KnobId, ParameterId, Program, PropertyId};

/// A monitored input of the model.
#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    id: ParameterId,
    record: ParameterRecord<'a>,
}

impl<'a> Parameter<'a> {
    /// Its id. The id's index is the parameter's position in a point.
    pub fn id(&self) -> ParameterId {
        self.id
    }

    /// Its name in the model.
    pub fn name(&self) -> &'a str {
        self.record.name
    }

    /// Its starting value, if the model or the spec gives one.
    pub fn start(&self) -> Option<f64> {
        self.record.start.first_chunk().map(|bytes| f64::from_le_bytes(*bytes))
    }
}

/// A query or a requirement.
#[derive(Clone, Copy, Debug)]
pub struct Property<'a> {
    id: PropertyId,
    record: PropertyRecord<'a>,
    flags: u32,
}

impl<'a> Property<'a> {
    /// Its id. The id's index is the property's position in the results.
    pub fn id(&self) -> PropertyId {
        self.id
    }

    /// Its name, if it has one.
    pub fn name(&self) -> Option<&'a str> {
        Some(self.record.name).filter(|name| !name.is_empty())
    }

    /// Its source text.
    pub fn text(&self) -> &'a str {
        self.record.text
    }

    /// Whether it is true or false at a point, as one with a threshold is.
    pub fn has_verdict(&self) -> bool {
        self.flags & flag::COMPARED != 0
    }

    /// Whether it has a verdict and nothing else, as a conjunction of thresholds has. Its value is
    /// then 1 or 0.
    pub fn is_boolean(&self) -> bool {
        self.flags & flag::BOOLEAN != 0
    }

    /// Whether the system must meet it.
    pub fn is_requirement(&self) -> bool {
        self.flags & flag::REQUIRED != 0
    }

    /// Whether a plan minimises or maximises it.
    pub fn is_objective(&self) -> bool {
        self.flags & (flag::MINIMIZE | flag::MAXIMIZE) != 0
    }
}

/// Something that the controller may choose.
#[derive(Clone, Copy, Debug)]
pub struct Knob<'a> {
    id: KnobId,
    record: KnobRecord<'a>,
}

impl<'a> Knob<'a> {
    /// Its id.
    pub fn id(&self) -> KnobId {
        self.id
    }

    /// Its name in the spec.
    pub fn name(&self) -> &'a str {
        self.record.name
    }

    /// Whether the labels of its choices are names, not values.
    pub fn is_named(&self) -> bool {
        self.record.is_named
    }

    /// The label of each choice, in the spec's order: a number, `true`, `false` or a name.
    pub fn choices(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        Records::new(self.record.choices)
    }
}

impl<'a> Program<'a> {
    /// The number of parameters, which is the length of a point.
    pub fn parameter_count(&self) -> usize {
        self.body.parameter_count as usize
    }

    /// The number of properties.
    pub fn property_count(&self) -> usize {
        self.body.property_count as usize
    }

    /// The parameters, in the order of a point.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'a>> + Clone + use<'a> {
        let interface = self.body.interface;
        let records = Records::new(self.body.parameters).enumerate();
        records.map(move |(index, record)| Parameter { id: ParameterId::new(interface, index), record })
    }

    /// The properties, in the order of their source.
    pub fn properties(&self) -> impl Iterator<Item = Property<'a>> + Clone + use<'a> {
        let interface = self.body.interface;
        // The flags that describe a property are read from the first variant.
        let records = Records::new(self.body.properties).zip(self.outputs(0)).enumerate();
        records.map(move |(index, (record, output))| Property {
            id: PropertyId::new(interface, index),
            record,
            flags: Output::read(output).flags,
        })
    }

    /// The knobs, in the order of the spec.
    pub fn knobs(&self) -> impl Iterator<Item = Knob<'a>> + Clone + use<'a> {
        let interface = self.body.interface;
        let records = Records::new(self.body.knobs).enumerate();
        records.map(move |(index, record)| Knob { id: KnobId::new(interface, index), record })
    }
}
