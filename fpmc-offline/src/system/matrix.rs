//! A system as it is being solved: states are eliminated one by one, with no subtraction.
//!
//! A self-loop is never subtracted from 1. Its row is divided by `d`, the sum of its other exits
//! (the Grassmann-Taksar-Heyman rule), so only the presence of a loop is recorded. Where `d` is 0
//! at a point the state is a trap there, and all that enters it is lost.

use smallvec::SmallVec;

use super::{Entry, System, Target, renormalise, row_drift, weight};
use crate::circuit::{Circuit, NodeId};

pub(crate) type Row = SmallVec<[Entry; 4]>;

/// What a trap adds to the `VALUE` column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Traps {
    AreLost,
    /// 1: the column only has to be above 0 where the reward is infinite.
    AreFatal,
    /// Its reward for each cycle over its time for each cycle.
    EarnTheirRate,
    /// As `EarnTheirRate`, where `TIME` is only the time that earns nothing and `REWARD` is the rest.
    EarnTheirShare,
    /// Its reward for each cycle, which makes the total infinite unless it is 0.
    EarnForever,
}

/// The solver has done more work than it was allowed.
pub(crate) struct OverBudget;

#[derive(Clone)]
pub(crate) struct Matrix {
    /// Each is sorted. That of an eliminated state is empty.
    rows: Vec<Row>,
    /// For each state, every other with an edge to it, and some that once had one.
    sources: Vec<SmallVec<[Target; 4]>>,
    /// For each state, the number of others with an edge to it.
    in_degrees: Vec<u32>,
    traps: Traps,
    /// Each `d` that a row was divided by.
    pub divisors: Vec<NodeId>,
    /// Entries computed so far.
    pub work: usize,
    pub budget: usize,
    /// A row with more rounded factors than this is divided by its sum as its state is eliminated.
    pub most_drift: u16,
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
            most_drift: u16::MAX,
        };
        for state in system.states() {
            matrix.rows.push(Row::from_slice(system.row(state)));
            system.row(state).iter().for_each(|entry| matrix.link(state, entry.0));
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
        self.row(state).iter().map(|entry| entry.0).take_while(|target| target.is_exit())
    }

    pub fn has_edge(&self, from: Target, to: Target) -> bool {
        weight(self.row(from), to) != NodeId::ZERO
    }

    pub fn in_degree(&self, state: Target) -> usize {
        self.in_degrees[state.index()] as usize
    }

    /// The other states with an edge to `state`.
    pub fn predecessors(&mut self, state: Target) -> &[Target] {
        if self.sources[state.index()].len() != self.in_degree(state) {
            let mut sources = std::mem::take(&mut self.sources[state.index()]);
            sources.sort_unstable();
            sources.dedup();
            sources.retain(|&mut source| self.has_edge(source, state));
            self.sources[state.index()] = sources;
        }
        &self.sources[state.index()]
    }

    fn link(&mut self, from: Target, to: Target) {
        if to.is_state() && to != from {
            self.sources[to.index()].push(from);
            self.in_degrees[to.index()] += 1;
        }
    }

    fn unlink(&mut self, from: Target, to: Target) {
        if to.is_state() && to != from {
            self.in_degrees[to.index()] -= 1;
        }
    }

    /// Removes an edge, and gives its weight.
    fn cut(&mut self, from: Target, to: Target) -> NodeId {
        let row = &mut self.rows[from.index()];
        let Ok(position) = row.binary_search_by_key(&to, |entry| entry.0) else { return NodeId::ZERO };
        let (_, weight) = row.remove(position);
        let was_the_only_exit = row.first().is_none_or(|entry| !entry.0.is_exit());
        self.unlink(from, to);
        if was_the_only_exit { NodeId::ONE } else { weight }
    }

    /// Replaces the edge from `from` to `via` by edges along `row`, which has no self-loop.
    pub fn bypass(&mut self, circuit: &mut Circuit, from: Target, via: Target, row: &[Entry]) {
        let factor = self.cut(from, via);
        self.work += row.len();
        for &(to, weight) in row {
            let weight = if to == from { NodeId::ONE } else { circuit.mul(factor, weight) };
            let own = &mut self.rows[from.index()];
            match own.binary_search_by_key(&to, |entry| entry.0) {
                Ok(_) if to == from => {}
                Ok(position) => own[position].1 = circuit.add(own[position].1, weight),
                Err(position) => {
                    own.insert(position, (to, weight));
                    self.link(from, to);
                }
            }
        }
    }

    /// Puts a new state on the edge from `from` to `to`. It goes on to `to` with probability 1.
    pub fn interpose(&mut self, from: Target, to: Target) -> Target {
        let new = Target(self.len() as u32);
        let weight = self.cut(from, to);
        self.rows.push(Row::from_slice(&[(to, NodeId::ONE)]));
        self.sources.push(SmallVec::new());
        self.in_degrees.push(0);
        let row = &mut self.rows[from.index()];
        row.insert(row.partition_point(|entry| entry.0 < new), (new, weight));
        self.link(from, new);
        self.link(new, to);
        new
    }

    /// Removes `state`, and gives its row with no self-loop. `changed` hears of each state whose
    /// edges are no longer the same.
    pub fn eliminate(
        &mut self,
        circuit: &mut Circuit,
        state: Target,
        changed: &mut Vec<Target>,
    ) -> Result<Row, OverBudget> {
        let start = changed.len();
        changed.extend_from_slice(self.predecessors(state));
        let mut row = std::mem::take(&mut self.rows[state.index()]);
        if self.work.saturating_add((changed.len() - start) * row.len()) > self.budget {
            return Err(OverBudget);
        }
        row.iter().for_each(|entry| self.unlink(state, entry.0));
        if let Ok(position) = row.binary_search_by_key(&state, |entry| entry.0) {
            row.remove(position);
            self.normalise(circuit, &mut row);
        } else if row.get(1).is_none_or(|entry| !entry.0.is_exit()) {
            row[0].1 = NodeId::ONE;
        } else if self.most_drift < u16::MAX && row_drift(circuit, &row) > self.most_drift {
            renormalise(circuit, &mut row);
        }
        for &from in &changed[start..] {
            self.bypass(circuit, from, state, &row);
        }
        self.sources[state.index()] = SmallVec::new();
        changed.extend(row.iter().map(|entry| entry.0).take_while(|target| target.is_state()));
        Ok(row)
    }

    /// Lets `LOST` stand for both ends of a path, and makes reaching the goal a reward. Where a state
    /// is sure to end one way or the other, that column is then 1 and needs no formula.
    pub fn merge_ends(&mut self, circuit: &mut Circuit) {
        for row in &mut self.rows {
            let (goal, lost) = (weight(row, Target::GOAL), weight(row, Target::LOST));
            if goal != NodeId::ZERO {
                row.retain(|entry| entry.0.is_state());
                row.extend([(Target::LOST, circuit.add(goal, lost)), (Target::REWARD, goal)]);
            }
        }
    }

    /// Takes the self-loop out of the row of a state that stays.
    pub fn unloop(&mut self, circuit: &mut Circuit, state: Target) {
        if self.has_edge(state, state) {
            let mut row = std::mem::take(&mut self.rows[state.index()]);
            row.retain(|entry| entry.0 != state);
            self.normalise(circuit, &mut row);
            self.rows[state.index()] = row;
        }
    }

    /// Divides by `d` a row whose self-loop is gone.
    fn normalise(&mut self, circuit: &mut Circuit, row: &mut Row) {
        let exits = row.iter().take_while(|entry| entry.0.is_exit());
        let d = exits.fold(NodeId::ZERO, |sum, entry| circuit.add(sum, entry.1));
        self.divisors.push(d);
        self.work += row.len();
        let earned = match self.traps {
            Traps::AreLost => NodeId::ZERO,
            Traps::AreFatal => NodeId::ONE,
            Traps::EarnTheirRate => circuit.share(weight(row, Target::REWARD), weight(row, Target::TIME)),
            Traps::EarnTheirShare => circuit.share_of_two(weight(row, Target::REWARD), weight(row, Target::TIME)),
            Traps::EarnForever => weight(row, Target::REWARD),
        };
        let lost = circuit.share_or_one(weight(row, Target::LOST), d);
        let mut value = weight(row, Target::VALUE);
        if matches!(self.traps, Traps::EarnTheirRate | Traps::EarnTheirShare) {
            value = circuit.share(value, d);
        }
        if earned != NodeId::ZERO {
            let trapped = circuit.share_or_one(NodeId::ZERO, d);
            let earned = circuit.mul(trapped, earned);
            value = circuit.add(value, earned);
        }
        row.retain(|entry| entry.0 != Target::LOST && entry.0 != Target::VALUE);
        row.iter_mut().for_each(|entry| entry.1 = circuit.share(entry.1, d));
        row.insert(row.partition_point(|entry| entry.0 < Target::LOST), (Target::LOST, lost));
        row.push((Target::VALUE, value));
        row.retain(|entry| entry.1 != NodeId::ZERO);
    }
}
