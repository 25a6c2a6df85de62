//! Finds the states that satisfy the formula of an `init` block.
//!
//! The search halves the ranges of the variables, and drops each region where interval arithmetic
//! shows the formula false.

use super::interval::{Interval, ValueRange, bounds};
use crate::base::error::{Problem, Result};
use crate::base::limits::{Limit, Limits};
use crate::model::term::TermId;
use crate::model::{Model, State};

/// The states whose variables each lie in a range.
#[derive(Clone)]
struct Region {
    /// One for each variable.
    ranges: Vec<ValueRange>,
    /// Whether the formula is known to hold in all of them.
    is_satisfied: bool,
}

impl Region {
    fn whole(model: &Model<'_>) -> Self {
        let ranges = model.variables.iter().map(|variable| ValueRange { low: variable.low, high: variable.high });
        Self { ranges: ranges.collect(), is_satisfied: false }
    }

    /// The number of its states, which may be too large for an integer.
    fn size(&self) -> f64 {
        self.ranges.iter().map(|range| f64::from(range.high.abs_diff(range.low)) + 1.0).product()
    }

    /// The first variable that has more than one value.
    fn first_open_variable(&self) -> Option<usize> {
        self.ranges.iter().position(|range| range.low < range.high)
    }

    /// The lower and the upper half, by the range of `variable`.
    fn halves(self, variable: usize) -> (Self, Self) {
        let ValueRange { low, high } = self.ranges[variable];
        let middle = (i64::from(low) + i64::from(high)).div_euclid(2) as i32;
        let mut lower = self.clone();
        let mut upper = self;
        lower.ranges[variable].high = middle;
        upper.ranges[variable].low = middle + 1;
        (lower, upper)
    }
}

/// Calls `found` with each valuation that satisfies `formula`, in lexicographic order.
pub(super) fn solve(
    model: &Model<'_>,
    formula: TermId,
    limits: &Limits,
    mut found: impl FnMut(&[i32]) -> Result<()>,
) -> Result<()> {
    let span = model.terms[formula].span;
    // The limit on states bounds both the size of a satisfied region and the number of dead ends.
    let check_effort = |states: usize| {
        let outcome = limits.check(Limit::States, states, "states, in the search for initial ones");
        outcome.map_err(|problem| problem.or_at(Some(span)))
    };
    let mut has_found_one = false;
    // The regions that were dropped, and the single states that interval arithmetic could not decide.
    let mut dead_ends = 0;
    let mut stack = vec![Region::whole(model)];
    while let Some(mut region) = stack.pop() {
        let truth = if region.is_satisfied { Interval::TRUE } else { bounds(&model.terms, formula, &region.ranges) };
        let open_variable = region.first_open_variable();
        if truth == Interval::TRUE {
            region.is_satisfied = true;
            check_effort(region.size() as usize)?;
        } else if truth == Interval::FALSE || open_variable.is_none() {
            dead_ends += 1;
            check_effort(dead_ends)?;
        }
        if truth == Interval::FALSE {
            continue;
        }

        if let Some(variable) = open_variable {
            let (lower, upper) = region.halves(variable);
            stack.push(upper);
            stack.push(lower);
            continue;
        }
        // The region is a single state, in which the formula can be evaluated.
        let values: Vec<i32> = region.ranges.iter().map(|range| range.low).collect();
        if holds(model, formula, &values)? {
            has_found_one = true;
            found(&values)?;
        }
    }
    if has_found_one { Ok(()) } else { Err(Problem::at(span, "no state satisfies the init block")) }
}

fn holds(model: &Model<'_>, formula: TermId, values: &[i32]) -> Result<bool> {
    let state = State { values, ..State::default() };
    model.terms.holds(formula, &state).map_err(|problem| model.in_state(problem, values))
}
