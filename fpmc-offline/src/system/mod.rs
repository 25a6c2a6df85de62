//! The linear system behind one query: the states that matter to it, each with a row of weights.
//!
//! Goal states are merged into one column, and the states that can no longer matter into another.
//! Rewards are further columns. In a DTMC the exits of a row, with its self-loop, sum to 1.

mod lump;
pub(crate) mod matrix;
pub(crate) mod order;

use crate::chain::StateId;
use crate::circuit::{Circuit, NodeId};

/// A state of a system, or a column. States sort before exit columns, and those before the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Target(pub u32);

impl Target {
    pub const GOAL: Self = Self(u32::MAX - 4);
    pub const LOST: Self = Self(u32::MAX - 3);
    pub const REWARD: Self = Self(u32::MAX - 2);
    pub const TIME: Self = Self(u32::MAX - 1);
    /// What a path is worth once it has settled, or once its steps are used up.
    pub const VALUE: Self = Self(u32::MAX);

    pub fn is_state(self) -> bool {
        self < Self::GOAL
    }

    /// Whether probability flows there.
    pub fn is_exit(self) -> bool {
        self <= Self::LOST
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) type Entry = (Target, NodeId);

/// The weight of `target` in a row that is sorted.
pub(crate) fn weight(row: &[Entry], target: Target) -> NodeId {
    row.binary_search_by_key(&target, |entry| entry.0).map_or(NodeId::ZERO, |position| row[position].1)
}

/// The most rounded factors in an exit of `row`, each of which can keep the exits from summing to 1.
pub(crate) fn row_drift(circuit: &Circuit, row: &[Entry]) -> u16 {
    row.iter().filter(|entry| entry.0.is_exit()).map(|entry| circuit.drift(entry.1)).max().unwrap_or(0)
}

/// Divides a row by the sum of its exits, which is 1 but for rounding.
pub(crate) fn renormalise(circuit: &mut Circuit, row: &mut [Entry]) {
    let exits: Vec<NodeId> = row.iter().filter(|entry| entry.0.is_exit()).map(|entry| entry.1).collect();
    let Some(one) = circuit.rounded_one(&exits) else { return };
    for (_, weight) in row {
        *weight = circuit.renormalised(*weight, one);
    }
}

/// States are numbered in reverse postorder: every edge that closes no cycle leads to a later one.
pub(crate) struct System {
    starts: Vec<u32>,
    /// Each row is sorted, with one entry for a target.
    entries: Vec<Entry>,
    /// For each state, one of the chain's that it stands for.
    pub origins: Vec<StateId>,
    /// Where the value is asked for.
    pub wanted: Vec<Target>,
}

impl System {
    /// The part that `wanted` reaches of a system of `size` states, whose rows `fill` appends.
    pub fn new(
        circuit: &mut Circuit,
        size: usize,
        wanted: Vec<Target>,
        mut fill: impl FnMut(StateId, &mut Vec<Entry>),
    ) -> Self {
        const UNSEEN: u32 = u32::MAX;
        let (mut numbers, mut entries, mut finished) = (vec![UNSEEN; size], Vec::<Entry>::new(), Vec::new());
        let (mut row, mut terms, mut stack) = (Vec::new(), Vec::new(), Vec::<(Target, u32, u32, u32)>::new());
        let mut roots = wanted.iter().copied();
        loop {
            let next = match stack.last_mut() {
                Some(&mut (state, start, next, end)) if next == end => {
                    numbers[state.index()] = finished.len() as u32;
                    finished.push((state, start, end));
                    stack.pop();
                    continue;
                }
                Some((_, _, next, _)) => entries[std::mem::replace(next, *next + 1) as usize].0,
                None => match roots.next() {
                    Some(root) => root,
                    None => break,
                },
            };
            if next.is_state() && numbers[next.index()] == UNSEEN {
                numbers[next.index()] = 0;
                row.clear();
                fill(StateId(next.0), &mut row);
                row.retain(|entry| entry.1 != NodeId::ZERO);
                row.sort_by_key(|entry| entry.0);
                let start = entries.len() as u32;
                for parallel in row.chunk_by(|a, b| a.0 == b.0) {
                    terms.extend(parallel.iter().map(|entry| entry.1));
                    entries.push((parallel[0].0, circuit.sum(&mut terms)));
                }
                stack.push((next, start, start, entries.len() as u32));
            }
        }
        let last = (finished.len() as u32).wrapping_sub(1);
        let renumber = |old: Target| if old.is_state() { Target(last - numbers[old.index()]) } else { old };
        let mut system = Self {
            starts: vec![0],
            entries: Vec::with_capacity(entries.len()),
            origins: finished.iter().rev().map(|&(state, ..)| StateId(state.0)).collect(),
            wanted: wanted.into_iter().map(renumber).collect(),
        };
        for &(_, start, end) in finished.iter().rev() {
            let first = system.entries.len();
            system
                .entries
                .extend(entries[start as usize..end as usize].iter().map(|&(to, weight)| (renumber(to), weight)));
            system.entries[first..].sort_unstable();
            system.starts.push(system.entries.len() as u32);
        }
        system
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = Target> + Clone + use<> {
        (0..self.len() as u32).map(Target)
    }

    pub fn row(&self, state: Target) -> &[Entry] {
        &self.entries[self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize]
    }

    /// Whether its only cycles are self-loops.
    pub fn is_acyclic(&self) -> bool {
        self.states().all(|state| self.row(state).first().is_none_or(|entry| entry.0 >= state))
    }

    /// For each state, whether it lies on a cycle. In reverse postorder, the states not yet seen
    /// that can reach a state are its strongly connected component.
    pub fn on_cycles(&self) -> Vec<bool> {
        let edges = self
            .states()
            .flat_map(|from| self.row(from).iter().filter(|it| it.0.is_state()).map(move |it| (it.0.index(), from.0)));
        let incoming = Incoming::new(self.len(), edges);
        let (mut is_cyclic, mut stack) = (vec![false; self.len()], Vec::new());
        for root in 0..self.len() {
            stack.extend((!is_cyclic[root]).then_some(root));
            while let Some(state) = stack.pop() {
                let sources = incoming.of(state).iter().map(|&from| from as usize).filter(|&from| from >= root);
                for from in sources {
                    stack.extend((!std::mem::replace(&mut is_cyclic[from], true)).then_some(from));
                }
            }
        }
        is_cyclic
    }

    /// The system with each state replaced by its `substitute`, which has the same value.
    fn substituted(self, circuit: &mut Circuit, substitute: &[Target]) -> Self {
        if self.states().eq(substitute.iter().copied()) {
            return self;
        }
        let map = |target: Target| if target.is_state() { substitute[target.index()] } else { target };
        let mut system =
            Self::new(circuit, self.len(), self.wanted.iter().copied().map(map).collect(), |state, row| {
                row.extend(self.row(Target(state.0)).iter().map(|&(target, weight)| (map(target), weight)));
            });
        system.origins.iter_mut().for_each(|origin| *origin = self.origins[origin.index()]);
        system
    }

    /// Merges the states that no number of steps tells apart.
    pub fn lumped(self, circuit: &mut Circuit) -> Self {
        let representatives = lump::representatives(&self, circuit);
        self.substituted(circuit, &representatives)
    }

    /// Merges equivalent states, and skips those that only pass on to another. Paths get shorter,
    /// so this is not for step bounds.
    pub fn reduced(mut self, circuit: &mut Circuit) -> Self {
        loop {
            self = self.without_relays(circuit);
            let before = self.len();
            self = self.lumped(circuit);
            // Each round costs as much as the last, so stop when one gains little.
            if self.len() * 16 >= before * 15 {
                return self.without_relays(circuit);
            }
        }
    }

    fn without_relays(self, circuit: &mut Circuit) -> Self {
        let mut substitute: Vec<Target> = self.states().collect();
        for state in self.states().rev() {
            if let [(next, _)] = *self.row(state)
                && next.is_exit()
            {
                substitute[state.index()] = if next.is_state() { substitute[next.index()] } else { next };
            }
        }
        // A relay along an edge that closes a cycle points at an earlier state, done after it.
        for state in 0..substitute.len() {
            if let Some(&further) = substitute.get(substitute[state].index()) {
                substitute[state] = further;
            }
        }
        self.substituted(circuit, &substitute)
    }
}

/// The edges into each state.
pub(crate) struct Incoming<E> {
    starts: Vec<u32>,
    edges: Vec<E>,
}

impl<E: Copy + Default> Incoming<E> {
    /// `edges` gives the state that each leads to, and what to keep of it.
    pub fn new(size: usize, edges: impl Iterator<Item = (usize, E)> + Clone) -> Self {
        let mut starts = vec![0u32; size + 2];
        edges.clone().for_each(|(state, _)| starts[state + 2] += 1);
        for state in 1..starts.len() {
            starts[state] += starts[state - 1];
        }
        let mut sorted = vec![E::default(); starts[size + 1] as usize];
        edges.for_each(|(state, edge)| {
            sorted[starts[state + 1] as usize] = edge;
            starts[state + 1] += 1;
        });
        Self { starts, edges: sorted }
    }

    pub fn of(&self, state: usize) -> &[E] {
        &self.edges[self.starts[state] as usize..self.starts[state + 1] as usize]
    }
}
