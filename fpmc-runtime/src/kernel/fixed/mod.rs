//! Fixed kernels: their steps depend on their operands alone, so the interpreters run them in any arithmetic.
//!
//! Each has a file here that implements [`FixedKernel`], and a name in the list at the end of this one.
#![allow(unsafe_code)]

mod iterate;

use super::Needs;
use crate::format::{Arithmetic, Op, Operands};
use iterate::Iterate;

/// All that the runtime knows of a fixed kernel.
///
/// # Safety
/// Given operands that `validate` accepted, `run` reads no further than their end, and stops there.
/// It reads an [`Processor::input`] only where `validate` found a written slot. Every index of a
/// vector, and every [`Processor::element`], lies within [`Needs::slots`]. The fast interpreter
/// tests none of this. It reads a [`Processor::count`] only where `validate` held it below 2^30, as
/// that is how an operand which is no multiple of the scale is refused.
///
/// All of its own slots count as written afterwards. So `run` must write each, and before it reads it.
pub(crate) unsafe trait FixedKernel {
    /// What it needs, or `None` unless `operands` are exactly one instruction of this kernel that
    /// reads only the first `written` slots.
    fn validate(operands: Operands<'_>, written: u32) -> Option<Needs>;

    /// Leaves the results in the first of its own slots.
    ///
    /// This one function serves every arithmetic. Run on a tape it gives the kernel's derivative, on
    /// intervals its bounds, and on extended numbers its value where floats overflow.
    fn run<P: Processor>(processor: &mut P);
}

/// What a slot of `P` holds.
pub(crate) type Value<P> = <<P as Processor>::Arithmetic as Arithmetic>::Value;

/// What an interpreter lends to a kernel: its operands in order, its slots, and the arithmetic.
pub(crate) trait Processor {
    type Arithmetic: Arithmetic;
    /// The start of a stretch of the kernel's own slots.
    type Vector: Copy;
    /// A place among the operands.
    type Bookmark: Copy;

    fn arithmetic(&mut self) -> &mut Self::Arithmetic;

    /// Reads a number of four bytes.
    fn word(&mut self) -> u32;
    /// Reads an operand that is a count.
    fn count(&mut self) -> usize;
    /// Reads an operand that is a slot, and gives its value.
    fn input(&mut self) -> Value<Self>;
    /// Reads an operand that is an index, and gives that element of `vector`.
    fn element(&mut self, vector: Self::Vector) -> Value<Self>;

    fn bookmark(&self) -> Self::Bookmark;
    fn return_to(&mut self, bookmark: Self::Bookmark);

    /// The kernel's own slots, from number `first` on.
    fn vector(&self, first: usize) -> Self::Vector;
    fn store(&mut self, vector: Self::Vector, index: usize, value: Value<Self>);
}

/// Connects each opcode with the type of the same name.
macro_rules! kernels {
    ($($kernel:ident),* $(,)?) => {
        /// [`FixedKernel::validate`] of the kernel `op`.
        #[inline(always)]
        pub(crate) fn validate(op: Op, operands: Operands<'_>, written: u32) -> Option<Needs> {
            match op {
                $(Op::$kernel => $kernel::validate(operands, written),)*
                _ => None,
            }
        }

        /// [`FixedKernel::run`] of the kernel `op`.
        #[inline(always)]
        pub(crate) fn run(op: Op, processor: &mut impl Processor) {
            match op {
                $(Op::$kernel => $kernel::run(processor),)*
                _ => {}
            }
        }
    };
}

kernels!(Iterate);
