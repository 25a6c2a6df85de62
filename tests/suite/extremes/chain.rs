//! A chain with numbers for weights in; its distribution after some steps or in the long run out.
//!
//! Nothing is subtracted, so no digits cancel.

use super::series::Series;

#[derive(Clone, Copy)]
pub struct Edge {
    pub target: usize,
    /// Never 0.
    pub weight: Series,
}

impl Edge {
    fn certain(target: usize) -> Self {
        Self { target, weight: Series::ONE }
    }
}

/// The edges that leave a state.
pub type Row = Vec<Edge>;

/// A chain that starts in state 0. Weights are probabilities or rates: only `after` needs them to be probabilities.
#[derive(Clone)]
pub struct Chain {
    pub rows: Vec<Row>,
    pub rewards: Vec<Series>,
}

/// A bottom strongly connected component, which the one `state` of it that elimination leaves stands for.
pub struct End {
    pub state: usize,
    pub probability: Series,
    /// The long-run reward there, for each unit of time.
    pub gain: Series,
}

/// Where a chain ends up in the long run.
pub struct Fate {
    /// The ends that can be reached.
    pub ends: Vec<End>,
    /// The reward before the state of an end is reached.
    pub reward: Series,
}

/// A part of a run from one state: either some number of steps, or all up to the next state that is not eliminated.
#[derive(Clone)]
pub struct Leg {
    /// The states in which it may end.
    pub row: Row,
    pub reward: Series,
    time: Series,
}

impl Leg {
    const EMPTY: Self = Self { row: Vec::new(), reward: Series::ZERO, time: Series::ZERO };

    /// The leg of no steps that leads to state 0.
    fn start() -> Self {
        Self { row: vec![Edge::certain(0)], ..Self::EMPTY }
    }

    /// Adds `next`, which is taken with `weight`.
    fn add(&mut self, weight: Series, next: &Self) {
        for edge in &next.row {
            add_edge(&mut self.row, edge.target, weight * edge.weight);
        }
        self.reward = self.reward + weight * next.reward;
        self.time = self.time + weight * next.time;
    }

    /// This leg, and then that of the state which it leads to.
    fn then(&self, legs: &[Self]) -> Self {
        let mut both = Self { row: Vec::new(), ..*self };
        for edge in &self.row {
            both.add(edge.weight, &legs[edge.target]);
        }
        both
    }

    /// Removes the edge to `target`, if there is one, and gives its weight.
    fn take_edge(&mut self, target: usize) -> Option<Series> {
        let position = self.row.binary_search_by_key(&target, |edge| edge.target).ok()?;
        Some(self.row.remove(position).weight)
    }
}

/// Adds `weight` to the edge to `target`, and keeps `row` in the order of its targets.
fn add_edge(row: &mut Row, target: usize, weight: Series) {
    match row.binary_search_by_key(&target, |edge| edge.target) {
        Ok(position) => row[position].weight = row[position].weight + weight,
        Err(position) => row.insert(position, Edge { target, weight }),
    }
}

impl Chain {
    /// Edges to the same state are merged, and a state with none gets a self-loop.
    pub fn new(edges: Vec<Row>, rewards: Vec<Series>) -> Self {
        let mut rows = vec![Row::new(); edges.len()];
        for (state, edges) in edges.into_iter().enumerate() {
            for Edge { target, weight } in edges {
                add_edge(&mut rows[state], target, weight);
            }
            if rows[state].is_empty() {
                rows[state].push(Edge::certain(state));
            }
        }
        Self { rows, rewards }
    }

    pub fn reachable(&self) -> Vec<usize> {
        let mut is_seen = vec![false; self.rows.len()];
        let mut found = Vec::new();
        let mut stack = vec![0];
        while let Some(state) = stack.pop() {
            if !is_seen[state] {
                is_seen[state] = true;
                found.push(state);
                stack.extend(self.rows[state].iter().map(|edge| edge.target));
            }
        }
        found
    }

    /// The chain that never leaves a state at which it `stops`.
    pub fn stopped(&self, stops: impl Fn(usize) -> bool) -> Self {
        let mut chain = self.clone();
        for (state, row) in chain.rows.iter_mut().enumerate() {
            if stops(state) {
                *row = vec![Edge::certain(state)];
            }
        }
        chain
    }

    /// The leg of one step from each state.
    fn legs(&self) -> Vec<Leg> {
        let leg = |(row, &reward): (&Row, &Series)| Leg { row: row.clone(), reward, time: Series::ONE };
        self.rows.iter().zip(&self.rewards).map(leg).collect()
    }

    /// Eliminates each state that has an exit, from the last to the first.
    pub fn fate(&self) -> Fate {
        let mut legs = self.legs();
        let mut start = Leg::start();
        for state in (0..legs.len()).rev() {
            let (earlier, rest) = legs.split_at_mut(state);
            let own = &mut rest[0];
            // Dividing by the sum of the exits takes the self-loop into account.
            own.take_edge(state);
            if own.row.is_empty() {
                continue;
            }
            let exits: Series = own.row.iter().map(|edge| edge.weight).sum();
            for leg in earlier.iter_mut().chain([&mut start]) {
                if let Some(weight) = leg.take_edge(state) {
                    leg.add(weight / exits, own);
                }
            }
        }
        let end = |&Edge { target: state, weight: probability }: &Edge| End {
            state,
            probability,
            gain: legs[state].reward / legs[state].time,
        };
        Fate { ends: start.row.iter().map(end).collect(), reward: start.reward }
    }

    /// The distribution after `steps`, and the reward of those steps.
    pub fn after(&self, mut steps: u32) -> Leg {
        // A chain with more states goes step by step, because squaring would fill its rows.
        const MOST_SQUARED: usize = 12;
        let mut legs = self.legs();
        let mut way = Leg::start();
        while steps > 0 {
            if steps.is_multiple_of(2) && legs.len() <= MOST_SQUARED {
                legs = legs.iter().map(|leg| leg.then(&legs)).collect();
                steps /= 2;
            } else {
                way = way.then(&legs);
                steps -= 1;
            }
        }
        way
    }
}
