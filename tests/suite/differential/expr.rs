//! Expressions, each as PRISM text and as the function that the text stands for.

use std::fmt;
use std::rc::Rc;

use num_traits::{ToPrimitive, Zero};

use crate::oracle::{Rational, ratio};

/// The value of each name. Truth values are 0 and 1.
pub type Names<'a> = &'a dyn Fn(&str) -> Rational;

#[derive(Clone)]
pub struct Expr {
    text: String,
    /// That of its outermost operator.
    precedence: Precedence,
    value: Rc<dyn Fn(Names) -> Rational>,
}

/// How tightly an operator binds, loosest first. Text has only the parentheses that this order calls for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Implication,
    Equivalence,
    Or,
    And,
    Not,
    Equality,
    Order,
    Sum,
    Product,
    Atom,
}

impl Precedence {
    fn of_binary(operator: &str) -> Self {
        match operator {
            "=>" => Self::Implication,
            "<=>" => Self::Equivalence,
            "|" => Self::Or,
            "&" => Self::And,
            "=" | "!=" => Self::Equality,
            "<" | "<=" | ">" | ">=" => Self::Order,
            "+" | "-" => Self::Sum,
            "*" | "/" => Self::Product,
            other => panic!("{other} is no binary operator"),
        }
    }
}

/// 1 or 0.
pub fn truth(holds: bool) -> Rational {
    ratio(holds.into(), 1)
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Expr {
    fn new(text: String, precedence: Precedence, value: impl Fn(Names) -> Rational + 'static) -> Self {
        Self { text, precedence, value: Rc::new(value) }
    }

    fn atom(text: String, value: impl Fn(Names) -> Rational + 'static) -> Self {
        Self::new(text, Precedence::Atom, value)
    }

    pub fn int(value: i64) -> Self {
        Self::atom(value.to_string(), move |_| ratio(value, 1))
    }

    pub fn tenths(tenths: i64) -> Self {
        Self::atom(format!("{}.{}", tenths / 10, tenths % 10), move |_| ratio(tenths, 10))
    }

    pub fn bool(value: bool) -> Self {
        Self::atom(value.to_string(), move |_| truth(value))
    }

    pub fn name(name: &str) -> Self {
        let owned = name.to_owned();
        Self::atom(name.to_owned(), move |names| names(&owned))
    }

    /// A use of the formula or label that has this definition, and is written as `text`.
    pub fn called(&self, text: String) -> Self {
        Self { text, precedence: Precedence::Atom, value: self.value.clone() }
    }

    pub fn value(&self, names: Names) -> Rational {
        (self.value)(names)
    }

    pub fn holds(&self, names: Names) -> bool {
        !self.value(names).is_zero()
    }

    /// The text, in parentheses unless it binds at least as tightly as `outer`.
    fn as_tight_as(&self, outer: Precedence) -> String {
        if self.precedence >= outer { self.text.clone() } else { format!("({self})") }
    }

    /// The text, in parentheses unless it binds more tightly than `outer`.
    fn tighter_than(&self, outer: Precedence) -> String {
        if self.precedence > outer { self.text.clone() } else { format!("({self})") }
    }

    pub fn not(self) -> Self {
        let text = format!("!{}", self.as_tight_as(Precedence::Not));
        Self::new(text, Precedence::Not, move |names| truth(!self.holds(names)))
    }

    pub fn op(self, operator: &'static str, right: Self) -> Self {
        let precedence = Precedence::of_binary(operator);
        // Only an implication groups to the right.
        let text = if precedence == Precedence::Implication {
            format!("{}{operator}{}", self.tighter_than(precedence), right.as_tight_as(precedence))
        } else {
            format!("{}{operator}{}", self.as_tight_as(precedence), right.tighter_than(precedence))
        };
        Self::new(text, precedence, move |names| apply(operator, self.value(names), right.value(names)))
    }

    pub fn call(function: &'static str, a: Self, b: Self) -> Self {
        Self::atom(format!("{function}({a},{b})"), move |names| apply(function, a.value(names), b.value(names)))
    }

    /// A conditional with this as its condition. It binds most loosely of all, and always has its own parentheses.
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        let text = format!("({self} ? {then} : {otherwise})");
        Self::atom(text, move |names| if self.holds(names) { then.value(names) } else { otherwise.value(names) })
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
        "pow" => num_traits::pow(a, b.to_usize().unwrap()),
        "mod" => &a - (&a / &b).floor() * &b,
        _ => truth(compare(operator, &a, &b)),
    }
}

/// On truth values, an equivalence is `=` and an implication is `<=`.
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
