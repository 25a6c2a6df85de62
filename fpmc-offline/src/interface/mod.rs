//! What a program takes and gives: its parameters and knobs, and the value that each constant of
//! the model gets from outside it. The command line overrides the spec, and the spec the model.

mod knobs;
mod parameters;
mod selection;

pub(crate) use knobs::{Knob, Setting};
pub(crate) use parameters::Parameter;
pub(crate) use selection::Selection;

use hashbrown::HashMap;

use crate::base::error::{Problem, Result};
use crate::base::exact::Decimal;
use crate::base::fraction::Fraction;
use crate::base::limits::Limits;
use crate::base::source::Span;
use crate::model::{Binding, Bindings};
use crate::spec::{Key, Literal, Spec};
use crate::syntax::ast::{Constant, Tree, Type};

/// What the caller says of the model's constants, over what the spec and the model say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    /// The constants to fix, each with the text of its value.
    pub constants: Vec<(String, String)>,
    /// The constants to make parameters of.
    pub parameters: Vec<String>,
}

/// Parameter number `n` is input number `n` of the circuit. The knobs' inputs follow.
pub(crate) struct Interface<'a> {
    pub parameters: Vec<Parameter<'a>>,
    pub knobs: Vec<Knob<'a>>,
    /// Of all but the constants that knobs set.
    bindings: Bindings<'a>,
}

/// The model's constants by name.
struct Constants<'a, 't> {
    tree: &'t Tree<'a>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Interface<'a> {
    pub fn new(tree: &Tree<'a>, spec: &'a Spec, overrides: &Overrides, limits: &Limits) -> Result<Self> {
        let positions =
            tree.definitions.constants.iter().enumerate().map(|(index, it)| (it.name.text, index)).collect();
        let constants = Constants { tree, positions };
        let mut knobs = spec.knobs.iter().map(|knob| Knob::new(knob, &constants)).collect::<Result<Vec<_>>>()?;
        let mut bindings = Bindings::new();
        for (name, literal) in &spec.constants {
            let constant = constants.named(name)?;
            bindings.insert(constant.name.text, Binding::Value(typed(constant, *literal)?));
        }
        let named = spec.constants.iter().map(|(name, _)| name).chain(spec.parameters.iter().map(|it| &it.name));
        refuse_second_uses(named.chain(knobs.iter().flat_map(|knob| &knob.keys).copied()))?;
        for (name, value) in &overrides.constants {
            let constant = constants.find(name, None)?.1;
            let number = parse_value(value, constant.ty).ok_or_else(|| refuse_value(constant, value))?;
            bindings.insert(constant.name.text, Binding::Value(Decimal::typed(value, number)));
        }
        for name in overrides.constants.iter().map(|(name, _)| name).chain(&overrides.parameters) {
            knobs.iter_mut().for_each(|knob| knob.release(name));
        }
        knobs.retain(|knob| knob.is_named || !knob.constants.is_empty());
        knobs::check_size(&knobs)?;
        let parameters = parameters::parameters(spec, overrides, limits, &constants, &bindings, &knobs)?;
        bindings.extend((0..).zip(&parameters).map(|(input, parameter)| (parameter.name, Binding::Input(input))));
        Ok(Self { parameters, knobs, bindings })
    }

    /// For each input after the parameters, the knob that sets it and what to.
    pub fn knob_inputs(&self) -> impl Iterator<Item = (usize, Setting<'a>)> {
        let tunable = self.knobs.iter().enumerate().filter(|(_, knob)| !knob.is_structural);
        tunable.flat_map(|(index, knob)| knob.settings().into_iter().map(move |setting| (index, setting)))
    }

    /// The inputs whose complement is the next input.
    pub fn complemented_inputs(&self) -> impl Iterator<Item = u32> {
        let inputs = (self.parameters.len() as u32..).zip(self.knob_inputs());
        inputs.filter(|(_, (_, setting))| setting.is_complement).map(|(input, _)| input - 1)
    }

    /// The number of combinations of the structural knobs' choices.
    pub fn variants(&self) -> usize {
        self.knobs.iter().filter(|knob| knob.is_structural).map(|knob| knob.labels.len()).product()
    }

    /// Each structural knob with its choice in a variant. The last knob turns fastest.
    pub fn choices(&self, mut variant: usize) -> impl Iterator<Item = (&Knob<'a>, usize)> {
        self.knobs.iter().rev().filter(|knob| knob.is_structural).map(move |knob| {
            let choice = variant % knob.labels.len();
            variant /= knob.labels.len();
            (knob, choice)
        })
    }

