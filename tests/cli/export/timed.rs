//! Time bounds in exported C, Python and MATLAB, at the extremes: against closed forms, and at the cap on work.

use fpmc_runtime::Program;
use serde_json::Value;

use super::is_close;
use super::scripts::{self, MATLAB, PYTHON, number_argument};
use crate::export_c::run_driver;
use crate::samples::compile;
use crate::support::Scratch;

/// It is so small that it is always squared.
const SWITCH: &str = "ctmc
const double fault;
const double mend;
const double T;
module switch
  down : bool;
  [] !down -> fault : (down'=true);
  [] down -> mend : (down'=false);
endmodule
rewards
  down : 1;
endrewards";

/// It takes jumps at low rates. With `back` above 0 it settles.
const STAGES: &str = "ctmc
const double rate;
const double back;
const double T;
module stages
  n : [0..40];
  [] n<40 -> rate : (n'=n+1);
  [] n>0 -> back : (n'=0);
endmodule
rewards
  true : n;
endrewards";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Export {
    Double,
    Float,
    Python,
    Matlab,
}

/// The values at a point, or the message that it is refused with.
type Answer = Result<Vec<f64>, String>;

#[test]
fn c_in_double_is_right_at_the_extremes() {
    check(Export::Double);
}

#[test]
fn c_in_float_is_right_at_the_extremes() {
    check(Export::Float);
}

#[test]
#[ignore = "needs python3"]
fn python_is_right_at_the_extremes() {
    check(Export::Python);
}

#[test]
#[ignore = "needs octave"]
fn matlab_is_right_at_the_extremes() {
    check(Export::Matlab);
}

#[test]
fn only_a_large_chain_is_computed_in_static_memory() {
    let scratch = Scratch::with("small.sm", STAGES);
    scratch.write("large.sm", STAGES.replace("40", "100"));
    for (model, is_static) in [("small.sm", false), ("large.sm", true)] {
        let source = scratch.fpmc(&["export", model, "-p", "R=? [ I=T ]", "--to", "c"]).exits(0).stdout;
        assert_eq!(source.contains("_STORAGE static"), is_static, "{model}");
        assert_eq!(source.contains("Time bounds are computed in static memory"), is_static, "{model}");
    }
}

fn check(export: Export) {
    check_stiff_rates(export);
    check_rare_events(export);
    check_the_cap(export);
}

fn check_stiff_rates(export: Export) {
    let scratch = Scratch::with("switch.sm", SWITCH);
    let properties = ["-p", "P=? [ F[T,T] down ]", "-p", "P=? [ G<=T !down ]", "-p", "R=? [ C<=T ]"];
    let bytes = compile(&scratch, &[&["switch.sm"], &properties[..]].concat());
    let points = [
        [0.5, 2.0, 3.0],
        [0.0, 2.0, 3.0],
        [0.5, 0.0, 3.0],
        [0.5, 2.0, 0.0],
        [20.0, 1.0, 3.0],
        [1e-15, 1.0, 1.0],
        [1e-7, 1e6, 1e6],
        [1e-24, 1e6, 1e6],
    ];
    for ([fault, mend, time], answer) in points.into_iter().zip(export.answers(&scratch, &bytes, &points)) {
        let both = fault + mend;
        let settled = -(-both * time).exp_m1();
        let expected = [fault / both * settled, (-fault * time).exp(), fault / both * (time - settled / both)];
        export.compare(&answer, &Ok(expected.into()), [fault, mend, time]);
    }
}

/// The quotient shows the digits of probabilities that are far below the range of a float.
fn check_rare_events(export: Export) {
    let scratch = Scratch::with("stages.sm", STAGES);
    let quotient = "(P=? [ F<=T n=40 ]) / (P=? [ F[T,T] n=38 ])";
    let bytes = compile(&scratch, &["stages.sm", "-p", "P=? [ F<=T n=40 ]", "-p", quotient]);
    let points = [[4.0, 0.0, 10.0], [4.0, 0.0, 2.0], [1.0, 0.0, 2.5], [0.5, 0.0, 1e-12]];
    for (point, answer) in points.into_iter().zip(export.answers(&scratch, &bytes, &points)) {
        let mean = point[0] * point[2];
        // Poisson probabilities, relative to that of 38 jumps.
        let mut relative = mean / 39.0;
        let mut tail = 0.0;
        for jumps in 40..200 {
            relative *= mean / f64::from(jumps);
            tail += relative;
        }
        let mut of_38 = (-mean).exp();
        for jumps in 1..=38 {
            of_38 *= mean / f64::from(jumps);
        }
        export.compare(&answer, &Ok(vec![tail * of_38, tail]), point);
    }
}

/// The cap pays for some thousand jumps, and for no squaring.
fn check_the_cap(export: Export) {
    let scratch = Scratch::with("stages.sm", STAGES);
    let bytes = compile(&scratch, &["stages.sm", "-p", "R=? [ I=T ]", "-p", "R=? [ C<=T ]", "--max-work", "1500000"]);
    let program = Program::load(&bytes).unwrap();
    let within_reach = [2.0, 1.0, 30.0];
    let settling = [1.0, 3.0, 1e9];
    let out_of_reach = [1.0, 1e-3, 6000.0];
    let points = [within_reach, settling, out_of_reach];
    let answers = export.answers(&scratch, &bytes, &points);
    let mut workspace = vec![0.0; program.workspace_len()];
    for (point, answer) in points.into_iter().zip(answers) {
        let expected = match program.evaluate(&point, &mut workspace) {
            Ok(evaluation) => Ok(evaluation.outcomes().map(|outcome| outcome.value()).collect()),
            Err(error) => Err(program.explain(error).to_string()),
        };
        assert_eq!(expected.is_err(), point == out_of_reach, "{expected:?} at {point:?}");
        export.compare(&answer, &expected, point);
    }
}

impl Export {
    /// What the export of `model.fpmc`, which has these `bytes`, gives at each point.
    fn answers(self, scratch: &Scratch, bytes: &[u8], points: &[[f64; 3]]) -> Vec<Answer> {
        let answers = match self {
            Self::Double => answers_in_c(scratch, &[], points),
            Self::Float => answers_in_c(scratch, &["--f32"], points),
            Self::Python => answers_of_script(&PYTHON, scratch, bytes, points),
            Self::Matlab => answers_of_script(&MATLAB, scratch, bytes, points),
        };
        assert_eq!(answers.len(), points.len());
        answers
    }

    /// A value of 0 must be met exactly.
    fn compare(self, answer: &Answer, expected: &Answer, point: [f64; 3]) {
        let place = format!("{self:?} gives {answer:?} at {point:?}, not {expected:?}");
        let (Ok(values), Ok(expected)) = (answer, expected) else {
            assert_eq!(answer, expected, "{place}");
            return;
        };
        assert_eq!(values.len(), expected.len(), "{place}");
        let tolerance = if self == Self::Float { 1e-4 } else { 1e-11 };
        for (&value, &expected) in values.iter().zip(expected) {
            assert!(is_close(value, expected, tolerance), "{place}");
        }
    }
}

fn answers_in_c(scratch: &Scratch, options: &[&str], points: &[[f64; 3]]) -> Vec<Answer> {
    scratch.fpmc_with(&["export", "model.fpmc", "--to", "c", "-o", "model.c"], options).exits(0);
    scratch.write("points", points.iter().flatten().map(|value| format!("{value:e}\n")).collect::<String>());
    let mut answers = Vec::new();
    // To optimise would take far longer than these few points do.
    for line in run_driver(scratch, &["-O0"]).lines() {
        answers.push(match line.strip_prefix("invalid ") {
            Some(message) => Err(message.to_owned()),
            // A verdict follows each value.
            None => Ok(line.split_whitespace().step_by(2).map(|word| word.parse().unwrap()).collect()),
        });
    }
    answers
}

fn answers_of_script(
    language: &scripts::Language,
    scratch: &Scratch,
    bytes: &[u8],
    points: &[[f64; 3]],
) -> Vec<Answer> {
    let program = Program::load(bytes).unwrap();
    let mut calls = Vec::new();
    for point in points {
        let pairs = program.parameters().zip(point);
        calls.push(Value::from_iter(
            pairs.map(|(parameter, value)| number_argument(parameter.name(), &format!("{value:e}"))),
        ));
    }
    let mut answers = Vec::new();
    for line in scripts::call(language, scratch, &calls) {
        answers.push(match line.strip_prefix("invalid: ") {
            Some(message) => Err(message.to_owned()),
            None => Ok(line.split_whitespace().map(|word| word.parse().unwrap()).collect()),
        });
    }
    answers
}
