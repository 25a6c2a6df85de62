//! Solves a system with one strategy, and counts the operations that the results take.

use fpmc_runtime::format::Op;

use super::Solver;
use super::unbounded::{Solution, Strategy, solve};
use crate::circuit::{Circuit, NodeId, Support};
use crate::system::matrix::Matrix;
use crate::system::{System, Target};

/// How the result at a state is read from the columns of a solved system.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    /// The weight of this column.
    Column(Target),
    /// The weight of `REWARD`, or infinity where that of `VALUE` is above 0.
    RewardUnlessMarked,
}

impl Reading {
    fn columns(&self) -> &[Target] {
        match self {
            Self::Column(column) => std::slice::from_ref(column),
            Self::RewardUnlessMarked => &[Target::VALUE, Target::REWARD],
        }
    }

    /// The result at a state, from the weight that it has in each of [`Self::columns`].
    fn result(self, circuit: &mut Circuit, support: &mut Support, weights: &[NodeId]) -> NodeId {
        match (self, weights) {
            (Self::Column(_), &[weight]) => weight,
            // Infinity is selected last, so that no `0 * inf` arises.
            (Self::RewardUnlessMarked, &[mark, reward]) => {
                let is_marked = support.of(circuit, mark);
                let infinity = circuit.constant(f64::INFINITY);
                circuit.apply(Op::Select, &[is_marked, infinity, reward])
            }
            _ => unreachable!("there is one weight for each column"),
        }
    }
}

/// What came of solving a system with one strategy.
pub(super) struct Trial {
    pub strategy: Strategy,
    pub solution: Solution,
    /// The result at each wanted state.
    pub results: Vec<NodeId>,
    /// The operations that the results add to the program.
    pub operations: usize,
    /// The most rounded factors in a term of a result.
    pub drift: u16,
}

impl Trial {
    /// Fewer operations win. Fragments win a tie, as they show the model's structure.
    pub fn beats(&self, other: &Self) -> bool {
        if self.operations == other.operations {
            self.has_fragments() && !other.has_fragments()
        } else {
            self.operations < other.operations
        }
    }

    fn has_fragments(&self) -> bool {
        !self.solution.elimination.parts.is_empty()
    }
}

impl Solver<'_, '_> {
    /// Solves `system`, whose matrix is `matrix`. `None` if that takes more work than the matrix's budget.
    pub(super) fn attempt(
        &mut self,
        system: &System,
        matrix: Matrix,
        reading: Reading,
        strategy: Strategy,
    ) -> Option<Trial> {
        let circuit = &mut self.context.circuit;
        let solution = solve(system, matrix, reading.columns(), strategy, circuit).ok()?;
        let drift = solution.values.iter().flatten().map(|&value| circuit.drift(value)).max().unwrap_or(0);
        // The solver's own `Support` would remember nodes of this trial, which may be dropped. So a new one is used.
        let mut support = Support::default();
        let mut results = Vec::with_capacity(solution.values.len());
        for weights in &solution.values {
            results.push(reading.result(circuit, &mut support, weights));
        }
        let operations = self.new_operations(&results);
        Some(Trial { strategy, solution, results, operations, drift })
    }

    /// The operations that `roots` need and no earlier property does.
    pub(super) fn new_operations(&mut self, roots: &[NodeId]) -> usize {
        let circuit = &self.context.circuit;
        // `live` may still have places for the nodes of a trial that has been dropped.
        self.live.truncate(circuit.len());
        let added = circuit.mark(roots.iter().copied(), self.live);
        // They are only counted here, so their marks are taken back.
        for node in &added {
            self.live[node.index()] = false;
        }
        count_operations(circuit, &added)
    }

    /// The operations that `roots` need in a polished circuit of their own.
    pub(super) fn polished_operations(&self, roots: &[NodeId]) -> usize {
        let mut roots = roots.to_vec();
        let polished =
            self.context.circuit.polished(roots.iter_mut().collect(), &mut |circuit, call, _| circuit.call(call));
        let needed = polished.mark(roots, &mut Vec::new());
        count_operations(&polished, &needed)
    }
}

fn count_operations(circuit: &Circuit, nodes: &[NodeId]) -> usize {
    nodes.iter().map(|&node| circuit.operations(node) as usize).sum()
}
