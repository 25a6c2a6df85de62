//! Any bytes as a file of points, or as a trace.
#![no_main]

#[path = "../../tests/cli/fuzzed/checks.rs"]
mod checks;
mod mutator;

use checks::command::*;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    checks::csv(bytes);
});
