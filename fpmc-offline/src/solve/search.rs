//! Tries several ways of solving a system, and keeps the one that adds the fewest operations.
//!
//! Effort is counted in matrix entries and not in time, so that compiling twice gives the same bytes.

use fpmc_runtime::Rule;
use fpmc_runtime::format::{Check, Op};

use super::Solver;
use super::unbounded::{Elimination, Solution, Strategy, solve};
use crate::base::error::Result;
use crate::base::limits::Limit;
use crate::circuit::{Circuit, FACTOR, MOST_DRIFT, NodeId, Support};
use crate::system::matrix::{Matrix, Traps};
use crate::system::order::{Cost, Order};
use crate::system::{System, Target};

/// The alphas tried when none is given.
const ALPHAS: [usize; 2] = [5, 16];
/// A system with fewer entries than this is cheap enough to polish each trial of.
const SMALL_SYSTEM: usize = 1000;
/// No new way is tried once this much work is done.
const TOTAL_WORK: usize = 12_000_000;
/// A way is given up when it has taken this many times the work of the best so far.
const PATIENCE: usize = 6;

/// A divisor with more factors than this in every term is always checked for underflow...
const ALWAYS_SMALL: u16 = 8 * FACTOR;
/// ...and one with more than this in some term is, if the checks are cheap.
const SOMETIMES_SMALL: u16 = 64 * FACTOR;

/// Where rows are divided by their sums, that is done once they have this many rounded factors.
const RENORMALISED_DRIFT: u16 = 32;

