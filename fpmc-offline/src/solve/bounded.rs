//! Step-bounded values: `x = P x + b`, a given number of times.
//!
//! A short or sparse iteration is unrolled into the circuit. A long one becomes a loop, so that the program's size does
//! not depend on the bound. On a very small system, repeated squaring of `P` may replace the loop.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Solver;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::circuit::{Circuit, MOST_DRIFT, NodeId};
use crate::kernel::Iterate;
use crate::system::{Entry, System, Target, row};

/// An iteration is unrolled if that takes at most this many times the entries of the loop, plus
/// `UNROLLED_ALLOWANCE`.
const UNROLLED_GROWTH: usize = 3;
const UNROLLED_ALLOWANCE: usize = 200;

/// A loop's rounding error grows with its steps. Where it would be too great, squaring is tried, and
/// kept if it takes no more nodes than this.
const SMALL_SQUARING: usize = 300;
/// Past `MANY_STEPS`, squaring may take this many nodes.
const LARGE_SQUARING: usize = 2500;
const MANY_STEPS: u32 = 1000;

/// The row of each state.
type Rows = Vec<Vec<Entry>>;

impl Solver<'_, '_> {
    /// The value of each wanted state after `steps`. The first `x` of a state is its weight in `VALUE` plus
    /// `start`. Its `b`, which each step adds, is its weight in the column `bias`.
    pub(super) fn after_steps(
        &mut self,
        system: System,
        steps: u32,
        bias: Target,
        start: NodeId,
    ) -> Result<Vec<NodeId>> {
        let circuit = &mut self.context.circuit;
        let system = system.lumped(circuit);
        let mut start_values = Vec::with_capacity(system.len());
        for state in system.states() {
            let own = row::weight(system.row(state), Target::VALUE);
            start_values.push(circuit.add(own, start));
        }
        let iteration = Iteration { system: &system, steps, bias, start: start_values };
        let values = match iteration.layers() {
            Some(layers) => iteration.unrolled(circuit, &layers),
            None => system.states().zip(iteration.squared_or_looped(circuit)).collect(),
        };
        self.context.limits.check(Limit::Circuit, circuit.len() + system.entry_count(), "nodes in the circuit")?;

        let value_of = |wanted: &Target| match values.get(wanted) {
            Some(&value) => value,
            // A path that starts in a column has ended there already.
            None => NodeId::from_bool(*wanted == bias),
        };
        Ok(system.wanted.iter().map(value_of).collect())
    }
}

/// `x = P x + b`, repeated `steps` times.
struct Iteration<'s> {
    /// Its edges are `P`.
    system: &'s System,
    steps: u32,
    /// The column that is `b`.
    bias: Target,
    /// The first `x`.
    start: Vec<NodeId>,
}

