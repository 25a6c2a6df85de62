//! Tries several strategies for solving a system, and keeps the one that adds the fewest operations.
//!
//! Effort is counted in matrix entries and not in time, so that compiling twice gives the same bytes.

use super::trial::{Reading, Trial};
use super::unbounded::{Elimination, Strategy};
use super::{Fragmentation, Method, Solver};
use crate::base::error::{Problem, Result};
use crate::base::limits::Limit;
use crate::circuit::{MOST_DRIFT, NodeId};
use crate::system::System;
use crate::system::matrix::{Matrix, Traps};
use crate::system::order::{Cost, Order};

/// The alphas tried when none is given, in this order.
const ALPHAS: [usize; 2] = [16, 5];

/// No new strategy is tried once this much work is done.
const TOTAL_WORK: usize = 12_000_000;
/// Nor once this much is done, if the best needs no operation.
const WORK_ON_CONSTANTS: usize = 100_000;
/// A strategy is given up when it has taken this many times the work of the best so far, plus `GRACE`.
const PATIENCE: usize = 6;
const GRACE: usize = 1000;
/// In a cyclic system nearly every node is needed. So a strategy is given up there once it has made this many nodes more
/// than the best.
const SPARE_NODES: usize = 100_000;
/// Computing an entry of the matrix takes two nodes: a product and a sum.
const NODES_FOR_AN_ENTRY: usize = 2;

/// Trials are polished before they are compared only if the system has fewer entries than this.
const SMALL_SYSTEM: usize = 1000;
/// A trial is polished only if it has fewer operations than this.
const SMALL_TRIAL: usize = 4 * SMALL_SYSTEM;
/// A trial is also polished only if it exceeds the fewest operations so far by at most one part in this many.
const CLOSE: usize = 8;

/// When a system is renormalised, each row with more rounded factors than this is divided by its sum.
const RENORMALISED_DRIFT: u16 = 32;
/// A system is always renormalised if a result has more rounded factors than this.
const INTOLERABLE_DRIFT: u16 = 4 * MOST_DRIFT;
/// A result with fewer rounded factors, but more than [`MOST_DRIFT`], is renormalised only if it takes
/// fewer operations than this for each factor.
const OPERATIONS_FOR_A_FACTOR: usize = 4;

/// A system, reduced, and how it was solved.
pub(crate) struct Solved {
    pub system: System,
    pub elimination: Elimination,
}

impl Solver<'_, '_> {
    /// The result at each wanted state of `system`, by whichever method suits it.
    pub(super) fn solve_system(&mut self, system: System, traps: Traps, reading: Reading) -> Result<Vec<NodeId>> {
        self.solve_by_either(system, traps, reading, |solver, system| solver.iterate(system, traps, reading))
    }

    /// As [`Self::solve_system`]. `iterate` leaves the reduced system to the iterative solver, unless it gives `None`.
    pub(super) fn solve_by_either(
        &mut self,
        system: System,
        traps: Traps,
        reading: Reading,
        iterate: impl Fn(&mut Self, &System) -> Result<Option<Vec<NodeId>>>,
    ) -> Result<Vec<NodeId>> {
        let system = system.reduced(&mut self.context.circuit);
        let suits_iteration = self.suits_iteration(&system)?;
        if suits_iteration && let Some(results) = iterate(self, &system)? {
            return Ok(results);
        }
        let circuit_start = self.context.circuit.len();
        if let Some(winner) = self.best_trial(&system, traps, reading) {
            return Ok(self.adopt(system, winner));
        }
        self.context.circuit.truncate(circuit_start);
        // The prediction can fall short of what elimination takes.
        let may_iterate = !suits_iteration && self.options.method == Method::Automatic && !system.is_acyclic();
        let results = if may_iterate { iterate(self, &system)? } else { None };
        results.ok_or_else(|| self.circuit_is_full())
    }

    /// The most work that the limit on the circuit leaves room for.
    pub(super) fn room(&self) -> usize {
        let free_nodes = self.context.limits.get(Limit::Circuit).saturating_sub(self.context.circuit.len());
        free_nodes / NODES_FOR_AN_ENTRY
    }

    pub(super) fn circuit_is_full(&self) -> Problem {
        self.context.limits.exceeded(Limit::Circuit, "nodes in the circuit")
    }

    /// Keeps the formulae of the `winner`, and gives its results.
    fn adopt(&mut self, system: System, winner: Trial) -> Vec<NodeId> {
        self.context.circuit.mark(winner.results.iter().copied(), self.live);
        self.guard_underflow(&winner.solution.divisors, winner.operations);
        self.solved.push(Solved { system, elimination: winner.solution.elimination });
        winner.results
    }

    /// Finds the best order first, and then tries that with fragments. `None` if nothing fits the circuit.
    fn best_trial(&mut self, system: &System, traps: Traps, reading: Reading) -> Option<Trial> {
        let fragmentation = self.options.fragmentation;
        let mut tournament = Tournament::new(self, system, traps, reading);
        for strategy in first_strategies(system, fragmentation) {
            tournament.try_strategy(strategy);
        }
        if let Fragmentation::Automatic = fragmentation {
            let best = tournament.best.as_ref()?.strategy;
            for alpha in ALPHAS {
                tournament.try_strategy(Strategy { alpha: Some(alpha), ..best });
            }
        }
        tournament.winner()
    }
}

