//! A compiled case and a point or a box in; each call of the library, compared with the oracle, out to the report.

use std::marker::PhantomData;

use fpmc_runtime::{Bounds, Configuration, Error, Evaluation, Plan, Program, Verdict};

use super::case::{Case, Name, Point, Property, Role};
use super::draw::Corners;
use super::judge::{self, Judge};
use super::oracle::{self, Side, Truth};
use super::report::{Kind, Origin, Report};
use crate::support::{Precision, buffer};

/// A fast buffer that is longer than this takes too long to fill.
const LONGEST: usize = 2_000_000;

/// One property's result, from the library or from the exported C.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub value: f64,
    pub verdict: Option<bool>,
}

/// The result of each property, or the message of the error.
pub type Results = Result<Vec<Found>, String>;

/// The gradients that one call gave.
struct Gradients<T> {
    /// The length of the memory that the call had.
    length: usize,
    /// For each property in turn, its slope in each parameter.
    slopes: Vec<T>,
}

/// The checks of one compiled case in the precision `T`.
pub struct Trial<'a, T> {
    pub case: &'a Case,
    pub origin: &'a Origin,
    pub program: Program<'a>,
    pub judge: Judge,
    pub precision: PhantomData<T>,
}

impl<T: Precision> Trial<'_, T> {
    /// The parameters that the program has, in its order.
    pub fn names(&self) -> Vec<Name> {
        self.program.parameters().map(|parameter| Name::of(parameter.name())).collect()
    }

    fn inputs(&self, point: &Point) -> Vec<T> {
        self.names().into_iter().map(|name| T::narrow(point.value(name))).collect()
    }

    fn results(&self, result: Result<Evaluation<'_, T>, Error>) -> Results {
        let outcomes = result.map_err(|error| self.program.explain(error).to_string())?.outcomes();
        Ok(outcomes.map(|outcome| Found { value: outcome.value().into(), verdict: outcome.verdict() }).collect())
    }

    pub fn evaluate(&self, point: &Point) -> Results {
        let mut workspace = buffer(self.program.workspace_len());
        self.results(self.program.evaluate_in(configuration(point), &self.inputs(point), &mut workspace))
    }

    /// Fills a batch with copies of the point, and gives the results of the last.
    fn evaluate_in_a_batch(&self, point: &Point) -> Results {
        const LANES: usize = 16;
        let points = self.inputs(point).repeat(LANES);
        let mut workspace = buffer(self.program.batch_len());
        let mut last = Err(String::from("the batch gave no result"));
        let keep = |result: Result<Evaluation<'_, T>, Error>| last = self.results(result);
        self.program.evaluate_batch(configuration(point), &points, LANES, &mut workspace, keep).unwrap();
        last
    }

    /// Whether a requirement or the objective has a value beyond the precision, for which an error is right.
    fn has_no_decision(&self, truths: &[Truth]) -> bool {
        let decides = |property: &Property| property.role != Role::Reported || property.threshold.is_some();
        let mut properties = self.case.properties.iter().zip(truths);
        properties.any(|(property, truth)| decides(property) && self.judge.overflows(truth.value))
    }

    /// Checks every call that takes a point. `truths` is `None` if the point is invalid.
    pub fn check_point(&self, report: &mut Report, point: &Point, truths: Option<&[Truth]>) {
        let calls = [("evaluate", self.evaluate(point)), ("evaluate_batch", self.evaluate_in_a_batch(point))];
        let mut errors = Vec::new();
        for (call, results) in calls {
            self.check_results(report, call, point, truths, &results);
            if let Err(error) = results {
                errors.push(format!("`{call}` says: {error}"));
            }
        }
        let Some(truths) = truths else { return };
        if let Err(error) = self.check_gradients(report, point, truths) {
            errors.push(format!("`gradients` says: {}", self.program.explain(error)));
        }
        if let Err(error) = self.check_plans(report, point) {
            errors.push(format!("`plan` says: {}", self.program.explain(error)));
        }
        if !self.has_no_decision(truths) {
            report.check(self.origin, Kind::Refusal, errors.is_empty(), || format!("at {point}, {}", errors[0]));
        }
    }

    /// Checks the values and verdicts that `call` gave. An error at a valid point is left for the caller to count.
    pub fn check_results(
        &self,
        report: &mut Report,
        call: &str,
        point: &Point,
        truths: Option<&[Truth]>,
        results: &Results,
    ) {
        let Some(truths) = truths else {
            let describe = || format!("`{call}` gives {results:?} at {point}, which divides by 0");
            report.check(self.origin, Kind::Validity, results.is_err(), describe);
            return;
        };
        let Ok(results) = results else { return };
        assert_eq!(results.len(), truths.len());
        for ((property, truth), found) in self.case.properties.iter().zip(truths).zip(results) {
            let describe = || format!("`{call}` of {property} at {point} gives {found:?} for {truth:?}");
            report.measure(self.origin, Kind::Value, self.judge.value(found.value, truth.value), describe);
            if let Some(threshold) = &property.threshold
                && let Some(verdict) = self.judge.verdict(truth, threshold.comparison)
            {
                report.check(self.origin, Kind::Verdict, found.verdict == Some(verdict), describe);
            }
        }
    }

    /// The gradients at `point`, with each length of memory.
    fn gradients(&self, point: &Point) -> Result<Vec<Gradients<T>>, Error> {
        let mut calls = Vec::new();
        for length in lengths(self.program.gradient_len(), self.program.fast_gradient_len()) {
            let mut slopes = buffer(self.program.parameter_count() * self.case.properties.len());
            self.program.gradients(configuration(point), &self.inputs(point), &mut buffer(length), &mut slopes)?;
            calls.push(Gradients { length, slopes });
        }
        Ok(calls)
    }

    /// For each property, how it behaves on each valid side of `point` as the parameter `name` moves.
    fn sides(&self, point: &Point, name: Name) -> Vec<Vec<Side>> {
        let mut by_property = vec![Vec::new(); self.case.properties.len()];
        for nudge in oracle::nudges(self.case, point, name) {
            let Some(sides) = oracle::sides(self.case, point, nudge) else { continue };
            for (property, side) in sides.into_iter().enumerate() {
                by_property[property].push(side);
            }
        }
        by_property
    }

    fn check_gradients(&self, report: &mut Report, point: &Point, truths: &[Truth]) -> Result<(), Error> {
        let calls = self.gradients(point)?;
        let names = self.names();
        for (column, &name) in names.iter().enumerate() {
            let is_at_a_tie = oracle::is_at_a_tie(self.case, point, name);
            for (row, sides) in self.sides(point, name).iter().enumerate() {
                let property = &self.case.properties[row];
                let value = truths[row].value;
                let expected = self.judge.expected_slope(value, sides, is_at_a_tie);
                for Gradients { length, slopes } in &calls {
                    let found: f64 = slopes[row * names.len() + column].into();
                    let describe = || {
                        let true_slopes: Vec<f64> = sides.iter().map(|side| side.slope.to_f64()).collect();
                        format!(
                            "{property} at {point}, in {length} values, has the slope {found:e} in {} \
                             for {true_slopes:?}: {expected:?}, at {value:?}",
                            name.text(),
                        )
                    };
                    report.measure(self.origin, Kind::Slope, self.judge.slope(found, &expected), describe);
                }
            }
        }
        Ok(())
    }

    fn check_plans(&self, report: &mut Report, point: &Point) -> Result<(), Error> {
        if self.case.properties.iter().all(|property| property.role == Role::Reported) {
            return Ok(());
        }
        let truths_of = |choice| oracle::truths(self.case, &Point { choice, ..*point });
        let choices: Vec<Option<Vec<Truth>>> = (0..self.case.choices.len()).map(truths_of).collect();
        if choices.iter().flatten().any(|truths| self.has_no_decision(truths)) {
            return Ok(());
        }
        for length in lengths(self.program.search_len(), self.program.fast_search_len()) {
            let plan = self.program.plan(configuration(point), &self.inputs(point), &mut buffer(length))?;
            let describe = || format!("at {point}, in {length} values, the plan is {plan:?}, of {choices:?}");
            report.check(self.origin, Kind::Plan, self.is_best(&plan, &choices), describe);
        }
        Ok(())
    }

    /// Whether every requirement holds, unless that hangs on one that may go either way.
    fn is_feasible(&self, truths: &[Truth]) -> Option<bool> {
        let mut is_feasible = Some(true);
        for (property, truth) in self.case.properties.iter().zip(truths) {
            if property.role != Role::Required {
                continue;
            }
            let Some(threshold) = &property.threshold else { continue };
            match self.judge.verdict(truth, threshold.comparison) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => is_feasible = None,
            }
        }
        is_feasible
    }

    /// Whether no choice of the knob is clearly better than the plan's. `choices` has the truths of each valid one.
    fn is_best(&self, plan: &Plan<T>, choices: &[Option<Vec<Truth>>]) -> bool {
        let Some(chosen) = &choices[plan.configuration.index() as usize] else { return false };
        if self.is_feasible(chosen).is_some_and(|is_feasible| is_feasible != plan.is_feasible) {
            return false;
        }
        let rivals: Vec<&Vec<Truth>> =
            choices.iter().flatten().filter(|truths| self.is_feasible(truths) == Some(true)).collect();
        if !plan.is_feasible && !rivals.is_empty() {
            return false;
        }
        // The objective, if there is one, is the last property.
        let last = chosen.len() - 1;
        let own = chosen[last].value;
        let is_beaten = match self.case.properties[last].role {
            Role::Minimised => rivals.iter().any(|rival| self.judge.is_clearly_below(rival[last].value, own)),
            Role::Maximised => rivals.iter().any(|rival| self.judge.is_clearly_below(own, rival[last].value)),
            Role::Reported | Role::Required => return plan.objective.is_none(),
        };
        !is_beaten && plan.objective.is_some_and(|objective| self.judge.value(objective.into(), own).is_allowed())
    }

    /// Checks the bounds of each property over a box, at the `samples` of it that are valid.
    pub fn check_box(&self, report: &mut Report, Corners { low, high }: &Corners, samples: &[Point]) {
        let valid_samples = self.valid_samples(samples);
        if valid_samples.is_empty() {
            return;
        }
        let range_of = |name| [T::narrow(low.value(name)), T::narrow(high.value(name))];
        let ranges: Vec<[T; 2]> = self.names().into_iter().map(range_of).collect();
        let mut refusal = None;
        for length in lengths(self.program.bounds_len(), self.program.fast_bounds_len()) {
            let mut memory = buffer(length);
            for (compiled, property) in self.program.properties().zip(&self.case.properties) {
                let bounds = match self.program.bounds(configuration(low), &ranges, compiled.id(), &mut memory) {
                    Ok(bounds) => bounds,
                    Err(error) => {
                        refusal = Some(self.program.explain(error).to_string());
                        continue;
                    }
                };
                for (point, truths) in &valid_samples {
                    let truth = &truths[compiled.id().index()];
                    let describe = || {
                        format!(
                            "{property} from {low} to {high}, in {length} values, has {bounds:?}, \
                             but at {point} it is {truth:?}"
                        )
                    };
                    report.check(self.origin, Kind::Bounds, bounds_hold(&bounds, property, truth), describe);
                }
            }
        }
        let describe = || format!("from {low} to {high}, `bounds` says: {}", refusal.as_deref().unwrap_or_default());
        report.check(self.origin, Kind::Refusal, refusal.is_none(), describe);
    }

    /// The `samples` that are valid, each with the truths there.
    fn valid_samples(&self, samples: &[Point]) -> Vec<(Point, Vec<Truth>)> {
        let mut valid = Vec::new();
        for point in samples {
            if let Some(truths) = oracle::truths(self.case, point) {
                valid.push((*point, truths));
            }
        }
        valid
    }
}

/// Whether `bounds` enclose the true value at one point, and have no verdict that is wrong there.
fn bounds_hold<T: Precision>(bounds: &Bounds<T>, property: &Property, truth: &Truth) -> bool {
    let true_verdict = match &property.threshold {
        Some(threshold) => judge::exact_verdict(truth, threshold.comparison),
        None => None,
    };
    let is_contradicted = match bounds.verdict {
        Some(Verdict::Satisfied) => true_verdict == Some(false),
        Some(Verdict::Violated) => true_verdict == Some(true),
        _ => false,
    };
    judge::encloses(bounds.low.into(), bounds.high.into(), truth.value) && !is_contradicted
}

/// There is one knob at most, so a configuration's number is that of its choice.
fn configuration(point: &Point) -> Configuration {
    Configuration::from_index(point.choice as u32)
}

/// The lengths of memory to try a call with: the `plain` one, and the `fast` one if it differs and is not too long.
fn lengths(plain: usize, fast: usize) -> Vec<usize> {
    if fast == plain || fast > LONGEST { vec![plain] } else { vec![plain, fast] }
}