impl Iteration<'_> {
    /// The layers of the iteration: layer `k` has the states that a path can be in after `k` steps. `None` if they are
    /// too many to unroll. The last layer is that of the last step, or is empty if all paths end sooner.
    fn layers(&self) -> Option<Vec<Vec<Target>>> {
        let mut allowance = self.system.entry_count() * UNROLLED_GROWTH + UNROLLED_ALLOWANCE;
        let mut layers = Vec::new();
        let mut layer = distinct_states(self.system.wanted.clone());
        while !layer.is_empty() && layers.len() < self.steps as usize {
            let entries = layer.iter().flat_map(|&state| self.system.row(state));
            let targets: Vec<Target> = entries.map(|entry| entry.target).collect();
            allowance = allowance.checked_sub(targets.len())?;
            layers.push(layer);
            layer = distinct_states(targets);
        }
        layers.push(layer);
        Some(layers)
    }

    /// The values of the states in the first of `layers`, worked out from the last layer back.
    fn unrolled(&self, circuit: &mut Circuit, layers: &[Vec<Target>]) -> HashMap<Target, NodeId> {
        let (last, earlier) = layers.split_last().expect("there is a layer before the first step");
        let mut later: HashMap<Target, NodeId> = last.iter().map(|&state| (state, self.start[state.index()])).collect();
        for layer in earlier.iter().rev() {
            let mut values = HashMap::with_capacity(layer.len());
            for &state in layer {
                let value = row::times(circuit, self.system.row(state), self.bias, |next| later.get(&next).copied());
                values.insert(state, value);
            }
            later = values;
        }
        later
    }

    /// The value of every state. It comes from a loop, unless that is inaccurate and squaring is affordable.
    fn squared_or_looped(self, circuit: &mut Circuit) -> Vec<NodeId> {
        let mut matrix = self.matrix();
        let drift_of_a_step = matrix.iter().map(|row| row::drift(circuit, row)).max().unwrap_or(0);
        let drift = u64::from(self.steps) * u64::from(drift_of_a_step);
        if drift > u64::from(MOST_DRIFT) {
            if let Some(values) = self.squared(circuit, matrix.clone()) {
                return values;
            }
            // The loop would repeat the error of each factor of a weight at every step. Dividing the row by
            // its sum leaves the error of one.
            for row in &mut matrix {
                if row::drift(circuit, row) > 1 {
                    row::renormalise(circuit, row);
                }
            }
        }
        self.looped(circuit, &matrix)
    }

    /// The system's rows without `VALUE`, which is part of the first vector.
    fn matrix(&self) -> Rows {
        let mut rows: Rows = self.system.states().map(|state| self.system.row(state).to_vec()).collect();
        for row in &mut rows {
            row.retain(|entry| entry.target != Target::VALUE);
        }
        rows
    }

    /// Calls the kernel that iterates. The kernel computes only `x = P x`, so the vector gets one more
    /// element, which stays 1, and `b` becomes the column of weights for that element.
    fn looped(self, circuit: &mut Circuit, matrix: &Rows) -> Vec<NodeId> {
        let constant_element = matrix.len() as u32;
        let mut kernel_rows = Vec::with_capacity(matrix.len() + 1);
        for row in matrix {
            let mut kernel_row = Vec::new();
            for &Entry { target, weight } in row {
                if target.is_state() {
                    kernel_row.push((weight, target.0));
                } else if target == self.bias {
                    kernel_row.push((weight, constant_element));
                }
            }
            // The kernel takes no empty row.
            if kernel_row.is_empty() {
                kernel_row.push((NodeId::ZERO, constant_element));
            }
            kernel_rows.push(kernel_row);
        }
        kernel_rows.push(vec![(NodeId::ONE, constant_element)]);

        let mut start = self.start;
        start.push(NodeId::ONE);
        let mut values = circuit.call(Iterate::call(self.steps, start, &kernel_rows));
        values.truncate(matrix.len());
        values
    }

    /// Squares the matrix again and again, and applies to the vector each power whose bit is set in
    /// `steps`. If that takes too many nodes, it leaves the circuit as it was and gives `None`.
    fn squared(&self, circuit: &mut Circuit, mut matrix: Rows) -> Option<Vec<NodeId>> {
        let first_node = circuit.len();
        let allowance = if self.steps > MANY_STEPS { LARGE_SQUARING } else { SMALL_SQUARING };
        let mut values = self.start.clone();
        let mut steps = self.steps;
        loop {
            if steps % 2 == 1 {
                let value_of = |state: Target| values.get(state.index()).copied();
                values = matrix.iter().map(|row| row::times(circuit, row, self.bias, value_of)).collect();
            }
            steps /= 2;
            if steps == 0 {
                return Some(values);
            }
            let nodes_so_far = circuit.len() - first_node;
            if nodes_so_far + products_in_square(&matrix) > allowance {
                circuit.truncate(first_node);
                return None;
            }
            matrix = matrix.iter().map(|row| two_steps(circuit, row, &matrix)).collect();
        }
    }
}

/// The states among `targets`, sorted, each once.
fn distinct_states(mut targets: Vec<Target>) -> Vec<Target> {
    targets.retain(|target| target.is_state());
    targets.sort_unstable();
    targets.dedup();
    targets
}

/// The number of products that it takes to square `matrix`.
fn products_in_square(matrix: &Rows) -> usize {
    let edges = matrix.iter().flat_map(|row| row::edges(row));
    edges.map(|edge| matrix[edge.target.index()].len()).sum()
}

/// A row of the matrix's square. It is divided by its sum, which is 1 but for rounding: that error
/// would otherwise double with each squaring.
fn two_steps(circuit: &mut Circuit, row: &[Entry], matrix: &Rows) -> Vec<Entry> {
    let mut sums = BTreeMap::new();
    for first in row {
        // What the first step puts in a column stays there.
        let stay = [Entry::new(first.target, NodeId::ONE)];
        let second_steps = if first.target.is_state() { matrix[first.target.index()].as_slice() } else { &stay };
        for second in second_steps {
            let term = circuit.mul(first.weight, second.weight);
            let sum = sums.entry(second.target).or_insert(NodeId::ZERO);
            *sum = circuit.add(*sum, term);
        }
    }
    let mut squared: Vec<Entry> = sums.into_iter().map(|(target, weight)| Entry::new(target, weight)).collect();
    row::renormalise(circuit, &mut squared);
    squared
}
