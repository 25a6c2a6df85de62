//! One step of the loop: evaluate, debounce, search if there is a reason to, and decide.

use super::analysis::{Findings, analyse, doubt, is_doubted};
use super::{Controller, State};
use crate::format::flag;
use crate::plan::Progress;
use crate::{Error, Evaluation, Plan, Program, PropertyId, Real, Verdict};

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
    /// It is also set in place of `infeasible` if a search refused a configuration as out of range.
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
        let mut events = Events::default();
        (events.lost, events.refused) = (core::mem::take(&mut state.lost), core::mem::take(&mut state.refused));
        let mut step = Step { program, state, point: parts.monitor.point, workspace: parts.workspace, events };
        match program.evaluate_in(step.state.configuration, step.point, step.workspace) {
            Ok(evaluation) => {
                step.state.evaluated = Some(step.state.configuration);
                let findings =
                    analyse(parts.properties, parts.excesses, evaluation.outcomes(), program.policy().debounce);
                let cost = cost(&evaluation);
                step.react(findings, cost, parts.search, budget);
            }
            // A configuration that has never been valid may be the fault, and not the input.
            Err(error) if !step.state.is_proven => match step.search(parts.search, budget) {
                Some(plan) => {
                    step.events.infeasible = !plan.is_feasible;
                    step.enter(plan);
                    // The search may have begun at another point.
                    step.state.is_proven = false;
                }
                None => step.events.invalid = Some(error).filter(|_| !step.events.searching),
            },
            Err(error) => (step.events.invalid, step.state.wishes) = (Some(error), 0),
        }
        step.state.is_invalid = step.events.invalid.is_some();
        step.events
    }

    /// As [`Self::step`], but a requirement comes to count as violated only when [`Self::bounds`] shows
    /// that it is, at `confidence`. It recovers, as in any step, when it holds at the estimates.
    ///
    /// This costs one evaluation more, and bounds for each requirement that fails at the estimates.
    ///
    /// # Errors
    /// As [`Self::bounds`], for `confidence` and `memory`. No step is taken then.
    pub fn step_with_confidence(&mut self, budget: u32, confidence: T, memory: &mut [T]) -> Result<Events, Error> {
        if !(confidence > T::zero() && confidence < T::one()) {
            return Err(Error::Confidence);
        }
        if memory.len() < self.program.bounds_len() {
            return Err(Error::Workspace);
        }
        let (mut parts, program, state) = self.parts();
        parts.monitor.refresh();
        if let Ok(evaluation) = program.evaluate_in(state.configuration, parts.monitor.point, parts.workspace) {
            let fails = evaluation.outcomes().map(|outcome| outcome.flags & flag::REQUIRED != 0 && !outcome.holds());
            parts.properties.iter_mut().zip(fails).for_each(|(cells, fails)| doubt(cells, fails));
        }
        for index in 0..self.program.property_count() {
            let id = PropertyId::new(self.program.body.interface, index);
            if self.parts().0.properties.get(index).is_some_and(is_doubted)
                && self.bounds(id, confidence, memory).is_ok_and(|bounds| bounds.verdict == Some(Verdict::Violated))
                && let Some(cells) = self.parts().0.properties.get_mut(index)
            {
                doubt(cells, false);
            }
        }
        Ok(self.step(budget))
    }
}

struct Step<'s, T> {
    program: &'s Program<'s>,
    state: &'s mut State<T>,
    point: &'s [T],
    workspace: &'s mut [T],
    events: Events,
}

impl<T: Real> Step<'_, T> {
    fn react(&mut self, findings: Findings, cost: Option<T>, memory: &mut [T], budget: u32) {
        let policy = self.program.policy();
        self.events.violated = findings.is_newly_violated;
        self.events.recovered = self.state.is_violated && !findings.is_violated;
        (self.state.is_violated, self.state.is_proven) = (findings.is_violated, true);
        if self.events.recovered {
            // A search from the time of the violation would answer the next one at a point long gone.
            (self.state.search, self.state.is_unchanged) = (None, false);
        }
        if findings.needs_a_plan {
            match self.search(memory, budget).filter(|plan| plan.is_feasible) {
                Some(plan) if self.confirmed_cost(plan).is_some() => self.enter(plan),
                Some(_) => {}
                None => self.events.infeasible = !self.events.searching && self.events.invalid.is_none(),
            }
            return;
        }
        let gain = T::of_f32(f32::from_bits(policy.gain));
        let Some(cost) = cost.filter(|_| gain.is_finite() && !findings.fails && !findings.is_violated) else {
            // A search that a violation began is of no use once that has passed by itself.
            self.state.search.take_if(|_| !findings.fails && gain.is_infinite());
            self.state.wishes = 0;
            return;
        };
        let Some(plan) = self.search(memory, budget) else { return };
        let worth = if cost.is_finite() { cost - gain * cost.abs() } else { cost };
        let is_better =
            plan.configuration != self.state.configuration && self.confirmed_cost(plan).is_some_and(|new| new < worth);
        self.state.wishes = if is_better { self.state.wishes + 1 } else { 0 };
        if is_better && self.state.wishes >= policy.debounce {
            self.enter(plan);
        }
    }

    /// Starts or continues a search, and gives its plan if it ends and has one.
    fn search(&mut self, memory: &mut [T], budget: u32) -> Option<Plan<T>> {
        let state = &mut *self.state;
        if state.search.is_none() && !state.is_unchanged && self.program.configurations() > 1 {
            state.search = Some(Progress::start(self.program, state.configuration, self.point, memory).ok()?);
            state.is_unchanged = true;
        }
        if let Some(search) = &mut state.search {
            if !search.advance(self.program, memory, budget) {
                self.events.searching = true;
                return None;
            }
            state.plan = search.best();
            state.is_plan_partial = search.is_partial();
            state.search = None;
        }
        if state.is_plan_partial && !state.plan.is_some_and(|plan| plan.is_feasible) {
            self.events.invalid = Some(self.program.out_of_range());
            return None;
        }
        state.plan
    }

    /// The plan's cost at the current point, or 0 with no objective, if it is feasible there.
    fn confirmed_cost(&mut self, plan: Plan<T>) -> Option<T> {
        let evaluation = self.program.evaluate_in(plan.configuration, self.point, self.workspace).ok()?;
        evaluation.is_satisfied().then(|| cost(&evaluation).unwrap_or_default())
    }

    fn enter(&mut self, plan: Plan<T>) {
        self.events.reconfigured = plan.configuration != self.state.configuration;
        self.state.enter(plan.configuration);
        self.state.is_proven = true;
    }
}

/// The objective, negated if it is maximised.
fn cost<T: Real>(evaluation: &Evaluation<'_, T>) -> Option<T> {
    let objective = evaluation.outcomes().find(|outcome| outcome.flags & (flag::MINIMIZE | flag::MAXIMIZE) != 0)?;
    Some(if objective.flags & flag::MINIMIZE != 0 { objective.value } else { -objective.value })
}
