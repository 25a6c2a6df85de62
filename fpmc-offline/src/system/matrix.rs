//! A system as it is being solved: states are eliminated one by one, with no subtraction.
//!
//! A self-loop is never subtracted from 1. Its row is divided by `d`, the sum of its other exits
//! (the Grassmann-Taksar-Heyman rule), so only the presence of a loop is recorded. Where `d` is 0
//! at a point the state is a trap there, and all that enters it is lost.

use smallvec::SmallVec;

use super::row::{self, weight};
use super::{Entry, System, Target};
use crate::circuit::{Circuit, NodeId};

pub(crate) type Row = SmallVec<[Entry; 4]>;

/// What a trap adds to the `VALUE` column. A trap is a state that a path never leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Traps {
    /// Nothing.
    AreLost,
    /// 1, as a mark that the expected reward is infinite. It only matters whether the column is above 0.
    AreFatal,
    /// Its long-run average: `REWARD / TIME`, which are the reward and the time of one cycle from the trap to itself.
    EarnTheirRate,
    /// Its long-run share of time: `REWARD / (REWARD + TIME)`. Here `REWARD` is the time of a cycle that is
    /// spent in the states asked about, and `TIME` is the rest.
    EarnTheirShare,
    /// Its reward for each cycle, which makes the total infinite unless it is 0.
    EarnForever,
}

impl Traps {
    /// What the state with this `row` adds to `VALUE` at a point where it is a trap.
    fn earnings(self, circuit: &mut Circuit, row: &[Entry]) -> NodeId {
        match self {
            Self::AreLost => NodeId::ZERO,
            Self::AreFatal => NodeId::ONE,
            Self::EarnTheirRate => circuit.share(weight(row, Target::REWARD), weight(row, Target::TIME)),
            Self::EarnTheirShare => circuit.share_of_two(weight(row, Target::REWARD), weight(row, Target::TIME)),
            Self::EarnForever => weight(row, Target::REWARD),
        }
    }

    /// Whether the amount in `VALUE` is the result. Otherwise it only matters whether that is above 0.
    fn earn_an_amount(self) -> bool {
        matches!(self, Self::EarnTheirRate | Self::EarnTheirShare)
    }
}

/// The solver has done more work than it was allowed.
pub(crate) struct OverBudget;

#[derive(Clone)]
pub(crate) struct Matrix {
    /// The row of each state, sorted by target. An eliminated state has an empty row.
    rows: Vec<Row>,
    /// For each state, the other states with an edge to it. A list may also have repeats, and states whose
    /// edge is gone, until [`Self::predecessors`] tidies it.
    sources: Vec<SmallVec<[Target; 4]>>,
    /// For each state, the number of others with an edge to it.
    in_degrees: Vec<u32>,
    traps: Traps,
    /// Each `d` that a row was divided by.
    pub divisors: Vec<NodeId>,
    /// Entries computed so far.
    pub work: usize,
    /// The most `work` that is allowed.
    pub budget: usize,
    /// The most nodes that the circuit may grow to.
    pub most_nodes: usize,
    /// A row with more rounded factors than this is divided by its sum as its state is eliminated.
    pub most_drift: Option<u16>,
}

impl Matrix {
    pub fn new(system: &System, traps: Traps) -> Self {
        let mut matrix = Self {
            rows: Vec::new(),
            sources: vec![SmallVec::new(); system.len()],
            in_degrees: vec![0; system.len()],
            traps,
            divisors: Vec::new(),
            work: 0,
            budget: usize::MAX,
            most_nodes: usize::MAX,
            most_drift: None,
        };
        for state in system.states() {
            matrix.rows.push(Row::from_slice(system.row(state)));
            for entry in system.row(state) {
                matrix.link(state, entry.target);
            }
        }
        matrix
    }

    /// The number of states, eliminated ones too.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The states that are left.
    pub fn states(&self) -> impl Iterator<Item = Target> {
        (0..self.len() as u32).map(Target).filter(|&state| !self.row(state).is_empty())
    }

    pub fn row(&self, state: Target) -> &[Entry] {
        &self.rows[state.index()]
    }

