//! Solves a system by eliminating its states with one strategy: the fragments first, and then the abstract
//! model that they leave, in which each fragment is a single state.

use std::ops::Range;

use hashbrown::HashMap;

use crate::circuit::{Circuit, NodeId};
use crate::fragment::{Fragment, fragments};
use crate::system::matrix::{Matrix, OverBudget};
use crate::system::order::{Eliminated, Eliminator, Order};
use crate::system::{Entry, System, Target, row};

/// An abstract model with at most this many states is not fragmented again.
const SMALL_ABSTRACT_MODEL: usize = 8;
/// Fragmenting also stops after a level that has removed less than one in this many states.
const WORTHWHILE: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Strategy {
    /// The soft bound on a fragment's size. `None` solves the system unfragmented.
    pub alpha: Option<usize>,
    pub order: Order,
    /// Whether cycles are resolved before the states beyond them are substituted. A divisor is
    /// then a sum of few exits, and what lies beyond needs no `lost` column.
    pub cycles_first: bool,
    /// Whether the probability of the goal is found as a reward. See [`Matrix::merge_ends`].
    pub merges_ends: bool,
}

impl Strategy {
    /// Eliminates all states in `order`, and does nothing else.
    pub fn plain(order: Order) -> Self {
        Self { alpha: None, order, cycles_first: false, merges_ends: false }
    }
}

/// A fragment that was solved.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    /// 0 for a fragment of the system, 1 for one of its abstract model, and so on.
    pub level: usize,
    pub fragment: Fragment,
    /// The nodes that were made in solving it.
    pub nodes: Range<usize>,
    /// The row of the fragment's input state, once its other states are eliminated.
    pub exits: Vec<Entry>,
}

/// How a system was solved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Elimination {
    pub alpha: Option<usize>,
    pub parts: Vec<Part>,
    /// The number of states in the last abstract model.
    pub abstract_states: usize,
    /// The nodes that were made in solving the whole system, its fragments included.
    pub nodes: Range<usize>,
}

pub(super) struct Solution {
    /// For each wanted state, the weight of each column asked for.
    pub values: Vec<Vec<NodeId>>,
    /// Each sum of exits that a row was divided by.
    pub divisors: Vec<NodeId>,
    /// The matrix entries that were computed.
    pub work: usize,
    pub elimination: Elimination,
}

/// Finds the weights of `columns` at the wanted states of `system`, whose matrix is `matrix`.
pub(super) fn solve(
    system: &System,
    matrix: Matrix,
    columns: &[Target],
    strategy: Strategy,
    circuit: &mut Circuit,
) -> Result<Solution, OverBudget> {
    let first_node = circuit.len();
    let mut solving = Solving::new(system, matrix, strategy.order, circuit);

    // Merging moves the goal's probability to `REWARD`, which suits no other column. Nor does it suit a
    // wanted target that is itself a column, since that has no row to change.
    let can_merge_ends = columns == [Target::GOAL] && system.wanted.iter().all(|target| target.is_state());
    let merges_ends = strategy.merges_ends && can_merge_ends;
    if merges_ends {
        solving.merge_ends();
    }
    if let Some(alpha) = strategy.alpha {
        solving.eliminate_fragments(alpha)?;
    }
    if strategy.cycles_first {
        solving.eliminate_cycles()?;
    }
    let rows = solving.eliminate_the_rest()?;

    let Solving { matrix, parts, abstract_states, .. } = solving;
    let columns = if merges_ends { &[Target::REWARD] } else { columns };
    let values = back_substitute(circuit, &rows, columns, &system.wanted);
    let elimination = Elimination { alpha: strategy.alpha, parts, abstract_states, nodes: first_node..circuit.len() };
    Ok(Solution { values, divisors: matrix.divisors, work: matrix.work, elimination })
}

/// A system whose states are being eliminated.
struct Solving<'s> {
    system: &'s System,
    matrix: Matrix,
    circuit: &'s mut Circuit,
    eliminator: Eliminator,
    /// The states whose values are wanted, sorted. They are eliminated last.
    wanted: Vec<Target>,
    has_merged_ends: bool,
    /// The fragments solved so far.
    parts: Vec<Part>,
    /// The number of states that are left once those fragments are eliminated.
    abstract_states: usize,
}

