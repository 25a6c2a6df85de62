//! Programs and specs of format 1 still open, and give the results that they were frozen with.

use std::path::Path;

use serde_json::Value;

use crate::support::Scratch;

/// Later versions may add keys and reword errors, and a spec may compile to formulae that round otherwise.
fn matches(new: &Value, frozen: &Value, tolerance: f64) -> bool {
    match (new, frozen) {
        (Value::Object(new), Value::Object(frozen)) => frozen
            .iter()
            .all(|(key, frozen)| new.get(key).is_some_and(|new| key == "error" || matches(new, frozen, tolerance))),
        (Value::Array(new), Value::Array(frozen)) => {
            new.len() == frozen.len() && new.iter().zip(frozen).all(|(new, frozen)| matches(new, frozen, tolerance))
        }
        _ => new
            .as_f64()
            .zip(frozen.as_f64())
            .map_or(new == frozen, |(new, frozen)| (new - frozen).abs() <= tolerance * frozen.abs()),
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
    assert!(runs >= 21, "{runs}");
}
