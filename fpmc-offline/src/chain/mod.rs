//! Builds the reachable Markov chain of a model. Each weight is a node of the circuit, and the conditions
//! under which the weights form a chain are collected on the way.
//!
//! Start at `explore`, which runs the search. `symbolic` turns terms into nodes, for the solver too.

mod choice;
mod context;
mod distribution;
mod division;
mod explore;
mod guard;
mod hazard;
mod initial;
mod interval;
mod layout;
mod moves;
mod rewards;
mod symbolic;
mod weights;

pub(crate) use context::{Context, Progress};
pub(crate) use explore::explore;
pub(crate) use hazard::Hazard;
pub(crate) use symbolic::{Leaf, Symbolic};

use crate::base::error::Result;
use crate::circuit::NodeId;
use crate::model::term::TermId;
use crate::model::{Model, State};
use guard::Guard;
use layout::Layout;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StateId(pub u32);

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The state that the search is expanding.
struct CurrentState<'s> {
    id: StateId,
    /// Its variables, packed.
    words: &'s [u64],
    /// Its variables, unpacked for terms to read.
    state: State<'s>,
}

/// What each state earns under one reward structure.
#[derive(Default)]
pub(crate) struct Earnings {
    /// Each state's own reward, without those of its actions.
    pub state: Vec<NodeId>,
    /// Each state's own reward plus the expected reward of its actions: per step in a DTMC, and per unit of
    /// time in a CTMC.
    pub total: Vec<NodeId>,
}

pub(crate) struct Chain {
    /// Whether the weights are a CTMC's rates, not probabilities.
    pub has_rates: bool,
    layout: Layout,
    /// The packed states, end to end. The initial ones come first.
    words: Vec<u64>,
    /// The number of initial states.
    initial: usize,
    /// Where each state's edges start in `edges`, and then where those of the last state end.
    starts: Vec<u32>,
    /// The successor and the weight of each edge. A state has at least one edge, and only one to each successor.
    edges: Vec<(StateId, NodeId)>,
    /// For each state, whether nothing leaves it in the model. Its one edge is then a self-loop.
    deadlocks: Vec<bool>,
    /// One for each of [`Model::rewards`].
    pub rewards: Vec<Earnings>,
    /// The model's divisions by a parameter that lie in a state which a point may not reach, with that
    /// state. A division by zero there makes the point invalid only if it does reach the state.
    pub hazards: Vec<(StateId, Hazard)>,
}

impl Chain {
    fn empty(model: &Model<'_>, layout: Layout) -> Self {
        Self {
            has_rates: model.has_rates(),
            layout,
            words: Vec::new(),
            initial: 0,
            starts: vec![0],
            edges: Vec::new(),
            deadlocks: Vec::new(),
            rewards: Vec::new(),
            hazards: Vec::new(),
        }
    }

    /// The number of states.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn transitions(&self) -> usize {
        self.edges.len()
    }

    pub fn states(&self) -> impl Iterator<Item = StateId> + Clone + use<> {
        (0..self.len() as u32).map(StateId)
    }

    pub fn initial_states(&self) -> Vec<StateId> {
        self.states().take(self.initial).collect()
    }

    /// Each successor of `state`, with the weight of the edge to it.
    #[inline]
    pub fn edges(&self, state: StateId) -> &[(StateId, NodeId)] {
        let start = self.starts[state.index()] as usize;
        let end = self.starts[state.index() + 1] as usize;
        &self.edges[start..end]
    }

    fn packed(&self, state: StateId) -> &[u64] {
        let start = state.index() * self.layout.words;
        &self.words[start..start + self.layout.words]
    }

    /// The state, with its variables unpacked into `values`.
    pub fn state<'v>(&self, state: StateId, values: &'v mut Vec<i32>) -> State<'v> {
        self.layout.unpack(self.packed(state), values);
        State { values, is_initial: state.index() < self.initial, is_deadlock: self.deadlocks[state.index()] }
    }

    /// For each state, whether it satisfies `formula`.
    pub fn satisfying(&self, model: &Model<'_>, formula: TermId) -> Result<Vec<bool>> {
        let guard = Guard::new(&model.terms, &self.layout, formula);
        let mut values = Vec::new();
        let mut satisfying = Vec::with_capacity(self.len());
        for id in self.states() {
            let mut holds = guard.matches(self.packed(id));
            if holds && !guard.is_only_a_pattern() {
                let state = self.state(id, &mut values);
                holds =
                    guard.rest_holds(&model.terms, &state).map_err(|problem| model.in_state(problem, state.values))?;
            }
            satisfying.push(holds);
        }
        Ok(satisfying)
    }
}
