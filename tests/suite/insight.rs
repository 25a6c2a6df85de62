//! Gradients against finite differences, bounds against sampled values, and blame.

use fastrand::Rng;
use fpmc_offline::{Compiler, Source};
use fpmc_runtime::{Bounds, Program, Verdict};

use crate::generator::{Case, Region};
use crate::support::{Precision, bytes_of, compiler, seeds};

const FUNCTIONS: [&str; 2] = [
    "dtmc const double p; const double load; const double t;
    formula ok = min(p, 0.75) * pow(0.5, load) * (load>0.5 ? 0.5 : 1);
    module m s : [0..3]; [] s<2 -> ok : (s'=s+1) + (1-ok)*p : true + (1-ok)*(1-p) : (s'=3); endmodule
    rewards s<2 : max(t, 0.3) * log(2+load, 3) + floor(3*t); endrewards",
    "P=? [ F s=2 ]; P>=0.1 [ F<=300 s=2 ]; R=? [ F s>=2 ]; S=? [ s=3 ]; P=? [ F s=2 ] / R=? [ C<=5 ]",
];

fn values<T: Precision>(program: &Program, point: &[f64]) -> Option<Vec<(f64, Option<bool>)>> {
    let (point, mut workspace): (Vec<T>, _) =
        (point.iter().map(|&it| T::narrow(it)).collect(), vec![T::narrow(0.0); program.workspace_len()]);
    Some(
        program.evaluate(&point, &mut workspace).ok()?.outcomes().map(|it| (it.value().into(), it.verdict())).collect(),
    )
}

fn between(a: &[f64], b: &[f64], part: f64) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + part * (b - a)).collect()
}

/// Calls `check` with a program, a valid point, and an interior one.
fn for_each_case(mut check: impl FnMut(&Program, &[f64], &[f64], &mut Rng)) {
    for case in Case::of_every_shape(seeds(12)) {
        let (bytes, mut rng) = (bytes_of(compiler(&case.model(), &case.properties())), Rng::with_seed(case.seed));
        let program = Program::load(&bytes).unwrap();
        for region in [Region::Interior, Region::Face, Region::Corner] {
            let [a, b] = [region, Region::Interior].map(|region| case.parameters.point(&mut rng, region));
            let [a, b] = [a, b].map(|point| program.parameters().map(|it| point[it.name()]).collect::<Vec<_>>());
            check(&program, &a, &b, &mut rng);
        }
    }
    let bytes = bytes_of(compiler(FUNCTIONS[0], FUNCTIONS[1]));
    for mut rng in seeds(40).map(Rng::with_seed) {
        let [a, b] = [(); 2].map(|()| [rng.f64(), rng.f64(), rng.f64()]);
        check(&Program::load(&bytes).unwrap(), &a, &b, &mut rng);
    }
}

fn gradients(program: &Program, point: &[f64], length: usize) -> Vec<f64> {
    let mut gradients = vec![7.0; point.len() * program.property_count()];
    program.gradients(program.start_configuration(), point, &mut vec![f64::NAN; length], &mut gradients).unwrap();
    gradients
}

/// Differences are one-sided. Inside, they follow a line of valid points. At 0 and 1 they move one
/// parameter, as a value there may have partial derivatives and no others.
#[test]
fn gradients_agree_with_finite_differences() {
    let (mut compared, mut undefined) = ([0; 2], 0);
    for_each_case(|program, point, inside, _| {
        let [forward, reverse] =
            [program.gradient_len(), program.fast_gradient_len()].map(|it| gradients(program, point, it));
        let is_on_a_face = point.iter().any(|&value| value == 0.0 || value == 1.0);
        let along_one = |index: usize| [&point[..index], &inside[index..=index], &point[index + 1..]].concat();
        for towards in if is_on_a_face { (0..point.len()).map(along_one).collect() } else { vec![inside.to_vec()] } {
            if towards == point {
                continue;
            }
            let step = 1e-7;
            let [Some(here), Some(near), Some(far), Some(_)] =
                [0.0, step, 2.0 * step, 0.01].map(|part| values::<f64>(program, &between(point, &towards, part)))
            else {
                continue;
            };
            for (property, (value, _)) in here.into_iter().enumerate() {
                let [forward, reverse] = [&forward, &reverse].map(|gradients| -> f64 {
                    let row = gradients[property * point.len()..].iter().zip(point.iter().zip(&towards));
                    row.filter(|(_, (from, to))| from != to).map(|(slope, (from, to))| slope * (to - from)).sum()
                });

                let difference = (4.0 * near[property].0 - 3.0 * value - far[property].0) / (2.0 * step);
                let tolerance = 1e-4 * (1.0 + reverse.abs() + value.abs());
                let agrees = (reverse - difference).abs() < tolerance && (reverse - forward).abs() < 1e-5 * tolerance;
                let is_right = |slope: f64| {
                    slope.is_nan() || (slope - difference).abs() < 1e-4 * (1.0 + slope.abs() + value.abs())
                };
                assert!(is_right(reverse) && is_right(forward), "{reverse} {forward} {difference} at {value}");
                assert!(agrees || is_on_a_face || value.is_infinite());
                *if agrees { &mut compared[usize::from(is_on_a_face)] } else { &mut undefined } += 1;
            }
        }
    });
    assert!(compared[0] > 200 && undefined < compared[1], "{compared:?} compared, {undefined} undefined");
}

