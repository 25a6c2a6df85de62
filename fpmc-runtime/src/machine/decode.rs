//! Bytes in, runs out, trusting nothing. The validator and the exporters read code through this.
//!
//! A run is one opcode applied several times. Its results fill consecutive slots, so only the
//! operands that it reads are spelt out, and the interpreter dispatches once for all of it.

use crate::format::{OPERAND_SCALE, Op};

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

    fn split_operands(&mut self, count: usize) -> Option<Self> {
        self.split(count.checked_mul(self.width)?)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn number(&mut self, bytes: usize) -> Option<u32> {
        Some(self.split(bytes)?.bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte)))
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

/// The operands of an [`Op::Iterate`].
///
/// It uses `2 * size` slots from its target on, and leaves the vector in the first `size`.
#[derive(Clone, Copy, Debug)]
pub struct Iteration<'a> {
    /// The length of the vector.
    pub size: u32,
    /// The number of products.
    pub steps: u32,
    /// The slots of the starting vector.
    pub start: Operands<'a>,
    rows: Operands<'a>,
}

impl<'a> Iteration<'a> {
    /// Decodes the operands of a run of `Iterate`.
    pub fn new(mut operands: Operands<'a>) -> Option<Self> {
        let (size, steps) = (operands.number(4)?, operands.number(4)?);
        Some(Self { size, steps, start: operands.split_operands(size as usize)?, rows: operands })
    }

    /// Takes the next row of the matrix: a weight's slot and a column, by turns.
    pub fn next_row(&mut self) -> Option<Operands<'a>> {
        let entries = self.rows.next()? as usize;
        self.rows.split_operands(entries.checked_mul(2)?)
    }

    /// Whether every row has been taken.
    pub fn is_finished(&self) -> bool {
        self.rows.bytes.is_empty()
    }
}

/// The runs of some code, up to an [`Op::End`] or to bytes that do not decode.
#[derive(Clone, Copy, Debug)]
pub struct Runs<'a>(Operands<'a>);

impl<'a> Runs<'a> {
    pub(super) fn new(bytes: &'a [u8], width: usize) -> Self {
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
        let (count, target) = (rest.number(1).filter(|&count| count > 0)?, rest.next()?);
        let bytes = match op {
            Op::Constant => count as usize * 12,
            Op::EndIfZero if count > 1 => return None,
            Op::Iterate => rest.number(4).filter(|_| count == 1)? as usize,
            _ => count as usize * usize::from(op.shape().inputs) * rest.width,
        };
        let operands = rest.split(bytes)?;
        self.0 = rest;
        Some(Run { op, count, target, operands })
    }
}
