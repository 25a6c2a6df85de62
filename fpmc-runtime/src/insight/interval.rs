//! The primitive operations on intervals, rounded outwards. A result that is exactly 0 stays so,
//! since that is what tells a trap and a finite reward.

use core::marker::PhantomData;

use crate::Real;
use crate::format::{Arithmetic, Check, Constant, Op, REMAINDER_EPSILONS, SUM_TOLERANCE};
use crate::number::{Base, Extended, Number};

/// The least and the greatest value.
pub(super) type Interval<T> = [T; 2];

#[derive(Default)]
pub(super) struct Intervals<T>(PhantomData<T>);

fn lesser<T: Real>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

fn greater<T: Real>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

fn hull<T: Real>(a: Interval<T>, b: Interval<T>) -> Interval<T> {
    [lesser(a[0], b[0]), greater(a[1], b[1])]
}

/// `a`, narrowed by `b`, which holds the same number.
pub(super) fn meet<T: Real>(a: Interval<T>, b: Interval<T>) -> Interval<T> {
    [greater(b[0], a[0]), lesser(b[1], a[1])]
}

pub(super) fn everything<T: Real>() -> Interval<T> {
    [T::neg_infinity(), T::infinity()]
}

pub(super) fn exactly<T: Real>(value: f32) -> Interval<T> {
    [T::of_f32(value); 2]
}

pub(super) fn is_zero<T: Real>(a: Interval<T>) -> bool {
    a == [T::zero(); 2]
}

fn negated<T: Real>([low, high]: Interval<T>) -> Interval<T> {
    [-high, -low]
}

/// Around a result that is within `epsilons` of the truth, relatively, and has its sign.
#[cfg_attr(target_os = "none", inline(never))]
fn around<T: Real>(result: T, is_positive: bool, epsilons: T) -> Interval<T> {
    let size = lesser(result.abs(), T::max_value());
    let error = greater(size * (epsilons * T::epsilon()), T::min_positive_value());
    let [low, high] = [greater(size - error, T::zero()), size + error];
    match result.is_nan() {
        true => everything(),
        false if is_positive => [low, high],
        false => [-high, -low],
    }
}

/// The rounding error of a sum can be computed, so an exact one is not widened.
#[cfg_attr(target_os = "none", inline(never))]
fn sum<T: Real>(a: T, b: T) -> Interval<T> {
    let sum = a + b;
    let is_exact = (sum - a == b && sum - b == a) || (sum.is_infinite() && (a == sum || b == sum));
    if is_exact { [sum; 2] } else { around(sum, sum > T::zero(), T::one()) }
}

fn product<T: Real>(a: T, b: T) -> Interval<T> {
    match a == T::zero() || b == T::zero() {
        true => [T::zero(); 2],
        false if a.abs() == T::one() || b.abs() == T::one() || a.is_infinite() || b.is_infinite() => [a * b; 2],
        false => around(a * b, (a > T::zero()) == (b > T::zero()), T::one()),
    }
}

fn quotient<T: Real>(a: T, b: T) -> Interval<T> {
    match a == T::zero() {
        true => [a; 2],
        false if b == T::one() || (a == b && a.is_finite()) => [a / b; 2],
        false => around(a / b, a.is_sign_positive() == b.is_sign_positive(), T::one()),
    }
}

fn power<T: Real>(a: T, b: T) -> Interval<T> {
    if a == T::zero() || a == T::one() || b == T::zero() {
        [a.power(b); 2]
    } else {
        around(a.power(b), true, T::of_f32(4.0))
    }
}

/// For an operation whose extremes are at the corners.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline(always))]
fn corners<T: Real>(a: Interval<T>, b: Interval<T>, apply: fn(T, T) -> Interval<T>) -> Interval<T> {
    hull(hull(apply(a[0], b[0]), apply(a[0], b[1])), hull(apply(a[1], b[0]), apply(a[1], b[1])))
}

/// For a function of a base near 1 and an exponent, whose extremes are at the corners.
#[inline(never)]
fn over_bases<T: Real>(
    values: Interval<T>,
    complements: Interval<T>,
    exponents: Interval<T>,
    apply: fn(&Base<Extended<T>>, Extended<T>) -> Extended<T>,
) -> Interval<T> {
    if values[0] < T::zero() {
        return everything();
    }
    let mut all = [T::infinity(), T::neg_infinity()];
    for (value, complement) in [(values[0], complements[1]), (values[1], complements[0])] {
        let base = Base { value: value.abs().extended(), complement: complement.extended() };
        for exponent in exponents.map(T::extended) {
            let result = apply(&base, exponent);
            // A power has the error of its logarithm, in absolute terms, as a relative one.
            let logarithm = lesser((exponent * base.logarithm()).rounded().abs(), T::of_f32(1000.0));
            let epsilons = T::of_f32(8.0) * (T::one() + logarithm);
            let is_positive = result.mantissa() > T::zero();
            all = hull(
                all,
                if result.is_nought() { exactly(0.0) } else { around(result.rounded(), is_positive, epsilons) },
            );
        }
    }
    all
}

