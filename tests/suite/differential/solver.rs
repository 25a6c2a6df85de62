//! A chain in, the exact value of an operator in each state out, by the textbook methods: graph
//! analysis, linear equations, stationary distributions and backward iteration.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::chain::Chain;
use super::expr::truth;
use crate::oracle::{Exact, Rational, not};

pub type Values = Vec<Rational>;

pub fn indicator(set: &[bool]) -> Values {
    set.iter().copied().map(truth).collect()
}

/// What one step of an iteration makes of a state's value.
#[derive(Clone, Copy)]
pub enum Step {
    Settled(bool),
    /// The mean over its successors, and its own reward.
    Onwards,
}

impl Chain {
    fn states(&self) -> std::ops::Range<usize> {
        0..self.rows.len()
    }

    /// `targets`, and the states with a path to them that stays in `through` until then.
    fn reaching(&self, targets: &[bool], through: &[bool]) -> Vec<bool> {
        let mut found = targets.to_vec();
        for state in self.states().flat_map(|_| self.states()) {
            found[state] |= through[state] && self.rows[state].keys().any(|&to| found[to]);
        }
        found
    }

    /// The solution of `x = P x + constant` on the `open` states, where `x = constant` elsewhere.
    fn fixed_point(&self, open: &[bool], constant: &[Rational]) -> Values {
        let equation = |state: usize| {
            let mut row: Values = self.states().map(|it| truth(it == state)).chain([constant[state].clone()]).collect();
            self.rows[state].iter().filter(|_| open[state]).for_each(|(&to, weight)| row[to] -= weight);
            row
        };
        gauss(self.states().map(equation).collect())
    }

    pub fn until(&self, safe: &[bool], goal: &[bool]) -> Values {
        let hopeful = self.reaching(goal, safe);
        self.fixed_point(&self.states().map(|it| hopeful[it] && !goal[it]).collect::<Vec<_>>(), &indicator(goal))
    }

    /// Goes back `steps` from the values `last`, in whole numbers over one common denominator.
    pub fn iterate(&self, last: Values, steps: u32, rewards: Option<&Values>, step: impl Fn(usize) -> Step) -> Values {
        let zeros = vec![Rational::zero(); last.len()];
        let rewards = rewards.unwrap_or(&zeros);
        let common = |all: BigInt, it: &Rational| all.lcm(it.denom());
        let unit = self.rows.iter().flat_map(|row| row.values()).chain(rewards).fold(BigInt::one(), common);
        let mut scale = last.iter().fold(BigInt::one(), common);
        let whole = |value: &Rational, scale: &BigInt| value.numer() * (scale / value.denom());
        let mut values: Vec<BigInt> = last.iter().map(|it| whole(it, &scale)).collect();
        for _ in 0..steps {
            scale *= &unit;
            let earlier = |state: usize| match step(state) {
                Step::Settled(holds) => whole(&truth(holds), &scale),
                Step::Onwards => {
                    let terms = self.rows[state].iter().map(|(&to, weight)| whole(weight, &unit) * &values[to]);
                    terms.sum::<BigInt>() + whole(&rewards[state], &scale)
                }
            };
            values = self.states().map(earlier).collect();
        }
        values.into_iter().map(|value| Rational::new_raw(value, scale.clone())).collect()
    }

    /// What is earned before `end`, or infinity in the states of `endless`.
    fn earned(&self, rewards: &Values, end: &[bool], endless: &[bool]) -> Vec<Exact> {
        let open: Vec<bool> = self.states().map(|it| !end[it] && !endless[it]).collect();
        let visits: Values = self.states().map(|it| truth(open[it]) * &rewards[it] * &self.stay[it]).collect();
        let values = self.fixed_point(&open, &visits).into_iter().zip(endless);
        values.map(|(value, &endless)| if endless { Exact::Infinite } else { Exact::Finite(value) }).collect()
    }

    pub fn reach_reward(&self, rewards: &Values, goal: &[bool]) -> Vec<Exact> {
        let hopeless = not(&self.reaching(goal, &not(goal)));
        self.earned(rewards, goal, &self.reaching(&hopeless, &not(goal)))
    }

    pub fn total_reward(&self, rewards: &Values) -> Vec<Exact> {
        let bottoms = self.bottoms().concat();
        let recurrent: Vec<bool> = self.states().map(|it| bottoms.contains(&it)).collect();
        let earning: Vec<bool> = self.states().map(|it| recurrent[it] && !rewards[it].is_zero()).collect();
        self.earned(rewards, &recurrent, &self.reaching(&earning, &vec![true; earning.len()]))
    }

    /// The bottom strongly connected components.
    fn bottoms(&self) -> Vec<Vec<usize>> {
        let ancestors =
            |to| self.reaching(&self.states().map(|it| it == to).collect::<Vec<_>>(), &vec![true; self.rows.len()]);
        let ancestors: Vec<_> = self.states().map(ancestors).collect();
        let component = |first: usize| {
            let below: Vec<usize> = self.states().filter(|&it| ancestors[it][first]).collect();
            (below[0] == first && below.iter().all(|&it| ancestors[first][it])).then_some(below)
        };
        self.states().filter_map(component).collect()
    }

    pub fn long_run(&self, rewards: &Values) -> Values {
        let (mut transient, mut gains) = (vec![true; rewards.len()], vec![Rational::zero(); rewards.len()]);
        for members in self.bottoms() {
            let balance = |&to: &usize| -> Values {
                let inflow = |&from: &usize| self.rows[from].get(&to).cloned().unwrap_or_default() - truth(from == to);
                members.iter().map(inflow).chain([Rational::zero()]).collect()
            };
            // The visits to each state in a unit of time.
            let time = members.iter().map(|&it| self.stay[it].clone()).chain([Rational::one()]).collect();
            let visits = gauss(members[1..].iter().map(balance).chain([time]).collect());
            let gain: Rational =
                members.iter().zip(visits).map(|(&it, visits)| visits * &self.stay[it] * &rewards[it]).sum();
            members.iter().for_each(|&it| (transient[it], gains[it]) = (false, gain.clone()));
        }
        self.fixed_point(&transient, &gains)
    }
}

/// Solves equations that have one solution, each given as its coefficients and then its right side.
/// Bareiss's elimination stays in whole numbers, which spares the time of reducing fractions.
fn gauss(equations: Vec<Values>) -> Values {
    let whole = |row: Values| -> Vec<BigInt> {
        let scale = row.iter().fold(BigInt::one(), |all, it| all.lcm(it.denom()));
        row.iter().map(|it| it.numer() * (&scale / it.denom())).collect()
    };
    let (size, mut previous) = (equations.len(), BigInt::one());
    let mut rows: Vec<_> = equations.into_iter().map(whole).collect();
    for column in 0..size {
        let found = (column..size).find(|&row| !rows[row][column].is_zero()).expect("one solution");
        rows.swap(column, found);
        let pivot = rows[column].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(index, _)| *index != column) {
            for at in column + 1..=size {
                row[at] = (&row[at] * &pivot[column] - &row[column] * &pivot[at]) / &previous;
            }
        }
        previous.clone_from(&pivot[column]);
    }
    rows.iter().map(|row| Rational::new(row[size].clone(), previous.clone())).collect()
}
