//! The parts of a spec that say how parameters are monitored.

use fpmc_runtime::format::{Estimator, estimate};

use super::Key;
use super::item::{Fields, Item};
use crate::base::error::{Problem, Result};

const MEMORY: [&str; 3] = ["prior", "forget", "window"];

#[derive(Clone, Debug, Default)]
pub(crate) struct Parameter {
    pub name: Key,
    pub start: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub estimator: Option<Estimator>,
}

/// Parameters that are the probabilities of outcomes which exclude each other.
#[derive(Clone, Debug)]
pub(crate) struct Shares {
    pub name: Key,
    pub members: Vec<Key>,
    pub estimator: Estimator,
}

impl Parameter {
    pub(super) fn parse(name: Key, item: Item<'_>, defaults: Estimator) -> Result<Self> {
        if !item.value.is_table() {
            return Ok(Self { name, start: Some(item.number()?), ..Self::default() });
        }
        let fields = item.fields(&[&["start", "min", "max", "estimate"][..], &MEMORY].concat())?;
        let [start, min, max] = ["start", "min", "max"].map(|key| fields.optional(key, Item::number));
        let (start, min, max) = (start?, min?, max?);
        if min.zip(max).is_some_and(|(min, max)| min > max) {
            return Err(Problem::at(item.span, format!("the range of `{}` is empty", name.text)));
        }
        let kind = fields.optional("estimate", |item| match item.text()?.text.as_str() {
            "mean" => Ok(estimate::MEAN),
            "rate" => Ok(estimate::RATE),
            other => Err(Problem::at(item.span, format!("unknown estimate `{other}`"))
                .note("it is \"rate\" or \"mean\"; shares are declared under [shares]")
                .suggest(other, ["rate", "mean"])),
        })?;
        let has_its_own = kind.is_some() || MEMORY.iter().any(|key| fields.get(key).is_some());
        let estimator = Estimator { kind: kind.unwrap_or(estimate::MEAN), ..memory(&fields, defaults)? };
        Ok(Self { name, start, min, max, estimator: has_its_own.then_some(estimator) })
    }
}

impl Shares {
    pub(super) fn parse(name: Key, item: Item<'_>, defaults: Estimator) -> Result<Self> {
        let (mut members, mut estimator) = (item, Estimator { kind: estimate::SHARE, ..defaults });
        if item.value.is_table() {
            let fields = item.fields(&[&["of", "other"][..], &MEMORY].concat())?;
            (members, estimator) = (fields.required("of")?, memory(&fields, estimator)?);
            if fields.optional("other", Item::flag)? == Some(true) {
                estimator.kind = estimate::PARTIAL_SHARE;
            }
        }
        Ok(Self { name, members: members.list()?.into_iter().map(Item::text).collect::<Result<_>>()?, estimator })
    }
}

pub(super) fn defaults(item: Item<'_>) -> Result<Estimator> {
    memory(&item.fields(&MEMORY)?, Estimator::DEFAULT)
}

/// `estimator`, with what `fields` say of how it weighs the past.
fn memory(fields: &Fields<'_>, mut estimator: Estimator) -> Result<Estimator> {
    if let Some(prior) = fields.get("prior") {
        let prior = prior.number_where(|it| (0.0..=1e9).contains(&it), "a number of observations from 0 up")?;
        estimator.prior = (prior.abs() as f32).to_bits();
    }
    match (fields.get("forget"), fields.get("window")) {
        (Some(_), Some(window)) => return Err(Problem::at(window.span, "give `forget` or `window`, not both")),
        (Some(forget), None) => {
            let kept =
                forget.number_where(|it| it > 0.0 && it <= 1.0, "a factor above 0 and at most 1, such as 0.99")?;
            (estimator.fade, estimator.window) = (((1.0 - kept) as f32).to_bits(), 0);
        }
        (None, Some(window)) => (estimator.fade, estimator.window) = (0, window.count(Estimator::MAX_WINDOW)?),
        (None, None) => {}
    }
    Ok(estimator)
}
