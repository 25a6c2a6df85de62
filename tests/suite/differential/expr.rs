//! Random expressions, each as PRISM text and as the function that the text stands for.

use std::fmt;
use std::rc::Rc;

use fastrand::Rng;
use num_traits::{One, ToPrimitive, Zero};

use crate::oracle::{Rational, ratio};

/// The value of each name. Truth values are 0 and 1.
pub type Names<'a> = &'a dyn Fn(&str) -> Rational;

#[derive(Clone)]
pub struct Expr {
    text: String,
    /// How tightly its outermost operator binds: a position in [`LEVELS`].
    level: usize,
    value: Rc<dyn Fn(Names) -> Rational>,
}

/// Loosest first. Text has only the parentheses that this order calls for.
const LEVELS: [&str; 11] = ["?", "=>", "<=>", "|", "&", "!", "= !=", "< <= > >=", "+ -", "* /", "atom"];

fn level(operator: &str) -> usize {
    LEVELS.iter().position(|level| level.split(' ').any(|it| it == operator)).unwrap()
}

pub fn truth(holds: bool) -> Rational {
    ratio(holds.into(), 1)
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Expr {
    fn new(text: String, operator: &str, value: impl Fn(Names) -> Rational + 'static) -> Self {
        Self { text, level: level(operator), value: Rc::new(value) }
    }

    pub fn int(value: i64) -> Self {
        Self::new(value.to_string(), "atom", move |_| ratio(value, 1))
    }

    pub fn tenths(tenths: i64) -> Self {
        Self::new(format!("{}.{}", tenths / 10, tenths % 10), "atom", move |_| ratio(tenths, 10))
    }

    pub fn bool(value: bool) -> Self {
        Self::new(value.to_string(), "atom", move |_| truth(value))
    }

    pub fn name(name: &str) -> Self {
        let owned = name.to_owned();
        Self::new(name.to_owned(), "atom", move |names| names(&owned))
    }

    /// A use of the formula or label that has this definition.
    pub fn called(&self, text: String) -> Self {
        Self { text, level: level("atom"), value: self.value.clone() }
    }

    pub fn value(&self, names: Names) -> Rational {
        (self.value)(names)
    }

    pub fn holds(&self, names: Names) -> bool {
        !self.value(names).is_zero()
    }

    fn within(&self, level: usize) -> String {
        if self.level < level { format!("({self})") } else { self.text.clone() }
    }

    pub fn not(self) -> Self {
        Self::new(format!("!{}", self.within(level("!"))), "!", move |names| truth(!self.holds(names)))
    }

    pub fn op(self, operator: &'static str, right: Self) -> Self {
        let (level, to_the_right) = (level(operator), usize::from(operator == "=>"));
        let text = format!("{}{operator}{}", self.within(level + to_the_right), right.within(level + 1 - to_the_right));
        Self::new(text, operator, move |names| apply(operator, self.value(names), right.value(names)))
    }

    pub fn call(function: &'static str, a: Self, b: Self) -> Self {
        Self::new(format!("{function}({a},{b})"), "atom", move |names| apply(function, a.value(names), b.value(names)))
    }

    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        let text = format!("({} ? {} : {otherwise})", self.within(1), then.within(1));
        Self::new(text, "atom", move |names| if self.holds(names) { &then } else { &otherwise }.value(names))
    }

    pub fn complement(self) -> Self {
        Self::int(1).op("-", self)
    }
}

fn apply(operator: &str, a: Rational, b: Rational) -> Rational {
    match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "&" | "min" => a.min(b),
        "|" | "max" => a.max(b),
        "pow" => (0..b.to_u32().unwrap()).fold(Rational::one(), |power, _| power * &a),
        "mod" => &a - (&a / &b).floor() * &b,
        _ => truth(compare(operator, &a, &b)),
    }
}

pub fn compare<T: PartialOrd>(operator: &str, a: &T, b: &T) -> bool {
    match operator {
        "=" | "<=>" => a == b,
        "!=" => a != b,
        "<" => a < b,
        "<=" | "=>" => a <= b,
        ">" => a > b,
        ">=" => a >= b,
        other => panic!("{other} is no comparison"),
    }
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub is_bool: bool,
    pub low: i64,
    pub high: i64,
    pub init: i64,
}

impl Variable {
    pub fn random(rng: &mut Rng, name: String, is_bool: bool) -> Self {
        let low = if is_bool { 0 } else { pick(rng, &[0, 0, 1, -2]) };
        let high = low + if is_bool { 1 } else { rng.i64(1..=4) };
        Self { name, is_bool, low, high, init: if rng.bool() { low } else { rng.i64(low..=high) } }
    }

