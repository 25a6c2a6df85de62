//! A chain of numbers in; where it ends up, and where it is after some steps, out. Nothing is subtracted.

use super::series::Series;

/// The weight of the edge to each of some states. None is 0.
pub type Row = Vec<(usize, Series)>;

/// It starts in state 0. Weights are probabilities or rates: only `after` needs them to be probabilities.
#[derive(Clone)]
pub struct Chain {
    pub rows: Vec<Row>,
    pub rewards: Vec<Series>,
}

/// A bottom component, by the one state of it that elimination leaves.
pub struct End {
    pub state: usize,
    pub probability: Series,
    /// The long-run reward there, for each unit of time.
    pub gain: Series,
}

pub struct Fate {
    /// Those that can be reached.
    pub ends: Vec<End>,
    /// The reward before the state of an end is reached.
    pub reward: Series,
}

/// From one state, over some steps or until the next state that is not eliminated.
#[derive(Clone)]
pub struct Leg {
    pub row: Row,
    pub reward: Series,
    time: Series,
}

impl Leg {
    const EMPTY: Self = Self { row: Vec::new(), reward: Series::ZERO, time: Series::ZERO };

    fn start() -> Self {
        Self { row: vec![(0, Series::ONE)], ..Self::EMPTY }
    }

    /// Adds `next`, which is taken with `weight`.
    fn add(&mut self, weight: Series, next: &Self) {
        for &(target, onward) in &next.row {
            add_edge(&mut self.row, target, weight * onward);
        }
        self.reward = self.reward + weight * next.reward;
        self.time = self.time + weight * next.time;
    }

    /// This leg, and then that of the state which it leads to.
    fn then(&self, legs: &[Self]) -> Self {
        let mut both = Self { row: Vec::new(), ..*self };
        for &(state, weight) in &self.row {
            both.add(weight, &legs[state]);
        }
        both
    }

    fn take_edge(&mut self, target: usize) -> Option<Series> {
        let position = self.row.binary_search_by_key(&target, |edge| edge.0).ok()?;
        Some(self.row.remove(position).1)
    }
}

/// Keeps `row` in the order of its targets.
fn add_edge(row: &mut Row, target: usize, weight: Series) {
    match row.binary_search_by_key(&target, |edge| edge.0) {
        Ok(position) => row[position].1 = row[position].1 + weight,
        Err(position) => row.insert(position, (target, weight)),
    }
}

impl Chain {
    /// Edges to the same state are merged, and a state with none gets a self-loop.
    pub fn new(edges: Vec<Row>, rewards: Vec<Series>) -> Self {
        let mut rows = vec![Row::new(); edges.len()];
        for (state, edges) in edges.into_iter().enumerate() {
            for (target, weight) in edges {
                add_edge(&mut rows[state], target, weight);
            }
            if rows[state].is_empty() {
                rows[state].push((state, Series::ONE));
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
                stack.extend(self.rows[state].iter().map(|edge| edge.0));
            }
        }
        found
    }

    /// The chain that never leaves a state at which it `stops`.
    pub fn stopped(&self, stops: impl Fn(usize) -> bool) -> Self {
        let mut chain = self.clone();
        for (state, row) in chain.rows.iter_mut().enumerate() {
            if stops(state) {
                *row = vec![(state, Series::ONE)];
            }
        }
        chain
    }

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
            own.take_edge(state);
            if own.row.is_empty() {
                continue;
            }
            let exits: Series = own.row.iter().map(|edge| edge.1).sum();
            for leg in earlier.iter_mut().chain([&mut start]) {
                if let Some(weight) = leg.take_edge(state) {
                    leg.add(weight / exits, own);
                }
            }
        }
        let end = |&(state, probability): &(usize, Series)| End {
            state,
            probability,
            gain: legs[state].reward / legs[state].time,
        };
        Fate { ends: start.row.iter().map(end).collect(), reward: start.reward }
    }

    /// The distribution after `steps`, and the reward of those steps.
    pub fn after(&self, mut steps: u32) -> Leg {
        // Squaring fills the rows of a longer chain.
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
