//! What a program says of its parameters, properties and knobs.

use crate::format::{KnobRecord, Output, ParameterRecord, PropertyRecord, Records, flag};
use crate::{KnobId, ParameterId, Program, PropertyId};

/// A monitored input of the model.
#[doc = example!(
    "let parameter = program.parameters().next().unwrap();",
    r#"assert_eq!((parameter.name(), parameter.start()), ("p", Some(0.75)));"#,
)]
#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    id: ParameterId,
    record: ParameterRecord<'a>,
}

impl<'a> Parameter<'a> {
    /// Its id. The id's index is the parameter's position in a point.
    #[doc = example!(
        "let parameter = program.parameters().next().unwrap();",
        "assert_eq!(parameter.id().index(), 0);",
    )]
    pub fn id(&self) -> ParameterId {
        self.id
    }

    /// Its name in the model.
    #[doc = example!(
        "let parameter = program.parameters().next().unwrap();",
        r#"assert_eq!(parameter.name(), "p");"#,
    )]
    pub fn name(&self) -> &'a str {
        self.record.name
    }

    /// Its starting value, if the model or the spec gives one.
    #[doc = example!(
        "let parameter = program.parameters().next().unwrap();",
        "assert_eq!(parameter.start(), Some(0.75));",
    )]
    pub fn start(&self) -> Option<f64> {
        self.record.start.first_chunk().map(|bytes| f64::from_le_bytes(*bytes))
    }
}

/// A query or a requirement.
#[doc = example!(
    "let property = program.properties().next().unwrap();",
    "assert!(property.is_requirement());",
)]
#[derive(Clone, Copy, Debug)]
pub struct Property<'a> {
    id: PropertyId,
    record: PropertyRecord<'a>,
    flags: u32,
}

impl<'a> Property<'a> {
    /// Its id. The id's index is the property's position in the results.
    #[doc = example!(
        "let property = program.properties().next().unwrap();",
        "assert_eq!(property.id(), sent);",
    )]
    pub fn id(&self) -> PropertyId {
        self.id
    }

    /// Its name, if it has one.
    #[doc = example!(
        "let property = program.properties().next().unwrap();",
        r#"assert_eq!(property.name(), Some("sent"));"#,
    )]
    pub fn name(&self) -> Option<&'a str> {
        Some(self.record.name).filter(|name| !name.is_empty())
    }

    /// Its source text.
    #[doc = example!(
        "let property = program.properties().next().unwrap();",
        r#"assert!(property.text().starts_with("P>=0.625"));"#,
    )]
    pub fn text(&self) -> &'a str {
        self.record.text
    }

    /// Whether it is true or false at a point, as one with a threshold is.
    #[doc = example!("assert!(program.properties().map(|it| it.has_verdict()).eq([true, false]));")]
    pub fn has_verdict(&self) -> bool {
        self.flags & flag::COMPARED != 0
    }

    /// Whether it has a verdict and nothing else, as a conjunction of thresholds has. Its value is
    /// then 1 or 0.
    #[doc = example!(
        "let property = program.properties().next().unwrap();",
        "assert!(!property.is_boolean());",
    )]
    pub fn is_boolean(&self) -> bool {
        self.flags & flag::BOOLEAN != 0
    }

    /// Whether the system must meet it.
    #[doc = example!("assert!(program.properties().map(|it| it.is_requirement()).eq([true, false]));")]
    pub fn is_requirement(&self) -> bool {
        self.flags & flag::REQUIRED != 0
    }

    /// Whether a plan minimises or maximises it.
    #[doc = example!("assert!(program.properties().map(|it| it.is_objective()).eq([false, true]));")]
    pub fn is_objective(&self) -> bool {
        self.flags & (flag::MINIMIZE | flag::MAXIMIZE) != 0
    }
}

/// Something that the controller may choose.
#[doc = example!(
    "let knob = program.knobs().next().unwrap();",
    r#"assert_eq!((knob.name(), knob.choices().count()), ("retry", 3));"#,
)]
#[derive(Clone, Copy, Debug)]
pub struct Knob<'a> {
    id: KnobId,
    record: KnobRecord<'a>,
}

impl<'a> Knob<'a> {
    /// Its id.
    #[doc = example!(
        "let knob = program.knobs().next().unwrap();",
        "assert_eq!(program.choice(start, knob.id())?, 0);",
    )]
    pub fn id(&self) -> KnobId {
        self.id
    }

    /// Its name in the spec.
    #[doc = example!(
        "let knob = program.knobs().next().unwrap();",
        r#"assert_eq!(knob.name(), "retry");"#,
    )]
    pub fn name(&self) -> &'a str {
        self.record.name
    }

    /// Whether its choices have names, which their labels then are.
    #[doc = example!(
        "let knob = program.knobs().next().unwrap();",
        "assert!(!knob.is_named());",
    )]
    pub fn is_named(&self) -> bool {
        self.record.is_named
    }

    /// The label of each choice, in the spec's order: a number, `true`, `false` or a name.
    #[doc = example!(
        "let knob = program.knobs().next().unwrap();",
        r#"assert!(knob.choices().eq(["0.0", "0.5", "0.75"]));"#,
    )]
    pub fn choices(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        Records::new(self.record.choices)
    }
}

impl<'a> Program<'a> {
    /// The number of parameters, which is the length of a point.
    #[doc = example!("assert_eq!(program.parameter_count(), 1);")]
    pub fn parameter_count(&self) -> usize {
        self.body.parameter_count as usize
    }

    /// The number of properties.
    #[doc = example!("assert_eq!(program.property_count(), 2);")]
    pub fn property_count(&self) -> usize {
        self.body.property_count as usize
    }

    /// The parameters, in the order of a point.
    #[doc = example!(
        "let point: Option<Vec<f64>> = program.parameters().map(|it| it.start()).collect();",
        "assert_eq!(point, Some(vec![0.75]));",
    )]
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'a>> + Clone + use<'a> {
        let interface = self.body.interface;
        let records = Records::new(self.body.parameters).enumerate();
        records.map(move |(index, record)| Parameter { id: ParameterId::new(interface, index), record })
    }

    /// The properties, in the order of their source.
    #[doc = example!(r#"assert!(program.properties().filter_map(|it| it.name()).eq(["sent", "objective"]));"#)]
    pub fn properties(&self) -> impl Iterator<Item = Property<'a>> + Clone + use<'a> {
        let interface = self.body.interface;
        Records::new(self.body.properties).zip(self.outputs(0)).enumerate().map(move |(index, (record, output))| {
            Property { id: PropertyId::new(interface, index), record, flags: Output::read(output).flags }
        })
    }

    /// The knobs, in the order of the spec.
    #[doc = example!(r#"assert!(program.knobs().map(|it| it.name()).eq(["retry"]));"#)]
    pub fn knobs(&self) -> impl Iterator<Item = Knob<'a>> + Clone + use<'a> {
        let interface = self.body.interface;
        let records = Records::new(self.body.knobs).enumerate();
        records.map(move |(index, record)| Knob { id: KnobId::new(interface, index), record })
    }
}