impl<'s> Solving<'s> {
    fn new(system: &'s System, matrix: Matrix, order: Order, circuit: &'s mut Circuit) -> Self {
        let mut wanted: Vec<Target> = system.wanted.iter().copied().filter(|target| target.is_state()).collect();
        wanted.sort_unstable();
        wanted.dedup();
        Self {
            system,
            matrix,
            circuit,
            eliminator: Eliminator::new(order),
            wanted,
            has_merged_ends: false,
            parts: Vec::new(),
            abstract_states: system.len(),
        }
    }

    fn merge_ends(&mut self) {
        self.matrix.merge_ends(self.circuit);
        self.has_merged_ends = true;
    }

    /// Solves the fragments of the system, then those of the abstract model that they leave, and so on.
    fn eliminate_fragments(&mut self, alpha: usize) -> Result<(), OverBudget> {
        for level in 0.. {
            let before = self.abstract_states;
            for fragment in fragments(&mut self.matrix, self.circuit, &self.wanted, alpha) {
                self.eliminate_fragment(fragment, level)?;
            }
            let removed = before - self.abstract_states;
            if self.abstract_states <= SMALL_ABSTRACT_MODEL || removed * WORTHWHILE < before {
                break;
            }
        }
        Ok(())
    }

    /// Eliminates all the states of `fragment` but its input.
    fn eliminate_fragment(&mut self, fragment: Fragment, level: usize) -> Result<(), OverBudget> {
        let first_node = self.circuit.len();
        // Auxiliary states go first. Eliminating one costs nothing, and lets the exits that lead to the
        // same place merge before any row is divided.
        for &auxiliary in &fragment.auxiliary {
            self.matrix.eliminate(self.circuit, auxiliary, &mut Vec::new())?;
        }
        self.eliminate(fragment.members.clone())?;
        self.abstract_states -= fragment.members.len();

        let mut exits = self.matrix.row(fragment.input).to_vec();
        for exit in &mut exits {
            // With merged ends, `REWARD` holds the probability of the goal.
            if self.has_merged_ends && exit.target == Target::REWARD {
                exit.target = Target::GOAL;
            }
        }
        self.parts.push(Part { level, fragment, nodes: first_node..self.circuit.len(), exits });
        Ok(())
    }

    /// Eliminates the unwanted states that lie on cycles, and the self-loops of the wanted ones.
    fn eliminate_cycles(&mut self) -> Result<(), OverBudget> {
        let is_cyclic = self.system.on_cycles();
        let cyclic = self.unwanted_states().filter(|state| is_cyclic[state.index()]).collect();
        self.eliminate(cyclic)?;
        for &state in &self.wanted {
            self.matrix.unloop(self.circuit, state);
        }
        Ok(())
    }

    /// Eliminates every state that is left, and gives the rows of the wanted ones.
    fn eliminate_the_rest(&mut self) -> Result<Vec<Eliminated>, OverBudget> {
        let unwanted = self.unwanted_states().collect();
        self.eliminate(unwanted)?;
        let wanted = std::mem::take(&mut self.wanted);
        self.eliminator.run_keeping_rows(&mut self.matrix, self.circuit, wanted)
    }

    fn unwanted_states(&self) -> impl Iterator<Item = Target> {
        self.matrix.states().filter(|state| self.wanted.binary_search(state).is_err())
    }

    fn eliminate(&mut self, states: Vec<Target>) -> Result<(), OverBudget> {
        self.eliminator.run(&mut self.matrix, self.circuit, states)
    }
}

/// For each of `wanted`, the weight of each of `columns`. `rows` are those of the wanted states, in
/// the order of their elimination, so each mentions only states that come after it.
fn back_substitute(
    circuit: &mut Circuit,
    rows: &[Eliminated],
    columns: &[Target],
    wanted: &[Target],
) -> Vec<Vec<NodeId>> {
    let mut known = HashMap::new();
    for Eliminated { state, row } in rows.iter().rev() {
        let weights = substitute(circuit, row, columns, &known);
        known.insert(*state, weights);
    }
    // A wanted target may be a column, so it is read through a row that leads straight to it.
    wanted.iter().map(|&target| substitute(circuit, &[Entry::new(target, NodeId::ONE)], columns, &known)).collect()
}

/// The weight of each of `columns` in `row`, once its states are replaced by what is known of them.
fn substitute(
    circuit: &mut Circuit,
    row: &[Entry],
    columns: &[Target],
    known: &HashMap<Target, Vec<NodeId>>,
) -> Vec<NodeId> {
    let mut weights = Vec::with_capacity(columns.len());
    for (position, &column) in columns.iter().enumerate() {
        let weight_at = |state| known.get(&state).map(|weights| weights[position]);
        weights.push(row::times(circuit, row, column, weight_at));
    }
    weights
}
