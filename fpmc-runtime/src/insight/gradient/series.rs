//! The primitive operations on power series in an infinitesimal `h > 0`, of which two terms are kept.
//!
//! A comparison of series takes the branch that nearby points take, and a quotient of series divides 0
//! by 0 as a limit.

use super::partials::{Operand, partials};
use crate::format::{Arithmetic, Op};
use crate::machine::Scalar;
use crate::number::Number;

/// `lead * h^order + next * h^(order + 1)`, and higher terms. A coefficient that is not known is not
/// a number. `lead` is 0 only where the whole series is.
#[derive(Clone, Copy)]
pub(super) struct Series<N> {
    pub lead: N,
    pub next: N,
    pub order: i32,
    /// Whether it is exactly a constant plus a multiple of `h`.
    pub is_linear: bool,
}

/// What a series and its slope tend to as `h` goes to 0.
pub(super) struct Limit<N> {
    pub value: N,
    pub slope: N,
}

impl<N: Number> Series<N> {
    /// A value that does not depend on `h`.
    pub fn fixed(value: N) -> Self {
        Self { lead: value, next: N::small(0.0), order: 0, is_linear: true }
    }

    /// `value + slope * h`.
    pub fn linear(value: N, slope: N) -> Self {
        Self { next: slope, ..Self::fixed(value) }.normalised()
    }

    /// `value + slope * h`, and higher terms that are not known. An unbounded slope stands for a jump.
    pub fn starting(value: N, slope: N) -> Self {
        if !slope.is_bounded() {
            return Self::unknown();
        }
        Self { lead: value, next: slope, order: 0, is_linear: false }.normalised()
    }

    fn unknown() -> Self {
        Self { lead: N::small(f32::NAN), next: N::small(f32::NAN), order: 0, is_linear: false }
    }

    #[inline(always)]
    pub fn is_fixed(self) -> bool {
        self.is_linear && self.order == 0 && self.next.equals_zero()
    }

    fn is_zero(self) -> bool {
        self.lead.equals_zero()
    }

    fn negated(self) -> Self {
        Self { lead: -self.lead, next: -self.next, ..self }
    }

    /// The same series, with no leading 0.
    fn normalised(self) -> Self {
        if !self.lead.equals_zero() {
            return self;
        }
        if !self.next.equals_zero() {
            // The term after the two that were kept is known only if there is none.
            let third = N::small(if self.is_linear { 0.0 } else { f32::NAN });
            return Self { lead: self.next, next: third, order: self.order + 1, ..self };
        }
        // Both terms are 0. A linear series has no others. Any other starts at least two orders higher.
        if self.is_linear { Self::fixed(N::small(0.0)) } else { Self { order: self.order + 2, ..Self::unknown() } }
    }

    pub fn limit(self) -> Limit<N> {
        match self.order {
            // A negative power of `h` has no limit.
            ..0 => Limit { value: N::small(f32::NAN), slope: N::small(f32::NAN) },
            0 => Limit { value: self.lead, slope: self.next },
            1 => Limit { value: N::small(0.0), slope: self.lead },
            _ => Limit { value: N::small(0.0), slope: N::small(0.0) },
        }
    }
}

/// Computes with series, whose coefficients go through `scalar`.
pub(super) struct Algebra<'s, N> {
    pub scalar: &'s mut Scalar<N>,
}

