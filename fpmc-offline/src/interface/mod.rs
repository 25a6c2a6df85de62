//! What a program takes and gives: its parameters and knobs, and the value that each constant of
//! the model gets from outside it. The command line overrides the spec, and the spec the model.
//!
//! A knob is *tunable* if the constants that it sets can be inputs of the circuit. Otherwise it is
//! *structural*, and the model is compiled once for each *variant*: each combination of the
//! structural knobs' choices.

mod constants;
mod knobs;
mod parameters;
mod selection;

pub(crate) use knobs::{Knob, Setting};
pub(crate) use parameters::Parameter;
pub(crate) use selection::Selection;

use crate::base::error::{Problem, Result};
use crate::base::limits::Limits;
use crate::model::{Binding, Bindings};
use crate::spec::{Key, Spec};
use crate::syntax::ast::Tree;
use constants::{Constants, value_from_caller, value_from_spec};

/// What the caller says of the model's constants, over what the spec and the model say.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    /// The constants to fix, each with the text of its value.
    pub constants: Vec<(String, String)>,
    /// The constants to make parameters of.
    pub parameters: Vec<String>,
}

/// The parameters and knobs of a program.
///
/// Parameter number `n` is input number `n` of the circuit. The inputs of the tunable knobs follow.
pub(crate) struct Interface<'a> {
    pub parameters: Vec<Parameter<'a>>,
    pub knobs: Vec<Knob<'a>>,
    /// The bindings of the fixed constants and the parameters, which are the same in every variant.
    common_bindings: Bindings<'a>,
}

impl<'a> Interface<'a> {
    pub fn new(tree: &Tree<'a>, spec: &'a Spec, overrides: &Overrides, limits: &Limits) -> Result<Self> {
        let constants = Constants::new(tree);

        let mut knobs = Vec::new();
        for knob in &spec.knobs {
            knobs.push(Knob::new(knob, &constants)?);
        }
        let mut bindings = fixed_by_spec(spec, &constants)?;
        refuse_second_uses(spec, &knobs)?;

        overrides.fix_constants(&constants, &mut bindings)?;
        overrides.take_from_knobs(&mut knobs);
        knobs::check_configuration_count(&knobs)?;

        let mut bindings_at_start = bindings.clone();
        for knob in &knobs {
            knob.bind(knob.start, &mut bindings_at_start);
        }
        let parameters = parameters::find(&constants, spec, overrides, bindings_at_start, limits)?;
        for (input, parameter) in parameters.iter().enumerate() {
            bindings.insert(parameter.name, Binding::Input(input as u32));
        }
        Ok(Self { parameters, knobs, common_bindings: bindings })
    }

    /// For each input after the parameters: the position of the knob that sets it, and what the input stands for.
    pub fn knob_inputs(&self) -> impl Iterator<Item = (usize, Setting<'a>)> {
        let knobs = self.knobs.iter().enumerate();
        knobs.flat_map(|(position, knob)| knob.settings().into_iter().map(move |setting| (position, setting)))
    }

    /// For each input after the parameters: its number in the circuit, and what it stands for.
    fn numbered_settings(&self) -> impl Iterator<Item = (u32, Setting<'a>)> {
        let first_input = self.parameters.len() as u32;
        let settings = self.knobs.iter().flat_map(Knob::settings);
        (first_input..).zip(settings)
    }

    /// Each input `n` for which input `n + 1` holds its complement, 1 minus it.
    pub fn complemented_inputs(&self) -> impl Iterator<Item = u32> {
        let complements = self.numbered_settings().filter(|(_, setting)| setting.is_complement);
        complements.map(|(input, _)| input - 1)
    }

    /// The number of combinations of the structural knobs' choices.
    pub fn variants(&self) -> usize {
        self.structural_knobs().map(Knob::choice_count).product()
    }

