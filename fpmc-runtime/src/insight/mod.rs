//! What lies around a point: derivatives, bounds over ranges, and blame for a drift.
//!
//! A *slope* is a partial derivative: "the slope of `y` in `x`" is dy/dx.
//!
//! Derivatives and bounds come from running the program's code on other values than plain numbers.
//! Those values lie in the caller's memory, which is a slice of numbers. So each kind has an array
//! type, its "cells", for where it is stored, and a struct with named fields for where it is used.

mod blame;
mod bounds;
mod gradient;
mod partial;

pub use blame::Blame;
pub(crate) use blame::rank;
pub use bounds::{Bounds, Verdict};

use crate::format::{Arithmetic, Run};
use crate::kernel::OutOfRange;
use crate::{Configuration, Error, Program};

/// An arithmetic that can run the adaptive kernels on its kind of value.
trait CallsKernels: Arithmetic {
    fn call(&mut self, run: Run<'_>, slots: &mut [Self::Value]) -> Result<(), OutOfRange>;
}

/// Sets the knobs and runs the program in `arithmetic`. The caller has filled the parameters' slots.
#[inline(always)]
fn interpret<A: CallsKernels>(
    program: &Program<'_>,
    configuration: Configuration,
    arithmetic: &mut A,
    slots: &mut [A::Value],
) -> Result<(), Error> {
    let variant = program.variant(configuration)?;
    for dial in program.dials() {
        program.turn(arithmetic, dial, dial.choice(configuration.index()), slots);
    }
    for mut block in program.code.blocks().filter(|block| block.serves(variant)) {
        while let Err(stop) = block.run(arithmetic, slots) {
            let run = block.skip_kernel(stop).map_err(|check| program.failed_check(check))?;
            arithmetic.call(run, slots).map_err(|OutOfRange| program.out_of_range())?;
        }
    }
    Ok(())
}
