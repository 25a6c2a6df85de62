//! Ranks evaluated configurations, and keeps the best so far in the search's [`Progress`].

use core::cmp::Ordering;

use super::Progress;
use super::candidate::{Candidate, TieBreak};
use super::rivals::rivals;
use crate::{Error, Program, Real, Rule};

impl<T: Real> Progress<T> {
    /// Ranks the batch that starts at the configuration `first`, in `variant`. `valid_lanes` has a bit for
    /// each lane to rank.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(super) fn rank<const N: usize>(
        &mut self,
        program: &Program<'_>,
        slots: &[[T; N]],
        first: u32,
        variant: u32,
        valid_lanes: u32,
    ) {
        let outputs = program.outputs(variant);
        let mut waiting = valid_lanes;
        if N > 1
            && let Some(best) = self.best
        {
            waiting &= rivals(best, outputs, slots);
        }
        while waiting != 0 {
            // Take the lowest bit that is set, and clear it.
            let lane = waiting.trailing_zeros();
            waiting &= waiting - 1;
            let read = |slot: u32| {
                slots.get(slot as usize).and_then(|lanes| lanes.get(lane as usize)).copied().unwrap_or_default()
            };
            match Candidate::new(first + lane, outputs, read) {
                Some(candidate) => self.offer(program, candidate),
                None => self.skipped += 1,
            }
        }
    }

    /// Ranks a configuration whose results are in plain `slots`, or counts it as skipped if the `result`
    /// of evaluating it is an error.
    pub(super) fn rank_one(
        &mut self,
        program: &Program<'_>,
        slots: &[T],
        configuration: u32,
        result: Result<(), Error>,
    ) {
        const ONLY_LANE: u32 = 1;
        if let Err(error) = result {
            self.skipped += 1;
            let doubt = error.rule().filter(|&rule| rule == Rule::Underflow || rule.is_giving_up());
            if doubt.is_some() && self.doubt != Some(Rule::Underflow) {
                self.doubt = doubt;
            }
            return;
        }
        let variant = configuration.checked_div(program.body.variant_size).unwrap_or(0);
        let (slots, _) = slots.as_chunks();
        self.rank::<1>(program, slots, configuration, variant, ONLY_LANE);
    }

    /// Keeps `new` if it is better than the best so far.
    #[inline]
    fn offer(&mut self, program: &Program<'_>, mut new: Candidate<T>) {
        let order = match self.best {
            Some(best) => (new.shortfall, new.cost).partial_cmp(&(best.shortfall, best.cost)),
            None => Some(Ordering::Less),
        };
        if !matches!(order, Some(Ordering::Less | Ordering::Equal)) {
            return;
        }
        new.tie_break = TieBreak::new(program, new.configuration, self.current);
        if order == Some(Ordering::Less) || self.best.is_some_and(|best| new.tie_break < best.tie_break) {
            self.best = Some(new);
        }
    }
}
