//! Fingerprints, by which equal formulae are recognised. A formula's fingerprint is its value at a fixed
//! pseudo-random point, computed modulo each of two primes, that is, in two prime fields.
//!
//! Equal polynomials have equal fingerprints. Unequal ones of degree `n` collide with probability about `(n / 2^64)^2`.
//!
//! The fields can add, subtract, multiply, and divide by what is never 0. Any other operation, such as
//! `min`, counts as an *unknown function*. Its fingerprint is a hash of its operands' fingerprints and of a
//! *tag*: a number that names the function, usually its opcode. No law is assumed of such a function, so
//! only identities that hold at every point are found.

use std::ops::{Add, Mul, Sub};

/// How far the prime of each field lies below `2^64`.
const GAPS: [u64; 2] = [59, 83];

/// `2^64` divided by the golden ratio: an odd number whose bits have no pattern.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// A value in each of the two fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fingerprint([u64; 2]);

/// A fingerprint's value in the first field.
#[derive(Clone, Copy)]
pub(crate) struct Residue(u64);

/// A sum of up to 2^32 multiples of residues. It is reduced only at the end, so a term takes one product.
#[derive(Default)]
pub(crate) struct HashedSum(u128);

impl HashedSum {
    #[inline]
    pub fn add(&mut self, residue: Residue, factor: u32) {
        self.0 += u128::from(residue.0) * u128::from(factor);
    }

    /// A hash of `seed` and of the sum's value in the field.
    #[inline]
    pub fn hash(self, seed: u32) -> u32 {
        scramble(reduce(self.0, GAPS[0]) ^ (u64::from(seed) << u32::BITS)) as u32
    }
}

/// A family of unknown functions, whose members are told apart by a number.
///
/// A member's tag has the family's code in its low byte, and the member's number in the higher bytes. The
/// codes are greater than every opcode, so no member has the same tag as an operation.
#[derive(Clone, Copy)]
pub(crate) enum Family {
    /// The operations that must be computed as they are written. A member's number is the operation's opcode.
    Verbatim = 0xfc,
    /// The pseudo-random values, or colours, that bisimulation gives to blocks of states. The number is the block's.
    Colour = 0xfd,
    /// The elements of a kernel's vector. The number is the element's position.
    Element = 0xfe,
    /// The inputs of the circuit. The number is the input's index.
    Input = 0xff,
}

/// `2^64 - gap`.
#[inline(always)]
fn prime(gap: u64) -> u64 {
    gap.wrapping_neg()
}

/// `wide` modulo the prime `2^64 - gap`.
#[inline(always)]
fn reduce(wide: u128, gap: u64) -> u64 {
    let high = |number: u128| (number >> 64) as u64;
    let low = |number: u128| number as u64;
    // `2^64` is the prime plus `gap`, so `high * 2^64 + low` has the same remainder as `high * gap + low`.
    // After one such fold the high word is at most `gap`.
    let folded = u128::from(high(wide)) * u128::from(gap) + u128::from(low(wide));
    // A second fold leaves at most `2^64 + gap^2`. That is below twice the prime, so one subtraction is enough.
    let (sum, carried) = low(folded).overflowing_add(high(folded) * gap);
    // After a carry, `sum` is `2^64` too small, and the subtraction adds that back by wrapping.
    if carried || sum >= prime(gap) { sum.wrapping_sub(prime(gap)) } else { sum }
}

/// The inverse of `value` modulo `prime`, by the extended Euclidean algorithm. It gives 1 for 0, which has none.
fn modular_inverse(value: u64, prime: u64) -> u64 {
    /// `multiplier * value` is congruent to `remainder` or to `-remainder`. The sign alternates from step
    /// to step, and is kept in `is_negative`, so that the multipliers can be unsigned.
    struct Step {
        remainder: u64,
        multiplier: u64,
    }

    let mut previous = Step { remainder: prime, multiplier: 0 };
    let mut current = Step { remainder: value, multiplier: 1 };
    let mut is_negative = false;
    while current.remainder > 1 {
        let quotient = previous.remainder / current.remainder;
        let next = Step {
            remainder: previous.remainder % current.remainder,
            multiplier: previous.multiplier + quotient * current.multiplier,
        };
        previous = current;
        current = next;
        is_negative = !is_negative;
    }
    if is_negative { prime - current.multiplier } else { current.multiplier }
}

