//! The kernels. `solve` makes calls of them, `finish` makes those ready to emit, and `export` reads them back from a
//! program.

mod adaptive;
mod finish;
mod iterate;

pub(crate) use adaptive::{Adaptive, Draft};
pub(crate) use finish::{Finisher, LEAST_PASSES, assign_caps};
pub(crate) use iterate::Iterate;

use fpmc_runtime::format::{Op, Run};

use crate::circuit::Call;

/// The call that `run` makes, with slots as its inputs. `None` unless `run` is a kernel's instruction.
pub(crate) fn decode(run: Run<'_>) -> Option<Call<u32>> {
    match run.op {
        Op::Iterate => Iterate::decode(run.operands),
        Op::Transient | Op::Solve => Adaptive::decode(run.op, run.operands),
        _ => None,
    }
}
