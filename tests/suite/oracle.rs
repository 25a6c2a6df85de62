//! An explicit Markov chain in, exact probabilities and rewards out.
//!
//! This is the textbook method, and shares nothing with the compiler: graph analysis of the chain
//! as it is at one point, then Gaussian elimination over rationals.

use std::collections::BTreeMap;

pub use num_rational::BigRational as Rational;
use num_traits::{One, ToPrimitive, Zero};

/// A probability or an expected reward.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exact {
    Finite(Rational),
    Infinite,
}

impl Exact {
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Finite(value) => value.to_f64().expect("a rational is a number"),
            Self::Infinite => f64::INFINITY,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Finite(value) if value.is_zero())
    }
}

pub fn ratio(numerator: i64, denominator: i64) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

/// The probability of each transition from one state, by its target. All are positive.
pub type Row = BTreeMap<usize, Rational>;

/// A chain that starts in state 0.
pub struct Chain {
    rows: Vec<Row>,
}

impl Chain {
    /// Adds up the branches of each state, as pairs of a target and a probability.
    pub fn new(states: impl IntoIterator<Item = Vec<(usize, Rational)>>) -> Self {
        let mut rows = Vec::new();
        for branches in states {
            let mut row = Row::new();
            for (target, probability) in branches {
                if !probability.is_zero() {
                    *row.entry(target).or_default() += probability;
                }
            }
            rows.push(row);
        }
        Self { rows }
    }

    /// The probability of `safe U goal`.
    pub fn until(&self, safe: &[bool], goal: &[bool]) -> Rational {
        if goal[0] {
            return Rational::one();
        }
        let hopeful = can_reach(&self.rows, goal, safe);
        if !hopeful[0] {
            return Rational::zero();
        }
        let open = both(&hopeful, &not(goal));
        self.solve(&open, |state| self.step_into(state, goal))
    }

    /// The probability that the next step from `state` enters `set`.
    fn step_into(&self, state: usize, set: &[bool]) -> Rational {
        self.rows[state].iter().filter(|&(&to, _)| set[to]).map(|(_, probability)| probability).sum()
    }

    /// The reward expected before `goal`, where leaving state `s` earns `earned[s]`.
    pub fn reward(&self, earned: &[Rational], goal: &[bool]) -> Exact {
        let open = not(goal);
        let hopeless = not(&can_reach(&self.rows, goal, &open));
        if goal[0] {
            Exact::Finite(Rational::zero())
        } else if can_reach(&self.rows, &hopeless, &open)[0] {
            Exact::Infinite
        } else {
            Exact::Finite(self.solve(&open, |state| earned[state].clone()))
        }
    }

    /// `x[0]`, where `x = P x + constant` on the `open` states and `x = 0` elsewhere.
    fn solve(&self, open: &[bool], constant: impl Fn(usize) -> Rational) -> Rational {
        let unknowns = reachable(|state| self.rows[state].keys().copied().filter(|&to| open[to]).collect());
        // Each equation is a row of I - P, and then its constant.
        let mut equations = Vec::new();
        for (index, &state) in unknowns.iter().enumerate() {
            let probability_of = |to| self.rows[state].get(to).cloned().unwrap_or_default();
            let mut equation: Vec<Rational> = unknowns.iter().map(|to| -probability_of(to)).collect();
            equation[index] += Rational::one();
            equation.push(constant(state));
            equations.push(equation);
        }
        first_unknown(equations)
    }
}

/// Solves for the first unknown by eliminating the others, from the last one down.
///
/// Every unknown can leave the open states, so I - P is an M-matrix and no pivot is 0.
fn first_unknown(mut equations: Vec<Vec<Rational>>) -> Rational {
    let size = equations.len();
    for column in (1..size).rev() {
        let pivot = equations.pop().unwrap();
        for equation in &mut equations {
            if equation[column].is_zero() {
                continue;
            }
            let factor = &equation[column] / &pivot[column];
            for (entry, pivot_entry) in equation.iter_mut().zip(&pivot) {
                if !pivot_entry.is_zero() {
                    *entry -= &factor * pivot_entry;
                }
            }
        }
    }
    let remaining = &equations[0];
    &remaining[size] / &remaining[0]
}

/// `targets`, and the states with a path to them that stays in `through` until then.
pub fn can_reach(rows: &[Row], targets: &[bool], through: &[bool]) -> Vec<bool> {
    let mut found = targets.to_vec();
    let mut has_grown = true;
    while has_grown {
        has_grown = false;
        for (state, row) in rows.iter().enumerate() {
            if !found[state] && through[state] && row.keys().any(|&to| found[to]) {
                found[state] = true;
                has_grown = true;
            }
        }
    }
    found
}

/// State 0, then the states that it leads to.
pub fn reachable(successors: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let mut found = vec![0];
    let mut visited = 0;
    while let Some(&state) = found.get(visited) {
        for to in successors(state) {
            if !found.contains(&to) {
                found.push(to);
            }
        }
        visited += 1;
    }
    found
}

/// The complement of a set of states.
pub fn not(set: &[bool]) -> Vec<bool> {
    set.iter().map(|member| !member).collect()
}

/// The intersection of two sets of states.
pub fn both(one: &[bool], other: &[bool]) -> Vec<bool> {
    one.iter().zip(other).map(|(&in_one, &in_other)| in_one && in_other).collect()
}

/// A gambler with 1 coin of 3, who wins a round with probability `win`. State 2 is ruin, 3 the goal.
fn gambler(win: Rational) -> Chain {
    let lose = Rational::one() - &win;
    let stay = |state| vec![(state, Rational::one())];
    Chain::new([vec![(1, win.clone()), (2, lose.clone())], vec![(3, win), (0, lose)], stay(2), stay(3)])
}

#[test]
fn gives_the_closed_forms_of_the_gamblers_ruin() {
    let chain = gambler(ratio(1, 3));
    let goal = [false, false, false, true];
    // w^2 / (1 - w(1-w)), and (1 + w) / (1 - w(1-w)) rounds.
    assert_eq!(chain.until(&[true; 4], &goal), ratio(1, 7));
    assert_eq!(chain.reward(&vec![ratio(1, 1); 4], &[false, false, true, true]), Exact::Finite(ratio(12, 7)));
    assert_eq!(chain.until(&[true, false, true, true], &goal), ratio(0, 1));
}

#[test]
fn a_reward_is_infinite_only_where_the_goal_can_be_missed() {
    let earned = vec![ratio(1, 1); 4];
    let goal = [false, false, false, true];
    assert_eq!(gambler(ratio(99, 100)).reward(&earned, &goal), Exact::Infinite);
    assert_eq!(gambler(ratio(1, 1)).reward(&earned, &goal), Exact::Finite(ratio(2, 1)));
}
