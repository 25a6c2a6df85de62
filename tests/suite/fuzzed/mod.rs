//! Seeded mutants stand in for the fuzz targets of models, properties and specs.

mod checks;
mod mutate;

use std::path::Path;

use crate::scale::seeds;

/// Has `check` take the fuzzer's seeds for `target`, and so many `cases` of mutants of them.
fn survives(target: &str, cases: u64, check: fn(&[u8]) -> bool) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fuzz/seeds").join(target);
    mutate::survives(&folder, seeds(cases), check);
}

#[test]
fn a_mutated_model_is_refused_or_gives_a_sound_program() {
    survives("model", 2000, checks::model);
}

#[test]
fn a_mutated_property_file_is_refused_or_gives_a_sound_program() {
    survives("property", 1000, checks::property);
}

#[test]
fn a_mutated_spec_is_refused_or_gives_a_sound_program() {
    survives("spec", 1000, checks::spec);
}
