//! A chain in, the exact value of an operator in each state out, by the textbook methods: graph
//! analysis, linear equations, stationary distributions and backward iteration.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::chain::Chain;
use super::expr::truth;
use crate::oracle::{Exact, Rational, both, can_reach, not};

/// A value for each state.
pub type Values = Vec<Rational>;
/// The coefficients of a linear equation, and then its right side.
type Equation = Vec<Rational>;

/// 1 in the states of `set`, and 0 in the others.
pub fn indicator(set: &[bool]) -> Values {
    set.iter().copied().map(truth).collect()
}

/// What one step of an iteration makes of a state's value.
#[derive(Clone, Copy)]
pub enum Step {
    /// 1 or 0, whatever follows.
    Settled(bool),
    /// The mean over its successors, and its own reward.
    Onwards,
}

impl Chain {
    fn states(&self) -> std::ops::Range<usize> {
        0..self.rows.len()
    }

    /// The set of the states for which `is_member` holds.
    fn set(&self, is_member: impl Fn(usize) -> bool) -> Vec<bool> {
        self.states().map(is_member).collect()
    }

    /// `targets`, and the states with any path to them.
    fn ancestors(&self, targets: &[bool]) -> Vec<bool> {
        can_reach(&self.rows, targets, &self.set(|_| true))
    }

    /// The solution of `x = P x + constant` on the `open` states, where `x = constant` elsewhere.
    fn fixed_point(&self, open: &[bool], constant: &[Rational]) -> Values {
        let mut equations = Vec::new();
        for state in self.states() {
            let mut equation = vec![Rational::zero(); self.rows.len()];
            equation[state] = Rational::one();
            if open[state] {
                for (&to, probability) in &self.rows[state] {
                    equation[to] -= probability;
                }
            }
            equation.push(constant[state].clone());
            equations.push(equation);
        }
        gauss(&equations)
    }

    /// The probability of `safe U goal`.
    pub fn until(&self, safe: &[bool], goal: &[bool]) -> Values {
        let hopeful = can_reach(&self.rows, goal, safe);
        self.fixed_point(&both(&hopeful, &not(goal)), &indicator(goal))
    }

    /// Goes back `steps` from the values `last`.
    ///
    /// Reducing fractions is slow, so the values are kept as whole numbers over one `denominator`, which each step
    /// multiplies by the common denominator of the probabilities and the rewards.
    pub fn iterate(&self, last: Values, steps: u32, rewards: Option<&Values>, step: impl Fn(usize) -> Step) -> Values {
        let zeros = vec![Rational::zero(); last.len()];
        let rewards = rewards.unwrap_or(&zeros);
        let probabilities = self.rows.iter().flat_map(|row| row.values());
        let growth = common_denominator(probabilities.chain(rewards));

        let mut denominator = common_denominator(&last);
        let mut numerators: Vec<BigInt> = last.iter().map(|value| numerator_over(value, &denominator)).collect();
        for _ in 0..steps {
            denominator *= &growth;
            let earlier = |state: usize| match step(state) {
                Step::Settled(holds) => numerator_over(&truth(holds), &denominator),
                Step::Onwards => {
                    let mut sum = numerator_over(&rewards[state], &denominator);
                    for (&to, probability) in &self.rows[state] {
                        sum += numerator_over(probability, &growth) * &numerators[to];
                    }
                    sum
                }
            };
            numerators = self.states().map(earlier).collect();
        }
        numerators.into_iter().map(|numerator| Rational::new_raw(numerator, denominator.clone())).collect()
    }

    /// What is earned before `end`, or infinity in the states of `endless`.
    fn earned(&self, rewards: &Values, end: &[bool], endless: &[bool]) -> Vec<Exact> {
        let open = both(&not(end), &not(endless));
        let of_a_visit =
            |state: usize| if open[state] { &rewards[state] * &self.stay[state] } else { Rational::zero() };
        let of_each_visit: Values = self.states().map(of_a_visit).collect();
        let values = self.fixed_point(&open, &of_each_visit);
        let exact = |state: usize| if endless[state] { Exact::Infinite } else { Exact::Finite(values[state].clone()) };
        self.states().map(exact).collect()
    }

