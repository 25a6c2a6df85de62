//! The loop of a search: set the knobs of `N` consecutive configurations, run the sections that
//! this affects, and rank the results.
//!
//! `N` is 1, or the number of SIMD lanes. The code for lanes is compiled once for each instruction set, and a
//! function gets that set's instructions only if it is inlined there. That is why so much here is
//! `#[inline(always)]`.

use super::Progress;
use super::knobs::Knobs;
use crate::kernel::Caller;
use crate::machine::{Block, Scalar};
#[cfg(not(target_os = "none"))]
use crate::machine::{LANES, Lanes, Wide, widest};
use crate::number::Watch;
use crate::{Configuration, Program, Real};

/// Copies the point into every lane of the search's `memory`.
#[cfg_attr(target_os = "none", allow(unused_variables))]
pub(super) fn load_point<T: Real>(progress: &Progress<T>, program: &Program<'_>, point: &[T], memory: &mut [T]) {
    #[cfg(not(target_os = "none"))]
    if progress.is_wide {
        return Memory::<T, LANES>::new(program, memory).load(program, point);
    }
    Memory::<T, 1>::new(program, memory).load(program, point);
}

/// Tries the configurations up to, but not including, `end`.
pub(super) fn advance<T: Real>(progress: &mut Progress<T>, program: &Program<'_>, memory: &mut [T], end: u32) {
    #[cfg(not(target_os = "none"))]
    if progress.is_wide {
        return widest(InLanes { progress, program, memory, end });
    }
    if !program.code.has_adaptive_kernels() {
        run_batches::<T, 1, false>(progress, program, memory, end);
    } else if let Some(drivers) = program.kernels.drivers::<T>()
        && let Some(advance) = drivers.advance.typed::<Advancer<T>>()
    {
        // The driver is always there, as a search starts only if its kernels are linked.
        advance(progress, program, memory, end);
    }
}

/// The type of the driver [`advance_with_kernels`].
pub(crate) type Advancer<T> = fn(&mut Progress<T>, &Program<'_>, &mut [T], u32);

/// As [`advance`], for a program with adaptive kernels.
pub(crate) fn advance_with_kernels<T: Real>(
    progress: &mut Progress<T>,
    program: &Program<'_>,
    memory: &mut [T],
    end: u32,
) {
    run_batches::<T, 1, true>(progress, program, memory, end);
}

/// A call of [`run_batches`] in lanes, for [`widest`] to make in the best instruction set.
#[cfg(not(target_os = "none"))]
struct InLanes<'w, T> {
    progress: &'w mut Progress<T>,
    program: &'w Program<'w>,
    memory: &'w mut [T],
    end: u32,
}

#[cfg(not(target_os = "none"))]
impl<T: Real> Wide for InLanes<'_, T> {
    #[inline(always)]
    fn run(self) {
        run_batches::<T, LANES, false>(self.progress, self.program, self.memory, self.end);
    }
}

#[inline(always)]
fn run_batches<T: Real, const N: usize, const HAS_KERNELS: bool>(
    progress: &mut Progress<T>,
    program: &Program<'_>,
    memory: &mut [T],
    end: u32,
) where
    [T; N]: Slot,
{
    let mut memory = Memory::<T, N>::new(program, memory);
    let watch = Watch::<T>::start();
    let variant_size = program.body.variant_size.max(1);
    let mut variant = progress.next / variant_size;
    let mut loaded_variant = progress.loaded.map(|first| first / variant_size);
    let mut knobs = Knobs::<N>::new();
    while progress.next < end {
        let first = progress.next;
        // Counting the variants saves a division in each batch.
        if first - variant * variant_size == variant_size {
            variant += 1;
        }
        // A batch stays in one variant. Lanes past its size run on, and are ignored.
        let left_in_variant = (variant + 1) * variant_size - first;
        let size = (end - first).min(left_in_variant).clamp(1, N as u32);

        let moved_knobs = knobs.set(program, progress.loaded, first, memory.slots);
        progress.loaded = Some(first);
        let ran = memory.run_stale_sections::<HAS_KERNELS>(program, variant, loaded_variant, moved_knobs);
        progress.next = first + size;

        // A kernel that has given up gets another try, and the plan must know of it.
        let needs_the_cause = ran.failed_lanes != 0 && program.may_give_up;
        if watch.has_escaped() || ran.has_escaped || needs_the_cause {
            memory.rank_in_extended_numbers::<HAS_KERNELS>(progress, program, first);
            // That has overwritten the slots, so the next batch sets its knobs and runs its sections afresh.
            progress.loaded = None;
            loaded_variant = None;
        } else {
            let tried_lanes = u32::MAX >> (u32::BITS - size);
            // A microcontroller has no instruction to count bits, and the mask of one lane is its own count.
            progress.skipped += if N == 1 { ran.failed_lanes } else { (ran.failed_lanes & tried_lanes).count_ones() };
            progress.rank(program, memory.slots, first, variant, tried_lanes & !ran.failed_lanes);
            loaded_variant = Some(variant);
        }
    }
}

/// What came of running some code.
struct Ran {
    /// A bit for each lane that failed a check.
    failed_lanes: u32,
    /// Whether a number may have overflowed or underflowed.
    has_escaped: bool,
}

