//! Bytes in, runs out, trusting nothing. The validator and the exporters read code through this.
//!
//! A run is one opcode applied several times. Its results fill consecutive slots, so only the
//! operands that it reads are spelt out, and the interpreter dispatches once for all of it.

use super::{Constant, OPERAND_SCALE, Op};

/// Slot numbers of one width, end to end.
#[derive(Clone, Copy, Debug)]
pub struct Operands<'a> {
    bytes: &'a [u8],
    width: usize,
}

impl<'a> Operands<'a> {
    fn split(&mut self, bytes: usize) -> Option<Self> {
        let (taken, rest) = self.bytes.split_at_checked(bytes)?;
        self.bytes = rest;
        Some(Self { bytes: taken, width: self.width })
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn number(&mut self, bytes: usize) -> Option<u32> {
        Some(self.split(bytes)?.bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    /// Takes a number of four bytes, which only a kernel has.
    #[inline]
    pub fn word(&mut self) -> Option<u32> {
        self.number(4)
    }

    /// Takes the next operand, which must be below `limit`.
    #[inline]
    pub(crate) fn next_below(&mut self, limit: u32) -> Option<u32> {
        self.next().filter(|&operand| operand < limit)
    }

    /// The bytes that are left.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }
}

impl Iterator for Operands<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        // One that is no multiple becomes too large for a slot, a column or a length.
        Some(self.number(self.width)?.rotate_right(OPERAND_SCALE.ilog2()))
    }
}

/// One opcode, applied `count` times.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    /// The opcode.
    pub op: Op,
    /// The number of instructions, at least 1.
    pub count: u32,
    /// The first slot written.
    pub target: u32,
    /// The operands of all its instructions, or their immediate bytes.
    pub operands: Operands<'a>,
}

impl<'a> Run<'a> {
    /// For a run of [`Op::Constant`]: each slot that it writes, with the constant.
    #[inline(always)]
    pub fn constants(&self) -> impl Iterator<Item = (u32, Constant)> + use<'a> {
        let constants = self.operands.bytes.as_chunks().0.iter().map(|&bytes| Constant(bytes));
        (self.target..).zip(constants)
    }
}

/// The runs of some code, up to an [`Op::End`] or to bytes that do not decode.
#[derive(Clone, Copy, Debug)]
pub struct Runs<'a>(Operands<'a>);

impl<'a> Runs<'a> {
    pub(crate) fn new(bytes: &'a [u8], width: usize) -> Self {
        Self(Operands { bytes, width })
    }

    /// The bytes from the next run on.
    pub fn rest(&self) -> &'a [u8] {
        self.0.bytes
    }
}

impl<'a> Iterator for Runs<'a> {
    type Item = Run<'a>;

    #[inline(never)]
    fn next(&mut self) -> Option<Run<'a>> {
        let mut rest = self.0;
        let op = *Op::ALL.get(rest.number(1)? as usize).filter(|&&op| op != Op::End)?;
        let count = rest.number(1).filter(|&count| count > 0)?;
        let target = rest.next()?;
        let bytes = match op {
            Op::Constant => count as usize * size_of::<Constant>(),
            Op::EndIfZero if count > 1 => return None,
            _ if op.is_kernel() && count > 1 => return None,
            _ if op.is_kernel() => rest.word()? as usize,
            _ => count as usize * usize::from(op.shape().inputs) * rest.width,
        };
        let operands = rest.split(bytes)?;
        self.0 = rest;
        Some(Run { op, count, target, operands })
    }
}
