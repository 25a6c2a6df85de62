//! The slopes in a parameter that would open a trap, or cross a kink or a step.
//!
//! The parameter moves by an infinitesimal `h`, and each value becomes the first two terms of a series
//! in `h`. That takes the branches which nearby points take, and divides 0 by 0 as a limit. A slope
//! exists if the limit is the value at the point, and each valid side gives the same slope.

use super::Task;
use super::partials::{Operand, partials, stored};
use crate::format::{Arithmetic, Check, Constant, Op, Uniform};
use crate::machine::Scalar;
use crate::number::Number;
use crate::{Program, Real};

/// The value at the point, and then a [`Series`].
type Cells<N> = [N; 4];

/// The numbers in the slots.
pub(super) fn length(program: &Program<'_>) -> usize {
    program.workspace_len().saturating_mul(4)
}

/// `lead * h^order + next * h^(order + 1)`, and higher terms. A coefficient that is not known is not
/// a number. `lead` is 0 only where the whole series is.
#[derive(Clone, Copy)]
struct Series<N> {
    lead: N,
    next: N,
    order: i32,
    /// Whether it is exactly a constant plus a multiple of `h`.
    is_linear: bool,
}

impl<N: Number> Series<N> {
    fn fixed(value: N) -> Self {
        Self { lead: value, next: N::small(0.0), order: 0, is_linear: true }
    }

    fn unknown() -> Self {
        Self { lead: N::small(f32::NAN), next: N::small(f32::NAN), order: 0, is_linear: false }
    }

    #[inline(always)]
    fn read([_, lead, next, word]: Cells<N>) -> Self {
        let word = word.held() as i32;
        Self { lead, next, order: word >> 1, is_linear: word & 1 == 1 }
    }

    #[inline(always)]
    fn beside(self, at_the_point: N) -> Cells<N> {
        const FARTHEST_ORDER: i32 = 1 << 28;
        let word = self.order.clamp(-FARTHEST_ORDER, FARTHEST_ORDER) << 1 | i32::from(self.is_linear);
        [at_the_point, self.lead, self.next, N::holding(word as u32)]
    }

    #[inline(always)]
    fn is_fixed(self) -> bool {
        self.is_linear && self.order == 0 && self.next.is_nought()
    }

    fn negated(self) -> Self {
        Self { lead: -self.lead, next: -self.next, ..self }
    }

    /// The same series, with no leading 0.
    fn shifted(self) -> Self {
        let unknown = N::small(f32::NAN);
        match (self.lead.is_nought(), self.next.is_nought(), self.is_linear) {
            (false, ..) => self,
            (true, true, true) => Self::fixed(N::small(0.0)),
            (true, true, false) => Self { order: self.order + 2, ..Self::unknown() },
            (true, false, true) => Self { lead: self.next, next: N::small(0.0), order: self.order + 1, ..self },
            (true, false, false) => Self { lead: self.next, next: unknown, order: self.order + 1, ..self },
        }
    }

    /// The limit and the slope as `h` goes to 0.
    fn limit(self) -> (N, N) {
        match self.order {
            ..0 => (N::small(f32::NAN), N::small(f32::NAN)),
            0 => (self.lead, self.next),
            1 => (N::small(0.0), self.lead),
            _ => (N::small(0.0), N::small(0.0)),
        }
    }
}

struct Follower<'f, N> {
    scalar: &'f mut Scalar<N>,
    /// Whether to stop if the step makes the point invalid.
    is_checking: bool,
}

