//! What is asked of a chain.

use super::graph::{Component, Graph, is_or_turns_positive};
use crate::format::matrix::Measure;
use crate::kernel::Effort;
use crate::kernel::cells::Cells;
use crate::number::Number;

/// What a path is worth.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// What it gets at [`End::Goal`]. At [`End::Lost`] it gets 0.
    pub goal: f32,
    pub trap: Trap,
    /// Whether it also gets the rewards of the states on its way.
    pub earns: bool,
}

/// What a path gets in a trap.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trap {
    Fixed(f32),
    /// Infinity if the trap has a reward, and otherwise 0.
    Endless,
    /// The trap's average reward in the long run.
    Average,
}

impl Rules {
    pub fn of(measure: Measure) -> Self {
        match measure {
            Measure::Reaching => Self { goal: 1.0, trap: Trap::Fixed(0.0), earns: false },
            Measure::ReachingOrTrapped => Self { goal: 1.0, trap: Trap::Fixed(1.0), earns: false },
            Measure::RewardUntilLost => Self { goal: f32::INFINITY, trap: Trap::Fixed(f32::INFINITY), earns: true },
            Measure::TotalReward => Self { goal: 0.0, trap: Trap::Endless, earns: true },
            Measure::LongRunReward => Self { goal: 0.0, trap: Trap::Average, earns: false },
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Question<'q, N> {
    pub graph: Graph<'q, N>,
    pub rules: Rules,
    /// For each column, the reward of each state.
    pub columns: &'q [N],
    /// The slopes of those. They are left out unless the slopes of the values are asked for.
    pub column_slopes: &'q [N],
    /// 1 for each state whose value is asked for, and otherwise 0.
    pub is_wanted: &'q [u32],
    pub tolerance: N,
    pub effort: Effort,
}

impl<N: Number> Question<'_, N> {
    pub fn column_count(&self) -> u32 {
        self.columns.len().checked_div(self.graph.rows.states()).unwrap_or(0) as u32
    }

    pub fn has_slopes(&self) -> bool {
        !self.column_slopes.is_empty()
    }

    pub fn reward(&self, column: u32, state: u32) -> N {
        self.columns.part(column, self.graph.rows.states()).at(state)
    }

    pub fn reward_slope(&self, column: u32, state: u32) -> N {
        self.column_slopes.part(column, self.graph.rows.states()).at(state)
    }

    /// Whether a state of `component` has a reward in `column`, or gets one as the point moves.
    pub fn has_rewards(&self, column: u32, component: Component<'_>) -> bool {
        let has_one = |&state: &u32| is_or_turns_positive(self.reward(column, state), self.reward_slope(column, state));
        component.members.iter().any(has_one)
    }
}
