//! `fpmc plan` and `fpmc run`.

use serde_json::json;

use crate::support::Scratch;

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

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("retry.toml", SPEC);
    scratch
}

#[test]
fn plan_gives_the_best_the_nearest_miss_or_an_error() {
    let scratch = scratch();
    let plan = |at| scratch.fpmc(&["plan", "retry.toml", "--json", "--at", at]);
    let best =
        json!({ "feasible": true, "knobs": { "q": 0.0 }, "objective": 1.0, "values": [true, 1.0], "skipped": 0 });
    assert_eq!(plan("p=0.75").exits(0).json_lines(), [best]);
    assert_eq!(plan("p=0.5").exits(0).json_lines()[0]["knobs"], json!({ "q": 0.5 }));
    let miss = &plan("p=0.1").exits(1).json_lines()[0];
    assert_eq!((&miss["feasible"], &miss["knobs"]), (&json!(false), &json!({ "q": 0.75 })));
    assert!(plan("p=2").exits(2).json_lines()[0]["error"].as_str().unwrap().contains("check p"));
    plan("q=0.6").refuses(&["not one of its choices"]);
}

#[test]
fn run_reports_each_event_and_keeps_its_configuration_on_bad_input() {
    let scratch = scratch();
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
    let scratch = scratch();
    scratch.write("trace.csv", "p\n1\n0\n0\n0\n");
    let run = scratch.fpmc(&["run", "retry.toml", "--points", "trace.csv", "--observations", "--json"]).exits(1);
    let choices: Vec<_> = run.json_lines().iter().map(|line| line["knobs"]["q"].clone()).collect();
    assert_eq!(json!(choices), json!([0.0, 0.5, 0.75, 0.75]));
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let (readme, root) = (include_str!("../../README.md"), env!("CARGO_MANIFEST_DIR"));
    let command = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    let words: Vec<String> =
        command.split(' ').map(|word| word.replace("examples/", &format!("{root}/examples/"))).collect();
    let run = Scratch::new().fpmc(&words.iter().map(String::as_str).collect::<Vec<_>>()).exits(0);
    assert!(run.stdout.contains("recovered") && readme.contains(&run.stdout), "{}", run.stdout);
}
