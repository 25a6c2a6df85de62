//! A number as a program stores it.

/// A number in both precisions, so that a device with no `f64` unit never converts.
#[derive(Clone, Copy, Debug)]
pub struct Constant(pub [u8; 12]);

impl Constant {
    /// 0.
    pub const ZERO: Self = Self([0; 12]);
    /// Stands for a number just above 0, in either precision. A probability that is possible is kept
    /// from rounding below it.
    pub const ABOVE_ZERO: f64 = f64::MIN_POSITIVE;
    /// Stands for a number just below 1. A probability that can fail is kept from rounding above it.
    pub const BELOW_ONE: f64 = 1f64.next_down();

    /// `value`, or the next number if it is a model's own and would be taken for one of the two above.
    pub fn unmarked(value: f64) -> f64 {
        match value {
            Self::ABOVE_ZERO => value.next_up(),
            Self::BELOW_ONE => value.next_down(),
            _ => value,
        }
    }

    /// Rounds `value` for `f32`, but never onto 0 or up to 1, where chains change their nature.
    pub fn new(value: f64) -> Self {
        let mut narrow = value as f32;
        if narrow == 0.0 && value != 0.0 {
            narrow = f32::from_bits(narrow.to_bits() | 1);
        } else if narrow == 1.0 && value < 1.0 {
            narrow = 1.0f32.next_down();
        }
        let ([a, b, c, d], [e, f, g, h, i, j, k, l]) = (narrow.to_le_bytes(), value.to_le_bytes());
        Self([a, b, c, d, e, f, g, h, i, j, k, l])
    }

    /// The value in `f32`.
    #[inline(always)]
    pub fn narrow(self) -> f32 {
        let [a, b, c, d, ..] = self.0;
        f32::from_le_bytes([a, b, c, d])
    }

    /// Whether the `f32` has all the digits that its precision allows.
    #[inline(never)]
    pub fn fits_f32(self) -> bool {
        // Bits are compared, since a device may have no `f64` unit.
        let magnitude = self.wide().abs().to_bits();
        let is_special = magnitude == 0 || magnitude >= f64::INFINITY.to_bits();
        self.narrow().is_normal() || is_special || magnitude == Self::ABOVE_ZERO.to_bits()
    }

    /// The value in `f64`.
    #[inline(always)]
    pub fn wide(self) -> f64 {
        let [_, _, _, _, wide @ ..] = self.0;
        f64::from_le_bytes(wide)
    }
}
