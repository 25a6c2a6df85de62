//! Each comparison in; a count of each kind out, and a failed test if any was wrong or too many were refused.

use std::collections::BTreeMap;

use super::judge::{ALLOWED_UNITS, Units};

/// The most failures of one kind that are shown in full. Each is of another seed.
const SHOWN: usize = 3;
/// One valid point in this many may get an error.
const POINTS_FOR_A_REFUSAL: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// An invalid point must get an error.
    Validity,
    Value,
    Verdict,
    Slope,
    Bounds,
    Plan,
    /// The exported C must give what the library does.
    Export,
    /// A valid point should get no error.
    Refusal,
}

impl Kind {
    pub const ALL_BUT_VALIDITY: [Self; 7] =
        [Self::Value, Self::Verdict, Self::Slope, Self::Bounds, Self::Plan, Self::Export, Self::Refusal];
}

/// The case that a comparison belongs to.
pub struct Origin {
    pub seed: u64,
    /// The model and the spec.
    pub sources: String,
}

/// The comparisons of one kind.
#[derive(Default)]
struct Tally {
    compared: usize,
    failed: usize,
    failed_seeds: Vec<u64>,
    shown: Vec<String>,
    /// The greatest error that was allowed.
    worst: Units,
}

impl Tally {
    fn summary(&self) -> String {
        let mut summary = format!("{} of {} fail", self.failed, self.compared);
        let Units(worst) = self.worst;
        if worst > 0.0 {
            summary += &format!("; the worst that passes uses {worst:.3} units");
        }
        if self.failed > 0 {
            let first_seeds: Vec<&u64> = self.failed_seeds.iter().take(20).collect();
            summary += &format!("; in {} cases, from {first_seeds:?}", self.failed_seeds.len());
        }
        summary
    }
}

#[derive(Default)]
pub struct Report {
    tallies: BTreeMap<Kind, Tally>,
}

impl Report {
    /// Counts a comparison. `describe` is called only for a failure that will be shown.
    pub fn check(&mut self, origin: &Origin, kind: Kind, is_right: bool, describe: impl FnOnce() -> String) {
        let tally = self.tallies.entry(kind).or_default();
        tally.compared += 1;
        if is_right {
            return;
        }
        tally.failed += 1;
        if tally.failed_seeds.contains(&origin.seed) {
            return;
        }
        tally.failed_seeds.push(origin.seed);
        if tally.shown.len() < SHOWN {
            tally.shown.push(format!("--- {kind:?}, FPMC_SEED={}: {}\n{}", origin.seed, describe(), origin.sources));
        }
    }

    /// Counts a comparison that is right if its `error` is small enough.
    pub fn measure(&mut self, origin: &Origin, kind: Kind, error: Units, describe: impl FnOnce() -> String) {
        let Units(units) = error;
        self.check(origin, kind, error.is_allowed(), || format!("{} (off by {units:.3e} units)", describe()));
        let tally = self.tallies.entry(kind).or_default();
        if error.is_allowed() && error > tally.worst {
            tally.worst = error;
        }
    }

    pub fn compared(&self, kind: Kind) -> usize {
        self.tallies.get(&kind).map_or(0, |tally| tally.compared)
    }

    /// Prints the counts, and fails the test if it must.
    pub fn conclude(&self, title: &str) {
        let mut summary =
            format!("{title}. A unit is epsilon times the operations, and {ALLOWED_UNITS} are allowed.\n");
        let mut failures = Vec::new();
        for (&kind, tally) in &self.tallies {
            summary += &format!("  {kind:?}: {}\n", tally.summary());
            let allowed = if kind == Kind::Refusal { tally.compared / POINTS_FOR_A_REFUSAL } else { 0 };
            if tally.failed > allowed {
                failures.extend(tally.shown.iter().map(String::as_str));
            }
        }
        println!("{summary}");
        assert!(failures.is_empty(), "{}\n{summary}", failures.join("\n"));
    }
}
