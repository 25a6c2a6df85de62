//! One module for each verb, with a `run` that takes its arguments and standard output, and gives the
//! exit status. The private modules hold what several verbs share.

pub mod compile;
pub mod completions;
pub mod eval;
pub mod export;
pub mod inspect;
pub mod plan;
pub mod run;
pub mod sweep;

mod batch;
mod memory;
mod report;