fn has_zero<T: Real>([low, high]: Interval<T>) -> bool {
    low <= T::zero() && high >= T::zero()
}

fn truth<T: Real>(surely: bool, possibly: bool) -> Interval<T> {
    [T::of_f32(surely.into()), T::of_f32(possibly.into())]
}

impl<T: Real> Intervals<T> {
    /// `a / b`, or `otherwise` where `b` is 0.
    fn guarded(&mut self, a: Interval<T>, b: Interval<T>, otherwise: T) -> Interval<T> {
        match has_zero(b) {
            _ if is_zero(b) => [otherwise; 2],
            true => hull(self.div(a, b), [otherwise; 2]),
            false => self.div(a, b),
        }
    }
}

impl<T: Real> Arithmetic for Intervals<T> {
    type Value = Interval<T>;

    /// Goes on unless no point of the interval passes.
    fn check(&mut self, check: Check, [low, high]: Interval<T>) -> bool {
        match check {
            Check::NonNegative => high >= T::zero(),
            Check::Unit => high >= T::zero() && low <= T::one(),
            Check::One => high - T::one() >= -T::of(SUM_TOLERANCE) && low - T::one() <= T::of(SUM_TOLERANCE),
        }
    }

    /// A constant of few bits is exact. Any other has been rounded, and perhaps folded from many.
    fn constant(&mut self, constant: Constant) -> Interval<T> {
        let value = T::from_constant(constant);
        if constant.wide().to_bits().trailing_zeros() >= 36
            && (value.abs() >= T::min_positive_value() || constant.wide().to_bits() == 0)
            && (!T::IS_F32 || constant.fits_f32())
        {
            return [value; 2];
        }
        let [low, high] = around(value, value > T::zero(), T::of_f32(if T::IS_F32 { 1.0 } else { 256.0 }));
        if constant.wide().to_bits() == Constant::BELOW_ONE.to_bits() {
            // It decides a verdict, and must stay below 1.
            return [low, value];
        }
        [low, if value < T::one() { lesser(high, T::one()) } else { high }]
    }

    fn complement(&mut self, a: Interval<T>) -> Interval<T> {
        self.sub([T::one(); 2], a)
    }

    fn add(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        [sum(a[0], b[0])[0], sum(a[1], b[1])[1]]
    }

    fn sub(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        self.add(a, negated(b))
    }

    fn mul(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        match a[0] >= T::zero() && b[0] >= T::zero() {
            true => [product(a[0], b[0])[0], product(a[1], b[1])[1]],
            false => corners(a, b, product),
        }
    }

    fn div(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        match has_zero(b) {
            _ if is_zero(a) => a,
            true if b[0] == T::zero() && a[0] >= T::zero() => {
                [greater(quotient(a[0], b[1].abs())[0], T::zero()), T::infinity()]
            }
            true => everything(),
            false => corners(a, b, quotient),
        }
    }

    fn div_or_zero(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        self.guarded(a, b, T::zero())
    }

    fn div_or_one(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        self.guarded(a, b, T::one())
    }

    /// An end within rounding error of 0 may be taken for 0.
    fn remainder(&mut self, a: Interval<T>, b: Interval<T>, scale: Interval<T>) -> Interval<T> {
        let noise = T::of(REMAINDER_EPSILONS) * T::epsilon() * greater(-scale[0], scale[1]);
        let [low, high] = self.sub(a, b);
        if low < noise && high > -noise { hull([low, high], [T::zero(); 2]) } else { [low, high] }
    }

    /// At a valid point a probability is not negative either.
    fn cap(&mut self, a: Interval<T>) -> Interval<T> {
        a.map(|end| greater(lesser(end, T::one()), T::zero()))
    }

    fn min(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        [lesser(a[0], b[0]), lesser(a[1], b[1])]
    }

    fn max(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        [greater(a[0], b[0]), greater(a[1], b[1])]
    }

    fn pow(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        if a[0] >= T::zero() { corners([a[0].abs(), a[1].abs()], b, power) } else { everything() }
    }

