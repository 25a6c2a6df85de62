//! The slopes of the values in one direction.
//!
//! An edge of weight 0 that opens as the point moves counts as an edge here. If that lets paths out of a trap for
//! good, the values jump, and have no slopes.

use super::graph::{Components, Graph};
use super::memo::Memo;
use super::question::Question;
use super::values::Solution;
use super::{Part, Problem};
use crate::kernel::Datum;
use crate::kernel::cells::{Cells, Room};
use crate::kernel::job::{Failure, Job};
use crate::number::Number;

/// Writes each value with its slope.
pub(super) fn write<N: Number>(
    job: &mut Job<'_, N::Real>,
    problem: &Problem<'_, N>,
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let weights = problem.weights(Part::First, &mut room)?;
    let slopes = problem.weights(Part::Second, &mut room)?;
    let at_the_point = Question {
        graph: Graph { rows: problem.rows, weights, slopes: &[] },
        columns: problem.columns(Part::First, &mut room)?,
        ..problem.question()
    };
    let moving = Question {
        graph: Graph { slopes, ..at_the_point.graph },
        column_slopes: problem.columns(Part::Second, &mut room)?,
        ..at_the_point
    };

    let is_trapped = room.filled(problem.rows.states(), 0)?;
    if !moving.graph.has_opening_edges() || keeps_its_traps(&moving, is_trapped, room.lend())? {
        let mut room = room.lend();
        let mut solution = Solution::new(&moving, &mut room)?;
        solution.is_trapped = is_trapped;
        solution.solve(&moving, &mut Memo::new(&mut []), &mut problem.budget(), room)?;
        problem.error_of(&solution)?;
        // An infinite value may be finite at the point, and infinite only nearby.
        let columns = 0..moving.column_count();
        if columns
            .flat_map(|column| problem.matrix.wanted.map(move |state| (column, state)))
            .all(|(column, state)| solution.value(column, state).is_bounded())
        {
            problem.write_each(job, |column, state| {
                Datum::pair(solution.value(column, state), solution.slope(column, state))
            });
            return Ok(());
        }
    }
    let mut solution = Solution::new(&at_the_point, &mut room)?;
    solution.solve(&at_the_point, &mut Memo::new(&mut []), &mut problem.budget(), room)?;
    problem.write_each(job, |column, state| Datum::pair(solution.value(column, state), N::small(f32::INFINITY)));
    Ok(())
}

/// Whether each trap at the point lies in a trap of its own once the edges have opened. Writes a 1 for each state
/// that is in a trap at the point.
fn keeps_its_traps<N: Number>(
    moving: &Question<'_, N>,
    is_trapped: &mut [u32],
    mut room: Room<'_, N::Real>,
) -> Result<bool, Failure> {
    let opened = Components::find(&moving.graph, moving.is_wanted, &mut room)?;
    let is_reached = room.take(is_trapped.len())?;
    opened.mark_reached(is_reached);
    let graph = Graph { slopes: &[], ..moving.graph };
    let mut traps = 0;
    for component in Components::find(&graph, is_reached, &mut room)?.iter() {
        if component.is_closed(&graph) {
            traps += 1;
            for &state in component.members {
                is_trapped.set(state, 1);
            }
        }
    }
    // Each trap of the opened graph holds at least one trap of the point.
    Ok(opened.iter().filter(|component| component.is_closed(&moving.graph)).count() == traps)
}
