//! One step of the loop: evaluate, debounce, search if there is a reason to, and decide.

use super::analysis::{Findings, analyse};
use super::memory::split_memos;
use super::{Controller, State};
use crate::format::flag;
use crate::plan::Progress;
use crate::{Error, Evaluation, Plan, Program, Real};

/// What happened in one step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Events {
    /// A requirement has come to count as violated. [`Controller::status`] tells which.
    pub violated: bool,
    /// The configuration has changed, and the system should apply it.
    pub reconfigured: bool,
    /// No configuration meets the requirements. The current one stays, and [`Controller::plan`]
    /// has the nearest miss.
    pub infeasible: bool,
    /// No requirement counts as violated any more.
    pub recovered: bool,
    /// The parameters are no valid point. The verdicts and the configuration stay as they were.
    /// It is also set in place of `infeasible` if a search refused a configuration that may be valid: as out of
    /// range, or because a kernel gave up.
    pub invalid: Option<Error>,
    /// A search has used up its budget, and goes on in the next step.
    pub searching: bool,
    /// The observations that a full queue has dropped since the last step.
    pub lost: u32,
    /// The queued observations that have been refused since the last step.
    pub refused: u32,
}

impl<T: Real> Controller<'_, T> {
    /// Checks the requirements at the current estimates, and picks another configuration if one is
    /// violated or, where the spec allows, if another has a better objective.
    ///
    /// A step costs at most two evaluations and `budget` configurations of a search. A longer search
    /// keeps its point over several steps, and its plan is checked again before it is taken. An
    /// evaluation that overflows or underflows adds one or two runs in extended numbers, which are slower.
    pub fn step(&mut self, budget: u32) -> Events {
        let (mut parts, program, state) = self.parts();
        parts.monitor.refresh();
        let lost = core::mem::take(&mut state.lost);
        let refused = core::mem::take(&mut state.refused);
        let (memos, search_memory) = split_memos(program, parts.rest);
        let mut step = Step {
            program,
            state,
            point: parts.monitor.point,
            workspace: parts.workspace,
            search_memory,
            budget,
            events: Events { lost, refused, ..Events::default() },
        };
        match program.evaluate_from(step.state.configuration, step.point, step.workspace, memos) {
            Ok(evaluation) => {
                step.state.evaluated = Some(step.state.configuration);
                let debounce = program.policy().debounce;
                let findings = analyse(parts.properties, parts.excesses, evaluation.outcomes(), debounce);
                let cost = cost(&evaluation);
                step.note(findings);
                step.decide(findings, cost);
            }
            // The model has never been valid in this configuration, so the configuration may be at fault and
            // not the parameters.
            Err(error) if !step.state.has_been_valid => step.look_for_a_valid_configuration(error),
            Err(error) => {
                step.events.invalid = Some(error);
                step.state.better_streak = 0;
            }
        }
        step.state.is_invalid = step.events.invalid.is_some();
        step.events
    }
}

/// One call of [`Controller::step`].
struct Step<'s, T> {
    program: &'s Program<'s>,
    state: &'s mut State<T>,
    point: &'s [T],
    workspace: &'s mut [T],
    search_memory: &'s mut [T],
    /// The most configurations that a search may try in this step.
    budget: u32,
    events: Events,
}

