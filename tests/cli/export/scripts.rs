//! Exported Python and MATLAB, run. Those tests need their interpreter, so they are ignored unless asked for.

use std::process::Command;

use fpmc_runtime::{Outcome, Program};
use serde_json::{Value, json};

use super::{Case, SAMPLES, cases, is_close};
use crate::samples::{HOSTILE, compile};
use crate::support::{SENT, Scratch, assert_has, in_repository};

pub struct Language {
    format: &'static str,
    /// The file that the driver expects the export in.
    exported_file: &'static str,
    /// A script beside this file, which calls the export on each line of `cases.json`.
    driver: &'static str,
    interpreter: &'static str,
    interpreter_options: &'static [&'static str],
    case_count: usize,
}

pub const PYTHON: Language = Language {
    format: "python",
    exported_file: "model.py",
    driver: "driver.py",
    interpreter: "python3",
    interpreter_options: &["-I", "-Werror"],
    case_count: 400,
};

pub const MATLAB: Language = Language {
    format: "matlab",
    exported_file: "model.m",
    driver: "driver.m",
    interpreter: "octave-cli",
    interpreter_options: &["--norc", "--no-history", "--quiet"],
    case_count: 60,
};

#[test]
#[ignore = "needs python3"]
fn python_agrees_with_the_runtime() {
    check_values(&PYTHON);
    check_names(&PYTHON);
}

#[test]
#[ignore = "needs octave"]
fn matlab_agrees_with_the_runtime() {
    check_values(&MATLAB);
    check_names(&MATLAB);
}

#[test]
fn what_cannot_be_exported_is_refused() {
    let scratch = Scratch::new();
    let export = |options: &[&str]| scratch.fpmc_with(&["export", "retry.pm", "-p", SENT], options);
    export(&["--to", "python", "--f32"]).refuses(&["--f32"]);
    export(&["--to", "matlab", "-o", "end.m"]).refuses(&["`end`", "--name"]);
    assert_eq!(scratch.files(), ["retry.pm"]);
}

fn check_values(language: &Language) {
    let scratch = Scratch::new();
    for sample in SAMPLES {
        let bytes = compile(&scratch, sample.source);
        let program = Program::load(&bytes).unwrap();
        let cases = cases(&program, language.case_count);
        let calls: Vec<Value> = cases.iter().map(|case| arguments(&program, case)).collect();
        let lines = call(language, &scratch, &calls);
        for (index, case) in cases.iter().enumerate() {
            let line = &lines[index];
            let place = format!("{:?} at {}: `{line}` is not {:?}", sample.source, calls[index], case.expected);
            match &case.expected {
                Ok(outcomes) => check_line(line, outcomes, sample.tolerance, &place),
                Err(error) => assert_eq!(*line, format!("invalid: {error}"), "{place}"),
            }
        }
    }
}

/// The line has a word for each property: its verdict, or else its value.
fn check_line(line: &str, outcomes: &[Outcome<f64>], tolerance: f64, place: &str) {
    assert_eq!(line.split_whitespace().count(), outcomes.len(), "{place}");
    for (outcome, word) in outcomes.iter().zip(line.split_whitespace()) {
        match outcome.verdict() {
            Some(verdict) => assert_eq!(word, verdict.to_string(), "{place}"),
            None => assert!(is_close(word.parse().expect(place), outcome.value(), tolerance), "{place}"),
        }
    }
}

/// Starting values, and names that are unused, unknown or missing.
fn check_names(language: &Language) {
    let scratch = Scratch::new();
    compile(&scratch, HOSTILE);
    let lambda = number_argument("lambda", "0.5");
    let end = number_argument("end", "1");
    let x1 = number_argument("x1", "4");
    let calls = [
        json!([lambda, end, x1, number_argument("idle", "7")]),
        json!([lambda, end, x1, number_argument("lamda", "1")]),
        json!([lambda, end, x1, number_argument("N", "2")]),
        json!([end, x1]),
    ];
    let lines = call(language, &scratch, &calls);
    let [unused, unknown, no_such_choice, missing] = &lines[..] else { panic!("{lines:?}") };
    assert_eq!(unused.split(' ').nth(1), Some("5.5"), "{unused}");
    assert_eq!(unknown, "argument: there is no parameter or knob `lamda`");
    assert_has(no_such_choice, &["`N`", "not one of its choices"]);
    assert!(missing.starts_with("argument: `lambda`"), "{missing}");
}

/// What the driver passes for `case`: a list of pairs of a name and a value.
fn arguments(program: &Program<'_>, case: &Case) -> Value {
    let mut pairs = Vec::new();
    for (parameter, value) in program.parameters().zip(&case.point) {
        pairs.push(number_argument(parameter.name(), &format!("{value:e}")));
    }
    for knob in program.knobs() {
        let label = case.label(program, knob);
        if knob.is_named() {
            pairs.push(json!([knob.name(), label]));
        } else if let Ok(truth) = label.parse::<bool>() {
            pairs.push(json!([knob.name(), truth]));
        } else {
            pairs.push(number_argument(knob.name(), label));
        }
    }
    pairs.into()
}

/// JSON lacks some numbers, so a number is its text in a list.
pub fn number_argument(name: &str, text: &str) -> Value {
    json!([name, [text]])
}

/// Exports `model.fpmc`, and gives the line that the driver prints for each call.
pub fn call(language: &Language, scratch: &Scratch, calls: &[Value]) -> Vec<String> {
    scratch.fpmc(&["export", "model.fpmc", "--to", language.format, "-o", language.exported_file]).exits(0);
    let driver = std::fs::read(in_repository("tests/cli/export").join(language.driver)).unwrap();
    scratch.write(language.driver, driver);
    scratch.write("cases.json", calls.iter().map(|call| format!("{call}\n")).collect::<String>());

    let mut command = Command::new(language.interpreter);
    command.args(language.interpreter_options).arg(language.driver);
    let run = scratch.run(&mut command).exits(0);
    assert_eq!(run.stdout.lines().count(), calls.len(), "{run:#?}");
    run.stdout.lines().map(str::to_owned).collect()
}
