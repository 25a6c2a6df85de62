//! Intervals that hold the values for all weights within some intervals.
//!
//! Each edge may take either end of its interval by itself. Policy iteration finds the ends that raise or lower the
//! values the most: it solves the chain, and gives each edge its high weight if that leads to a better state. The
//! solution is then tested against one step with the worst weights, and only that test is relied on. If it fails,
//! the interval is that of all possible values.

mod averages;
mod side;

use super::graph::{Components, Graph};
use super::question::{Question, Trap};
use super::{Part, Problem};
use crate::kernel::Datum;
use crate::kernel::cells::{Cells, Room};
use crate::kernel::job::{Failure, Job};
use crate::number::Number;
use side::Side;

/// Writes an interval for each column and wanted state.
pub(super) fn write<N: Number>(
    job: &mut Job<'_, N::Real>,
    problem: &Problem<'_, N>,
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let states = problem.rows.states();
    let lows = problem.weights(Part::First, &mut room)?;
    let highs = problem.weights(Part::Second, &mut room)?;
    let is_reached = room.take(states)?;
    let widest = Graph { rows: problem.rows, weights: highs, slopes: &[] };
    Components::find(&widest, problem.is_wanted, &mut room.lend())?.mark_reached(is_reached);
    let low_columns = problem.columns(Part::First, &mut room)?;
    let high_columns = problem.columns(Part::Second, &mut room)?;
    let low_ends = room.take(states)?;
    let high_ends = room.take(states)?;

    for column in 0..problem.matrix.header.columns {
        for (sign, columns, ends) in [(-1.0, &*low_columns, &mut *low_ends), (1.0, &*high_columns, &mut *high_ends)] {
            let question =
                Question { columns: columns.part(column, states), is_wanted: is_reached, ..problem.question() };
            let side = Side { question, lows, highs, sign: N::small(sign), is_settled: &[] };
            ends.fill(side.furthest());
            if question.rules.trap == Trap::Average {
                averages::bound(&side, ends, &mut problem.budget(), room.lend())?;
            } else {
                side.bound_values(ends, &mut problem.budget(), room.lend())?;
            }
        }
        for (position, state) in (0..).zip(problem.matrix.wanted) {
            job.write(column, position, Datum::pair(low_ends.at(state), high_ends.at(state)));
        }
    }
    Ok(())
}
