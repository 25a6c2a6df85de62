//! What a property asks of the chain. Every path formula is reduced to a next (`X`) or an until (`U`), perhaps negated.

use super::term::TermId;
use crate::syntax::ast::Fold;

/// The steps at which an until may end, both ends included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Steps {
    pub lower: u32,
    pub upper: Option<u32>,
}

/// One end of an interval of time. Its term reads no state, and may read parameters and knobs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TimeBound {
    pub time: TermId,
    /// Whether the time itself is left out, which matters only where it is 0.
    pub is_strict: bool,
}

/// The times at which an until of a CTMC may end. It has at least one end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Times {
    pub lower: Option<TimeBound>,
    pub upper: Option<TimeBound>,
    /// The difference of two ends that are constants, which is found from their decimal text.
    pub length: Option<TermId>,
}

/// A path formula. Its terms are formulas of states.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Path {
    /// `X states`.
    Next(TermId),
    /// `safe U goal`.
    Until { safe: TermId, goal: TermId, steps: Steps },
    /// `safe U goal` in a CTMC, with a time bound.
    TimedUntil { safe: TermId, goal: TermId, times: Times },
}

/// Whether a property compares a probability with 0, as `P>0` does, and with 1, as `P>=1` does. The computed
/// probability must then equal that value if and only if the true one does, in spite of rounding.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ExactAt {
    pub zero: bool,
    pub one: bool,
}

/// What a `P`, `S`, `R` or `T` operator computes, without its threshold: a number for each state.
/// `rewards` indexes [`super::Model::rewards`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Query {
    /// `P [ path ]`, or 1 minus it if `negated`.
    Probability { path: Path, negated: bool, exact_at: ExactAt },
    /// `S [ states ]`, or 1 minus it if `negated`.
    LongRunShare { states: TermId, negated: bool, exact_at: ExactAt },
    /// `R [ F goal ]`.
    ReachReward { rewards: usize, goal: TermId },
    /// `R [ C<=steps ]`.
    CumulativeReward { rewards: usize, steps: u32 },
    /// `R [ I=steps ]`.
    InstantReward { rewards: usize, steps: u32 },
    /// `R [ C<=time ]` in a CTMC.
    RewardUpToTime { rewards: usize, time: TermId },
    /// `R [ I=time ]` in a CTMC.
    RewardAtTime { rewards: usize, time: TermId },
    /// `R [ C ]`.
    TotalReward { rewards: usize },
    /// `R [ S ]`.
    LongRunReward { rewards: usize },
}

impl Query {
    /// Whether its value is a probability, and not a reward.
    pub fn is_probability(self) -> bool {
        matches!(self, Self::Probability { .. } | Self::LongRunShare { .. })
    }

    /// The query for 1 minus it, if it is a probability.
    pub fn opposite(self) -> Option<Self> {
        let exact_at = ExactAt::default();
        match self {
            Self::Probability { path, negated, .. } => Some(Self::Probability { path, negated: !negated, exact_at }),
            Self::LongRunShare { states, negated, .. } => {
                Some(Self::LongRunShare { states, negated: !negated, exact_at })
            }
            _ => None,
        }
    }
}

/// `filter(fold, value, states)`: the values in some states, combined into one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub fold: Fold,
    pub value: TermId,
    pub states: TermId,
}
