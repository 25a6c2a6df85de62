//! Reduces the results of one configuration to the numbers that it is ranked by.

use crate::format::{Output, StoredOutput, flag};
use crate::{Configuration, Outcome, Plan, Program, Real};

/// A valid configuration. Of two, the better has the lower shortfall, or else the lower cost, or else the
/// lower tie-break.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate<T> {
    /// The sum of how far it misses each requirement. This is 0 exactly when it is feasible.
    pub shortfall: T,
    /// The objective, negated if it is maximised.
    pub cost: T,
    /// This is worked out only for a candidate that may become the best.
    pub tie_break: TieBreak,
    pub configuration: u32,
    pub goal: Goal,
}

/// What a program wants of its objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub(super) enum Goal {
    NoObjective,
    Minimize,
    Maximize,
}

/// What decides between configurations that are equally good. The fields are compared in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TieBreak {
    /// The number of knobs that differ from the current configuration.
    pub changes: u32,
    /// Its position when the knobs and their choices are taken in the order of the spec.
    position: u32,
}

impl TieBreak {
    /// That of `configuration`, for a system that is in the configuration `current`.
    #[inline(never)]
    pub fn new(program: &Program<'_>, configuration: u32, current: u32) -> Self {
        let mut changes = 0;
        let mut position = 0;
        for dial in program.dials() {
            let choice = dial.choice(configuration);
            if choice != dial.choice(current) {
                changes += 1;
            }
            position = position * dial.choices + choice;
        }
        Self { changes, position }
    }
}

impl<T: Real> Candidate<T> {
    /// `None` if a requirement or the objective has no value. `slot` gives the number in a slot.
    #[inline(always)]
    pub fn new(configuration: u32, outputs: &[StoredOutput], slot: impl Fn(u32) -> T) -> Option<Self> {
        let mut candidate = Self {
            shortfall: T::zero(),
            cost: T::zero(),
            tie_break: TieBreak::default(),
            configuration,
            goal: Goal::NoObjective,
        };
        for output in outputs {
            let flags = Output::read(output).flags;
            if flags & flag::DECISIVE == 0 {
                continue;
            }
            let outcome = Outcome::read(output, &slot);
            if !outcome.is_defined() {
                return None;
            }
            if flags & flag::REQUIRED != 0 && !outcome.holds() {
                candidate.shortfall = candidate.shortfall + shortfall(outcome);
            }
            if flags & flag::MINIMIZE != 0 {
                candidate.cost = outcome.value;
                candidate.goal = Goal::Minimize;
            } else if flags & flag::MAXIMIZE != 0 {
                candidate.cost = -outcome.value;
                candidate.goal = Goal::Maximize;
            }
        }
        Some(candidate)
    }

    #[inline(always)]
    pub fn is_feasible(&self) -> bool {
        self.shortfall == T::zero()
    }

    pub fn plan(self, skipped: u32, is_proven: bool) -> Plan<T> {
        let objective = match self.goal {
            Goal::NoObjective => None,
            Goal::Minimize => Some(self.cost),
            Goal::Maximize => Some(-self.cost),
        };
        Plan {
            configuration: Configuration(self.configuration),
            is_feasible: self.is_feasible(),
            objective,
            skipped,
            is_proven,
        }
    }
}

/// How far a requirement that fails is missed, relative to its threshold. It is never 0, even where a strict
/// comparison fails by a tie, since a shortfall of 0 means feasible.
#[inline(always)]
fn shortfall<T: Real>(outcome: Outcome<T>) -> T {
    let (value, bound) = outcome.sides();
    let missed = (value - bound).abs() / scale(outcome.bound);
    if missed > T::min_positive_value() { missed } else { T::min_positive_value() }
}

/// What a shortfall is relative to: the size of the threshold, or 1 if that is 0 or not finite.
#[inline(always)]
pub(super) fn scale<T: Real>(threshold: T) -> T {
    let size = threshold.abs();
    // `&` does not branch as `&&` may, so a loop over lanes stays in SIMD.
    if (size > T::zero()) & (size < T::infinity()) { size } else { T::one() }
}
