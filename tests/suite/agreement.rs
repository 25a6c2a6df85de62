//! On random chains, the compiled program gives the oracle's values and verdicts, however the chain
//! is fragmented.

use std::collections::HashSet;

use fastrand::Rng;
use fpmc_offline::Compiler;
use fpmc_runtime::{Error, Outcome, Program, Rule};

use crate::generator::{Case, Point, Query, Region, Shape};
use crate::oracle::{Exact, Rational};
use crate::scale::seeds;
use crate::support::{Precision, bytes_of, compiler, evaluate, is_close};

/// Where the samples of a case lie. Tests rely on the first being in the interior, and the last at a corner.
const REGIONS: [Region; 7] =
    [Region::Interior, Region::Extreme, Region::Extreme, Region::Face, Region::Face, Region::Corner, Region::Corner];

/// A point, with the oracle's answer to each query.
struct Sample {
    region: Region,
    point: Point,
    exact: Vec<Exact>,
}

impl Sample {
    fn all(case: &Case) -> [Self; REGIONS.len()] {
        let rng = &mut Rng::with_seed(case.seed);
        REGIONS.map(|region| {
            let point = case.parameters.point(rng, region);
            Self { region, exact: case.solve(&point), point }
        })
    }

    /// The program's outcomes. There are none if `f32` says that an extreme point underflows, which it may.
    fn outcomes<T: Precision>(&self, program: &Program) -> Result<Vec<Outcome<T>>, String> {
        let may_refuse = self.region == Region::Extreme && T::NAME == "f32";
        match evaluate::<T>(program, |name| self.point[name]) {
            Err(Error::InvalidPoint(fault)) if may_refuse && fault.rule() == Rule::Underflow => Ok(Vec::new()),
            other => other.map_err(|error| format!("{} refuses: {}", T::NAME, program.explain(error))),
        }
    }

    fn check_values<T: Precision>(&self, program: &Program) -> Result<(), String> {
        for (index, (outcome, exact)) in self.outcomes::<T>(program)?.iter().zip(&self.exact).enumerate() {
            let value: f64 = outcome.value().into();
            let expected = exact.to_f64();
            if !is_close::<T>(value, expected) || (exact.is_zero() && value != 0.0) {
                return Err(format!("query {index} is {value:e} in {}, and exactly {expected:e}", T::NAME));
            }
        }
        Ok(())
    }

    fn check_verdicts<T: Precision>(&self, program: &Program, thresholds: &[Threshold]) -> Result<(), String> {
        for (outcome, threshold) in self.outcomes::<T>(program)?.iter().zip(thresholds) {
            let exact = &self.exact[threshold.query];
            let is_decidable = threshold.is_qualitative || !is_close::<T>(threshold.bound, exact.to_f64());
            if is_decidable && outcome.verdict() != Some(threshold.holds(exact)) {
                return Err(format!("{threshold:?} is {outcome:?} in {}, and the value {:e}", T::NAME, exact.to_f64()));
            }
        }
        Ok(())
    }
}

/// A query, asked as a comparison with a bound.
#[derive(Debug)]
struct Threshold {
    query: usize,
    comparison: &'static str,
    bound: f64,
    /// Whether it asks if a probability is exactly 0 or 1, where rounding is no excuse.
    is_qualitative: bool,
}

impl Threshold {
    /// Each comparison of each query with 0, with 1, and with a bound on either side of its `typical` value.
    fn all(case: &Case, typical: &Sample) -> Vec<Self> {
        // Multiples of 1/512 up to 1000 are exact in both precisions.
        const GRID: f64 = 512.0;
        const GREATEST_BOUND: f64 = 1000.0;
        let mut thresholds = Vec::new();
        for (query, exact) in typical.exact.iter().enumerate() {
            let is_probability = !matches!(case.queries[query], Query::Reward { .. });
            let near = exact.to_f64().min(GREATEST_BOUND);
            for bound in [0.0, 1.0, (near * GRID).floor() / GRID, (near * GRID).ceil() / GRID] {
                let is_qualitative = is_probability && (bound == 0.0 || bound == 1.0);
                for comparison in ["<", "<=", ">=", ">"] {
                    thresholds.push(Self { query, comparison, bound, is_qualitative });
                }
            }
        }
        thresholds
    }

    /// Its line in a property file.
    fn property(&self, case: &Case) -> String {
        case.queries[self.query].property(&format!("{}{}", self.comparison, self.bound))
    }

    fn holds(&self, value: &Exact) -> bool {
        let bound = &Exact::Finite(Rational::from_float(self.bound).unwrap());
        match self.comparison {
            "<" => value < bound,
            "<=" => value <= bound,
            ">=" => value >= bound,
            _ => value > bound,
        }
    }
}

/// The compiler's two options for fragmentation.
#[derive(Clone, Copy, Debug)]
struct Fragmentation {
    /// `None` leaves the choice to the compiler.
    alpha: Option<usize>,
    beta: usize,
}

/// The `beta` with which every parametric chain is fragmented.
const ALWAYS: usize = 0;
/// A `beta` above the number of parameters of any case, so that no chain is fragmented.
const NEVER: usize = 1000;

impl Fragmentation {
    /// Every `alpha` that could matter to a chain with so many `states`, with both values of `beta`.
    fn all(states: usize) -> Vec<Self> {
        let alphas = (1..=states + 2).map(Some).chain([None]);
        alphas.flat_map(|alpha| [Self { alpha, beta: ALWAYS }, Self { alpha, beta: NEVER }]).collect()
    }

    fn compiler(self, model: &str, properties: &str) -> Compiler {
        let compiler = compiler(model, properties).beta(self.beta);
        match self.alpha {
            Some(alpha) => compiler.alpha(alpha),
            None => compiler,
        }
    }
}

