//! Working memory for the runtime, which allocates none itself.
//!
//! Its calls need a certain number of values, and are faster with more. They get the larger amount
//! unless that is too much to be worth it.

use fpmc_runtime::Program;

use crate::number::Number;

/// No call gets this many values only to be faster.
const TOO_MANY_VALUES: usize = 1 << 25;

/// Memory for a call that needs `length` values and is faster with `fast_length`.
pub fn allocate<T: Number>(length: usize, fast_length: usize) -> Vec<T> {
    // Twice the length covers the points that overflow or underflow.
    vec![T::zero(); 2 * length + if_affordable(fast_length)]
}

/// Memory for [`Program::bounds`].
pub fn for_bounds<T: Number>(program: &Program<'_>) -> Vec<T> {
    let length = program.bounds_len().max(if_affordable(program.fast_bounds_len()));
    vec![T::zero(); length]
}

fn if_affordable(length: usize) -> usize {
    if length < TOO_MANY_VALUES { length } else { 0 }
}
