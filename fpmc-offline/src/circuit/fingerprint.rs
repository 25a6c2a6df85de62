//! A formula's value at a fixed pseudo-random point of two prime fields.
//!
//! Equal polynomials have equal fingerprints. Unequal ones of degree `n` collide with probability
//! about `(n / 2^64)^2`. Whatever is not a ring operation gets a hash of its operands, so that only
//! identities which hold at every point are found.

use std::ops::{Add, Mul, Sub};

/// The primes are `2^64` less these.
const GAPS: [u64; 2] = [59, 83];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fingerprint([u64; 2]);

#[inline(always)]
fn reduce(wide: u128, gap: u64) -> u64 {
    let folded = (wide >> 64) * u128::from(gap) + u128::from(wide as u64);
    let (sum, carried) = (folded as u64).overflowing_add((folded >> 64) as u64 * gap);
    if carried || sum >= gap.wrapping_neg() { sum.wrapping_add(gap) } else { sum }
}

/// The finaliser of SplitMix64.
#[inline]
pub(crate) fn scramble(mut x: u64) -> u64 {
    x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}

impl Fingerprint {
    pub const ZERO: Self = Self([0; 2]);
    pub const ONE: Self = Self([1; 2]);

    #[inline(always)]
    fn each(part: impl Fn(usize) -> u128) -> Self {
        Self([reduce(part(0), GAPS[0]), reduce(part(1), GAPS[1])])
    }

    pub fn integer(value: u64) -> Self {
        Self::each(|_| value.into())
    }

    /// An unknown function, named by `tag`, of `operands`.
    pub fn opaque(tag: u64, operands: impl IntoIterator<Item = Self>) -> Self {
        let start = [scramble(tag), scramble(!tag)];
        let mixed = operands.into_iter().fold(start, |[a, b], Self([x, y])| [scramble(a ^ x), scramble(b ^ y)]);
        Self::each(|field| mixed[field].into())
    }

    /// The shortest decimal that rounds to `value`, so that 0.999999999 and 1e-9 sum to 1.
    pub fn of_decimal(value: f64) -> Self {
        if !value.is_finite() {
            return Self::opaque(value.to_bits(), [Self::ONE]);
        }
        let text = format!("{:e}", value.abs());
        let (digits, exponent) = text.split_once('e').expect("the format has an exponent");
        let digits = digits.replace('.', "");
        let exponent = exponent.parse::<i64>().expect("an exponent is a number") + 1 - digits.len() as i64;
        let scale = Self::integer(10).power(exponent.unsigned_abs());
        let mantissa = Self::integer(digits.parse().expect("a float has at most 17 digits"));
        let magnitude = mantissa * if exponent < 0 { scale.inverse() } else { scale };
        if value < 0.0 { Self::ZERO - magnitude } else { magnitude }
    }

    fn power(self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros())
            .rev()
            .fold(Self::ONE, |power, bit| if exponent >> bit & 1 == 1 { power * power * self } else { power * power })
    }

    /// By Euclid's algorithm. The multipliers alternate in sign, so only their sizes are kept.
    pub fn inverse(self) -> Self {
        Self::each(|field| {
            let prime = GAPS[field].wrapping_neg();
            let (mut rests, mut multipliers, mut is_negative) = ((prime, self.0[field]), (0, 1), false);
            while rests.1 > 1 {
                multipliers = (multipliers.1, multipliers.0 + rests.0 / rests.1 * multipliers.1);
                (rests, is_negative) = ((rests.1, rests.0 % rests.1), !is_negative);
            }
            if is_negative { prime - multipliers.1 } else { multipliers.1 }.into()
        })
    }

    #[inline]
    pub fn hashed(self) -> u64 {
        let product = u128::from(self.0[0]) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    }
}

impl Add for Fingerprint {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::each(|field| u128::from(self.0[field]) + u128::from(other.0[field]))
    }
}

impl Sub for Fingerprint {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::each(|field| u128::from(self.0[field]) + u128::from(GAPS[field].wrapping_neg() - other.0[field]))
    }
}

impl Mul for Fingerprint {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::each(|field| u128::from(self.0[field]) * u128::from(other.0[field]))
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
            for (&high, &low) in words.iter().flat_map(|high| words.iter().map(move |low| (high, low))) {
                let wide = u128::from(high) << 64 | u128::from(low);
                assert_eq!(u128::from(reduce(wide, gap)), wide % u128::from(gap.wrapping_neg()));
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
