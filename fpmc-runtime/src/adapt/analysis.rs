//! Debounces the verdicts of the requirements, from step to step.
//!
//! A requirement "fails" at a point where it does not hold. It "counts as violated" once it has failed in
//! enough steps in a row, and stops counting so once it has held in as many.

use crate::format::flag;
use crate::{Outcome, Real};

/// The cells, or elements of the caller's memory, that each property has: its value, its threshold, and a
/// word of the bits below.
pub(super) const CELLS: usize = 3;

/// Some step has had a valid point, so the cells hold a result.
const KNOWN: u32 = 1 << 31;
/// It counts as violated.
const VIOLATED: u32 = 1 << 30;
/// The last step flipped [`VIOLATED`].
const CHANGED: u32 = 1 << 29;
/// Set before a step: if the requirement fails in that step, the failure is not certain and does not count.
const DOUBTED: u32 = 1 << 28;
/// The bits that count the steps in a row whose verdict differs from the debounced one.
const STREAK: u32 = 0xffff;
/// The property's own flags, those of [`flag`], lie above the streak.
const FLAGS_SHIFT: u32 = 16;

/// What the last step that had a valid point found of one property.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Status<T> {
    /// Its value, margin and verdict, in the configuration that the step began in.
    pub outcome: Outcome<T>,
    /// Whether it is a requirement that counts as violated, after debouncing.
    pub is_violated: bool,
    /// Whether `is_violated` changed in that step.
    pub has_changed: bool,
}

/// Reads a property's cells. `None` until a step has had a valid point.
pub(super) fn status<T: Real>(&[value, bound, word]: &[T; CELLS], excess: T) -> Option<Status<T>> {
    let word = word.word();
    if word & KNOWN == 0 {
        return None;
    }
    let outcome = Outcome { value, bound, excess, flags: (word >> FLAGS_SHIFT) & flag::ALL };
    Some(Status { outcome, is_violated: word & VIOLATED != 0, has_changed: word & CHANGED != 0 })
}

/// Whether `outcome` is that of a requirement which does not hold.
#[inline(always)]
pub(super) fn fails<T: Real>(outcome: &Outcome<T>) -> bool {
    outcome.flags & flag::REQUIRED != 0 && !outcome.holds()
}

/// Keeps the next step from counting a failure towards a violation.
pub(super) fn set_doubt<T: Real>([.., word]: &mut [T; CELLS]) {
    *word = T::from_word(word.word() | DOUBTED);
}

pub(super) fn clear_doubt<T: Real>([.., word]: &mut [T; CELLS]) {
    *word = T::from_word(word.word() & !DOUBTED);
}

/// Whether [`DOUBTED`] is set and applies. It does not apply to a requirement that already counts as
/// violated, which stays so for as long as it fails.
pub(super) fn is_doubted<T: Real>([.., word]: &[T; CELLS]) -> bool {
    word.word() & (VIOLATED | DOUBTED) == DOUBTED
}

/// What one step found of all the requirements.
#[derive(Clone, Copy, Default)]
pub(super) struct Findings {
    /// Some requirement fails at this point, whether or not that counts yet.
    pub fails: bool,
    /// Some requirement counts as violated.
    pub is_violated: bool,
    /// Some requirement has come to count as violated in this step.
    pub is_newly_violated: bool,
    /// Some requirement counts as violated, and still fails.
    pub needs_a_plan: bool,
}

/// Stores one step's `outcomes` in the cells of the `properties`, and debounces their verdicts over
/// `debounce` steps. `excesses` is empty for a program of format 1, which has none.
pub(super) fn analyse<T: Real>(
    properties: &mut [[T; CELLS]],
    excesses: &mut [T],
    outcomes: impl Iterator<Item = Outcome<T>>,
    debounce: u32,
) -> Findings {
    let mut findings = Findings::default();
    for (index, (cells, outcome)) in properties.iter_mut().zip(outcomes).enumerate() {
        if let Some(excess) = excesses.get_mut(index) {
            *excess = outcome.excess;
        }
        let fails = fails(&outcome);
        let surely_fails = fails && !is_doubted(cells);
        let [.., old_word] = *cells;
        let verdict = debounced(old_word.word(), surely_fails, debounce);
        let word = verdict | KNOWN | (outcome.flags << FLAGS_SHIFT);
        *cells = [outcome.value, outcome.bound, T::from_word(word)];

        findings.fails |= fails;
        findings.is_violated |= verdict & VIOLATED != 0;
        findings.is_newly_violated |= fails && verdict & CHANGED != 0;
        findings.needs_a_plan |= fails && verdict & VIOLATED != 0;
    }
    findings
}

/// The bits [`VIOLATED`], [`CHANGED`] and [`STREAK`] that follow `word` after one more step.
#[inline(always)]
fn debounced(word: u32, fails: bool, debounce: u32) -> u32 {
    let violated_bit = word & VIOLATED;
    let agrees = fails == (violated_bit != 0);
    let streak = if agrees { 0 } else { (word & STREAK) + 1 };
    if streak >= debounce.clamp(1, STREAK) { (violated_bit ^ VIOLATED) | CHANGED } else { violated_bit | streak }
}