impl<N: Number> Follower<'_, N> {
    fn sum(&mut self, a: Series<N>, b: Series<N>) -> Series<N> {
        if a.lead.is_nought() || b.lead.is_nought() {
            return if a.lead.is_nought() { b } else { a };
        }
        let (mut sum, higher) = if a.order <= b.order { (a, b) } else { (b, a) };
        sum.is_linear &= higher.is_linear;
        if higher.order == sum.order {
            sum.lead = self.scalar.add(sum.lead, higher.lead);
            sum.next = self.scalar.add(sum.next, higher.next);
        } else if higher.order == sum.order + 1 {
            sum.next = self.scalar.add(sum.next, higher.lead);
        }
        sum.shifted()
    }

    fn difference(&mut self, a: Series<N>, b: Series<N>) -> Series<N> {
        self.sum(a, b.negated())
    }

    fn product(&mut self, a: Series<N>, b: Series<N>) -> Series<N> {
        if a.lead.is_nought() || b.lead.is_nought() {
            return Series::fixed(N::small(0.0));
        }
        let terms = [self.scalar.mul(a.lead, b.next), self.scalar.mul(a.next, b.lead)];
        Series {
            lead: self.scalar.mul(a.lead, b.lead),
            next: self.scalar.add(terms[0], terms[1]),
            order: a.order + b.order,
            is_linear: a.is_linear && b.is_fixed() || b.is_linear && a.is_fixed(),
        }
    }

    fn quotient(&mut self, op: Op, a: Series<N>, b: Series<N>) -> Series<N> {
        let lead = self.scalar.apply(op, [a.lead, b.lead, b.lead]);
        if lead.is_nought() || b.lead.is_nought() {
            return Series::fixed(lead);
        }
        let correction = self.scalar.mul(lead, b.next);
        let rest = self.scalar.sub(a.next, correction);
        let next = self.scalar.div(rest, b.lead);
        Series { lead, next, order: a.order - b.order, is_linear: a.is_linear && b.is_fixed() }
    }

    fn remainder(&mut self, a: Series<N>, mut b: Series<N>, scale: Series<N>) -> Series<N> {
        if a.order == 0 && b.order == 0 && self.scalar.remainder(a.lead, b.lead, scale.limit().0).is_nought() {
            b.lead = a.lead;
        }
        self.difference(a, b)
    }

    fn extreme(&mut self, op: Op, a: Series<N>, b: Series<N>) -> Series<N> {
        let gap = self.difference(a, b);
        match gap.lead.is_undefined() {
            false if (gap.lead > N::small(0.0)) == (op == Op::Max) => a,
            false => b,
            // They agree in every term that is known.
            true if gap.order > a.order.min(b.order) + 1 || a.order == b.order && a.lead == b.lead => {
                Series { is_linear: false, next: if gap.order > a.order + 1 { a.next } else { gap.lead }, ..a }
            }
            true => Series::unknown(),
        }
    }

    /// `above` if `test` is above 0, and `otherwise` if it is not.
    fn choice(test: Series<N>, above: Series<N>, otherwise: Series<N>) -> Series<N> {
        match test.lead.is_undefined() {
            true => Series::unknown(),
            false if test.lead > N::small(0.0) => above,
            false => otherwise,
        }
    }

    /// A power of what is 0 in the limit has an order of its own, if the exponent is whole.
    fn vanishing_power(&mut self, base: Series<N>, exponent: Series<N>) -> Option<Series<N>> {
        let count = num_traits::cast::<_, i32>(exponent.lead.rounded()).filter(|&count| count > 0)?;
        if base.order <= 0 || !exponent.is_fixed() || exponent.lead.whole_part() != exponent.lead {
            return None;
        }
        let lead = self.scalar.pow(base.lead, exponent.lead);
        let relative = self.scalar.div(base.next, base.lead);
        let scaled = self.scalar.mul(exponent.lead, relative);
        Some(Series {
            lead,
            next: self.scalar.mul(lead, scaled),
            order: base.order.saturating_mul(count),
            is_linear: false,
        })
    }

    /// Any smooth function, from its value and slopes at the limits of its operands.
    fn smooth(&mut self, op: Op, operands: [Series<N>; 3]) -> Series<N> {
        let limits = operands.map(|series| Operand { value: series.limit().0, is_fixed: series.is_fixed() });
        let lead = self.scalar.apply(op, limits.map(|limit| limit.value));
        let mut next = N::small(0.0);
        for (index, partial) in partials(self.scalar, op, limits, lead) {
            if let Some(operand) = operands.get(index).filter(|it| !it.is_fixed() && !partial.is_nought()) {
                let term = self.scalar.mul(partial, operand.limit().1);
                next = self.scalar.add(next, term);
            }
        }
        Series { lead, next, order: 0, is_linear: false }.shifted()
    }

    fn series(&mut self, op: Op, [a, b, c]: [Series<N>; 3]) -> Series<N> {
        let zero = Series::fixed(N::small(0.0));
        let one = Series::fixed(N::small(1.0));
        match op {
            Op::Complement => self.difference(one, a),
            Op::Add => self.sum(a, b),
            Op::Sub => self.difference(a, b),
            Op::Remainder => self.remainder(a, b, c),
            Op::Mul => self.product(a, b),
            Op::Div | Op::DivOrZero | Op::DivOrOne => self.quotient(op, a, b),
            Op::Cap => a,
            Op::Min | Op::Max => self.extreme(op, a, b),
            Op::Less => Self::choice(self.difference(b, a), one, zero),
            Op::LessEqual => Self::choice(self.difference(a, b), zero, one),
            Op::Select => Self::choice(a, b, c),
            Op::Floor => {
                let whole = Series::fixed(a.limit().0.whole_part());
                Self::choice(self.difference(whole, a), self.difference(whole, one), whole)
            }
            Op::Pow => self.vanishing_power(a, b).unwrap_or_else(|| self.smooth(op, [a, b, c])),
            Op::PowNear => self.vanishing_power(a, c).unwrap_or_else(|| self.smooth(op, [a, b, c])),
            _ => self.smooth(op, [a, b, c]),
        }
    }
}

