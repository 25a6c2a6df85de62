//! The loop on a small spec: estimates against plain formulae, events, and replacement.

use fastrand::Rng;
use fpmc_runtime::{Controller, Error, Events, ParameterId, Program};

use crate::support::{bytes_of, spec_compiler, spec_refusal};

const MODEL: &str = "dtmc const double p; const double a;
module m s : [0..2]; [] s=0 -> p*a : (s'=1) + 1-p*a : (s'=2); [] s>0 -> true; endmodule";

/// `estimate` holds the keys that say how `p` is estimated, and `rest` any further tables of the spec.
fn compile(estimate: &str, rest: &str) -> Vec<u8> {
    let spec = format!(
        "[parameters]\np = {{ start = 0.9, estimate = 'rate', {estimate} }}\n[knobs]\na = [0.5, 0.75, 1.0]\n\
         [requirements]\nr = 'P>=0.4 [ F s=1 ]'\n{rest}"
    );
    bytes_of(spec_compiler(MODEL, &spec).unwrap())
}

/// A new controller, and the id of the parameter `p`.
fn start<'c>(bytes: &'c [u8], memory: &'c mut [f64]) -> (Controller<'c, f64>, ParameterId) {
    let program = Program::load(bytes).unwrap();
    let p = program.parameters().next().unwrap().id();
    (Controller::new(program, memory).unwrap(), p)
}

/// The names of the events that happened, with spaces between.
fn names(events: Events) -> String {
    let all = [
        (events.violated, "violated"),
        (events.reconfigured, "reconfigured"),
        (events.infeasible, "infeasible"),
        (events.recovered, "recovered"),
        (events.invalid.is_some(), "invalid"),
        (events.searching, "searching"),
    ];
    let happened: Vec<&str> = all.into_iter().filter(|&(has_happened, _)| has_happened).map(|(_, name)| name).collect();
    happened.join(" ")
}

/// Takes a step for each of `steps`, which are a value of `p` and the names of the events that it must cause.
#[track_caller]
fn replay(rest: &str, budget: u32, steps: &[(f64, &str)]) {
    let bytes = compile("prior = 4", rest);
    let mut memory = [f64::NAN; 256];
    let (mut controller, p) = start(&bytes, &mut memory);
    for (step, &(value, expected)) in steps.iter().enumerate() {
        controller.set(p, value).unwrap();
        assert_eq!(names(controller.step(budget)), expected, "step {step}");
    }
}

/// Checks after each of many observations that the estimate of `p` is what `formula` makes of all of them so far.
#[track_caller]
fn assert_estimate_follows(estimate: &str, formula: fn(&[f64]) -> f64) {
    let bytes = compile(estimate, "");
    let mut memory = [f64::NAN; 256];
    let (mut controller, p) = start(&bytes, &mut memory);
    let mut rng = Rng::with_seed(1);
    let mut observations = Vec::new();
    for _ in 0..500 {
        let observation = f64::from(rng.bool());
        observations.push(observation);
        controller.observe(p, observation).unwrap();
        for refused in [-0.1, 1.5, f64::NAN] {
            assert_eq!(controller.observe(p, refused), Err(Error::Observation));
        }
        controller.step(9);
        assert!((controller.value(p).unwrap() - formula(&observations)).abs() < 1e-12, "{estimate}");
    }
}

#[test]
fn estimates_follow_their_formulae() {
    const START: f64 = 0.9;
    const PRIOR: f64 = 4.0;
    assert_estimate_follows("prior = 4, forget = 0.875", |observations| {
        let mut sum = START * PRIOR;
        let mut weight = PRIOR;
        for observation in observations {
            sum = sum * 0.875 + observation;
            weight = weight * 0.875 + 1.0;
        }
        sum / weight
    });
    assert_estimate_follows("prior = 4, window = 7", |observations| {
        let window = &observations[observations.len().saturating_sub(7)..];
        let filled = window.len() as f64;
        // The prior fades as the window fills.
        let prior = PRIOR * (1.0 - filled / 7.0);
        (START * prior + window.iter().sum::<f64>()) / (prior + filled)
    });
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
    let old = compile("prior = 4", "");
    let new = compile("window = 5", "");
    let truncated = &new[..new.len() - 1];
    let too_large = compile("window = 5000", "");
    let mut memory = [f64::NAN; 256];
    let (mut controller, p) = start(&old, &mut memory);
    controller.set(p, 0.6).unwrap();
    assert!(controller.step(9).reconfigured);
    let configuration = controller.configuration();
    for (bytes, is_taken) in [(truncated, false), (&too_large[..], false), (&new[..], true)] {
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
        let error = spec_refusal(MODEL, spec);
        assert!(error.contains(&format!("s.toml:{line}:")) && error.contains(meant), "{error}");
    }
}
