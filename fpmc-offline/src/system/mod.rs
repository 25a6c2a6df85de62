//! The linear system behind one query: the states that matter to it, each with a row of weights.
//!
//! An entry of a row leads to a state or to a *column*. Goal states are merged into one column, and the states that can
//! no longer matter into another. Rewards are further columns. A row's *exits* are the entries that probability flows
//! along: those to states and to the first two columns. In a DTMC the exits of a row, with its self-loop, sum to 1.

mod build;
mod fill;
mod incoming;
mod lump;
pub(crate) mod matrix;
pub(crate) mod order;
mod outlook;
mod reduce;
pub(crate) mod row;

pub(crate) use fill::FillLimits;
pub(crate) use incoming::Incoming;

use crate::chain::StateId;
use crate::circuit::{Circuit, NodeId};

/// A state of a system, or a column. States sort before exit columns, and those before the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Target(pub u32);

impl Target {
    /// The exit column of the paths that reach the goal.
    pub const GOAL: Self = Self(1 << 31);
    /// The exit column of the paths that end in any other way.
    pub const LOST: Self = Self(Self::GOAL.0 + 1);
    /// The reward that a path earns.
    pub const REWARD: Self = Self(u32::MAX - 2);
    /// The time that a path takes, for an average in the long run.
    pub const TIME: Self = Self(u32::MAX - 1);
    /// What a path is worth at its end: once it is in a trap that it never leaves, or once its steps are
    /// used up. For an expected reward, it only marks the paths that make the reward infinite.
    pub const VALUE: Self = Self(u32::MAX);

    /// One of any number of further columns, for a system that a kernel solves for several queries at once.
    pub fn numbered(number: usize) -> Self {
        Self(Self::LOST.0 + 1 + number as u32)
    }

    pub fn is_state(self) -> bool {
        self < Self::GOAL
    }

    /// Whether probability flows there.
    pub fn is_exit(self) -> bool {
        self <= Self::LOST
    }

    /// A state's position in a table of states. A column's is past the end of any such table, so `get` gives `None`.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A state of the chain, as [`System::new`] takes it. The finished system numbers its states afresh.
impl From<StateId> for Target {
    fn from(state: StateId) -> Self {
        Self(state.0)
    }
}

/// One entry of a row: an edge to a state, or an amount in a column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub target: Target,
    pub weight: NodeId,
}

impl Entry {
    pub fn new(target: Target, weight: NodeId) -> Self {
        Self { target, weight }
    }
}

/// An edge between two states, as seen from the one that it leads to.
#[derive(Clone, Copy, Default)]
struct Inflow {
    source: Target,
    weight: NodeId,
}

/// A row for each state. States are numbered in reverse postorder, so every edge that closes no cycle leads
/// to a later state.
pub(crate) struct System {
    /// Where each state's row starts in `entries`, and then where the last one ends.
    starts: Vec<u32>,
    /// Each row is sorted, with one entry for a target.
    entries: Vec<Entry>,
    /// For each state, one of the chain's states that it stands for. Merged states stand for several.
    pub origins: Vec<StateId>,
    /// The states whose values are asked for. One at which a path has already ended is a column.
    pub wanted: Vec<Target>,
}

impl System {
    /// The number of states.
    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = Target> + Clone + use<> {
        (0..self.len() as u32).map(Target)
    }

    pub fn row(&self, state: Target) -> &[Entry] {
        let start = self.starts[state.index()] as usize;
        let end = self.starts[state.index() + 1] as usize;
        &self.entries[start..end]
    }

    /// Whether no weight depends on an input.
    pub fn is_constant(&self, circuit: &Circuit) -> bool {
        self.entries.iter().all(|entry| circuit.as_number(entry.weight).is_some())
    }

    /// Whether its only cycles are self-loops.
    pub fn is_acyclic(&self) -> bool {
        // A row is sorted, so an edge to an earlier state would be its first.
        let leads_back = |state| self.row(state).first().is_some_and(|entry| entry.target < state);
        !self.states().any(leads_back)
    }

    /// For each state, whether it lies on a cycle.
    pub fn on_cycles(&self) -> Vec<bool> {
        let roots = self.component_roots();
        let stays =
            |state: Target| row::edges(self.row(state)).any(|edge| roots[edge.target.index()] == roots[state.index()]);
        self.states().map(stays).collect()
    }

    /// For each state, the first state of its strongly connected component.
    ///
    /// This is the second pass of Kosaraju's algorithm. In reverse postorder, the states not yet
    /// seen that can reach a state are its component.
    fn component_roots(&self) -> Vec<Target> {
        const UNSEEN: Target = Target::LOST;
        let incoming = self.incoming_from(self.states());
        let mut roots = vec![UNSEEN; self.len()];
        let mut stack = Vec::new();
        for root in self.states() {
            if roots[root.index()] == UNSEEN {
                roots[root.index()] = root;
                stack.push(root);
            }
            while let Some(state) = stack.pop() {
                for &Inflow { source, .. } in incoming.of(state.index()) {
                    if roots[source.index()] == UNSEEN {
                        roots[source.index()] = root;
                        stack.push(source);
                    }
                }
            }
        }
        roots
    }

    /// The edges of `sources`, by the state that they lead to.
    fn incoming_from(&self, sources: impl Iterator<Item = Target> + Clone) -> Incoming<Inflow> {
        let edges_from = |source| {
            let edges = row::edges(self.row(source));
            edges.map(move |Entry { target, weight }| (target.index(), Inflow { source, weight }))
        };
        Incoming::new(self.len(), sources.flat_map(edges_from))
    }
}
