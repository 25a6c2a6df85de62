//! Writes definitions as infix formulae, for the languages that people read. What is used once is written where
//! it is used, with the brackets that keep each rounding as it is.

use std::collections::BTreeSet;

use fpmc_runtime::format::Op;

use super::names::snake_case;
use super::steps::{Definition, Value};
use super::template::list;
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
    /// Spells the parameter with an index.
    pub parameter: &'l dyn Fn(usize) -> String,
    /// Spells the setting with an index.
    pub setting: &'l dyn Fn(usize) -> String,
    /// Spells an element, given the name of its vector and its index.
    pub element: fn(&str, u32) -> String,
    /// How a kernel is called.
    pub notation: Notation<'l>,
}

/// Where arithmetic is written with `+`, `-`, `*` and `/`. Elsewhere it is written with functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operators {
    Always,
    /// The operators are overloaded for the template's numbers, which have their own exponent. Between two
    /// literals they would compute in plain floats, so a function is called there.
    UnlessBetweenLiterals,
    Never,
}

/// How tightly a formula holds together, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Atom,
}

#[derive(Clone)]
struct Spelling {
    text: String,
    binding: Binding,
}

impl Spelling {
    fn atom(text: String) -> Self {
        Self { text, binding: Binding::Atom }
    }
}

/// `NAME = FORMULA`, which defines `value`.
pub(super) struct Assignment {
    pub value: Value,
    pub text: String,
}

pub(super) struct Formulae<'f> {
    definitions: &'f [Definition],
    language: &'f Language<'f>,
    /// How often each value is spelt. One that is spelt more than once gets a name.
    uses: Vec<u8>,
    must_be_named: Vec<bool>,
    /// The name or the formula of each value that has been defined.
    spellings: Vec<Option<Spelling>>,
    /// The number of names given so far.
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

impl<'f> Formulae<'f> {
    /// `roots` are all that will be spelt. `keeps_its_name` is given a value and a user of it, and says
    /// whether the value must not be written inside that user.
    pub fn new(
        definitions: &'f [Definition],
        language: &'f Language<'f>,
        roots: &[Value],
        keeps_its_name: impl Fn(Value, Value) -> bool,
    ) -> Self {
        let mut uses = vec![0u8; definitions.len()];
        let mut must_be_named = vec![false; definitions.len()];
        for &root in roots {
            uses[root] = uses[root].saturating_add(1);
        }
        for (user, definition) in definitions.iter().enumerate().rev() {
            if uses[user] == 0 {
                continue;
            }
            for &value in definition.operands() {
                uses[value] = uses[value].saturating_add(1);
                must_be_named[value] |= keeps_its_name(value, user);
            }
        }
        Self { definitions, language, uses, must_be_named, spellings: vec![None; definitions.len()], names: 0 }
    }

    /// Has `value` get a name when it is defined, even if it is used once.
    pub fn name(&mut self, value: Value) {
        self.must_be_named[value] = true;
    }

    /// Whether any of the roots needs `value`.
    pub fn is_used(&self, value: Value) -> bool {
        self.uses[value] > 0
    }

    /// The assignments that `roots` need and that no earlier call gave.
    pub fn define(&mut self, roots: &[Value]) -> Vec<Assignment> {
        let mut assignments = Vec::new();
        for value in self.undefined_under(roots) {
            let formula = self.formula(value);
            if self.needs_a_name(value, &formula.text) {
                self.names += 1;
                let name = format!("{}{}", self.language.variable, self.names);
                assignments.push(Assignment { value, text: format!("{name} = {}", formula.text) });
                self.spellings[value] = Some(Spelling::atom(name));
            } else {
                self.spellings[value] = Some(formula);
            }
        }
        assignments
    }

    /// The name or the formula of a value that has been defined.
    pub fn spell(&self, value: Value) -> String {
        self.operand(value, Binding::Sum)
    }

    /// The values that `roots` need and that have no spelling yet. They sort with operands before their users.
    fn undefined_under(&self, roots: &[Value]) -> BTreeSet<Value> {
        let mut undefined = BTreeSet::new();
        let mut stack = roots.to_vec();
        while let Some(value) = stack.pop() {
            if self.spellings[value].is_none() && undefined.insert(value) {
                stack.extend(self.definitions[value].operands());
            }
        }
        undefined
    }

    fn needs_a_name(&self, value: Value, formula: &str) -> bool {
        match &self.definitions[value] {
            // `1 - p` reads better than a name, however often it is used.
            Definition::Apply(Op::Complement, of) if self.definitions[of[0]].operands().is_empty() => false,
            Definition::Apply(..) => {
                self.must_be_named[value] || self.uses[value] > 1 || formula.len() > LONGEST_INLINED
            }
            Definition::Call(_) => true,
            _ => false,
        }
    }

    /// `value`, in brackets if it binds more loosely than `least`.
    fn operand(&self, value: Value, least: Binding) -> String {
        let Spelling { text, binding } = self.spellings[value].as_ref().expect("operands come before their users");
        if *binding < least { format!("({text})") } else { text.clone() }
    }

    fn formula(&self, value: Value) -> Spelling {
        let language = self.language;
        Spelling::atom(match &self.definitions[value] {
            Definition::Apply(op, operands) => return self.apply(*op, operands),
            Definition::Parameter(index) => (language.parameter)(*index),
            Definition::Setting(index) => (language.setting)(*index),
            Definition::Constant(constant) => language.number(constant.wide()),
            Definition::Element(vector, index) => (language.element)(&self.spell(*vector), *index),
            Definition::Call(call) => {
                let inputs = call.map(|input| self.operand(input, Binding::Product)).inputs;
                call.kernel.spell(language.notation, &inputs)
            }
        })
    }

    fn apply(&self, op: Op, operands: &[Value]) -> Spelling {
        let is_literal = |&value: &Value| matches!(self.definitions[value], Definition::Constant(_));
        let has_operator = match self.language.operators {
            Operators::Always => true,
            Operators::UnlessBetweenLiterals => !operands.iter().all(is_literal),
            Operators::Never => false,
        };
        match (op, operands) {
            (Op::Complement, &[a]) if has_operator => {
                Spelling { text: format!("1 - {}", self.operand(a, Binding::Product)), binding: Binding::Sum }
            }
            (Op::Add, &[a, b]) if has_operator => self.infix(a, "+", b, Binding::Sum),
            (Op::Sub, &[a, b]) if has_operator => self.infix(a, "-", b, Binding::Sum),
            (Op::Mul, &[a, b]) if has_operator => self.infix(a, "*", b, Binding::Product),
            (Op::Div, &[a, b]) if has_operator => self.infix(a, "/", b, Binding::Product),
            _ => {
                let arguments = list(operands, |&operand| self.spell(operand));
                Spelling::atom(format!("{}{}({arguments})", self.language.function, snake_case(op)))
            }
        }
    }

    /// Operators group to the left, so the right operand must bind more tightly than the whole.
    fn infix(&self, left: Value, sign: &str, right: Value, binding: Binding) -> Spelling {
        let tighter = if binding == Binding::Sum { Binding::Product } else { Binding::Atom };
        Spelling { text: format!("{} {sign} {}", self.operand(left, binding), self.operand(right, tighter)), binding }
    }
}
