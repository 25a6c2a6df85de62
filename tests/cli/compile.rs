//! `fpmc compile`: its summary, its errors, and the files that it leaves.

use serde_json::json;

use crate::support::{FX_MODEL, FX_PROPERTIES, RETRY, SENT, Scratch};

#[test]
fn json_describes_the_program() {
    let scratch = Scratch::new();
    let run = scratch.fpmc(&["compile", "retry.pm", "-p", SENT, "--json"]).exits(0);
    let line = run.json();
    assert_eq!(line["states"], 4);
    assert_eq!(line["transitions"], 6);
    assert_eq!(line["parameters"], json!(["p", "q"]));
    assert_eq!(line["fragments"], 0);
    assert!(line["operations"].as_u64().unwrap() > 0);
    assert_eq!(line["bytes"], scratch.read("retry.fpmc").len());
    assert_eq!(run.stderr, "");
}

#[test]
fn two_processes_write_the_same_bytes() {
    let scratch = Scratch::new();
    for output in ["a.fpmc", "b.fpmc"] {
        scratch.fpmc(&["compile", FX_MODEL, FX_PROPERTIES, "-o", output]).exits(0);
    }
    assert_eq!(scratch.read("a.fpmc"), scratch.read("b.fpmc"));
}

#[test]
fn an_error_shows_file_line_and_source_on_stderr() {
    let scratch = Scratch::new();
    scratch.write("typo.pm", RETRY.replace("1-q :", "1-quota :"));
    scratch.fpmc(&["compile", "typo.pm", "-p", SENT, "--json"]).refuses(&["typo.pm:7", "1-quota : (s'=3)", "`quota`"]);
}

#[test]
fn a_missing_file_or_an_unknown_option_is_bad_input() {
    let scratch = Scratch::new();
    scratch.fpmc(&["compile", "absent.pm", "-p", SENT]).refuses(&["absent.pm"]);
    scratch.fpmc(&["compile", "retry.pm", "--gamma"]).refuses(&["--gamma"]);
    scratch.fpmc(&["compile", "retry.pm", "-p", SENT, "-o", "absent/out.fpmc"]).refuses(&["absent/out.fpmc"]);
}

#[test]
fn a_failure_leaves_the_output_untouched() {
    let scratch = Scratch::new();
    scratch.write("out", "earlier");
    for verb in [&["compile"][..], &["export", "--to", "c"]] {
        for output in ["out", "new"] {
            scratch.fpmc_with(verb, &["retry.pm", "-p", r#"P=? [ F "lost" ]"#, "-o", output]).refuses(&["lost"]);
        }
    }
    assert_eq!(scratch.read("out"), b"earlier");
    assert_eq!(scratch.files(), ["out", "retry.pm"]);
}

#[test]
fn the_model_is_never_overwritten() {
    let scratch = Scratch::new();
    scratch.fpmc(&["compile", "retry.pm", "-p", SENT, "-o", "./retry.pm"]).refuses(&["is an input"]);
    assert_eq!(scratch.read("retry.pm"), RETRY.as_bytes());
}