/// The strategies to start with. The first is the least likely to blow up, as it sets the budget of the others.
fn first_strategies(system: &System, fragmentation: Fragmentation) -> Vec<Strategy> {
    let alpha = match fragmentation {
        Fragmentation::Alpha(alpha) => Some(alpha),
        Fragmentation::Never | Fragmentation::Automatic => None,
    };
    let plain = |order| Strategy { alpha, ..Strategy::plain(order) };
    let cycles_first = |order| Strategy { cycles_first: true, ..plain(order) };
    let merged_ends = |order| Strategy { merges_ends: true, ..plain(order) };
    if system.is_acyclic() {
        vec![
            plain(Order::Backwards),
            plain(Order::Forwards),
            plain(Order::Rounds),
            plain(Order::Cheapest(Cost::Growth)),
        ]
    } else {
        vec![
            plain(Order::Cheapest(Cost::Growth)),
            merged_ends(Order::Cheapest(Cost::CopiedEdges)),
            cycles_first(Order::Rounds),
            cycles_first(Order::Cheapest(Cost::Operations)),
            merged_ends(Order::Backwards),
        ]
    }
}

/// The trials of one system. The circuit holds the nodes of one trial at a time.
struct Tournament<'t, 's, 'c> {
    solver: &'t mut Solver<'s, 'c>,
    system: &'t System,
    reading: Reading,
    /// The system's matrix. Each trial works on a copy.
    matrix: Matrix,
    /// The length of the circuit before any trial.
    circuit_start: usize,
    /// The most work that the limit on the circuit leaves room for.
    room: usize,
    /// The work of all trials so far.
    spent: usize,
    /// The fewest operations of any trial so far, before polishing.
    fewest_unpolished: usize,
    best: Option<Trial>,
    /// Whether the best trial is the last one, whose nodes are still in the circuit.
    is_best_built: bool,
}

impl<'t, 's, 'c> Tournament<'t, 's, 'c> {
    fn new(solver: &'t mut Solver<'s, 'c>, system: &'t System, traps: Traps, reading: Reading) -> Self {
        let circuit_start = solver.context.circuit.len();
        let room = solver.room();
        Self {
            solver,
            system,
            reading,
            matrix: Matrix::new(system, traps),
            circuit_start,
            room,
            spent: 0,
            fewest_unpolished: usize::MAX,
            best: None,
            is_best_built: false,
        }
    }

    /// Solves the system with `strategy`, if there is work to spare, and keeps the trial if it is the best.
    fn try_strategy(&mut self, strategy: Strategy) {
        let is_unbeatable = self.best.as_ref().is_some_and(|best| best.operations == 0);
        if self.spent >= TOTAL_WORK || (is_unbeatable && self.spent >= WORK_ON_CONSTANTS) {
            return;
        }
        (self.solver.context.progress)("matrix entries", self.spent);
        self.solver.context.circuit.truncate(self.circuit_start);
        self.is_best_built = false;

        let budget = self.budget();
        let mut matrix = self.matrix.clone();
        matrix.budget = budget;
        matrix.most_nodes = self.most_nodes();
        self.spent += self.system.entry_count();
        let Some(mut trial) = self.solver.attempt(self.system, matrix, self.reading, strategy) else {
            self.spent += budget;
            return;
        };
        self.spent += trial.solution.work;

        self.recount_polished(&mut trial);
        if self.best.as_ref().is_none_or(|best| trial.beats(best)) {
            self.best = Some(trial);
            self.is_best_built = true;
        }
    }

    /// The most work that the next trial may take.
    fn budget(&self) -> usize {
        match &self.best {
            Some(best) => self.room.min(best.solution.work * PATIENCE + GRACE),
            None => self.room,
        }
    }

    /// The length of the circuit at which the next trial has lost.
    fn most_nodes(&self) -> usize {
        let Some(best) = self.best.as_ref().filter(|_| !self.system.is_acyclic()) else { return usize::MAX };
        self.circuit_start + best.solution.elimination.nodes.len() + SPARE_NODES
    }

    /// Polishing can change which strategy is best, so a small trial that may win has its operations
    /// counted again after polishing. That count is of a circuit with the trial alone in it, so it is made
    /// only while there is no earlier property whose nodes the trial could share.
    fn recount_polished(&mut self, trial: &mut Trial) {
        if self.system.entry_count() >= SMALL_SYSTEM || self.solver.live.contains(&true) {
            return;
        }
        self.fewest_unpolished = self.fewest_unpolished.min(trial.operations);
        let may_win = trial.operations <= self.fewest_unpolished + self.fewest_unpolished / CLOSE;
        if may_win && trial.operations < SMALL_TRIAL {
            trial.operations = self.solver.polished_operations(&trial.results);
        }
    }

    /// The best trial, with its nodes in the circuit. It is run again if a later trial has replaced its
    /// nodes, or if it is so inaccurate that its rows have to be renormalised.
    fn winner(mut self) -> Option<Trial> {
        let best = self.best?;
        if needs_renormalising(&best) {
            self.matrix.most_drift = Some(RENORMALISED_DRIFT);
        } else if self.is_best_built {
            return Some(best);
        }
        self.solver.context.circuit.truncate(self.circuit_start);
        self.matrix.budget = self.room;
        self.solver.attempt(self.system, self.matrix, self.reading, best.strategy)
    }
}

/// Whether to run a trial again with its rows divided by their sums, which gains accuracy and adds
/// operations. That is worth it if the drift is very large, or if shared powers have made the rounded
/// factors nearly as many as the operations.
fn needs_renormalising(trial: &Trial) -> bool {
    if trial.drift <= MOST_DRIFT {
        return false;
    }
    trial.drift > INTOLERABLE_DRIFT || trial.operations < OPERATIONS_FOR_A_FACTOR * usize::from(trial.drift)
}
