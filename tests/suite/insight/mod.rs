//! Gradients against finite differences, bounds against sampled values, and blame.
//!
//! This file holds the cases and the calls that those tests share.

mod blame;
mod bounds;
mod gradients;

use fastrand::Rng;
use fpmc_runtime::{Outcome, Program};

use crate::generator::{Case, Point, Region};
use crate::scale::seeds;
use crate::support::{Precision, buffer, bytes_of, compiler, narrowed};

/// A model with the functions that generated cases lack.
const FUNCTIONS_MODEL: &str = "dtmc const double p; const double load; const double t;
    formula ok = min(p, 0.75) * pow(0.5, load) * (load>0.5 ? 0.5 : 1);
    module m s : [0..3]; [] s<2 -> ok : (s'=s+1) + (1-ok)*p : true + (1-ok)*(1-p) : (s'=3); endmodule
    rewards s<2 : max(t, 0.3) * log(2+load, 3) + floor(3*t); endrewards";
const FUNCTIONS_PROPERTIES: &str =
    "P=? [ F s=2 ]; P>=0.1 [ F<=300 s=2 ]; R=? [ F s>=2 ]; S=? [ s=3 ]; P=? [ F s=2 ] / R=? [ C<=5 ]";

/// A program and two of its valid points.
struct Subject<'a> {
    program: Program<'a>,
    /// This one may lie on a face or at a corner.
    point: Vec<f64>,
    interior: Vec<f64>,
}

/// Calls `check` with each random subject, and gives their number.
fn check_subjects(mut check: impl FnMut(&Subject, &mut Rng)) -> usize {
    let mut count = 0;
    for case in Case::of_every_shape(seeds(12)) {
        let bytes = case.compile();
        let program = Program::load(&bytes).unwrap();
        let mut rng = Rng::with_seed(case.seed);
        for region in [Region::Interior, Region::Face, Region::Corner] {
            let point = coordinates(&program, &case.parameters.point(&mut rng, region));
            let interior = coordinates(&program, &case.parameters.point(&mut rng, Region::Interior));
            check(&Subject { program, point, interior }, &mut rng);
            count += 1;
        }
    }
    let bytes = bytes_of(compiler(FUNCTIONS_MODEL, FUNCTIONS_PROPERTIES));
    for seed in seeds(40) {
        let program = Program::load(&bytes).unwrap();
        let mut rng = Rng::with_seed(seed);
        let point = vec![rng.f64(), rng.f64(), rng.f64()];
        let interior = vec![rng.f64(), rng.f64(), rng.f64()];
        check(&Subject { program, point, interior }, &mut rng);
        count += 1;
    }
    count
}

/// The values of `point`, in the order of the program's parameters.
fn coordinates(program: &Program, point: &Point) -> Vec<f64> {
    program.parameters().map(|parameter| point[parameter.name()]).collect()
}

/// The point that lies `part` of the way from one point to another.
fn between(from: &[f64], to: &[f64], part: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from + part * (to - from)).collect()
}

/// The outcomes at `point`, if it is valid.
fn outcomes<T: Precision>(program: &Program, point: &[f64]) -> Option<Vec<Outcome<T>>> {
    let mut workspace = vec![T::narrow(0.0); program.workspace_len()];
    let evaluation = program.evaluate(&narrowed::<T>(point), &mut workspace).ok()?;
    Some(evaluation.outcomes().collect())
}

/// For each property in turn, its slope in each parameter. They are found in a memory of `length` values.
fn slopes(program: &Program, point: &[f64], length: usize) -> Vec<f64> {
    // A slope that is left unwritten shows as this, where a NaN would pass for one that is undefined.
    const STALE: f64 = 7.0;
    let mut slopes = vec![STALE; point.len() * program.property_count()];
    program.gradients(program.start_configuration(), point, &mut buffer(length), &mut slopes).unwrap();
    slopes
}
