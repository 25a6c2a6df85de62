//! Which constants are parameters, where each starts, and how it is estimated.

use fpmc_runtime::format::{Estimator, SUM_TOLERANCE, estimate};

use super::Overrides;
use super::constants::Constants;
use crate::base::error::{Problem, Result};
use crate::base::limits::Limits;
use crate::base::source::Span;
use crate::model::{Binding, Bindings, Scope};
use crate::spec::{self, Key, Shares, Spec};
use crate::syntax::ast::Type;

/// A constant of the model that gets its value when the program is evaluated.
#[derive(Default)]
pub(crate) struct Parameter<'a> {
    pub name: &'a str,
    pub start: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// `None` unless the spec gives it an estimator of its own or makes it a share. For a share, the estimator's
    /// `next` is a position among all the parameters. `emit` renumbers that when it drops the unused parameters.
    pub estimator: Option<Estimator>,
    /// Whether the spec names it. If so, the program has an id for it even if nothing depends on it.
    pub is_monitored: bool,
}

/// Whether a constant is a parameter.
#[derive(Clone, Copy)]
enum Status<'s> {
    NotParameter,
    /// It is one because nothing gives it a value, or because the caller asks.
    Plain,
    /// It is one with this entry under the spec's `[parameters]`.
    Specified(&'s spec::Parameter),
}

/// The parameters, in the order of the model.
///
/// `bindings` hold the fixed constants, and those that knobs set at their starting choices.
pub(super) fn find<'a>(
    constants: &Constants<'a, '_>,
    spec: &Spec,
    overrides: &Overrides,
    mut bindings: Bindings<'a>,
    limits: &Limits,
) -> Result<Vec<Parameter<'a>>> {
    let statuses = statuses(constants, spec, overrides, &bindings)?;

    // A parameter starts at the value that it would have had as a constant. Its definition may use
    // other parameters, so the starting values from the spec are bound first.
    for (constant, status) in constants.declared.iter().zip(&statuses) {
        if let Status::Specified(entry) = status
            && let Some(start) = entry.start
        {
            bindings.insert(constant.name.text, Binding::Value(start.into()));
        }
    }
    let mut scope = Scope::new(constants.tree, &bindings, limits)?;

    let mut parameters = Vec::new();
    for (position, constant) in constants.declared.iter().enumerate() {
        let entry = match statuses[position] {
            Status::NotParameter => continue,
            Status::Plain => None,
            Status::Specified(entry) => Some(entry),
        };
        let name = constant.name.text;
        let has_value = constant.value.is_some() || bindings.contains_key(name);
        let start = if has_value { scope.constant_value(position)? } else { None };
        parameters.push(match entry {
            Some(entry) => Parameter::specified(name, start, entry)?,
            None => Parameter { name, start, ..Parameter::default() },
        });
    }

    for shares in &spec.shares {
        group_shares(shares, &mut parameters)?;
    }
    Ok(parameters)
}

/// The status of each of the model's constants.
fn statuses<'s>(
    constants: &Constants<'_, '_>,
    spec: &'s Spec,
    overrides: &Overrides,
    bindings: &Bindings<'_>,
) -> Result<Vec<Status<'s>>> {
    let mut statuses = Vec::new();
    for constant in constants.declared {
        let has_value = constant.value.is_some() || bindings.contains_key(constant.name.text);
        let is_parameter = constant.ty == Type::Double && !has_value;
        statuses.push(if is_parameter { Status::Plain } else { Status::NotParameter });
    }
    for entry in &spec.parameters {
        let position = position_of_double(constants, &entry.name.text, Some(entry.name.span))?;
        // The spec cannot also fix it or give it to a knob, so a binding can only be the caller's.
        let is_fixed_by_caller = bindings.contains_key(entry.name.text.as_str());
        if !is_fixed_by_caller {
            statuses[position] = Status::Specified(entry);
        }
    }
    for name in &overrides.parameters {
        let position = position_of_double(constants, name, None)?;
        if matches!(statuses[position], Status::NotParameter) {
            statuses[position] = Status::Plain;
        }
    }
    Ok(statuses)
}

