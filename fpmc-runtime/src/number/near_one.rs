//! Logarithms and powers of a base that may be near 1, given its complement `1 - base` too.
//!
//! Near 1 the complement has the digits that the base has lost. A rounded base is still of use: the
//! ratio of its logarithm to its distance from 1 hardly depends on the rounding.

use num_traits::float::FloatCore;

use super::{Extended, Number, Real, Sealed};

/// A number, and 1 minus it.
#[derive(Clone, Copy)]
pub(crate) struct Base<N> {
    pub value: N,
    pub complement: N,
}

impl<N: Number> Base<N> {
    /// Whether the complement is the one to compute from.
    #[inline(always)]
    pub fn is_near_one(&self) -> bool {
        self.complement.rounded().abs() <= N::Real::of_f32(0.5)
    }
}

impl<T: Real> Base<Extended<T>> {
    /// The natural logarithm of the base.
    #[inline(never)]
    pub fn logarithm(&self) -> Extended<T> {
        if !self.is_near_one() {
            return self.value.ln();
        }
        // ln(base) = complement * log_ratio(base), and only the ratio uses the rounded base.
        let rounded = T::one() - self.complement.rounded();
        self.complement * Extended::from_real(log_ratio(rounded))
    }

    /// The base to the power `exponent`.
    #[inline(never)]
    pub fn power(&self, exponent: Extended<T>) -> Extended<T> {
        if !self.is_near_one() || self.complement.equals_zero() {
            return self.value.raised_to(exponent);
        }
        let e = Extended::from_real(T::of(core::f64::consts::E));
        e.raised_to(exponent * self.logarithm())
    }

    /// 1 minus [`Self::power`].
    #[inline(never)]
    pub fn power_complement(&self, exponent: Extended<T>) -> Extended<T> {
        let power = self.power(exponent);
        let logarithm = exponent * self.logarithm();
        let is_power_near_one = logarithm.rounded().abs() < T::one();
        if is_power_near_one {
            // Subtracting the power from 1 would cancel. So use 1 - power = ln(power) / log_ratio(power).
            let complement = logarithm / Extended::from_real(log_ratio(power.rounded()));
            // Adding 0 turns -0 into +0.
            complement + Extended::default()
        } else {
            Extended::small(1.0) - power
        }
    }
}

/// `ln(x) / (1 - x)`, or at 1 the limit of that, which is -1.
#[inline(never)]
fn log_ratio<T: Real>(x: T) -> T {
    if x == T::one() { -T::one() } else { x.logarithm() / (T::one() - x) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_lost_near_one() {
        for complement in [0.0, 1e-30, 2e-8, 1e-4, 0.3, 0.9, -1e-9f32] {
            for exponent in [0.0, 1e-6, 0.5, 12.0, -3.0f32] {
                let base = Base { value: (1.0 - complement).extended(), complement: complement.extended() };
                let logarithm = (-f64::from(complement)).ln_1p();
                let product = f64::from(exponent) * logarithm;
                let assert_close = |found: Extended<f32>, exact: f64| {
                    let error = (f64::from(found.rounded()) - exact).abs();
                    assert!(error <= 1e-6 * exact.abs(), "{complement} {exponent}: {found:?} for {exact}");
                };
                assert_close(base.logarithm(), logarithm);
                assert_close(base.power(exponent.extended()), product.exp());
                assert_close(base.power_complement(exponent.extended()), -product.exp_m1());
            }
        }
    }
}
