//! Decodes the bytes of code into runs. Any bytes are safe to decode, so the validator reads code through
//! this, and so do the exporters.
//!
//! A run is one opcode applied several times. Its results fill consecutive slots, so only the
//! operands that it reads are spelt out, and the interpreter dispatches once for all of it.

use super::{Constant, OPERAND_SCALE, Op};

/// The bytes of a run that come before its target: the opcode and the count.
const HEAD_SIZE: usize = 2;

/// Slot numbers of one width, end to end.
#[derive(Clone, Copy, Debug)]
pub struct Operands<'a> {
    bytes: &'a [u8],
    width: usize,
}

impl<'a> Operands<'a> {
    /// Operands of `width` bytes each.
    pub fn new(bytes: &'a [u8], width: usize) -> Self {
        Self { bytes, width }
    }

    /// Takes the next `count` operands.
    pub(super) fn take_operands(&mut self, count: u64) -> Option<Self> {
        let length = usize::try_from(count).ok()?.checked_mul(self.width)?;
        self.split(length)
    }

    /// Takes the next `length` bytes.
    fn split(&mut self, length: usize) -> Option<Self> {
        let (taken, rest) = self.bytes.split_at_checked(length)?;
        self.bytes = rest;
        Some(Self { bytes: taken, width: self.width })
    }

    /// Takes a little-endian number of `length` bytes.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn number(&mut self, length: usize) -> Option<u32> {
        let taken = self.split(length)?;
        // A host reads matrices of millions of operands, so the two widths have code of their own.
        #[cfg(not(target_os = "none"))]
        match *taken.bytes {
            [a, b] => return Some(u16::from_le_bytes([a, b]).into()),
            [a, b, c, d] => return Some(u32::from_le_bytes([a, b, c, d])),
            _ => {}
        }
        let mut number = 0;
        for &byte in taken.bytes.iter().rev() {
            number = (number << u8::BITS) | u32::from(byte);
        }
        Some(number)
    }

    /// Takes a number of four bytes, which only a kernel has.
    #[inline]
    pub fn word(&mut self) -> Option<u32> {
        self.number(size_of::<u32>())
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
        let stored = self.number(self.width)?;
        // The rotation divides by the scale. A remainder lands in the highest bits, which makes the
        // operand too large for a slot, a column or a length.
        Some(stored.rotate_right(OPERAND_SCALE.ilog2()))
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
        let constants = Constant::table(self.operands.bytes).iter().map(|&bytes| Constant(bytes));
        (self.target..).zip(constants)
    }
}

/// The runs of some code, up to an [`Op::End`] or to bytes that do not decode.
#[derive(Clone, Copy, Debug)]
pub struct Runs<'a> {
    unread: Operands<'a>,
}

impl<'a> Runs<'a> {
    pub(crate) fn new(bytes: &'a [u8], width: usize) -> Self {
        Self { unread: Operands { bytes, width } }
    }

    /// The bytes from the next run on.
    pub fn rest(&self) -> &'a [u8] {
        self.unread.bytes
    }

    /// Once the runs are used up: the bytes where the [`Op::End`] belongs, and the code that follows.
    #[inline(always)]
    pub(crate) fn split_end(&self) -> Option<(&'a [u8], &'a [u8])> {
        self.rest().split_at_checked(HEAD_SIZE + self.unread.width)
    }
}

impl<'a> Iterator for Runs<'a> {
    type Item = Run<'a>;

    #[inline(never)]
    fn next(&mut self) -> Option<Run<'a>> {
        // Reading from a copy leaves `rest` at the start of whatever is not a run.
        let mut unread = self.unread;
        let opcode = unread.number(size_of::<u8>())?;
        let op = *Op::ALL.get(opcode as usize)?;
        if op == Op::End {
            return None;
        }
        let count = unread.number(size_of::<u8>()).filter(|&count| count > 0)?;
        let target = unread.next()?;
        let length = match op {
            Op::Constant => count as usize * Constant::SIZE,
            // A run of `EndIfZero` or of a kernel has exactly one instruction.
            Op::EndIfZero if count > 1 => return None,
            _ if op.is_kernel() && count > 1 => return None,
            _ if op.is_kernel() => unread.word()? as usize,
            _ => count as usize * usize::from(op.shape().inputs) * unread.width,
        };
        let operands = unread.split(length)?;
        self.unread = unread;
        Some(Run { op, count, target, operands })
    }
}
