//! The states of an `init` block, found by halving the ranges of the variables and dropping each
//! part where interval arithmetic shows the formula false.

use crate::base::error::{Problem, Result};
use crate::base::limits::{Limit, Limits};
use crate::model::term::{Kind, TermId, Terms};
use crate::model::{Model, State};
use crate::syntax::ast::{Binary, Unary};

type Interval = (f64, f64);

const ANY: Interval = (f64::NEG_INFINITY, f64::INFINITY);
const FALSE: Interval = (0.0, 0.0);
const TRUE: Interval = (1.0, 1.0);

/// Calls `found` with each valuation that satisfies `formula`, in lexicographic order.
pub(super) fn solve(
    model: &Model<'_>,
    formula: TermId,
    limits: &Limits,
    mut found: impl FnMut(&[i32]) -> Result<()>,
) -> Result<()> {
    let (terms, span) = (&model.terms, model.terms[formula].span);
    let mut parts =
        vec![(model.variables.iter().map(|variable| (variable.low, variable.high)).collect::<Vec<_>>(), false)];
    let (mut any, mut wasted) = (false, 0);
    while let Some((mut ranges, known)) = parts.pop() {
        let verdict = if known { TRUE } else { bounds(terms, formula, &ranges) };
        let count: f64 = ranges.iter().map(|&(low, high)| f64::from(high.abs_diff(low)) + 1.0).product();
        wasted += usize::from(verdict == FALSE || (verdict != TRUE && count == 1.0));
        let effort = if verdict == TRUE { count as usize } else { wasted };
        limits
            .check(Limit::States, effort, "states, in the search for initial ones")
            .map_err(|it| it.or_at(Some(span)))?;
        match ranges.iter().position(|(low, high)| low < high) {
            _ if verdict == FALSE => {}
            Some(open) => {
                let (low, high) = ranges[open];
                let middle = (i64::from(low) + i64::from(high)).div_euclid(2) as i32;
                ranges[open] = (middle + 1, high);
                parts.push((ranges.clone(), verdict == TRUE));
                ranges[open] = (low, middle);
                parts.push((ranges, verdict == TRUE));
            }
            None => {
                let values: Vec<i32> = ranges.iter().map(|&(value, _)| value).collect();
                let holds = terms.holds(formula, &State { values: &values, ..State::default() });
                if holds.map_err(|problem| model.in_state(problem, &values))? {
                    any = true;
                    found(&values)?;
                }
            }
        }
    }
    if any { Ok(()) } else { Err(Problem::at(span, "no state satisfies the init block")) }
}

fn truth(surely: bool, possibly: bool) -> Interval {
    (surely.into(), possibly.into())
}

fn bounds(terms: &Terms, term: TermId, ranges: &[(i32, i32)]) -> Interval {
    let of = |term| bounds(terms, term, ranges);
    let (low, high) = match terms[term].kind {
        Kind::Constant(number) => (number.as_in_prism, number.as_in_prism),
        Kind::Variable(index) => (ranges[index].0.into(), ranges[index].1.into()),
        Kind::Unary(op, a) => match (op, of(a)) {
            (Unary::Not, (low, high)) => (1.0 - high, 1.0 - low),
            (Unary::Negate, (low, high)) => (-high, -low),
            (Unary::Floor, (low, high)) => (low.floor(), high.floor()),
            (_, (low, high)) => (low.floor(), high.ceil()),
        },
        Kind::Conditional(test, a, b) => match of(test) {
            TRUE => of(a),
            FALSE => of(b),
            _ => {
                let (a, b) = (of(a), of(b));
                (a.0.min(b.0), a.1.max(b.1))
            }
        },
        Kind::Binary(op, a, b) => match (op, of(a)) {
            (Binary::And, FALSE) => FALSE,
            (_, a) => binary(op, a, of(b)),
        },
        _ => ANY,
    };
    if low <= high { (low, high) } else { ANY }
}

fn binary(op: Binary, a: Interval, b: Interval) -> Interval {
    let corners = |apply: fn(f64, f64) -> f64| {
        let values = [apply(a.0, b.0), apply(a.0, b.1), apply(a.1, b.0), apply(a.1, b.1)];
        let hull = values.iter().fold((values[0], values[0]), |(low, high), &value| (low.min(value), high.max(value)));
        if values.iter().any(|value| value.is_nan()) { ANY } else { hull }
    };
    let (same, overlap) = (a.0 == a.1 && a == b, a.0 <= b.1 && b.0 <= a.1);
    match op {
        Binary::And | Binary::Min => corners(f64::min),
        Binary::Or | Binary::Max => corners(f64::max),
        Binary::Iff | Binary::Equal => truth(same, overlap),
        Binary::NotEqual => truth(!overlap, !same),
        Binary::Less => truth(a.1 < b.0, a.0 < b.1),
        Binary::Implies | Binary::LessEqual => truth(a.1 <= b.0, a.0 <= b.1),
        Binary::Greater | Binary::GreaterEqual => binary(op.mirrored(), b, a),
        Binary::Add => corners(|x, y| x + y),
        Binary::Sub => corners(|x, y| x - y),
        Binary::Mul => corners(|x, y| x * y),
        Binary::Div if b.0 > 0.0 || b.1 < 0.0 => corners(|x, y| x / y),
        Binary::Pow if a.0 == a.1 && b.0 == b.1 => corners(libm::pow),
        Binary::Mod if a.0 == a.1 && b.0 == b.1 => corners(f64::rem_euclid),
        Binary::Mod => (0.0, b.1 - 1.0),
        Binary::Div | Binary::Pow | Binary::Log => ANY,
    }
}
