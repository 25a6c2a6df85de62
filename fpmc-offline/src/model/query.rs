//! What a property asks of the chain. Every path formula is a next or an until, perhaps negated.

use super::term::TermId;
use crate::syntax::ast::Fold;

/// The steps at which an until may end, both ends included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Steps {
    pub lower: u32,
    pub upper: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Path {
    Next(TermId),
    Until { safe: TermId, goal: TermId, steps: Steps },
}

/// Whether a probability is compared with 0, and with 1. Rounding must then not reach or leave that value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ExactAt {
    pub zero: bool,
    pub one: bool,
}

/// A number for each state. `rewards` indexes [`super::Model::rewards`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Query {
    Probability { path: Path, negated: bool, exact_at: ExactAt },
    LongRunShare { states: TermId, negated: bool, exact_at: ExactAt },
    ReachReward { rewards: usize, goal: TermId },
    CumulativeReward { rewards: usize, steps: u32 },
    InstantReward { rewards: usize, steps: u32 },
    TotalReward { rewards: usize },
    LongRunReward { rewards: usize },
}

impl Query {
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

#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter {
    pub fold: Fold,
    pub value: TermId,
    pub states: TermId,
}
