//! One run in extended numbers, over slots of which some may have no room for an exponent.
//!
//! Those slots round a number that underflows down in one run, and up in another. Most operations
//! rise with each operand. If every other operand, such as a divisor, is the same in both runs, then
//! each exact value lies between its two. So a run keeps a hash of those operands, and a total of its
//! results.

use crate::Real;
use crate::format::{Arithmetic, Check, Constant, Op, Output, Uniform, flag};
use crate::machine::{Scalar, Slots};
use crate::number::{Extended, Number};

/// How far apart the results of the two runs may be in all, in units of the last place.
const TOLERANCE: u64 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Down,
    Up,
}

/// What two runs are compared by.
#[derive(Clone, Copy, Default)]
pub(super) struct Record {
    /// Of all that must be the same.
    hash: u32,
    /// The sum of the results' bits. None is lower when rounding up, so no difference hides another.
    total: u64,
    infinities: u32,
}

pub(super) struct Rerun<'m, T> {
    values: &'m mut [T],
    /// For the first slots, as words.
    exponents: &'m mut [T],
    direction: Direction,
    is_exact: bool,
    /// Whether a result is infinite only because it was rounded up.
    has_false_infinities: bool,
    record: Record,
}

impl<'m, T: Real> Rerun<'m, T> {
    pub fn new(values: &'m mut [T], exponents: &'m mut [T], direction: Direction) -> Self {
        Self { values, exponents, direction, is_exact: true, has_false_infinities: false, record: Record::default() }
    }

    /// Clears the slots but for the first `count`, which get `point` unless that is empty.
    #[inline(always)]
    pub fn load_point(&mut self, point: &[T], count: usize) {
        for slot in 0..self.values.len() {
            let kept = self.values.get(slot).filter(|_| slot < count);
            self.put(slot as u32, point.get(slot).or(kept).copied().unwrap_or_default(), 0);
        }
    }

