//! Working memory for the runtime, which allocates none itself.
//!
//! Each of its calls needs a certain number of values, and is faster with more. The memory for speed is given
//! too, unless there would be too much of it.

use fpmc_runtime::Program;

use crate::number::Number;

/// Memory that only makes a call faster is left out if it takes this many values or more: 256 MiB in `f64`.
const TOO_MANY_VALUES: usize = 1 << 25;

/// Memory for a call that needs `length` values and is faster with `fast_length`. The fast length comes on top,
/// as the controller wants it in addition to its own memory.
pub fn allocate<T: Number>(length: usize, fast_length: usize) -> Vec<T> {
    // A point that overflows or underflows is run again in extended numbers. Each of those takes a second
    // value, for its exponent.
    vec![T::zero(); 2 * length + if_affordable(fast_length)]
}

/// Memory for [`Program::bounds`]: its fast length if that is affordable, and otherwise its least.
pub fn for_bounds<T: Number>(program: &Program<'_>) -> Vec<T> {
    let length = program.bounds_len().max(if_affordable(program.fast_bounds_len()));
    vec![T::zero(); length]
}

fn if_affordable(length: usize) -> usize {
    if length < TOO_MANY_VALUES { length } else { 0 }
}
