//! The primitive operations on one number. They are the definition that every other arithmetic follows.

use core::marker::PhantomData;

use num_traits::float::FloatCore;

use super::cpu::seldom;
use crate::Real;
use crate::format::{Arithmetic, Check, Constant, REMAINDER_EPSILONS, SUM_TOLERANCE};
use crate::number::{Base, Extended, Number, Sealed, Watch};

/// The arithmetic of single floats, plain or extended.
///
/// A result *escapes* when it overflows or underflows. The processor's flags show most escapes to a
/// [`Watch`], and this notes the others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scalar<N> {
    has_escaped: bool,
    number: PhantomData<N>,
}

impl<N: Number> Scalar<N> {
    /// Whether results can escape with no flag to show it.
    const TESTS_EACH_RESULT: bool = N::HAS_LIMITED_RANGE && !Watch::<N::Real>::HAS_FLAGS;

    /// The arithmetic, with nothing computed yet.
    #[inline(always)]
    pub const fn new() -> Self {
        Self { has_escaped: false, number: PhantomData }
    }

    /// Whether a result has overflowed or underflowed in a way that a [`Watch`] does not see.
    #[inline(always)]
    pub fn has_escaped(&self) -> bool {
        self.has_escaped
    }

    /// Notes an escape that happened outside this arithmetic.
    #[inline(always)]
    pub(crate) fn note_escape(&mut self) {
        self.has_escaped = true;
    }

    /// `a` if it wins a comparison or is not a number, else `b`.
    #[inline(always)]
    fn winner(a_wins: bool, a: N, b: N) -> N {
        // A microcontroller branches around the rare case. A host tests both, so that lanes need no branch.
        let takes_a = if cfg!(target_os = "none") {
            a_wins || (a.is_undefined() && seldom(true))
        } else {
            a_wins | a.is_undefined()
        };
        if takes_a { a } else { b }
    }

    /// Gives back the sum or difference of `a` and `b`, and notes whether it overflowed.
    #[inline(always)]
    fn watched_sum(&mut self, sum: N, a: N, b: N) -> N {
        if Self::TESTS_EACH_RESULT && !sum.is_bounded() {
            self.has_escaped |= a.is_bounded() && b.is_bounded();
        }
        sum
    }

    /// Gives back the product or quotient of `a` and `b`, and notes whether it escaped.
    #[inline(always)]
    fn watched_product(&mut self, product: N, a: N, b: N) -> N {
        if Self::TESTS_EACH_RESULT {
            self.has_escaped |= is_out_of_range(product.mantissa(), a.mantissa(), b.mantissa());
        }
        product
    }

    /// Converts a result that was computed in extended numbers, and notes whether that makes it escape.
    #[inline(always)]
    pub(crate) fn watched_extended(&mut self, result: Extended<N::Real>) -> N {
        self.has_escaped |= N::HAS_LIMITED_RANGE && !result.is_in_range();
        N::from_extended(result)
    }
}

/// Whether a product, quotient or power of `a` and `b` overflowed or underflowed: it is not a normal
/// number, although neither operand is 0, infinite or undefined.
#[cfg_attr(target_os = "none", inline(never))]
fn is_out_of_range<T: Real>(result: T, a: T, b: T) -> bool {
    !result.is_normal_number() && a != T::zero() && b != T::zero() && a.is_finite() && b.is_finite()
}

#[inline(always)]
fn base<N: Number>(value: N, complement: N) -> Base<Extended<N::Real>> {
    Base { value: value.extended(), complement: complement.extended() }
}

impl Check {
    /// Whether `a` meets it, with no branch.
    #[inline(always)]
    pub(crate) fn holds<T: Real>(self, a: T) -> bool {
        match self {
            Check::NonNegative => (a >= T::zero()) & (a < T::infinity()),
            Check::Unit => (a >= T::zero()) & (a <= T::one()),
            Check::One => (a - T::one()).abs() <= T::of(SUM_TOLERANCE),
        }
    }

    /// As [`Self::holds`]. The bits of the numbers from +0 up are in order, so one integer comparison
    /// decides.
    #[inline(always)]
    fn holds_by_bits<T: Real>(self, a: T) -> bool {
        match self {
            Check::NonNegative => a.bits() < T::infinity().bits() || seldom(a).is_negative_zero(),
            // `<=` would become a `<` with the next number above 1. ARM can compare with the bits of 1 in one
            // instruction, but not with the bits of that number.
            Check::Unit if cfg!(target_os = "none") => {
                a.bits() < T::one().bits() || seldom(a).bits() == T::one().bits() || a.is_negative_zero()
            }
            Check::Unit => a.bits() <= T::one().bits() || a.is_negative_zero(),
            Check::One => self.holds(a),
        }
    }
}

