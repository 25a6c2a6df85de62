//! Handles for the parts of a program.

/// The bits of an id that hold its index. Its [`Kind`] is in the bits above.
pub(crate) const INDEX_BITS: u32 = 28;
const INDEX_MASK: u32 = (1 << INDEX_BITS) - 1;

/// What an id names. Each id holds this, since C has one type for them all.
enum Kind {
    Parameter = 1,
    Property = 2,
    Knob = 3,
}

/// Defines the type of the ids of one [`Kind`].
macro_rules! id {
    ($(#[$doc:meta])* $name:ident, $kind:expr) => {
        $(#[$doc])*
        ///
        /// It is valid for every program with the same names in the same order, and any other
        /// program refuses it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name {
            /// The hash of the program's names.
            interface: u32,
            /// The kind and the index.
            place: u32,
        }

        impl $name {
            pub(crate) const fn new(interface: u32, index: usize) -> Self {
                Self { interface, place: (($kind as u32) << INDEX_BITS) | index as u32 }
            }

            /// The id whose [`Self::to_bits`] are `bits`.
            pub const fn from_bits(bits: u64) -> Self {
                Self { interface: (bits >> u32::BITS) as u32, place: bits as u32 }
            }

            /// The id as a number, which is how C and generated code hold it.
            pub const fn to_bits(self) -> u64 {
                ((self.interface as u64) << u32::BITS) | self.place as u64
            }

            /// Its position among its kind, from 0.
            pub const fn index(self) -> usize {
                (self.place & INDEX_MASK) as usize
            }

            /// Its index, if it is valid for a program that has `count` of this kind and whose names hash to
            /// `interface`.
            #[inline]
            #[allow(dead_code, reason = "which kinds are looked up depends on the features")]
            pub(crate) fn index_in(self, interface: u32, count: usize) -> Option<usize> {
                let is_own = self == Self::new(interface, self.index()) && self.index() < count;
                is_own.then_some(self.index())
            }
        }
    };
}

id!(
    /// Names a parameter.
    ParameterId,
    Kind::Parameter
);
id!(
    /// Names a property.
    PropertyId,
    Kind::Property
);
id!(
    /// Names a knob.
    KnobId,
    Kind::Knob
);

/// One choice for each knob of a program. [`crate::Program::choice`] reads it.
///
/// ```
/// use fpmc_runtime::Program;
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let retry = program.knobs().find(|knob| knob.name() == "retry").ok_or("no such knob")?;
/// assert!(retry.choices().eq(["0.0", "0.5", "0.75"]));
///
/// let start = program.start_configuration();
/// let patient = program.with_choice(start, retry.id(), 2)?;
/// assert_eq!(program.choice(patient, retry.id())?, 2);
///
/// let mut workspace = vec![0.0; program.workspace_len()];
/// assert!(!program.evaluate_in(start, &[0.5], &mut workspace)?.is_satisfied());
/// assert!(program.evaluate_in(patient, &[0.5], &mut workspace)?.is_satisfied());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Configuration(pub(crate) u32);

impl Configuration {
    /// The configuration with this number, which is below [`crate::Program::configurations`].
    pub const fn from_index(index: u32) -> Self {
        Self(index)
    }

    /// Its number.
    #[inline]
    pub const fn index(self) -> u32 {
        self.0
    }
}
