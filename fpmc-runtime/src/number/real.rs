//! The two precisions.

use crate::format::Constant;

/// A precision that programs run in: `f32` or `f64`. The methods of its supertrait are no part of the
/// public interface.
pub trait Real: Sealed {}

impl Real for f32 {}
impl Real for f64 {}

/// What the runtime needs of a [`Real`]. Functions come from `libm` on every target, so that a
/// host and a device agree bit for bit.
#[doc(hidden)]
pub trait Sealed: num_traits::float::FloatCore + Default + core::fmt::Debug + 'static {
    type Bits: Copy + Ord + Default + core::ops::BitOr<Output = Self::Bits>;
    const IS_F32: bool;
    /// The exponents of the least normal number and of the greatest.
    const LEAST_EXPONENT: i32;
    const GREATEST_EXPONENT: i32;

    fn of(value: f64) -> Self;
    fn from_constant(constant: Constant) -> Self;
    fn bits(self) -> Self::Bits;
    /// Bits whose highest is clear exactly when the number is finite and has no sign.
    fn suspicion(self) -> Self::Bits;
    /// Bits whose highest is clear exactly when the number is from +0 to `highest`.
    fn excess(self, highest: Self) -> Self::Bits;
    #[cfg(not(target_os = "none"))]
    fn transposed(square: [[Self; 4]; 4]) -> [[Self; 4]; 4];
    fn of_f32(value: f32) -> Self;
    /// Keeps a count or a mask in memory that is otherwise numbers. It is never computed with.
    fn from_word(word: u32) -> Self;
    fn word(self) -> u32;
    fn is_negative_zero(self) -> bool;
    fn power(self, exponent: Self) -> Self;
    fn logarithm(self) -> Self;
    fn round_down(self) -> Self;
    fn long_bits(self) -> u64;
    /// Below `LEAST_EXPONENT` for 0 and the subnormal numbers, and above `GREATEST_EXPONENT` for what
    /// is not finite.
    fn binary_exponent(self) -> i32;
    /// A normal number, scaled by a power of two to a size in [1,2).
    fn without_exponent(self) -> Self;
    /// `exponent` is that of a normal number.
    fn power_of_two(exponent: i32) -> Self;
    /// The number that lies `ulps` places further from 0.
    fn with_ulps(self, ulps: i32) -> Self;

    #[inline(always)]
    fn is_normal_number(self) -> bool {
        (Self::LEAST_EXPONENT..=Self::GREATEST_EXPONENT).contains(&self.binary_exponent())
    }
}

macro_rules! real {
    ($real:ident, $bits:ident, $part:ident, $transposed:ident, $power:path) => {
        impl Sealed for $real {
            type Bits = $bits;
            const IS_F32: bool = $bits::BITS == 32;
            const LEAST_EXPONENT: i32 = $real::MIN_EXP - 1;
            const GREATEST_EXPONENT: i32 = $real::MAX_EXP - 1;

            #[inline(always)]
            fn long_bits(self) -> u64 {
                self.to_bits().into()
            }

            #[inline(always)]
            fn binary_exponent(self) -> i32 {
                (self.to_bits() << 1 >> $real::MANTISSA_DIGITS) as i32 - Self::GREATEST_EXPONENT
            }

            #[inline(always)]
            fn without_exponent(self) -> Self {
                Self::from_bits(self.to_bits() & !$real::INFINITY.to_bits() | (1.0 as $real).to_bits())
            }

            #[inline(always)]
            fn power_of_two(exponent: i32) -> Self {
                Self::from_bits(((exponent + Self::GREATEST_EXPONENT) as $bits) << ($real::MANTISSA_DIGITS - 1))
            }

            #[inline(always)]
            fn with_ulps(self, ulps: i32) -> Self {
                Self::from_bits(self.to_bits().wrapping_add_signed(ulps.into()))
            }

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $real
            }

            #[inline(always)]
            fn from_constant(constant: Constant) -> Self {
                constant.$part()
            }

            #[inline(always)]
            fn bits(self) -> $bits {
                self.to_bits()
            }

            #[inline(always)]
            fn suspicion(self) -> $bits {
                // Adding 1 to the highest exponent carries into the sign.
                self.to_bits() | self.to_bits().wrapping_add($real::MIN_POSITIVE.to_bits())
            }

            #[inline(always)]
            fn excess(self, highest: Self) -> $bits {
                self.to_bits() | highest.to_bits().wrapping_sub(self.to_bits())
            }

            #[cfg(not(target_os = "none"))]
            #[inline(always)]
            fn transposed(square: [[Self; 4]; 4]) -> [[Self; 4]; 4] {
                $transposed(square)
            }

            #[inline(always)]
            fn of_f32(value: f32) -> Self {
                value.into()
            }

            #[inline(always)]
            fn from_word(word: u32) -> Self {
                Self::from_bits(word.into())
            }

            #[inline(always)]
            fn word(self) -> u32 {
                self.to_bits() as u32
            }

            #[inline(always)]
            fn is_negative_zero(self) -> bool {
                self.to_bits() == (-0.0 as $real).to_bits()
            }

            #[inline(never)]
            fn power(self, exponent: Self) -> Self {
                $power(self, exponent)
            }

            #[inline(never)]
            fn logarithm(self) -> Self {
                libm::Libm::<$real>::log(self)
            }

            #[inline(never)]
            fn round_down(self) -> Self {
                libm::Libm::<$real>::floor(self)
            }
        }
    };
}

real!(f32, u32, narrow, shuffled, super::power::powf);
real!(f64, u64, wide, moved, libm::pow);

/// The compiler does not find these shuffles by itself.
#[cfg(not(target_os = "none"))]
#[inline(always)]
fn shuffled([a, b, c, d]: [[f32; 4]; 4]) -> [[f32; 4]; 4] {
    let [a, b, c, d] = wide::f32x4::transpose([a.into(), b.into(), c.into(), d.into()]);
    [a.to_array(), b.to_array(), c.to_array(), d.to_array()]
}

#[cfg(not(target_os = "none"))]
#[inline(always)]
fn moved([[a, b, c, d], [e, f, g, h], [i, j, k, l], [m, n, o, p]]: [[f64; 4]; 4]) -> [[f64; 4]; 4] {
    [[a, e, i, m], [b, f, j, n], [c, g, k, o], [d, h, l, p]]
}
