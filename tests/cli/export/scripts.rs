//! Exported Python and MATLAB, run. Those tests need their interpreter, so they are ignored unless asked for.

use std::process::Command;

use fpmc_runtime::Program;
use serde_json::{Value, json};

use super::{Case, HOSTILE, SOURCES, cases, is_close};
use crate::export_c::compile;
use crate::support::{SENT, Scratch};

struct Language {
    export: [&'static str; 4],
    driver: (&'static str, &'static str),
    command: &'static [&'static str],
    cases: usize,
}

#[test]
#[ignore = "needs python3"]
fn python_agrees_with_the_runtime() {
    check(&Language {
        export: ["--to", "python", "-o", "model.py"],
        driver: ("driver.py", include_str!("driver.py")),
        command: &["python3", "-I", "-Werror", "driver.py"],
        cases: 400,
    });
}

#[test]
#[ignore = "needs octave"]
fn matlab_agrees_with_the_runtime() {
    check(&Language {
        export: ["--to", "matlab", "-o", "model.m"],
        driver: ("driver.m", include_str!("driver.m")),
        command: &["octave-cli", "--norc", "--no-history", "--quiet", "driver.m"],
        cases: 60,
    });
}

#[test]
fn what_cannot_be_exported_is_refused() {
    let scratch = Scratch::new();
    let export = |options: &[&str]| scratch.fpmc(&[&["export", "retry.pm", "-p", SENT], options].concat());
    export(&["--to", "python", "--f32"]).refuses(&["--f32"]);
    export(&["--to", "matlab", "-o", "end.m"]).refuses(&["`end`", "--name"]);
    assert_eq!(scratch.files(), ["retry.pm"]);
}

fn check(language: &Language) {
    let scratch = Scratch::new();
    for (source, is_rounded) in SOURCES {
        let bytes = compile(&scratch, source);
        let program = Program::load(&bytes).unwrap();
        let cases = cases(&program, language.cases);
        let lines = call(language, &scratch, cases.iter().map(|case| arguments(&program, case)).collect());
        for (case, line) in cases.iter().zip(lines) {
            let place = format!("{source:?} at {}: `{line}` is not {:?}", arguments(&program, case), case.expected);
            let Ok(outcomes) = &case.expected else {
                assert_eq!(line.strip_prefix("invalid: "), case.expected.as_ref().err().map(|it| &**it), "{place}");
                continue;
            };
            assert_eq!(line.split_whitespace().count(), outcomes.len(), "{place}");
            for (outcome, word) in outcomes.iter().zip(line.split_whitespace()) {
                let tolerance = if is_rounded { 1e-13 } else { 0.0 };
                let is_near = word.parse().is_ok_and(|value| is_close(value, outcome.value(), tolerance));
                assert!(outcome.verdict().map_or(is_near, |verdict| word == verdict.to_string()), "{place}");
            }
        }
    }
    names(language, &scratch);
}

/// Starting values, and names that are unused, unknown or missing.
fn names(language: &Language, scratch: &Scratch) {
    compile(scratch, HOSTILE);
    let point = [json!(["lambda", ["0.5"]]), json!(["end", ["1"]]), json!(["x1", ["4"]])];
    let with = |more: Value| point.iter().cloned().chain([more]).collect::<Value>();
    let calls =
        [with(json!(["idle", ["7"]])), with(json!(["lamda", ["1"]])), with(json!(["N", ["2"]])), point[1..].into()];
    let lines = call(language, scratch, calls.into());
    assert_eq!(lines[0].split(' ').nth(1), Some("5.5"), "{lines:?}");
    assert_eq!(lines[1], "argument: there is no parameter or knob `lamda`");
    assert!(lines[2].contains("`N`") && lines[2].contains("not one of its choices"), "{lines:?}");
    assert!(lines[3].starts_with("argument: `lambda`"), "{lines:?}");
}

/// Pairs of a name and a value. JSON lacks some numbers, so a number is its text in a list.
fn arguments(program: &Program<'_>, case: &Case) -> Value {
    let parameters =
        program.parameters().zip(&case.point).map(|(it, value)| json!([it.name(), [format!("{value:e}")]]));
    let knobs = program.knobs().map(|knob| {
        let label = knob.choices().nth(program.choice(case.configuration, knob.id()).unwrap()).unwrap();
        match label.parse::<bool>() {
            _ if knob.is_named() => json!([knob.name(), label]),
            Ok(truth) => json!([knob.name(), truth]),
            Err(_) => json!([knob.name(), [label]]),
        }
    });
    parameters.chain(knobs).collect()
}

/// Exports model.fpmc, and gives a line for each call.
fn call(language: &Language, scratch: &Scratch, calls: Vec<Value>) -> Vec<String> {
    scratch.fpmc(&[&["export", "model.fpmc"], &language.export[..]].concat()).exits(0);
    scratch.write(language.driver.0, language.driver.1);
    scratch.write("cases.json", calls.iter().map(|call| format!("{call}\n")).collect::<String>());
    let run = scratch.run(Command::new(language.command[0]).args(&language.command[1..])).exits(0);
    assert_eq!(run.stdout.lines().count(), calls.len(), "{run:#?}");
    run.stdout.lines().map(str::to_owned).collect()
}
