//! Any bytes as a model, with its properties after `//properties`.
#![no_main]

#[allow(dead_code, reason = "it serves three targets")]
#[path = "../../tests/suite/fuzzed/checks.rs"]
mod checks;
mod mutator;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    checks::model(bytes);
});
