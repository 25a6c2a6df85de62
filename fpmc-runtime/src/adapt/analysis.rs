//! Each step's verdicts in, debounced verdicts out.

use crate::format::flag;
use crate::{Outcome, Real};

/// The cells that each property has: its value, its threshold, and a word of the flags below.
pub(super) const CELLS: usize = 3;

const KNOWN: u32 = 1 << 31;
const VIOLATED: u32 = 1 << 30;
const CHANGED: u32 = 1 << 29;
/// Set before a step: should the requirement fail in it, that is not certain.
const DOUBTED: u32 = 1 << 28;
/// The steps in a row whose verdict differs from the debounced one.
const STREAK: u32 = 0xffff;
/// The property's own flags lie above the streak.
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

pub(super) fn status<T: Real>(&[value, bound, word]: &[T; CELLS], excess: T) -> Option<Status<T>> {
    let word = word.word();
    let outcome = Outcome { value, bound, excess, flags: word >> FLAGS_SHIFT & flag::ALL };
    (word & KNOWN != 0).then_some(Status {
        outcome,
        is_violated: word & VIOLATED != 0,
        has_changed: word & CHANGED != 0,
    })
}

/// Keeps the next step from counting a failure towards a violation.
pub(super) fn doubt<T: Real>([.., word]: &mut [T; CELLS], is_doubted: bool) {
    *word = T::from_word(word.word() & !DOUBTED | if is_doubted { DOUBTED } else { 0 });
}

/// Whether a doubt would change anything: a requirement that counts as violated stays so.
pub(super) fn is_doubted<T: Real>([.., word]: &[T; CELLS]) -> bool {
    word.word() & (VIOLATED | DOUBTED) == DOUBTED
}

/// What one step found of all the requirements.
#[derive(Clone, Copy, Default)]
pub(super) struct Findings {
    /// One fails at this point, whether or not that counts yet.
    pub fails: bool,
    /// One counts as violated.
    pub is_violated: bool,
    /// One has just come to.
    pub is_newly_violated: bool,
    /// One counts as violated, and still fails.
    pub needs_a_plan: bool,
}

/// `excesses` is empty for a program of format 1, which has none.
pub(super) fn analyse<T: Real>(
    cells: &mut [[T; CELLS]],
    excesses: &mut [T],
    outcomes: impl Iterator<Item = Outcome<T>>,
    debounce: u32,
) -> Findings {
    let mut findings = Findings::default();
    for (index, (cells, outcome)) in cells.iter_mut().zip(outcomes).enumerate() {
        if let Some(excess) = excesses.get_mut(index) {
            *excess = outcome.excess;
        }
        let [_, _, word] = cells.map(T::word);
        let fails = outcome.flags & flag::REQUIRED != 0 && !outcome.holds();
        let counts = fails && !is_doubted(cells);
        let streak = if counts == (word & VIOLATED != 0) { 0 } else { (word & STREAK) + 1 };
        let word =
            if streak >= debounce.clamp(1, STREAK) { !word & VIOLATED | CHANGED } else { word & VIOLATED | streak };
        *cells = [outcome.value, outcome.bound, T::from_word(word | KNOWN | outcome.flags << FLAGS_SHIFT)];
        findings.fails |= fails;
        findings.is_violated |= word & VIOLATED != 0;
        findings.is_newly_violated |= fails && word & CHANGED != 0;
        findings.needs_a_plan |= fails && word & VIOLATED != 0;
    }
    findings
}
