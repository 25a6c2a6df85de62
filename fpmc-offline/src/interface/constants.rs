//! Finds the model's constants by name, and checks a value from the spec or the caller against a constant's type.

use hashbrown::HashMap;

use crate::base::error::{Problem, Result};
use crate::base::exact::{Decimal, is_int, without_negative_zero};
use crate::base::fraction::Fraction;
use crate::base::source::Span;
use crate::spec::{Key, Literal};
use crate::syntax::ast::{Constant, Tree, Type};

/// The model's constants by name.
pub(super) struct Constants<'a, 't> {
    pub tree: &'t Tree<'a>,
    /// In the order of their declarations.
    pub declared: &'t [Constant<'a>],
    positions: HashMap<&'a str, usize>,
}

impl<'a, 't> Constants<'a, 't> {
    pub fn new(tree: &'t Tree<'a>) -> Self {
        let declared = &tree.definitions.constants;
        let positions = declared.iter().enumerate().map(|(position, constant)| (constant.name.text, position));
        Self { tree, declared, positions: positions.collect() }
    }

    /// The position of the constant `name`. `place` is where the spec names it, or `None` if the caller does.
    pub fn position(&self, name: &str, place: Option<Span>) -> Result<usize> {
        match self.positions.get(name) {
            Some(&position) => Ok(position),
            None => Err(Problem::new(format!("the model has no constant `{name}`"))
                .or_at(place)
                .suggest(name, self.positions.keys().copied())),
        }
    }

    pub fn named_in_spec(&self, key: &Key) -> Result<&'t Constant<'a>> {
        let position = self.position(&key.text, Some(key.span))?;
        Ok(&self.declared[position])
    }

    pub fn named_by_caller(&self, name: &str) -> Result<&'t Constant<'a>> {
        let position = self.position(name, None)?;
        Ok(&self.declared[position])
    }
}

/// The value of a spec's `literal`, if `constant` can hold it.
pub(super) fn value_from_spec(constant: &Constant<'_>, literal: Literal) -> Result<Decimal> {
    let is_number = literal.ty != Type::Bool;
    let fits = match constant.ty {
        Type::Bool => !is_number,
        Type::Int => is_number && is_int(literal.decimal.value),
        Type::Double => is_number,
    };
    if !fits {
        let name = constant.name.text;
        let value = spelling(literal.ty, literal.decimal.value);
        return Err(Problem::at(literal.span, format!("`{name}` is {}, so it cannot be {value}", constant.ty)));
    }
    Ok(literal.decimal)
}

/// A value as a model would spell it.
pub(super) fn spelling(ty: Type, value: f64) -> String {
    match ty {
        Type::Bool => (value != 0.0).to_string(),
        Type::Int => value.to_string(),
        Type::Double => format!("{value:?}"),
    }
}

/// The value of the `text` that the caller gave for `constant`, if the constant can hold it.
pub(super) fn value_from_caller(constant: &Constant<'_>, text: &str) -> Result<Decimal> {
    match parse_value(text, constant.ty) {
        Some(value) => Ok(Decimal::typed(text, value)),
        None => Err(refuse_value(constant, text)),
    }
}

/// Reads a finite value of the type `ty`. A number may be written as a fraction.
fn parse_value(text: &str, ty: Type) -> Option<f64> {
    match ty {
        Type::Bool => {
            let truth: bool = text.trim().to_lowercase().parse().ok()?;
            Some(f64::from(truth))
        }
        Type::Int => {
            let value = Fraction::parse(text)?.value();
            is_int(value).then_some(without_negative_zero(value))
        }
        Type::Double => {
            let value = Fraction::parse(text)?.value();
            value.is_finite().then_some(value)
        }
    }
}

/// The problem that `text` is no value for `constant`, with help if it looks like one of PRISM's experiments.
fn refuse_value(constant: &Constant<'_>, text: &str) -> Problem {
    let name = constant.name.text;
    let problem = Problem::at(constant.name.span, format!("`{name}` is {}, so it cannot be `{text}`", constant.ty));

    // PRISM's experiments are written START:STEP:END, or START:END for steps of 1.
    let parts: Vec<&str> = text.split(':').collect();
    let series = match parts[..] {
        [start, end] => format!("{start}:1:{end}"),
        [_start, _step, _end] => text.to_owned(),
        _ => return problem,
    };
    let help = if constant.ty == Type::Double {
        format!("use `fpmc sweep` with --param {name} --vary {name}={series}, or make `{name}` a knob in a spec file")
    } else {
        format!(
            "make it a knob, with a list of values for `{name}` under [knobs] in a spec file, \
             and use `fpmc sweep` with --vary {name}"
        )
    };
    problem.note("--const takes one value, and runs no experiment as PRISM's does").help(help)
}
