//! The bounds of a property over a box of points, against its values at points in the box.

use fastrand::Rng;
use fpmc_offline::{Compiler, Source};
use fpmc_runtime::{Bounds, Outcome, Program, Verdict};

use super::{Subject, between, check_subjects, outcomes, slopes};
use crate::support::{Precision, buffer, bytes_of, pick};

/// The least and the greatest value of a parameter.
type Range = [f64; 2];

/// The bounds of each property, found in a memory of `length` values.
fn bounds<T: Precision>(program: &Program, ranges: &[Range], length: usize) -> Vec<Bounds<T>> {
    let ranges: Vec<[T; 2]> = ranges.iter().map(|range| range.map(T::narrow)).collect();
    let mut memory = buffer(length);
    let start = program.start_configuration();
    program.properties().map(|property| program.bounds(start, &ranges, property.id(), &mut memory).unwrap()).collect()
}

/// A box, and points in it. Not all of them need be valid.
struct SampledBox {
    ranges: Vec<Range>,
    samples: Vec<Vec<f64>>,
}

impl SampledBox {
    /// A box with the subject's point as one corner, and the opposite corner on the way to its interior point.
    fn random(rng: &mut Rng, subject: &Subject) -> Self {
        let corner = &subject.point;
        let opposite = between(corner, &subject.interior, pick(rng, &[0.001, 0.05, 1.0]));
        let ranges: Vec<Range> = corner.iter().zip(&opposite).map(|(&a, &b)| [a.min(b), a.max(b)]).collect();
        let mut samples = vec![corner.clone(), opposite.clone()];
        for _ in 0..15 {
            let on_the_diagonal = between(corner, &opposite, rng.f64());
            let at_a_corner = ranges.iter().map(|range| pick(rng, range)).collect();
            let anywhere = ranges.iter().map(|&[low, high]| low + rng.f64() * (high - low)).collect();
            samples.extend([on_the_diagonal, at_a_corner, anywhere]);
        }
        Self { ranges, samples }
    }

    /// Checks the bounds at each valid sample, and gives the number of values that were compared.
    fn check<T: Precision>(&self, program: &Program, length: usize) -> usize {
        let all_bounds = bounds::<T>(program, &self.ranges, length);
        let mut compared = 0;
        for sample in &self.samples {
            let Some(outcomes) = outcomes::<T>(program, sample) else { continue };
            for (outcome, bounds) in outcomes.iter().zip(&all_bounds) {
                assert_within(outcome, bounds);
                compared += 1;
            }
        }
        compared
    }
}

fn assert_within<T: Precision>(outcome: &Outcome<T>, bounds: &Bounds<T>) {
    let value: f64 = outcome.value().into();
    let low: f64 = bounds.low.into();
    let high: f64 = bounds.high.into();
    // The sample has rounding errors of its own.
    let slack = T::TOLERANCE * 1e-2;
    assert!(value * (1.0 + slack) >= low && value * (1.0 - slack) <= high, "{value} {low} {high} in {}", T::NAME);

    if let Some(verdict) = bounds.verdict
        && verdict != Verdict::Unknown
    {
        assert_eq!(outcome.verdict(), Some(verdict == Verdict::Satisfied));
    }
}

#[test]
fn bounds_hold_sampled_values() {
    const LEAST_COMPARED_PER_SUBJECT: usize = 35;
    let mut compared = 0;
    let subjects = check_subjects(|subject, rng| {
        let program = &subject.program;
        let sampled_box = SampledBox::random(rng, subject);
        compared += sampled_box.check::<f64>(program, program.fast_bounds_len());
        let either_length = pick(rng, &[program.bounds_len(), program.fast_bounds_len()]);
        compared += sampled_box.check::<f32>(program, either_length);
    });
    assert!(compared > LEAST_COMPARED_PER_SUBJECT * subjects, "{compared} of {subjects} subjects");
}

fn example_file(name: &str) -> String {
    format!("{}/../examples/fx/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn example_program() -> Vec<u8> {
    let model = Source::read(example_file("fx.pm")).unwrap();
    let properties = Source::read(example_file("fx.pctl")).unwrap();
    bytes_of(Compiler::new(model).properties(properties))
}

/// The name and the value of each parameter at the example's first point.
fn example_point() -> Vec<(String, f64)> {
    let text = std::fs::read_to_string(example_file("points.csv")).unwrap();
    let mut lines = text.lines();
    let names = lines.next().unwrap().split(',').map(String::from);
    let values = lines.next().unwrap().split(',').map(|value| value.parse().unwrap());
    names.zip(values).collect()
}

/// The values of a property at the two corners of the box that its `gradient` points away from and towards.
fn values_at_extreme_corners(program: &Program, property: usize, ranges: &[Range], gradient: &[f64]) -> (f64, f64) {
    let mut downhill = Vec::new();
    let mut uphill = Vec::new();
    for (&[low, high], &slope) in ranges.iter().zip(gradient) {
        downhill.push(if slope > 0.0 { low } else { high });
        uphill.push(if slope > 0.0 { high } else { low });
    }
    let value_at = |corner| outcomes::<f64>(program, corner).unwrap()[property].value();
    (value_at(&downhill), value_at(&uphill))
}

/// The values at two corners lie within the true range, so to compare with their distance is no easier a test.
#[test]
fn bounds_on_the_example_are_at_most_twice_the_true_range() {
    let bytes = example_program();
    let program = Program::load(&bytes).unwrap();
    let mut point = Vec::new();
    let mut ranges = Vec::new();
    for (name, value) in example_point() {
        let radius = if name.ends_with("_ok") || name.ends_with("_retry") { 0.004 } else { 0.0 };
        point.push(value);
        ranges.push([value - radius, value + radius]);
    }
    let slopes = slopes(&program, &point, program.fast_gradient_len());

    // With the least memory the bounds only have to hold, however wide they are.
    for (length, allowed_factor) in [(program.fast_bounds_len(), 2.0), (program.bounds_len(), f64::INFINITY)] {
        for (property, bounds) in bounds::<f64>(&program, &ranges, length).iter().enumerate() {
            let gradient = &slopes[property * point.len()..];
            let (least, most) = values_at_extreme_corners(&program, property, &ranges, gradient);
            let width = bounds.high - bounds.low;
            println!("{:.2} times the range", width / (most - least));
            assert!(bounds.low <= least && most <= bounds.high, "{bounds:?} {least} {most}");
            assert!(width <= allowed_factor * (most - least), "{bounds:?} {least} {most}");
        }
    }
}
