//! Random `P`, `S` and `R` operators, each as text and as the function that gives its exact value in each state.

use fastrand::Rng;
use num_traits::Zero;

use super::chain::{Chain, Space};
use super::model::Time;
use super::solver::{Step, Values, indicator};
use crate::oracle::{Exact, Rational, both, not};
use crate::support::{one_in, pick};

/// Some text of a property, and the function that gives its meaning in a chain.
pub struct Formula<T> {
    pub text: String,
    pub solve: Box<dyn Fn(&Chain) -> T>,
}

impl<T> Formula<T> {
    pub fn new(text: String, solve: impl Fn(&Chain) -> T + 'static) -> Self {
        Self { text, solve: Box::new(solve) }
    }
}

/// A condition on states.
pub struct States {
    pub text: String,
    /// For each state, whether the condition holds in it.
    pub set: Vec<bool>,
}

impl States {
    /// A condition that tells some states from others, if a few tries find one.
    pub fn random(rng: &mut Rng, space: &Space) -> Self {
        loop {
            let condition = space.model.words.condition(rng);
            let set = space.satisfying(&condition);
            let tells_apart = set.contains(&true) && set.contains(&false);
            if tells_apart || one_in(rng, 8) {
                return Self { text: condition.to_string(), set };
            }
        }
    }
}

/// An operator, before it asks for a number or has a threshold.
pub struct Operator {
    /// What stands before the question, such as `P` or `R{2}`.
    pub name: String,
    /// What stands in the brackets.
    pub body: Formula<Vec<Exact>>,
}

impl Operator {
    pub fn random(rng: &mut Rng, space: &Space) -> Self {
        let structure = rng.usize(..2);
        let steps = random_steps(rng);
        let States { text: states, set } = States::random(rng, space);
        let by_name = format!("R{{\"r{structure}\"}}");
        let by_position = if structure == 0 { "R" } else { "R{2}" };
        let reward = pick(rng, &[by_name.as_str(), by_position]);
        // The forms from 11 on include those that count steps, which a CTMC does not have.
        let forms = if space.model.time == Time::Continuous { 11 } else { 16 };
        match rng.u8(..forms) {
            0 | 1 => Self::finite("S", states, move |chain| chain.long_run(&indicator(&set))),
            2 | 3 => Self::new(reward, format!("F {states}"), move |chain| {
                chain.reach_reward(&chain.rewards[structure].total, &set)
            }),
            4 => Self::new(reward, "C".into(), move |chain| chain.total_reward(&chain.rewards[structure].total)),
            5 => Self::finite(reward, "S".into(), move |chain| chain.long_run(&chain.rewards[structure].total)),
            11 => Self::finite(reward, format!("I={}", spell(rng, steps)), move |chain| {
                chain.iterate(chain.rewards[structure].of_states.clone(), steps, None, |_| Step::Onwards)
            }),
            12 => Self::finite(reward, format!("C<={}", spell(rng, steps)), move |chain| {
                let zeros = vec![Rational::zero(); chain.rows.len()];
                chain.iterate(zeros, steps, Some(&chain.rewards[structure].total), |_| Step::Onwards)
            }),
            _ => {
                let path = random_path(rng, space);
                Self::finite("P", path.text, path.solve)
            }
        }
    }

    fn new(name: &str, body: String, solve: impl Fn(&Chain) -> Vec<Exact> + 'static) -> Self {
        Self { name: name.to_owned(), body: Formula::new(body, solve) }
    }

    /// An operator whose values are never infinite.
    fn finite(name: &str, body: String, solve: impl Fn(&Chain) -> Values + 'static) -> Self {
        Self::new(name, body, move |chain| solve(chain).into_iter().map(Exact::Finite).collect())
    }

    pub fn is_probability(&self) -> bool {
        !self.name.starts_with('R')
    }
}

