//! The loop of a search: set the knobs of `N` consecutive configurations, run the sections that
//! this affects, and rank the results.

use super::Progress;
use crate::format::{Dial, MAX_KNOBS};
use crate::machine::{Block, Scalar, Watch};
#[cfg(not(target_os = "none"))]
use crate::machine::{LANES, Lanes, Wide, widest};
use crate::{Configuration, Program, Real};

/// A search's memory: `N` lanes for each slot, and for each section the lanes that failed it.
struct Memory<'m, T, const N: usize> {
    /// The slots, and all the memory that follows them.
    slots: &'m mut [[T; N]],
    failures: &'m mut [T],
}

impl<'m, T: Real, const N: usize> Memory<'m, T, N> {
    #[inline(always)]
    fn new(program: &Program<'_>, memory: &'m mut [T]) -> Self {
        let (failures, rest) = memory.split_at_mut_checked(program.code.blocks().len()).unwrap_or_default();
        #[cfg(not(target_os = "none"))]
        let rest = if N == 1 { rest } else { crate::machine::aligned(rest) };
        Self { slots: rest.as_chunks_mut().0, failures }
    }

    fn load(self, program: &Program<'_>, point: &[T]) {
        for (index, slot) in self.slots.iter_mut().enumerate().take(program.code.slots()) {
            *slot = [point.get(index).copied().unwrap_or_default(); N];
        }
    }
}

/// What came of running a section.
struct Ran {
    /// A bit for each lane that failed a check.
    failures: u32,
    has_escaped: bool,
}

pub(super) fn load_point<T: Real>(program: &Program<'_>, point: &[T], memory: &mut [T], is_wide: bool) {
    match is_wide {
        #[cfg(not(target_os = "none"))]
        true => Memory::<T, LANES>::new(program, memory).load(program, point),
        _ => Memory::<T, 1>::new(program, memory).load(program, point),
    }
}

/// Tries the configurations up to, but not including, `end`.
pub(super) fn advance<T: Real>(progress: &mut Progress<T>, program: &Program<'_>, memory: &mut [T], end: u32) {
    #[cfg(not(target_os = "none"))]
    if progress.is_wide {
        return widest(InLanes { progress, program, memory, end });
    }
    let run = |block: &Block<'_>, slots: &mut [[T; 1]]| {
        let mut scalar = Scalar::new();
        let failures = block.run_scalar(&mut scalar, slots.as_flattened_mut()).is_err().into();
        Ran { failures, has_escaped: scalar.has_escaped() }
    };
    batches(progress, program, Memory::new(program, memory), end, run);
}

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
        batches(
            self.progress,
            self.program,
            Memory::new(self.program, self.memory),
            self.end,
            #[inline(always)]
            |block: &Block<'_>, slots: &mut [[T; LANES]]| {
                let mut lanes = Lanes::new();
                let failures = block.run(&mut lanes, slots).map_or(u32::MAX, |()| lanes.failures());
                Ran { failures, has_escaped: lanes.has_escaped() }
            },
        );
    }
}

