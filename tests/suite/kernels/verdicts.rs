//! Verdicts, with thresholds that close in on the value or on its complement.

use std::cmp::Ordering;

use fpmc_runtime::{Error, Program, Rule};

use super::case::{Case, epsilon, outcomes};
use super::draw::{Draw, Family, Region};
use super::model::{Input, Point};
use super::query::Query;
use super::tally::{Tally, is_too_large};
use super::truth::Truth;
use crate::extremes::float::Float;
use crate::scale::seeds;
use crate::support::{Precision, pick};

/// The solver's verdict may be wrong only where the rounding of the weights, before it starts, could move the value
/// past the threshold. That is within this many epsilons for each state.
const EPSILONS_FOR_A_STATE: f64 = 4.0;
/// A threshold that is this many times as far as rounding reaches must get a verdict, but for rare refusals.
const CLEARANCE: f64 = 100.0;

/// A query that is compared with the parameter `x`.
struct Trial<'t> {
    case: &'t Case,
    query: &'t Query,
    comparison: &'static str,
    program: Program<'t>,
}

/// How a value stands to a threshold.
struct Gap {
    order: Ordering,
    /// The distance, relative to the value or to its complement, whichever is smaller.
    relative: f64,
    /// That smaller side.
    side: Float,
}

impl Gap {
    fn between(truth: Truth, threshold: f64) -> Self {
        let threshold = Float::of(threshold);
        let Some(value) = truth.value() else {
            return Self { order: Ordering::Greater, relative: f64::INFINITY, side: Float::ONE };
        };
        let (side, bound, order) = match truth.complement() {
            Some(complement) if complement < value => {
                let bound = Float::ONE.distance(threshold);
                (complement, bound, bound.cmp(&complement))
            }
            _ => (value, threshold, value.cmp(&threshold)),
        };
        let relative = if side.is_zero() { f64::INFINITY } else { (side.distance(bound) / side).to_f64() };
        Self { order, relative, side }
    }
}

/// Thresholds at each of many distances from `truth`, and at the ends of its range.
fn thresholds<T: Precision>(draw: &mut Draw, truth: Truth) -> Vec<f64> {
    let value = truth.value().unwrap_or(Float::ONE);
    let mut thresholds = vec![0.0, 1.0];
    for digits in [0.5, 0.35, 0.2, 0.1, 0.0] {
        let distance = epsilon::<T>().powf(1.0 - digits) * draw.magnitude(0.0, 1.0);
        let factor = 1.0 + pick(&mut draw.rng, &[distance, -distance]);
        thresholds.push(match truth.complement() {
            Some(complement) if complement < value => 1.0 - complement.to_f64() * factor,
            _ if is_too_large::<T>(value * Float::of(2.0)) => 1.0,
            _ => value.to_f64() * factor,
        });
    }
    thresholds.push(value.to_f64().min(1.0) / 2.0);
    let mut thresholds: Vec<f64> = thresholds.into_iter().map(|threshold| T::narrow(threshold).into()).collect();
    // The guarantee ends at the smallest normal number.
    thresholds.retain(|&threshold| threshold == 0.0 || threshold > 4.0 * T::TINY);
    thresholds.sort_by(f64::total_cmp);
    thresholds.dedup();
    thresholds
}

impl Trial<'_> {
    fn holds(&self, order: Ordering) -> bool {
        match self.comparison {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            _ => order.is_ge(),
        }
    }

    fn rounding<T: Precision>(&self, gap: &Gap) -> f64 {
        if self.case.family.is_timed() {
            return self.case.rounding::<T>(&self.program, gap.side);
        }
        EPSILONS_FOR_A_STATE * self.case.model.modules[0].states as f64 * epsilon::<T>()
    }

    fn verdict<T: Precision>(&self, point: &Point, threshold: f64) -> Result<bool, Error> {
        let value_of = |name| Input::named(name).map_or(threshold, |input| point[input]);
        let coordinates: Vec<T> = self.program.parameters().map(|it| T::narrow(value_of(it.name()))).collect();
        Ok(outcomes(&self.program, self.program.start_configuration(), &coordinates)?[0].verdict().unwrap())
    }

    fn check<T: Precision>(&self, tally: &mut Tally, draw: &mut Draw, region: Region) {
        let point = draw.point::<T>(self.case.model.kind, region);
        let truth = self.case.model.chain(&point.exact()).truth(self.query, &point.exact());
        for threshold in thresholds::<T>(draw, truth) {
            let gap = Gap::between(truth, threshold);
            let rounding = self.rounding::<T>(&gap);
            let text = self.query.text(&format!("{}x", self.comparison));
            let place = || format!("{text} at {point},x={threshold:e} in {} ({truth:?})", T::NAME);
            let result = self.verdict::<T>(&point, threshold);
            let is_undecided = matches!(result, Err(Error::InvalidPoint(fault)) if fault.rule() == Rule::Accuracy);
            if is_undecided && !self.case.family.is_timed() && gap.relative < CLEARANCE * rounding {
                continue;
            }
            if let Some(verdict) = tally.answer(self.case, result, place)
                && gap.relative > rounding
            {
                tally.check(self.case, verdict == self.holds(gap.order), || format!("{} is {verdict}", place()));
            }
        }
    }
}

fn check_family(family: Family, cases: u64, percent: usize) {
    let mut double = Tally::default();
    let mut single = Tally::default();
    for seed in seeds(cases) {
        let (case, mut draw) = Case::new(family, seed);
        let query = &case.queries[0];
        let comparison = pick(&mut draw.rng, &["<", "<=", ">", ">="]);
        let bytes = case.compile_properties(&format!("const double x; {}", query.text(&format!("{comparison}x"))));
        let trial = Trial { case: &case, query, comparison, program: Program::load(&bytes).unwrap() };
        for region in Region::ALL {
            trial.check::<f64>(&mut double, &mut draw, region);
            trial.check::<f32>(&mut single, &mut draw, region);
        }
    }
    Tally::conclude_all([double, single], percent);
}

#[test]
fn a_verdict_on_a_time_bound_is_right() {
    check_family(Family::Timed, 300, 0);
}

#[test]
fn a_verdict_on_modules_that_are_solved_apart_is_right() {
    check_family(Family::Modular, 200, 0);
}

#[test]
fn a_verdict_of_the_solver_is_right_or_is_refused() {
    check_family(Family::Cyclic, 400, 3);
}

#[test]
fn a_verdict_of_the_solver_on_a_larger_chain_is_right_or_is_refused() {
    check_family(Family::LargeCyclic, 40, 10);
}
