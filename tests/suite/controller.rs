//! The loop on a small spec: estimates against plain formulae, events, and replacement.

use fpmc_runtime::{Controller, Error, Events, ParameterId, Program};

use crate::support::{bytes_of, spec_compiler};

const MODEL: &str = "dtmc const double p; const double a;
module m s : [0..2]; [] s=0 -> p*a : (s'=1) + 1-p*a : (s'=2); [] s>0 -> true; endmodule";

fn bytes(estimate: &str, rest: &str) -> Vec<u8> {
    let spec = format!(
        "[parameters]\np = {{ start = 0.9, estimate = 'rate', {estimate} }}\n[knobs]\na = [0.5, 0.75, 1.0]\n\
         [requirements]\nr = 'P>=0.4 [ F s=1 ]'\n{rest}"
    );
    bytes_of(spec_compiler(MODEL, &spec).unwrap())
}

fn start<'c>(bytes: &'c [u8], memory: &'c mut [f64]) -> (Controller<'c, f64>, ParameterId) {
    let program = Program::load(bytes).unwrap();
    let p = program.parameters().next().unwrap().id();
    (Controller::new(program, memory).unwrap(), p)
}

fn names(events: Events) -> String {
    let all = [
        (events.violated, "violated"),
        (events.reconfigured, "reconfigured"),
        (events.infeasible, "infeasible"),
        (events.recovered, "recovered"),
        (events.invalid.is_some(), "invalid"),
        (events.searching, "searching"),
    ];
    all.iter().filter(|it| it.0).map(|it| it.1).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn replay(rest: &str, budget: u32, steps: &[(f64, &str)]) {
    let (bytes, mut memory) = (bytes("prior = 4", rest), [f64::NAN; 256]);
    let (mut controller, p) = start(&bytes, &mut memory);
    for (step, &(value, expected)) in steps.iter().enumerate() {
        controller.set(p, value).unwrap();
        assert_eq!(names(controller.step(budget)), expected, "step {step}");
    }
}

#[test]
fn estimates_follow_their_formulae() {
    for estimate in ["prior = 4, forget = 0.875", "prior = 4, window = 7"] {
        let (bytes, mut memory) = (bytes(estimate, ""), [f64::NAN; 256]);
        let (mut controller, p) = start(&bytes, &mut memory);
        let (mut rng, mut seen) = (fastrand::Rng::with_seed(1), Vec::new());
        let (mut sum, mut weight) = (3.6, 4.0);
        for _ in 0..500 {
            let observation = f64::from(rng.bool());
            seen.push(observation);
            (sum, weight) = (sum * 0.875 + observation, weight * 0.875 + 1.0);
            if estimate.contains("window") {
                let last = &seen[seen.len().saturating_sub(7)..];
                let prior = 4.0 * (1.0 - last.len() as f64 / 7.0);
                (sum, weight) = (0.9 * prior + last.iter().sum::<f64>(), prior + last.len() as f64);
            }
            controller.observe(p, observation).unwrap();
            for refused in [-0.1, 1.5, f64::NAN] {
                assert_eq!(controller.observe(p, refused), Err(Error::Observation));
            }
            controller.step(9);
            assert!((controller.value(p).unwrap() - sum / weight).abs() < 1e-12, "{estimate}");
        }
    }
}

#[test]
fn each_event_comes_in_its_turn() {
    let steps = [(0.9, ""), (0.6, "violated reconfigured"), (0.6, "recovered"), (7.0, "invalid"), (0.6, "")];
    replay("", 9, &steps);
    replay("", 9, &[(0.9, ""), (0.1, "violated infeasible"), (0.9, "recovered")]);
}

#[test]
fn noise_at_a_threshold_does_not_flap() {
    let steps = [(0.7, ""), (0.9, ""), (0.7, ""), (0.7, "violated reconfigured"), (0.7, ""), (0.7, "recovered")];
    replay("[adapt]\ndebounce = 2", 9, &steps);
}

#[test]
fn a_search_goes_on_over_steps() {
    replay("", 1, &[(0.6, "violated searching"), (0.6, "searching"), (0.6, "reconfigured"), (0.6, "recovered")]);
}

#[test]
fn a_search_does_not_outlive_its_violation() {
    replay(
        "",
        2,
        &[(0.1, "violated searching"), (0.9, "recovered"), (0.6, "violated searching"), (0.6, "reconfigured")],
    );
}

#[test]
fn improving_follows_the_policy() {
    let objective = "[objective]\nmaximize = 'P=? [ F s=1 ]'\n[adapt]\nimprove = ";
    for (improve, expected) in [("0.5", "reconfigured"), ("1.5", ""), ("false", "")] {
        replay(&format!("{objective}{improve}"), 9, &[(0.9, expected), (0.9, "")]);
    }
}

#[test]
fn a_replacement_carries_on_and_a_bad_one_changes_nothing() {
    let [old, new, large] = ["prior = 4", "window = 5", "window = 5000"].map(|estimate| bytes(estimate, ""));
    let mut memory = [f64::NAN; 256];
    let (mut controller, p) = start(&old, &mut memory);
    controller.set(p, 0.6).unwrap();
    assert!(controller.step(9).reconfigured);
    let configuration = controller.configuration();
    for (bytes, is_taken) in [(&new[..new.len() - 1], false), (&large[..], false), (&new[..], true)] {
        assert_eq!(controller.replace(bytes).is_ok(), is_taken);
        assert!(!controller.step(9).violated);
        assert_eq!((controller.configuration(), controller.value(p)), (configuration, Ok(0.6)));
    }
}

#[test]
fn a_misspelling_gives_its_line_and_a_suggestion() {
    for (spec, line, meant) in [
        ("[knbos]", 2, "knobs"),
        ("[parameters]\np = { strat = 0.5 }", 3, "start"),
        ("[adapt]\ndebonce = 2", 3, "debounce"),
        ("[monitor]\nwindw = 2", 3, "window"),
        ("[objective]\nminimise = 'P=? [ F s=1 ]'", 3, "minimize"),
    ] {
        let error = spec_compiler(MODEL, spec).and_then(|it| it.compile()).err().unwrap().to_string();
        assert!(error.contains(&format!("s.toml:{line}:")) && error.contains(meant), "{error}");
    }
}
