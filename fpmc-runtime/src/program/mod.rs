//! A [`Program`] is a validated view of its bytes. Nothing is copied, and nothing is checked again later.

mod configuration;
mod explanation;
mod load;
mod tables;
mod validate;

pub use explanation::Explanation;
pub use tables::{Knob, Parameter, Property};

use crate::Real;
use crate::format::{Body, Policy, StoredOutput};
use crate::kernel::Kernels;
use crate::machine::Code;

/// A compiled model with its properties, borrowed from its bytes.
///
/// ```
/// use fpmc_runtime::Program;
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// assert!(program.parameters().map(|parameter| parameter.name()).eq(["p"]));
///
/// let mut workspace = vec![0.0; program.workspace_len()];
/// assert!(program.evaluate(&[0.75], &mut workspace)?.is_satisfied());
/// assert!(!program.evaluate(&[0.5], &mut workspace)?.is_satisfied());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    pub(crate) body: Body<'a>,
    pub(crate) code: Code<'a>,
    /// `body.outputs`, divided into records once.
    pub(crate) outputs: &'a [StoredOutput],
    configurations: u32,
    /// The adaptive kernels that it was loaded with.
    pub(crate) kernels: Kernels,
    /// The version of its format.
    pub(crate) format: u16,
    /// Whether evaluation may skip code: the sections of other variants, or what follows an `EndIfZero`.
    /// Validation has counted that code as writing its slots. So the slots must be cleared before a run, or
    /// their old contents could show in a result.
    pub(crate) skips_code: bool,
    /// Whether a check can fail because a kernel has given up. The kernel may have been run when compiling.
    pub(crate) may_give_up: bool,
    /// [`Self::doubts`] in `f32`.
    doubts_f32: bool,
    /// [`Self::doubts`] in `f64`.
    doubts_f64: bool,
}

impl Program<'_> {
    /// The number of values, `f32` or `f64`, in the workspace of [`Self::evaluate`].
    ///
    /// A point at which a number overflows or underflows is computed again in a wider range, which takes
    /// twice as many values. Given those, no point is refused for want of memory. Given fewer, the stack
    /// supplies the extra values: up to 8,192 on Linux, macOS and Windows, and up to 64 elsewhere.
    pub fn workspace_len(&self) -> usize {
        self.code.slots().saturating_add(self.code.adaptive().room)
    }

    /// Splits off the end of `memory` for the adaptive kernels, which work in `factor` times their room. They get
    /// twice that, for extended numbers, if `memory` has twice the `least` values that the call asks for.
    #[inline(never)]
    pub(crate) fn split_room<'m, T>(
        &self,
        memory: &'m mut [T],
        least: usize,
        factor: usize,
    ) -> (&'m mut [T], &'m mut [T]) {
        let factor = if memory.len() / 2 >= least { 2 * factor } else { factor };
        let others = memory.len().saturating_sub(self.code.adaptive().room.saturating_mul(factor));
        memory.split_at_mut_checked(others).unwrap_or_default()
    }

    /// The most arithmetic operations that one evaluation performs, with every step of a loop
    /// counted, and each kernel at its cap. A point that leaves the range is run again, and can take five times as
    /// many. Look at it before you run a program from a source that you do not trust.
    pub fn work(&self) -> u64 {
        self.code.work().saturating_add(self.code.adaptive().work)
    }

    pub(crate) fn policy(&self) -> Policy {
        self.body.policy.first_chunk().map_or(Policy::DEFAULT, Policy::read)
    }

    /// Whether every point must be evaluated in extended numbers, even if no overflow or underflow is seen.
    /// That is so if the processor's flags do not work, or if `T` is `f32` and a constant is out of its
    /// range.
    #[inline(always)]
    pub(crate) fn doubts<T: Real>(&self) -> bool {
        if T::IS_F32 { self.doubts_f32 } else { self.doubts_f64 }
    }
}
