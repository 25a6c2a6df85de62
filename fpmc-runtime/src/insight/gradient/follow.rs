//! The slopes in a parameter that would open a trap, or cross a kink or a step.
//!
//! The parameter moves by an infinitesimal `h`, up and then down, and each value becomes a [`Series`] in
//! `h`. A slope exists if the limit is the value at the point, and each valid side gives the same slope.

use num_traits::float::FloatCore;

use super::Task;
use super::kernels::{self, Sloped};
use super::partials::{higher_order, is_still, jump, relaxed_constant};
use super::series::{Algebra, Series};
use crate::format::{Arithmetic, Check, Constant, Op, Run, Uniform};
use crate::insight::{CallsKernels, interpret};
use crate::kernel::{Caller, OutOfRange};
use crate::machine::Scalar;
use crate::number::{Number, Sealed};
use crate::{Program, Real};

/// The slopes of a parameter in `h`, as it moves up and as it moves down.
const UP: f32 = 1.0;
const DOWN: f32 = -1.0;

/// The least relative difference that counts as rounding, in epsilons.
const LEAST_EPSILONS: f32 = 16.0;

/// A value at the point, and as the parameter moves off it.
#[derive(Clone, Copy)]
struct Followed<N> {
    at_the_point: N,
    nearby: Series<N>,
}

const CELLS: usize = 4;

/// A [`Followed`] value as it lies in a slot. The last cell is a word, whose lowest bit is
/// [`Series::is_linear`] and whose other bits are the order.
type Cells<N> = [N; CELLS];

/// The length of the memory that following a parameter needs: [`CELLS`] numbers for each slot.
pub(super) fn length(program: &Program<'_>) -> usize {
    program.code.slots().saturating_mul(CELLS)
}

impl<N: Number> Followed<N> {
    #[inline(always)]
    fn fixed(value: N) -> Self {
        Self { at_the_point: value, nearby: Series::fixed(value) }
    }

    #[inline(always)]
    fn read([at_the_point, lead, next, word]: Cells<N>) -> Self {
        let word = word.stored_index() as i32;
        Self { at_the_point, nearby: Series { lead, next, order: word >> 1, is_linear: word & 1 == 1 } }
    }

    #[inline(always)]
    fn cells(self) -> Cells<N> {
        /// Two orders within this can be added without overflow.
        const FARTHEST_ORDER: i32 = 1 << 28;
        let Series { lead, next, order, is_linear } = self.nearby;
        let word = (order.clamp(-FARTHEST_ORDER, FARTHEST_ORDER) << 1) | i32::from(is_linear);
        [self.at_the_point, lead, next, N::storing_index(word as u32)]
    }

    /// Whether it neither moves nor jumps.
    #[inline(always)]
    fn stays(self) -> bool {
        self.nearby.is_fixed() && self.at_the_point == self.nearby.lead
    }
}

/// The arithmetic of followed values.
struct Follower<'f, N: Number> {
    caller: Caller<'f, N::Real>,
    algebra: Algebra<'f, N>,
    /// Whether to stop if the step makes the point invalid.
    is_checking: bool,
}

impl<N: Number> Uniform for Follower<'_, N> {
    type Value = Cells<N>;

    #[inline(never)]
    fn check_value(&mut self, check: Check, checked: Cells<N>) -> bool {
        let nearby = Followed::read(checked).nearby;
        // A sum has to be 1 only within a tolerance, which an infinitesimal step does not leave.
        if !self.is_checking || nearby.is_fixed() || check == Check::One {
            return true;
        }
        let zero = N::small(0.0);
        let one = Series::fixed(N::small(1.0));
        let is_too_high = check == Check::Unit && self.algebra.difference(nearby, one).lead > zero;
        let is_negative = nearby.lead < zero;
        !is_negative && !is_too_high
    }

    fn constant_value(&mut self, constant: Constant) -> Cells<N> {
        Followed::fixed(relaxed_constant(constant)).cells()
    }

    #[inline(never)]
    fn primitive(&mut self, op: Op, [a, b, c]: [Cells<N>; 3]) -> Cells<N> {
        let a = Followed::read(a);
        let b = Followed::read(b);
        let c = Followed::read(c);
        let at_the_point = self.algebra.scalar.apply(op, [a.at_the_point, b.at_the_point, c.at_the_point]);
        if a.stays() && b.stays() && c.stays() {
            return Followed::fixed(at_the_point).cells();
        }
        let nearby = self.algebra.apply(op, [a.nearby, b.nearby, c.nearby]);
        Followed { at_the_point, nearby }.cells()
    }
}

impl<N: Number> CallsKernels for Follower<'_, N> {
    fn call(&mut self, run: Run<'_>, mut slots: &mut [Cells<N>]) -> Result<(), OutOfRange> {
        kernels::call(&mut self.caller, self.algebra.scalar, run, &mut slots)
    }
}

