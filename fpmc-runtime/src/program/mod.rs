//! Bytes in, a validated [`Program`] out. Nothing is copied, and nothing is checked again later.

mod configuration;
mod explanation;
mod load;
mod tables;
mod validate;

pub use explanation::Explanation;
pub use tables::{Knob, Parameter, Property};

use crate::Real;
use crate::format::{Body, Policy, StoredOutput};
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
    /// The version of its format.
    pub(crate) format: u16,
    /// Whether evaluation skips code that validation has counted as writing its slots. Those must
    /// then be cleared, or their old contents could show.
    pub(crate) skips_code: bool,
    /// [`Self::doubts`] in `f32`.
    doubts_f32: bool,
    /// [`Self::doubts`] in `f64`.
    doubts_f64: bool,
}

impl Program<'_> {
    /// The number of values, `f32` or `f64`, in the workspace of [`Self::evaluate`].
    ///
    /// With twice as many, no point is refused for want of memory to overflow or underflow in. With
    /// fewer, the stack makes up for a workspace of 8,192 values on Linux, macOS and Windows, and of
    /// 64 elsewhere.
    pub fn workspace_len(&self) -> usize {
        self.code.slots()
    }

    /// The most arithmetic operations that one evaluation performs, with every step of a loop
    /// counted. Look at it before you run a program from a source that you do not trust.
    pub fn work(&self) -> u64 {
        self.code.work()
    }

    pub(crate) fn policy(&self) -> Policy {
        self.body.policy.first_chunk().map_or(Policy::DEFAULT, Policy::read)
    }

    /// Whether plain floats cannot be trusted even if none is seen to overflow or underflow, so that
    /// every point must be evaluated in extended numbers.
    #[inline(always)]
    pub(crate) fn doubts<T: Real>(&self) -> bool {
        if T::IS_F32 { self.doubts_f32 } else { self.doubts_f64 }
    }
}