impl<N: Number> Arithmetic for Scalar<N> {
    type Value = N;

    #[inline(always)]
    fn check(&mut self, check: Check, a: N) -> bool {
        if N::HAS_LIMITED_RANGE {
            return check.holds_by_bits(a.rounded());
        }
        // The nearest float could give the wrong answer: a huge number rounds to infinity, and a tiny
        // negative one to -0. So the check is made on a float that gives the same answer as the extended
        // number.
        let stand_in = if check == Check::NonNegative { a.mantissa() } else { a.extended().rounded_off_zero() };
        check.holds(stand_in)
    }

    #[inline(always)]
    fn is_zero_throughout(&self, a: N) -> bool {
        a.equals_zero()
    }

    #[inline(always)]
    fn constant(&mut self, constant: Constant) -> N {
        N::from_stored(constant)
    }

    #[inline(always)]
    fn complement(&mut self, a: N) -> N {
        N::small(1.0) - a
    }

    #[inline(always)]
    fn add(&mut self, a: N, b: N) -> N {
        self.watched_sum(a + b, a, b)
    }

    #[inline(always)]
    fn sub(&mut self, a: N, b: N) -> N {
        self.watched_sum(a - b, a, b)
    }

    #[inline(always)]
    fn mul(&mut self, a: N, b: N) -> N {
        self.watched_product(a * b, a, b)
    }

    #[inline(always)]
    fn div(&mut self, a: N, b: N) -> N {
        self.watched_product(a / b, a, b)
    }

    #[inline(always)]
    fn div_or_zero(&mut self, a: N, b: N) -> N {
        if b.equals_zero() { seldom(N::small(0.0)) } else { self.div(a, b) }
    }

    #[inline(always)]
    fn div_or_one(&mut self, a: N, b: N) -> N {
        if b.equals_zero() { seldom(N::small(1.0)) } else { self.div(a, b) }
    }

    #[inline(always)]
    fn remainder(&mut self, a: N, b: N, scale: N) -> N {
        let relative_noise = N::Real::of(REMAINDER_EPSILONS) * N::Real::epsilon();
        let noise = N::from_real(relative_noise) * scale.magnitude();
        let difference = self.sub(a, b);
        if difference.magnitude() < noise { N::small(0.0) } else { difference }
    }

    #[inline(always)]
    fn cap(&mut self, a: N) -> N {
        if N::small(1.0) < a { N::small(1.0) } else { a }
    }

    #[inline(always)]
    fn min(&mut self, a: N, b: N) -> N {
        Self::winner(a <= b, a, b)
    }

    #[inline(always)]
    fn max(&mut self, a: N, b: N) -> N {
        Self::winner(a >= b, a, b)
    }

    /// `libm` raises no flag for a power that is out of range, so each one is tested.
    #[inline(always)]
    fn pow(&mut self, a: N, b: N) -> N {
        let power = a.raised_to(b);
        self.has_escaped |= N::HAS_LIMITED_RANGE && is_out_of_range(power.mantissa(), a.mantissa(), b.mantissa());
        power
    }

    #[inline(always)]
    fn log(&mut self, a: N) -> N {
        a.ln()
    }

    #[inline(always)]
    fn floor(&mut self, a: N) -> N {
        a.whole_part()
    }

    #[inline(always)]
    fn less(&mut self, a: N, b: N) -> N {
        if a < b { N::small(1.0) } else { N::small(0.0) }
    }

    #[inline(always)]
    fn less_equal(&mut self, a: N, b: N) -> N {
        if a <= b { N::small(1.0) } else { N::small(0.0) }
    }

    #[inline(always)]
    fn select(&mut self, test: N, a: N, b: N) -> N {
        if test.mantissa() > N::Real::default() { a } else { b }
    }

    #[inline(never)]
    fn pow_near(&mut self, a: N, complement: N, exponent: N) -> N {
        self.watched_extended(base(a, complement).power(exponent.extended()))
    }

    #[inline(never)]
    fn pow_complement(&mut self, a: N, complement: N, exponent: N) -> N {
        self.watched_extended(base(a, complement).power_complement(exponent.extended()))
    }

    #[inline(never)]
    fn log_near(&mut self, a: N, complement: N) -> N {
        self.watched_extended(base(a, complement).logarithm())
    }
}