    /// The reward before `goal`. It is infinite where the goal can be missed.
    pub fn reach_reward(&self, rewards: &Values, goal: &[bool]) -> Vec<Exact> {
        let hopeless = not(&self.ancestors(goal));
        let can_miss = can_reach(&self.rows, &hopeless, &not(goal));
        self.earned(rewards, goal, &can_miss)
    }

    /// The reward of the whole run. It is infinite where a recurrent state that earns something can be reached.
    pub fn total_reward(&self, rewards: &Values) -> Vec<Exact> {
        let bottoms = self.bottoms().concat();
        let recurrent = self.set(|state| bottoms.contains(&state));
        let earning = self.set(|state| recurrent[state] && !rewards[state].is_zero());
        self.earned(rewards, &recurrent, &self.ancestors(&earning))
    }

    /// The bottom strongly connected components.
    fn bottoms(&self) -> Vec<Vec<usize>> {
        let ancestors: Vec<_> = self.states().map(|to| self.ancestors(&self.set(|state| state == to))).collect();
        let leads = |from: usize, to: usize| ancestors[to][from];
        let mut bottoms = Vec::new();
        for state in self.states() {
            let descendants: Vec<usize> = self.states().filter(|&to| leads(state, to)).collect();
            let is_recurrent = descendants.iter().all(|&descendant| leads(descendant, state));
            let is_first_of_its_component = descendants[0] == state;
            if is_recurrent && is_first_of_its_component {
                bottoms.push(descendants);
            }
        }
        bottoms
    }

    /// The reward for each unit of time, in the long run.
    pub fn long_run(&self, rewards: &Values) -> Values {
        let mut transient = self.set(|_| true);
        let mut gains = vec![Rational::zero(); rewards.len()];
        for members in self.bottoms() {
            let mut gain = Rational::zero();
            for (&state, visits) in members.iter().zip(self.visit_rates(&members)) {
                gain += visits * &self.stay[state] * &rewards[state];
            }
            for state in members {
                transient[state] = false;
                gains[state] = gain.clone();
            }
        }
        self.fixed_point(&transient, &gains)
    }

    /// The visits to each of the `members` of a bottom component in a unit of time.
    fn visit_rates(&self, members: &[usize]) -> Values {
        let mut equations = Vec::new();
        // Each state is entered as often as it is left. For the first state, that follows from the others.
        for &to in &members[1..] {
            let net_inflow = |&from: &usize| self.rows[from].get(&to).cloned().unwrap_or_default() - truth(from == to);
            equations.push(members.iter().map(net_inflow).chain([Rational::zero()]).collect());
        }
        // The visits fill the unit of time.
        equations.push(members.iter().map(|&state| self.stay[state].clone()).chain([Rational::one()]).collect());
        gauss(&equations)
    }
}

fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> BigInt {
    values.into_iter().fold(BigInt::one(), |common, value| common.lcm(value.denom()))
}

/// The numerator that `value` has over `denominator`, which is a multiple of its own.
fn numerator_over(value: &Rational, denominator: &BigInt) -> BigInt {
    value.numer() * (denominator / value.denom())
}

/// The same equation in whole numbers.
fn without_fractions(equation: &Equation) -> Vec<BigInt> {
    let denominator = common_denominator(equation);
    equation.iter().map(|value| numerator_over(value, &denominator)).collect()
}

/// Solves equations that have one solution.
///
/// Bareiss's elimination stays in whole numbers, which spares the time of reducing fractions.
fn gauss(equations: &[Equation]) -> Values {
    let size = equations.len();
    let mut rows: Vec<_> = equations.iter().map(without_fractions).collect();
    let mut previous_pivot = BigInt::one();
    for column in 0..size {
        let found = (column..size).find(|&row| !rows[row][column].is_zero()).expect("one solution");
        rows.swap(column, found);
        let pivot_row = rows[column].clone();
        let pivot = &pivot_row[column];
        for (index, row) in rows.iter_mut().enumerate() {
            if index == column {
                continue;
            }
            for at in column + 1..=size {
                row[at] = (&row[at] * pivot - &row[column] * &pivot_row[at]) / &previous_pivot;
            }
        }
        previous_pivot.clone_from(pivot);
    }
    // The last pivot is the denominator of every unknown.
    rows.iter().map(|row| Rational::new(row[size].clone(), previous_pivot.clone())).collect()
}
