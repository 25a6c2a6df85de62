//! A product chain and a query in, the query's value in 128 bits out.

use super::exponential::Transient;
use super::model::{Formula, Point, ProductChain};
use super::query::{Path, Query, Span, Window};
use crate::extremes::chain::{Chain, Edge, Fate};
use crate::extremes::float::Float;
use crate::extremes::series::Series;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Truth {
    /// Neither side is found by subtracting the other from 1.
    Probability {
        value: Float,
        complement: Float,
    },
    Reward(Float),
    Infinite,
}

impl Truth {
    /// `None` if it is infinite.
    pub fn value(self) -> Option<Float> {
        match self {
            Self::Probability { value, .. } | Self::Reward(value) => Some(value),
            Self::Infinite => None,
        }
    }

    pub fn complement(self) -> Option<Float> {
        if let Self::Probability { complement, .. } = self { Some(complement) } else { None }
    }
}

/// The chances that a path formula holds and that it fails.
#[derive(Clone, Copy)]
struct Odds {
    holds: Float,
    fails: Float,
}

impl Odds {
    /// The odds of being in `set`, for a chain that is in each state with the probabilities of `distribution`.
    fn of(distribution: &[Float], set: &[bool]) -> Self {
        let mass = |side: bool| distribution.iter().zip(set).filter(|pair| *pair.1 == side).map(|pair| *pair.0).sum();
        Self { holds: mass(true), fails: mass(false) }
    }

    fn negated(self) -> Self {
        Self { holds: self.fails, fails: self.holds }
    }
}

fn plain(series: Series) -> Float {
    series.limit().unwrap()
}

impl ProductChain {
    /// `point` gives the time bounds.
    pub fn truth(&self, query: &Query, point: &Point<Float>) -> Truth {
        let odds = match query {
            Query::Reward(structure, span) => return self.reward(*structure, span, point),
            Query::Share(formula) => {
                Odds { holds: self.long_run_share(formula), fails: self.long_run_share(&formula.negated()) }
            }
            Query::Probability(path, window) => {
                let until = |safe: &Formula, goal: &Formula| self.until(safe, goal, *window, point);
                match path {
                    Path::Finally(goal) => until(&Formula::True, goal),
                    Path::Globally(safe) => until(&Formula::True, &safe.negated()).negated(),
                    Path::Until(safe, goal) => until(safe, goal),
                    Path::WeakUntil(safe, goal) => {
                        until(&safe.and(&goal.negated()), &safe.or(goal).negated()).negated()
                    }
                }
            }
        };
        Truth::Probability { value: odds.holds, complement: odds.fails }
    }

    fn zeros(&self) -> Vec<Float> {
        vec![Float::ZERO; self.states.len()]
    }

    fn initial(&self) -> Vec<Float> {
        let mut distribution = self.zeros();
        distribution[0] = Float::ONE;
        distribution
    }

    /// The rows of the chain that never leaves a state in which `stop` holds.
    fn stopped(&self, stop: &Formula) -> Vec<Vec<(usize, Float)>> {
        let mut rows = self.rows.clone();
        for (row, stops) in rows.iter_mut().zip(self.satisfying(stop)) {
            if stops {
                row.clear();
            }
        }
        rows
    }

    fn after(&self, start: &[Float], stop: &Formula, time: Float) -> Vec<Float> {
        Transient::of(&self.stopped(stop), &self.zeros(), time).distribution(start)
    }

    fn until(&self, safe: &Formula, goal: &Formula, window: Window, point: &Point<Float>) -> Odds {
        let (start, end) = match window {
            Window::Ever => (Float::ZERO, None),
            Window::UpTo(end) => (Float::ZERO, Some(end.at(point))),
            Window::From(start) => (start.at(point), None),
            Window::Between(start, end) => (start.at(point), Some(end.at(point))),
        };
        let mut distribution = self.initial();
        let mut failed_early = Float::ZERO;
        if !start.is_zero() {
            distribution = self.after(&distribution, &safe.negated(), start);
            for (mass, is_safe) in distribution.iter_mut().zip(self.satisfying(safe)) {
                if !is_safe {
                    failed_early = failed_early + *mass;
                    *mass = Float::ZERO;
                }
            }
        }
        let stop = safe.negated().or(goal);
        let last = match end {
            Some(end) => self.after(&distribution, &stop, end.distance(start)),
            None => self.in_the_end(&distribution, &stop),
        };
        let odds = Odds::of(&last, &self.satisfying(goal));
        Odds { fails: odds.fails + failed_early, ..odds }
    }

    /// The probability of ending in each bottom component, given to one state of that.
    fn in_the_end(&self, start: &[Float], stop: &Formula) -> Vec<Float> {
        let mass: Float = start.iter().copied().sum();
        let mut last = self.zeros();
        if mass.is_zero() {
            return last;
        }
        // A new first state leads to the others as `start` says.
        let mut rows = vec![start.iter().copied().enumerate().filter(|(_, weight)| !weight.is_zero()).collect()];
        rows.extend(self.stopped(stop));
        for (target, _) in rows.iter_mut().flatten() {
            *target += 1;
        }
        for end in fate(&rows, &vec![Float::ZERO; rows.len()]).ends {
            last[end.state - 1] = mass * plain(end.probability);
        }
        last
    }

    fn long_run(&self, earnings: &[Float]) -> Float {
        fate(&self.rows, earnings).ends.iter().map(|end| plain(end.probability * end.gain)).sum()
    }

    fn long_run_share(&self, formula: &Formula) -> Float {
        let indicator = |holds| if holds { Float::ONE } else { Float::ZERO };
        self.long_run(&self.satisfying(formula).into_iter().map(indicator).collect::<Vec<_>>())
    }

    fn reward(&self, structure: usize, span: &Span, point: &Point<Float>) -> Truth {
        let earnings = &self.rewards[structure];
        let finite_if =
            |is_finite, fate: &Fate| if is_finite { Truth::Reward(plain(fate.reward)) } else { Truth::Infinite };
        match span {
            Span::UpTo(time) => Truth::Reward(Transient::of(&self.rows, &earnings.total, time.at(point)).reward()),
            Span::At(time) => {
                let distribution = self.after(&self.initial(), &Formula::True.negated(), time.at(point));
                Truth::Reward(distribution.iter().zip(&earnings.own).map(|(&mass, &reward)| mass * reward).sum())
            }
            Span::Before(goal) => {
                let fate = fate(&self.stopped(goal), &earnings.total);
                finite_if(fate.ends.iter().all(|end| goal.holds(&self.states[end.state])), &fate)
            }
            Span::Whole => {
                let fate = fate(&self.rows, &earnings.total);
                finite_if(fate.ends.iter().all(|end| end.gain.is_zero()), &fate)
            }
            Span::LongRun => Truth::Reward(self.long_run(&earnings.total)),
        }
    }
}

fn fate(rows: &[Vec<(usize, Float)>], earnings: &[Float]) -> Fate {
    let edge = |&(target, weight): &(usize, Float)| Edge { target, weight: Series::fixed(weight) };
    let edges = rows.iter().map(|row| row.iter().map(edge).collect()).collect();
    Chain::new(edges, earnings.iter().copied().map(Series::fixed).collect()).fate()
}
