//! The compiler and the runtime, tested together from source text to values.
//!
//! Random cases are seeded, so every run is the same. `FPMC_CASES=20` runs twenty times as many, and the
//! slowest of the fixed cases too, as `.ci/run` does. `FPMC_SEED=17` runs only the case that a failure names.

mod agreement;
mod batch;
mod choices;
mod complements;
mod confidence;
mod constants;
mod controller;
mod diagnostics;
mod differential;
mod extremes;
mod frozen;
mod fuzzed;
mod generator;
mod insight;
mod invalid_points;
mod kernels;
mod language;
mod library;
mod limits;
mod loader;
mod monitor;
mod operators;
mod oracle;
mod planner;
mod range;
mod runtime_api;
mod scale;
mod spec;
mod support;
mod undefined;
