//! The kernels, a file each. `solve` makes calls of them, and `export` reads them back from a program.

mod iterate;

pub(crate) use iterate::Iterate;

use fpmc_runtime::format::{Op, Run};

use crate::circuit::Call;

/// The call, with slots for its inputs, if `run` is one of a kernel.
pub(crate) fn decode(run: Run<'_>) -> Option<Call<u32>> {
    match run.op {
        Op::Iterate => Iterate::decode(run.operands),
        _ => None,
    }
}
