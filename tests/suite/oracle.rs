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

/// A chain that starts in state 0. A row holds only the transitions of positive probability.
pub struct Chain {
    rows: Vec<BTreeMap<usize, Rational>>,
}

impl Chain {
    /// Adds up the branches of each state, as pairs of a target and a probability.
    pub fn new(states: impl IntoIterator<Item = Vec<(usize, Rational)>>) -> Self {
        let merge = |branches: Vec<(usize, Rational)>| {
            let mut row = BTreeMap::<usize, Rational>::new();
            for (target, probability) in branches.into_iter().filter(|(_, probability)| !probability.is_zero()) {
                *row.entry(target).or_default() += probability;
            }
            row
        };
        Self { rows: states.into_iter().map(merge).collect() }
    }

    /// The probability of `safe U goal`.
    pub fn until(&self, safe: &[bool], goal: &[bool]) -> Rational {
        let hopeful = self.can_reach(goal, safe);
        if goal[0] || !hopeful[0] {
            return Rational::from_integer(u8::from(goal[0]).into());
        }
        let open: Vec<bool> = hopeful.iter().zip(goal).map(|(&hopeful, &goal)| hopeful && !goal).collect();
        self.solve(&open, |state| self.rows[state].iter().filter(|(to, _)| goal[**to]).map(|(_, p)| p).sum())
    }

    /// The reward expected before `goal`, where leaving state `s` earns `earned[s]`.
    pub fn reward(&self, earned: &[Rational], goal: &[bool]) -> Exact {
        let open = not(goal);
        let hopeless = not(&self.can_reach(goal, &open));
        if goal[0] {
            Exact::Finite(Rational::zero())
        } else if self.can_reach(&hopeless, &open)[0] {
            Exact::Infinite
        } else {
            Exact::Finite(self.solve(&open, |state| earned[state].clone()))
        }
    }

    /// The states with a path to `targets` that stays in `through` until then.
    fn can_reach(&self, targets: &[bool], through: &[bool]) -> Vec<bool> {
        let mut found = targets.to_vec();
        while let Some(state) =
            (0..found.len()).find(|&s| !found[s] && through[s] && self.rows[s].keys().any(|&to| found[to]))
        {
            found[state] = true;
        }
        found
    }

    /// `x[0]`, where `x = P x + constant` on the `open` states and `x = 0` elsewhere.
    fn solve(&self, open: &[bool], constant: impl Fn(usize) -> Rational) -> Rational {
        let unknowns = reachable(|state| self.rows[state].keys().copied().filter(|&to| open[to]).collect());
        let size = unknowns.len();
        let equation = |&state: &usize| {
            let mut row: Vec<Rational> =
                unknowns.iter().map(|to| -self.rows[state].get(to).cloned().unwrap_or_default()).collect();
            row[unknowns.iter().position(|&other| other == state).unwrap()] += Rational::one();
            row.push(constant(state));
            row
        };
        let mut matrix: Vec<Vec<Rational>> = unknowns.iter().map(equation).collect();
        // Every unknown can leave the open states, so I - P is an M-matrix and no pivot is 0.
        for column in (1..size).rev() {
            let pivot = matrix.pop().unwrap();
            for row in matrix.iter_mut().filter(|row| !row[column].is_zero()) {
                let factor = &row[column] / &pivot[column];
                for (entry, above) in row.iter_mut().zip(&pivot).filter(|(_, above)| !above.is_zero()) {
                    *entry -= &factor * above;
                }
            }
        }
        &matrix[0][size] / &matrix[0][0]
    }
}

/// State 0, then the states that it leads to.
pub fn reachable(successors: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let (mut found, mut visited) = (vec![0], 0);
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

pub fn not(set: &[bool]) -> Vec<bool> {
    set.iter().map(|member| !member).collect()
}

/// A gambler with 1 coin of 3, who wins a round with probability `win`. State 2 is ruin, 3 the goal.
fn gambler(win: Rational) -> Chain {
    let lose = Rational::one() - &win;
    let stay = |state| vec![(state, Rational::one())];
    Chain::new([vec![(1, win.clone()), (2, lose.clone())], vec![(3, win), (0, lose)], stay(2), stay(3)])
}

#[test]
fn gives_the_closed_forms_of_the_gamblers_ruin() {
    let (chain, goal) = (gambler(ratio(1, 3)), [false, false, false, true]);
    // w^2 / (1 - w(1-w)), and (1 + w) / (1 - w(1-w)) rounds.
    assert_eq!(chain.until(&[true; 4], &goal), ratio(1, 7));
    assert_eq!(chain.reward(&vec![ratio(1, 1); 4], &[false, false, true, true]), Exact::Finite(ratio(12, 7)));
    assert_eq!(chain.until(&[true, false, true, true], &goal), ratio(0, 1));
}

#[test]
fn a_reward_is_infinite_only_where_the_goal_can_be_missed() {
    let (earned, goal) = (vec![ratio(1, 1); 4], [false, false, false, true]);
    assert_eq!(gambler(ratio(99, 100)).reward(&earned, &goal), Exact::Infinite);
    assert_eq!(gambler(ratio(1, 1)).reward(&earned, &goal), Exact::Finite(ratio(2, 1)));
}
