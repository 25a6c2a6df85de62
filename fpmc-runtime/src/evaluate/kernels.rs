//! Evaluates a program that has adaptive kernels.

use super::{Evaluation, Prepared};
use crate::kernel::Caller;
use crate::machine::Scalar;
use crate::number::Watch;
use crate::{Configuration, Error, Program, Real};

/// The type of the driver [`evaluate_with_kernels`].
pub(crate) type Evaluator<T> =
    for<'w> fn(&Program<'w>, Configuration, &[T], &'w mut [T], &mut [T]) -> Result<Evaluation<'w, T>, Error>;

/// As [`Program::evaluate_from`].
pub(crate) fn evaluate_with_kernels<'w, T: Real>(
    program: &Program<'w>,
    configuration: Configuration,
    point: &[T],
    workspace: &'w mut [T],
    memos: &mut [T],
) -> Result<Evaluation<'w, T>, Error> {
    if workspace.len() < program.workspace_len() {
        return Err(Error::Workspace);
    }
    let (slots, room) = program.split_room(workspace, program.workspace_len(), 1);
    let Prepared { variant, outputs, .. } = program.prepare(configuration, point, slots)?;
    let mut caller = Caller { kernels: &program.kernels, room, memos };
    let mut blocks = program.code.blocks().filter(|block| block.serves(variant));

    let watch = Watch::<T>::start();
    let mut scalar = Scalar::new();
    let checks = blocks.try_for_each(|block| block.run_with_kernels(&mut scalar, slots, &mut caller));
    if watch.finish() || scalar.has_escaped() || program.doubts::<T>() {
        program.run_extended_with_kernels(configuration, point, workspace)?;
    } else if let Err(check) = checks {
        program.try_harder(program.failed_check(check), configuration, point, workspace)?;
    }
    program.conclude(workspace, outputs)
}
