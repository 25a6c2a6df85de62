//! The orders in which states are eliminated. None is best on every model.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Target;
use super::matrix::{Matrix, OverBudget, Row};
use crate::circuit::Circuit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// Each time the state that costs least. Ties go to the last.
    Cheapest(Cost),
    /// Cheap states that are not neighbours, in rounds. This halves a long regular chain each
    /// round, and the halves share their formulae.
    Rounds,
    /// From the initial state on: each formula is the probability of getting somewhere.
    Forwards,
    /// From the goal back: each formula is a state's value.
    Backwards,
}

/// Eliminates sets of states in one order.
pub(crate) struct Eliminator {
    order: Order,
    /// The cost that each state is queued at, or `None` if it is not waiting.
    costs: Vec<Option<i64>>,
    changed: Vec<Target>,
}

impl Eliminator {
    pub fn new(order: Order) -> Self {
        Self { order, costs: Vec::new(), changed: Vec::new() }
    }

    /// Eliminates `states`, and hands `done` each with its row.
    pub fn run(
        &mut self,
        matrix: &mut Matrix,
        circuit: &mut Circuit,
        mut states: Vec<Target>,
        mut done: impl FnMut(Target, Row),
    ) -> Result<(), OverBudget> {
        self.costs.resize(matrix.len(), None);
        states.sort_unstable();
        let mut eliminate = |matrix: &mut Matrix, state, changed: &mut Vec<Target>| {
            changed.clear();
            matrix.eliminate(circuit, state, changed).map(|row| done(state, row))
        };
        match self.order {
            Order::Forwards => states.into_iter().try_for_each(|state| eliminate(matrix, state, &mut self.changed)),
            Order::Backwards => {
                states.into_iter().rev().try_for_each(|state| eliminate(matrix, state, &mut self.changed))
            }
            Order::Cheapest(cost) => self.cheapest_first(matrix, states, cost, eliminate),
            Order::Rounds => self.in_rounds(matrix, states, eliminate),
        }
    }

    fn cheapest_first(
        &mut self,
        matrix: &mut Matrix,
        states: Vec<Target>,
        measure: Cost,

        mut eliminate: impl FnMut(&mut Matrix, Target, &mut Vec<Target>) -> Result<(), OverBudget>,
    ) -> Result<(), OverBudget> {
        let enqueue = |matrix: &Matrix, state: Target, queued: &mut Option<i64>| {
            let cost = measure.of(matrix, state);
            (queued.replace(cost) != Some(cost)).then_some((Reverse(cost), state))
        };
        let mut queue: BinaryHeap<_> =
            states.into_iter().filter_map(|state| enqueue(matrix, state, &mut self.costs[state.index()])).collect();
        while let Some((Reverse(cost), state)) = queue.pop() {
            if self.costs[state.index()].take_if(|current| *current == cost).is_none() {
                continue;
            }
            eliminate(matrix, state, &mut self.changed)?;
            for &neighbour in &self.changed {
                if let queued @ Some(_) = &mut self.costs[neighbour.index()] {
                    queue.extend(enqueue(matrix, neighbour, queued));
                }
            }
        }
        Ok(())
    }

    fn in_rounds(
        &mut self,
        matrix: &mut Matrix,
        mut states: Vec<Target>,
        mut eliminate: impl FnMut(&mut Matrix, Target, &mut Vec<Target>) -> Result<(), OverBudget>,
    ) -> Result<(), OverBudget> {
        while !states.is_empty() {
            // Taking the cheaper half at least keeps the number of rounds logarithmic.
            let mut costs: Vec<i64> = states.iter().map(|&state| Cost::Growth.of(matrix, state)).collect();
            states.iter().zip(&costs).for_each(|(state, &cost)| self.costs[state.index()] = Some(cost));
            let dearest = *costs.select_nth_unstable((states.len() - 1) / 2).1;
            matrix.work += states.len();
            let mut left = Vec::new();
            for state in states {
                if self.costs[state.index()].take().is_some_and(|cost| cost <= dearest) {
                    eliminate(matrix, state, &mut self.changed)?;
                    self.changed.iter().for_each(|neighbour| self.costs[neighbour.index()] = None);
                } else {
                    left.push(state);
                }
            }
            states = left;
        }
        Ok(())
    }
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
        let (row, inward) = (matrix.row(state), matrix.in_degree(state) as i64);
        let has_loop = i64::from(matrix.has_edge(state, state));
        let entries = row.len() as i64 - has_loop;
        match self {
            Self::Growth => inward * entries - inward - entries,
            Self::Operations => (inward + 2 * has_loop) * entries,
            Self::CopiedEdges => (4 * inward - 3) * (row.partition_point(|entry| entry.0.is_state()) as i64 - has_loop),
        }
    }
}