#[test]
fn a_derivative_is_not_a_number_where_the_value_jumps_or_is_infinite() {
    let model = "dtmc const double p; const double q;
        module m s : [0..3]; [] s=0 -> p:(s'=1) + 1-p:(s'=3); [] s=1 -> q:(s'=2) + 1-q:(s'=3); [] s=2 -> (s'=1); endmodule
        rewards s<3 : 2; endrewards";
    let bytes = bytes_of(compiler(model, "P=? [ F s=3 ]; R=? [ F s=3 ]"));
    let program = Program::load(&bytes).unwrap();
    let at = |point: [f64; 2]| {
        format!(
            "{:?}",
            gradients(&program, &point, program.fast_gradient_len()).iter().map(|it| it + 0.0).collect::<Vec<_>>()
        )
    };
    // The reward is 2 + p * 2(1+q)/(1-q). At q=1 the cycle is a trap, which matters once p is above 0.
    assert_eq!(at([0.0, 0.5]), "[0.0, 0.0, 6.0, 0.0]");
    // One parameter that both leads to a trap and opens it leaves the probability at 1.
    let both = bytes_of(compiler(&model.replace("q:(s'=2) + 1-q", "1-p:(s'=2) + p"), "P=? [ F s=3 ]"));
    let both = Program::load(&both).unwrap();
    assert_eq!(gradients(&both, &[0.0], both.fast_gradient_len()), [0.0]);
    // A trap that opens only to the second order makes the probability jump all the same.
    for square in ["q*q", "pow(q, 2.5)"] {
        let model = model.replace("q:(s'=2) + 1-q", &format!("1-{square}:(s'=2) + {square}"));
        let bytes = bytes_of(compiler(&model, "P=? [ F s=3 ]; P=? [ F<=2 s=3 ]"));
        let program = Program::load(&bytes).unwrap();
        for length in [program.gradient_len(), program.fast_gradient_len()] {
            assert_eq!(format!("{:?}", gradients(&program, &[0.5, 0.0], length)), "[-1.0, NaN, -1.0, 0.0]");
        }
    }
    assert_eq!(at([0.5, 1.0]), "[-1.0, NaN, NaN, NaN]");
    assert_eq!(at([0.0, 1.0]), "[-1.0, 0.0, NaN, 0.0]");
}

fn bounds<T: Precision>(program: &Program, ranges: &[[f64; 2]], length: usize) -> Vec<Bounds<T>> {
    let (ranges, mut memory): (Vec<_>, _) =
        (ranges.iter().map(|it| it.map(T::narrow)).collect(), vec![T::narrow(f64::NAN); length]);
    program
        .properties()
        .map(|it| program.bounds(program.start_configuration(), &ranges, it.id(), &mut memory).unwrap())
        .collect()
}

fn holds_samples<T: Precision>(program: &Program, ranges: &[[f64; 2]], samples: &[Vec<f64>], length: usize) -> usize {
    let (bounds, mut count) = (bounds::<T>(program, ranges, length), 0);
    for sample in samples.iter().filter_map(|sample| values::<T>(program, sample)) {
        for ((value, verdict), bounds) in sample.into_iter().zip(&bounds) {
            // The sample has rounding errors of its own.
            let (slack, low, high): (f64, f64, f64) = (T::TOLERANCE * 1e-2, bounds.low.into(), bounds.high.into());
            assert!(
                value * (1.0 + slack) >= low && value * (1.0 - slack) <= high,
                "{value} {low} {high} in {}",
                T::NAME
            );
            assert!(
                bounds.verdict.is_none_or(|it| it == Verdict::Unknown || Some(it == Verdict::Satisfied) == verdict)
            );
            count += 1;
        }
    }
    count
}

#[test]
fn bounds_hold_sampled_values() {
    let mut sampled = 0;
    for_each_case(|program, point, towards, rng| {
        let other = between(point, towards, [0.001, 0.05, 1.0][rng.usize(..3)]);
        let ranges: Vec<[f64; 2]> = point.iter().zip(&other).map(|(&a, &b)| [a.min(b), a.max(b)]).collect();
        let mut samples = vec![point.to_vec(), other.clone()];
        for _ in 0..15 {
            samples.push(between(point, &other, rng.f64()));
            samples.push(ranges.iter().map(|range| range[rng.usize(..2)]).collect());
            samples.push(ranges.iter().map(|&[low, high]| low + rng.f64() * (high - low)).collect());
        }
        sampled += holds_samples::<f64>(program, &ranges, &samples, program.fast_bounds_len());
        sampled += holds_samples::<f32>(
            program,
            &ranges,
            &samples,
            [program.bounds_len(), program.fast_bounds_len()][rng.usize(..2)],
        );
    });
    assert!(sampled > 10_000, "{sampled}");
}

fn fx() -> (Vec<u8>, Vec<(String, f64)>) {
    let file = |name: &str| format!("{}/../examples/fx/{name}", env!("CARGO_MANIFEST_DIR"));
    let bytes = bytes_of(
        Compiler::new(Source::read(file("fx.pm")).unwrap()).properties(Source::read(file("fx.pctl")).unwrap()),
    );
    let points = std::fs::read_to_string(file("points.csv")).unwrap();
    let mut rows = points.lines().map(|line| line.split(','));
    (
        bytes,
        rows.next()
            .unwrap()
            .zip(rows.next().unwrap())
            .map(|(name, value)| (name.to_owned(), value.parse().unwrap()))
            .collect(),
    )
}

/// With the least memory they only have to hold. The values at two corners lie within the true range, so this asks for no less than the target.
#[test]
fn bounds_on_the_example_are_at_most_twice_the_true_range() {
    let (bytes, named) = fx();
    let program = Program::load(&bytes).unwrap();
    let point: Vec<f64> = named.iter().map(|it| it.1).collect();
    let radius = |name: &str| if name.ends_with("_ok") || name.ends_with("_retry") { 0.004 } else { 0.0 };
    let ranges: Vec<[f64; 2]> =
        named.iter().map(|(name, value)| [value - radius(name), value + radius(name)]).collect();
    let slopes = gradients(&program, &point, program.fast_gradient_len());
    for (length, factor) in [(program.fast_bounds_len(), 2.0), (program.bounds_len(), f64::INFINITY)] {
        for (property, bounds) in bounds::<f64>(&program, &ranges, length).iter().enumerate() {
            let [least, most] = [false, true].map(|up| {
                let ends = ranges
                    .iter()
                    .zip(&slopes[property * point.len()..])
                    .map(|(range, &slope)| range[usize::from((slope > 0.0) == up)]);
                values::<f64>(&program, &ends.collect::<Vec<_>>()).unwrap()[property].0
            });
            println!("{:.2} times the range", (bounds.high - bounds.low) / (most - least));
            assert!(
                bounds.low <= least && most <= bounds.high && bounds.high - bounds.low <= factor * (most - least),
                "{bounds:?} {least} {most}"
            );
        }
    }
}

#[test]
fn blame_ranks_drift_by_its_effect_and_puts_shares_back_together() {
    let model = "dtmc const double a; const double b; const double x; const double y; const double z;
        module m s : [0..4]; [] s=0 -> a:(s'=1) + b:(s'=2);
        [] s=1 -> x*z:(s'=3) + 1-x*z:(s'=4); [] s=2 -> y:(s'=3) + 1-y:(s'=4); endmodule";
    let bytes = bytes_of(compiler(model, "P>=0.9 [ F s=3 ]"));
    let program = Program::load(&bytes).unwrap();
    let (baseline, point, mut ranking) = ([0.25, 0.75, 1.0, 0.75, 1.0], [0.5, 0.5, 0.5, 1.0, 1.0], [None; 5]);
    let property = program.properties().next().unwrap().id();
    program.blame(program.start_configuration(), [&baseline, &point], property, &mut [0.0; 64], &mut ranking).unwrap();
    // `y` has drifted for the better, and `z` not at all.
    let expected = [Some((2, 0.25)), Some((0, 0.125)), Some((1, 0.125)), None, None];
    assert_eq!(ranking.map(|it| it.map(|it| (it.parameter.index(), it.amount))), expected);
}