/// A slot with a number for each lane. Each width has its own interpreter.
trait Slot: Sized {
    fn run_section(block: &Block<'_>, slots: &mut [Self]) -> Ran;
}

impl<T: Real> Slot for [T; 1] {
    #[inline(always)]
    fn run_section(block: &Block<'_>, slots: &mut [Self]) -> Ran {
        let mut scalar = Scalar::new();
        let has_failed = block.run_scalar(&mut scalar, slots.as_flattened_mut()).is_err();
        Ran { failed_lanes: u32::from(has_failed), has_escaped: scalar.has_escaped() }
    }
}

/// Runs a section that may have adaptive kernels.
#[inline(never)]
fn run_with_kernels<T: Real>(program: &Program<'_>, block: Block<'_>, memory: &mut [T]) -> Ran {
    let (slots, room) = program.split_room(memory, program.workspace_len(), 1);
    let mut scalar = Scalar::new();
    let has_failed = block.run_with_kernels(&mut scalar, slots, &mut Caller::new(&program.kernels, room)).is_err();
    Ran { failed_lanes: u32::from(has_failed), has_escaped: scalar.has_escaped() }
}

#[cfg(not(target_os = "none"))]
impl<T: Real> Slot for [T; LANES] {
    #[inline(always)]
    fn run_section(block: &Block<'_>, slots: &mut [Self]) -> Ran {
        let mut lanes = Lanes::new();
        let failed_lanes = match block.run(&mut lanes, slots) {
            Ok(()) => lanes.failures(),
            // Lanes run on past a failed check, so this means too few slots, and no lane has a result.
            Err(_) => u32::MAX,
        };
        Ran { failed_lanes, has_escaped: lanes.has_escaped() }
    }
}

/// A search's memory.
struct Memory<'m, T, const N: usize> {
    /// The slots, and all the memory that follows them.
    slots: &'m mut [[T; N]],
    /// For each section, a word with a bit for each lane that failed a check when it last ran.
    failures: &'m mut [T],
}

impl<'m, T: Real, const N: usize> Memory<'m, T, N> {
    #[inline(always)]
    fn new(program: &Program<'_>, memory: &'m mut [T]) -> Self {
        let (failures, rest) = memory.split_at_mut_checked(program.code.blocks().len()).unwrap_or_default();
        #[cfg(not(target_os = "none"))]
        let rest = if N == 1 { rest } else { crate::machine::aligned(rest) };
        let (slots, _) = rest.as_chunks_mut();
        Self { slots, failures }
    }

    /// Puts the parameters into the first slots, and 0 into the rest.
    fn load(self, program: &Program<'_>, point: &[T]) {
        for (index, slot) in self.slots.iter_mut().enumerate().take(program.code.slots()) {
            *slot = [point.get(index).copied().unwrap_or_default(); N];
        }
    }

    /// Brings the results of `variant` up to date. A section runs if it depends on one of `moved_knobs`, or
    /// was no part of `loaded_variant`, whose results the slots hold. The failures of the others still count.
    #[inline(always)]
    fn run_stale_sections<const HAS_KERNELS: bool>(
        &mut self,
        program: &Program<'_>,
        variant: u32,
        loaded_variant: Option<u32>,
        moved_knobs: u32,
    ) -> Ran
    where
        [T; N]: Slot,
    {
        let mut all = Ran { failed_lanes: 0, has_escaped: program.doubts::<T>() };
        for (block, failures) in program.code.blocks().zip(self.failures.iter_mut()) {
            // With a `continue` in place of this `if`, a search on a Cortex-M4 is 7% slower.
            if block.serves(variant) {
                let is_stale = block.section.knobs & moved_knobs != 0
                    || !loaded_variant.is_some_and(|loaded| block.serves(loaded));
                if is_stale {
                    let ran = if HAS_KERNELS {
                        run_with_kernels(program, block, self.slots.as_flattened_mut())
                    } else {
                        Slot::run_section(&block, self.slots)
                    };
                    *failures = T::from_word(ran.failed_lanes);
                    all.has_escaped |= ran.has_escaped;
                }
                all.failed_lanes |= failures.word();
            }
        }
        all
    }

    /// Evaluates the batch that starts at `first` again, one configuration at a time, and ranks each. This
    /// overwrites the slots, except for those that hold the point.
    #[cold]
    #[inline(always)]
    fn rank_in_extended_numbers<const HAS_KERNELS: bool>(
        &mut self,
        progress: &mut Progress<T>,
        program: &Program<'_>,
        first: u32,
    ) {
        let memory = self.slots.as_flattened_mut();
        // One evaluation takes one number in each slot, so the point is gathered from its lanes.
        let parameters_in_lanes = if N > 1 { program.parameter_count() } else { 0 };
        for parameter in 0..parameters_in_lanes {
            copy(memory, parameter * N, parameter);
        }
        for configuration in first..progress.next {
            let result = if HAS_KERNELS {
                program.run_extended_with_kernels(Configuration(configuration), &[], memory)
            } else {
                program.run_extended(Configuration(configuration), &[], memory)
            };
            progress.rank_one(program, memory, configuration, result);
        }
        // The point is spread over the lanes again from the end, so that nothing is overwritten before it is
        // read.
        for cell in (0..parameters_in_lanes * N).rev() {
            copy(memory, cell / N, cell);
        }
    }
}

fn copy<T: Real>(memory: &mut [T], from: usize, to: usize) {
    let value = memory.get(from).copied().unwrap_or_default();
    if let Some(cell) = memory.get_mut(to) {
        *cell = value;
    }
}
