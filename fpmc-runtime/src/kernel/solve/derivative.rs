//! The slopes of one component's values.
//!
//! Differentiating its linear system gives one with the same matrix, whose sources have both signs. The positive and
//! the negative ones are solved apart, each as accurately as the values are.

use super::compensated::Products;
use super::cycle::Cutter;
use super::cycle_sums::Sums;
use super::equations::Direction;
use super::graph::{Component, Graph};
use super::linear::{Solved, System, Unknowns};
use super::lost_range;
use super::outputs::Outputs;
use crate::kernel::cells::{Cells, Room, greater};
use crate::kernel::job::Failure;
use crate::number::Number;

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
