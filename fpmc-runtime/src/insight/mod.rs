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

use crate::format::Arithmetic;
use crate::{Configuration, Error, Program};

/// Sets the knobs and runs the program in `arithmetic`. The caller has filled the parameters' slots.
#[inline(always)]
fn interpret<A: Arithmetic>(
    program: &Program<'_>,
    configuration: Configuration,
    arithmetic: &mut A,
    slots: &mut [A::Value],
) -> Result<(), Error> {
    let variant = program.variant(configuration)?;
    for dial in program.dials() {
        program.turn(arithmetic, dial, dial.choice(configuration.index()), slots);
    }
    for block in program.code.blocks() {
        if block.serves(variant) {
            block.run(arithmetic, slots).map_err(|check| program.failed_check(check))?;
        }
    }
    Ok(())
}