/// A path formula, and its probability.
fn random_path(rng: &mut Rng, space: &Space) -> Formula<Values> {
    let States { text: left, set: a } = States::random(rng, space);
    let States { text: right, set: b } = States::random(rng, space);
    let (bound, window) = random_bound(rng, space.model.time);
    let all = vec![true; a.len()];
    match rng.u8(..8) {
        0 => Formula::new(format!("X {right}"), move |chain| chain.iterate(indicator(&b), 1, None, |_| Step::Onwards)),
        1 | 2 => Formula::new(format!("F{bound} {right}"), move |chain| until(chain, &all, &b, window)),
        3 => Formula::new(format!("{left} U{bound} {right}"), move |chain| until(chain, &a, &b, window)),
        4 => Formula::new(format!("G{bound} {right}"), move |chain| complement(until(chain, &all, &not(&b), window))),
        5 => Formula::new(format!("{left} R{bound} {right}"), move |chain| {
            complement(until(chain, &not(&a), &not(&b), window))
        }),
        6 => Formula::new(format!("{left} W{bound} {right}"), move |chain| {
            let only_left = both(&a, &not(&b));
            let neither = both(&not(&a), &not(&b));
            complement(until(chain, &only_left, &neither, window))
        }),
        _ => {
            let Formula { text, solve } = random_path(rng, space);
            Formula::new(format!("!({text})"), move |chain| complement(solve(chain)))
        }
    }
}

/// The steps at which the goal of a path counts.
#[derive(Clone, Copy)]
struct Window {
    first: u32,
    /// `None` if there is no end.
    last: Option<u32>,
}

/// The text of a path's bound, and the steps that it stands for. A path in a CTMC has no bound.
fn random_bound(rng: &mut Rng, time: Time) -> (String, Window) {
    let from = |first| Window { first, last: None };
    let between = |first, last| Window { first, last: Some(last) };
    let steps = random_steps(rng);
    let later = steps + random_steps(rng);
    if time == Time::Continuous {
        return (String::new(), from(0));
    }
    match rng.u8(..9) {
        0..3 => (String::new(), from(0)),
        3 => (format!("<={}", spell(rng, steps)), between(0, steps)),
        4 => (format!("<{}", spell(rng, steps + 1)), between(0, steps)),
        5 => (format!(">={}", spell(rng, steps)), from(steps)),
        6 => (format!(">{}", spell(rng, steps)), from(steps + 1)),
        7 => (format!("={}", spell(rng, steps)), between(steps, steps)),
        _ => (format!("[{},{}]", spell(rng, steps), spell(rng, later)), between(steps, later)),
    }
}

/// A few steps, which the compiler unrolls, or many, of which it makes a loop.
fn random_steps(rng: &mut Rng) -> u32 {
    if one_in(rng, 3) { rng.u32(20..70) } else { rng.u32(..5) }
}

/// An expression whose value is `steps`. The constant `K` is 1, and `L` is 2.
fn spell(rng: &mut Rng, steps: u32) -> String {
    match rng.u8(..4) {
        0 => format!("({steps}*L-{steps})"),
        1 => format!("K*{steps}"),
        _ => steps.to_string(),
    }
}

/// The probability that `goal` holds at a step in `window`, and `safe` at every step before it.
fn until(chain: &Chain, safe: &[bool], goal: &[bool], window: Window) -> Values {
    let before_window = |state: usize| if safe[state] { Step::Onwards } else { Step::Settled(false) };
    let in_window = |state: usize| if goal[state] { Step::Settled(true) } else { before_window(state) };
    let at_first_step = match window.last {
        Some(last) => chain.iterate(indicator(goal), last - window.first, None, in_window),
        None => chain.until(safe, goal),
    };
    chain.iterate(at_first_step, window.first, None, before_window)
}

/// 1 minus each value. The fractions are not reduced, which would be slow.
fn complement(values: Values) -> Values {
    values.into_iter().map(|value| Rational::new_raw(value.denom() - value.numer(), value.denom().clone())).collect()
}