/// Mixes the bits of `x`, for hashing. This is the finaliser of SplitMix64.
#[inline]
pub(crate) fn scramble(mut x: u64) -> u64 {
    x = x.wrapping_add(GOLDEN);
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

impl Fingerprint {
    pub const ZERO: Self = Self([0; 2]);
    pub const ONE: Self = Self([1; 2]);

    pub fn residue(self) -> Residue {
        Residue(self.0[0])
    }

    /// The fingerprint whose value in each field is `value_in(field)`, reduced.
    #[inline(always)]
    fn from_fields(value_in: impl Fn(usize) -> u128) -> Self {
        Self([reduce(value_in(0), GAPS[0]), reduce(value_in(1), GAPS[1])])
    }

    /// The value in one field, widened so that a product of two cannot overflow.
    #[inline(always)]
    fn wide(self, field: usize) -> u128 {
        self.0[field].into()
    }

    pub fn integer(value: u64) -> Self {
        Self::from_fields(|_| value.into())
    }

    /// The fingerprint of the unknown function that `tag` names, applied to `operands`.
    pub fn opaque(tag: u64, operands: impl IntoIterator<Item = Self>) -> Self {
        let mut hashes = [scramble(tag), scramble(!tag)];
        for Self(values) in operands {
            for (hash, value) in hashes.iter_mut().zip(values) {
                *hash = scramble(*hash ^ value);
            }
        }
        Self::from_fields(|field| hashes[field].into())
    }

    /// As [`Self::opaque`], for the function that has this `number` in `family`.
    pub fn member(family: Family, number: u32, operands: impl IntoIterator<Item = Self>) -> Self {
        let tag = (u64::from(number) << u8::BITS) | family as u64;
        Self::opaque(tag, operands)
    }

    /// The fingerprint of the shortest decimal number that rounds to `value`. Unlike the floats' binary values, the
    /// decimals 0.999999999 and 1e-9 sum to exactly 1. An infinity or a NaN gets a hash of its bits.
    pub fn of_decimal(value: f64) -> Self {
        if !value.is_finite() {
            return Self::opaque(value.to_bits(), [Self::ONE]);
        }
        // This format gives the shortest digits, with one before the point: `3.75e-1`, which is `375 * 10^(-1 - 2)`.
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e').expect("the format has an exponent");
        let exponent: i64 = exponent.parse().expect("an exponent is a number");
        let digits = mantissa.replace('.', "");
        let decimal_places = digits.len() as i64 - 1;

        let whole = Self::integer(digits.parse().expect("a float has at most 17 digits"));
        let magnitude = whole * Self::power_of_ten(exponent - decimal_places);
        if value < 0.0 { Self::ZERO - magnitude } else { magnitude }
    }

    fn power_of_ten(exponent: i64) -> Self {
        let power = Self::integer(10).power(exponent.unsigned_abs());
        if exponent < 0 { power.inverse() } else { power }
    }

    /// `self` to the power `exponent`, by repeated squaring.
    fn power(self, exponent: u64) -> Self {
        if exponent == 0 {
            return Self::ONE;
        }
        // `root` is the square root of the result, apart from the one factor that an odd exponent leaves over.
        let root = self.power(exponent / 2);
        if exponent % 2 == 1 { root * root * self } else { root * root }
    }

    /// The fingerprint of `1 / self`. Zero has no inverse and gives [`Self::ONE`], so the caller must rule it out.
    pub fn inverse(self) -> Self {
        Self::from_fields(|field| modular_inverse(self.0[field], prime(GAPS[field])).into())
    }

    /// A hash for a table. The first field is enough for that.
    #[inline]
    pub fn hashed(self) -> u64 {
        let product = self.wide(0) * u128::from(GOLDEN);
        (product as u64) ^ ((product >> 64) as u64)
    }
}

impl Add for Fingerprint {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::from_fields(|field| self.wide(field) + other.wide(field))
    }
}

impl Sub for Fingerprint {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::from_fields(|field| {
            let negated = prime(GAPS[field]) - other.0[field];
            self.wide(field) + u128::from(negated)
        })
    }
}

impl Mul for Fingerprint {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::from_fields(|field| self.wide(field) * other.wide(field))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reduction_agrees_with_the_remainder_operator() {
        let edges = [0, 1, 58, 59, 83, u64::MAX - 83, u64::MAX - 59, u64::MAX - 1, u64::MAX];
        let words: Vec<u64> = edges.into_iter().chain((0..200).map(scramble)).collect();
        for gap in GAPS {
            for &high in &words {
                for &low in &words {
                    let wide = (u128::from(high) << 64) | u128::from(low);
                    assert_eq!(u128::from(reduce(wide, gap)), wide % u128::from(prime(gap)));
                }
            }
        }
    }

    #[test]
    fn floats_and_inverses_are_exact() {
        let x = Fingerprint::opaque(7, []);
        assert_eq!(x * x.inverse(), Fingerprint::ONE);
        assert_eq!(
            Fingerprint::of_decimal(-0.375) * Fingerprint::integer(8) + Fingerprint::integer(3),
            Fingerprint::ZERO
        );
        assert_eq!(Fingerprint::of_decimal(0.999999999) + Fingerprint::of_decimal(1e-9), Fingerprint::ONE);
    }
}