    /// Where probability flows from `state`: states, itself included, and exit columns.
    pub fn exits(&self, state: Target) -> impl Iterator<Item = Target> + Clone {
        row::exits(self.row(state)).map(|exit| exit.target)
    }

    pub fn has_edge(&self, from: Target, to: Target) -> bool {
        weight(self.row(from), to) != NodeId::ZERO
    }

    pub fn in_degree(&self, state: Target) -> usize {
        self.in_degrees[state.index()] as usize
    }

    /// The other states with an edge to `state`.
    pub fn predecessors(&mut self, state: Target) -> &[Target] {
        let is_outdated = self.sources[state.index()].len() != self.in_degree(state);
        if is_outdated {
            let mut sources = std::mem::take(&mut self.sources[state.index()]);
            sources.sort_unstable();
            sources.dedup();
            sources.retain(|&mut source| self.has_edge(source, state));
            self.sources[state.index()] = sources;
        }
        &self.sources[state.index()]
    }

    /// Notes a new entry in the row of `from`.
    fn link(&mut self, from: Target, to: Target) {
        if to.is_state() && to != from {
            self.sources[to.index()].push(from);
            self.in_degrees[to.index()] += 1;
        }
    }

    /// Notes that an entry has left the row of `from`. `sources` is tidied only when it is read.
    fn unlink(&mut self, from: Target, to: Target) {
        if to.is_state() && to != from {
            self.in_degrees[to.index()] -= 1;
        }
    }

    /// Removes an edge, and gives its weight. If it was the state's only exit, it was sure to be taken, so
    /// the weight is given as 1 whatever its formula.
    fn cut(&mut self, from: Target, to: Target) -> NodeId {
        let row = &mut self.rows[from.index()];
        let Ok(position) = row::position(row, to) else { return NodeId::ZERO };
        let edge = row.remove(position);
        let was_the_only_exit = row::exits(row).next().is_none();
        self.unlink(from, to);
        if was_the_only_exit { NodeId::ONE } else { edge.weight }
    }

    /// Replaces the edge from `from` to `via` by edges along `onward`, a row which has no self-loop.
    pub fn bypass(&mut self, circuit: &mut Circuit, from: Target, via: Target, onward: &[Entry]) {
        let factor = self.cut(from, via);
        self.work += onward.len();
        for entry in onward {
            if entry.target == from {
                self.add_self_loop(from);
            } else {
                let weight = circuit.mul(factor, entry.weight);
                self.add_weight(circuit, from, entry.target, weight);
            }
        }
    }

    /// The weight of a self-loop is never read, so it is not computed.
    fn add_self_loop(&mut self, state: Target) {
        let row = &mut self.rows[state.index()];
        if let Err(position) = row::position(row, state) {
            row.insert(position, Entry::new(state, NodeId::ONE));
        }
    }

    #[inline]
    fn add_weight(&mut self, circuit: &mut Circuit, from: Target, to: Target, weight: NodeId) {
        let row = &mut self.rows[from.index()];
        match row::position(row, to) {
            Ok(position) => {
                let entry = &mut row[position];
                entry.weight = circuit.add(entry.weight, weight);
            }
            Err(position) => {
                row.insert(position, Entry::new(to, weight));
                self.link(from, to);
            }
        }
    }

    /// Puts a new state on the edge from `from` to `to`. It goes on to `to` with probability 1.
    pub fn interpose(&mut self, from: Target, to: Target) -> Target {
        let new = Target(self.len() as u32);
        let weight = self.cut(from, to);
        self.rows.push(Row::from_slice(&[Entry::new(to, NodeId::ONE)]));
        self.sources.push(SmallVec::new());
        self.in_degrees.push(0);
        insert_sorted(&mut self.rows[from.index()], Entry::new(new, weight));
        self.link(from, new);
        self.link(new, to);
        new
    }

