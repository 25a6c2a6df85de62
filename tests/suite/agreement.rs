//! On random chains, the compiled program gives the oracle's values and verdicts, however the chain
//! is fragmented.

use std::collections::HashSet;

use fastrand::Rng;
use fpmc_offline::Compiler;
use fpmc_runtime::{Error, Outcome, Program, Rule};

use crate::generator::{Case, Point, Query, Region, Shape};
use crate::oracle::{Exact, Rational};
use crate::support::{Precision, bytes_of, compiler, evaluate, is_close, seeds};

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

    /// No outcomes where `f32` may honestly say that the point is beyond it.
    fn outcomes<T: Precision>(&self, program: &Program) -> Result<Vec<Outcome<T>>, String> {
        let may_refuse = self.region == Region::Extreme && T::NAME == "f32";
        match evaluate::<T>(program, |name| self.point[name]) {
            Err(Error::InvalidPoint(fault)) if may_refuse && fault.rule() == Rule::Underflow => Ok(Vec::new()),
            other => other.map_err(|error| format!("{} refuses: {}", T::NAME, program.explain(error))),
        }
    }

    fn check_values<T: Precision>(&self, program: &Program) -> Result<(), String> {
        for (index, (outcome, exact)) in self.outcomes::<T>(program)?.iter().zip(&self.exact).enumerate() {
            let (value, expected): (f64, f64) = (outcome.value().into(), exact.to_f64());
            if !is_close::<T>(value, expected) || (exact.is_zero() && value != 0.0) {
                return Err(format!("query {index} is {value:e} in {}, and exactly {expected:e}", T::NAME));
            }
        }
        Ok(())
    }

    fn check_verdicts<T: Precision>(&self, program: &Program, thresholds: &[Threshold]) -> Result<(), String> {
        for (outcome, threshold) in self.outcomes::<T>(program)?.iter().zip(thresholds) {
            let exact = &self.exact[threshold.query];
            let decidable = threshold.is_qualitative || !is_close::<T>(threshold.bound, exact.to_f64());
            if decidable && outcome.verdict() != Some(threshold.holds(exact)) {
                return Err(format!("{threshold:?} is {outcome:?} in {}, and the value {:e}", T::NAME, exact.to_f64()));
            }
        }
        Ok(())
    }
}

#[derive(Debug)]
struct Threshold {
    query: usize,
    comparison: &'static str,
    bound: f64,
    /// Whether it asks if a probability is exactly 0 or 1, where rounding is no excuse.
    is_qualitative: bool,
}

impl Threshold {
    fn all(case: &Case, typical: &Sample) -> Vec<Self> {
        let mut thresholds = Vec::new();
        for (query, exact) in typical.exact.iter().enumerate() {
            let is_probability = !matches!(case.queries[query], Query::Reward { .. });
            let near = exact.to_f64().min(1000.0);
            for bound in [0.0, 1.0, (near * 512.0).floor() / 512.0, (near * 512.0).ceil() / 512.0] {
                let is_qualitative = is_probability && (bound == 0.0 || bound == 1.0);
                thresholds.extend(["<", "<=", ">=", ">"].map(|comparison| Self {
                    query,
                    comparison,
                    bound,
                    is_qualitative,
                }));
            }
        }
        thresholds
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

fn fragmenting(compiler: Compiler, alpha: Option<usize>, beta: usize) -> Compiler {
    match alpha {
        Some(alpha) => compiler.alpha(alpha).beta(beta),
        None => compiler.beta(beta),
    }
}

fn every_alpha_gives_the_exact_values(shape: Shape) {
    for case in seeds(30).map(|seed| Case::new(shape, seed)) {
        let (samples, states) = (Sample::all(&case), case.reachable().len());
        let (model, properties) = (case.model(), case.properties());
        let mut checked = HashSet::new();
        for (alpha, beta) in (1..=states + 2).map(Some).chain([None]).flat_map(|alpha| [(alpha, 0), (alpha, 1000)]) {
            let compiled = fragmenting(compiler(&model, &properties), alpha, beta).compile();
            let compiled = compiled.unwrap_or_else(|error| panic!("{error}\nalpha {alpha:?}, beta {beta}, {case}"));
            assert_eq!(compiled.summary().states, states as u64, "{case}");
            let program = Program::load(compiled.bytes()).unwrap();
            assert_eq!(program.property_count(), case.queries.len());
            if !checked.insert(compiled.bytes().to_vec()) {
                continue;
            }
            for sample in &samples {
                if let Err(fault) = sample.check_values::<f64>(&program).and(sample.check_values::<f32>(&program)) {
                    panic!("{fault}\nalpha {alpha:?}, beta {beta}, {case}at {:?}", sample.point);
                }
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
    for case in Case::of_every_shape(seeds(10)) {
        let samples = Sample::all(&case);
        let thresholds = Threshold::all(&case, &samples[0]);
        let line = |t: &Threshold| case.queries[t.query].property(&format!("{}{}", t.comparison, t.bound));
        let properties: String = thresholds.iter().map(line).collect();
        for (alpha, beta) in [(None, 0), (Some(4), 0), (None, 1000)] {
            let bytes = bytes_of(fragmenting(compiler(&case.model(), &properties), alpha, beta));
            let program = Program::load(&bytes).unwrap();
            assert_eq!(program.property_count(), thresholds.len());
            for sample in &samples {
                let wide = sample.check_verdicts::<f64>(&program, &thresholds);
                if let Err(fault) = wide.and(sample.check_verdicts::<f32>(&program, &thresholds)) {
                    panic!("{fault}\nalpha {alpha:?}, beta {beta}, {case}at {:?}", sample.point);
                }
            }
        }
    }
}

#[test]
fn compiling_twice_gives_the_same_bytes() {
    for case in Case::of_every_shape(seeds(10)) {
        for alpha in [None, Some(5)] {
            let compile = || bytes_of(fragmenting(compiler(&case.model(), &case.properties()), alpha, 0));
            assert!(compile() == compile(), "alpha {alpha:?}, {case}");
        }
    }
}

/// Agreement would say little if nearly every answer were 0, 1 or infinite.
#[test]
fn the_cases_have_every_kind_of_answer() {
    let (mut ordinary, mut changed_by_corner, mut infinite, mut all) = (0, 0, 0, 0);
    for case in Case::of_every_shape(0..10) {
        let [interior, .., corner] = Sample::all(&case);
        for (inside, outside) in interior.exact.iter().zip(&corner.exact) {
            all += 1;
            ordinary += usize::from(matches!(inside, Exact::Finite(value) if !value.is_integer()));
            infinite += usize::from(*inside == Exact::Infinite);
            changed_by_corner += usize::from((*inside == Exact::Infinite) != (*outside == Exact::Infinite));
        }
    }
    let counts = [ordinary, infinite, changed_by_corner];
    assert!(ordinary * 3 > all && infinite > 10 && changed_by_corner > 10, "{counts:?} of {all}");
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
