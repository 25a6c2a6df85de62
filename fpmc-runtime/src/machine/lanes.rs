//! The primitive operations on several points at once. Each lane is computed exactly as
//! [`Scalar`] would, in plain loops that the compiler turns into SIMD instructions.

use super::Scalar;
use crate::Real;
use crate::format::{Arithmetic, Check, Constant, SUM_TOLERANCE};
use crate::number::Screen;

/// The number of points computed at once. They fill several registers, so that decoding an instruction
/// costs little beside running it.
pub(crate) const LANES: usize = 32;

/// The arithmetic of [`LANES`] floats side by side. A lane that fails a check is noted, and all run on.
pub(crate) struct Lanes<T> {
    failures: u32,
    scalar: Scalar<T>,
}

impl<T: Real> Lanes<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { failures: 0, scalar: Scalar::new() }
    }

    /// A bit for each lane that has failed a check.
    #[inline(always)]
    pub fn failures(&self) -> u32 {
        self.failures
    }

    /// As [`Scalar::has_escaped`], in any lane.
    #[inline(always)]
    pub fn has_escaped(&self) -> bool {
        self.scalar.has_escaped()
    }
}

/// Defines each primitive as a loop that applies [`Scalar`]'s to one lane after another.
macro_rules! each_lane {
    ($($method:ident($first:ident $(, $other:ident)*)),* $(,)?) => {$(
        #[inline(always)]
        #[allow(clippy::indexing_slicing, reason = "every array has `LANES` elements")]
        fn $method(&mut self, mut $first: [T; LANES] $(, $other: [T; LANES])*) -> [T; LANES] {
            for lane in 0..LANES {
                $first[lane] = self.scalar.$method($first[lane] $(, $other[lane])*);
            }
            $first
        }
    )*};
}

impl<T: Real> Arithmetic for Lanes<T> {
    type Value = [T; LANES];

    #[inline(always)]
    fn check(&mut self, check: Check, a: [T; LANES]) -> bool {
        // One cheap test covers all the lanes. Only if that fails is each lane tested exactly.
        let mut screen = Screen::new();
        for value in a {
            match check {
                Check::NonNegative => screen.require_non_negative(value),
                Check::Unit => screen.require_up_to(value, T::one()),
                Check::One => screen.require_up_to((value - T::one()).abs(), T::of(SUM_TOLERANCE)),
            }
        }
        if !screen.have_all_passed() {
            self.failures |= failing_lanes(check, a);
        }
        true
    }

    #[inline(always)]
    fn constant(&mut self, constant: Constant) -> [T; LANES] {
        [T::from_constant(constant); LANES]
    }

    #[inline(always)]
    fn is_zero_throughout(&self, a: [T; LANES]) -> bool {
        a == [T::zero(); LANES]
    }

    each_lane! {
        complement(a), add(a, b), sub(a, b), mul(a, b), div(a, b), div_or_zero(a, b), div_or_one(a, b),
        remainder(a, b, scale), cap(a), min(a, b), max(a, b), pow(a, b), log(a), floor(a), less(a, b),
        less_equal(a, b), select(test, a, b), pow_near(a, c, n), pow_complement(a, c, n), log_near(a, c),
    }
}

/// A bit for each lane that fails `check`.
#[cold]
#[inline(never)]
fn failing_lanes<T: Real>(check: Check, values: [T; LANES]) -> u32 {
    lanes_where(&values, |value| !check.holds(value))
}

/// A bit for each lane whose value meets `test`, with lane 0 in the lowest.
#[inline]
pub(crate) fn lanes_where<T: Real>(values: &[T; LANES], test: impl Fn(T) -> bool) -> u32 {
    let mut lanes = 0;
    for &value in values.iter().rev() {
        lanes = (lanes << 1) | u32::from(test(value));
    }
    lanes
}

/// The slots in `memory`, from its first cache line on: a vector that straddles two is twice as slow.
#[inline(always)]
pub(crate) fn aligned<T>(memory: &mut [T]) -> &mut [T] {
    const CACHE_LINE: usize = 64;
    let bytes_to_next_line = memory.as_ptr().addr().wrapping_neg() % CACHE_LINE;
    let padding = bytes_to_next_line / size_of::<T>().max(1);
    memory.get_mut(padding..).unwrap_or_default()
}

/// Work in lanes. Its `run` is inlined, so that it is compiled once for each instruction set.
pub(crate) trait Wide {
    fn run(self);
}

/// Runs `work` with the widest instructions that the processor is known to have.
#[inline(always)]
pub(crate) fn widest(work: impl Wide) {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    if std::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(work: impl Wide) {
            work.run();
        }
        // SAFETY: the processor has AVX2.
        #[allow(unsafe_code)]
        return unsafe { with_avx2(work) };
    }
    work.run();
}
