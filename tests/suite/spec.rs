//! The forms of a knob, variants, and the errors of a spec.

use fpmc_runtime::{Error, Program, Rule};

use crate::support::{bytes_of, spec_compiler, spec_refusal};

const MODEL: &str = "dtmc
const double p = 0.5; const double energy = 2; const int N = 1;
module m
  s : [0..40];
  [] s<N -> p : (s'=s+1) + 1-p : (s'=40);
  [] N=7 & s=0 -> 0.5 : true;
endmodule
rewards s<N : energy; endrewards";
/// The requirement and the objective that most specs here start with.
const ASK: &str = "[requirements]\nr = 'P>=0.2 [ F s=N ]'\n[objective]\nminimize = 'R=? [ F s>=N ]'\n";

/// Checks the plan at the starting point: the label of each knob's choice, and the objective.
#[track_caller]
fn assert_plan(spec: &str, labels: &[&str], objective: f64) {
    let bytes = bytes_of(spec_compiler(MODEL, spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let point: Vec<f64> = program.parameters().map(|parameter| parameter.start().unwrap()).collect();
    let mut memory = vec![0.0; program.fast_search_len()];
    let plan = program.plan(program.start_configuration(), &point, &mut memory).unwrap();
    let mut chosen = Vec::new();
    for knob in program.knobs() {
        let choice = program.choice(plan.configuration, knob.id()).unwrap();
        chosen.push(knob.choices().nth(choice).unwrap());
    }
    assert_eq!(chosen, labels);
    assert_eq!(plan.objective, Some(objective));
}

#[test]
fn ranges_and_named_choices() {
    let ranges = "p = { min = 0.1, max = 1.0, steps = 10 }\nN = { min = 2, max = 4 }";
    assert_plan(&format!("{ASK}[knobs]\n{ranges}"), &["0.5", "2"], 3.0);

    let weak = "{ name = 'weak', set = { p = 0.1, energy = 1 } }";
    let strong = "{ name = 'strong', set = { p = 0.9, energy = 5 } }";
    assert_plan(&format!("{ASK}[knobs]\nradio = [{weak}, {strong}]"), &["strong"], 5.0);

    // A choice that leaves a constant out keeps the model's value of it.
    let plain = "{ name = 'plain', set = { p = 0.3 } }";
    assert_plan(&format!("{ASK}[knobs]\nradio = [{weak}, {strong}, {plain}]"), &["plain"], 2.0);
}

#[test]
fn an_infinite_objective_loses_to_a_finite_one() {
    let spec = "[objective]\nminimize = 'R=? [ F s=N ]'\n[knobs]\np = [0.5, 1.0, 0.9]";
    assert_plan(spec, &["1.0"], 2.0);
    assert_plan(&spec.replace("minimize", "maximize"), &["0.5"], f64::INFINITY);
}

#[test]
fn a_variant_that_is_no_chain_is_skipped_and_says_why() {
    let spec = format!("{ASK}[knobs]\nN = [7, 2]");
    assert_plan(&spec, &["2"], 3.0);
    let bytes = bytes_of(spec_compiler(MODEL, &spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let Err(Error::InvalidPoint(fault)) = program.evaluate::<f64>(&[], &mut [0.0; 64]) else {
        panic!("N=7 is no Markov chain");
    };
    assert_eq!((fault.rule(), fault.line()), (Rule::Sum, Some(6)));
}

#[test]
fn variants_share_their_formulae() {
    let operations = |choices: &str| {
        let spec = format!("{ASK}[parameters]\np = 0.9\nenergy = 1\n[knobs]\nN = {choices}");
        spec_compiler(MODEL, &spec).unwrap().compile().unwrap().summary().operations
    };
    let apart: u64 = (10..=30).map(|choice| operations(&format!("[{choice}]"))).sum();
    assert!(operations("{ min = 10, max = 30 }") * 2 < apart);
}

#[test]
fn errors_name_the_line_and_the_mend() {
    let cases = [
        ("[parameters]\nenrgy = 1", "s.toml:7", "did you mean `energy`"),
        ("[knobs]\nn = [1, 2]", "s.toml:7", "did you mean `N`"),
        ("[knobs]\nN = [1, 2.5]", "s.toml:7", "cannot be 2.5"),
        ("[knobs]\nN = [1, 1]", "s.toml:7", "twice"),
        ("[knobs]\nN = []", "s.toml:7", "empty"),
        ("[knobs]\np = { min = 0.0, max = 1.0 }", "s.toml:7", "`steps` is missing"),
        ("[knobs]\np = { values = [0.1], start = 0.2 }", "s.toml:7", "not one of the knob's choices"),
        ("[knobs]\nN = [1, 50]", "m.pm:5", "with the knob N at 50"),
        ("[parameters]\nN = 1", "s.toml:7", "only a double"),
        ("[parameters]\np = 'high'", "s.toml:7", "expected a number"),
        ("[parameters]\np = { start = 2, max = 1 }", "s.toml:7", "outside its range"),
        ("[parameters]\np = 0.5\n[knobs]\np = [0.1]", "s.toml:9", "given twice"),
        ("[parameters]\np = 0.5\n[shares]\ng = ['p']", "s.toml:9", "other = true"),
        ("[monitor]\nwindow = 5\nforget = 0.9", "s.toml:7", "not both"),
        ("[properties]\nx = 'P=? [ F t=1 ]'", "s.toml:7", "`t` is not declared"),
        ("[properties]\nx = \"P=? [ F \\\"gone\\\" ]\"", "s.toml:7", "no label or property \"gone\""),
        ("[knobs\n", "s.toml:6", "]"),
    ];
    for (spec, place, cause) in cases {
        let error = spec_refusal(MODEL, &format!("{ASK}{spec}"));
        assert!(error.contains(place) && error.contains(cause), "{spec}\n{error}");
    }
    for (spec, cause) in [
        ("[requirements]\nr = 'P=? [ F s=1 ]'", "this is a number"),
        ("[objective]\nminimize = 'P>0 [ F s=1 ]'", "is a number, but"),
    ] {
        assert!(spec_compiler(MODEL, spec).unwrap().compile().unwrap_err().to_string().contains(cause));
    }
}
