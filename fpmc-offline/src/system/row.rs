//! Operations on one row. A row is sorted by target: edges to states come first, then the exit
//! columns, then the other columns.

use super::{Entry, Target};
use crate::circuit::{Circuit, NodeId};

/// Where the entry for `target` is, or else where it would be inserted.
pub(super) fn position(row: &[Entry], target: Target) -> Result<usize, usize> {
    row.binary_search_by_key(&target, |entry| entry.target)
}

/// The weight of `target`, which is 0 if it has no entry.
pub(crate) fn weight(row: &[Entry], target: Target) -> NodeId {
    match position(row, target) {
        Ok(position) => row[position].weight,
        Err(_) => NodeId::ZERO,
    }
}

/// The entries that lead to states.
pub(crate) fn edges(row: &[Entry]) -> impl Iterator<Item = Entry> + Clone {
    row.iter().copied().take_while(|entry| entry.target.is_state())
}

/// The entries that probability flows along: the edges and the exit columns.
pub(crate) fn exits(row: &[Entry]) -> impl Iterator<Item = Entry> + Clone {
    row.iter().copied().take_while(|entry| entry.target.is_exit())
}

/// The greatest drift of an exit: its number of rounded factors. Each can keep the exits from summing to 1.
pub(crate) fn drift(circuit: &Circuit, row: &[Entry]) -> u16 {
    exits(row).map(|exit| circuit.drift(exit.weight)).max().unwrap_or(0)
}

/// Divides a row by the sum of its exits, which is 1 but for rounding.
pub(crate) fn renormalise(circuit: &mut Circuit, row: &mut [Entry]) {
    let weights: Vec<NodeId> = exits(row).map(|exit| exit.weight).collect();
    let Some(one) = circuit.rounded_one(&weights) else { return };
    for entry in row {
        entry.weight = circuit.renormalised(entry.weight, one);
    }
}

/// The sum of each edge's weight times the value of its state, plus the row's weight in `column`. `vector`
/// gives the value of each state, and `None` for a column.
pub(crate) fn times(
    circuit: &mut Circuit,
    row: &[Entry],
    column: Target,
    vector: impl Fn(Target) -> Option<NodeId>,
) -> NodeId {
    let mut sum = NodeId::ZERO;
    for &Entry { target, weight } in row {
        let value = vector(target).unwrap_or(NodeId::from_bool(target == column));
        let term = circuit.mul(weight, value);
        sum = circuit.add(sum, term);
    }
    sum
}
