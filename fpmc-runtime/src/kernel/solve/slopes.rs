//! The slopes of the values in one direction.
//!
//! Differentiating a component's linear system gives one with the same matrix, whose sources have both signs. The
//! positive and the negative ones are solved apart, each as accurately as the values are.
//!
//! An edge of weight 0 that opens as the point moves counts as an edge here. If that lets paths out of a trap for
//! good, the values jump, and have no slopes.

use super::cycle::Cutter;
use super::graph::{Component, Components, Graph};
use super::linear::{Direction, Solved, System, Unknowns};
use super::memo::Memo;
use super::outputs::Outputs;
use super::sum::Products;
use super::values::{Question, Solution, Sums};
use super::{Part, Problem, lost_range};
use crate::kernel::Datum;
use crate::kernel::cells::{Cells, Room, greater};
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
    for (state, is_reached) in (0..).zip(is_reached.iter_mut()) {
        *is_reached = u32::from(opened.is_reached(state));
    }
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

/// Fills in the last of `sums`, so that the times are accurate in the states whose numbers move.
pub(super) fn weigh_movement<N: Number>(graph: &Graph<'_, N>, component: Component<'_>, sums: &mut Sums<'_, N>) {
    for (position, &state) in (0..).zip(component.members) {
        let mut movement = N::default();
        for edge in graph.edges(state) {
            movement = movement + edge.slope.magnitude();
        }
        for sum in 0..=sums.numerators {
            movement = movement + sums.slopes.part(sum, sums.size).at(position).magnitude();
        }
        sums.weights.part_mut(sums.numerators + 1, sums.size).set(position, movement);
    }
}

/// Writes the slope beside each of `ratios`, which are those of `sums` over the `times` of a cycle from `anchor`.
pub(super) fn of_ratios<N: Number>(
    cutter: &mut Cutter<'_, '_, N>,
    graph: &Graph<'_, N>,
    sums: &Sums<'_, N>,
    anchor: u32,
    times: &[N],
    ratios: &mut [[N; 2]],
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let component = cutter.component;
    let sources = room.filled(sums.size, N::default())?;
    for (source, &state) in (0..).zip(component.members) {
        for edge in graph.edges(state) {
            let flow = edge.slope * times.at(source);
            sources.set(source, sources.at(source) - flow);
            if let Some(target) = component.position(edge.target) {
                sources.set(target, sources.at(target) + flow);
            }
        }
    }
    let time_slopes = room.filled(sums.size, N::default())?;
    let outputs = Outputs::Sums(sums.weights.get(..sums.slopes.len()).unwrap_or_default());
    let system = System { sources, ..cutter.system(Direction::Forward, anchor, outputs) };
    solve_signed(cutter, &system, time_slopes, room)?;

    let slope_of = |sum: u32| {
        Products::of(sums.weights_of(sum), time_slopes).total()
            + Products::of(sums.slopes.part(sum, sums.size), times).total()
    };
    let denominator = Products::of(sums.weights_of(sums.numerators), times).total();
    let slope_of_denominator = slope_of(sums.numerators);
    for (column, [ratio, slope]) in (0..).zip(ratios) {
        *slope = (slope_of(column) - *ratio * slope_of_denominator) / denominator;
        if !slope.is_bounded() {
            return Err(lost_range::<N>());
        }
    }
    Ok(())
}

/// Writes the `slopes` of the `values` that solve `system`. That of the anchor is there already.
pub(super) fn of_values<N: Number>(
    cutter: &mut Cutter<'_, '_, N>,
    graph: &Graph<'_, N>,
    system: &System<'_, N>,
    sums: &Sums<'_, N>,
    values: &[N],
    slopes: &mut [N],
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let component = cutter.component;
    let sources = room.take(sums.size)?;
    for (position, &state) in (0..).zip(component.members) {
        let value = values.at(position);
        let gain_slope = sums.slopes.part(0, sums.size).at(position);
        let leak_slope = sums.slopes.part(1, sums.size).at(position);
        let mut source = gain_slope - leak_slope * value;
        for edge in graph.edges(state) {
            if let Some(target) = component.position(edge.target) {
                source = source + edge.slope * (values.at(target) - value);
            }
        }
        sources.set(position, source);
    }
    solve_signed(cutter, &System { sources, ..*system }, slopes, room)
}

/// Solves a system whose sources, and whose given value in `solution`, may be negative.
fn solve_signed<N: Number>(
    cutter: &mut Cutter<'_, '_, N>,
    system: &System<'_, N>,
    solution: &mut [N],
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let given = solution.at(system.anchor);
    let sources = room.take::<N>(solution.len())?;
    let mut part = Unknowns { solution: room.take(solution.len())?, bound: room.take(solution.len())?, is_warm: false };
    solution.fill(N::default());
    for sign in [N::small(1.0), N::small(-1.0)] {
        for (source, &signed) in sources.iter_mut().zip(system.sources) {
            *source = greater(N::default(), sign * signed);
        }
        part.solution.fill(N::default());
        part.solution.set(system.anchor, greater(N::default(), sign * given));
        part.bound.fill(N::default());
        let solved = System { sources, ..*system }.solve(&mut part, cutter.budget, room.lend())?;
        if !matches!(solved, Solved::Within(error) if error <= cutter.tolerance * N::small(16.0)) {
            return Err(Failure::Rounding);
        }
        for (sum, &element) in solution.iter_mut().zip(part.solution.iter()) {
            *sum = *sum + sign * element;
        }
    }
    Ok(())
}
