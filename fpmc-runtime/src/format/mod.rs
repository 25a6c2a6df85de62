//! The layout of a program, shared with the compiler. `docs/format.md` specifies the bytes.
//!
//! This module is no part of the public interface: the compiler pins the runtime's exact version.

mod constant;
mod decode;
mod instruction;
mod record;

pub use constant::Constant;
pub use decode::{Operands, Run, Runs};
pub use instruction::{Arithmetic, Check, Instruction, Op, Shape, Uniform, dispatch};
pub(crate) use record::Text;
pub use record::{Record, Records};

use serde::{Deserialize, Serialize};

/// The first bytes of every program.
pub const MAGIC: [u8; 4] = *b"FPMC";
/// The latest version of the layout. A program's own is stored after [`MAGIC`].
pub const VERSION: u16 = FORMAT_2;
/// The format that every runtime reads.
pub const FORMAT_1: u16 = 1;
/// The format with excesses, tagged tables and the instructions for bases near 1.
pub const FORMAT_2: u16 = 2;
/// A program has at most this many knobs, since a section names them in one word.
pub const MAX_KNOBS: usize = 32;
/// An operand is its number times this: for a slot, the offset in a workspace of `f32`s.
pub const OPERAND_SCALE: u32 = 4;
/// How far a command's branches may sum from 1, as in PRISM.
pub const SUM_TOLERANCE: f64 = 1e-5;
/// A remainder within this many epsilons of 0, relative to its scale, is 0.
pub const REMAINDER_EPSILONS: f64 = 4.0;
/// Rounding errors grow with each step of a kernel: past this many, `f32` could be off by 0.1%.
pub const MAX_F32_STEPS: u32 = 1 << 14;

/// The checksum that ends a program, over all the bytes before it.
pub fn checksum(bytes: &[u8]) -> u32 {
    // A microcontroller loads rarely and has little flash, so it goes without the table.
    #[cfg(target_os = "none")]
    const CRC: crc::Crc<u32, crc::NoTable> = crc::Crc::<u32, crc::NoTable>::new(&crc::CRC_32_ISO_HDLC);
    #[cfg(not(target_os = "none"))]
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}

/// The postcard body. Each byte string is a table: postcard records end to end where it is read
/// rarely, and little-endian words where evaluation reads it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Body<'a> {
    /// A hash of the names of the parameters, knobs, choices and properties. Ids carry it.
    pub interface: u32,
    /// Bytes in an operand: 2 or 4.
    pub width: u32,
    /// The number of parameters, which fill the first slots.
    pub parameter_count: u32,
    /// The number of properties.
    pub property_count: u32,
    /// The configurations of one variant, which are consecutive.
    pub variant_size: u32,
    /// The configuration to start in.
    pub start: u32,
    /// [`ParameterRecord`]s.
    pub parameters: &'a [u8],
    /// [`PropertyRecord`]s.
    pub properties: &'a [u8],
    /// [`KnobRecord`]s.
    pub knobs: &'a [u8],
    /// A [`Condition`] for each check, in the order of the code.
    pub conditions: &'a [u8],
    /// A [`Dial`] for each knob.
    pub dials: &'a [u8],
    /// The [`Constant`]s that knobs put into their slots.
    pub settings: &'a [u8],
    /// An [`Output`] for each property of each variant.
    pub outputs: &'a [u8],
    /// [`Section`]s.
    pub sections: &'a [u8],
    /// The instructions.
    pub code: &'a [u8],
    /// A [`Policy`], or nothing for the default one.
    pub policy: &'a [u8],
    /// [`Estimator`]s.  The first serves each parameter that has none of its own.
    pub estimators: &'a [u8],
    /// What the compiler reports of its work. The runtime does not read it.
    pub notes: &'a [u8],
}

/// A monitored input.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ParameterRecord<'a> {
    /// Its name in the model.
    pub name: &'a str,
    /// Its starting value, as the bytes of an `f64`, or nothing.
    pub start: &'a [u8],
}

/// A property's description.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct PropertyRecord<'a> {
    /// Its name, which may be empty.
    pub name: &'a str,
    /// Its source.
    pub text: &'a str,
}

/// A knob's description.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct KnobRecord<'a> {
    /// Its name in the spec.
    pub name: &'a str,
    /// The label of each choice, as postcard strings.
    pub choices: &'a [u8],
    /// Whether the labels are names, not values.
    pub is_named: bool,
}

/// What a check stands for.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Condition {
    /// The number of a [`crate::Rule`].
    pub rule: u32,
    /// The line of the model, or 0.
    pub line: u32,
    /// Some of the parameters involved, each as its index plus 1; then zeros.
    pub parameters: [u32; 3],
}

