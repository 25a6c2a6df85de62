//! Programs and specs of format 1 still open, and they and each verb give the results that they were frozen with.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::support::Scratch;

/// The tolerance that takes any number for any other.
const ANY: f64 = f64::INFINITY;

/// Later versions may add keys and reword errors, and a spec may compile to formulae that round otherwise.
fn matches(new: &Value, frozen: &Value, tolerance: f64) -> bool {
    match (new, frozen) {
        (Value::Object(new), Value::Object(frozen)) => frozen
            .iter()
            .all(|(key, frozen)| new.get(key).is_some_and(|new| key == "error" || matches(new, frozen, tolerance))),
        (Value::Array(new), Value::Array(frozen)) => {
            new.len() == frozen.len() && new.iter().zip(frozen).all(|(new, frozen)| matches(new, frozen, tolerance))
        }
        _ => new.as_f64().zip(frozen.as_f64()).map_or(new == frozen, |(new, frozen)| {
            tolerance == ANY || (new - frozen).abs() <= tolerance * frozen.abs()
        }),
    }
}

#[test]
fn format_1_gives_its_frozen_results() {
    let (folder, mut runs) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen/format-1"), 0);
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    for results in files.filter(|path| path.extension().is_some_and(|extension| extension == "json")) {
        let verbs: serde_json::Map<String, Value> = serde_json::from_slice(&std::fs::read(&results).unwrap()).unwrap();
        let beside = |extension| results.with_extension(extension).to_str().unwrap().to_owned();
        for (input, tolerance) in [(beside("fpmc"), 0.0), (beside("toml"), 1e-12)] {
            for (verb, frozen) in verbs.iter().filter(|_| Path::new(&input).exists()) {
                let run = Scratch::new().fpmc(&[verb, &input, "--points", &beside("csv"), "--json"]);
                assert!(matches(&run.json_lines().into(), frozen, tolerance), "{verb} {input}: {run:#?}");
                runs += 1;
            }
        }
    }
    assert!(runs >= 35, "{runs}");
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
        let mut command = Command::new(env!("CARGO_BIN_EXE_fpmc"));
        for word in text.split(' ') {
            if word.starts_with("format-1/") || word.starts_with("commands/") {
                command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen").join(word));
            } else {
                command.arg(word);
            }
        }
        let tolerance = match frozen["compare"].as_str().unwrap() {
            "exactly" => 0.0,
            "closely" => 1e-12,
            "roughly" => 1e-5,
            "keys" => ANY,
            other => panic!("`{other}` is no way to compare"),
        };
        let run = scratch.run(&mut command).exits(frozen["status"].as_i64().unwrap() as i32);
        assert!(matches(&run.json_lines().into(), &frozen["lines"], tolerance), "{text}: {run:#?}");
    }
    runs.len()
}
