//! An expression over parameters, as PRISM text and as an exact value at a point.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use super::Point;
use crate::oracle::{Rational, ratio};

#[derive(Clone, Debug)]
pub enum Term {
    /// A numerator and a denominator.
    Number(i64, i64),
    Parameter(String),
    Binary(Box<Term>, char, Box<Term>),
}

/// How tightly the text of a term holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Sum,
    Product,
    Atom,
}

pub const ONE: Term = Term::Number(1, 1);

impl Term {
    pub fn at(&self, point: &Point) -> Rational {
        match self {
            Self::Number(numerator, denominator) => ratio(*numerator, *denominator),
            Self::Parameter(name) => Rational::from_float(point[name]).expect("the point is finite"),
            Self::Binary(left, '+', right) => left.at(point) + right.at(point),
            Self::Binary(left, '-', right) => left.at(point) - right.at(point),
            Self::Binary(left, '*', right) => left.at(point) * right.at(point),
            Self::Binary(left, _, right) => left.at(point) / right.at(point),
        }
    }

    fn precedence(&self) -> Precedence {
        match self {
            Self::Binary(_, '+' | '-', _) => Precedence::Sum,
            // Whole numbers and hundredths are written as decimals, and other numbers as quotients.
            Self::Number(_, 1 | 100) | Self::Parameter(_) => Precedence::Atom,
            Self::Binary(..) | Self::Number(..) => Precedence::Product,
        }
    }
}

/// Prints no more parentheses than it must, as people write: `1-p-q`.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(whole, 1) => write!(f, "{whole}"),
            Self::Number(hundredths, 100) => write!(f, "{}.{:02}", hundredths / 100, hundredths % 100),
            Self::Number(numerator, denominator) => write!(f, "{numerator}/{denominator}"),
            Self::Parameter(name) => f.write_str(name),
            Self::Binary(left, operator, right) => {
                let own = self.precedence();
                let left = if left.precedence() >= own { left.to_string() } else { format!("({left})") };
                let right = if right.precedence() > own { right.to_string() } else { format!("({right})") };
                write!(f, "{left}{operator}{right}")
            }
        }
    }
}

macro_rules! operator {
    ($($name:ident $method:ident $symbol:literal),*) => {$(
        impl $name for Term {
            type Output = Term;

            fn $method(self, right: Term) -> Term {
                Term::Binary(Box::new(self), $symbol, Box::new(right))
            }
        }
    )*};
}

operator!(Add add '+', Sub sub '-', Mul mul '*', Div div '/');
