//! Feeds the points of a trace to the controller, one at a time, and reports what it did at each.

use anyhow::Result;
use fpmc_runtime::{Configuration, Controller, Events, Parameter, Program, Property, Verdict};

use super::step::{Cause, Step, Violation};
use crate::args;
use crate::describe::title;
use crate::input::Loaded;
use crate::number::{Number, in_precision};
use crate::points::Point;
use crate::verb::memory;

/// The most parameters that are blamed for one violation.
const MAX_CAUSES: usize = 3;

/// What the numbers of a point are to the controller.
#[derive(Clone, Copy)]
enum Feed {
    /// The parameters' values.
    Values,
    /// Raw observations, from which the monitor estimates the values.
    Observations,
}

pub struct Replay<'r, T> {
    args: &'r args::Run,
    loaded: &'r Loaded,
    program: Program<'r>,
    controller: Controller<'r, T>,
    parameters: Vec<Parameter<'r>>,
    properties: Vec<Property<'r>>,
    /// What drift is measured from: the starting values, or else the first that the trace gives.
    baseline: Vec<T>,
    /// Working memory for bounds and for blame.
    scratch: Vec<T>,
}

impl<'r, T: Number> Replay<'r, T> {
    /// Sets up a controller in `memory`, with the values and the configuration of `start`.
    pub fn new(
        args: &'r args::Run,
        loaded: &'r Loaded,
        program: Program<'r>,
        start: &Point,
        memory: &'r mut [T],
    ) -> Result<Self> {
        let mut replay = Self {
            args,
            loaded,
            program,
            controller: Controller::new(program, memory)?,
            parameters: program.parameters().collect(),
            properties: program.properties().collect(),
            baseline: in_precision(&start.values),
            scratch: memory::for_bounds(&program),
        };
        replay.controller.set_configuration(start.configuration)?;
        replay.feed(start, Feed::Values).map_err(anyhow::Error::msg)?;
        Ok(replay)
    }

    pub fn configuration(&self) -> Configuration {
        self.controller.configuration()
    }

    pub fn properties(&self) -> &[Property<'r>] {
        &self.properties
    }

    /// Feeds the controller one row and steps it. An error says why the row is invalid.
    pub fn step(&mut self, point: &Point) -> Result<Step<'r, T>, String> {
        let feed = if self.args.observations { Feed::Observations } else { Feed::Values };
        self.feed(point, feed)?;
        let before = self.controller.configuration();
        let confident_verdicts = self.confident_verdicts();
        let events = self.step_controller()?;
        if let Some(error) = events.invalid {
            return Err(self.loaded.explain(&self.program, error, before, self.controller.point()));
        }
        self.complete_baseline();

        let mut step = Step {
            outcomes: Vec::new(),
            violated: Vec::new(),
            new_violations: Vec::new(),
            confident_verdicts,
            events,
            before,
            after: self.controller.configuration(),
        };
        self.add_results(&mut step);
        Ok(step)
    }

    /// Hands the controller the numbers that the row gives. If one is refused the others still count,
    /// and the first refusal is the error.
    fn feed(&mut self, point: &Point, feed: Feed) -> Result<(), String> {
        let mut result = Ok(());
        for &index in &point.given {
            let parameter = &self.parameters[index];
            let value = T::of(point.values[index]);
            let fed = match feed {
                Feed::Values => self.controller.set(parameter.id(), value),
                Feed::Observations => self.controller.observe(parameter.id(), value),
            };
            if let Err(error) = fed
                && result.is_ok()
            {
                result = Err(format!("{error}: check {}", parameter.name()));
            }
        }
        result
    }

    /// Each property's verdict at the level of `--confidence`. The list is empty without that option.
    fn confident_verdicts(&mut self) -> Vec<Option<Verdict>> {
        let mut verdicts = Vec::new();
        let Some(level) = self.args.confidence else { return verdicts };
        for property in &self.properties {
            if property.has_verdict()
                && let Ok(bounds) = self.controller.bounds(property.id(), T::of(level), &mut self.scratch)
            {
                verdicts.push(bounds.verdict);
            } else {
                verdicts.push(None);
            }
        }
        verdicts
    }

    fn step_controller(&mut self) -> Result<Events, String> {
        let budget = self.args.budget.map_or(u32::MAX, u32::from);
        let Some(level) = self.args.confidence else { return Ok(self.controller.step(budget)) };
        let events = self.controller.step_with_confidence(budget, T::of(level), &mut self.scratch);
        events.map_err(|error| error.to_string())
    }

    /// Takes the current value as the baseline of each parameter that has none yet.
    fn complete_baseline(&mut self) {
        for (baseline, &value) in self.baseline.iter_mut().zip(self.controller.point()) {
            if baseline.is_nan() {
                *baseline = value;
            }
        }
    }

    /// Fills in the outcomes and the violations of the step that the controller has just taken.
    fn add_results(&mut self, step: &mut Step<'r, T>) {
        for index in 0..self.properties.len() {
            let property = self.properties[index];
            let Ok(Some(status)) = self.controller.status(property.id()) else { continue };
            step.outcomes.push(status.outcome);
            if status.is_violated {
                step.violated.push(title(&property));
            }
            if step.events.violated && status.is_violated && status.has_changed {
                let causes = self.causes(&property, step.before);
                step.new_violations.push(Violation { requirement: title(&property), causes });
            }
        }
    }

    /// The parameters whose drift from the baseline has cost `requirement` the most.
    fn causes(&mut self, requirement: &Property<'_>, configuration: Configuration) -> Vec<Cause<'r, T>> {
        let drift = [self.baseline.as_slice(), self.controller.point()];
        let mut ranking = [None; MAX_CAUSES];
        // The step has just evaluated this point, so this cannot fail.
        let _ = self.program.blame(configuration, drift, requirement.id(), &mut self.scratch, &mut ranking);
        let mut causes = Vec::new();
        for blame in ranking.into_iter().flatten() {
            let parameter = self.parameters[blame.parameter.index()].name();
            causes.push(Cause { parameter, amount: blame.amount });
        }
        causes
    }
}
