//! Builds the linear system for a query from the chain: which states matter, and what their columns hold.

use super::Solver;
use crate::base::error::Result;
use crate::chain::{Chain, StateId};
use crate::circuit::NodeId;
use crate::model::term::TermId;
use crate::system::{Entry, Incoming, System, Target};

/// A column of a system, and the weight that each state of the chain has in it.
#[derive(Clone, Copy)]
pub(super) struct Column<'w> {
    pub target: Target,
    pub weight_of: &'w dyn Fn(StateId) -> NodeId,
}

/// For an until, whether a path has succeeded, has failed or goes on, in each state of the chain.
pub(super) struct Fates {
    is_goal: Vec<bool>,
    can_reach_goal: Vec<bool>,
}

impl Fates {
    /// `GOAL` or `LOST` if a path ends in `state`, and the state itself while the outcome is open.
    pub fn of(&self, state: StateId) -> Target {
        if self.is_goal[state.index()] {
            Target::GOAL
        } else if self.can_reach_goal[state.index()] {
            state.into()
        } else {
            Target::LOST
        }
    }
}

impl Solver<'_, '_> {
    /// The fates for `safe U goal`. With no `safe`, a path may pass through any state.
    pub(super) fn fates(&self, safe: Option<TermId>, goal: TermId) -> Result<Fates> {
        let is_goal = self.chain.satisfying(self.model, goal)?;
        let can_reach_goal = match safe {
            Some(safe) => {
                let is_safe = self.chain.satisfying(self.model, safe)?;
                self.reaching_through(is_goal.clone(), |state| is_safe[state.index()])
            }
            None => self.reaching(is_goal.clone()),
        };
        Ok(Fates { is_goal, can_reach_goal })
    }

    /// For each state, whether it is a seed or can reach one.
    pub(super) fn reaching(&self, is_seed: Vec<bool>) -> Vec<bool> {
        self.reaching_through(is_seed, |_| true)
    }

    /// For each state, whether it is a seed or can reach one through states that are allowed.
    fn reaching_through(&self, is_seed: Vec<bool>, is_allowed: impl Fn(StateId) -> bool) -> Vec<bool> {
        let predecessors = self.predecessors.get_or_init(|| predecessors(self.chain));
        let mut stack: Vec<StateId> = self.chain.states().filter(|state| is_seed[state.index()]).collect();
        let mut reaches = is_seed;
        while let Some(state) = stack.pop() {
            for &from in predecessors.of(state.index()) {
                if !reaches[from.index()] && is_allowed(from) {
                    reaches[from.index()] = true;
                    stack.push(from);
                }
            }
        }
        reaches
    }

    /// The system of the states that can still earn `reward`, with that in `REWARD` and any `other` columns.
    pub(super) fn earning_system(
        &mut self,
        reward: &dyn Fn(StateId) -> NodeId,
        other: &[Column<'_>],
        states: &[StateId],
    ) -> System {
        let earns = self.chain.states().map(|state| reward(state) != NodeId::ZERO).collect();
        let can_earn = self.reaching(earns);
        let target_of = |state: StateId| if can_earn[state.index()] { state.into() } else { Target::LOST };
        let mut columns = other.to_vec();
        columns.push(Column { target: Target::REWARD, weight_of: reward });
        self.system(target_of, &columns, states)
    }

    /// The system whose values are wanted at `states`. `target_of` says what each state of the chain
    /// becomes: a state of the system, or the column in which its paths end.
    pub(super) fn system(
        &mut self,
        target_of: impl Fn(StateId) -> Target,
        columns: &[Column<'_>],
        states: &[StateId],
    ) -> System {
        let chain = self.chain;
        let wanted = states.iter().map(|&state| target_of(state)).collect();
        System::new(&mut self.context.circuit, chain.len(), wanted, |state, row| {
            fill_row(chain, state, &target_of, columns, row);
        })
    }
}

fn predecessors(chain: &Chain) -> Incoming<StateId> {
    let edges_from = |from| chain.edges(from).iter().map(move |&(to, _)| (to.index(), from));
    Incoming::new(chain.len(), chain.states().flat_map(edges_from))
}

/// Appends the edges of `state` and its weight in each of `columns` to `row`.
pub(super) fn fill_row(
    chain: &Chain,
    state: StateId,
    target_of: impl Fn(StateId) -> Target,
    columns: &[Column<'_>],
    row: &mut Vec<Entry>,
) {
    push_edges(chain, state, target_of, row);
    for column in columns {
        row.push(Entry::new(column.target, (column.weight_of)(state)));
    }
    if chain.has_rates {
        divide_by_exits(state, row);
    }
}

/// Appends the edges of `state` to `row`, each leading to `target_of` its successor.
pub(super) fn push_edges(chain: &Chain, state: StateId, target_of: impl Fn(StateId) -> Target, row: &mut Vec<Entry>) {
    row.extend(chain.edges(state).iter().map(|&(to, weight)| Entry::new(target_of(to), weight)));
}

/// Makes elimination divide the `row` of `state` by the sum of its exits, which turns rates into probabilities.
/// Elimination does that to every row with a self-loop, and ignores the loop's weight. So this adds a self-loop.
pub(super) fn divide_by_exits(state: StateId, row: &mut Vec<Entry>) {
    row.push(Entry::new(state.into(), NodeId::ONE));
}
