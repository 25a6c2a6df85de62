//! Reads one property's value, verdict and margin from its slots.

use crate::Real;
use crate::format::{Output, StoredOutput, flag};

/// One property's result.
///
/// ```
/// use fpmc_runtime::Program;
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// let sent = program.properties().find(|property| property.name() == Some("sent")).ok_or("no such property")?;
///
/// let mut workspace = vec![0.0; program.workspace_len()];
/// let outcome = program.evaluate(&[0.75], &mut workspace)?.outcome(sent.id())?;
/// assert_eq!(outcome.value(), 0.75);
/// assert_eq!(outcome.threshold(), Some(0.625));
/// assert_eq!(outcome.verdict(), Some(true));
/// assert_eq!(outcome.margin(), Some(0.125));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Outcome<T> {
    pub(crate) value: T,
    /// The threshold, or the value again if there is none.
    pub(crate) bound: T,
    /// With [`flag::EXCESS`], the value minus the threshold as the program computed it. Otherwise 0.
    pub(crate) excess: T,
    pub(crate) flags: u32,
}

impl<T: Real> Outcome<T> {
    /// The result of `output`, where `slot` gives the number in a slot.
    #[inline(always)]
    pub(crate) fn read(output: &StoredOutput, slot: impl Fn(u32) -> T) -> Self {
        let output = Output::read(output);
        let excess = output.excess().map_or(T::zero(), &slot);
        Self { value: slot(output.value), bound: slot(output.bound), excess, flags: output.flags & flag::ALL }
    }

    /// The probability or reward. It may be infinite. Where a property that is only reported has no
    /// value, as for 0/0 or one that overflows, it is not a number.
    pub fn value(&self) -> T {
        self.value
    }

    /// The threshold, if the property has one.
    pub fn threshold(&self) -> Option<T> {
        self.has_any(flag::COMPARED).then_some(self.bound)
    }

    /// Whether the property holds, if it has a threshold and a value.
    ///
    /// Where both may round to 1, the verdict comes from their distances from 1. So it can differ from a
    /// comparison of [`Self::value`] with [`Self::threshold`].
    pub fn verdict(&self) -> Option<bool> {
        if self.has_any(flag::COMPARED) && self.is_defined() { Some(self.holds()) } else { None }
    }

    /// How far the value is on the right side of the threshold: negative on the wrong side.
    pub fn margin(&self) -> Option<T> {
        if self.has_any(flag::COMPARED) { Some(self.slack()) } else { None }
    }

    /// Whether it has any of `flags`.
    #[inline(always)]
    pub(super) fn has_any(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    /// Whether both the value and the threshold are numbers.
    #[inline(always)]
    pub(crate) fn is_defined(&self) -> bool {
        !(self.value.is_nan() | self.bound.is_nan())
    }

    /// Whether it makes its point invalid, as it has no value and must have one.
    #[inline(always)]
    pub(crate) fn is_missing(&self) -> bool {
        !self.is_defined() && self.has_any(flag::DECISIVE)
    }

    /// The two numbers whose comparison decides: the excess and 0, or else the value and the threshold.
    #[inline(always)]
    pub(crate) fn sides(&self) -> (T, T) {
        if self.has_any(flag::EXCESS) { (self.excess, T::zero()) } else { (self.value, self.bound) }
    }

    /// [`Self::verdict`], for a property that is known to have one.
    #[inline(always)]
    pub(crate) fn holds(&self) -> bool {
        let (value, bound) = self.sides();
        compare(value, bound, self.flags)
    }

    /// [`Self::margin`], for a property that is known to have one.
    #[inline(always)]
    pub(crate) fn slack(&self) -> T {
        let (value, bound) = self.sides();
        if value == bound {
            // Subtracting would give no number for two infinities.
            T::zero()
        } else if self.has_any(flag::ABOVE) {
            value - bound
        } else {
            bound - value
        }
    }
}

/// [`Outcome::sides`], for slots that hold any type `V`, such as lanes. `zero` is the 0 of that type.
#[inline(always)]
pub(crate) fn sides_in<'s, V>(output: Output, slots: &'s [V], zero: &'s V) -> Option<(&'s V, &'s V)> {
    match output.excess() {
        Some(excess) => Some((slots.get(excess as usize)?, zero)),
        None => Some((slots.get(output.value as usize)?, slots.get(output.bound as usize)?)),
    }
}

/// Whether `value` stands to `bound` as `flags` ask.
#[inline(always)]
pub(crate) fn compare<T: Real>(value: T, bound: T, flags: u32) -> bool {
    // `&` and `|` do not branch, so a loop over lanes can use SIMD instructions.
    let holds_above = (value > bound) & (flags & flag::ABOVE != 0);
    let holds_equal = (value == bound) & (flags & flag::EQUAL != 0);
    let holds_below = (value < bound) & (flags & flag::BELOW != 0);
    holds_above | holds_equal | holds_below
}
