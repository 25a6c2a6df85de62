//! A vector times a sparse matrix, a fixed number of times: what a step bound compiles to.
//!
//! The operands are two words, `size` and `steps`; the `size` slots of the first vector; and `size`
//! rows. A row is a count and then that many entries, each the slot of a weight and a column.
//! It has `2 * size` slots of its own, and leaves the last vector in the first half.

use super::{FixedKernel, Needs, Processor, Value};
use crate::format::{Arithmetic, Operands};

pub(super) struct Iterate;

// SAFETY: `run` reads the fields that `validate` does, in the same order. There is at least one step,
// so it ends after the rows, and every row has an entry. Indices and columns are below `size`.
unsafe impl FixedKernel for Iterate {
    #[inline(always)]
    fn validate(mut operands: Operands<'_>, written: u32) -> Option<Needs> {
        let size = operands.word().filter(|&size| size > 0)?;
        let steps = operands.word().filter(|&steps| steps > 0)?;
        for _ in 0..size {
            operands.next_below(written)?;
        }
        let mut work = 0;
        for _ in 0..size {
            let entries = operands.next().filter(|&entries| entries > 0)?;
            for _ in 0..entries {
                let _weight = operands.next_below(written)?;
                let _column = operands.next_below(size)?;
                // An entry costs a multiplication and an addition in each step.
                work += 2 * u64::from(steps);
            }
        }
        let slots = size.checked_mul(2)?;
        operands.bytes().is_empty().then_some(Needs { slots, work, steps })
    }

    #[inline(always)]
    fn run<P: Processor>(processor: &mut P) {
        let size = processor.word() as usize;
        let steps = processor.word();
        let mut old = processor.vector(0);
        let mut new = processor.vector(size);
        // The halves take turns, so start in the one that makes the last step end in the first.
        if steps % 2 == 1 {
            core::mem::swap(&mut old, &mut new);
        }
        for index in 0..size {
            let value = processor.input();
            processor.store(old, index, value);
        }
        let rows = processor.bookmark();
        for _ in 0..steps {
            processor.return_to(rows);
            for index in 0..size {
                let sum = row_times(processor, old);
                processor.store(new, index, sum);
            }
            core::mem::swap(&mut old, &mut new);
        }
    }
}

/// Reads a row, and gives its product with `vector`.
#[inline(always)]
fn row_times<P: Processor>(processor: &mut P, vector: P::Vector) -> Value<P> {
    let entries = processor.count();
    let mut sum = entry_times(processor, vector);
    for _ in 1..entries {
        let product = entry_times(processor, vector);
        sum = processor.arithmetic().add(sum, product);
    }
    sum
}

/// Reads an entry, and gives its weight times the element of `vector` in its column.
#[inline(always)]
fn entry_times<P: Processor>(processor: &mut P, vector: P::Vector) -> Value<P> {
    let weight = processor.input();
    let value = processor.element(vector);
    processor.arithmetic().mul(weight, value)
}
