//! Bounds the value of a term by interval arithmetic, given a range for each variable.
//!
//! Bools are 0 and 1, so a formula that may or may not hold has the bounds [0,1].

use crate::model::term::{Kind, TermId, Terms};
use crate::syntax::ast::{Binary, Unary};

/// The values that a variable may have, both ends included.
#[derive(Clone, Copy)]
pub(super) struct ValueRange {
    pub low: i32,
    pub high: i32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    pub const FALSE: Self = Self::point(0.0);
    pub const TRUE: Self = Self::point(1.0);
    const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    const fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    fn is_point(self) -> bool {
        self.low == self.high
    }

    /// The least interval that holds both.
    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The bounds of a formula.
    fn truth(surely_holds: bool, may_hold: bool) -> Self {
        Self { low: surely_holds.into(), high: may_hold.into() }
    }
}

pub(super) fn bounds(terms: &Terms, term: TermId, ranges: &[ValueRange]) -> Interval {
    let bounds_of = |operand| bounds(terms, operand, ranges);
    let interval = match terms[term].kind {
        Kind::Constant(number) => Interval::point(number.as_in_prism),
        Kind::Variable(index) => Interval { low: ranges[index].low.into(), high: ranges[index].high.into() },
        Kind::Unary(op, a) => unary(op, bounds_of(a)),
        Kind::Binary(op, a, b) => match bounds_of(a) {
            Interval::FALSE if op == Binary::And => Interval::FALSE,
            a => binary(op, a, bounds_of(b)),
        },
        Kind::Conditional(test, a, b) => match bounds_of(test) {
            Interval::TRUE => bounds_of(a),
            Interval::FALSE => bounds_of(b),
            _ => bounds_of(a).hull(bounds_of(b)),
        },
        // Nothing is known here of an input, a built-in label, a query or a filter.
        _ => Interval::ANY,
    };
    // An end that is NaN fails this test too.
    if interval.low <= interval.high { interval } else { Interval::ANY }
}

fn unary(op: Unary, Interval { low, high }: Interval) -> Interval {
    match op {
        Unary::Not => Interval { low: 1.0 - high, high: 1.0 - low },
        Unary::Negate => Interval { low: -high, high: -low },
        Unary::Floor => Interval { low: low.floor(), high: high.floor() },
        Unary::Ceil | Unary::Round => Interval { low: low.floor(), high: high.ceil() },
    }
}

fn binary(op: Binary, a: Interval, b: Interval) -> Interval {
    let are_points = a.is_point() && b.is_point();
    let are_equal = are_points && a == b;
    let may_be_equal = a.low <= b.high && b.low <= a.high;
    match op {
        Binary::And | Binary::Min => at_corners(a, b, f64::min),
        Binary::Or | Binary::Max => at_corners(a, b, f64::max),
        Binary::Iff | Binary::Equal => Interval::truth(are_equal, may_be_equal),
        Binary::NotEqual => Interval::truth(!may_be_equal, !are_equal),
        Binary::Less => Interval::truth(a.high < b.low, a.low < b.high),
        // On the truth values 0 and 1, `a => b` is `a <= b`.
        Binary::Implies | Binary::LessEqual => Interval::truth(a.high <= b.low, a.low <= b.high),
        Binary::Greater | Binary::GreaterEqual => binary(op.mirrored(), b, a),
        Binary::Add => at_corners(a, b, |x, y| x + y),
        Binary::Sub => at_corners(a, b, |x, y| x - y),
        Binary::Mul => at_corners(a, b, |x, y| x * y),
        Binary::Div if b.low > 0.0 || b.high < 0.0 => at_corners(a, b, |x, y| x / y),
        Binary::Pow if are_points => at_corners(a, b, libm::pow),
        Binary::Mod if are_points => at_corners(a, b, f64::rem_euclid),
        Binary::Mod => Interval { low: 0.0, high: b.high - 1.0 },
        Binary::Div | Binary::Pow | Binary::Log => Interval::ANY,
    }
}

/// The bounds of a function whose extremes lie at the ends of `a` and `b`.
fn at_corners(a: Interval, b: Interval, function: fn(f64, f64) -> f64) -> Interval {
    let corners = [function(a.low, b.low), function(a.low, b.high), function(a.high, b.low), function(a.high, b.high)];
    if corners.iter().any(|corner| corner.is_nan()) {
        return Interval::ANY;
    }
    let low = corners.into_iter().fold(f64::INFINITY, f64::min);
    let high = corners.into_iter().fold(f64::NEG_INFINITY, f64::max);
    Interval { low, high }
}