    fn structural_knobs(&self) -> impl DoubleEndedIterator<Item = &Knob<'a>> {
        self.knobs.iter().filter(|knob| knob.is_structural)
    }

    /// Each structural knob, from last to first, with its choice in `variant`.
    ///
    /// A variant's number is in mixed radix. Each structural knob has one digit, whose base is its number of
    /// choices, and the last knob has the lowest digit.
    pub fn choices(&self, variant: usize) -> impl Iterator<Item = (&Knob<'a>, usize)> {
        let mut choices = Vec::new();
        let mut digits = variant;
        for knob in self.structural_knobs().rev() {
            choices.push((knob, digits % knob.choice_count()));
            digits /= knob.choice_count();
        }
        choices.into_iter()
    }

    /// The bindings that `variant` is compiled with: tunable knobs set inputs, and structural knobs are fixed.
    pub fn bindings(&self, variant: usize) -> Bindings<'a> {
        let mut bindings = self.common_bindings.clone();
        for (input, setting) in self.numbered_settings() {
            if !setting.is_complement {
                bindings.insert(setting.constant, Binding::Input(input));
            }
        }
        for (knob, choice) in self.choices(variant) {
            knob.bind(choice, &mut bindings);
        }
        bindings
    }

    /// The bindings with every knob fixed, at the choice that `choose` gives for the knob's position.
    pub fn bindings_at(&self, choose: impl Fn(usize) -> usize) -> Bindings<'a> {
        let mut bindings = self.common_bindings.clone();
        for (position, knob) in self.knobs.iter().enumerate() {
            knob.bind(choose(position), &mut bindings);
        }
        bindings
    }

    /// Makes the knob that sets `input` structural. Returns `false` if no knob sets it.
    pub fn make_structural(&mut self, input: u32) -> bool {
        let Some(knob_input) = (input as usize).checked_sub(self.parameters.len()) else { return false };
        let Some((position, _)) = self.knob_inputs().nth(knob_input) else { return false };
        self.knobs[position].is_structural = true;
        true
    }
}

impl Overrides {
    /// Binds the constants that the caller fixes, in place of any value from the spec.
    fn fix_constants<'a>(&self, constants: &Constants<'a, '_>, bindings: &mut Bindings<'a>) -> Result<()> {
        for (name, text) in &self.constants {
            let constant = constants.named_by_caller(name)?;
            let value = value_from_caller(constant, text)?;
            bindings.insert(constant.name.text, Binding::Value(value));
        }
        Ok(())
    }

    /// Stops the knobs from setting any constant that the caller fixes or makes a parameter of.
    /// A knob whose choices are values of such a constant is removed.
    fn take_from_knobs(&self, knobs: &mut Vec<Knob<'_>>) {
        for knob in knobs.iter_mut() {
            for (name, _) in &self.constants {
                knob.stop_setting(name);
            }
            for name in &self.parameters {
                knob.stop_setting(name);
            }
        }
        knobs.retain(|knob| knob.is_named || !knob.constants.is_empty());
    }
}

/// The bindings that the spec's `[constants]` make.
fn fixed_by_spec<'a>(spec: &Spec, constants: &Constants<'a, '_>) -> Result<Bindings<'a>> {
    let mut bindings = Bindings::new();
    for assignment in &spec.constants {
        let constant = constants.named_in_spec(&assignment.constant)?;
        let value = value_from_spec(constant, assignment.value)?;
        bindings.insert(constant.name.text, Binding::Value(value));
    }
    Ok(bindings)
}

/// Refuses a constant that the spec names in more than one of `[constants]`, `[parameters]` and the knobs.
fn refuse_second_uses(spec: &Spec, knobs: &[Knob<'_>]) -> Result<()> {
    let mut uses: Vec<&Key> = Vec::new();
    uses.extend(spec.constants.iter().map(|assignment| &assignment.constant));
    uses.extend(spec.parameters.iter().map(|parameter| &parameter.name));
    for knob in knobs {
        uses.extend(&knob.first_mentions);
    }
    uses.sort_by_key(|key| (&key.text, key.span.start));
    for (earlier, later) in uses.iter().zip(uses.iter().skip(1)) {
        if earlier.text == later.text {
            return Err(Problem::at(later.span, format!("`{}` is given twice in this spec", later.text)));
        }
    }
    Ok(())
}