/// `run` runs one section.
#[inline(always)]
fn batches<T: Real, const N: usize>(
    progress: &mut Progress<T>,
    program: &Program<'_>,
    Memory { slots, failures }: Memory<'_, T, N>,
    end: u32,
    run: impl Fn(&Block<'_>, &mut [[T; N]]) -> Ran,
) {
    let watch = Watch::<T>::start();
    let variant_size = program.body.variant_size.max(1);
    let (mut variant, mut previous_variant) =
        (progress.next / variant_size, progress.loaded.map(|it| it / variant_size));
    // Batches that follow on at full size, and start before this, leave a knob as it is.
    let mut quiet = [0; MAX_KNOBS];
    while progress.next < end {
        let first = progress.next;
        variant += u32::from(first - variant * variant_size == variant_size);
        // A batch stays in one variant. Lanes past its size run on, and are ignored.
        let size = (end - first).min((variant + 1) * variant_size - first).clamp(1, N as u32);
        let previous = progress.loaded.replace(first);
        let is_regular = previous == first.checked_sub(N as u32);
        let mut moved = 0u32;
        for (knob, dial) in program.dials().enumerate() {
            // With one lane, the test below costs no more than this one.
            if let Some(quiet) = quiet.get_mut(knob).filter(|_| N > 1) {
                if is_regular && first < *quiet {
                    continue;
                }
                *quiet = quiet_until::<N>(dial, first);
            }
            if previous.is_none_or(|previous| has_moved::<N>(dial, previous, first)) && dial.slots > 0 {
                moved |= 1 << knob;
                turn(program, dial, first, slots);
            }
        }
        let mut failed = 0;
        let mut has_escaped = program.doubts::<T>();
        for (block, failures) in program.code.blocks().zip(failures.iter_mut()) {
            if block.serves(variant) {
                if block.section.knobs & moved != 0 || !previous_variant.is_some_and(|it| block.serves(it)) {
                    let ran = run(&block, slots);
                    *failures = T::from_word(ran.failures);
                    has_escaped |= ran.has_escaped;
                }
                failed |= failures.word();
            }
        }
        progress.next = first + size;
        if watch.has_escaped() || has_escaped {
            rank_extended(progress, program, slots, first);
            progress.loaded = None;
            previous_variant = None;
        } else {
            let tried = u32::MAX >> (u32::BITS - size);
            progress.skipped += if N == 1 { failed } else { (failed & tried).count_ones() };
            progress.rank(program, slots, (first, variant), !failed & tried);
            previous_variant = Some(variant);
        }
    }
}

/// Ranks the configurations from `first` up to the next one by one, in extended numbers. Of the
/// slots, only the point's are kept.
#[cold]
#[inline(always)]
fn rank_extended<T: Real, const N: usize>(
    progress: &mut Progress<T>,
    program: &Program<'_>,
    slots: &mut [[T; N]],
    first: u32,
) {
    let memory = slots.as_flattened_mut();
    let moved_parameters = if N > 1 { program.parameter_count() } else { 0 };
    for parameter in 0..moved_parameters {
        copy(memory, parameter * N, parameter);
    }
    for configuration in first..progress.next {
        let result = program.run_extended(Configuration(configuration), &[], memory);
        progress.rank_one(program, memory, configuration, result);
    }
    for cell in (0..moved_parameters * N).rev() {
        copy(memory, cell / N, cell);
    }
}

fn copy<T: Real>(memory: &mut [T], from: usize, to: usize) {
    let value = memory.get(from).copied().unwrap_or_default();
    if let Some(cell) = memory.get_mut(to) {
        *cell = value;
    }
}

/// Whether some lane's choice differs between the batches that start at `old` and at `new`.
#[inline(always)]
fn has_moved<const N: usize>(dial: Dial, old: u32, new: u32) -> bool {
    if N == 1 {
        return old.checked_div(dial.stride) != new.checked_div(dial.stride);
    }
    let stride = dial.stride.max(1);
    let distance = new - old;
    let is_whole_turns = distance.checked_rem(stride.wrapping_mul(dial.choices)) == Some(0);
    !is_whole_turns && u64::from(old % stride) + u64::from(distance) + N as u64 > u64::from(stride)
}

/// The first start of a batch after that at `first` in which some lane's choice may differ.
#[inline(always)]
fn quiet_until<const N: usize>(dial: Dial, first: u32) -> u32 {
    if dial.slots == 0 || (N as u32).checked_rem(dial.stride.wrapping_mul(dial.choices)) == Some(0) {
        return u32::MAX;
    }
    (first - first % dial.stride.max(1)).saturating_add(dial.stride).saturating_sub(N as u32 - 1)
}

/// Gives each lane the settings of its own choice.
#[inline(always)]
fn turn<T: Real, const N: usize>(program: &Program<'_>, dial: Dial, first: u32, slots: &mut [[T; N]]) {
    let slots = slots.get_mut(dial.slot as usize..).unwrap_or_default();
    let (mut choice, mut lane, mut stretch) = (dial.choice(first), 0, dial.stride - first % dial.stride.max(1));
    while lane < N {
        let end = N.min(lane.saturating_add(stretch.max(1) as usize));
        for (slot, setting) in slots.iter_mut().zip(program.settings(dial, choice)) {
            slot.get_mut(lane..end).unwrap_or_default().fill(T::from_constant(setting));
        }
        (choice, lane, stretch) = (if choice + 1 < dial.choices { choice + 1 } else { 0 }, end, dial.stride);
    }
}