impl<T: Real> Step<'_, T> {
    /// Puts what was found at a valid point into the events and the state.
    fn note(&mut self, findings: Findings) {
        self.events.violated = findings.is_newly_violated;
        self.events.recovered = self.state.is_violated && !findings.is_violated;
        self.state.is_violated = findings.is_violated;
        self.state.has_been_valid = true;
        if self.events.recovered {
            // A search that this violation began holds a copy of the point from then. If it were kept, it
            // would answer the next violation with a plan for that old point.
            self.state.abandon_search();
        }
    }

    /// Searches if there is a reason to. `cost` is that of the current configuration.
    fn decide(&mut self, findings: Findings, cost: Option<T>) {
        if findings.needs_a_plan {
            self.repair();
            return;
        }
        // The gain that is worth a move is infinite if the spec allows none for the objective's sake.
        let gain = T::of_f32(f32::from_bits(self.program.policy().gain));
        let is_all_well = !findings.fails && !findings.is_violated;
        if let Some(cost) = cost
            && gain.is_finite()
            && is_all_well
        {
            self.improve(cost, gain);
            return;
        }
        if !findings.fails && gain.is_infinite() {
            // A search that a violation began is of no use once that has passed by itself.
            self.state.search = None;
        }
        self.state.better_streak = 0;
    }

    /// Answers a violation: moves to a configuration that meets the requirements, if there is one.
    fn repair(&mut self) {
        let Some(plan) = self.search().filter(|plan| plan.is_feasible) else {
            // That means "infeasible" only if the search has ended, and has not reported an error instead.
            self.events.infeasible = !self.events.searching && self.events.invalid.is_none();
            return;
        };
        if self.confirmed_cost(plan).is_some() {
            self.enter(plan);
        }
    }

    /// Moves to a configuration that beats `cost` by the relative `gain`, once enough searches in a row
    /// have found one.
    fn improve(&mut self, cost: T, gain: T) {
        let Some(plan) = self.search() else { return };
        // An infinite cost is kept as it is, since the formula could make it not a number.
        let cost_to_beat = if cost.is_finite() { cost - gain * cost.abs() } else { cost };
        let is_better = plan.configuration != self.state.configuration
            && self.confirmed_cost(plan).is_some_and(|new_cost| new_cost < cost_to_beat);
        if !is_better {
            self.state.better_streak = 0;
            return;
        }
        self.state.better_streak += 1;
        if self.state.better_streak >= self.program.policy().debounce {
            self.enter(plan);
        }
    }

    /// Moves to the best valid configuration, feasible or not. If there is none, it reports the `error` of
    /// the current one.
    fn look_for_a_valid_configuration(&mut self, error: Error) {
        let Some(plan) = self.search() else {
            self.events.invalid = if self.events.searching { None } else { Some(error) };
            return;
        };
        self.events.infeasible = !plan.is_feasible;
        self.enter(plan);
        // `enter` has marked the configuration as valid, but the search may have begun at an earlier point.
        // The next step finds out.
        self.state.has_been_valid = false;
    }

    /// Starts or continues a search, and gives its plan if it ends and has one. If nothing has changed
    /// since the last search began, that one's plan is given again.
    fn search(&mut self) -> Option<Plan<T>> {
        let state = &mut *self.state;
        if state.search.is_none() && !state.is_unchanged && self.program.configurations() > 1 {
            let search = Progress::start(self.program, state.configuration, self.point, self.search_memory).ok()?;
            state.search = Some(search);
            state.is_unchanged = true;
        }
        if let Some(search) = &mut state.search {
            let is_finished = search.advance(self.program, self.search_memory, self.budget);
            if !is_finished {
                self.events.searching = true;
                return None;
            }
            state.plan = search.best();
            state.doubt = search.doubt();
            state.search = None;
        }
        if let Some(rule) = state.doubt
            && !state.plan.is_some_and(|plan| plan.is_feasible)
        {
            // The configuration that was refused might have been feasible.
            self.events.invalid = Some(self.program.broken_rule(rule, None));
            return None;
        }
        state.plan
    }

    /// Evaluates a plan again at the current point. If it is feasible there, this gives its cost, which is
    /// 0 with no objective.
    fn confirmed_cost(&mut self, plan: Plan<T>) -> Option<T> {
        let evaluation = self.program.evaluate_in(plan.configuration, self.point, self.workspace).ok()?;
        if !evaluation.is_satisfied() {
            return None;
        }
        Some(cost(&evaluation).unwrap_or_default())
    }

    fn enter(&mut self, plan: Plan<T>) {
        self.events.reconfigured = plan.configuration != self.state.configuration;
        self.state.enter(plan.configuration);
        self.state.has_been_valid = true;
    }
}

/// The objective, negated if it is maximised.
fn cost<T: Real>(evaluation: &Evaluation<'_, T>) -> Option<T> {
    let objective = evaluation.outcomes().find(|outcome| outcome.flags & (flag::MINIMIZE | flag::MAXIMIZE) != 0)?;
    Some(if objective.flags & flag::MINIMIZE != 0 { objective.value } else { -objective.value })
}
