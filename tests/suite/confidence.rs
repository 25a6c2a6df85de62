//! A seeded simulation of a monitored link: coverage, false alarms and detection delay.
//! `cargo test --test suite confidence -- --nocapture` prints the figures of docs/analysis.md.

use fastrand::Rng;
use fpmc_runtime::{Controller, Error, Program, Verdict};

use crate::support::{bytes_of, seeds, spec_compiler};

const MODEL: &str = "dtmc const double p; const double q; const double t;
module m s : [0..3]; [] s=0 -> p:(s'=2) + 1-p:(s'=1); [] s=1 -> q:(s'=2) + 1-q:(s'=3); endmodule
rewards s<2 : t; endrewards";
const CONFIDENCE: f64 = 0.95;
/// The link delivers 0.96 of its messages, and after the drop 0.8.
const HEALTHY: [f64; 3] = [0.8, 0.8, 10.0];
const DEGRADED: [f64; 3] = [0.5, 0.6, 10.0];

fn bytes(memory: &str) -> Vec<u8> {
    let spec = format!(
        "[monitor]\nprior = 0\n{memory}\n[parameters]\np = {{ start = 0.8, estimate = 'rate' }}\n\
         q = {{ start = 0.8, estimate = 'rate' }}\nt = 10\n[requirements]\nr = 'P>=0.95 [ F s=2 ]'\n[properties]\nt = 'R=? [ F s>=2 ]'"
    );
    bytes_of(spec_compiler(MODEL, &spec).unwrap())
}

/// Ten observations of each parameter.
fn observe(controller: &mut Controller<f64>, [p, q, t]: [f64; 3], rng: &mut Rng) {
    for _ in 0..10 {
        let normal = (0..12).map(|_| rng.f64()).sum::<f64>() - 6.0;
        let observations = [f64::from(rng.f64() < p), f64::from(rng.f64() < q), t + 2.0 * normal];
        for (parameter, observation) in controller.program().parameters().zip(observations) {
            controller.observe(parameter.id(), observation).unwrap();
        }
    }
}

#[test]
fn ranges_cover_the_true_values_as_often_as_stated() {
    for (memory, level) in
        ["forget = 1", "forget = 0.99", "window = 100"].into_iter().flat_map(|it| [(it, 0.5), (it, CONFIDENCE)])
    {
        let (bytes, runs, mut covered, mut widths) = (bytes(memory), seeds(1000), 0.0, [0.0; 3]);
        for mut rng in runs.clone().map(Rng::with_seed) {
            let (mut cells, mut ranges) = ([0.0; 512], [[0.0; 2]; 3]);
            let mut controller = Controller::new(Program::load(&bytes).unwrap(), &mut cells).unwrap();
            (0..30).for_each(|_| observe(&mut controller, HEALTHY, &mut rng));
            controller.ranges(level, &mut ranges).unwrap();
            covered +=
                f64::from(ranges.iter().zip(HEALTHY).all(|([low, high], value)| (*low..=*high).contains(&value)));
            widths = ranges.map(|[low, high]| high - low);
        }
        let coverage = covered / runs.count() as f64;
        println!("{memory}: coverage {coverage:.3} at confidence {level}");
        assert!(coverage >= level && widths[0] < 0.3 && widths[2] < 2.0, "{coverage} {widths:?}");
    }
}

/// False alarms in 1,000 healthy steps, and the mean steps to the alarm after the drop.
fn simulate(bytes: &[u8], level: Option<f64>) -> (f64, f64) {
    let (runs, mut alarms, mut delay) = (seeds(40), 0.0, 0.0);
    for mut rng in runs.clone().map(Rng::with_seed) {
        let (program, mut cells) = (Program::load(bytes).unwrap(), [0.0; 512]);
        let (mut controller, mut scratch) =
            (Controller::new(program, &mut cells).unwrap(), vec![0.0; program.bounds_len()]);
        let mut step = |truth| {
            observe(&mut controller, truth, &mut rng);
            let events = match level {
                Some(level) => controller.step_with_confidence(1, level, &mut scratch).unwrap(),
                None => controller.step(1),
            };
            (events.violated, controller.is_alarmed())
        };
        alarms += (0..1000).filter(|_| step(HEALTHY).0).count() as f64;
        delay += (1..100).find(|_| step(DEGRADED).1).expect("the drop is detected") as f64;
    }
    (alarms / runs.clone().count() as f64, delay / runs.count() as f64)
}

#[test]
fn confidence_trades_delay_for_false_alarms() {
    let bytes = bytes("forget = 0.99");
    let [plain, certain] = [None, Some(CONFIDENCE)].map(|level| simulate(&bytes, level));
    println!("false alarms in 1,000 steps, and steps to detect: {plain:.2?} without confidence, {certain:.2?} with it");
    assert!(plain.0 > 5.0 && certain.0 < 0.1 && plain.1 < certain.1 && certain.1 < 30.0);
}

#[test]
fn a_verdict_is_unknown_until_the_evidence_decides_it() {
    let (bytes, mut cells, mut scratch, mut rng) = (bytes("forget = 1"), [0.0; 512], [0.0; 512], Rng::with_seed(1));
    let program = Program::load(&bytes).unwrap();
    let (requirement, first) = (program.properties().next().unwrap().id(), program.parameters().next().unwrap().id());
    for (truth, expected) in [([0.9, 0.9, 10.0], Verdict::Satisfied), (DEGRADED, Verdict::Violated)] {
        let mut controller = Controller::new(program, &mut cells).unwrap();
        assert_eq!(controller.bounds(requirement, 1.0, &mut scratch), Err(Error::Confidence));
        assert_eq!(controller.bounds(requirement, CONFIDENCE, &mut scratch).unwrap().verdict, Some(Verdict::Unknown));
        (0..50).for_each(|_| observe(&mut controller, truth, &mut rng));
        assert_eq!(controller.bounds(requirement, CONFIDENCE, &mut scratch).unwrap().verdict, Some(expected));
        let mut ranking = [None];
        controller.blame(requirement, &mut ranking).unwrap();
        assert_eq!(ranking[0].map(|it| it.parameter), (expected == Verdict::Violated).then_some(first));
    }
}
