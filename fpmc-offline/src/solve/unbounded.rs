//! One way of solving a system: its fragments first, then the abstract model that they leave.

use std::ops::Range;

use hashbrown::HashMap;

use crate::circuit::{Circuit, NodeId};
use crate::fragment::{Fragment, fragments};
use crate::system::matrix::{Matrix, OverBudget, Row};
use crate::system::order::{Eliminator, Order};
use crate::system::{Entry, System, Target};

/// The abstract model is fragmented again while it has more states than this...
const SMALL_ABSTRACT_MODEL: usize = 8;
/// ...and the last level left at most this many tenths of its states.
const SHRINKAGE: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Strategy {
    /// `None` solves the system unfragmented.
    pub alpha: Option<usize>,
    pub order: Order,
    /// Whether cycles are resolved before the states beyond them are substituted. A divisor is
    /// then a sum of few exits, and what lies beyond needs no `lost` column.
    pub cycles_first: bool,
    /// Whether the probability of the goal is found as a reward. See [`Matrix::merge_ends`].
    pub merges_ends: bool,
}

/// A fragment that was solved.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// 0 for a fragment of the system, 1 for one of its abstract model, and so on.
    pub level: usize,
    pub fragment: Fragment,
    /// The nodes that were made in solving it.
    pub nodes: Range<usize>,
    /// The row of its input state afterwards.
    pub exits: Vec<Entry>,
}

/// How a system was solved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Elimination {
    pub alpha: Option<usize>,
    pub parts: Vec<Part>,
    /// The states of the last abstract model.
    pub abstract_states: usize,
    /// The nodes that were made in solving it.
    pub nodes: Range<usize>,
}

pub(super) struct Solution {
    /// For each wanted state, the weight of each column asked for.
    pub values: Vec<Vec<NodeId>>,
    pub divisors: Vec<NodeId>,
    pub work: usize,
    pub elimination: Elimination,
}

pub(super) fn solve(
    system: &System,
    mut matrix: Matrix,
    columns: &[Target],
    strategy: Strategy,
    circuit: &mut Circuit,
) -> Result<Solution, OverBudget> {
    let mut entries: Vec<Target> = system.wanted.iter().copied().filter(|target| target.is_state()).collect();
    let merges_ends = strategy.merges_ends && columns == [Target::GOAL] && entries.len() == system.wanted.len();
    let columns = if merges_ends { &[Target::REWARD] } else { columns };
    let first_node = circuit.len();
    if merges_ends {
        matrix.merge_ends(circuit);
    }
    entries.sort_unstable();
    entries.dedup();
    let mut eliminator = Eliminator::new(strategy.order);
    let mut elimination =
        Elimination { alpha: strategy.alpha, abstract_states: system.len(), ..Elimination::default() };
    for (level, alpha) in (0..).zip(strategy.alpha.into_iter().cycle()) {
        let before = elimination.abstract_states;
        for fragment in fragments(&mut matrix, circuit, &entries, alpha) {
            let start = circuit.len();
            // An auxiliary state costs nothing to eliminate, and exits then merge before any division.
            for &auxiliary in &fragment.auxiliary {
                matrix.eliminate(circuit, auxiliary, &mut Vec::new())?;
            }
            eliminator.run(&mut matrix, circuit, fragment.members.clone(), |_, _| {})?;
            elimination.abstract_states -= fragment.members.len();
            let unmerged =
                |&(to, weight): &Entry| (if merges_ends && to == Target::REWARD { Target::GOAL } else { to }, weight);
            let exits = matrix.row(fragment.input).iter().map(unmerged).collect();
            elimination.parts.push(Part { level, nodes: start..circuit.len(), exits, fragment });
        }
        if elimination.abstract_states <= SMALL_ABSTRACT_MODEL || elimination.abstract_states * 10 > before * SHRINKAGE
        {
            break;
        }
    }
    if strategy.cycles_first {
        let is_cyclic = system.on_cycles();
        let cyclic =
            matrix.states().filter(|state| is_cyclic[state.index()] && entries.binary_search(state).is_err()).collect();
        eliminator.run(&mut matrix, circuit, cyclic, |_, _| {})?;
        entries.iter().for_each(|&entry| matrix.unloop(circuit, entry));
    }
    let others = matrix.states().filter(|state| entries.binary_search(state).is_err()).collect();
    eliminator.run(&mut matrix, circuit, others, |_, _| {})?;
    let mut rows: Vec<(Target, Row)> = Vec::new();
    eliminator.run(&mut matrix, circuit, entries, |state, row| rows.push((state, row)))?;
    // Each row mentions only states eliminated after its own.
    let mut known = HashMap::new();
    for (state, row) in rows.iter().rev() {
        known.insert(*state, substitute(circuit, row, columns, &known));
    }
    let values = system.wanted.iter().map(|&it| substitute(circuit, &[(it, NodeId::ONE)], columns, &known)).collect();
    elimination.nodes = first_node..circuit.len();
    Ok(Solution { values, divisors: matrix.divisors, work: matrix.work, elimination })
}

/// The weight of each of `columns` in `row`, once its states are replaced by what is known of them.
fn substitute(
    circuit: &mut Circuit,
    row: &[Entry],
    columns: &[Target],
    known: &HashMap<Target, Vec<NodeId>>,
) -> Vec<NodeId> {
    let column = |(position, &column): (usize, &Target)| {
        row.iter().fold(NodeId::ZERO, |sum, &(target, weight)| {
            let value = known.get(&target).map_or(NodeId::from_bool(target == column), |values| values[position]);
            let term = circuit.mul(weight, value);
            circuit.add(sum, term)
        })
    };
    columns.iter().enumerate().map(column).collect()
}
