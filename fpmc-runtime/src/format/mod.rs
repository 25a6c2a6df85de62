//! The layout of a program, shared with the compiler. `docs/format.md` specifies the bytes.
//!
//! This module is no part of the public interface: the compiler pins the runtime's exact version.

mod body;
mod checked;
mod constant;
mod decode;
pub mod estimate;
pub mod flag;
mod instruction;
pub mod matrix;
mod record;
mod words;

pub use body::{Body, Condition, KnobRecord, ParameterRecord, PropertyRecord};
pub(crate) use checked::{CheckedKnob, CheckedParameter, CheckedProperty, CheckedText, TaggedTable};
pub use constant::Constant;
pub use decode::{Operands, Run, Runs};
pub use instruction::{Arithmetic, Check, Instruction, Op, Shape, Uniform, dispatch};
pub use record::{Record, Records};
pub use words::{Dial, Estimator, Output, Policy, Section};
pub(crate) use words::{StoredOutput, StoredSection};

/// The first bytes of every program.
pub const MAGIC: [u8; 4] = *b"FPMC";
/// The latest version of the layout. A program's own is stored after [`MAGIC`].
pub const VERSION: u16 = FORMAT_2;
/// The format that every runtime reads.
pub const FORMAT_1: u16 = 1;
/// The format that adds [`Output::excess`], tagged tables, the instructions for bases near 1 and the adaptive
/// kernels.
pub const FORMAT_2: u16 = 2;
/// A program has at most this many knobs, since [`Section::knobs`] has one bit for each.
pub const MAX_KNOBS: usize = 32;
/// An operand is stored multiplied by this. A stored slot number is thus a byte offset into a workspace of
/// `f32`s.
pub const OPERAND_SCALE: u32 = 4;
/// How far a command's branches may sum from 1, as in PRISM.
pub const SUM_TOLERANCE: f64 = 1e-5;
/// [`Op::Remainder`] gives 0 for a difference that is smaller than this many epsilons times its `scale`.
pub const REMAINDER_EPSILONS: f64 = 4.0;
/// Rounding errors grow with each step of a kernel: past this many, `f32` could be off by 0.1%.
pub const MAX_F32_STEPS: u32 = 1 << 14;

/// The checksum that ends a program, over all the bytes before it.
#[cfg(target_os = "none")]
pub fn checksum(bytes: &[u8]) -> u32 {
    // A microcontroller loads rarely and has little flash, so it goes without the table.
    const CRC: crc::Crc<u32, crc::NoTable> = crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}

/// The checksum that ends a program, over all the bytes before it.
#[cfg(not(target_os = "none"))]
pub fn checksum(bytes: &[u8]) -> u32 {
    const BLOCK: usize = 16;
    static CRC: crc::Crc<u32, crc::Table<BLOCK>> = crc::Crc::<u32, crc::Table<BLOCK>>::new(&crc::CRC_32_ISO_HDLC);
    let mut digest = CRC.digest();
    // Given one block at a time, the optimiser drops the crate's bounds tests, which are paths to a panic.
    for block in bytes.chunks(BLOCK) {
        digest.update(block);
    }
    digest.finalize()
}
