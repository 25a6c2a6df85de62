//! A batch gives what its points give one by one, bit for bit, errors included.

use fastrand::Rng;
use fpmc_runtime::{Configuration, Error, Evaluation, Program};

use crate::generator::{Case, Shape};
use crate::scale::seeds;
use crate::support::{Precision, buffer, bytes_of, pick, spec_compiler};

/// Values that are at the edge of what is valid, or beyond it.
const ODD_VALUES: [f64; 7] = [0.0, -0.0, 1.0, -0.25, 1.5, f64::NAN, f64::INFINITY];

/// A result as text, in which a NaN equals a NaN and the sign of 0 shows.
fn text<T: Precision>(result: Result<Evaluation<'_, T>, Error>) -> String {
    format!("{:?}", result.map(|evaluation| evaluation.outcomes().collect::<Vec<_>>()))
}

/// `count` points of `size` coordinates, end to end. In half of all batches, about one point in eight has an odd value.
fn random_points<T: Precision>(rng: &mut Rng, count: usize, size: usize) -> Vec<T> {
    let has_odd_values = pick(rng, &[false, true]);
    let mut coordinates = Vec::new();
    for _ in 0..count * size {
        let may_be_odd = rng.usize(..=8 * size) == 0;
        let value = if may_be_odd && has_odd_values { pick(rng, &ODD_VALUES) } else { rng.f64() / 3.0 };
        coordinates.push(T::narrow(value));
    }
    coordinates
}

/// Checks one random batch, and gives the number of its points that are valid.
fn check_batch<T: Precision>(bytes: &[u8], rng: &mut Rng) -> usize {
    let program = Program::load(bytes).unwrap();
    let size = program.parameter_count();
    let count = rng.usize(..110);
    let configuration = Configuration::from_index(rng.u32(..program.configurations()));
    let mut points = random_points::<T>(rng, count, size);
    let mut workspace = buffer(program.batch_len());

    let mut expected = Vec::new();
    for index in 0..count {
        let point = &points[index * size..][..size];
        expected.push(text(program.evaluate_in(configuration, point, &mut workspace)));
    }
    for length in [program.batch_len(), program.workspace_len()] {
        let mut results = Vec::new();
        let keep = |result: Result<Evaluation<'_, T>, Error>| results.push(text(result));
        program.evaluate_batch(configuration, &points, count, &mut workspace[..length], keep).unwrap();
        assert_eq!(results, expected);
    }

    points.push(T::narrow(0.0));
    let with_a_value_too_many = program.evaluate_batch(configuration, &points, count, &mut workspace, |_| panic!());
    assert_eq!(with_a_value_too_many, Err(Error::Length));

    expected.iter().filter(|result| result.starts_with("Ok")).count()
}

#[test]
fn lanes_agree_with_single_points() {
    const LEAST_VALID_POINTS_PER_SEED: usize = 50;
    let model = "dtmc const double p; const double q; const double shift; const double a; const int N;
        module m s : [0..9]; [] s<N -> a*min(p, pow(q, 0.3)) : (s'=s+1) + q : true + 1-q-a*min(p, pow(q, 0.3)) : (s'=9); endmodule
        rewards s<N : max(shift, 0.1); endrewards";
    let spec =
        "[knobs]\na = [0.5, 1]\nN = [2, 8]\n[properties]\nx = 'P>0.1 [ F<=200 s=N ]'\ny = 'R=? [ F s>=N ] / p * p'";
    let with_knobs = bytes_of(spec_compiler(model, spec).unwrap());

    let seeds = seeds(40);
    let mut valid = 0;
    for seed in seeds.clone() {
        let shape = if seed.is_multiple_of(2) { Shape::Cyclic } else { Shape::Pipeline };
        let generated = Case::new(shape, seed).compile();
        let mut rng = Rng::with_seed(seed);
        for bytes in [&generated, &with_knobs] {
            valid += check_batch::<f32>(bytes, &mut rng);
            valid += check_batch::<f64>(bytes, &mut rng);
        }
    }
    assert!(valid > LEAST_VALID_POINTS_PER_SEED * seeds.count(), "{valid}");
}
