//! Any bytes as a spec for `seeds/host.pm`.
#![no_main]

#[allow(dead_code, reason = "it serves three targets")]
#[path = "../../tests/suite/fuzzed/checks.rs"]
mod checks;
mod mutator;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    checks::spec(bytes);
});
