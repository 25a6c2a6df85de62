//! The two precisions, `f32` and `f64`, and what the runtime needs of their bits.

use crate::format::Constant;

/// A precision that programs run in: `f32` or `f64`. The methods of its supertrait are no part of the
/// public interface.
///
/// ```
/// use fpmc_runtime::{Error, Program, Real};
///
/// fn is_satisfied<T: Real>(program: &Program, p: T) -> Result<bool, Error> {
///     let mut workspace = vec![T::default(); program.workspace_len()];
///     Ok(program.evaluate(&[p], &mut workspace)?.is_satisfied())
/// }
///
/// let bytes = std::fs::read("doc/link.fpmc")?;
/// let program = Program::load(&bytes)?;
/// assert!(is_satisfied(&program, 0.75f32)?);
/// assert!(is_satisfied(&program, 0.75f64)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Real: Sealed {}

impl Real for f32 {}
impl Real for f64 {}

/// What the runtime needs of a [`Real`]. Functions come from `libm` on every target, so that a
/// host and a device agree bit for bit.
#[doc(hidden)]
pub trait Sealed: num_traits::float::FloatCore + bytemuck::Pod + Default + core::fmt::Debug + 'static {
    /// The unsigned integer of the same size.
    type Bits: Copy + Ord + Default + core::ops::BitOr<Output = Self::Bits>;

    const IS_F32: bool;
    /// The binary exponent of the least normal number.
    const LEAST_EXPONENT: i32;
    /// The binary exponent of the greatest finite number. It is also the bias of a stored exponent.
    const GREATEST_EXPONENT: i32;

    /// The nearest number to `value`.
    fn of(value: f64) -> Self;
    fn of_f32(value: f32) -> Self;
    /// The nearest number to `count`.
    fn of_count(count: u32) -> Self;
    /// This number rounded towards 0, or the nearest `u32` to that.
    fn to_count(self) -> u32;
    fn from_constant(constant: Constant) -> Self;
    /// Stores a count or a mask in the place of a number. The result must not be computed with.
    fn from_word(word: u32) -> Self;
    /// The word that [`Self::from_word`] stored.
    fn word(self) -> u32;

    fn bits(self) -> Self::Bits;
    /// [`Self::bits`], widened to one type for both precisions.
    fn long_bits(self) -> u64;
    fn is_negative_zero(self) -> bool;
    /// Some bits, of which the highest is set exactly when the number has a sign or is not finite.
    fn mark_if_signed_or_not_finite(self) -> Self::Bits;
    /// Some bits, of which the highest is clear exactly when the number is from +0 to `highest`.
    fn mark_if_signed_or_above(self, highest: Self) -> Self::Bits;

    /// The stored exponent, less its bias. That is below `LEAST_EXPONENT` for 0 and the subnormal
    /// numbers, and above `GREATEST_EXPONENT` for what is not finite.
    fn binary_exponent(self) -> i32;
    /// This number, which is normal, scaled by a power of two to a size in [1,2).
    fn without_exponent(self) -> Self;
    /// 2 to the power `exponent`, which must give a normal number.
    fn power_of_two(exponent: i32) -> Self;
    /// The number that lies `ulps` places further from 0.
    fn with_ulps(self, ulps: i32) -> Self;

    fn power(self, exponent: Self) -> Self;
    /// The natural logarithm.
    fn logarithm(self) -> Self;
    fn round_down(self) -> Self;

    /// `square` with its rows and columns exchanged.
    #[cfg(not(target_os = "none"))]
    fn transposed(square: [[Self; 4]; 4]) -> [[Self; 4]; 4];

    /// Whether it is finite, and neither 0 nor subnormal.
    #[inline(always)]
    fn is_normal_number(self) -> bool {
        (Self::LEAST_EXPONENT..=Self::GREATEST_EXPONENT).contains(&self.binary_exponent())
    }
}

/// Implements [`Sealed`] for a float, given what differs between the two.
macro_rules! real {
    ($real:ident {
        bits: $bits:ident,
        from_constant: $from_constant:path,
        power: $power:path,
        transposed: $transposed:path $(,)?
    }) => {
        impl Sealed for $real {
            type Bits = $bits;

            const IS_F32: bool = $bits::BITS == 32;
            const LEAST_EXPONENT: i32 = $real::MIN_EXP - 1;
            const GREATEST_EXPONENT: i32 = $real::MAX_EXP - 1;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $real
            }

            #[inline(always)]
            fn of_f32(value: f32) -> Self {
                value.into()
            }

            #[inline(always)]
            fn of_count(count: u32) -> Self {
                count as $real
            }

            #[inline(always)]
            fn to_count(self) -> u32 {
                self as u32
            }

            #[inline(always)]
            fn from_constant(constant: Constant) -> Self {
                $from_constant(constant)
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
            fn bits(self) -> $bits {
                self.to_bits()
            }

            #[inline(always)]
            fn long_bits(self) -> u64 {
                self.to_bits().into()
            }

            #[inline(always)]
            fn is_negative_zero(self) -> bool {
                self.to_bits() == (-0.0 as $real).to_bits()
            }

            #[inline(always)]
            fn mark_if_signed_or_not_finite(self) -> $bits {
                // Adding 1 to the exponent of what is not finite carries into the sign bit.
                let lowest_exponent_bit = $real::MIN_POSITIVE.to_bits();
                self.to_bits() | self.to_bits().wrapping_add(lowest_exponent_bit)
            }

            #[inline(always)]
            fn mark_if_signed_or_above(self, highest: Self) -> $bits {
                // The bits of numbers with no sign are in order, so subtracting a higher one wraps around.
                self.to_bits() | highest.to_bits().wrapping_sub(self.to_bits())
            }

            #[inline(always)]
            fn binary_exponent(self) -> i32 {
                let without_sign = self.to_bits() << 1;
                let biased = without_sign >> $real::MANTISSA_DIGITS;
                biased as i32 - Self::GREATEST_EXPONENT
            }

            #[inline(always)]
            fn without_exponent(self) -> Self {
                let exponent_mask = $real::INFINITY.to_bits();
                let sign_and_fraction = self.to_bits() & !exponent_mask;
                Self::from_bits(sign_and_fraction | (1.0 as $real).to_bits())
            }

            #[inline(always)]
            fn power_of_two(exponent: i32) -> Self {
                let biased = (exponent + Self::GREATEST_EXPONENT) as $bits;
                let fraction_bits = $real::MANTISSA_DIGITS - 1;
                Self::from_bits(biased << fraction_bits)
            }

            #[inline(always)]
            fn with_ulps(self, ulps: i32) -> Self {
                Self::from_bits(self.to_bits().wrapping_add_signed(ulps.into()))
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

            #[cfg(not(target_os = "none"))]
            #[inline(always)]
            fn transposed(square: [[Self; 4]; 4]) -> [[Self; 4]; 4] {
                $transposed(square)
            }
        }
    };
}

real!(f32 {
    bits: u32,
    from_constant: Constant::narrow,
    power: super::power::powf,
    transposed: super::square::transposed_f32,
});
real!(f64 { bits: u64, from_constant: Constant::wide, power: libm::pow, transposed: super::square::transposed });
