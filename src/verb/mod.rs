//! One module for each verb.

mod analysis;
pub mod compile;
pub mod completions;
pub mod eval;
pub mod export;
pub mod inspect;
pub mod plan;
pub mod run;
pub mod sweep;

/// The `length` of memory that would make something faster, or 0 if that is too much to be worth it.
fn if_modest(length: usize) -> usize {
    if length < 1 << 25 { length } else { 0 }
}