fn every_alpha_gives_the_exact_values(shape: Shape) {
    for seed in seeds(30) {
        check_every_fragmentation(&Case::new(shape, seed));
    }
}

fn check_every_fragmentation(case: &Case) {
    let samples = Sample::all(case);
    let states = case.reachable().len();
    let model = case.model();
    let properties = case.properties();
    let mut checked_programs = HashSet::new();
    for fragmentation in Fragmentation::all(states) {
        let compiled = fragmentation.compiler(&model, &properties).compile();
        let compiled = compiled.unwrap_or_else(|error| panic!("{error}\n{fragmentation:?}, {case}"));
        assert_eq!(compiled.summary().states, states as u64, "{case}");
        let program = Program::load(compiled.bytes()).unwrap();
        assert_eq!(program.property_count(), case.queries.len());

        let is_new = checked_programs.insert(compiled.bytes().to_vec());
        if !is_new {
            continue;
        }
        for sample in &samples {
            let double = sample.check_values::<f64>(&program);
            let single = sample.check_values::<f32>(&program);
            if let Err(fault) = double.and(single) {
                panic!("{fault}\n{fragmentation:?}, {case}at {:?}", sample.point);
            }
        }
    }
}

macro_rules! shapes {
    ($($test:ident: $shape:ident,)*) => {$(
        #[test]
        fn $test() {
            every_alpha_gives_the_exact_values(Shape::$shape);
        }
    )*};
}

shapes! {
    tiny_chains: Tiny,
    acyclic_chains: Acyclic,
    cyclic_chains: Cyclic,
    nested_loops: Nested,
    pipelines: Pipeline,
    symmetric_chains: Symmetric,
    dense_chains: Dense,
}

#[test]
fn thresholds_give_the_exact_verdicts() {
    let fragmentations = [
        Fragmentation { alpha: None, beta: ALWAYS },
        Fragmentation { alpha: Some(4), beta: ALWAYS },
        Fragmentation { alpha: None, beta: NEVER },
    ];
    for case in Case::of_every_shape(seeds(10)) {
        let samples = Sample::all(&case);
        let [interior, ..] = &samples;
        let thresholds = Threshold::all(&case, interior);
        let properties: String = thresholds.iter().map(|threshold| threshold.property(&case)).collect();
        for fragmentation in fragmentations {
            let bytes = bytes_of(fragmentation.compiler(&case.model(), &properties));
            let program = Program::load(&bytes).unwrap();
            assert_eq!(program.property_count(), thresholds.len());
            for sample in &samples {
                let double = sample.check_verdicts::<f64>(&program, &thresholds);
                let single = sample.check_verdicts::<f32>(&program, &thresholds);
                if let Err(fault) = double.and(single) {
                    panic!("{fault}\n{fragmentation:?}, {case}at {:?}", sample.point);
                }
            }
        }
    }
}

#[test]
fn compiling_twice_gives_the_same_bytes() {
    for case in Case::of_every_shape(seeds(10)) {
        for alpha in [None, Some(5)] {
            let fragmentation = Fragmentation { alpha, beta: ALWAYS };
            let compile = || bytes_of(fragmentation.compiler(&case.model(), &case.properties()));
            assert!(compile() == compile(), "alpha {alpha:?}, {case}");
        }
    }
}

/// Agreement would say little if nearly every answer were 0, 1 or infinite.
#[test]
fn the_cases_have_every_kind_of_answer() {
    // Each answer in the interior, with the answer to the same query at a corner.
    let mut answers = Vec::new();
    let seeds = seeds(10);
    for case in Case::of_every_shape(seeds.clone()) {
        let [interior, .., corner] = Sample::all(&case);
        answers.extend(interior.exact.into_iter().zip(corner.exact));
    }
    let is_fraction = |answer: &Exact| matches!(answer, Exact::Finite(value) if !value.is_integer());
    let is_infinite = |answer: &Exact| *answer == Exact::Infinite;
    let fractions = answers.iter().filter(|(inside, _)| is_fraction(inside)).count();
    let infinite = answers.iter().filter(|(inside, _)| is_infinite(inside)).count();
    let changed_by_corner =
        answers.iter().filter(|(inside, corner)| is_infinite(inside) != is_infinite(corner)).count();

    let all = answers.len();
    let seed_count = seeds.count();
    assert!(fractions * 3 > all, "{fractions} of {all}");
    assert!(infinite > seed_count, "{infinite} of {all}");
    assert!(changed_by_corner > seed_count, "{changed_by_corner} of {all}");
}

/// Random chains are too short for this: the chance of failure is 2^-1200, below every `f64`.
#[test]
fn a_failure_too_rare_to_represent_is_still_possible() {
    fn check<T: Precision>(program: &Program) {
        let outcomes = evaluate::<T>(program, |_| 0.5f64.powi(20)).unwrap();
        assert_eq!((outcomes[0].verdict(), outcomes[1].verdict()), (Some(true), Some(false)), "{}", T::NAME);
        assert_eq!(outcomes[2].value().into(), f64::INFINITY, "{}", T::NAME);
    }
    let model = "dtmc const double p; module m s : [0..61]; [] s<60 -> p:(s'=s+1) + 1-p:(s'=61); endmodule
        rewards true : 1; endrewards";
    let bytes = bytes_of(compiler(model, "P>0 [ F s=60 ]; P>=1 [ F s=61 ]; R=? [ F s=61 ]"));
    check::<f64>(&Program::load(&bytes).unwrap());
    check::<f32>(&Program::load(&bytes).unwrap());
}
