//! `fpmc plan` and `fpmc run`.

use serde_json::json;

use crate::support::{Scratch, assert_has, fpmc, in_repository};

const SPEC: &str = r#"model = "retry.pm"
[parameters]
p = { start = 0.75, estimate = "rate", prior = 0, window = 4 }
[knobs]
q = [0, 0.5, 0.75]
[requirements]
sent = 'P>=0.6 [ F "sent" ]'
[objective]
minimize = 'R{"tries"}=? [ F s>=2 ]'
"#;

#[test]
fn plan_gives_the_best_the_nearest_miss_or_an_error() {
    let scratch = Scratch::with("retry.toml", SPEC);
    let plan = |at| scratch.fpmc(&["plan", "retry.toml", "--json", "--at", at]);
    let best = json!({ "feasible": true, "knobs": { "q": 0.0 }, "objective": 1.0, "values": [true, 1.0], "skipped": 0, "proven": true });
    assert_eq!(plan("p=0.75").exits(0).json(), best);
    assert_eq!(plan("p=0.5").exits(0).json()["knobs"], json!({ "q": 0.5 }));

    let miss = plan("p=0.1").exits(1).json();
    assert_eq!(miss["feasible"], false);
    assert_eq!(miss["knobs"], json!({ "q": 0.75 }));

    let invalid = plan("p=2").exits(2).json();
    assert_has(invalid["error"].as_str().unwrap(), &["check p"]);
    plan("q=0.6").refuses(&["not one of its choices"]);
}

#[test]
fn run_reports_each_event_and_keeps_its_configuration_on_bad_input() {
    let scratch = Scratch::with("retry.toml", SPEC);
    scratch.write("trace.csv", "time,p\n0,0.75\n1,0.5\n2,\n3,1.5\n4,0.1\n5,0.75\n");
    let lines = scratch.fpmc(&["run", "retry.toml", "--points", "trace.csv", "--json"]).exits(2).json_lines();
    let timeline: Vec<_> = lines.iter().map(|line| json!([line["events"], line["knobs"]["q"]])).collect();
    let expected = json!([
        [[], 0.0],
        [["violated", "reconfigured"], 0.5],
        [["recovered"], 0.5],
        [["invalid"], 0.5],
        [["violated", "infeasible"], 0.5],
        [["reconfigured", "recovered"], 0.0],
    ]);
    assert_eq!(json!(timeline), expected);
}

#[test]
fn run_can_feed_raw_observations_and_fails_if_it_ends_in_violation() {
    let scratch = Scratch::with("retry.toml", SPEC);
    scratch.write("trace.csv", "p\n1\n0\n0\n0\n");
    let run = scratch.fpmc(&["run", "retry.toml", "--points", "trace.csv", "--observations", "--json"]).exits(1);
    let choices: Vec<_> = run.json_lines().iter().map(|line| line["knobs"]["q"].clone()).collect();
    assert_eq!(json!(choices), json!([0.0, 0.5, 0.75, 0.75]));
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let readme = include_str!("../../README.md");
    let line = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let mut command = fpmc(&[]);
    for word in line.split(' ') {
        if word.starts_with("examples/") {
            command.arg(in_repository(word));
        } else {
            command.arg(word);
        }
    }
    let run = Scratch::new().run(&mut command).exits(0);
    assert_has(&run.stdout, &["recovered"]);
    assert!(readme.contains(&run.stdout), "{}", run.stdout);
}

#[test]
fn a_knob_in_json_has_the_exact_value_of_its_choice() {
    let model = "dtmc const double k; module m s : [0..2]; [] s=0 -> k:(s'=1) + 1-k:(s'=2); endmodule";
    let scratch = Scratch::with("m.pm", model);
    for choice in ["0.9999999999999999", "1e-30", "0.21291890726713458"] {
        scratch
            .write("m.toml", format!("model = 'm.pm'\nknobs.k = [{choice}, 1]\nobjective.minimize = 'P=? [ F s=1 ]'"));
        let run = scratch.fpmc(&["plan", "m.toml", "--json"]).exits(0);
        assert_has(&run.stdout, &[&format!(r#""knobs":{{"k":{choice}}}"#)]);
    }
}
