//! Random distributions over parameters, and points at which all of them are valid.
//!
//! Every coordinate is a multiple of 2^-20, so `f32`, `f64` and the oracle see the same point.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::term::{ONE, Term};

pub type Point = BTreeMap<String, f64>;

const WHOLE: u32 = 1 << 20;

/// Where a point lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    Interior,
    /// Many probabilities are 2^-20 from 0 or 1.
    Extreme,
    /// About half of the distributions have branches of exactly 0 or 1.
    Face,
    /// Every parametric distribution has one certain branch.
    Corner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Probabilities whose sum is at most 1.
    Partial,
    /// Probabilities whose sum is 1.
    Complete,
    /// Positive numbers.
    Weights,
    /// Numbers from 0 up.
    Costs,
}

/// The parameters of a model, in groups that get their values together.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    groups: Vec<(Kind, Vec<String>)>,
    /// How often a group is used again rather than a new one declared.
    sharing: f64,
    /// How often a distribution has no parameter.
    constancy: f64,
}

impl Parameters {
    pub fn new(rng: &mut Rng) -> Self {
        let sharing = [0.0, 0.3, 0.7, 1.0][rng.usize(..4)];
        Self { groups: Vec::new(), sharing, constancy: [0.0, 0.0, 0.2, 0.5, 0.9][rng.usize(..5)] }
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.groups.iter().flat_map(|(_, names)| names)
    }

    /// `size` terms that sum to 1 at every valid point.
    pub fn distribution(&mut self, rng: &mut Rng, size: usize) -> Vec<Term> {
        if size == 1 {
            return vec![ONE];
        }
        if rng.f64() < self.constancy {
            return constant_distribution(rng, size);
        }
        let mut terms = match rng.u8(..10) {
            0 | 1 => self.group(rng, Kind::Complete, size),
            2 if size <= 3 => {
                let weights = self.group(rng, Kind::Weights, size);
                let total = weights.iter().cloned().reduce(|sum, weight| sum + weight).unwrap();
                weights.into_iter().map(|weight| weight / total.clone()).collect()
            }
            3 if size == 2 => {
                let both = self.group(rng, Kind::Partial, 1).remove(0) * self.group(rng, Kind::Partial, 1).remove(0);
                vec![both.clone(), ONE - both]
            }
            3..=5 if size > 2 => {
                let mut terms = self.distribution(rng, size - 1);
                let split = terms.pop().unwrap();
                terms.extend(self.distribution(rng, 2).into_iter().map(|share| split.clone() * share));
                terms
            }
            _ => {
                let mut terms = self.group(rng, Kind::Partial, size - 1);
                let remainder = match rng.u8(..4) {
                    0 => ONE - terms.iter().cloned().reduce(|sum, term| sum + term).unwrap(),
                    _ => terms.iter().cloned().fold(ONE, |rest, term| rest - term),
                };
                terms.push(remainder);
                terms
            }
        };
        rng.shuffle(&mut terms);
        terms
    }

    /// A term that is not negative at any valid point.
    pub fn cost(&mut self, rng: &mut Rng) -> Term {
        match rng.u8(..6) {
            0 | 1 => Term::Number(rng.i64(0..5), 1),
            2 => Term::Number(rng.i64(1..999), 100),
            3 => self.group(rng, Kind::Costs, 1).remove(0) * self.distribution(rng, 2).remove(0),
            _ => self.group(rng, Kind::Costs, 1).remove(0),
        }
    }

    fn group(&mut self, rng: &mut Rng, kind: Kind, size: usize) -> Vec<Term> {
        let fitting: Vec<_> = self.groups.iter().filter(|group| group.0 == kind && group.1.len() == size).collect();
        let names = match rng.choice(fitting) {
            Some((_, names)) if rng.f64() < self.sharing => names.clone(),
            _ => {
                let (letter, first) = (["p", "z", "w", "c"][kind as usize], self.names().count());
                let names: Vec<String> = (first..first + size).map(|number| format!("{letter}{number}")).collect();
                self.groups.push((kind, names.clone()));
                names
            }
        };
        names.into_iter().map(Term::Parameter).collect()
    }

    pub fn point(&self, rng: &mut Rng, region: Region) -> Point {
        let mut point = Point::new();
        for (kind, names) in &self.groups {
            let region = if region != Region::Corner && rng.bool() { Region::Interior } else { region };
            let values = match (kind, region) {
                (Kind::Partial, _) => shares(rng, names.len() + 1, region),
                (Kind::Complete, _) => shares(rng, names.len(), region),
                (Kind::Costs, Region::Face | Region::Corner) => vec![f64::from(rng.u8(..2))],
                _ => names.iter().map(|_| f64::from(rng.u8(1..80)) / 8.0).collect(),
            };
            point.extend(names.iter().cloned().zip(values));
        }
        point
    }
}

fn constant_distribution(rng: &mut Rng, size: usize) -> Vec<Term> {
    let whole = if rng.bool() { 100 } else { size as u32 + rng.u32(..6) };
    partition(rng, whole, size).into_iter().map(|part| Term::Number(part.into(), whole.into())).collect()
}

/// `size` numbers that sum to exactly 1.
fn shares(rng: &mut Rng, size: usize, region: Region) -> Vec<f64> {
    let (ordinary, other) = match region {
        Region::Interior => (size, 0),
        Region::Extreme => (rng.usize(1..size), 1),
        Region::Face => (rng.usize(1..size), 0),
        Region::Corner => (1, 0),
    };
    let mut parts: Vec<u32> = partition(rng, 64, ordinary).into_iter().map(|part| part * (WHOLE / 64)).collect();
    parts[0] -= other * (size - ordinary) as u32;
    parts.resize(size, other);
    rng.shuffle(&mut parts);
    parts.into_iter().map(|part| f64::from(part) / f64::from(WHOLE)).collect()
}

/// `size` positive numbers that sum to `whole`.
fn partition(rng: &mut Rng, whole: u32, size: usize) -> Vec<u32> {
    let mut cuts = rng.choose_multiple(1..whole, size - 1);
    cuts.extend([0, whole]);
    cuts.sort_unstable();
    cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
}