/// Defines a record of little-endian words, read in place at any alignment.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident[$size:literal] { $($(#[$field_doc:meta])* $field:ident),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default)]
        pub struct $name { $($(#[$field_doc])* pub $field: u32),* }

        impl $name {
            /// The records of a table. Bytes past the last whole one are left out.
            #[inline(always)]
            pub fn table(bytes: &[u8]) -> &[[u8; $size]] {
                bytes.as_chunks().0
            }

            /// Decodes one record.
            #[inline(always)]
            pub fn read(bytes: &[u8; $size]) -> Self {
                let mut words = bytes.as_chunks().0.iter();
                Self { $($field: words.next().map_or(0, |word| u32::from_le_bytes(*word))),* }
            }

            /// Encodes the record.
            pub fn bytes(self) -> impl Iterator<Item = u8> {
                [$(self.$field),*].into_iter().flat_map(u32::to_le_bytes)
            }
        }
    };
}

words! {
    /// A stretch of code that is run or skipped as a whole.
    ///
    /// Section 0 writes nothing and only checks that parameters are not negative.
    Section[16] {
        /// Where its code starts.
        offset,
        /// A bit for each knob that its results depend on.
        knobs,
        /// The first variant that needs it.
        first,
        /// The last variant that needs it.
        last,
    }
}

words! {
    /// How a configuration sets a knob: its choice is `configuration / stride % choices`.
    Dial[20] {
        /// The number of choices.
        choices,
        /// The distance between configurations that differ by one choice.
        stride,
        /// The first slot that it sets.
        slot,
        /// The number of slots that it sets: 0 for a knob that selects a variant.
        slots,
        /// The index of its first setting. Each choice has one for each slot.
        setting,
    }
}

words! {
    /// Where a property's result is found.
    Output[12] {
        /// The slot of its value.
        value,
        /// The slot of its threshold, or of its value when it has none.
        bound,
        /// The flags of [`flag`], and above them the slot of its excess.
        flags,
    }
}

impl Output {
    /// The slot of the value minus the threshold, where that has a formula of its own.
    #[inline(always)]
    pub fn excess(&self) -> Option<u32> {
        (self.flags & flag::EXCESS != 0).then_some(self.flags >> flag::BITS)
    }
}

words! {
    /// How the adaptation loop decides.
    Policy[8] {
        /// The steps in a row that it takes to change a verdict, or to move to a better configuration.
        debounce,
        /// The bits of an `f32`: the relative gain that is worth moving for. Infinite for never.
        gain,
    }
}

words! {
    /// How observations become a parameter's value.
    Estimator[24] {
        /// The parameter's index.
        parameter,
        /// One of [`estimate`].
        kind,
        /// The bits of an `f32`: the number of observations that the starting value counts as.
        prior,
        /// The bits of an `f32`: the part of the past that each observation forgets.
        fade,
        /// The number of observations kept, or 0 to weigh them all.
        window,
        /// The next parameter of its group of shares, in a circle.
        next,
    }
}

impl Policy {
    /// Acts at once, and on any gain.
    pub const DEFAULT: Self = Self { debounce: 1, gain: 0 };
}

impl Estimator {
    /// A mean that follows about the last hundred observations.
    pub const DEFAULT: Self = Self {
        parameter: 0,
        kind: estimate::MEAN,
        prior: 10f32.to_bits(),
        fade: 0.01f32.to_bits(),
        window: 0,
        next: 0,
    };
    /// The longest window.
    pub const MAX_WINDOW: u32 = 1 << 16;
}

/// The kinds of [`Estimator`].
pub mod estimate {
    /// The mean of any numbers.
    pub const MEAN: u32 = 0;
    /// The mean of numbers in [0,1].
    pub const RATE: u32 = 1;
    /// One of a group of outcomes, of which exactly one occurs.
    pub const SHARE: u32 = 2;
    /// One of a group of outcomes, of which at most one occurs.
    pub const PARTIAL_SHARE: u32 = 3;
}

/// The flags of an [`Output`].
pub mod flag {
    /// The property holds when its value is above the threshold.
    pub const ABOVE: u32 = 1;
    /// The property holds when its value equals the threshold.
    pub const EQUAL: u32 = 2;
    /// The property holds when its value is below the threshold.
    pub const BELOW: u32 = 4;
    /// Any of the comparisons.
    pub const COMPARED: u32 = ABOVE | EQUAL | BELOW;
    /// A configuration must meet it.
    pub const REQUIRED: u32 = 8;
    /// Its value is a truth value, 0 or 1.
    pub const BOOLEAN: u32 = 16;
    /// The planner minimises it.
    pub const MINIMIZE: u32 = 32;
    /// The planner maximises it.
    pub const MAXIMIZE: u32 = 64;
    /// A point is invalid if a property with any of these has no value. Any other is only reported.
    pub const DECISIVE: u32 = REQUIRED | MINIMIZE | MAXIMIZE;
    /// Its verdict and margin come from [`super::Output::excess`]. From format 2.
    pub const EXCESS: u32 = 128;
    /// The bits that the flags take.
    pub const BITS: u32 = 8;
    /// Every flag.
    pub const ALL: u32 = (1 << BITS) - 1;
}
