//! One run in extended numbers, over slots of which some may have no room for an exponent.
//!
//! A slot with no exponent rounds a number that underflows: down in one run, and up in another. Most
//! operations rise with each operand, so the first run stays below the exact values and the second above
//! them. That holds as long as every operand that a result does not rise with, such as a divisor, is the same
//! in both runs.
//!
//! There is no memory to compare the runs number by number. So a run *pins* those operands, by adding them to
//! a hash, and keeps a total of its results. The two hashes must be equal, and the two totals close.

use crate::Real;
use crate::format::{Arithmetic, Check, Constant, Op, Output, StoredOutput, Uniform, flag};
use crate::kernel::{Datum, Exchange};
use crate::machine::{Scalar, Slots};
use crate::number::{Extended, Number};

/// How far apart the results of the two runs may be in all, in units of the last place.
const TOLERANCE: u64 = 256;

/// Which way a run rounds a number that its slot cannot hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Down,
    Up,
}

/// What a result is used for, which says how it is rounded to a float.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It is only reported, and has no value if it overflows.
    Reported,
    /// It decides a verdict or a plan. So that it compares as it should, it never rounds to 0, and
    /// overflows to infinity.
    Deciding,
}

impl Role {
    #[inline(always)]
    fn of(output: Output) -> Self {
        if output.has_any(flag::COMPARED | flag::DECISIVE) { Self::Deciding } else { Self::Reported }
    }
}

/// What two runs are compared by.
#[derive(Clone, Copy, Default)]
pub(super) struct Digest {
    /// A hash of the pinned numbers, which must be the same in both runs.
    hash: u32,
    /// The sum of the results' bits, read as integers. No result is lower in the run that rounds up, so
    /// differences cannot cancel: two totals differ by the sum of the results' distances, in units of the
    /// last place.
    total: u64,
    /// The number of results that are infinite.
    infinities: u32,
}

/// The slots and the arithmetic of one run.
pub(super) struct Rerun<'m, T> {
    /// For each slot, its mantissa if it has an exponent, and otherwise the number itself.
    values: &'m mut [T],
    /// The exponents of the first slots, as words. There may be fewer than there are slots.
    exponents: &'m mut [T],
    direction: Direction,
    is_exact: bool,
    /// Whether a result is infinite only because it was rounded up.
    has_false_infinities: bool,
    digest: Digest,
}

impl<'m, T: Real> Rerun<'m, T> {
    pub fn new(values: &'m mut [T], exponents: &'m mut [T], direction: Direction) -> Self {
        Self { values, exponents, direction, is_exact: true, has_false_infinities: false, digest: Digest::default() }
    }

    /// Writes `point` to the first `parameters` slots, and clears the rest. If `point` is empty, those
    /// first slots keep their values.
    #[inline(always)]
    pub fn load_point(&mut self, point: &[T], parameters: usize) {
        for slot in 0..self.values.len() {
            let kept = if slot < parameters { self.values.get(slot) } else { None };
            let value = point.get(slot).or(kept).copied().unwrap_or_default();
            self.put(slot as u32, value, 0);
        }
    }

