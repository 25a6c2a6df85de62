//! Handles for the parts of a program.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident, $kind:literal) => {
        $(#[$doc])*
        ///
        /// It is valid for every program with the same names in the same order, and any other
        /// program refuses it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name {
            interface: u32,
            place: u32,
        }

        impl $name {
            pub(crate) const fn new(interface: u32, index: usize) -> Self {
                Self { interface, place: $kind << INDEX_BITS | index as u32 }
            }

            /// The id whose [`Self::to_bits`] are `bits`.
            pub const fn from_bits(bits: u64) -> Self {
                Self { interface: (bits >> 32) as u32, place: bits as u32 }
            }

            /// The id as a number, which is how C and generated code hold it.
            pub const fn to_bits(self) -> u64 {
                (self.interface as u64) << 32 | self.place as u64
            }

            /// Its position among its kind, from 0.
            pub const fn index(self) -> usize {
                (self.place & ((1 << INDEX_BITS) - 1)) as usize
            }

            /// Its position, if it is one of the `count` of a program with this `interface`.
            #[inline]
            #[allow(dead_code, reason = "which kinds are looked up depends on the features")]
            pub(crate) fn index_in(self, interface: u32, count: usize) -> Option<usize> {
                let is_own = self == Self::new(interface, self.index()) && self.index() < count;
                is_own.then_some(self.index())
            }
        }
    };
}

/// The bits above these tell the kinds of id apart, which C's types do not.
pub(crate) const INDEX_BITS: u32 = 28;

id!(
    /// Names a parameter.
    ParameterId,
    1
);
id!(
    /// Names a property.
    PropertyId,
    2
);
id!(
    /// Names a knob.
    KnobId,
    3
);

/// One choice for each knob of a program. [`crate::Program::choice`] reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Configuration(pub(crate) u32);

impl Configuration {
    /// The configuration with this number, which is below [`crate::Program::configurations`].
    pub const fn from_index(index: u32) -> Self {
        Self(index)
    }

    /// Its number.
    pub const fn index(self) -> u32 {
        self.0
    }
}
