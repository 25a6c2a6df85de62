//! Counts what a test has compared, and keeps its faults until the end so that one run shows them all.

use std::collections::BTreeMap;

use fpmc_runtime::{Error, Program, Rule};

use super::case::Case;
use super::truth::Truth;
use crate::extremes::float::Float;
use crate::support::Precision;

/// A failing test shows this many faults, and the sources of the first.
const FAULTS_SHOWN: usize = 12;
/// This percentage of the results may be vague, and in a short run a few more.
const VAGUE_PERCENT: usize = 2;
const SPARE_VAGUE_RESULTS: usize = 2;

#[derive(Default)]
pub struct Tally {
    compared: usize,
    calls: usize,
    /// The calls that were refused for a cause that the docs allow.
    refusals: BTreeMap<Rule, usize>,
    /// The results that are not wrong, but say nothing or little.
    vague: usize,
    /// The greatest part of its allowance that an error has taken, and that error.
    worst: (f64, f64),
    faults: Vec<String>,
    first_faulty_case: Option<String>,
}

impl Tally {
    pub fn check(&mut self, case: &Case, is_right: bool, describe: impl FnOnce() -> String) {
        self.compared += 1;
        if !is_right {
            self.first_faulty_case.get_or_insert_with(|| case.to_string());
            self.faults.push(format!("FPMC_SEED={}: {}", case.seed, describe()));
        }
    }

    /// Counts a result that is sound but of little use, such as a slope that is NaN. Few may be so.
    pub fn note_vague(&mut self, case: &Case, description: &str) {
        println!("{description}, which is vague, in {case}");
        self.compared += 1;
        self.vague += 1;
    }

    /// Checks that `error` is within `allowed`.
    pub fn check_error(&mut self, case: &Case, error: f64, allowed: f64, describe: impl FnOnce() -> String) {
        if error / allowed > self.worst.0 {
            self.worst = (error / allowed, error);
        }
        self.check(case, error <= allowed, || format!("{}, an error of {error:.1e} for {allowed:.1e}", describe()));
    }

    /// Checks a value. 0 and infinity must be exact, and below the normal numbers the error is absolute.
    pub fn check_value<T: Precision>(
        &mut self,
        case: &Case,
        program: &Program<'_>,
        (found, truth): (T, Truth),
        place: impl FnOnce() -> String,
    ) {
        let found: f64 = found.into();
        let describe = || format!("{} is {found:e} in {}, not {:?}", place(), T::NAME, truth.value());
        match truth.value() {
            None => self.check(case, found == f64::INFINITY, describe),
            Some(value) if value.is_zero() => self.check(case, found == 0.0, describe),
            Some(value) if is_too_large::<T>(value) => self.check(case, !found.is_finite(), describe),
            Some(_) if !found.is_finite() || found < 0.0 => self.check(case, false, describe),
            Some(value) => {
                let error = Float::of(found).distance(value) / value.max(Float::of(T::TINY));
                self.check_error(case, error.to_f64(), case.allowed_error::<T>(program, value), describe);
            }
        }
    }

    /// The result of a call at a valid point, unless it was refused.
    pub fn answer<A>(&mut self, case: &Case, result: Result<A, Error>, place: impl FnOnce() -> String) -> Option<A> {
        self.calls += 1;
        match result {
            Ok(answer) => return Some(answer),
            Err(Error::InvalidPoint(fault)) if may_refuse(case, fault.rule()) => {
                println!("{} is refused for {:?} in {case}", place(), fault.rule());
                *self.refusals.entry(fault.rule()).or_default() += 1;
            }
            Err(error) => self.check(case, false, || format!("{} is refused: {error}", place())),
        }
        None
    }

    /// Fails if there was a fault, or if more than `percent` of the calls were refused. One refusal is always allowed,
    /// so that a short run does not fail by chance.
    pub fn conclude(self, percent: usize) {
        Self::conclude_all([self], percent);
    }

    /// As [`Self::conclude`] for each, but all are shown before one fails.
    pub fn conclude_all<const N: usize>(tallies: [Self; N], percent: usize) {
        for tally in &tallies {
            tally.show();
        }
        for Self { compared, calls, refusals, vague, faults, first_faulty_case, .. } in tallies {
            assert!(faults.is_empty(), "{} faults, the first in {}", faults.len(), first_faulty_case.unwrap());
            assert!(compared > 0);
            assert!(vague <= SPARE_VAGUE_RESULTS + compared * VAGUE_PERCENT / 100, "{vague} of {compared} are vague");
            let refused: usize = refusals.values().sum();
            assert!(refused <= 1 + calls * percent / 100, "{refusals:?} of {calls} calls");
        }
    }

    fn show(&self) {
        let Self { compared, calls, refusals, worst: (part, error), .. } = self;
        println!(
            "{compared} comparisons in {calls} calls, refused {refusals:?}, worst {error:.1e}: {part:.3} of allowed"
        );
        for fault in self.faults.iter().take(FAULTS_SHOWN) {
            println!("{fault}");
        }
    }
}

/// The small chains with time bounds are all squared within their cap, so none is refused.
fn may_refuse(case: &Case, rule: Rule) -> bool {
    !case.family.is_timed() && matches!(rule, Rule::Work | Rule::Accuracy)
}

pub fn is_too_large<T: Precision>(value: Float) -> bool {
    T::narrow(value.to_f64()).into() == f64::INFINITY
}
