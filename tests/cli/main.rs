//! The `fpmc` command, run as a user runs it.

mod adapt;
mod bindings;
mod compile;
mod eval;
mod export;
mod export_c;
mod files;
mod fractions;
mod frozen;
mod fuzzed;
mod inspect;
mod invalid_points;
mod kernels;
mod messages;
mod pictures;
mod samples;
#[path = "../suite/scale.rs"]
mod scale;
mod selection;
mod support;
mod sweep;
mod terminal;
mod tutorial;

// The command's reader of points is compiled into these tests, and looks for these modules at the root.
use fuzzed::command::*;
