//! The Python, MATLAB and text exports against the runtime, at points with many a 0 and 1.

mod kernels;
mod notation;
mod scripts;
mod solver;
mod text;
mod timed;

use fpmc_runtime::{Configuration, Knob, Outcome, Program};

use crate::samples::{FUNCTIONS, FUSED, FX, FX_SPEC, HOSTILE, OPEN_SUM, STRICT, TIMED, TRANSCENDENTAL, points};

struct Sample {
    source: &'static [&'static str],
    /// How far an export's values may be from the runtime's, relatively.
    tolerance: f64,
}

/// The tolerance for a model that calls `pow` or `log`, whose last digit depends on the library.
const LAST_DIGITS: f64 = 1e-13;

/// The tolerance for time bounds, which each export computes in its own way.
const OWN_METHOD: f64 = 1e-11;

const SAMPLES: [Sample; 9] = [
    Sample { source: FX, tolerance: 0.0 },
    Sample { source: FX_SPEC, tolerance: 0.0 },
    Sample { source: FUNCTIONS, tolerance: 0.0 },
    Sample { source: FUSED, tolerance: 0.0 },
    Sample { source: OPEN_SUM, tolerance: 0.0 },
    Sample { source: TRANSCENDENTAL, tolerance: LAST_DIGITS },
    Sample { source: HOSTILE, tolerance: LAST_DIGITS },
    Sample { source: STRICT, tolerance: LAST_DIGITS },
    Sample { source: TIMED, tolerance: OWN_METHOD },
];

/// A point and a configuration, and what the runtime makes of them.
struct Case {
    point: Vec<f64>,
    configuration: Configuration,
    expected: Result<Vec<Outcome<f64>>, String>,
}

impl Case {
    /// The position of the choice that `knob` has.
    fn choice(&self, program: &Program<'_>, knob: Knob<'_>) -> usize {
        program.choice(self.configuration, knob.id()).unwrap()
    }

    fn label<'p>(&self, program: &Program<'_>, knob: Knob<'p>) -> &'p str {
        knob.choices().nth(self.choice(program, knob)).unwrap()
    }
}

/// Up to `count` valid cases and as many invalid ones.
fn cases(program: &Program<'_>, count: usize) -> Vec<Case> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut workspace = vec![0.0; program.workspace_len()];
    let mut valid = Vec::new();
    let mut invalid = Vec::new();
    let enough = count.max(50);
    for point in points(program.parameter_count()) {
        if valid.len() >= enough && invalid.len() >= enough {
            break;
        }
        let configuration = random_configuration(program, &mut random);
        match program.evaluate_in(configuration, &point, &mut workspace) {
            Ok(evaluation) => valid.push(Case { point, configuration, expected: Ok(evaluation.outcomes().collect()) }),
            Err(error) => {
                invalid.push(Case { point, configuration, expected: Err(program.explain(error).to_string()) })
            }
        }
    }
    assert!(valid.len() >= 50 && invalid.len() >= 50, "{} points are valid and {} are not", valid.len(), invalid.len());
    valid.into_iter().take(count).chain(invalid.into_iter().take(count)).collect()
}

fn random_configuration(program: &Program<'_>, random: &mut fastrand::Rng) -> Configuration {
    let mut configuration = program.start_configuration();
    for knob in program.knobs() {
        let choice = random.usize(..knob.choices().count());
        configuration = program.with_choice(configuration, knob.id(), choice).unwrap();
    }
    configuration
}

fn is_close(value: f64, expected: f64, tolerance: f64) -> bool {
    value == expected || (value.is_nan() && expected.is_nan()) || (value - expected).abs() < tolerance * expected.abs()
}
