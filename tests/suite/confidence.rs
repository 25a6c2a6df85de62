//! A seeded simulation of a monitored link: coverage, false alarms and detection delay.
//! `FPMC_CASES=20 cargo test --test suite confidence -- --nocapture` prints the figures of docs/analysis.md.

use fastrand::Rng;
use fpmc_runtime::{Controller, Error, Program, Verdict};

use crate::scale::seeds;
use crate::support::{bytes_of, spec_compiler};

const MODEL: &str = "dtmc const double p; const double q; const double t;
module m s : [0..3]; [] s=0 -> p:(s'=2) + 1-p:(s'=1); [] s=1 -> q:(s'=2) + 1-q:(s'=3); endmodule
rewards s<2 : t; endrewards";
const CONFIDENCE: f64 = 0.95;
/// The link delivers 0.96 of its messages.
const HEALTHY: Link = Link { p: 0.8, q: 0.8, t: 10.0 };
/// After the drop, it delivers 0.8.
const DEGRADED: Link = Link { p: 0.5, q: 0.6, t: 10.0 };

/// The true values of the model's parameters.
#[derive(Clone, Copy)]
struct Link {
    /// The probability that the first try succeeds.
    p: f64,
    /// The probability that the second try succeeds.
    q: f64,
    /// The mean time of a try.
    t: f64,
}

/// `memory` is the line of the spec that says how estimates forget.
fn compile(memory: &str) -> Vec<u8> {
    let spec = format!(
        "[monitor]\nprior = 0\n{memory}\n[parameters]\np = {{ start = 0.8, estimate = 'rate' }}\n\
         q = {{ start = 0.8, estimate = 'rate' }}\nt = 10\n[requirements]\nr = 'P>=0.95 [ F s=2 ]'\n[properties]\nt = 'R=? [ F s>=2 ]'"
    );
    bytes_of(spec_compiler(MODEL, &spec).unwrap())
}

/// Makes ten observations of each parameter.
fn observe(controller: &mut Controller<f64>, link: Link, rng: &mut Rng) {
    for _ in 0..10 {
        // A sum of twelve uniform numbers, less its mean, is close to a standard normal one.
        let normal = (0..12).map(|_| rng.f64()).sum::<f64>() - 6.0;
        let first_succeeds = rng.f64() < link.p;
        let second_succeeds = rng.f64() < link.q;
        let observations = [f64::from(first_succeeds), f64::from(second_succeeds), link.t + 2.0 * normal];
        for (parameter, observation) in controller.program().parameters().zip(observations) {
            controller.observe(parameter.id(), observation).unwrap();
        }
    }
}

/// The ranges of `p`, `q` and `t` at the confidence `level`, after 300 observations of the healthy link.
fn estimated_ranges(bytes: &[u8], level: f64, seed: u64) -> [[f64; 2]; 3] {
    let mut rng = Rng::with_seed(seed);
    let mut memory = [0.0; 512];
    let mut controller = Controller::new(Program::load(bytes).unwrap(), &mut memory).unwrap();
    for _ in 0..30 {
        observe(&mut controller, HEALTHY, &mut rng);
    }
    let mut ranges = [[0.0; 2]; 3];
    controller.ranges(level, &mut ranges).unwrap();
    ranges
}

fn check_coverage(memory: &str, level: f64) {
    let bytes = compile(memory);
    let runs: Vec<_> = seeds(1000).map(|seed| estimated_ranges(&bytes, level, seed)).collect();

    let holds = |[low, high]: [f64; 2], value| (low..=high).contains(&value);
    let covering = runs.iter().filter(|&&[p, q, t]| holds(p, HEALTHY.p) && holds(q, HEALTHY.q) && holds(t, HEALTHY.t));
    let coverage = covering.count() as f64 / runs.len() as f64;
    println!("{memory}: coverage {coverage:.3} at confidence {level}");
    assert!(coverage >= level, "{coverage}");

    // Ranges could cover the values merely by being wide.
    let width = |[low, high]: [f64; 2]| high - low;
    let &[p, _, t] = runs.last().unwrap();
    assert!(width(p) < 0.3 && width(t) < 2.0, "{p:?} {t:?}");
}

