//! Reads `[monitor]`, `[parameters]` and `[shares]`, which say how parameters are estimated from observations.

use fpmc_runtime::format::{Estimator, estimate};

use super::Key;
use super::item::{Entry, Fields, Item};
use crate::base::error::{Problem, Result};

/// The keys that say how an estimator weighs past observations. They are all that `[monitor]` takes.
const MEMORY_KEYS: &[&str] = &["prior", "forget", "window"];
/// A parameter takes these and [`MEMORY_KEYS`].
const PARAMETER_KEYS: &[&str] = &["start", "min", "max", "estimate"];
/// A group of shares takes these and [`MEMORY_KEYS`].
const SHARES_KEYS: &[&str] = &["of", "other"];

const LARGEST_PRIOR: f64 = 1e9;

/// A constant of the model that the running system monitors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameter {
    pub name: Key,
    pub start: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// `None` unless it has a key that says how it is estimated.
    pub estimator: Option<Estimator>,
}

/// Parameters that are the probabilities of outcomes which exclude each other.
#[derive(Clone, Debug)]
pub(crate) struct Shares {
    pub name: Key,
    pub members: Vec<Key>,
    pub estimator: Estimator,
}

/// Reads `[monitor]`, whose estimator supplies the defaults of all others.
pub(super) fn read_defaults(table: Item<'_>) -> Result<Estimator> {
    let fields = table.fields(MEMORY_KEYS)?;
    read_memory(&fields, Estimator::DEFAULT)
}

pub(super) fn read_parameters(entries: Vec<Entry<'_>>, defaults: Estimator) -> Result<Vec<Parameter>> {
    entries.into_iter().map(|entry| read_parameter(entry.key, entry.item, defaults)).collect()
}

/// A parameter is a starting value, or a table.
fn read_parameter(name: Key, item: Item<'_>, defaults: Estimator) -> Result<Parameter> {
    if !item.is_table() {
        return Ok(Parameter { name, start: Some(item.number()?), ..Parameter::default() });
    }
    let fields = item.fields(&[PARAMETER_KEYS, MEMORY_KEYS].concat())?;
    let start = fields.optional("start", Item::number)?;
    let min = fields.optional("min", Item::number)?;
    let max = fields.optional("max", Item::number)?;
    if let (Some(min), Some(max)) = (min, max)
        && min > max
    {
        return Err(Problem::at(item.span, format!("the range of `{}` is empty", name.text)));
    }
    let estimator = read_own_estimator(&fields, defaults)?;
    Ok(Parameter { name, start, min, max, estimator })
}

/// A parameter's own estimator, if any of its `fields` calls for one.
fn read_own_estimator(fields: &Fields<'_>, defaults: Estimator) -> Result<Option<Estimator>> {
    let kind = fields.optional("estimate", read_kind)?;
    if kind.is_none() && fields.first_of(MEMORY_KEYS).is_none() {
        return Ok(None);
    }
    let mut estimator = read_memory(fields, defaults)?;
    estimator.kind = kind.unwrap_or(estimate::MEAN);
    Ok(Some(estimator))
}

/// The value of the key `estimate`, as one of the constants in [`estimate`].
fn read_kind(item: Item<'_>) -> Result<u32> {
    match item.text()?.text.as_str() {
        "mean" => Ok(estimate::MEAN),
        "rate" => Ok(estimate::RATE),
        other => Err(Problem::at(item.span, format!("unknown estimate `{other}`"))
            .note("it is \"rate\" or \"mean\"; shares are declared under [shares]")
            .suggest(other, ["rate", "mean"])),
    }
}

pub(super) fn read_shares(entries: Vec<Entry<'_>>, defaults: Estimator) -> Result<Vec<Shares>> {
    entries.into_iter().map(|entry| read_group(entry.key, entry.item, defaults)).collect()
}

/// A group of shares is a list of its members, or a table that has the list under `of`.
fn read_group(name: Key, item: Item<'_>, defaults: Estimator) -> Result<Shares> {
    if !item.is_table() {
        let estimator = Estimator { kind: estimate::SHARE, ..defaults };
        return Ok(Shares { name, members: read_members(item)?, estimator });
    }
    let fields = item.fields(&[SHARES_KEYS, MEMORY_KEYS].concat())?;
    let members = fields.required("of")?;
    let mut estimator = read_memory(&fields, defaults)?;
    let has_other_outcome = fields.optional("other", Item::flag)?.unwrap_or(false);
    estimator.kind = if has_other_outcome { estimate::PARTIAL_SHARE } else { estimate::SHARE };
    Ok(Shares { name, members: read_members(members)?, estimator })
}

fn read_members(list: Item<'_>) -> Result<Vec<Key>> {
    list.list()?.into_iter().map(Item::text).collect()
}

/// `defaults`, changed by whichever of the [`MEMORY_KEYS`] are among `fields`.
///
/// An [`Estimator`] is a record of the program's format, so it holds a real number as the bits of an `f32`.
fn read_memory(fields: &Fields<'_>, defaults: Estimator) -> Result<Estimator> {
    let mut estimator = defaults;
    if let Some(prior) = fields.get("prior") {
        let is_valid = |count| (0.0..=LARGEST_PRIOR).contains(&count);
        let observations = prior.number_where(is_valid, "a number of observations from 0 up")?;
        estimator.prior = (observations as f32).to_bits();
    }
    match (fields.get("forget"), fields.get("window")) {
        (Some(_), Some(window)) => return Err(Problem::at(window.span, "give `forget` or `window`, not both")),
        (Some(forget), None) => {
            let is_valid = |factor| factor > 0.0 && factor <= 1.0;
            let weight_kept = forget.number_where(is_valid, "a factor above 0 and at most 1, such as 0.99")?;
            estimator.fade = ((1.0 - weight_kept) as f32).to_bits();
            estimator.window = 0;
        }
        (None, Some(window)) => {
            estimator.fade = 0;
            estimator.window = window.count(Estimator::MAX_WINDOW)?;
        }
        (None, None) => {}
    }
    Ok(estimator)
}
