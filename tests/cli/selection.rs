//! Picking properties, skipping unsupported ones, and warnings about what no property uses.

use serde_json::json;

use crate::support::{RETRY, Run, SENT, Scratch, assert_has};

const MIXED: &str = r#""arrives": P=? [ F "sent" ]
"often": P=? [ G F "sent" ]
E [ F "sent" ]
  & true
"nested": P=? [ F
  P>0.5 [ X "sent" ] ]; "lost": 1 - "arrives"
"twice": 2 * "nested"
multi(P>0 [ F s=1 ], P>0 [ F s=2 ])
R=? [ C<=1 ]
"#;

fn eval(options: &[&str]) -> Run {
    let scratch = Scratch::with("mixed.pctl", MIXED);
    scratch.fpmc_with(&["eval", "retry.pm", "mixed.pctl", "--at", "p=0.75,q=0", "--json"], options)
}

#[test]
fn unsupported_properties_are_named_together() {
    let summary = r#"5 properties are not supported: 2 ("often"), 3, 4 ("nested"), 6 ("twice"), 7"#;
    eval(&[]).refuses(&[summary, "mixed.pctl:2", "LTL", "mixed.pctl:3", "CTL", "`multi`", "--skip-unsupported"]);
}

#[test]
fn unsupported_properties_are_skipped_with_a_warning_each() {
    let run = eval(&["--skip-unsupported"]).exits(0);
    assert_eq!(run.json_lines(), [json!({ "values": [0.75, 0.25, 1.0] })]);
    assert_eq!(run.stderr.matches("warning: ").count(), 5, "{}", run.stderr);
    eval(&["--skip-unsupported", "--only", "2,3"]).refuses(&["none to compute"]);
}

#[test]
fn properties_are_picked_by_name_or_number_and_may_use_the_others() {
    let run = eval(&["--only", "8,lost"]).exits(0);
    assert_eq!(run.json_lines(), [json!({ "values": [0.25, 1.0] })]);
    assert_eq!(run.stderr, "");
    eval(&["--only", "lots"]).refuses(&["did you mean `lost`"]);
    eval(&["--only", "9"]).refuses(&["from 1 to 8"]);
    eval(&["--only", "1,often"]).refuses(&["LTL"]);
}

#[test]
fn unsupported_properties_are_skipped_in_a_spec() {
    let model = "ctmc module m s : bool; [go] !s -> 2 : (s'=true); endmodule rewards [go] true : 3; endrewards";
    let scratch = Scratch::with("m.sm", model);
    scratch.write("m.toml", "model = 'm.sm'\n[properties]\na = 'P=? [ G F s ]'\nb = 'A [ F s ]'\nc = 'R=? [ F s ]'");
    let run = scratch.fpmc(&["eval", "m.toml", "--skip-unsupported", "--json"]).exits(0);
    assert_eq!(run.json_lines(), [json!({ "values": [3.0] })]);
}

#[test]
fn unknown_names_that_no_property_uses_get_warnings() {
    let scratch = Scratch::new();
    let unused = r#"label "a" = ss=1; formula f = "snet"; rewards "r" [send] t=0 : cost; endrewards"#;
    scratch.write("m.pm", format!("{RETRY}{unused}"));
    let warnings = scratch.fpmc(&["compile", "m.pm", "-p", SENT]).exits(0).stderr;
    assert_eq!(warnings.matches("warning: ").count(), 5, "{warnings}");
    let phrases = ["m.pm:14", "`ss` is not", "the label \"a\"", "mean `sent`", "action `send`", "`t` is", "`cost` is"];
    assert_has(&warnings, &phrases);
}
