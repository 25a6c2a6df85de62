//! The orders in which states are eliminated. None is best on every model.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Target;
use super::matrix::{Matrix, OverBudget, Row};
use crate::circuit::Circuit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// Each time the state that costs least. Of equally cheap states, the one with the highest number.
    Cheapest(Cost),
    /// Cheap states that are not neighbours, in rounds. This halves a long regular chain each
    /// round, and the halves share their formulae.
    Rounds,
    /// From the initial state on: each formula is the probability of getting somewhere.
    Forwards,
    /// From the goal back: each formula is a state's value.
    Backwards,
}

/// A guess at what eliminating a state costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cost {
    /// The entries that it adds, less those that it removes.
    Growth,
    /// Its products and divisions.
    Operations,
    /// The edges between states that it copies.
    CopiedEdges,
}

impl Cost {
    fn of(self, matrix: &Matrix, state: Target) -> i64 {
        let row = matrix.row(state);
        let predecessors = matrix.in_degree(state) as i64;
        let self_loops = if matrix.has_edge(state, state) { 1 } else { 0 };
        let entries = row.len() as i64 - self_loops;
        match self {
            Self::Growth => predecessors * entries - predecessors - entries,
            // Each entry takes a product for each predecessor, and a division counts as two.
            Self::Operations => (predecessors + 2 * self_loops) * entries,
            // In quarters of an edge: each is copied to every predecessor, and 3/4 comes off for the original.
            Self::CopiedEdges => {
                let edges = row.partition_point(|entry| entry.target.is_state()) as i64 - self_loops;
                (4 * predecessors - 3) * edges
            }
        }
    }
}

/// A state that has been eliminated, and the row that it had then, with no self-loop.
pub(crate) struct Eliminated {
    pub state: Target,
    pub row: Row,
}

/// Eliminates sets of states in one order. It keeps its buffers from one set to the next.
pub(crate) struct Eliminator {
    order: Order,
    /// The cost of each state that is waiting to be eliminated, and `None` for any other.
    costs: Vec<Option<i64>>,
    /// The states whose edges were changed by the last elimination.
    changed: Vec<Target>,
}

impl Eliminator {
    pub fn new(order: Order) -> Self {
        Self { order, costs: Vec::new(), changed: Vec::new() }
    }

    /// Eliminates `states`.
    pub fn run(&mut self, matrix: &mut Matrix, circuit: &mut Circuit, states: Vec<Target>) -> Result<(), OverBudget> {
        self.run_in(Workspace { matrix, circuit, kept_rows: None }, states)
    }

    /// Eliminates `states`, and gives their rows in the order of elimination.
    pub fn run_keeping_rows(
        &mut self,
        matrix: &mut Matrix,
        circuit: &mut Circuit,
        states: Vec<Target>,
    ) -> Result<Vec<Eliminated>, OverBudget> {
        let mut rows = Vec::new();
        self.run_in(Workspace { matrix, circuit, kept_rows: Some(&mut rows) }, states)?;
        Ok(rows)
    }

    fn run_in(&mut self, workspace: Workspace<'_>, mut states: Vec<Target>) -> Result<(), OverBudget> {
        self.costs.resize(workspace.matrix.len(), None);
        states.sort_unstable();
        match self.order {
            Order::Forwards => self.in_sequence(workspace, states.into_iter()),
            Order::Backwards => self.in_sequence(workspace, states.into_iter().rev()),
            Order::Cheapest(measure) => self.cheapest_first(workspace, states, measure),
            Order::Rounds => self.in_rounds(workspace, states),
        }
    }

    fn in_sequence(
        &mut self,
        mut workspace: Workspace<'_>,
        states: impl Iterator<Item = Target>,
    ) -> Result<(), OverBudget> {
        for state in states {
            workspace.eliminate(state, &mut self.changed)?;
        }
        Ok(())
    }

    /// A state is queued again whenever its cost changes, and its outdated places in the queue are skipped.
    fn cheapest_first(
        &mut self,
        mut workspace: Workspace<'_>,
        states: Vec<Target>,
        measure: Cost,
    ) -> Result<(), OverBudget> {
        let mut waiting = Vec::with_capacity(states.len());
        for state in states {
            let cost = measure.of(workspace.matrix, state);
            self.costs[state.index()] = Some(cost);
            waiting.push((Reverse(cost), state));
        }
        let mut queue = BinaryHeap::from(waiting);
        while let Some((Reverse(cost), state)) = queue.pop() {
            if self.costs[state.index()] != Some(cost) {
                continue;
            }
            self.costs[state.index()] = None;
            workspace.eliminate(state, &mut self.changed)?;
            for &neighbour in &self.changed {
                let Some(old_cost) = self.costs[neighbour.index()] else { continue };
                let new_cost = measure.of(workspace.matrix, neighbour);
                if new_cost != old_cost {
                    self.costs[neighbour.index()] = Some(new_cost);
                    queue.push((Reverse(new_cost), neighbour));
                }
            }
        }
        Ok(())
    }

    /// A round considers at least the cheaper half of the states, which keeps the number of rounds logarithmic.
    fn in_rounds(&mut self, mut workspace: Workspace<'_>, mut states: Vec<Target>) -> Result<(), OverBudget> {
        while !states.is_empty() {
            let median = self.assess(workspace.matrix, &states);
            workspace.matrix.work += states.len();
            let mut postponed = Vec::new();
            for state in states {
                let cost = self.costs[state.index()].take();
                if cost.is_some_and(|cost| cost <= median) {
                    workspace.eliminate(state, &mut self.changed)?;
                    // Its neighbours have to wait for the next round.
                    for neighbour in &self.changed {
                        self.costs[neighbour.index()] = None;
                    }
                } else {
                    postponed.push(state);
                }
            }
            states = postponed;
        }
        Ok(())
    }

    /// Notes the growth that each of `states` would cause as its cost, and gives the median.
    fn assess(&mut self, matrix: &Matrix, states: &[Target]) -> i64 {
        let mut costs = Vec::with_capacity(states.len());
        for &state in states {
            let cost = Cost::Growth.of(matrix, state);
            self.costs[state.index()] = Some(cost);
            costs.push(cost);
        }
        let (_, median, _) = costs.select_nth_unstable((states.len() - 1) / 2);
        *median
    }
}

/// What one run of an [`Eliminator`] changes.
struct Workspace<'w> {
    matrix: &'w mut Matrix,
    circuit: &'w mut Circuit,
    /// Where the rows of the eliminated states go, if they are wanted.
    kept_rows: Option<&'w mut Vec<Eliminated>>,
}

impl Workspace<'_> {
    fn eliminate(&mut self, state: Target, changed: &mut Vec<Target>) -> Result<(), OverBudget> {
        let row = self.matrix.eliminate(self.circuit, state, changed)?;
        if let Some(rows) = &mut self.kept_rows {
            rows.push(Eliminated { state, row });
        }
        Ok(())
    }
}
