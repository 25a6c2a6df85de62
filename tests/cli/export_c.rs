//! Exported C, built with warnings as errors, against the runtime: the same points are invalid, and the
//! others give the same bits and verdicts.

use std::collections::BTreeSet;
use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::process::Command;

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Program, Real};

use crate::support::{FX_MODEL, FX_PROPERTIES, Scratch};

macro_rules! here {
    ($name:literal) => {
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/", $name)
    };
}

pub const FX: &[&str] = &[FX_MODEL, FX_PROPERTIES];
pub const FUNCTIONS: &[&str] = &[here!("models/functions.pm"), here!("models/functions.pctl")];
pub const FUSED: &[&str] = &[here!("models/fused.pm"), here!("models/fused.pctl")];
pub const OPEN_SUM: &[&str] = &[here!("models/open_sum.pm"), here!("models/open_sum.pctl")];
pub const STRICT: &[&str] = &[here!("models/strict.pm"), here!("models/strict.pctl")];
pub const TRANSCENDENTAL: &[&str] =
    &[here!("models/transcendental.pm"), "-p", "P=? [ F s=2 ]", "-p", r#"R{"time"}=? [ F s>=2 ]"#];

#[test]
fn the_example_agrees_bit_for_bit() {
    agree(FX, 0.0);
}

#[test]
fn functions_and_a_step_bound_agree_bit_for_bit() {
    agree(FUNCTIONS, 0.0);
}

#[test]
fn fused_instructions_agree_bit_for_bit() {
    agree(FUSED, 0.0);
}

#[test]
fn an_open_sum_agrees_bit_for_bit() {
    agree(OPEN_SUM, 0.0);
}

#[test]
fn pow_and_log_agree_but_for_rounding() {
    agree(TRANSCENDENTAL, 16.0);
}

#[test]
fn bases_near_one_agree_but_for_rounding() {
    // An error in the logarithm of a power is a relative one in the power, as many times as it is large.
    agree(STRICT, 2000.0);
}

#[test]
fn those_models_use_every_instruction() {
    let (scratch, mut unused) = (Scratch::new(), BTreeSet::from_iter(Op::ALL.iter().filter(|&&op| op != Op::End)));
    for source in [FX, FUNCTIONS, FUSED, OPEN_SUM, TRANSCENDENTAL, STRICT] {
        let bytes = compile(&scratch, source);
        for run in Program::load(&bytes).unwrap().code().blocks().flat_map(|block| block.runs()) {
            unused.remove(&run.op);
        }
    }
    assert!(unused.is_empty(), "no model uses {unused:?}");
}

pub fn compile(scratch: &Scratch, source: &[&str]) -> Vec<u8> {
    scratch.fpmc(&[&["compile", "-o", "model.fpmc"], source].concat()).exits(0);
    scratch.read("model.fpmc")
}

/// Values may differ by `epsilons` times their precision's epsilon, relatively.
fn agree(source: &[&str], epsilons: f64) {
    let scratch = Scratch::new();
    let bytes = compile(&scratch, source);
    let program = Program::load(&bytes).unwrap();
    let points = points(program.parameter_count());
    scratch.write("points", points.concat().iter().map(|value| format!("{value:e}\n")).collect::<String>());
    compare(&program, &points, &exported(&scratch, &[]), |value| value, epsilons * f64::EPSILON);
    let tolerance = epsilons * f64::from(f32::EPSILON);
    compare(&program, &points, &exported(&scratch, &["--f32"]), |value| value as f32, tolerance);
}

/// Probabilities, with many at 0 and 1 and many pairs that sum to 1. Every third point has an odd value too.
pub fn points(parameters: usize) -> Vec<Vec<f64>> {
    const USUAL: [f64; 8] = [0.0, 1.0, 0.5, 0.3, 0.7, 0.1, 0.9, 1e-6];
    const ODD: [f64; 10] = [-0.0, -1e-9, -2.0, 1.000001, 3.0, 7.6, 1e-40, 1e300, f64::INFINITY, f64::NAN];
    let random = |key: [usize; 2]| BuildHasherDefault::<DefaultHasher>::new().hash_one(key) as usize;
    let point = |number: usize| {
        let mut point: Vec<f64> = (0..parameters).map(|index| USUAL[random([number, index]) % USUAL.len()]).collect();
        if number.is_multiple_of(3) {
            point[random([number, parameters]) % parameters] = ODD[number / 3 % ODD.len()];
        }
        point
    };
    (0..6000).map(point).collect()
}

/// What driver.c prints, which is the same with the shortcut and without, and with the FPU's flags and without.
fn exported(scratch: &Scratch, flags: &[&str]) -> String {
    scratch.fpmc(&[&["export", "model.fpmc", "--to", "c", "-o", "model.c"], flags].concat()).exits(0);
    let mut cc = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    cc.args(["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror", "-pedantic", "-I.", here!("driver.c")]);
    cc.args(["-lm", "-o", "driver"]);
    // Each adds its flag to those before it.
    let [full, shortcut, unflagged] = [&[][..], &["-DMODEL_SHORTCUT=1"], &["-DMODEL_FPU_FLAGS=0"]].map(|flags| {
        scratch.run(cc.args(flags)).exits(0);
        scratch
            .run(Command::new(scratch.path("driver")).stdin(File::open(scratch.path("points")).unwrap()))
            .exits(0)
            .stdout
    });
    for other in [&shortcut, &unflagged] {
        let unsigned = |line: &str| line.replace("-nan", "nan");
        assert_eq!(full.lines().zip(other.lines()).find(|(full, other)| unsigned(full) != unsigned(other)), None);
    }
    shortcut
}

fn compare<T: Real + Into<f64>>(
    program: &Program<'_>,
    points: &[Vec<f64>],
    output: &str,
    narrow: fn(f64) -> T,
    tolerance: f64,
) {
    assert_eq!(output.lines().count(), points.len());
    let (mut workspace, mut valid) = (vec![narrow(0.0); program.workspace_len()], 0);
    for (point, line) in points.iter().zip(output.lines()) {
        let place = format!("in {} at {point:?}, C gives `{line}`", std::any::type_name::<T>());
        let point: Vec<T> = point.iter().copied().map(narrow).collect();
        let evaluation = program.evaluate(&point, &mut workspace);
        assert_eq!(evaluation.is_err(), line.starts_with("invalid"), "{place}");
        let Ok(evaluation) = evaluation else { continue };
        let words: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        assert_eq!(words.len(), 2 * program.property_count(), "{place}");
        for (outcome, &[value, verdict]) in evaluation.outcomes().zip(words.as_chunks().0) {
            let expected: f64 = outcome.value().into();
            let is_close = (value - expected).abs() < tolerance * expected.abs() || value.is_nan() && expected.is_nan();
            assert!(value.to_bits() == expected.to_bits() || is_close, "{place}, not {expected:e}");
            assert_eq!(verdict, outcome.verdict().map_or(-1.0, f64::from), "{place}");
        }
        valid += 1;
    }
    assert!(valid.min(points.len() - valid) >= 200, "{valid} of {} points are valid", points.len());
}