impl<N: Number> Algebra<'_, N> {
    /// The primitive `op` of three operands.
    pub fn apply(&mut self, op: Op, [a, b, c]: [Series<N>; 3]) -> Series<N> {
        let zero = Series::fixed(N::small(0.0));
        let one = Series::fixed(N::small(1.0));
        match op {
            Op::Complement => self.difference(one, a),
            Op::Add => self.sum(a, b),
            Op::Sub => self.difference(a, b),
            Op::Remainder => self.remainder(a, b, c),
            Op::Mul => self.product(a, b),
            Op::Div | Op::DivOrZero | Op::DivOrOne => self.quotient(op, a, b),
            // A cap only undoes rounding, so it changes no slope.
            Op::Cap => a,
            Op::Min | Op::Max => self.min_or_max(op, a, b),
            Op::Less => select(self.difference(b, a), one, zero),
            Op::LessEqual => select(self.difference(a, b), zero, one),
            Op::Select => select(a, b, c),
            Op::Floor => self.floor(a),
            Op::Pow => self.vanishing_power(a, b).unwrap_or_else(|| self.smooth(op, [a, b, c])),
            Op::PowNear => self.vanishing_power(a, c).unwrap_or_else(|| self.smooth(op, [a, b, c])),
            // `Log`, `LogNear` and `PowComplement`.
            _ => self.smooth(op, [a, b, c]),
        }
    }

    fn sum(&mut self, a: Series<N>, b: Series<N>) -> Series<N> {
        if a.is_zero() {
            return b;
        }
        if b.is_zero() {
            return a;
        }
        // The series of the lower order leads. The other counts only where it overlaps the two terms kept.
        let (mut sum, higher) = if a.order <= b.order { (a, b) } else { (b, a) };
        sum.is_linear &= higher.is_linear;
        if higher.order == sum.order {
            sum.lead = self.scalar.add(sum.lead, higher.lead);
            sum.next = self.scalar.add(sum.next, higher.next);
        } else if higher.order == sum.order + 1 {
            sum.next = self.scalar.add(sum.next, higher.lead);
        }
        sum.normalised()
    }

    pub fn difference(&mut self, a: Series<N>, b: Series<N>) -> Series<N> {
        self.sum(a, b.negated())
    }

    fn product(&mut self, a: Series<N>, b: Series<N>) -> Series<N> {
        if a.is_zero() || b.is_zero() {
            return Series::fixed(N::small(0.0));
        }
        let lead_by_next = self.scalar.mul(a.lead, b.next);
        let next_by_lead = self.scalar.mul(a.next, b.lead);
        Series {
            lead: self.scalar.mul(a.lead, b.lead),
            next: self.scalar.add(lead_by_next, next_by_lead),
            order: a.order + b.order,
            is_linear: (a.is_linear && b.is_fixed()) || (b.is_linear && a.is_fixed()),
        }
    }

    /// `op` is one of the divisions, which differ in what they give for a divisor of 0.
    fn quotient(&mut self, op: Op, a: Series<N>, b: Series<N>) -> Series<N> {
        let lead = self.scalar.apply(op, [a.lead, b.lead, b.lead]);
        if lead.equals_zero() || b.is_zero() {
            return Series::fixed(lead);
        }
        // The second term follows from a = quotient * b, in which a.next = next * b.lead + lead * b.next.
        let correction = self.scalar.mul(lead, b.next);
        let rest = self.scalar.sub(a.next, correction);
        let next = self.scalar.div(rest, b.lead);
        Series { lead, next, order: a.order - b.order, is_linear: a.is_linear && b.is_fixed() }
    }

    /// `a - b`, where constant terms that differ only by rounding cancel exactly.
    fn remainder(&mut self, a: Series<N>, mut b: Series<N>, scale: Series<N>) -> Series<N> {
        if a.order == 0 && b.order == 0 && self.scalar.remainder(a.lead, b.lead, scale.limit().value).equals_zero() {
            b.lead = a.lead;
        }
        self.difference(a, b)
    }

    fn min_or_max(&mut self, op: Op, a: Series<N>, b: Series<N>) -> Series<N> {
        let gap = self.difference(a, b);
        if !gap.lead.is_undefined() {
            let (greater, lesser) = if gap.lead > N::small(0.0) { (a, b) } else { (b, a) };
            return if op == Op::Max { greater } else { lesser };
        }
        // It is not known which is the greater. The terms in which they agree are right for either.
        let agree_in_both_terms = gap.order > a.order.min(b.order) + 1;
        let agree_in_lead = a.order == b.order && a.lead == b.lead;
        if !agree_in_both_terms && !agree_in_lead {
            return Series::unknown();
        }
        let unknown = gap.lead;
        let next = if gap.order > a.order + 1 { a.next } else { unknown };
        Series { next, is_linear: false, ..a }
    }

    /// The floor of the limit, or one less if `a` comes up to that whole number from below.
    fn floor(&mut self, a: Series<N>) -> Series<N> {
        let whole = Series::fixed(a.limit().value.whole_part());
        let shortfall = self.difference(whole, a);
        let one_less = self.difference(whole, Series::fixed(N::small(1.0)));
        select(shortfall, one_less, whole)
    }

    /// The power of a base that tends to 0, if the exponent is a fixed, positive whole number. The order of
    /// the power is then that many times the order of the base.
    fn vanishing_power(&mut self, base: Series<N>, exponent: Series<N>) -> Option<Series<N>> {
        let count: i32 = num_traits::cast(exponent.lead.rounded())?;
        if count <= 0 || base.order <= 0 || !exponent.is_fixed() || exponent.lead.whole_part() != exponent.lead {
            return None;
        }
        // To first order, (x + y*h)^n = x^n + x^n * n * (y/x) * h.
        let lead = self.scalar.pow(base.lead, exponent.lead);
        let base_ratio = self.scalar.div(base.next, base.lead);
        let power_ratio = self.scalar.mul(exponent.lead, base_ratio);
        let next = self.scalar.mul(lead, power_ratio);
        Some(Series { lead, next, order: base.order.saturating_mul(count), is_linear: false })
    }

    /// Any smooth function, from its value and slopes at the limits of its operands.
    fn smooth(&mut self, op: Op, operands: [Series<N>; 3]) -> Series<N> {
        let limits = operands.map(|series| Operand { value: series.limit().value, is_fixed: series.is_fixed() });
        let lead = self.scalar.apply(op, limits.map(|limit| limit.value));
        let mut next = N::small(0.0);
        for partial in partials(self.scalar, op, limits, lead) {
            let operand = partial.operand.of(operands);
            if !operand.is_fixed() && !partial.slope.equals_zero() {
                let term = self.scalar.mul(partial.slope, operand.limit().slope);
                next = self.scalar.add(next, term);
            }
        }
        Series { lead, next, order: 0, is_linear: false }.normalised()
    }
}

/// `above` if `test` is above 0, and `otherwise` if it is not.
fn select<N: Number>(test: Series<N>, above: Series<N>, otherwise: Series<N>) -> Series<N> {
    if test.lead.is_undefined() {
        Series::unknown()
    } else if test.lead > N::small(0.0) {
        above
    } else {
        otherwise
    }
}
