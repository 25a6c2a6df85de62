//! A number as a program stores it.

/// The bytes of an `f32` and then of an `f64`.
const SIZE: usize = size_of::<f32>() + size_of::<f64>();

/// A number in both precisions, so that a device with no `f64` unit never converts.
#[derive(Clone, Copy, Debug)]
pub struct Constant(pub [u8; SIZE]);

impl Constant {
    /// The bytes of one stored constant.
    pub(crate) const SIZE: usize = SIZE;
    /// 0.
    pub const ZERO: Self = Self([0; SIZE]);
    /// The lower limit that a program puts on a probability that is possible, so that it does not round to 0.
    /// It stands for a number just above 0, in either precision.
    pub const ABOVE_ZERO: f64 = f64::MIN_POSITIVE;
    /// The upper limit that a program puts on a probability that can fail, so that it does not round to 1. It
    /// stands for a number just below 1.
    pub const BELOW_ONE: f64 = 1f64.next_down();

    /// Moves a model's own number to its neighbour if it would be taken for [`Self::ABOVE_ZERO`] or
    /// [`Self::BELOW_ONE`].
    pub fn unmarked(value: f64) -> f64 {
        match value {
            Self::ABOVE_ZERO => value.next_up(),
            Self::BELOW_ONE => value.next_down(),
            _ => value,
        }
    }

    /// Stores `value`. Its `f32` is never rounded onto 0 or up to 1, since a probability of 0 or 1
    /// changes which states a chain can reach.
    pub fn new(value: f64) -> Self {
        let mut narrow = value as f32;
        if narrow == 0.0 && value != 0.0 {
            // The smallest `f32` of the same sign.
            narrow = f32::from_bits(narrow.to_bits() | 1);
        } else if narrow == 1.0 && value < 1.0 {
            narrow = 1.0f32.next_down();
        }
        let mut bytes = [0; SIZE];
        let (narrow_bytes, wide_bytes) = bytes.split_at_mut(size_of::<f32>());
        narrow_bytes.copy_from_slice(&narrow.to_le_bytes());
        wide_bytes.copy_from_slice(&value.to_le_bytes());
        Self(bytes)
    }

    /// The stored constants in `bytes`. Bytes past the last whole one are left out.
    #[inline(always)]
    pub(crate) fn table(bytes: &[u8]) -> &[[u8; SIZE]] {
        let (constants, _) = bytes.as_chunks();
        constants
    }

    /// The value in `f32`.
    #[inline(always)]
    pub fn narrow(self) -> f32 {
        let [a, b, c, d, ..] = self.0;
        f32::from_le_bytes([a, b, c, d])
    }

    /// Whether the number is in the range of `f32`, so that its `f32` has full precision. 0, the numbers that
    /// are not finite and [`Self::ABOVE_ZERO`] have no digits to lose, and so count as in range.
    #[inline(never)]
    pub fn fits_f32(self) -> bool {
        // Bits are compared, since a device may have no `f64` unit.
        let magnitude = self.wide().abs().to_bits();
        let is_zero_or_not_finite = magnitude == 0 || magnitude >= f64::INFINITY.to_bits();
        self.narrow().is_normal() || is_zero_or_not_finite || magnitude == Self::ABOVE_ZERO.to_bits()
    }

    /// The value in `f64`.
    #[inline(always)]
    pub fn wide(self) -> f64 {
        let [_, _, _, _, wide @ ..] = self.0;
        f64::from_le_bytes(wide)
    }
}
