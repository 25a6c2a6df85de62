//! The records of the tables that evaluation reads.
//!
//! Each is a fixed number of little-endian words. A table stays as bytes, at any alignment, and a
//! record is decoded where it is used.

use super::{estimate, flag};

/// An [`Output`] as its table stores it.
pub(crate) type StoredOutput = [u8; Output::SIZE];
/// A [`Section`] as its table stores it.
pub(crate) type StoredSection = [u8; Section::SIZE];

/// Defines a struct of `u32` fields, which are stored in the order of their declaration.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default)]
        pub struct $name { $($(#[$field_doc])* pub $field: u32),* }

        impl $name {
            /// The bytes of one stored record.
            pub(crate) const SIZE: usize = size_of::<Self>();

            /// The records of a table. Bytes past the last whole one are left out.
            #[inline(always)]
            pub fn table(bytes: &[u8]) -> &[[u8; Self::SIZE]] {
                let (records, _) = bytes.as_chunks();
                records
            }

            /// Decodes one record.
            #[inline(always)]
            pub fn read(bytes: &[u8; Self::SIZE]) -> Self {
                let (words, _) = bytes.as_chunks();
                let mut words = words.iter();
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
    Section {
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
    Dial {
        /// The number of choices.
        choices,
        /// The distance between configurations that differ by one choice.
        stride,
        /// The first slot that it sets.
        slot,
        /// The number of slots that it sets: 0 for a knob that selects a variant.
        slots,
        /// Where its constants start in the table of settings. There are `slots` of them for each choice in turn.
        setting,
    }
}

impl Dial {
    /// The choice that the configuration numbered `index` makes.
    #[inline(always)]
    pub fn choice(&self, index: u32) -> u32 {
        // No valid dial has a zero here. The divisions are checked so that they cannot panic.
        let Some(strides) = index.checked_div(self.stride) else { return 0 };
        strides.checked_rem(self.choices).unwrap_or(0)
    }
}

words! {
    /// Where a property's result is found.
    Output {
        /// The slot of its value.
        value,
        /// The slot of its threshold, or of its value when it has none.
        bound,
        /// The flags of [`flag`] in the low [`flag::BITS`] bits. The higher bits are the slot of
        /// [`Self::excess`].
        flags,
    }
}

impl Output {
    /// Whether it has any of `flags`.
    #[inline(always)]
    pub(crate) fn has_any(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    /// The slot of the value minus the threshold, if the program computes that by a formula of its own. It
    /// does so where the two may be too close to compare once they are rounded, as near 1.
    #[inline(always)]
    pub fn excess(&self) -> Option<u32> {
        self.has_any(flag::EXCESS).then_some(self.flags >> flag::BITS)
    }
}

words! {
    /// How the adaptation loop decides.
    Policy {
        /// The steps in a row that it takes to change a verdict, or to move to a better configuration.
        debounce,
        /// The bits of an `f32`: the relative gain that is worth moving for. Infinite for never.
        gain,
    }
}

impl Policy {
    /// Acts at once, and on any gain.
    pub const DEFAULT: Self = Self { debounce: 1, gain: 0 };
}

words! {
    /// How observations become a parameter's value.
    Estimator {
        /// The parameter's index.
        parameter,
        /// One of [`estimate`].
        kind,
        /// The bits of an `f32`: the number of observations that the starting value counts as.
        prior,
        /// The bits of an `f32`: the fraction of their weight that older observations lose at each new one.
        fade,
        /// The number of observations kept, or 0 to weigh them all.
        window,
        /// The next parameter of its group of shares. The last of the group names the first.
        next,
    }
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
