//! The models and the points on which each export is compared with the runtime.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::support::{FX_MODEL, FX_PROPERTIES, Scratch};

macro_rules! model {
    ($name:literal) => {
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/models/", $name)
    };
}

// Each is the arguments that give the command a model and its properties.
pub const FX: &[&str] = &[FX_MODEL, FX_PROPERTIES];
pub const FX_SPEC: &[&str] = &[concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fx/fx.toml")];
pub const FUNCTIONS: &[&str] = &[model!("functions.pm"), model!("functions.pctl")];
pub const FUSED: &[&str] = &[model!("fused.pm"), model!("fused.pctl")];
pub const HOSTILE: &[&str] = &[model!("hostile.toml")];
pub const OPEN_SUM: &[&str] = &[model!("open_sum.pm"), model!("open_sum.pctl")];
pub const STRICT: &[&str] = &[model!("strict.pm"), model!("strict.pctl")];
pub const TIMED: &[&str] = &[model!("timed.pm"), model!("timed.pctl")];
pub const TRANSCENDENTAL: &[&str] =
    &[model!("transcendental.pm"), "-p", "P=? [ F s=2 ]", "-p", r#"R{"time"}=? [ F s>=2 ]"#];

const POINT_COUNT: usize = 6000;
const USUAL_VALUES: [f64; 8] = [0.0, 1.0, 0.5, 0.3, 0.7, 0.1, 0.9, 1e-6];
const ODD_VALUES: [f64; 10] = [-0.0, -1e-9, -2.0, 1.000001, 3.0, 7.6, 1e-40, 1e300, f64::INFINITY, f64::NAN];

/// Compiles `source` to `model.fpmc`, and gives its bytes.
pub fn compile(scratch: &Scratch, source: &[&str]) -> Vec<u8> {
    scratch.fpmc_with(&["compile", "-o", "model.fpmc"], source).exits(0);
    scratch.read("model.fpmc")
}

/// Probabilities, with many at 0 and 1 and many pairs that sum to 1. Every third point has an odd value too.
pub fn points(parameter_count: usize) -> Vec<Vec<f64>> {
    let mut points = Vec::new();
    for number in 0..POINT_COUNT {
        let mut point = Vec::new();
        for parameter in 0..parameter_count {
            point.push(USUAL_VALUES[random(number, parameter) % USUAL_VALUES.len()]);
        }
        if number.is_multiple_of(3) {
            let parameter = random(number, parameter_count) % parameter_count;
            point[parameter] = ODD_VALUES[number / 3 % ODD_VALUES.len()];
        }
        points.push(point);
    }
    points
}

/// A number that looks random, and is the same in every run.
fn random(point: usize, draw: usize) -> usize {
    BuildHasherDefault::<DefaultHasher>::new().hash_one([point, draw]) as usize
}
