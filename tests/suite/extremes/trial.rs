//! A compiled case and a point or a box in; each call of the library, compared with the oracle, out to the report.

use std::marker::PhantomData;

use fpmc_runtime::{Configuration, Error, Evaluation, Plan, Program, Verdict};

use super::case::{Case, Name, Point, Role};
use super::draw::Corners;
use super::judge::{self, Judge};
use super::oracle::{self, Side, Truth};
use super::report::{Kind, Origin, Report};
use crate::support::Precision;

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

    /// The point in the last of enough lanes to fill a batch.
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
        let properties = self.case.properties.iter().zip(truths);
        properties
            .filter(|(property, _)| property.role != Role::Reported || property.threshold.is_some())
            .any(|(_, truth)| self.judge.overflows(truth.value))
    }

    /// Checks every call that takes a point. `truths` is `None` if the point is invalid.
    pub fn check_point(&self, report: &mut Report, point: &Point, truths: Option<&[Truth]>) {
        let calls = [("evaluate", self.evaluate(point)), ("evaluate_batch", self.evaluate_in_a_batch(point))];
        let mut errors = Vec::new();
        for (call, results) in calls {
            self.check_results(report, call, point, truths, &results);
            errors.extend(results.err().map(|error| format!("`{call}` says: {error}")));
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

    /// An error at a valid point is the caller's to count.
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
            return report.check(self.origin, Kind::Validity, results.is_err(), describe);
        };
        let Ok(results) = results else { return };
        assert_eq!(results.len(), truths.len());
        for ((property, truth), found) in self.case.properties.iter().zip(truths).zip(results) {
            let describe = || format!("`{call}` of {property} at {point} gives {found:?} for {truth:?}");
            report.measure(self.origin, Kind::Value, self.judge.value(found.value, truth.value), describe);
            let verdict = property.threshold.as_ref().and_then(|it| self.judge.verdict(truth, it.comparison));
            if verdict.is_some() {
                report.check(self.origin, Kind::Verdict, found.verdict == verdict, describe);
            }
        }
    }

    fn check_gradients(&self, report: &mut Report, point: &Point, truths: &[Truth]) -> Result<(), Error> {
        let names = self.names();
        let mut runs = Vec::new();
        for length in lengths(self.program.gradient_len(), self.program.fast_gradient_len()) {
            let mut gradients = buffer::<T>(names.len() * truths.len());
            self.program.gradients(configuration(point), &self.inputs(point), &mut buffer(length), &mut gradients)?;
            runs.push((length, gradients));
        }
        for (column, &name) in names.iter().enumerate() {
            let nudges = oracle::nudges(self.case, point, name);
            let ways: Vec<Vec<Side>> =
                nudges.into_iter().filter_map(|it| oracle::sides(self.case, point, it)).collect();
            let is_at_a_tie = oracle::is_at_a_tie(self.case, point, name);
            for (row, property) in self.case.properties.iter().enumerate() {
                let sides: Vec<Side> = ways.iter().map(|sides| sides[row]).collect();
                let expected = self.judge.expected_slope(truths[row].value, &sides, is_at_a_tie);
                for (length, gradients) in &runs {
                    let found: f64 = gradients[row * names.len() + column].into();
                    let describe = || {
                        let slopes: Vec<f64> = sides.iter().map(|side| side.slope.to_f64()).collect();
                        format!(
                            "{property} at {point}, in {length} values, has the slope {found:e} in {} for {slopes:?}: \
                             {expected:?}, at {:?}",
                            name.text(),
                            truths[row].value,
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
            let (Role::Required, Some(threshold)) = (property.role, &property.threshold) else { continue };
            match self.judge.verdict(truth, threshold.comparison) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => is_feasible = None,
            }
        }
        is_feasible
    }

    /// `choices` has the truths of each choice of the knob that is valid.
    fn is_best(&self, plan: &Plan<T>, choices: &[Option<Vec<Truth>>]) -> bool {
        let Some(chosen) = &choices[plan.configuration.index() as usize] else { return false };
        if self.is_feasible(chosen) == Some(!plan.is_feasible) {
            return false;
        }
        let rivals: Vec<&Vec<Truth>> =
            choices.iter().flatten().filter(|it| self.is_feasible(it) == Some(true)).collect();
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
        let valid: Vec<(&Point, Vec<Truth>)> =
            samples.iter().filter_map(|point| Some((point, oracle::truths(self.case, point)?))).collect();
        if valid.is_empty() {
            return;
        }
        let ranges: Vec<[T; 2]> = self.inputs(low).into_iter().zip(self.inputs(high)).map(Into::into).collect();
        let mut refusal = None;
        for length in lengths(self.program.bounds_len(), self.program.fast_bounds_len()) {
            let mut memory = buffer(length);
            for (id, property) in self.program.properties().map(|it| it.id()).zip(&self.case.properties) {
                let bounds = match self.program.bounds(configuration(low), &ranges, id, &mut memory) {
                    Ok(bounds) => bounds,
                    Err(error) => {
                        refusal = Some(self.program.explain(error).to_string());
                        continue;
                    }
                };
                for (point, truths) in &valid {
                    let truth = &truths[id.index()];
                    let verdict = property.threshold.as_ref().and_then(|it| judge::exact_verdict(truth, it.comparison));
                    let is_contradicted = matches!(
                        (bounds.verdict, verdict),
                        (Some(Verdict::Satisfied), Some(false)) | (Some(Verdict::Violated), Some(true))
                    );
                    let is_enclosed = judge::encloses(bounds.low.into(), bounds.high.into(), truth.value);
                    let describe = || {
                        format!(
                            "{property} from {low} to {high}, in {length} values, has {bounds:?}, \
                             but at {point} it is {truth:?}"
                        )
                    };
                    report.check(self.origin, Kind::Bounds, is_enclosed && !is_contradicted, describe);
                }
            }
        }
        let describe = || format!("from {low} to {high}, `bounds` says: {}", refusal.as_deref().unwrap_or_default());
        report.check(self.origin, Kind::Refusal, refusal.is_none(), describe);
    }
}

/// There is one knob at most, so a configuration's number is that of its choice.
fn configuration(point: &Point) -> Configuration {
    Configuration::from_index(point.choice as u32)
}

/// The contents of a buffer must not matter.
fn buffer<T: Precision>(length: usize) -> Vec<T> {
    vec![T::narrow(f64::NAN); length]
}

fn lengths(plain: usize, fast: usize) -> Vec<usize> {
    if fast == plain || fast > LONGEST { vec![plain] } else { vec![plain, fast] }
}
