//! Step-bounded values: `x = P x + b`, a given number of times.
//!
//! A short or sparse iteration is unrolled into the circuit. A long one becomes a loop, so that
//! the program's size does not depend on the bound, or on a very small system repeated squaring.

use hashbrown::HashMap;

use super::Solver;
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::circuit::{Circuit, MOST_DRIFT, NodeId};
use crate::kernel::Iterate;
use crate::system::{Entry, System, Target, renormalise, row_drift, weight};

/// An iteration is unrolled if that takes at most this many times the entries of the loop...
const UNROLLED_GROWTH: usize = 3;
/// ...and this many more.
const UNROLLED_ALLOWANCE: usize = 200;

/// A loop's rounding error grows with its steps. Where it would be too great, squaring is tried, and
/// kept if it takes no more nodes than this...
const SMALL_SQUARING: usize = 300;
/// ...or, past this many steps...
const MANY_STEPS: u32 = 1000;
/// ...no more than this.
const LARGE_SQUARING: usize = 2500;

impl Solver<'_, '_> {
    /// The value of each wanted state after `steps`. A state starts at its `VALUE` plus `start`,
    /// and each step adds its weight in the column `bias`.
    pub(super) fn after_steps(
        &mut self,
        system: System,
        steps: u32,
        bias: Target,
        start: NodeId,
    ) -> Result<Vec<NodeId>> {
        let circuit = &mut self.context.circuit;
        let system = system.lumped(circuit);
        let start: Vec<NodeId> =
            system.states().map(|it| circuit.add(weight(system.row(it), Target::VALUE), start)).collect();
        let values = match layers(&system, steps) {
            Some(layers) => unrolled(circuit, &system, &layers, bias, &start),
            None => {
                let row = |state| system.row(state).iter().copied().filter(|entry| entry.0 != Target::VALUE).collect();
                let mut matrix: Vec<Vec<Entry>> = system.states().map(row).collect();
                let drift = matrix.iter().map(|row| row_drift(circuit, row)).max().unwrap_or(0);
                let is_long = u64::from(steps) * u64::from(drift) > MOST_DRIFT.into();
                let squared = if is_long { squared(circuit, matrix.clone(), steps, bias, &start) } else { None };
                if is_long && squared.is_none() {
                    // A weight of several factors carries the error of each into every step.
                    for row in &mut matrix {
                        if row_drift(circuit, row) > 1 {
                            renormalise(circuit, row);
                        }
                    }
                }
                system.states().zip(squared.unwrap_or_else(|| looped(circuit, &matrix, steps, bias, start))).collect()
            }
        };
        self.context.limits.check(Limit::Circuit, circuit.len() + system.entries(), "nodes in the circuit")?;
        // A state that is a column has reached it already.
        let value = |wanted: &Target| values.get(wanted).copied().unwrap_or(NodeId::from_bool(*wanted == bias));
        Ok(system.wanted.iter().map(value).collect())
    }
}

/// The states that a path can be in after each number of steps, unless they are too many. The
/// last layer is that of the last step, or is empty.
fn layers(system: &System, steps: u32) -> Option<Vec<Vec<Target>>> {
    let mut allowance = system.entries() * UNROLLED_GROWTH + UNROLLED_ALLOWANCE;
    let (mut layers, mut layer) = (Vec::new(), system.wanted.clone());
    loop {
        layer.retain(|target| target.is_state());
        layer.sort_unstable();
        layer.dedup();
        if layer.is_empty() || layers.len() == steps as usize {
            layers.push(layer);
            return Some(layers);
        }
        let next: Vec<Target> = layer.iter().flat_map(|&state| system.row(state)).map(|entry| entry.0).collect();
        allowance = allowance.checked_sub(next.len())?;
        layers.push(std::mem::replace(&mut layer, next));
    }
}

fn unrolled(
    circuit: &mut Circuit,
    system: &System,
    layers: &[Vec<Target>],
    bias: Target,
    start: &[NodeId],
) -> HashMap<Target, NodeId> {
    let mut layers = layers.iter().rev();
    let last = layers.next().into_iter().flatten().map(|&state| (state, start[state.index()])).collect();
    layers.fold(last, |later: HashMap<Target, NodeId>, layer| {
        let step =
            |&state: &Target| (state, step(circuit, system.row(state), bias, |target| later.get(&target).copied()));
        layer.iter().map(step).collect()
    })
}

/// One more element of the vector stays 1, and carries the bias.
fn looped(
    circuit: &mut Circuit,
    matrix: &[Vec<Entry>],
    steps: u32,
    bias: Target,
    mut start: Vec<NodeId>,
) -> Vec<NodeId> {
    let one = matrix.len() as u32;
    let row = |row: &Vec<Entry>| {
        let entries = row.iter().filter(|entry| entry.0.is_state() || entry.0 == bias);
        let row: Vec<_> = entries.map(|&(target, weight)| (weight, target.0.min(one))).collect();
        if row.is_empty() { vec![(NodeId::ZERO, one)] } else { row }
    };
    let rows: Vec<_> = matrix.iter().map(row).chain([vec![(NodeId::ONE, one)]]).collect();
    start.push(NodeId::ONE);
    circuit.call(Iterate::call(steps, start, &rows))
}

/// A row times the values of its states, plus its bias.
fn step(circuit: &mut Circuit, row: &[Entry], bias: Target, value: impl Fn(Target) -> Option<NodeId>) -> NodeId {
    row.iter().fold(NodeId::ZERO, |sum, &(target, weight)| {
        let term = circuit.mul(weight, value(target).unwrap_or(NodeId::from_bool(target == bias)));
        circuit.add(sum, term)
    })
}

/// Applies the matrix to the power of each bit of `steps`, unless that takes too many nodes.
fn squared(
    circuit: &mut Circuit,
    mut matrix: Vec<Vec<Entry>>,
    mut steps: u32,
    bias: Target,
    start: &[NodeId],
) -> Option<Vec<NodeId>> {
    let first = circuit.len();
    let allowance = if steps > MANY_STEPS { LARGE_SQUARING } else { SMALL_SQUARING };
    let mut values = start.to_vec();
    loop {
        if steps % 2 == 1 {
            values = matrix
                .iter()
                .map(|row| step(circuit, row, bias, |target| values.get(target.index()).copied()))
                .collect();
        }
        steps /= 2;
        if steps == 0 {
            return Some(values);
        }
        let products: usize =
            matrix.iter().flatten().filter_map(|entry| matrix.get(entry.0.index())).map(Vec::len).sum();
        if circuit.len() - first + products > allowance {
            circuit.truncate(first);
            return None;
        }
        matrix = matrix.iter().map(|row| two_steps(circuit, row, &matrix)).collect();
    }
}

/// A row of the matrix's square. It is divided by its sum, which is 1 but for rounding: that error
/// would otherwise double with each squaring.
fn two_steps(circuit: &mut Circuit, row: &[Entry], matrix: &[Vec<Entry>]) -> Vec<Entry> {
    let mut sums = std::collections::BTreeMap::new();
    for &(via, factor) in row {
        for &(target, weight) in matrix.get(via.index()).map_or(&[(via, NodeId::ONE)][..], Vec::as_slice) {
            let (term, sum) = (circuit.mul(factor, weight), sums.entry(target).or_insert(NodeId::ZERO));
            *sum = circuit.add(*sum, term);
        }
    }
    let mut row: Vec<Entry> = sums.into_iter().collect();
    renormalise(circuit, &mut row);
    row
}
