//! A spec's knobs, matched with the model's constants.

use hashbrown::{HashMap, HashSet};

use super::{Constants, label, typed};
use crate::base::error::{Problem, Result};
use crate::base::exact::{Decimal, NEAR_ONE};
use crate::model::{Binding, Bindings};
use crate::spec::{self, Key};
use crate::syntax::ast::Type;

/// The most values in a knob's table, which has one for each choice and each constant that any choice sets.
const MAX_VALUES: usize = 1 << 22;

/// What a knob puts into one slot.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub constant: &'a str,
    /// The constant's position among those of the knob.
    position: usize,
    /// Whether it is 1 minus the constant, which then has the slot before.
    pub is_complement: bool,
}

impl Setting<'_> {
    /// Its value in a row of [`Knob::values`].
    pub fn value(self, choice: &[Option<Decimal>]) -> f64 {
        choice[self.position].map_or(f64::NAN, |it| if self.is_complement { it.complement() } else { it.value })
    }
}

impl std::fmt::Display for Setting<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", if self.is_complement { "one_minus_" } else { "" }, self.constant)
    }
}

pub(crate) struct Knob<'a> {
    pub name: &'a Key,
    pub labels: Vec<String>,
    pub is_named: bool,
    pub start: usize,
    /// The constants that it sets, and where the spec first names each.
    pub constants: Vec<&'a str>,
    pub(super) keys: Vec<&'a Key>,
    /// For each choice, a value for each constant: `None` leaves the model's own.
    pub values: Vec<Vec<Option<Decimal>>>,
    /// Whether each choice is compiled apart, as a variant. Otherwise its constants are inputs.
    pub is_structural: bool,
}

impl<'a> Knob<'a> {
    pub(super) fn new(knob: &'a spec::Knob, constants: &Constants<'a, '_>) -> Result<Self> {
        let (keys, mut seen) = (knob.choices.iter().flat_map(|choice| &choice.settings), HashSet::new());
        let keys: Vec<&Key> = keys.map(|(key, _)| key).filter(|key| seen.insert(key.text.as_str())).collect();
        if keys.len().saturating_mul(knob.choices.len()) > MAX_VALUES {
            let message = format!("this knob's choices times its constants are over {MAX_VALUES}");
            return Err(Problem::at(knob.name.span, message).help("split it into several knobs"));
        }
        let declared = keys.iter().map(|key| constants.named(key)).collect::<Result<Vec<_>>>()?;
        let (mut labels, mut values) = (Vec::new(), Vec::new());
        for choice in &knob.choices {
            let settings: HashMap<_, _> = choice.settings.iter().map(|(key, it)| (key.text.as_str(), *it)).collect();
            let row = declared.iter().map(|constant| {
                let name = constant.name.text;
                match (settings.get(name), &choice.name) {
                    (Some(&literal), _) => typed(constant, literal).map(Some),
                    (None, Some(choice)) if constant.value.is_none() => Err(Problem::at(
                        choice.span,
                        format!("this choice must set `{name}`, as the model gives it no value"),
                    )),
                    (None, _) => Ok(None),
                }
            });
            let row = row.collect::<Result<Vec<_>>>()?;
            labels.push(
                choice
                    .name
                    .as_ref()
                    .map_or_else(|| label(declared[0].ty, row[0].map_or(0.0, |it| it.value)), |it| it.text.clone()),
            );
            values.push(row);
        }
        let is_tunable = labels.len() > 1
            && declared.iter().all(|constant| constant.ty == Type::Double)
            && values.iter().flatten().all(Option::is_some);
        Ok(Self {
            name: &knob.name,
            labels,
            is_named: knob.choices[0].name.is_some(),
            start: knob.start,
            constants: declared.iter().map(|constant| constant.name.text).collect(),
            keys,
            values,
            is_structural: !is_tunable,
        })
    }

    /// Its slots, unless it is structural.
    pub fn settings(&self) -> Vec<Setting<'a>> {
        let mut settings = Vec::new();
        for (position, &constant) in self.constants.iter().enumerate().filter(|_| !self.is_structural) {
            settings.push(Setting { constant, position, is_complement: false });
            let is_near_one = |it: Decimal| (1.0 - NEAR_ONE..=1.0).contains(&it.value) && it != Decimal::from(1.0);
            if self.values.iter().any(|choice| choice[position].is_some_and(is_near_one)) {
                settings.push(Setting { constant, position, is_complement: true });
            }
        }
        settings
    }

    /// Stops setting a constant that an option has taken over.
    pub(super) fn release(&mut self, name: &str) {
        if let Some(index) = self.constants.iter().position(|&constant| constant == name) {
            self.constants.remove(index);
            for row in &mut self.values {
                row.remove(index);
            }
        }
    }

    pub(super) fn bind(&self, choice: usize, bindings: &mut Bindings<'a>) {
        let values = self.constants.iter().zip(&self.values[choice]);
        bindings.extend(values.filter_map(|(&name, value)| Some((name, Binding::Value((*value)?)))));
    }
}

/// A configuration's number has 32 bits.
pub(super) fn check_size(knobs: &[Knob<'_>]) -> Result<()> {
    let mut configurations = 1u32;
    for knob in knobs {
        let message = || format!("with this knob there are over {} configurations, too many to search", u32::MAX);
        let more = u32::try_from(knob.labels.len()).ok().and_then(|choices| configurations.checked_mul(choices));
        configurations = more.ok_or_else(|| Problem::at(knob.name.span, message()))?;
    }
    Ok(())
}
