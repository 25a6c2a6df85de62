//! A case and a point in; the true value, threshold and slopes of each property out.

use super::case::{Case, Name, Path, Point, Query, States, Steps, Weight};
use super::chain::{Chain, Edge};
use super::float::Float;
use super::series::{Series, Slope};
use super::weigh::{Direction, Nudge, Pair, Setting};

/// The oracle's own relative error is below this.
pub const ERROR: f64 = 1e-21;

/// A finite number.
#[derive(Clone, Copy, Debug)]
pub struct Amount {
    pub value: Float,
    /// 1 minus the value, if that is a probability.
    pub complement: Option<Float>,
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Finite(Amount),
    Infinite,
    /// 0/0.
    Undefined,
}

/// What holds of one property at a point.
#[derive(Clone, Copy, Debug)]
pub struct Truth {
    pub value: Value,
    pub bound: Option<Amount>,
}

/// How one property behaves on one side of a point, as a parameter moves away from it.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// What the value tends to at the point, which is not the value there if it jumps.
    pub limit: Value,
    /// The derivative in the parameter, whichever way that moved.
    pub slope: Slope,
    /// What an error in the slope is measured against: see [`scale`].
    pub scale: Float,
}

/// The value of a query, as a series in the step of a nudge.
enum Answer {
    Probability(Pair),
    Number(Series),
    Infinite,
    Undefined,
}

impl Answer {
    fn limit(&self) -> Value {
        let finite = |series: Series, complement| match series.limit() {
            Some(value) => Value::Finite(Amount { value, complement }),
            None => Value::Infinite,
        };
        match *self {
            Self::Probability(pair) => finite(pair.value, pair.complement.limit()),
            Self::Number(series) => finite(series, None),
            Self::Infinite => Value::Infinite,
            Self::Undefined => Value::Undefined,
        }
    }

    fn slope(&self) -> Slope {
        match *self {
            Self::Probability(Pair { value, .. }) | Self::Number(value) => value.slope(),
            Self::Infinite | Self::Undefined => Slope::FLAT,
        }
    }
}

/// The truth of each property, or `None` at an invalid point.
pub fn truths(case: &Case, point: &Point) -> Option<Vec<Truth>> {
    let setting = Setting { case, point, nudge: None };
    let chain = setting.chain()?;
    let amount = |weight: &Weight| {
        let pair = setting.weigh(weight).unwrap();
        Amount { value: pair.value.limit().unwrap(), complement: pair.complement.limit() }
    };
    let mut truths = Vec::new();
    for property in &case.properties {
        let bound = property.threshold.as_ref().map(|threshold| amount(&threshold.bound));
        truths.push(Truth { value: answer(&chain, &property.query).limit(), bound });
    }
    Some(truths)
}

/// The ways in which a parameter must be moved to see its slope: one, unless it may cross the kink of a `min`.
pub fn nudges(case: &Case, point: &Point, name: Name) -> Vec<Nudge> {
    let value = point.value(name);
    let directions = if name.is_probability() && value == 1.0 {
        vec![Direction::Down]
    } else if value > 0.0 && is_at_a_tie(case, point, name) {
        vec![Direction::Up, Direction::Down]
    } else {
        vec![Direction::Up]
    };
    directions.into_iter().map(|direction| Nudge { name, direction }).collect()
}

/// Whether the parameter is an operand of a `min` whose operands are equal.
pub fn is_at_a_tie(case: &Case, point: &Point, name: Name) -> bool {
    matches!(name, Name::P | Name::Q)
        && point.value(Name::P) == point.value(Name::Q)
        && case.model.to_string().contains("min(")
}

/// The side of each property, or `None` if the nudge makes the point invalid.
pub fn sides(case: &Case, point: &Point, nudge: Nudge) -> Option<Vec<Side>> {
    let chain = Setting { case, point, nudge: Some(nudge) }.chain()?;
    let mut sides = Vec::new();
    for property in &case.properties {
        let answer = answer(&chain, &property.query);
        let slope = match nudge.direction {
            Direction::Up => answer.slope(),
            Direction::Down => answer.slope().negated(),
        };
        sides.push(Side { limit: answer.limit(), slope, scale: scale(&chain, &property.query, &answer) });
    }
    Some(sides)
}