/// As [`Constants::position`], for a constant that is to be a parameter and so must be a double.
fn position_of_double(constants: &Constants<'_, '_>, name: &str, place: Option<Span>) -> Result<usize> {
    let position = constants.position(name, place)?;
    let constant = &constants.declared[position];
    if constant.ty != Type::Double {
        let message = format!("`{name}` is {}, and only a double can be a parameter", constant.ty);
        return Err(Problem::at(place.unwrap_or(constant.name.span), message)
            .help("declare it `const double`, or make it a knob in a spec file"));
    }
    Ok(position)
}

impl<'a> Parameter<'a> {
    /// A parameter with an `entry` in the spec, whose range must hold `start`.
    fn specified(name: &'a str, start: Option<f64>, entry: &spec::Parameter) -> Result<Self> {
        if let Some(start) = start
            && is_outside_range(start, entry)
        {
            return Err(Problem::at(entry.name.span, format!("`{name}` starts at {start}, outside its range")));
        }
        Ok(Self { name, start, min: entry.min, max: entry.max, estimator: entry.estimator, is_monitored: true })
    }
}

fn is_outside_range(value: f64, entry: &spec::Parameter) -> bool {
    let is_below = entry.min.is_some_and(|min| value < min);
    let is_above = entry.max.is_some_and(|max| value > max);
    // A rate here is the mean of observations in [0,1], such as a success rate, and not the rate of a CTMC.
    let is_rate = entry.estimator.is_some_and(|estimator| estimator.kind == estimate::RATE);
    is_below || is_above || (is_rate && !is_probability(value))
}

fn is_probability(value: f64) -> bool {
    (0.0..=1.0).contains(&value)
}

/// Checks a group of shares, and gives each member the group's estimator.
fn group_shares(shares: &Shares, parameters: &mut [Parameter<'_>]) -> Result<()> {
    let mut members = Vec::new();
    let mut sum = 0.0;
    for key in &shares.members {
        let position = position_of_member(key, parameters)?;
        let member = &mut parameters[position];
        sum += start_of_share(member, key.span)?;
        // It gets the estimator at once, so that it is refused if this group lists it again.
        member.estimator = Some(shares.estimator);
        member.is_monitored = true;
        members.push(position);
    }
    check_sum(shares, sum)?;

    // The members form a ring, in which the estimator of each names the next.
    for (index, &member) in members.iter().enumerate() {
        let next = members[(index + 1) % members.len()];
        parameters[member].estimator = Some(Estimator { next: next as u32, ..shares.estimator });
    }
    Ok(())
}

fn position_of_member(key: &Key, parameters: &[Parameter<'_>]) -> Result<usize> {
    match parameters.iter().position(|parameter| parameter.name == key.text) {
        Some(position) => Ok(position),
        None => Err(Problem::at(key.span, format!("`{}` is not a parameter", key.text))
            .suggest(&key.text, parameters.iter().map(|parameter| parameter.name))),
    }
}

/// The starting value of a `parameter` that the spec lists as a share at `place`, if it can be one.
fn start_of_share(parameter: &Parameter<'_>, place: Span) -> Result<f64> {
    let name = parameter.name;
    if parameter.estimator.is_some() {
        return Err(Problem::at(place, format!("`{name}` is estimated in another way too"))
            .help("a share takes its settings from its one group"));
    }
    match parameter.start {
        Some(start) if is_probability(start) => Ok(start),
        _ => Err(Problem::at(place, format!("`{name}` is a share, so it needs a starting value in [0,1]"))),
    }
}

/// Shares must start at a `sum` of 1, or of at most 1 if another outcome takes the rest.
fn check_sum(shares: &Shares, sum: f64) -> Result<()> {
    let problem = || Problem::at(shares.name.span, format!("these shares start at a sum of {sum}, not 1"));
    if sum > 1.0 + SUM_TOLERANCE {
        return Err(problem());
    }
    if shares.estimator.kind == estimate::SHARE && sum < 1.0 - SUM_TOLERANCE {
        return Err(problem().help("if another outcome takes the rest, write { of = [...], other = true }"));
    }
    Ok(())
}
