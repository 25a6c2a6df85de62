//! Programs and specs of format 1 still open, and they and each verb give the results that they were frozen with.

use std::path::Path;

use serde_json::{Map, Value};

use crate::support::{Scratch, fpmc, in_repository};

/// How near a number must be to the frozen one.
#[derive(Clone, Copy)]
enum Tolerance {
    Relative(f64),
    AnyNumber,
}

const EXACTLY: Tolerance = Tolerance::Relative(0.0);
/// A spec may compile to formulae that round otherwise.
const CLOSELY: Tolerance = Tolerance::Relative(1e-12);
const ROUGHLY: Tolerance = Tolerance::Relative(1e-5);

fn matches(new: &Value, frozen: &Value, tolerance: Tolerance) -> bool {
    match (new, frozen) {
        (Value::Object(new), Value::Object(frozen)) => objects_match(new, frozen, tolerance),
        (Value::Array(new), Value::Array(frozen)) => {
            new.len() == frozen.len() && new.iter().zip(frozen).all(|(new, frozen)| matches(new, frozen, tolerance))
        }
        (Value::Number(new), Value::Number(frozen)) => {
            let new = new.as_f64().unwrap();
            let frozen = frozen.as_f64().unwrap();
            match tolerance {
                Tolerance::Relative(share) => (new - frozen).abs() <= share * frozen.abs(),
                Tolerance::AnyNumber => true,
            }
        }
        _ => new == frozen,
    }
}

/// Later versions may add keys and reword errors.
fn objects_match(new: &Map<String, Value>, frozen: &Map<String, Value>, tolerance: Tolerance) -> bool {
    frozen.iter().all(|(key, frozen)| match new.get(key) {
        Some(new) => key == "error" || matches(new, frozen, tolerance),
        None => false,
    })
}

#[test]
fn format_1_gives_its_frozen_results() {
    let mut runs = 0;
    for entry in std::fs::read_dir(in_repository("tests/frozen/format-1")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "json") {
            runs += check_results(&path, "fpmc", EXACTLY);
            runs += check_results(&path, "toml", CLOSELY);
        }
    }
    assert!(runs >= 35, "{runs}");
}

/// Runs each verb in the file `results` on the input beside it with `extension`, if there is one. Counts the runs.
fn check_results(results: &Path, extension: &str, tolerance: Tolerance) -> usize {
    let input = results.with_extension(extension);
    if !input.exists() {
        return 0;
    }
    let verbs: Map<String, Value> = serde_json::from_slice(&std::fs::read(results).unwrap()).unwrap();
    for (verb, frozen) in &verbs {
        let mut command = fpmc(&[verb]);
        command.arg(&input).arg("--points").arg(results.with_extension("csv")).arg("--json");
        let run = Scratch::new().run(&mut command);
        assert!(matches(&run.json_lines().into(), frozen, tolerance), "{verb} {input:?}: {run:#?}");
    }
    verbs.len()
}

#[test]
fn every_verb_and_mode_keeps_its_json() {
    assert_eq!(replay(include_str!("../frozen/commands/modes.json")), 16);
}

#[test]
fn format_1_gives_its_frozen_results_in_f32() {
    assert_eq!(replay(include_str!("../frozen/commands/f32.json")), 16);
}

/// Checks each command of a file of `tests/frozen/commands`, and counts them.
fn replay(file: &str) -> usize {
    let runs: Vec<Value> = serde_json::from_str(file).unwrap();
    let scratch = Scratch::new();
    for frozen in &runs {
        let text = frozen["command"].as_str().unwrap();
        let mut command = fpmc(&[]);
        for word in text.split(' ') {
            if word.starts_with("format-1/") || word.starts_with("commands/") {
                command.arg(in_repository("tests/frozen").join(word));
            } else {
                command.arg(word);
            }
        }
        let tolerance = match frozen["compare"].as_str().unwrap() {
            "exactly" => EXACTLY,
            "closely" => CLOSELY,
            "roughly" => ROUGHLY,
            "keys" => Tolerance::AnyNumber,
            other => panic!("`{other}` is no way to compare"),
        };
        let status = frozen["status"].as_i64().unwrap() as i32;
        let run = scratch.run(&mut command).exits(status);
        assert!(matches(&run.json_lines().into(), &frozen["lines"], tolerance), "{text}: {run:#?}");
    }
    runs.len()
}
