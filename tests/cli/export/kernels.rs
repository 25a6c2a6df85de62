//! What `transient` and `solve` of the text export mean, by the plainest methods. They suit small, mild chains.

use std::collections::HashMap;

/// The statuses of a call that has succeeded.
const STATUSES: [f64; 3] = [1.0, 1.0, 0.0];
const SWEEPS: usize = 2000;

pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub weight: f64,
}

/// The arguments of a call. States count from 0 here, and `goal` and `end` follow them.
#[derive(Default)]
pub struct Arguments {
    pub find: String,
    pub states: usize,
    pub edges: Vec<Edge>,
    /// The other arguments by their names. A name may be repeated.
    pub vectors: HashMap<String, Vec<Vec<f64>>>,
}

impl Arguments {
    pub fn transient(&self) -> Vec<f64> {
        let mut results = Vec::new();
        for column in self.all("at_end") {
            results.extend(self.at_wanted_states(&self.uniformised(column, false)));
        }
        for column in self.all("on_average") {
            results.extend(self.at_wanted_states(&self.uniformised(column, true)));
        }
        results.extend(STATUSES);
        results
    }

    pub fn solve(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.states + 2];
        let mut rewards = &vec![0.0; self.states];
        match self.find.as_str() {
            "probability_of_goal" => values[self.states] = 1.0,
            "total_reward" => rewards = &self.all("rewards")[0],
            other => panic!("no test finds {other}"),
        }
        for _ in 0..SWEEPS {
            for state in 0..self.states {
                let mut sum = rewards[state];
                let mut rate = 0.0;
                for edge in self.edges.iter().filter(|edge| edge.source == state) {
                    sum += edge.weight * values[edge.target];
                    rate += edge.weight;
                }
                values[state] = sum / rate;
            }
        }
        [self.at_wanted_states(&values), STATUSES.into()].concat()
    }

    fn all(&self, name: &str) -> &[Vec<f64>] {
        self.vectors.get(name).map_or(&[], Vec::as_slice)
    }

    fn at_wanted_states(&self, values: &[f64]) -> Vec<f64> {
        self.all("from")[0].iter().map(|&state| values[state as usize - 1]).collect()
    }

    fn uniformised(&self, column: &[f64], is_averaged: bool) -> Vec<f64> {
        let rate = 1.0 + self.edges.iter().map(|edge| edge.weight).sum::<f64>();
        let mut values = column.to_vec();
        let mut averages = vec![0.0; self.states];
        let mut results = vec![0.0; self.states];
        let mut weight = (-rate).exp();
        for jumps in 1..SWEEPS {
            for state in 0..self.states {
                results[state] += weight * if is_averaged { averages[state] } else { values[state] };
                averages[state] += values[state] / rate;
            }
            let before = values.clone();
            for edge in &self.edges {
                values[edge.source] += edge.weight / rate * (before[edge.target] - before[edge.source]);
            }
            weight *= rate / jumps as f64;
        }
        results
    }
}