    pub fn bindings(&self, variant: usize) -> Bindings<'a> {
        let mut bindings = self.bindings.clone();
        let inputs = (self.parameters.len() as u32..).zip(self.knob_inputs());
        for (input, (_, setting)) in inputs.filter(|(_, (_, setting))| !setting.is_complement) {
            bindings.insert(setting.constant, Binding::Input(input));
        }
        self.choices(variant).for_each(|(knob, choice)| knob.bind(choice, &mut bindings));
        bindings
    }

    /// With every knob fixed, at the choice that `choose` gives for its position.
    pub fn bindings_at(&self, choose: impl Fn(usize) -> usize) -> Bindings<'a> {
        let mut bindings = self.bindings.clone();
        for (index, knob) in self.knobs.iter().enumerate() {
            knob.bind(choose(index), &mut bindings);
        }
        bindings
    }

    /// Makes variants of the knob that sets `input`, and says whether there is one.
    pub fn make_structural(&mut self, input: u32) -> bool {
        let knob = (input as usize).checked_sub(self.parameters.len()).and_then(|index| self.knob_inputs().nth(index));
        knob.map(|(index, _)| self.knobs[index].is_structural = true).is_some()
    }
}

impl<'a, 't> Constants<'a, 't> {
    /// The constant `name` and its position. It was asked for at `place`.
    fn find(&self, name: &str, place: Option<Span>) -> Result<(usize, &'t Constant<'a>)> {
        let missing = || {
            Problem::new(format!("the model has no constant `{name}`"))
                .or_at(place)
                .suggest(name, self.positions.keys().copied())
        };
        self.positions.get(name).map(|&index| (index, &self.tree.definitions.constants[index])).ok_or_else(missing)
    }

    fn named(&self, key: &Key) -> Result<&'t Constant<'a>> {
        Ok(self.find(&key.text, Some(key.span))?.1)
    }
}

fn refuse_second_uses<'k>(keys: impl Iterator<Item = &'k Key>) -> Result<()> {
    let mut keys: Vec<&Key> = keys.collect();
    keys.sort_by_key(|key| (&key.text, key.span.start));
    match keys.windows(2).find(|pair| pair[0].text == pair[1].text) {
        Some(pair) => Err(Problem::at(pair[1].span, format!("`{}` is given twice in this spec", pair[1].text))),
        None => Ok(()),
    }
}

/// The value of `literal`, if `constant` can hold it.
fn typed(constant: &Constant<'_>, literal: Literal) -> Result<Decimal> {
    let value = literal.decimal.value;
    let fits = match constant.ty {
        Type::Bool => literal.ty == Type::Bool,
        Type::Int => literal.ty != Type::Bool && f64::from(value as i32) == value,
        Type::Double => literal.ty != Type::Bool,
    };
    let message =
        || format!("`{}` is {}, so it cannot be {}", constant.name.text, constant.ty, label(literal.ty, value));
    if fits { Ok(literal.decimal) } else { Err(Problem::at(literal.span, message())) }
}

/// A value as a model would spell it.
fn label(ty: Type, value: f64) -> String {
    match ty {
        Type::Bool => (value != 0.0).to_string(),
        Type::Int => value.to_string(),
        Type::Double => format!("{value:?}"),
    }
}

fn refuse_value(constant: &Constant<'_>, text: &str) -> Problem {
    let name = constant.name.text;
    let problem = Problem::at(constant.name.span, format!("`{name}` is {}, so it cannot be `{text}`", constant.ty));
    // PRISM's experiments are written START:STEP:END, or START:END for steps of 1.
    let series = match text.split(':').collect::<Vec<_>>()[..] {
        [start, end] => format!("{start}:1:{end}"),
        [_, _, _] => text.to_owned(),
        _ => return problem,
    };
    problem.note("--const takes one value, and runs no experiment as PRISM's does").help(match constant.ty {
        Type::Double => format!(
            "use `fpmc sweep` with --param {name} --vary {name}={series}, or make `{name}` a knob in a spec file"
        ),
        _ => format!(
            "make it a knob, with a list of values for `{name}` under [knobs] in a spec file, \
             and use `fpmc sweep` with --vary {name}"
        ),
    })
}

/// A number may be written as a fraction.
fn parse_value(text: &str, ty: Type) -> Option<f64> {
    match ty {
        Type::Bool => text.trim().to_lowercase().parse::<bool>().ok().map(f64::from),
        Type::Int => Fraction::parse(text).map(|it| it.value() + 0.0).filter(|&it| f64::from(it as i32) == it),
        Type::Double => Fraction::parse(text).map(Fraction::value),
    }
    .filter(|value| value.is_finite())
}
