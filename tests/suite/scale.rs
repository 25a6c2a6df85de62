//! How many cases a test runs. The command's tests include this file too.

/// How many times as many cases `.ci/run` runs as `cargo test` does.
const FULL_RUN: u64 = 20;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect(name))
}

fn multiple_of_cases() -> u64 {
    setting("FPMC_CASES").unwrap_or(1)
}

/// Whether to include the cases that take seconds. One that is asked for by its seed always runs.
pub fn is_a_full_run() -> bool {
    multiple_of_cases() >= FULL_RUN || setting("FPMC_SEED").is_some()
}

/// The seeds of a test that has `cases` of them in a full run.
pub fn seeds(cases: u64) -> std::ops::Range<u64> {
    match setting("FPMC_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..(cases * multiple_of_cases()).div_ceil(FULL_RUN),
    }
}