#[test]
fn ranges_cover_the_true_values_as_often_as_stated() {
    for memory in ["forget = 1", "forget = 0.99", "window = 100"] {
        check_coverage(memory, 0.5);
        check_coverage(memory, CONFIDENCE);
    }
}

/// How well the controller tells a healthy link from a degraded one.
#[derive(Debug)]
struct Detection {
    /// The alarms in 1,000 healthy steps.
    false_alarms: f64,
    /// The steps from the drop to the alarm.
    delay: f64,
}

/// One run, in which the controller decides at the confidence `level`, or with none on its estimates alone.
fn simulate(bytes: &[u8], level: Option<f64>, seed: u64) -> Detection {
    let mut rng = Rng::with_seed(seed);
    let program = Program::load(bytes).unwrap();
    let mut memory = [0.0; 512];
    let mut scratch = vec![0.0; program.bounds_len()];
    let mut controller = Controller::new(program, &mut memory).unwrap();
    let mut step = |controller: &mut Controller<f64>, link| {
        observe(controller, link, &mut rng);
        match level {
            Some(level) => controller.step_with_confidence(1, level, &mut scratch).unwrap(),
            None => controller.step(1),
        }
    };

    let mut false_alarms = 0.0;
    for _ in 0..1000 {
        if step(&mut controller, HEALTHY).violated {
            false_alarms += 1.0;
        }
    }
    for delay in 1..100 {
        step(&mut controller, DEGRADED);
        if controller.is_alarmed() {
            return Detection { false_alarms, delay: f64::from(delay) };
        }
    }
    panic!("the drop is not detected");
}

fn mean_detection(bytes: &[u8], level: Option<f64>) -> Detection {
    let runs: Vec<Detection> = seeds(40).map(|seed| simulate(bytes, level, seed)).collect();
    let count = runs.len() as f64;
    Detection {
        false_alarms: runs.iter().map(|run| run.false_alarms).sum::<f64>() / count,
        delay: runs.iter().map(|run| run.delay).sum::<f64>() / count,
    }
}

#[test]
fn confidence_trades_delay_for_false_alarms() {
    let bytes = compile("forget = 0.99");
    let plain = mean_detection(&bytes, None);
    let confident = mean_detection(&bytes, Some(CONFIDENCE));
    println!("without confidence: {plain:.2?}\nwith confidence: {confident:.2?}");
    assert!(plain.false_alarms > 5.0 && confident.false_alarms < 0.1);
    assert!(plain.delay < confident.delay && confident.delay < 30.0);
}

#[test]
fn a_verdict_is_unknown_until_the_evidence_decides_it() {
    let bytes = compile("forget = 1");
    let program = Program::load(&bytes).unwrap();
    let requirement = program.properties().next().unwrap().id();
    let p = program.parameters().next().unwrap().id();
    let mut memory = [0.0; 512];
    let mut scratch = [0.0; 512];
    let mut rng = Rng::with_seed(1);

    let excellent = Link { p: 0.9, q: 0.9, t: 10.0 };
    for (link, verdict, blamed) in [(excellent, Verdict::Satisfied, None), (DEGRADED, Verdict::Violated, Some(p))] {
        let mut controller = Controller::new(program, &mut memory).unwrap();
        assert_eq!(controller.bounds(requirement, 1.0, &mut scratch), Err(Error::Confidence));
        assert_eq!(controller.bounds(requirement, CONFIDENCE, &mut scratch).unwrap().verdict, Some(Verdict::Unknown));
        for _ in 0..50 {
            observe(&mut controller, link, &mut rng);
        }
        assert_eq!(controller.bounds(requirement, CONFIDENCE, &mut scratch).unwrap().verdict, Some(verdict));
        let mut ranking = [None];
        controller.blame(requirement, &mut ranking).unwrap();
        assert_eq!(ranking[0].map(|blame| blame.parameter), blamed);
    }
}
