//! No wrong number at the extremes: random chains whose weights span the whole range of a precision and come within an
//! ulp of 0 and 1, against an oracle that shares no code with the compiler or the runtime.
//!
//! | Modules | Job |
//! |---|---|
//! | `draw`, `case` | Draw a model, its properties and points |
//! | `weigh`, `chain`, `oracle` | Solve them, in the numbers of `float` and `series` |
//! | `soundness` | Test that oracle |
//! | `trial`, `exported` | Call the library, and the exported C |
//! | `judge`, `report` | Decide whether a result is right, and count the results |
//!
//! With `--nocapture` each test prints its counts, and how much of the allowed error it used.

mod case;
pub mod chain;
mod draw;
mod exported;
pub mod float;
mod judge;
mod oracle;
mod report;
pub mod series;
mod soundness;
mod trial;
mod weigh;

use std::marker::PhantomData;

use fpmc_offline::internal;
use fpmc_runtime::Program;

use crate::scale::{is_a_full_run, seeds};
use crate::support::{Precision, spec_compiler};
use case::{Case, Point};
use draw::{Draw, Region};
use exported::{Batch, are_identical};
use judge::{Judge, Limits};
use oracle::Truth;
use report::{Kind, Origin, Report};
use trial::Trial;

const EXTREME_CASES: u64 = 80;
const ORDINARY_CASES: u64 = 24;
/// The cases that one run of `cc` builds.
const BATCH: usize = 40;

#[test]
fn extreme_points_are_right_in_f64() {
    run::<f64>(Region::Extreme, EXTREME_CASES);
}

#[test]
fn extreme_points_are_right_in_f32() {
    run::<f32>(Region::Extreme, EXTREME_CASES);
}

/// If this fails too, suspect the oracle or the judge.
#[test]
fn ordinary_points_are_right() {
    run::<f64>(Region::Ordinary, ORDINARY_CASES);
    run::<f32>(Region::Ordinary, ORDINARY_CASES);
}

/// A precision, with what it can hold and its name in an export.
trait Format: Precision {
    const LIMITS: Limits;
    const EXPORTED: internal::Precision;
}

impl Format for f64 {
    const LIMITS: Limits = Limits::F64;
    const EXPORTED: internal::Precision = internal::Precision::Double;
}

impl Format for f32 {
    const LIMITS: Limits = Limits::F32;
    const EXPORTED: internal::Precision = internal::Precision::Single;
}

/// A compiled case, and the points at which it has been tried.
struct Subject {
    case: Case,
    origin: Origin,
    bytes: Vec<u8>,
    points: Vec<Point>,
    /// The truth of each property at each point, or `None` at a point that is invalid.
    truths: Vec<Option<Vec<Truth>>>,
}

impl Subject {
    fn compile(seed: u64, case: Case) -> Self {
        let origin = Origin { seed, sources: format!("{}\n{}", case.model, case.spec()) };
        let compiled = spec_compiler(&case.model.to_string(), &case.spec()).and_then(|compiler| compiler.compile());
        let compiled = compiled.unwrap_or_else(|error| panic!("FPMC_SEED={seed}: {error}\n{}", origin.sources));
        Self { case, origin, bytes: compiled.bytes().to_vec(), points: Vec::new(), truths: Vec::new() }
    }

    fn trial<T: Format>(&self) -> Trial<'_, T> {
        let program = Program::load(&self.bytes).unwrap();
        let judge = Judge::new(&program, T::LIMITS);
        Trial { case: &self.case, origin: &self.origin, program, judge, precision: PhantomData }
    }
}

fn run<T: Format>(region: Region, cases: u64) {
    let mut seeds: Vec<u64> = seeds(cases).collect();
    if !is_a_full_run() {
        seeds.retain(|&seed| is_quick(seed, region));
    }
    assert!(!seeds.is_empty());
    let mut report = Report::default();
    for batch in seeds.chunks(BATCH) {
        let subjects: Vec<Subject> = batch.iter().map(|&seed| try_library::<T>(&mut report, seed, region)).collect();
        try_exports::<T>(&mut report, &subjects);
    }
    report.conclude(&format!("{region:?} points in {}", T::NAME));
    // A single case need not have every kind of comparison.
    if seeds.len() > 1 {
        for kind in Kind::ALL_BUT_VALIDITY {
            assert!(report.compared(kind) >= seeds.len(), "only {} of {kind:?}", report.compared(kind));
        }
    }
}

/// Whether the case is small enough for an unoptimised runtime to check it in a few seconds.
fn is_quick(seed: u64, region: Region) -> bool {
    const MOST_WORK: u64 = 2_000;
    let subject = Subject::compile(seed, Draw::new(seed, region).case());
    Program::load(&subject.bytes).unwrap().work() <= MOST_WORK
}

/// Draws a case, and checks the library at points and over boxes.
fn try_library<T: Format>(report: &mut Report, seed: u64, region: Region) -> Subject {
    let mut draw = Draw::new(seed, region);
    let mut subject = Subject::compile(seed, draw.case());
    let count = point_count(&subject.case);
    subject.points = (0..count).map(|_| draw.point(&subject.case, T::LIMITS)).collect();
    subject.truths = subject.points.iter().map(|point| oracle::truths(&subject.case, point)).collect();

    let trial = subject.trial::<T>();
    for (point, truths) in subject.points.iter().zip(&subject.truths) {
        trial.check_point(report, point, truths.as_deref());
    }
    for _ in 0..count.div_ceil(8) {
        let corners = draw.corners(&subject.case, T::LIMITS);
        trial.check_box(report, &corners, &draw.samples(&corners, T::LIMITS));
    }
    subject
}

/// The number of points to try, which is lower for a case that is slow to solve. It does not depend on the compiled
/// program, so that a seed keeps its points when the compiler changes.
fn point_count(case: &Case) -> usize {
    const BUDGET: usize = 60_000;
    // A property costs about one pass over the states for each step of its bound, and ten more.
    let passes = |property: &case::Property| oracle::step_bound(&property.query).unwrap_or(0) as usize + 10;
    let cost = case.model.states * case.properties.iter().map(passes).sum::<usize>();
    (BUDGET / cost).clamp(3, 24)
}

/// Checks the exported C of each subject against the oracle and against the library.
fn try_exports<T: Format>(report: &mut Report, subjects: &[Subject]) {
    let mut batch = Batch::default();
    for subject in subjects {
        let trial = subject.trial::<T>();
        batch.add(subject.origin.seed, &trial.program, T::EXPORTED, &trial.names(), &subject.points);
    }
    let mut all_results = batch.run().into_iter();
    for subject in subjects {
        let trial = subject.trial::<T>();
        // The C library's `pow` and `log` may round otherwise.
        let calls_pow = subject.origin.sources.contains("pow(");
        for (point, truths) in subject.points.iter().zip(&subject.truths) {
            let results = all_results.next().unwrap();
            let expected = trial.evaluate(point);
            trial.check_results(report, "the exported C", point, truths.as_deref(), &results);
            let agrees =
                if calls_pow { results.is_ok() == expected.is_ok() } else { are_identical(&results, &expected) };
            let describe = || format!("at {point}, the C gives {results:?} and the library {expected:?}");
            report.check(&subject.origin, Kind::Export, agrees, describe);
        }
    }
}
