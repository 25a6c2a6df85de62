//! Writes the settings of the knobs to their slots, for each lane of a batch.
//!
//! Lane `i` has the configuration `first + i`. A knob keeps each choice for `stride` consecutive
//! configurations, so from one batch to the next most knobs stay as they are.

use crate::format::{Dial, MAX_KNOBS};
use crate::{Program, Real};

/// Sets the knobs for one batch of `N` lanes after another.
pub(super) struct Knobs<const N: usize> {
    /// For each knob, what [`Self::next_move`] last gave. A batch that starts below this number, and directly
    /// follows a full batch, leaves the knob as it is.
    quiet_until: [u32; MAX_KNOBS],
}

impl<const N: usize> Knobs<N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { quiet_until: [0; MAX_KNOBS] }
    }

    /// Sets the knobs for the batch that starts at `first`, and gives a bit for each knob that has moved.
    /// `previous` is the start of the batch that the slots hold, if they hold one.
    #[inline(always)]
    pub fn set<T: Real>(
        &mut self,
        program: &Program<'_>,
        previous: Option<u32>,
        first: u32,
        slots: &mut [[T; N]],
    ) -> u32 {
        let follows_a_full_batch = previous.is_some_and(|previous| first - previous == N as u32);
        let mut moved = 0;
        for (knob, dial) in program.dials().enumerate() {
            // This shortcut saves the divisions of `has_moved`. With one lane it would cost as much as they do.
            if N > 1
                && let Some(quiet_until) = self.quiet_until.get_mut(knob)
            {
                if follows_a_full_batch && first < *quiet_until {
                    continue;
                }
                *quiet_until = Self::next_move(dial, first);
            }
            if previous.is_none_or(|previous| Self::has_moved(dial, previous, first)) && dial.slots > 0 {
                moved |= 1 << knob;
                Self::write_settings(program, dial, first, slots);
            }
        }
        moved
    }

    /// Whether some lane's choice may differ between the batches that start at `old` and at `new`.
    #[inline(always)]
    fn has_moved(dial: Dial, old: u32, new: u32) -> bool {
        if N == 1 {
            return old.checked_div(dial.stride) != new.checked_div(dial.stride);
        }
        let stride = dial.stride.max(1);
        let distance = new - old;
        // The choices repeat with this period.
        let period = stride.wrapping_mul(dial.choices);
        if distance.checked_rem(period) == Some(0) {
            return false;
        }
        // Otherwise the knob has moved unless every lane of both batches makes the same choice. For that, the
        // new batch must end within the stride in which the old one starts.
        let end_of_new = u64::from(old % stride) + u64::from(distance) + N as u64;
        end_of_new > u64::from(stride)
    }

    /// The least configuration at which a batch can start and have some lane whose choice differs from the
    /// batch at `first`. It assumes that full batches follow one another.
    #[inline(always)]
    fn next_move(dial: Dial, first: u32) -> u32 {
        let period = dial.stride.wrapping_mul(dial.choices);
        let repeats_in_every_batch = (N as u32).checked_rem(period) == Some(0);
        if dial.slots == 0 || repeats_in_every_batch {
            return u32::MAX;
        }
        let start_of_choice = first - first % dial.stride.max(1);
        let start_of_next_choice = start_of_choice.saturating_add(dial.stride);
        // The last lane is the first to reach the next choice.
        let last_lane = N as u32 - 1;
        start_of_next_choice.saturating_sub(last_lane)
    }

    /// Gives each lane the settings of its own choice. Neighbours that make the same choice are filled together.
    #[inline(always)]
    fn write_settings<T: Real>(program: &Program<'_>, dial: Dial, first: u32, slots: &mut [[T; N]]) {
        let slots = slots.get_mut(dial.slot as usize..).unwrap_or_default();
        let mut choice = dial.choice(first);
        let mut lanes_with_choice = dial.stride - first % dial.stride.max(1);
        let mut start = 0;
        while start < N {
            let end = N.min(start.saturating_add(lanes_with_choice.max(1) as usize));
            for (slot, setting) in slots.iter_mut().zip(program.settings(dial, choice)) {
                slot.get_mut(start..end).unwrap_or_default().fill(T::from_constant(setting));
            }
            choice = if choice + 1 < dial.choices { choice + 1 } else { 0 };
            lanes_with_choice = dial.stride;
            start = end;
        }
    }
}