    /// Whether every slot had room for its number.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    pub fn digest(&self) -> Digest {
        self.digest
    }

    /// Whether this run, which rounded up, shows that the rounding did not matter.
    pub fn agrees_with(&self, lower: Digest) -> bool {
        self.digest.hash == lower.hash && self.digest.total.wrapping_sub(lower.total) <= TOLERANCE
    }

    /// Adds the result in `slot` to the digest, and gives it.
    #[inline(never)]
    pub fn note_result(&mut self, slot: u32) -> Extended<T> {
        let result = self.load(slot);
        let rounded = result.rounded();
        if rounded >= T::zero() {
            // Results that differ only below the least normal float count as the same.
            let normal = if rounded < T::min_positive_value() { T::min_positive_value() } else { rounded };
            self.digest.total = self.digest.total.wrapping_add(normal.long_bits());
            if !result.is_bounded() {
                self.digest.infinities += 1;
            }
        } else {
            // The bits of what is negative or undefined do not rise with it, so it cannot join the total.
            self.pin(result);
        }
        result
    }

    /// Makes a plain float of each result. `lower` is the run that rounded down, if this one rounds up.
    #[inline(always)]
    pub fn round_results(&mut self, outputs: &[StoredOutput], lower: Option<Digest>) {
        self.has_false_infinities = lower.is_some_and(|lower| lower.infinities != self.digest.infinities);
        // A slot may have both roles. The deciding one goes first, while the slot still has its exponent.
        for role in [Role::Deciding, Role::Reported] {
            for output in outputs.iter().map(Output::read) {
                if Role::of(output) == role {
                    self.round(output.value, role);
                    self.round(output.bound, role);
                    // With no excess, this rounds the value again, which changes nothing.
                    self.round(output.excess().unwrap_or(output.value), role);
                }
            }
        }
    }

    #[inline(never)]
    fn round(&mut self, slot: u32, role: Role) {
        let result = self.load(slot);
        let rounded = match role {
            Role::Deciding => result.rounded_off_zero(),
            Role::Reported => result.rounded(),
        };
        // A result that is truly infinite stays so. A result has overflowed if it is infinite only as a
        // float, or may be infinite only because this run rounded up.
        let has_overflowed = (result.is_bounded() || self.has_false_infinities) && !rounded.is_finite();
        let value = if has_overflowed && role == Role::Reported { T::nan() } else { rounded };
        self.put(slot, value, 0);
    }

    /// Writes a slot's value, and its exponent if there is room for that.
    #[inline(always)]
    fn put(&mut self, slot: u32, value: T, exponent: i32) {
        if let Some(cell) = self.values.get_mut(slot as usize) {
            *cell = value;
        }
        if let Some(cell) = self.exponents.get_mut(slot as usize) {
            *cell = T::from_word(exponent as u32);
        }
    }

    /// Rounds `number`, which is out of range, to a float in this run's direction.
    #[inline(never)]
    fn bracket(&mut self, number: Extended<T>) -> T {
        self.is_exact = false;
        let is_positive = number.mantissa() > T::zero();
        let is_away_from_zero = (self.direction == Direction::Up) == is_positive;
        let nearest = number.rounded();
        // The nearest float may lie on either side, so take one more step, unless infinity or 0 leaves no room.
        if is_away_from_zero && nearest.is_finite() {
            nearest.with_ulps(1)
        } else if !is_away_from_zero && nearest != T::zero() {
            nearest.with_ulps(-1)
        } else {
            nearest
        }
    }

    /// Requires `number` to be the same in both runs.
    #[cfg_attr(target_os = "none", inline(never))]
    fn pin(&mut self, number: Extended<T>) {
        // Odd multipliers and a rotation, which spread each bit over the hash.
        const MANTISSA_MULTIPLIER: u32 = 0x85eb_ca6b;
        const HASH_MULTIPLIER: u32 = 0x9e37_79b1;
        const HASH_ROTATION: u32 = 15;
        let bits = number.mantissa().long_bits();
        let folded_mantissa = bits as u32 ^ (bits >> u32::BITS) as u32;
        let word = folded_mantissa.wrapping_mul(MANTISSA_MULTIPLIER) ^ number.exponent() as u32;
        self.digest.hash = (self.digest.hash ^ word).wrapping_mul(HASH_MULTIPLIER).rotate_left(HASH_ROTATION);
    }

    /// Pins each operand that the result of `op` does not rise with.
    #[inline(always)]
    fn pin_operands(&mut self, op: Op, [a, b, c]: [Extended<T>; 3]) {
        let has_a_negative = a.mantissa() < T::zero() || b.mantissa() < T::zero();
        // Every kind of difference leaves the `match` for one shared test, which saves flash.
        let (minuend, subtrahend) = match op {
            Op::Complement => (Extended::small(1.0), a),
            Op::Sub | Op::Remainder => (a, b),
            // A comparison rises with `b` and falls with `a`, as `b - a` does.
            Op::Less | Op::LessEqual => (b, a),
            // These rise with every operand.
            Op::Add | Op::Cap | Op::Min | Op::Max | Op::Log | Op::Floor => return,
            Op::Mul if !has_a_negative => return,
            Op::Div | Op::DivOrZero | Op::DivOrOne if !has_a_negative => {
                self.pin(b);
                return;
            }
            Op::Select => {
                // Only which operand it selects has to be the same.
                let selects_first = a.mantissa() > T::zero();
                self.pin(Extended::storing_index(u32::from(selects_first)));
                return;
            }
            // The powers, `LogNear`, and a product or a quotient with a negative operand may move either way.
            _ => {
                self.pin(a);
                self.pin(b);
                // Where there is no third operand, `c` is some unrelated value.
                let has_third_operand = op.shape().inputs == 3;
                self.pin(if has_third_operand { c } else { a });
                return;
            }
        };
        // A subtrahend that is too small to change the difference need not be the same.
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
        // With no exponents at all, this run has to bracket a run in plain floats. That one rounds the result
        // of every primitive, even within an instruction, and not only what is stored in a slot.
        if self.exponents.is_empty() && !result.is_in_range() { self.bracket(result).extended() } else { result }
    }
}

impl<T: Real> Slots for Rerun<'_, T> {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn load(&self, slot: u32) -> Extended<T> {
        let exponent = self.exponents.get(slot as usize).map_or(0, |cell| cell.word() as i32);
        let value = self.values.get(slot as usize).copied().unwrap_or_default();
        Extended::new(value, exponent)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn store(&mut self, slot: u32, number: Extended<T>) {
        let has_an_exponent = (slot as usize) < self.exponents.len();
        let (value, exponent) = if has_an_exponent {
            (number.mantissa(), number.exponent())
        } else if number.is_in_range() {
            (number.rounded(), 0)
        } else {
            (self.bracket(number), 0)
        };
        self.put(slot, value, exponent);
    }
}

impl<T: Real> Exchange<T> for Rerun<'_, T> {
    /// A kernel's results may move either way with an input, so each input is pinned.
    fn read(&mut self, slot: u32) -> Datum<T> {
        let input = self.load(slot);
        self.pin(input);
        Datum::value(input)
    }

    fn write(&mut self, slot: u32, datum: Datum<T>) {
        self.store(slot, datum.first);
    }
}
