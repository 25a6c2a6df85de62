//! Which constants are parameters, where each starts, and how it is estimated.

use fpmc_runtime::format::{Estimator, SUM_TOLERANCE, estimate};

use super::{Constants, Knob, Overrides};
use crate::base::error::{Problem, Result};
use crate::base::limits::Limits;
use crate::base::source::Span;
use crate::model::{Bindings, Scope};
use crate::spec::{self, Shares, Spec};
use crate::syntax::ast::Type;

#[derive(Default)]
pub(crate) struct Parameter<'a> {
    pub name: &'a str,
    pub start: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// Its `next` counts all parameters, the unused too.
    pub estimator: Option<Estimator>,
    /// The spec names it, so its id exists even if nothing depends on it.
    pub is_monitored: bool,
}

/// In the order of the model. `bindings` are those of the fixed constants.
pub(super) fn parameters<'a>(
    spec: &Spec,
    overrides: &Overrides,
    limits: &Limits,
    constants: &Constants<'a, '_>,
    bindings: &Bindings<'a>,
    knobs: &[Knob<'a>],
) -> Result<Vec<Parameter<'a>>> {
    let (declared, mut bindings) = (&constants.tree.definitions.constants, bindings.clone());
    knobs.iter().for_each(|knob| knob.bind(knob.start, &mut bindings));
    let mut is_free: Vec<bool> = declared
        .iter()
        .map(|it| it.ty == Type::Double && it.value.is_none() && !bindings.contains_key(it.name.text))
        .collect();
    let mut specified: Vec<Option<&spec::Parameter>> = vec![None; declared.len()];
    for parameter in &spec.parameters {
        let index = double(constants, &parameter.name.text, Some(parameter.name.span))?;
        if !bindings.contains_key(declared[index].name.text) {
            (is_free[index], specified[index]) = (true, Some(parameter));
        }
    }
    for name in &overrides.parameters {
        is_free[double(constants, name, None)?] = true;
    }
    // A freed constant starts at the value that it would have had.
    for (constant, start) in
        declared.iter().zip(&specified).filter_map(|(constant, it)| Some((constant, (*it)?.start?)))
    {
        bindings.insert(constant.name.text, crate::model::Binding::Value(start.into()));
    }
    let mut scope = Scope::new(constants.tree, &bindings, limits)?;
    let mut parameters = Vec::new();
    for (index, constant) in declared.iter().enumerate().filter(|&(index, _)| is_free[index]) {
        let name = constant.name.text;
        let has_value = constant.value.is_some() || bindings.contains_key(name);
        let start = if has_value { scope.constant_value(index)? } else { None };
        let Some(&spec::Parameter { min, max, estimator, name: ref key, .. }) = specified[index] else {
            parameters.push(Parameter { name, start, ..Parameter::default() });
            continue;
        };
        let is_rate = estimator.is_some_and(|estimator| estimator.kind == estimate::RATE);
        let is_outside = |start: &f64| {
            min.is_some_and(|min| *start < min)
                || max.is_some_and(|max| *start > max)
                || (is_rate && !(0.0..=1.0).contains(start))
        };
        if let Some(start) = start.filter(is_outside) {
            return Err(Problem::at(key.span, format!("`{name}` starts at {start}, outside its range")));
        }
        parameters.push(Parameter { name, start, min, max, estimator, is_monitored: true });
    }
    spec.shares.iter().try_for_each(|shares| group(shares, &mut parameters))?;
    Ok(parameters)
}

/// The position of a constant that can be a parameter.
fn double(constants: &Constants<'_, '_>, name: &str, place: Option<Span>) -> Result<usize> {
    let (index, constant) = constants.find(name, place)?;
    if constant.ty == Type::Double {
        return Ok(index);
    }
    Err(Problem::at(
        place.unwrap_or(constant.name.span),
        format!("`{name}` is {}, and only a double can be a parameter", constant.ty),
    )
    .help("declare it `const double`, or make it a knob in a spec file"))
}

/// Links a group of shares into a circle.
fn group(shares: &Shares, parameters: &mut [Parameter<'_>]) -> Result<()> {
    let (mut members, mut sum) = (Vec::new(), 0.0);
    for key in &shares.members {
        let refuse = |cause| Problem::at(key.span, format!("`{}` {cause}", key.text));
        let index = parameters.iter().position(|parameter| parameter.name == key.text);
        let index = index
            .ok_or_else(|| refuse("is not a parameter").suggest(&key.text, parameters.iter().map(|it| it.name)))?;
        if parameters[index].estimator.replace(shares.estimator).is_some() {
            return Err(refuse("is estimated in another way too").help("a share takes its settings from its one group"));
        }
        let start = parameters[index].start.filter(|start| (0.0..=1.0).contains(start));
        sum += start.ok_or_else(|| refuse("is a share, so it needs a starting value in [0,1]"))?;
        members.push(index);
    }
    if sum > 1.0 + SUM_TOLERANCE || (shares.estimator.kind == estimate::SHARE && sum < 1.0 - SUM_TOLERANCE) {
        let problem = Problem::at(shares.name.span, format!("these shares start at a sum of {sum}, not 1"));
        return Err(if sum < 1.0 {
            problem.help("if another outcome takes the rest, write { of = [...], other = true }")
        } else {
            problem
        });
    }
    for (&index, &next) in members.iter().zip(members.iter().cycle().skip(1)) {
        parameters[index].estimator = Some(Estimator { next: next as u32, ..shares.estimator });
        parameters[index].is_monitored = true;
    }
    Ok(())
}
