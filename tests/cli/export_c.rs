//! Exported C, built with warnings as errors, against the runtime: the same points are invalid, and the
//! others give the same bits and verdicts.

use std::collections::BTreeSet;
use std::fs::File;
use std::process::Command;

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Outcome, Program, Real};

use crate::samples::{FUNCTIONS, FUSED, FX, OPEN_SUM, STRICT, TIMED, TRANSCENDENTAL, compile, points};
use crate::scale::is_a_full_run;
use crate::support::{Scratch, in_repository};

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
fn time_bounds_agree_but_for_rounding() {
    agree(TIMED, 1000.0);
}

#[test]
fn those_models_use_every_instruction() {
    let scratch = Scratch::new();
    let mut unused: BTreeSet<Op> = Op::ALL.iter().copied().collect();
    unused.remove(&Op::End);
    // The export refuses it.
    unused.remove(&Op::Solve);
    for source in [FX, FUNCTIONS, FUSED, OPEN_SUM, TRANSCENDENTAL, STRICT, TIMED] {
        let bytes = compile(&scratch, source);
        let program = Program::load(&bytes).unwrap();
        for run in program.code().blocks().flat_map(|block| block.runs()) {
            unused.remove(&run.op);
        }
    }
    assert!(unused.is_empty(), "no model uses {unused:?}");
}

/// Compares in both precisions. Values may differ by `epsilons` times their precision's epsilon, relatively.
fn agree(source: &[&str], epsilons: f64) {
    let scratch = Scratch::new();
    let bytes = compile(&scratch, source);
    let program = Program::load(&bytes).unwrap();
    let points = points(program.parameter_count());
    let text: String = points.iter().flatten().map(|value| format!("{value:e}\n")).collect();
    scratch.write("points", text);

    let in_double = output_of_export(&scratch, &[]);
    compare::<f64>(&program, &points, &in_double, epsilons * f64::EPSILON);
    let in_single = output_of_export(&scratch, &["--f32"]);
    compare::<f32>(&program, &points, &in_single, epsilons * f64::from(f32::EPSILON));
}

/// Exports `model.fpmc` and gives what driver.c prints. A full run checks that it is the same with the
/// shortcut and without, and with the FPU's flags and without.
fn output_of_export(scratch: &Scratch, options: &[&str]) -> String {
    scratch.fpmc_with(&["export", "model.fpmc", "--to", "c", "-o", "model.c"], options).exits(0);
    let with_shortcut = run_driver(scratch, &["-DMODEL_SHORTCUT=1"]);
    if !is_a_full_run() {
        return with_shortcut;
    }
    let plain = run_driver(scratch, &[]);
    let without_flags = run_driver(scratch, &["-DMODEL_SHORTCUT=1", "-DMODEL_FPU_FLAGS=0"]);
    for other in [&with_shortcut, &without_flags] {
        for (expected, line) in plain.lines().zip(other.lines()) {
            assert_eq!(line.replace("-nan", "nan"), expected.replace("-nan", "nan"));
        }
    }
    with_shortcut
}

/// Builds driver.c with `definitions`, and runs it on the file `points`.
pub fn run_driver(scratch: &Scratch, definitions: &[&str]) -> String {
    let mut cc = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    cc.args(["-std=c99", "-O2", "-Wall", "-Wextra", "-Werror", "-pedantic", "-I."]);
    cc.arg(in_repository("tests/cli/driver.c")).args(["-lm", "-o", "driver"]).args(definitions);
    scratch.run(&mut cc).exits(0);

    let points = File::open(scratch.path("points")).unwrap();
    scratch.run(Command::new(scratch.path("driver")).stdin(points)).exits(0).stdout
}

/// Checks each line of the driver's `output` against the runtime in the precision `T`.
fn compare<T: Real + Into<f64>>(program: &Program<'_>, points: &[Vec<f64>], output: &str, tolerance: f64) {
    assert_eq!(output.lines().count(), points.len());
    let mut workspace = vec![T::zero(); program.workspace_len()];
    let mut valid = 0;
    for (point, line) in points.iter().zip(output.lines()) {
        let place = format!("in {} at {point:?}, C gives `{line}`", std::any::type_name::<T>());
        let point: Vec<T> = point.iter().map(|&value| T::of(value)).collect();
        let evaluation = program.evaluate(&point, &mut workspace);
        assert_eq!(evaluation.is_err(), line.starts_with("invalid"), "{place}");
        let Ok(evaluation) = evaluation else { continue };
        valid += 1;

        let numbers: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
        assert_eq!(numbers.len(), 2 * program.property_count(), "{place}");
        let (pairs, _) = numbers.as_chunks();
        for (outcome, &[value, verdict]) in evaluation.outcomes().zip(pairs) {
            let expected: f64 = outcome.value().into();
            assert!(is_same_or_close(value, expected, tolerance), "{place}, not {expected:e}");
            assert_eq!(verdict, verdict_in_c(outcome), "{place}");
        }
    }
    let invalid = points.len() - valid;
    assert!(valid >= 200 && invalid >= 200, "{valid} of {} points are valid", points.len());
}

/// With no tolerance, even the signs of zeros must agree.
fn is_same_or_close(value: f64, expected: f64, tolerance: f64) -> bool {
    value.to_bits() == expected.to_bits()
        || (value.is_nan() && expected.is_nan())
        || (value - expected).abs() < tolerance * expected.abs()
}

fn verdict_in_c<T: Real>(outcome: Outcome<T>) -> f64 {
    match outcome.verdict() {
        Some(true) => 1.0,
        Some(false) => 0.0,
        None => -1.0,
    }
}