/// The size that an error in a slope is measured against.
///
/// A slope is a sum of terms that may cancel, so its error grows with the sum of their magnitudes. That sum depends on
/// the formula that is differentiated. This is the sum for the oracle's own formula, plus the terms of one more
/// normalisation, which another order of work may have where the oracle has none:
///
/// - With no step bound, that is a division by a sum of weights `w`. Its terms are at most the value times the greatest
///   `w'/w`: for the weights `p` and `1-p`, `value/p` or `value/(1-p)`.
/// - With a step bound, it is a division of each step by a sum that is 1. That adds the value times the steps times
///   the greatest `w'`.
fn scale(chain: &Chain, query: &Query, answer: &Answer) -> Float {
    let Value::Finite(Amount { value, .. }) = answer.limit() else { return Float::ZERO };
    let mut steepest = Float::ZERO;
    for Edge { weight, .. } in chain.rows.iter().flatten() {
        let terms = weight.slope().terms();
        let size = weight.limit().unwrap();
        let steepness = match step_bound(query) {
            Some(steps) => terms * Float::of(steps.into()),
            None if size.is_zero() => terms,
            None => terms / size,
        };
        steepest = steepest.max(steepness);
    }
    answer.slope().terms() + value * steepest
}

pub fn step_bound(query: &Query) -> Steps {
    match query {
        Query::Probability(path) | Query::Opposite(path) => match path {
            Path::Eventually(_, steps) | Path::Always(_, steps) | Path::Until(_, _, steps) => *steps,
        },
        Query::RewardWithin(steps) | Query::RewardAt(steps) => Some(*steps),
        Query::Ratio(..) | Query::LongRunShare(_) | Query::RewardUntil(_) | Query::LongRunReward => None,
    }
}

fn answer(chain: &Chain, query: &Query) -> Answer {
    match query {
        Query::Probability(path) => Answer::Probability(probability(chain, path)),
        Query::Opposite(path) => Answer::Probability(probability(chain, path).not()),
        Query::Ratio(part, whole) => {
            let whole = probability(chain, whole).value;
            if whole.is_zero() { Answer::Undefined } else { Answer::Number(probability(chain, part).value / whole) }
        }
        Query::LongRunShare(states) => Answer::Probability(Pair {
            value: share(chain, |state| states.contains(&state)),
            complement: share(chain, |state| !states.contains(&state)),
        }),
        Query::RewardUntil(goal) => reward_until(chain, goal),
        Query::RewardWithin(steps) => Answer::Number(chain.after(*steps).reward),
        Query::RewardAt(steps) => {
            let distribution = chain.after(*steps).row;
            Answer::Number(distribution.iter().map(|edge| edge.weight * chain.rewards[edge.target]).sum())
        }
        Query::LongRunReward => Answer::Number(gain(chain)),
    }
}

fn probability(chain: &Chain, path: &Path) -> Pair {
    match path {
        Path::Eventually(goal, steps) => until(chain, |_| true, |state| goal.contains(&state), *steps),
        Path::Always(safe, steps) => until(chain, |_| true, |state| !safe.contains(&state), *steps).not(),
        Path::Until(safe, goal, steps) => {
            until(chain, |state| safe.contains(&state), |state| goal.contains(&state), *steps)
        }
    }
}

fn until(chain: &Chain, is_safe: impl Fn(usize) -> bool, is_goal: impl Fn(usize) -> bool, steps: Steps) -> Pair {
    let chain = chain.stopped(|state| is_goal(state) || !is_safe(state));
    let distribution = match steps {
        Some(steps) => chain.after(steps).row,
        None => chain.fate().ends.iter().map(|end| Edge { target: end.state, weight: end.probability }).collect(),
    };
    Pair {
        value: distribution.iter().filter(|edge| is_goal(edge.target)).map(|edge| edge.weight).sum(),
        complement: distribution.iter().filter(|edge| !is_goal(edge.target)).map(|edge| edge.weight).sum(),
    }
}

fn reward_until(chain: &Chain, goal: &States) -> Answer {
    let fate = chain.stopped(|state| goal.contains(&state)).fate();
    if fate.ends.iter().all(|end| goal.contains(&end.state)) { Answer::Number(fate.reward) } else { Answer::Infinite }
}

/// The share of time that is spent, in the long run, in the states that `counts` selects.
fn share(chain: &Chain, counts: impl Fn(usize) -> bool) -> Series {
    let rewards = (0..chain.rows.len()).map(|state| if counts(state) { Series::ONE } else { Series::ZERO }).collect();
    gain(&Chain { rows: chain.rows.clone(), rewards })
}

/// The reward for each unit of time, in the long run.
fn gain(chain: &Chain) -> Series {
    chain.fate().ends.iter().map(|end| end.probability * end.gain).sum()
}
