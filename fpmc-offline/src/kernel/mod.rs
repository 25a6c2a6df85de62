//! The kernels, a file each. `solve` makes calls of them, and `export` reads them back from a program.

mod iterate;

pub(crate) use iterate::Iterate;

use fpmc_runtime::format::{Op, Run};

use crate::circuit::Call;

/// The call that `run` makes, with slots as its inputs. `None` unless `run` is a kernel's instruction.
pub(crate) fn decode(run: Run<'_>) -> Option<Call<u32>> {
    match run.op {
        Op::Iterate => Iterate::decode(run.operands),
        _ => None,
    }
}
