//! A batch gives what its points give one by one, bit for bit, errors included.

use fpmc_runtime::{Configuration, Error, Evaluation, Program};

use crate::generator::{Case, Shape};
use crate::support::{Precision, bytes_of, compiler, seeds, spec_compiler};

fn text<T: Precision>(result: Result<Evaluation<'_, T>, Error>) -> String {
    format!("{:?}", result.map(|evaluation| evaluation.outcomes().collect::<Vec<_>>()))
}

/// Gives the number of valid points.
fn agrees<T: Precision>(bytes: &[u8], rng: &mut fastrand::Rng) -> usize {
    let program = Program::load(bytes).unwrap();
    let (count, size) = (rng.usize(..110), program.parameter_count());
    let configuration = Configuration::from_index(rng.u32(..program.configurations()));
    let oddity = [0, 1][rng.usize(..2)];
    let odd = [0.0, -0.0, 1.0, -0.25, 1.5, f64::NAN, f64::INFINITY];
    let mut coordinate =
        |_| T::narrow(if rng.usize(..=8 * size) < oddity { odd[rng.usize(..odd.len())] } else { rng.f64() / 3.0 });
    let points: Vec<T> = (0..count * size).map(&mut coordinate).collect();
    let mut workspace = vec![T::narrow(f64::NAN); program.batch_len()];
    let expected: Vec<String> = (0..count)
        .map(|index| text(program.evaluate_in(configuration, &points[index * size..][..size], &mut workspace)))
        .collect();
    for length in [program.batch_len(), program.workspace_len()] {
        let mut results = Vec::new();
        program
            .evaluate_batch(configuration, &points, count, &mut workspace[..length], |it| results.push(text(it)))
            .unwrap();
        assert_eq!(results, expected);
    }
    let wrong = program.evaluate_batch(
        configuration,
        &[points, vec![T::narrow(0.0)]].concat(),
        count,
        &mut workspace,
        |_| panic!(),
    );
    assert_eq!(wrong, Err(Error::Length));
    expected.iter().filter(|result| result.starts_with("Ok")).count()
}

#[test]
fn lanes_agree_with_single_points() {
    let model = "dtmc const double p; const double q; const double shift; const double a; const int N;
        module m s : [0..9]; [] s<N -> a*min(p, pow(q, 0.3)) : (s'=s+1) + q : true + 1-q-a*min(p, pow(q, 0.3)) : (s'=9); endmodule
        rewards s<N : max(shift, 0.1); endrewards";
    let spec =
        "[knobs]\na = [0.5, 1]\nN = [2, 8]\n[properties]\nx = 'P>0.1 [ F<=200 s=N ]'\ny = 'R=? [ F s>=N ] / p * p'";
    let (with_knobs, mut valid) = (bytes_of(spec_compiler(model, spec).unwrap()), 0);
    for seed in seeds(40) {
        let (case, mut rng) =
            (Case::new([Shape::Cyclic, Shape::Pipeline][seed as usize % 2], seed), fastrand::Rng::with_seed(seed));
        for bytes in [&bytes_of(compiler(&case.model(), &case.properties())), &with_knobs] {
            valid += agrees::<f32>(bytes, &mut rng) + agrees::<f64>(bytes, &mut rng);
        }
    }
    assert!(valid > 2000, "{valid}");
}