    pub fn literal(&self, value: i64) -> Expr {
        if self.is_bool { Expr::bool(value != 0) } else { Expr::int(value) }
    }

    pub fn test(&self, rng: &mut Rng) -> Expr {
        match (Expr::name(&self.name), self.is_bool) {
            (name, true) if rng.bool() => name,
            (name, true) => name.not(),
            (name, false) => {
                name.op(pick(rng, &["=", "=", "!=", "<", "<=", ">", ">="]), Expr::int(rng.i64(self.low..=self.high)))
            }
        }
    }
}

/// What an expression may mention, besides the parameters and the constants.
#[derive(Clone, Default)]
pub struct Vocabulary {
    pub variables: Vec<Variable>,
    /// Formulas and labels that are true or false.
    pub conditions: Vec<Expr>,
    /// Formulas and constants that are probabilities.
    pub chances: Vec<Expr>,
}

impl Vocabulary {
    pub fn condition(&self, rng: &mut Rng) -> Expr {
        match rng.u8(..12) {
            0..3 => self.condition(rng).op(pick(rng, &["&", "&", "|", "|", "=>", "<=>", "!="]), self.condition(rng)),
            3 => self.condition(rng).not(),
            4 => self.whole(rng).op(pick(rng, &["=", "<", ">="]), self.whole(rng)),
            5..8 if !self.conditions.is_empty() => pick(rng, &self.conditions),
            _ => pick(rng, &self.variables).test(rng),
        }
    }

    /// An int of either sign.
    fn whole(&self, rng: &mut Rng) -> Expr {
        match (pick(rng, &self.variables), rng.u8(..6)) {
            (_, 0) => Expr::name(pick(rng, &["K", "L"])),
            (_, 1) => self.whole(rng).op(pick(rng, &["+", "-", "*"]), self.whole(rng)),
            (variable, _) if variable.is_bool => Expr::name(&variable.name).choose(Expr::int(1), Expr::int(0)),
            (variable, _) => Expr::name(&variable.name),
        }
    }

    /// An int from 0 to `count - 1`.
    fn below(&self, rng: &mut Rng, count: i64) -> Expr {
        Expr::call("mod", self.whole(rng), Expr::int(count))
    }

    /// A value in the range of `variable`.
    pub fn update(&self, rng: &mut Rng, variable: &Variable) -> Expr {
        let (old, low, high) = (Expr::name(&variable.name), variable.low, variable.high);
        match (variable.is_bool, rng.u8(..8)) {
            (true, 0..2) => old.not(),
            (true, 2) => self.condition(rng),
            (false, 0..3) => Expr::call("min", old.op("+", Expr::int(1)), Expr::int(high)),
            (false, 3) => Expr::call("max", Expr::int(low), old.op("-", Expr::name("K"))),
            (false, 4) => Expr::int(low).op("+", self.below(rng, high - low + 1)),
            _ => variable.literal(rng.i64(low..=high)),
        }
    }

    /// A value in [0,1]. If it is 0 or 1 at one interior point of the parameters, it is so at all.
    pub fn chance(&self, rng: &mut Rng) -> Expr {
        let parameter = |rng: &mut Rng| Expr::name(pick(rng, &["p", "q", "r"]));
        match rng.u8(..20) {
            0 => Expr::tenths(rng.i64(0..=10)),
            1 => self.chance(rng).op("*", parameter(rng)),
            2 => self.chance(rng).complement(),
            3 => Expr::call(pick(rng, &["min", "max"]), parameter(rng), parameter(rng).complement()),
            4 => Expr::call("pow", parameter(rng), self.below(rng, 3)),
            5 => self.condition(rng).choose(self.chance(rng), self.chance(rng)),
            6 => parameter(rng).op(pick(rng, &["<", ">="]), parameter(rng)).choose(parameter(rng), Expr::tenths(5)),
            7 => self.below(rng, 3).op("/", Expr::int(2)),
            8 => parameter(rng).op("/", Expr::int(1).op("+", parameter(rng))),
            9..12 if !self.chances.is_empty() => pick(rng, &self.chances),
            _ => parameter(rng),
        }
    }

    /// A rate or a reward.
    pub fn amount(&self, rng: &mut Rng) -> Expr {
        match rng.u8(..6) {
            0 => Expr::tenths(rng.i64(0..40)),
            1 => Expr::name("c"),
            2 => Expr::name("c").op(pick(rng, &["+", "*"]), self.chance(rng)),
            3 => self.below(rng, 4),
            _ => self.chance(rng),
        }
    }
}