    fn log(&mut self, a: Interval<T>) -> Interval<T> {
        let logarithm = |end: T| {
            if end == T::one() { [T::zero(); 2] } else { around(end.logarithm(), end > T::one(), T::of_f32(4.0)) }
        };
        [logarithm(a[0])[0], logarithm(a[1])[1]]
    }

    fn floor(&mut self, a: Interval<T>) -> Interval<T> {
        a.map(T::round_down)
    }

    fn less(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        truth(a[1] < b[0], a[0] < b[1])
    }

    fn less_equal(&mut self, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        truth(a[1] <= b[0], a[0] <= b[1])
    }

    fn select(&mut self, test: Interval<T>, a: Interval<T>, b: Interval<T>) -> Interval<T> {
        if test[0] > T::zero() {
            a
        } else if test[1] <= T::zero() {
            b
        } else {
            hull(a, b)
        }
    }

    fn pow_near(&mut self, a: Interval<T>, complement: Interval<T>, exponent: Interval<T>) -> Interval<T> {
        over_bases(a, complement, exponent, Base::power)
    }

    fn pow_complement(&mut self, a: Interval<T>, complement: Interval<T>, exponent: Interval<T>) -> Interval<T> {
        over_bases(a, complement, exponent, Base::power_complement)
    }

    fn log_near(&mut self, a: Interval<T>, complement: Interval<T>) -> Interval<T> {
        over_bases(a, complement, exactly(0.0), |base, _| base.logarithm())
    }
}

/// How a primitive moves with its operands, throughout their intervals.
pub(super) enum Partials<T> {
    /// The positions of two operands, each with an interval that holds every difference quotient in it.
    In([(usize, Interval<T>); 2]),
    /// It may jump from one formula to another.
    None,
}

impl<T: Real> Intervals<T> {
    /// The slopes of `result`, which is `op` of the operands.
    #[inline(always)]
    pub fn partials(&mut self, op: Op, [a, b, c]: [Interval<T>; 3], result: Interval<T>) -> Partials<T> {
        let zero = exactly(0.0);
        let one = exactly(1.0);
        let [in_a, in_b] = match op {
            Op::Complement => [negated(one), zero],
            Op::Add => [one, one],
            Op::Sub | Op::Remainder => [one, negated(one)],
            Op::Mul => [b, a],
            Op::DivOrZero | Op::DivOrOne if is_zero(b) => [zero; 2],
            Op::Div | Op::DivOrZero | Op::DivOrOne if has_zero(b) => [everything(); 2],
            Op::Div | Op::DivOrZero | Op::DivOrOne => [self.div(one, b), self.div(negated(result), b)],
            Op::Min if a[1] <= b[0] => [one, zero],
            Op::Min if b[1] <= a[0] => [zero, one],
            Op::Max if a[1] <= b[0] => [zero, one],
            Op::Max if b[1] <= a[0] => [one, zero],
            Op::Min | Op::Max => [truth(false, true); 2],
            Op::Pow if a[0] > T::zero() => {
                let logarithm = self.log(a);
                self.power_partials(a, logarithm, b, result)
            }
            Op::PowNear | Op::PowComplement if a[0] > T::zero() => {
                let power = self.pow_near(a, b, c);
                let logarithm = self.log_near(a, b);
                let slopes = self.power_partials(a, logarithm, c, power);
                let [in_a, in_c] = if op == Op::PowNear { slopes } else { slopes.map(negated) };
                return Partials::In([(0, in_a), (2, in_c)]);
            }
            Op::PowNear | Op::PowComplement => return Partials::In([(0, everything()), (2, everything())]),
            Op::Log | Op::LogNear if a[0] > T::zero() => [self.div(one, a), zero],
            Op::Floor | Op::Less | Op::LessEqual if result[0] == result[1] => [zero; 2],
            Op::Select if a[0] > T::zero() => return Partials::In([(1, one), (0, zero)]),
            Op::Select if a[1] <= T::zero() => return Partials::In([(2, one), (0, zero)]),
            Op::Select => return Partials::None,
            _ => [everything(); 2],
        };
        Partials::In([(0, in_a), (1, in_b)])
    }

    fn power_partials(
        &mut self,
        base: Interval<T>,
        logarithm: Interval<T>,
        exponent: Interval<T>,
        power: Interval<T>,
    ) -> [Interval<T>; 2] {
        let ratio = self.div(power, base);
        [self.mul(exponent, ratio), self.mul(power, logarithm)]
    }
}
