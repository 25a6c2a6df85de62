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

/// Memory for a call that needs `length` values and is faster with `fast_length`. Twice the length
/// covers the points that overflow or underflow.
fn memory<T: crate::output::Number>(length: usize, fast_length: usize) -> Vec<T> {
    vec![T::zero(); 2 * length + if_modest(fast_length)]
}