/// Whether results with `drift` rounded factors are worth the operations that dividing rows by their
/// sums adds. They are if shared powers have made the factors nearly as many as the operations.
fn needs_renormalising(drift: u16, operations: usize) -> bool {
    drift > MOST_DRIFT && (drift > 4 * MOST_DRIFT || operations < 4 * usize::from(drift))
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Fragmentation {
    Never,
    Alpha(usize),
    Automatic,
}

/// Makes the result at one state from the weights of its columns.
pub(super) type Finish<'f> = &'f dyn Fn(&mut Circuit, &mut Support, &[NodeId]) -> NodeId;

/// A system, reduced, and how it was solved.
pub(crate) struct Solved {
    pub system: System,
    pub elimination: Elimination,
}

struct Trial {
    solution: Solution,
    results: Vec<NodeId>,
    operations: usize,
    /// The most rounded factors in a term of a result.
    drift: u16,
}

impl Trial {
    /// Fragments win a tie, as they show the model's structure.
    fn rank(&self) -> (usize, bool) {
        (self.operations, self.solution.elimination.parts.is_empty())
    }
}

impl Solver<'_, '_> {
    /// The result at each wanted state of `system`.
    pub(super) fn eliminate(
        &mut self,
        system: System,
        traps: Traps,
        columns: &[Target],
        finish: Finish<'_>,
    ) -> Result<Vec<NodeId>> {
        let system = system.reduced(&mut self.context.circuit);
        let (start, limits) = (self.context.circuit.len(), self.context.limits);
        let mut matrix = Matrix::new(&system, traps);
        // An entry takes a product and a sum.
        let room = limits.get(Limit::Circuit).saturating_sub(start) / 2;
        let (mut best, mut spent, mut is_built) = (None::<(Strategy, Trial)>, 0, false);
        let (mut strategies, mut refined, mut least) = (self.strategies(&system), false, usize::MAX);
        while let Some(strategy) = strategies.pop().filter(|_| spent < TOTAL_WORK) {
            (self.context.progress)("matrix entries", spent);
            matrix.budget = best.as_ref().map_or(room, |(_, best)| room.min(best.solution.work * PATIENCE + 1000));
            self.context.circuit.truncate(start);
            let trial = self.attempt(&system, matrix.clone(), columns, strategy, finish, &mut least);
            spent += system.entries() + trial.as_ref().map_or(matrix.budget, |trial| trial.solution.work);
            let better = trial.filter(|trial| best.as_ref().is_none_or(|(_, best)| trial.rank() < best.rank()));
            is_built = better.is_some();
            best = better.map(|trial| (strategy, trial)).or(best);
            if strategies.is_empty() && !std::mem::replace(&mut refined, true) {
                strategies = best.as_ref().map_or(Vec::new(), |(best, _)| self.refinements(*best));
            }
        }
        let too_large = || limits.exceeded(Limit::Circuit, "nodes in the circuit");
        let (strategy, mut trial) = best.ok_or_else(too_large)?;
        if needs_renormalising(trial.drift, trial.operations) {
            matrix.most_drift = RENORMALISED_DRIFT;
            is_built = false;
        }
        if !is_built {
            self.context.circuit.truncate(start);
            matrix.budget = room;
            trial = self.attempt(&system, matrix, columns, strategy, finish, &mut 0).ok_or_else(too_large)?;
        }
        self.context.circuit.mark(trial.results.iter().copied(), self.live);
        self.guard_underflow(&trial.solution.divisors, trial.operations);
        self.solved.push(Solved { system, elimination: trial.solution.elimination });
        Ok(trial.results)
    }

    /// The ways to try first, last to first.
    fn strategies(&self, system: &System) -> Vec<Strategy> {
        let alpha = if let Fragmentation::Alpha(alpha) = self.fragmentation { Some(alpha) } else { None };
        let plain = |order| Strategy { alpha, order, cycles_first: false, merges_ends: false };
        let cycles_first = |order| Strategy { cycles_first: true, ..plain(order) };
        let merged = |order| Strategy { merges_ends: true, ..plain(order) };
        // The last is the least likely to blow up, as it sets the budget of the others.
        let growth = plain(Order::Cheapest(Cost::Growth));
        if system.is_acyclic() {
            return vec![growth, plain(Order::Rounds), plain(Order::Forwards), plain(Order::Backwards)];
        }
        let mut ways = vec![
            merged(Order::Backwards),
            cycles_first(Order::Cheapest(Cost::Operations)),
            cycles_first(Order::Rounds),
        ];
        ways.extend([merged(Order::Cheapest(Cost::CopiedEdges)), growth]);
        ways
    }

    /// The ways to try once the best order is known.
    fn refinements(&self, best: Strategy) -> Vec<Strategy> {
        let alphas = ALPHAS.into_iter().filter(|_| matches!(self.fragmentation, Fragmentation::Automatic));
        alphas.map(|alpha| Strategy { alpha: Some(alpha), ..best }).collect()
    }

    /// `least` is the fewest operations so far, before polishing.
    fn attempt(
        &mut self,
        system: &System,
        matrix: Matrix,
        columns: &[Target],
        strategy: Strategy,
        finish: Finish<'_>,
        least: &mut usize,
    ) -> Option<Trial> {
        let circuit = &mut self.context.circuit;
        let solution = solve(system, matrix, columns, strategy, circuit).ok()?;
        let drift = solution.values.iter().flatten().map(|&value| circuit.drift(value)).max().unwrap_or(0);
        let mut support = Support::default();
        let results: Vec<NodeId> = solution.values.iter().map(|values| finish(circuit, &mut support, values)).collect();
        let mut operations = self.new_operations(&results);
        // Polishing changes which way is best. It can be tried alone while nothing is shared yet.
        if system.entries() < SMALL_SYSTEM && !self.live.contains(&true) {
            *least = operations.min(*least);
            if operations <= *least + *least / 8 && operations < 4 * SMALL_SYSTEM {
                let mut roots = results.clone();
                let polished = self.context.circuit.polished(roots.iter_mut().collect());
                operations =
                    polished.mark(roots, &mut Vec::new()).iter().map(|&it| polished.operations(it) as usize).sum();
            }
        }
        Some(Trial { solution, results, operations, drift })
    }

    /// The operations that `roots` need and no earlier property does.
    fn new_operations(&mut self, roots: &[NodeId]) -> usize {
        let (circuit, live) = (&self.context.circuit, &mut *self.live);
        live.truncate(circuit.len());
        let added = circuit.mark(roots.iter().copied(), live);
        added.iter().for_each(|node| live[node.index()] = false);
        added.iter().map(|&node| circuit.operations(node) as usize).sum()
    }

    /// A divisor that underflows would pass for a trap, so such a point is refused.
    fn guard_underflow(&mut self, divisors: &[NodeId], operations: usize) {
        let (circuit, live) = (&self.context.circuit, &*self.live);
        let in_use = divisors.iter().copied().filter(|d| live[d.index()] && circuit.as_constant(*d).is_none());
        let (always, sometimes): (Vec<_>, Vec<_>) = in_use
            .filter(|&d| circuit.degree(d)[0] > ALWAYS_SMALL || circuit.degree(d)[1] > SOMETIMES_SMALL)
            .partition(|&d| circuit.degree(d)[0] > ALWAYS_SMALL);
        for (divisors, allowance) in [(always, usize::MAX), (sometimes, 32 + operations / 4)] {
            let tests: Vec<NodeId> = divisors.into_iter().map(|d| self.is_representable(d)).collect();
            if self.new_operations(&tests) <= allowance {
                tests
                    .into_iter()
                    .for_each(|test| self.context.conditions.require(test, Check::One, Rule::Underflow, 0));
            }
        }
    }

    /// 1 where `d` is truly 0 or has kept 20 bits, and otherwise 0.
    fn is_representable(&mut self, d: NodeId) -> NodeId {
        let circuit = &mut self.context.circuit;
        let (support, shift) = (self.support.of(circuit, d), circuit.constant(0.5f64.powi(20)));
        let shifted = circuit.mul(d, shift);
        let survives = circuit.apply(Op::Less, &[NodeId::ZERO, shifted]);
        circuit.apply(Op::Select, &[support, survives, NodeId::ONE])
    }
}
