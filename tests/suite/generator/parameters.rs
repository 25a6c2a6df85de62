//! Random distributions over parameters, and points at which all of them are valid.
//!
//! Every coordinate is a multiple of 2^-20, so `f32`, `f64` and the oracle see the same point.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::term::{ONE, Term};
use crate::support::{one_in, pick};

pub type Point = BTreeMap<String, f64>;

/// 1, in the units of 2^-20 that coordinates are multiples of.
const WHOLE: u32 = 1 << 20;
/// A probability that is not at or next to 0 is drawn as a multiple of 1 in this many.
const COARSE_STEPS: u32 = 64;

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

impl Kind {
    /// The letter that the names of such parameters start with.
    fn letter(self) -> char {
        match self {
            Self::Partial => 'p',
            Self::Complete => 'z',
            Self::Weights => 'w',
            Self::Costs => 'c',
        }
    }
}

/// Parameters that get their values together.
#[derive(Clone, Debug)]
struct Group {
    kind: Kind,
    names: Vec<String>,
}

impl Group {
    /// A valid value for each name.
    fn values(&self, rng: &mut Rng, region: Region) -> Vec<f64> {
        let size = self.names.len();
        match (self.kind, region) {
            (Kind::Partial, _) => {
                let mut values = shares(rng, size + 1, region);
                values.truncate(size);
                values
            }
            (Kind::Complete, _) => shares(rng, size, region),
            (Kind::Costs, Region::Face | Region::Corner) => vec![f64::from(rng.u8(..2))],
            (Kind::Costs | Kind::Weights, _) => (0..size).map(|_| f64::from(rng.u8(1..80)) / 8.0).collect(),
        }
    }
}

/// The parameters of a model. They are declared as its distributions and rewards are drawn.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    groups: Vec<Group>,
    /// How often a group is used again rather than a new one declared.
    sharing: f64,
    /// How often a distribution has no parameter.
    constancy: f64,
}

impl Parameters {
    pub fn new(rng: &mut Rng) -> Self {
        let sharing = pick(rng, &[0.0, 0.3, 0.7, 1.0]);
        let constancy = pick(rng, &[0.0, 0.0, 0.2, 0.5, 0.9]);
        Self { groups: Vec::new(), sharing, constancy }
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.groups.iter().flat_map(|group| &group.names)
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
            2 if size <= 3 => self.normalised_weights(rng, size),
            3 if size == 2 => self.product_and_complement(rng),
            3..=5 if size > 2 => self.with_last_branch_split(rng, size),
            _ => self.with_remainder(rng, size),
        };
        rng.shuffle(&mut terms);
        terms
    }

    /// As in `v/(v+w)` and `w/(v+w)`.
    fn normalised_weights(&mut self, rng: &mut Rng, size: usize) -> Vec<Term> {
        let weights = self.group(rng, Kind::Weights, size);
        let total = sum(&weights);
        weights.into_iter().map(|weight| weight / total.clone()).collect()
    }

    /// `p*q` and `1-p*q`.
    fn product_and_complement(&mut self, rng: &mut Rng) -> Vec<Term> {
        let product = self.single(rng, Kind::Partial) * self.single(rng, Kind::Partial);
        vec![product.clone(), ONE - product]
    }

    /// As in `p`, `(1-p)*q` and `(1-p)*(1-q)`.
    fn with_last_branch_split(&mut self, rng: &mut Rng, size: usize) -> Vec<Term> {
        let mut terms = self.distribution(rng, size - 1);
        let last = terms.pop().unwrap();
        for share in self.distribution(rng, 2) {
            terms.push(last.clone() * share);
        }
        terms
    }

    /// As in `p`, `q` and either `1-(p+q)` or `1-p-q`.
    fn with_remainder(&mut self, rng: &mut Rng, size: usize) -> Vec<Term> {
        let mut terms = self.group(rng, Kind::Partial, size - 1);
        let remainder =
            if one_in(rng, 4) { ONE - sum(&terms) } else { terms.iter().cloned().fold(ONE, |rest, term| rest - term) };
        terms.push(remainder);
        terms
    }

    /// A term that is not negative at any valid point.
    pub fn cost(&mut self, rng: &mut Rng) -> Term {
        match rng.u8(..6) {
            0 | 1 => Term::Number(rng.i64(0..5), 1),
            2 => Term::Number(rng.i64(1..999), 100),
            3 => self.single(rng, Kind::Costs) * self.distribution(rng, 2).remove(0),
            _ => self.single(rng, Kind::Costs),
        }
    }

    /// A parameter that is a group by itself.
    fn single(&mut self, rng: &mut Rng, kind: Kind) -> Term {
        self.group(rng, kind, 1).remove(0)
    }

    /// The parameters of a group of this kind and size, which is either used again or newly declared.
    fn group(&mut self, rng: &mut Rng, kind: Kind, size: usize) -> Vec<Term> {
        let fitting: Vec<_> =
            self.groups.iter().filter(|group| group.kind == kind && group.names.len() == size).collect();
        let names = match rng.choice(fitting) {
            Some(group) if rng.f64() < self.sharing => group.names.clone(),
            _ => self.declare(kind, size),
        };
        names.into_iter().map(Term::Parameter).collect()
    }

    /// Adds a group, and gives its names.
    fn declare(&mut self, kind: Kind, size: usize) -> Vec<String> {
        let first = self.names().count();
        let names: Vec<String> = (first..first + size).map(|number| format!("{}{number}", kind.letter())).collect();
        self.groups.push(Group { kind, names: names.clone() });
        names
    }

    /// A valid point. Unless it is a corner, about half of the groups are in the interior.
    pub fn point(&self, rng: &mut Rng, region: Region) -> Point {
        let mut point = Point::new();
        for group in &self.groups {
            let region = if region != Region::Corner && rng.bool() { Region::Interior } else { region };
            let values = group.values(rng, region);
            point.extend(group.names.iter().cloned().zip(values));
        }
        point
    }
}

fn sum(terms: &[Term]) -> Term {
    terms.iter().cloned().reduce(|sum, term| sum + term).unwrap()
}

fn constant_distribution(rng: &mut Rng, size: usize) -> Vec<Term> {
    let whole = if rng.bool() { 100 } else { size as u32 + rng.u32(..6) };
    partition(rng, whole, size).into_iter().map(|part| Term::Number(part.into(), whole.into())).collect()
}

/// `size` numbers that sum to exactly 1.
fn shares(rng: &mut Rng, size: usize, region: Region) -> Vec<f64> {
    let large_count = match region {
        Region::Interior => size,
        Region::Extreme | Region::Face => rng.usize(1..size),
        Region::Corner => 1,
    };
    let steps = partition(rng, COARSE_STEPS, large_count);
    let mut parts: Vec<u32> = steps.into_iter().map(|steps| steps * (WHOLE / COARSE_STEPS)).collect();

    // The other parts are 0, or one unit each, which the first part gives up.
    let small_part = if region == Region::Extreme { 1 } else { 0 };
    parts[0] -= small_part * (size - large_count) as u32;
    parts.resize(size, small_part);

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
