//! A case and a point in, the chain at that point out. A complement is carried beside each probability, by
//! identities that subtract nothing.

use super::case::{Case, Name, Point, Weight};
use super::chain::{Chain, Edge};
use super::float::Float;
use super::series::Series;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

/// A move of one parameter by the step of a [`Series`].
#[derive(Clone, Copy, Debug)]
pub struct Nudge {
    pub name: Name,
    pub direction: Direction,
}

/// A number and 1 minus it. The complement of a rate or a reward means nothing, and is never read.
#[derive(Clone, Copy)]
pub struct Pair {
    pub value: Series,
    pub complement: Series,
}

impl Pair {
    fn fixed(value: Float) -> Self {
        Self { value: Series::fixed(value), complement: Series::fixed(Float::ONE.distance(value)) }
    }

    pub fn not(self) -> Self {
        Self { value: self.complement, complement: self.value }
    }

    fn times(self, other: Self) -> Self {
        Self { value: self.value * other.value, complement: self.complement + self.value * other.complement }
    }

    fn power(self, exponent: u32) -> Self {
        if exponent == 1 {
            return self;
        }
        let even = self.times(self).power(exponent / 2);
        if exponent % 2 == 1 { even.times(self) } else { even }
    }
}

/// All that the value of a weight depends on.
pub struct Setting<'a> {
    pub case: &'a Case,
    pub point: &'a Point,
    pub nudge: Option<Nudge>,
}

impl Setting<'_> {
    /// The chain, or `None` if a state that the point reaches divides by 0, which makes the point invalid.
    pub fn chain(&self) -> Option<Chain> {
        let model = &self.case.model;
        let mut rows = vec![Vec::new(); model.states];
        let mut is_undefined = vec![false; model.states];
        for command in &model.commands {
            for (weight, to) in &command.branches {
                let weight = self.weigh(weight);
                for state in command.states.clone() {
                    match weight {
                        Some(Pair { value, .. }) if value.is_zero() => {}
                        Some(Pair { value, .. }) => rows[state].push(Edge { target: to.target(state), weight: value }),
                        None => is_undefined[state] = true,
                    }
                }
            }
        }
        let mut rewards = vec![Series::ZERO; model.states];
        for (states, reward) in &model.rewards {
            rewards[states.clone()].fill(self.weigh(reward)?.value);
        }
        let chain = Chain::new(rows, rewards);
        if chain.reachable().into_iter().any(|state| is_undefined[state]) { None } else { Some(chain) }
    }

    /// The value of a weight and its complement, or `None` for 0/0.
    pub fn weigh(&self, weight: &Weight) -> Option<Pair> {
        Some(match weight {
            Weight::Parameter(name) => self.parameter(*name),
            Weight::Decimal(text) => Pair::fixed(Float::parse(text)),
            Weight::Knob => Pair::fixed(Float::parse(self.case.choices[self.point.choice])),
            Weight::Not(inner) => self.weigh(inner)?.not(),
            Weight::Product(a, b) => self.weigh(a)?.times(self.weigh(b)?),
            Weight::Power(base, exponent) => self.weigh(base)?.power(*exponent),
            Weight::Share(own, other) => {
                let own = self.parameter(*own).value;
                let other = self.parameter(*other).value;
                let total = own + other;
                if total.is_zero() {
                    return None;
                }
                Pair { value: own / total, complement: other / total }
            }
            Weight::Least => {
                let least = if self.rank(Name::P) < self.rank(Name::Q) { Name::P } else { Name::Q };
                self.parameter(least)
            }
        })
    }

    /// The way in which the parameter is nudged, if it is.
    fn direction(&self, name: Name) -> Option<Direction> {
        self.nudge.filter(|nudge| nudge.name == name).map(|nudge| nudge.direction)
    }

    /// Orders parameters by their values, and equal ones by the nudge.
    fn rank(&self, name: Name) -> (f64, i8) {
        let shift = match self.direction(name) {
            Some(Direction::Down) => -1,
            None => 0,
            Some(Direction::Up) => 1,
        };
        (self.point.value(name), shift)
    }

    fn parameter(&self, name: Name) -> Pair {
        let value = Float::of(self.point.value(name));
        let complement = Float::ONE.distance(value);
        match self.direction(name) {
            None => Pair::fixed(value),
            Some(Direction::Up) if !name.is_probability() => {
                Pair { value: Series::raised(value), ..Pair::fixed(value) }
            }
            Some(Direction::Up) => Pair { value: Series::raised(value), complement: Series::lowered(complement) },
            Some(Direction::Down) => Pair { value: Series::lowered(value), complement: Series::raised(complement) },
        }
    }
}