    /// Whether every slot had room for its number.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    pub fn record(&self) -> Record {
        self.record
    }

    /// Whether this run, which rounded up, shows that the rounding did not matter.
    pub fn agrees_with(&self, lower: Record) -> bool {
        self.record.hash == lower.hash && self.record.total.wrapping_sub(lower.total) <= TOLERANCE
    }

    /// Adds the result in `slot` to the record, and gives it.
    #[inline(never)]
    pub fn note_result(&mut self, slot: u32) -> Extended<T> {
        let result = self.load(slot);
        let rounded = result.rounded();
        if rounded >= T::zero() {
            let normal = if rounded < T::min_positive_value() { T::min_positive_value() } else { rounded };
            self.record.total = self.record.total.wrapping_add(normal.long_bits());
            self.record.infinities += u32::from(!result.is_bounded());
        } else {
            self.pin(result);
        }
        result
    }

    /// Makes a plain float of each result.
    ///
    /// What decides a verdict or a plan never rounds to 0, and overflows to infinity, so that it
    /// compares as it should. What is only reported has no value if it overflows. A slot may be both,
    /// so those that decide go first. `lower` is the run that rounded down, if this is not.
    #[inline(always)]
    pub fn round_results(&mut self, outputs: &[[u8; 12]], lower: Option<Record>) {
        self.has_false_infinities = lower.is_some_and(|lower| lower.infinities != self.record.infinities);
        for is_deciding in [true, false] {
            for output in outputs.iter().map(Output::read) {
                if (output.flags & (flag::COMPARED | flag::DECISIVE) != 0) == is_deciding {
                    self.round(output.value, is_deciding);
                    self.round(output.bound, is_deciding);
                    self.round(output.excess().unwrap_or(output.value), is_deciding);
                }
            }
        }
    }

    #[inline(never)]
    fn round(&mut self, slot: u32, is_deciding: bool) {
        let result = self.load(slot);
        let rounded = if is_deciding { result.rounded_off_zero() } else { result.rounded() };
        let has_overflowed = (result.is_bounded() || self.has_false_infinities) && !rounded.is_finite();
        self.put(slot, if has_overflowed && !is_deciding { T::nan() } else { rounded }, 0);
    }

    #[inline(always)]
    fn put(&mut self, slot: u32, value: T, exponent: i32) {
        if let Some(cell) = self.values.get_mut(slot as usize) {
            *cell = value;
        }
        if let Some(cell) = self.exponents.get_mut(slot as usize) {
            *cell = T::from_word(exponent as u32);
        }
    }

    /// A float on this run's side of `number`, which is out of range.
    #[inline(never)]
    fn bracket(&mut self, number: Extended<T>) -> T {
        self.is_exact = false;
        let is_outwards = (self.direction == Direction::Up) == (number.mantissa() > T::zero());
        let nearest = number.rounded();
        match is_outwards {
            true if nearest.is_finite() => nearest.with_ulps(1),
            false if nearest != T::zero() => nearest.with_ulps(-1),
            _ => nearest,
        }
    }

    /// Requires `number` to be the same in both runs.
    #[cfg_attr(target_os = "none", inline(never))]
    fn pin(&mut self, number: Extended<T>) {
        let bits = number.mantissa().long_bits();
        let word = (bits as u32 ^ (bits >> 32) as u32).wrapping_mul(0x85eb_ca6b) ^ number.exponent() as u32;
        self.record.hash = (self.record.hash ^ word).wrapping_mul(0x9e37_79b1).rotate_left(15);
    }

    /// Pins each operand that `op` does not rise with.
    #[inline(always)]
    fn pin_operands(&mut self, op: Op, [a, b, c]: [Extended<T>; 3]) {
        let has_a_sign = a.mantissa() < T::zero() || b.mantissa() < T::zero();
        let (minuend, subtrahend) = match op {
            Op::Add | Op::Cap | Op::Min | Op::Max | Op::Log | Op::Floor => return,
            Op::Mul if !has_a_sign => return,
            Op::Div | Op::DivOrZero | Op::DivOrOne if !has_a_sign => return self.pin(b),
            Op::Select => return self.pin(Extended::holding((a.mantissa() > T::zero()).into())),
            Op::Complement => (Extended::small(1.0), a),
            Op::Sub | Op::Remainder => (a, b),
            Op::Less | Op::LessEqual => (b, a),
            _ => {
                self.pin(a);
                self.pin(b);
                // The third register holds something else where there is no third operand.
                return self.pin(if op.shape().inputs == 3 { c } else { a });
            }
        };
        if minuend - subtrahend != minuend {
            self.pin(subtrahend);
        }
    }
}

impl<T: Real> Uniform for Rerun<'_, T> {
    type Value = Extended<T>;

    fn check_value(&mut self, check: Check, a: Extended<T>) -> bool {
        Scalar::new().check(check, a)
    }

    fn constant_value(&mut self, constant: Constant) -> Extended<T> {
        Extended::from_stored(constant)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn primitive(&mut self, op: Op, operands: [Extended<T>; 3]) -> Extended<T> {
        self.pin_operands(op, operands);
        let result = Scalar::new().apply(op, operands);
        // With no exponents at all, this stands for a plain run, which rounds inside an instruction too.
        if self.exponents.is_empty() && !result.is_in_range() { self.bracket(result).extended() } else { result }
    }
}

impl<T: Real> Slots for Rerun<'_, T> {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn load(&self, slot: u32) -> Extended<T> {
        let exponent = self.exponents.get(slot as usize).map_or(0, |cell| cell.word() as i32);
        Extended::new(self.values.get(slot as usize).copied().unwrap_or_default(), exponent)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn store(&mut self, slot: u32, number: Extended<T>) {
        let (value, exponent) = if (slot as usize) < self.exponents.len() {
            (number.mantissa(), number.exponent())
        } else if number.is_in_range() {
            (number.rounded(), 0)
        } else {
            (self.bracket(number), 0)
        };
        self.put(slot, value, exponent);
    }
}
