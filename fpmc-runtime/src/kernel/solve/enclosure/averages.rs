//! One end of the intervals of an average in the long run.
//!
//! First each set of states that no weights let a path leave gets a bound of its own. For any potentials, an average
//! within it lies between the least and the greatest drift of its states. The other states are then bounded by the
//! chances of reaching those sets.

use super::side::{Policy, Side};
use crate::kernel::cells::{Cells, Room, greater, lesser};
use crate::kernel::job::{Budget, Failure};
use crate::kernel::solve::graph::{Component, Components, Graph};
use crate::kernel::solve::question::Question;
use crate::number::Number;

/// Policy iteration ends once each bound is within this fraction of the policy's own average.
const CLOSE_ENOUGH: f32 = 1e-4;

/// Tightens `ends`, which start as far out as they can be.
pub(super) fn bound<N: Number>(
    side: &Side<'_, N>,
    ends: &mut [N],
    budget: &mut Budget,
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let widest = Graph { weights: side.highs, ..side.question.graph };
    let components = Components::find(&widest, side.question.is_wanted, &mut room)?;
    let is_enclosed = room.filled(ends.len(), 0)?;
    for component in components.iter().filter(|component| component.is_closed(&widest)) {
        for &state in component.members {
            is_enclosed.set(state, 1);
        }
    }
    let enclosed = Side { question: Question { is_wanted: is_enclosed, ..side.question }, ..*side };
    enclosed.iterate(room.lend(), &mut |policy, mut room| {
        let averages = room.take(ends.len())?;
        find_potentials(&enclosed, policy, averages, budget, room)?;
        let mut is_tight = true;
        for component in components.iter().filter(|component| is_enclosed.at(component.members.at(0)) != 0) {
            let end = furthest_drift(&enclosed, component, policy.potentials)?;
            for &state in component.members {
                ends.set(state, side.tighter(ends.at(state), end));
                is_tight &= (end - averages.at(state)).magnitude() <= averages.at(state) * N::small(CLOSE_ENOUGH);
            }
        }
        Ok(is_tight)
    })?;

    let known = room.take(ends.len())?;
    known.assign(ends);
    let others = Side { question: Question { columns: known, ..side.question }, is_settled: is_enclosed, ..*side };
    if others.states().next().is_none() { Ok(()) } else { others.bound_values(ends, budget, room) }
}

/// Writes the policy's `averages`, and its best potentials: the rewards until an anchor, less the average for each unit
/// of the time until then.
fn find_potentials<N: Number>(
    side: &Side<'_, N>,
    policy: &mut Policy<'_, N>,
    averages: &mut [N],
    budget: &mut Budget,
    mut room: Room<'_, N::Real>,
) -> Result<(), Failure> {
    let rows = side.question.graph.rows;
    side.solve(&side.question, policy.weights, &mut policy.first, budget, room.lend())?;
    averages.assign(policy.first.column(0));

    // With no edges an anchor is a trap, where both sums end.
    let cut_weights = room.take(policy.weights.len())?;
    cut_weights.assign(policy.weights);
    let anchors = side.states().filter(|&state| policy.first.is_anchor.at(state) != 0);
    for position in anchors.flat_map(|anchor| rows.edges(anchor)) {
        cut_weights.set(position, N::default());
    }
    policy.column.fill(N::small(1.0));
    side.solve(&side.sum_of(side.question.columns), cut_weights, &mut policy.first, budget, room.lend())?;
    side.solve(&side.sum_of(policy.column), cut_weights, &mut policy.second, budget, room)?;
    for (state, potential) in (0..).zip(policy.potentials.iter_mut()) {
        *potential = policy.first.value(0, state) - averages.at(state) * policy.second.value(0, state);
    }
    Ok(())
}

fn furthest_drift<N: Number>(side: &Side<'_, N>, component: Component<'_>, potentials: &[N]) -> Result<N, Failure> {
    let mut furthest = N::small(if side.is_high() { 0.0 } else { f32::INFINITY });
    for &state in component.members {
        let drift = side.drift(state, potentials, true);
        if !drift.is_bounded() {
            return Err(Failure::Rounding);
        }
        furthest = if side.is_high() { greater(furthest, drift) } else { lesser(furthest, drift) };
    }
    Ok(furthest)
}