    /// Removes `state`, and gives its row with no self-loop. `changed` is set to the states whose
    /// edges are no longer the same: its predecessors and its successors.
    pub fn eliminate(
        &mut self,
        circuit: &mut Circuit,
        state: Target,
        changed: &mut Vec<Target>,
    ) -> Result<Row, OverBudget> {
        changed.clear();
        changed.extend_from_slice(self.predecessors(state));
        let predecessors = changed.as_slice();

        let new_entries = predecessors.len() * self.row(state).len();
        if self.work.saturating_add(new_entries) > self.budget || circuit.len() > self.most_nodes {
            return Err(OverBudget);
        }
        let row = self.take_row(circuit, state);
        for &from in predecessors {
            self.bypass(circuit, from, state, &row);
        }
        self.sources[state.index()] = SmallVec::new();
        changed.extend(row::edges(&row).map(|edge| edge.target));
        Ok(row)
    }

    /// Takes the row of `state` out of the matrix. It then has no self-loop, and its exits sum to 1.
    fn take_row(&mut self, circuit: &mut Circuit, state: Target) -> Row {
        let mut row = std::mem::take(&mut self.rows[state.index()]);
        for entry in &row {
            self.unlink(state, entry.target);
        }
        let has_one_exit = row::exits(&row).nth(1).is_none();
        if let Ok(self_loop) = row::position(&row, state) {
            row.remove(self_loop);
            self.normalise(circuit, &mut row);
        } else if has_one_exit {
            // Exits sort first, and the only one is sure to be taken.
            row[0].weight = NodeId::ONE;
        } else if let Some(most_drift) = self.most_drift
            && row::drift(circuit, &row) > most_drift
        {
            row::renormalise(circuit, &mut row);
        }
        row
    }

    /// Lets `LOST` stand for both ends of a path, and makes reaching the goal a reward. Where a state is
    /// sure to end one way or the other, its weight in `LOST` is then 1 and needs no formula.
    pub fn merge_ends(&mut self, circuit: &mut Circuit) {
        for row in &mut self.rows {
            let goal = weight(row, Target::GOAL);
            if goal == NodeId::ZERO {
                continue;
            }
            let either_end = circuit.add(goal, weight(row, Target::LOST));
            row.retain(|entry| entry.target.is_state());
            row.push(Entry::new(Target::LOST, either_end));
            row.push(Entry::new(Target::REWARD, goal));
        }
    }

    /// Takes the self-loop out of the row of `state`, without eliminating the state.
    pub fn unloop(&mut self, circuit: &mut Circuit, state: Target) {
        if self.has_edge(state, state) {
            let mut row = std::mem::take(&mut self.rows[state.index()]);
            row.retain(|entry| entry.target != state);
            self.normalise(circuit, &mut row);
            self.rows[state.index()] = row;
        }
    }

    /// Divides a row whose self-loop is gone by `d`, the sum of its exits. At a point where `d` is 0,
    /// `LOST` is 1, `VALUE` has what the trap earns, and every other entry is 0.
    fn normalise(&mut self, circuit: &mut Circuit, row: &mut Row) {
        let d = circuit.add_all(row::exits(row).map(|exit| exit.weight));
        self.divisors.push(d);
        self.work += row.len();

        let trap_earnings = self.traps.earnings(circuit, row);
        let lost = circuit.share_or_one(weight(row, Target::LOST), d);
        let mut value = weight(row, Target::VALUE);
        // Where `VALUE` is only a mark, its size does not matter, and the division is saved.
        if self.traps.earn_an_amount() {
            value = circuit.share(value, d);
        }
        if trap_earnings != NodeId::ZERO {
            let is_trap = circuit.one_where_zero(d);
            let earned = circuit.mul(is_trap, trap_earnings);
            value = circuit.add(value, earned);
        }

        row.retain(|entry| entry.target != Target::LOST && entry.target != Target::VALUE);
        for entry in row.iter_mut() {
            entry.weight = circuit.share(entry.weight, d);
        }
        insert_sorted(row, Entry::new(Target::LOST, lost));
        row.push(Entry::new(Target::VALUE, value));
        row.retain(|entry| entry.weight != NodeId::ZERO);
    }
}

/// Inserts an entry whose target is not in the row.
fn insert_sorted(row: &mut Row, new: Entry) {
    let position = row.partition_point(|entry| entry.target < new.target);
    row.insert(position, new);
}