/// A kernel sees the first two terms of each series. An input that jumps has no slope.
impl<N: Number> Sloped<N> for &mut [Cells<N>] {
    fn pair(&self, slot: u32) -> [N; 2] {
        let followed = Followed::read(self.get(slot as usize).copied().unwrap_or_default());
        let limit = followed.nearby.limit();
        let slope = if followed.stays() {
            N::small(0.0)
        } else if !is_close(followed.at_the_point, limit.value, N::Real::epsilon() * N::Real::of_f32(LEAST_EPSILONS)) {
            jump()
        } else if limit.slope.equals_zero() {
            higher_order()
        } else {
            limit.slope
        };
        [followed.at_the_point, slope]
    }

    fn put(&mut self, slot: u32, [value, slope]: [N; 2]) {
        let nearby = if is_still(slope) { Series::fixed(value) } else { Series::starting(value, slope) };
        if let Some(cells) = self.get_mut(slot as usize) {
            *cells = Followed { at_the_point: value, nearby }.cells();
        }
    }
}

/// An infinitesimal move of one parameter.
#[derive(Clone, Copy)]
struct Step {
    parameter: usize,
    direction: f32,
    /// Whether to stop if it makes the point invalid.
    is_checked: bool,
}

impl<T: Real> Task<'_, T> {
    /// Settles the slopes in `parameter`. `memory` has at least [`length`] numbers.
    pub(super) fn follow_both_ways<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        memory: &mut [N],
        parameter: usize,
    ) {
        let (slots, _) = memory.as_chunks_mut();
        let slots = slots.get_mut(..self.program.code.slots()).unwrap_or_default();
        // A jump may have left a slope finite and yet wrong. So every slope in this parameter is marked as
        // unsettled, except those that surely do not exist.
        for (_, entry) in self.column(parameter) {
            if !entry.is_nan() {
                *entry = T::infinity();
            }
        }
        let can_rise = self.follow(scalar, slots, Step { parameter, direction: UP, is_checked: true });
        let can_fall = self.follow(scalar, slots, Step { parameter, direction: DOWN, is_checked: true });
        if !can_rise && !can_fall {
            // The point stays valid only if other parameters move with this one. The slope is then that of
            // the formula with no checks, on the side that stays in [0,1].
            let is_below_one = self.point.get(parameter).is_none_or(|&value| value < T::one());
            let direction = if is_below_one { UP } else { DOWN };
            self.follow(scalar, slots, Step { parameter, direction, is_checked: false });
        }
    }

    /// Takes a step, and says whether the point stays valid. If it does, the slopes
    /// on that side are merged into the gradients.
    #[inline(never)]
    fn follow<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        slots: &mut [Cells<N>],
        Step { parameter, direction, is_checked }: Step,
    ) -> bool {
        for (index, slot) in slots.iter_mut().enumerate() {
            let value = self.initial_value(index);
            let slope = N::small(if index == parameter { direction } else { 0.0 });
            *slot = Followed { at_the_point: value, nearby: Series::linear(value, slope) }.cells();
        }
        let caller = Caller::new(&self.program.kernels, self.room);
        let mut follower = Follower { caller, algebra: Algebra { scalar }, is_checking: is_checked };
        if interpret(self.program, self.configuration, &mut follower, slots).is_err() {
            return false;
        }
        let tolerance = rounding_tolerance(self.program);
        for (slot, entry) in self.column(parameter) {
            if let Some(&cells) = slots.get(slot) {
                *entry = merged_slope(*entry, Followed::read(cells), direction, tolerance);
            }
        }
        true
    }
}

/// The slope of `result` on the side of `direction`, merged with `known`. That is the slope from the other
/// side, or infinite if there is none yet. Gives not a number if the result jumps or the two sides disagree.
fn merged_slope<T: Real, N: Number<Real = T>>(known: T, result: Followed<N>, direction: f32, tolerance: T) -> T {
    let limit = result.nearby.limit();
    // The series has the slope in `h`, which is minus the slope in the parameter when that moves down.
    let slope = (limit.slope * N::small(direction)).rounded();
    let is_continuous = is_close(result.at_the_point, limit.value, tolerance);
    if !is_continuous || !slope.is_finite() {
        T::nan()
    } else if known.is_infinite() {
        slope
    } else if is_close(known, slope, tolerance) {
        known
    } else {
        T::nan()
    }
}

/// The relative difference that counts as rounding. A limit and a value may come from different formulae,
/// whose errors grow with the square root of the number of operations.
fn rounding_tolerance<T: Real>(program: &Program<'_>) -> T {
    let root_of_operations = T::of_f32(program.code.work() as f32).power(T::of_f32(0.5));
    (T::of_f32(LEAST_EPSILONS) + root_of_operations) * T::epsilon()
}

/// Whether `a` and `b` are within `tolerance` of each other, relatively.
fn is_close<N: Number>(a: N, b: N, tolerance: N::Real) -> bool {
    (a - b).magnitude() <= N::from_real(tolerance) * a.magnitude()
}
