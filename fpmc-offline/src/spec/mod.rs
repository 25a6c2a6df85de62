//! A spec file in, its contents out, checked as far as they can be without the model.
//! `docs/spec.md` is the reference.

mod item;
mod knob;
mod monitor;

pub(crate) use item::Literal;
pub(crate) use knob::Knob;
pub(crate) use monitor::{Parameter, Shares};

use fpmc_runtime::format::{Estimator, Policy};
use toml::de::DeValue;

use crate::base::error::{Problem, Result};
use crate::base::fraction::Fraction;
use crate::base::source::Span;
use crate::syntax::ast::Role;
use item::{Fields, Item};

/// The spec's position among the sources, after the model.
pub(crate) const SOURCE: u32 = 1;

#[derive(Clone, Debug, Default)]
pub(crate) struct Key {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: Key,
    /// Its span includes the quotation marks.
    pub formula: Key,
    pub role: Role,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Spec {
    pub model: Key,
    pub constants: Vec<(Key, Literal)>,
    pub parameters: Vec<Parameter>,
    pub shares: Vec<Shares>,
    pub knobs: Vec<Knob>,
    /// In the order of the file.
    pub properties: Vec<Property>,
    /// For the parameters that have no estimator of their own.
    pub estimator: Option<Estimator>,
    pub policy: Option<Policy>,
}

impl Spec {
    pub fn parse(text: &str) -> Result<Self> {
        let root = toml::de::DeTable::parse(text).map_err(|error| syntax_error(text, &error))?;
        let root = DeValue::Table(root.into_inner());
        let keys = [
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
        let root = Item { value: &root, span: item::span(0..0) }.fields(&keys)?;
        let estimator = root.optional("monitor", monitor::defaults)?;
        let defaults = estimator.unwrap_or(Estimator::DEFAULT);
        Ok(Self {
            model: root.required("model")?.text()?,
            constants: each(&root, "constants", |name, item| Ok((name, item.literal()?)))?,
            parameters: each(&root, "parameters", |name, item| Parameter::parse(name, item, defaults))?,
            shares: each(&root, "shares", |name, item| Shares::parse(name, item, defaults))?,
            knobs: knob::all(root.section("knobs")?)?,
            properties: properties(&root)?,
            estimator,
            policy: root.optional("adapt", policy)?,
        })
    }
}

fn syntax_error(text: &str, error: &toml::de::Error) -> Problem {
    let range = error.span().unwrap_or_default();
    let problem = Problem::at(item::span(range.clone()), error.message().trim());
    let value = text.get(range.start..).and_then(|rest| rest.split(['\n', ',', ']', '}', '#']).next());
    match value.map(str::trim) {
        Some(value) if value.contains('/') && Fraction::parse(value).is_some() => {
            problem.help(format!("write a fraction in quotation marks: \"{value}\""))
        }
        _ => problem,
    }
}

fn each<'i, T>(root: &Fields<'i>, section: &str, read: impl Fn(Key, Item<'i>) -> Result<T>) -> Result<Vec<T>> {
    root.section(section)?.into_iter().map(|(name, item)| read(name, item)).collect()
}

fn properties(root: &Fields<'_>) -> Result<Vec<Property>> {
    let property = |role| move |name, item: Item<'_>| Ok(Property { name, formula: item.text()?, role });
    let mut properties = each(root, "properties", property(Role::Reported))?;
    properties.extend(each(root, "requirements", property(Role::Required))?);
    if let Some(objective) = root.get("objective") {
        let fields = objective.fields(&["minimize", "maximize"])?;
        let (role, item) = match (fields.get("minimize"), fields.get("maximize")) {
            (Some(item), None) => (Role::Minimize, item),
            (None, Some(item)) => (Role::Maximize, item),
            _ => return Err(Problem::at(objective.span, "an objective has one key: `minimize` or `maximize`")),
        };
        properties.push(property(role)(Key { text: "objective".into(), span: item.span }, item)?);
    }
    properties.sort_by_key(|property| property.name.span.start);
    Ok(properties)
}

fn policy(item: Item<'_>) -> Result<Policy> {
    let fields = item.fields(&["debounce", "improve"])?;
    let gain = fields.optional("improve", |item| match item.value.as_bool() {
        Some(improves) => Ok(if improves { 0.0 } else { f64::INFINITY }),
        None => item.number_where(|gain| (0.0..=1e6).contains(&gain), "a relative gain from 0 up, or `false`"),
    })?;
    Ok(Policy {
        debounce: fields.optional("debounce", |item| item.count(u16::MAX.into()))?.unwrap_or(Policy::DEFAULT.debounce),
        gain: gain.map_or(Policy::DEFAULT.gain, |gain| (gain.abs() as f32).to_bits()),
    })
}