impl<N: Number> Uniform for Follower<'_, N> {
    type Value = Cells<N>;

    /// A sum is 1 within a tolerance, which an infinitesimal does not leave.
    #[inline(never)]
    fn check_value(&mut self, check: Check, a: Cells<N>) -> bool {
        let a = Series::read(a);
        let zero = N::small(0.0);
        if !self.is_checking || a.is_fixed() || check == Check::One {
            return true;
        }
        let is_above_one = check == Check::Unit && self.difference(a, Series::fixed(N::small(1.0))).lead > zero;
        !(a.lead < zero || is_above_one)
    }

    fn constant_value(&mut self, constant: Constant) -> Cells<N> {
        let value = stored(constant);
        Series::fixed(value).beside(value)
    }

    #[inline(never)]
    fn primitive(&mut self, op: Op, [a, b, c]: [Cells<N>; 3]) -> Cells<N> {
        let at_the_point = self.scalar.apply(op, [a[0], b[0], c[0]]);
        let stays = |cells: Cells<N>| Series::read(cells).is_fixed() && cells[0] == cells[1];
        if stays(a) && stays(b) && stays(c) {
            return Series::fixed(at_the_point).beside(at_the_point);
        }
        self.series(op, [Series::read(a), Series::read(b), Series::read(c)]).beside(at_the_point)
    }
}

/// Whether `a` and `b` are within `tolerance` of each other, relatively.
fn is_close<N: Number>(a: N, b: N, tolerance: N::Real) -> bool {
    (a - b).magnitude() <= N::from_real(tolerance) * a.magnitude()
}

impl<T: Real> Task<'_, T> {
    /// Settles the slopes in `parameter`. `memory` has the [`length`].
    pub(super) fn follow_both_ways<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        memory: &mut [N],
        parameter: usize,
    ) {
        let slots = memory.as_chunks_mut().0.get_mut(..self.program.workspace_len()).unwrap_or_default();
        // A jump may have made a slope wrong without showing in it.
        for (_, slope) in self.column(parameter) {
            *slope = if slope.is_nan() { *slope } else { T::infinity() };
        }
        let mut follower = Follower { scalar, is_checking: true };
        let rises = self.follow(&mut follower, slots, parameter, 1.0);
        let falls = self.follow(&mut follower, slots, parameter, -1.0);
        if !rises && !falls {
            // Others would have to move with it. The slope is that of the formula, into [0,1].
            follower.is_checking = false;
            let direction = if self.point.get(parameter) < Some(&T::one()) { 1.0 } else { -1.0 };
            self.follow(&mut follower, slots, parameter, direction);
        }
    }

    /// Moves `parameter` in `direction`, and says whether the point stays valid. If it does, each slope
    /// that is still open is written, and each other one is compared.
    #[inline(never)]
    fn follow<N: Number<Real = T>>(
        &mut self,
        follower: &mut Follower<'_, N>,
        slots: &mut [Cells<N>],
        parameter: usize,
        direction: f32,
    ) -> bool {
        for (index, slot) in slots.iter_mut().enumerate() {
            let value = N::from_real(self.point.get(index).copied().unwrap_or_default());
            let next = N::small(if index == parameter { direction } else { 0.0 });
            *slot = Series { next, ..Series::fixed(value) }.shifted().beside(value);
        }
        if self.run(follower, slots).is_err() {
            return false;
        }
        // The limit and the value may come from different formulae, whose roundings differ.
        let rounding = (T::of_f32(16.0) + T::of_f32(self.program.work() as f32).power(T::of_f32(0.5))) * T::epsilon();
        for (slot, place) in self.column(parameter) {
            let Some(&cells) = slots.get(slot) else { continue };
            let (limit, slope) = Series::read(cells).limit();
            let slope = (slope * N::small(direction)).rounded();
            if !is_close(cells[0], limit, rounding) || !slope.is_finite() {
                *place = T::nan();
            } else if place.is_infinite() {
                *place = slope;
            } else if !is_close(*place, slope, rounding) {
                *place = T::nan();
            }
        }
        true
    }
}
