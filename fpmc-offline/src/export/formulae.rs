//! Definitions in, infix formulae out, for the languages that people read. What is used once is
//! written where it is used, with the brackets that keep each rounding as it is.

use fpmc_runtime::format::Op;

use super::steps::{Definition, Value};
use crate::circuit::Notation;

/// A formula that is longer than this gets a name, which also bounds the nesting.
const LONGEST_INLINED: usize = 48;

/// What differs from one language to the next.
pub(super) struct Language<'l> {
    /// What the names of intermediate values start with.
    pub variable: &'l str,
    /// What the names of functions start with.
    pub function: &'l str,
    pub infinity: &'l str,
    pub operators: Operators,
    pub parameter: &'l dyn Fn(usize) -> String,
    pub setting: &'l dyn Fn(usize) -> String,
    pub element: fn(&str, u32) -> String,
    /// How a kernel is called.
    pub notation: Notation<'l>,
}

/// Where arithmetic is written with `+`, `-`, `*` and `/`. Elsewhere it is written with functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operators {
    Always,
    /// They are overloaded for the numbers that have their own exponent, which literals are not.
    UnlessBetweenLiterals,
    Never,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Atom,
}

pub(super) struct Formulae<'f> {
    definitions: &'f [Definition],
    language: &'f Language<'f>,
    /// 0, 1, or more for a value that needs a name.
    uses: Vec<u8>,
    spellings: Vec<Option<(String, Binding)>>,
    names: usize,
}

impl Language<'_> {
    pub fn number(&self, value: f64) -> String {
        match value {
            f64::INFINITY => self.infinity.to_owned(),
            f64::NEG_INFINITY => format!("(-{})", self.infinity),
            _ if value.is_nan() => format!("({0} - {0})", self.infinity),
            _ if value.is_sign_negative() => format!("({value:?})"),
            _ => format!("{value:?}"),
        }
    }
}

fn operands(definition: &Definition) -> Vec<Value> {
    match definition {
        Definition::Apply(_, operands) => operands.clone(),
        Definition::Call(call) => call.inputs.clone(),
        Definition::Element(vector, _) => vec![*vector],
        _ => Vec::new(),
    }
}

impl<'f> Formulae<'f> {
    /// `roots` are all that will be spelt. `stands_alone` says of a value and its user that the
    /// value keeps its name.
    pub fn new(
        definitions: &'f [Definition],
        language: &'f Language<'f>,
        roots: impl IntoIterator<Item = Value>,
        stands_alone: impl Fn(Value, Value) -> bool,
    ) -> Self {
        let mut uses = vec![0u8; definitions.len()];
        roots.into_iter().for_each(|root| uses[root] = uses[root].saturating_add(1));
        for (user, definition) in definitions.iter().enumerate().rev() {
            for value in if uses[user] > 0 { operands(definition) } else { Vec::new() } {
                uses[value] = uses[value].saturating_add(1 + u8::from(stands_alone(value, user)));
            }
        }
        Self { definitions, language, uses, spellings: vec![None; definitions.len()], names: 0 }
    }

    /// The assignments that `roots` need and that no earlier call gave, each with its value.
    pub fn define(&mut self, roots: impl IntoIterator<Item = Value>) -> Vec<(Value, String)> {
        let (mut stack, mut needed): (Vec<Value>, Vec<Value>) = (roots.into_iter().collect(), Vec::new());
        while let Some(value) = stack.pop() {
            if self.spellings[value].is_none() {
                self.spellings[value] = Some((String::new(), Binding::Atom));
                needed.push(value);
                stack.extend(operands(&self.definitions[value]));
            }
        }
        needed.sort_unstable();
        let assignment = |value: Value| {
            let (text, binding) = self.formula(value);
            let is_named = match &self.definitions[value] {
                Definition::Apply(Op::Complement, of) if operands(&self.definitions[of[0]]).is_empty() => false,
                Definition::Apply(..) => self.uses[value] > 1 || text.len() > LONGEST_INLINED,
                other => matches!(other, Definition::Call(_)),
            };
            if !is_named {
                self.spellings[value] = Some((text, binding));
                return None;
            }
            self.names += 1;
            let name = format!("{}{}", self.language.variable, self.names);
            let assignment = format!("{name} = {text}");
            self.spellings[value] = Some((name, Binding::Atom));
            Some((value, assignment))
        };
        needed.into_iter().filter_map(assignment).collect()
    }

    /// The name or the formula of a value that has been defined.
    pub fn spell(&self, value: Value) -> String {
        self.operand(value, Binding::Sum)
    }

    fn operand(&self, value: Value, least: Binding) -> String {
        let (text, binding) = self.spellings[value].as_ref().expect("operands come before their users");
        if *binding < least { format!("({text})") } else { text.clone() }
    }

    fn formula(&self, value: Value) -> (String, Binding) {
        let language = self.language;
        let atom = match &self.definitions[value] {
            Definition::Apply(op, operands) => return self.apply(*op, operands),
            Definition::Parameter(index) => (language.parameter)(*index),
            Definition::Setting(index) => (language.setting)(*index),
            Definition::Constant(constant) => language.number(constant.wide()),
            Definition::Element(vector, index) => (language.element)(&self.spell(*vector), *index),
            Definition::Call(call) => {
                let inputs = call.map(|input| self.operand(input, Binding::Product)).inputs;
                call.kernel.spell(language.notation, &inputs)
            }
        };
        (atom, Binding::Atom)
    }

    fn apply(&self, op: Op, operands: &[Value]) -> (String, Binding) {
        let infix = |sign: &str, left: Binding, right: Binding| {
            (format!("{} {sign} {}", self.operand(operands[0], left), self.operand(operands[1], right)), left)
        };
        let is_literal = |&value: &Value| matches!(self.definitions[value], Definition::Constant(_));
        let has_operator = match self.language.operators {
            Operators::Always => true,
            Operators::UnlessBetweenLiterals => !operands.iter().all(is_literal),
            Operators::Never => false,
        };
        match op {
            Op::Complement if has_operator => {
                (format!("1 - {}", self.operand(operands[0], Binding::Product)), Binding::Sum)
            }
            Op::Add if has_operator => infix("+", Binding::Sum, Binding::Product),
            Op::Sub if has_operator => infix("-", Binding::Sum, Binding::Product),
            Op::Mul if has_operator => infix("*", Binding::Product, Binding::Atom),
            Op::Div if has_operator => infix("/", Binding::Product, Binding::Atom),
            _ => {
                let arguments: Vec<String> = operands.iter().map(|&it| self.spell(it)).collect();
                (format!("{}{}({})", self.language.function, function(op), arguments.join(", ")), Binding::Atom)
            }
        }
    }
}

/// The name of `op` in snake case.
pub(super) fn function(op: Op) -> String {
    let words = format!("{op:?}");
    let letter = |c: char| c.is_ascii_uppercase().then_some('_').into_iter().chain([c.to_ascii_lowercase()]);
    words.chars().flat_map(letter).skip(1).collect()
}
