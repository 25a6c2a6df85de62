//! What a program takes and gives: its parameters, knobs and properties, and the value that each
//! constant of the model gets from outside it.

use crate::error::{Problem, Result};
use crate::limits::Limits;
use crate::model::{Binding, Bindings, Scope};
use crate::source::Span;
use crate::syntax::ast::{Tree, Type};

pub(crate) struct Parameter<'a> {
    pub name: &'a str,
    pub start: Option<f64>,
}

pub(crate) struct Property<'a> {
    pub name: &'a str,
    pub text: String,
}

/// Parameter number `n` is input number `n` of the circuit.
pub(crate) struct Interface<'a> {
    pub parameters: Vec<Parameter<'a>>,
    pub properties: Vec<Property<'a>>,
    pub bindings: Bindings<'a>,
}

impl<'a> Interface<'a> {
    /// `fixed` gives constants their values, and `freed` makes them parameters.
    pub fn new(
        tree: &Tree<'a>,
        texts: &[&str],
        fixed: &[(String, String)],
        freed: &[String],
        limits: &Limits,
    ) -> Result<Self> {
        let constants = &tree.definitions.constants;
        let mut bindings = Bindings::new();
        for (name, value) in fixed {
            let constant = &constants[find_constant(tree, name, None)?];
            let value = parse_value(value, constant.ty).ok_or_else(|| {
                Problem::at(constant.name.span, format!("`{name}` is {}, so it cannot be `{value}`", constant.ty))
            })?;
            bindings.insert(constant.name.text, Binding::Value(value));
        }
        let mut is_free: Vec<bool> = constants
            .iter()
            .map(|it| it.ty == Type::Double && it.value.is_none() && !bindings.contains_key(it.name.text))
            .collect();
        for name in freed {
            let index = find_constant(tree, name, None)?;
            require_double(tree, index, None)?;
            is_free[index] = true;
        }
        // A freed constant starts at the value that it would have had.
        let mut scope = Scope::new(tree, &bindings, limits)?;
        let free = constants.iter().enumerate().filter(|&(index, _)| is_free[index]);
        let parameters: Vec<Parameter<'a>> = free
            .map(|(index, constant)| {
                let has_value = constant.value.is_some() || bindings.contains_key(constant.name.text);
                Parameter { name: constant.name.text, start: has_value.then(|| scope.constant_value(index)).flatten() }
            })
            .collect();
        bindings.extend((0..).zip(&parameters).map(|(input, parameter)| (parameter.name, Binding::Input(input))));
        let properties = tree.properties.iter().map(|property| {
            let span = tree.exprs.span(property.expr);
            let lines = texts[span.source as usize][span.range()].lines();
            let words = lines.flat_map(|line| line.split("//").next().unwrap_or(line).split_whitespace());
            Property { name: property.name.map_or("", |name| name.text), text: words.collect::<Vec<_>>().join(" ") }
        });
        Ok(Self { parameters, properties: properties.collect(), bindings })
    }
}

/// The position of the constant `name`, which was asked for at `place`.
pub(crate) fn find_constant(tree: &Tree<'_>, name: &str, place: Option<Span>) -> Result<usize> {
    let names = tree.definitions.constants.iter().map(|constant| constant.name.text);
    let missing =
        || Problem::new(format!("the model has no constant `{name}`")).or_at(place).suggest(name, names.clone());
    names.clone().position(|known| known == name).ok_or_else(missing)
}

pub(crate) fn require_double(tree: &Tree<'_>, index: usize, place: Option<Span>) -> Result<()> {
    let constant = &tree.definitions.constants[index];
    if constant.ty == Type::Double {
        return Ok(());
    }
    let message = format!("`{}` is {}, and only a double can be a parameter", constant.name.text, constant.ty);
    Err(Problem::at(place.unwrap_or(constant.name.span), message)
        .help("declare it `const double`, or make it a knob in a spec file"))
}

/// A double may be written as a fraction.
fn parse_value(text: &str, ty: Type) -> Option<f64> {
    let number = |text: &str| text.trim().parse::<f64>().ok();
    match (ty, text.split_once('/')) {
        (Type::Bool, _) => text.trim().to_lowercase().parse::<bool>().ok().map(f64::from),
        (Type::Int, _) => text.trim().parse::<i32>().ok().map(f64::from),
        (Type::Double, Some((above, below))) => Some(number(above)? / number(below)?),
        (Type::Double, None) => number(text),
    }
    .filter(|value| value.is_finite())
}
