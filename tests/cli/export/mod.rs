//! The Python, MATLAB and text exports against the runtime, at points with many a 0 and 1.

mod notation;
mod scripts;
mod text;

use fpmc_runtime::{Configuration, Outcome, Program};

use crate::export_c::{FUNCTIONS, FUSED, FX, OPEN_SUM, STRICT, TRANSCENDENTAL, points};

const HOSTILE: &[&str] = &[concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/models/hostile.toml")];
const FX_SPEC: &[&str] = &[concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fx/fx.toml")];

/// Each with whether it calls `pow` or `log`, whose last digit depends on the library.
const SOURCES: [(&[&str], bool); 8] = [
    (FX, false),
    (FX_SPEC, false),
    (FUNCTIONS, false),
    (FUSED, false),
    (OPEN_SUM, false),
    (TRANSCENDENTAL, true),
    (HOSTILE, true),
    (STRICT, true),
];

/// A point and a configuration, and what the runtime makes of them.
struct Case {
    point: Vec<f64>,
    configuration: Configuration,
    expected: Result<Vec<Outcome<f64>>, String>,
}

/// Up to `count` valid cases and as many invalid ones.
fn cases(program: &Program<'_>, count: usize) -> Vec<Case> {
    let (mut random, mut workspace) = (fastrand::Rng::with_seed(1), vec![0.0; program.workspace_len()]);
    let case = |point: Vec<f64>| {
        let configuration = program.knobs().fold(program.start_configuration(), |configuration, knob| {
            program.with_choice(configuration, knob.id(), random.usize(..knob.choices().count())).unwrap()
        });
        let result = program.evaluate_in(configuration, &point, &mut workspace);
        let expected = result.map(|it| it.outcomes().collect()).map_err(|error| program.explain(error).to_string());
        Case { point, configuration, expected }
    };
    let (valid, invalid): (Vec<_>, Vec<_>) =
        points(program.parameter_count()).into_iter().map(case).partition(|case| case.expected.is_ok());
    assert!(valid.len().min(invalid.len()) >= 50, "{} points are valid and {} are not", valid.len(), invalid.len());
    valid.into_iter().take(count).chain(invalid.into_iter().take(count)).collect()
}

fn is_close(value: f64, expected: f64, tolerance: f64) -> bool {
    value == expected || value.is_nan() && expected.is_nan() || (value - expected).abs() < tolerance * expected.abs()
}
