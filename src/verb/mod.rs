//! One module for each verb.

pub mod compile;
pub mod eval;
pub mod export;
pub mod inspect;
pub mod plan;
pub mod run;

/// The memory that lets a search run in lanes, unless the program is so large that it is not worth it.
fn room_for_lanes(program: &fpmc_runtime::Program<'_>) -> usize {
    Some(program.fast_search_len()).filter(|&length| length < 1 << 25).unwrap_or(0)
}
