//! What the command shows is whole, and says what it leaves out.

use crate::support::{RETRY, SENT, Scratch};

#[test]
fn a_filter_over_verdicts_shows_true_or_false() {
    let scratch = Scratch::new();
    for (property, value) in [
        ("filter(forall, P>=0.2 [ F s=2 ], s<2)", "true"),
        ("(filter(exists, P>0.9 [ F (s=2) ], s<2))", "false"),
        ("filter(min, P=? [ F s=2 ], s=0) >= (0.2)", "0.75"),
    ] {
        let table = scratch.fpmc(&["eval", "retry.pm", "-p", property, "--at", "p=0.6,q=0.5"]).stdout;
        // The table ends in the value and the verdict.
        assert_eq!(table.split_whitespace().nth_back(1), Some(value), "{table}");
        let csv = scratch.fpmc(&["sweep", "retry.pm", "-p", property, "--at", "q=0.5", "--vary", "p=0.6:1:0.6"]).stdout;
        let shows_truth = csv.contains(",true,") || csv.contains(",false,");
        assert_eq!(shows_truth, matches!(value, "true" | "false"), "{csv}");
    }
}

#[test]
fn a_property_is_shown_without_comments_and_with_its_labels_whole() {
    let scratch = Scratch::new();
    scratch.write("m.pm", RETRY.replace("sent", "a//b"));
    let run = scratch.fpmc(&["inspect", "m.pm", "-p", "P=? [ /* // */ F // soon\n \"a//b\" ]"]).exits(0);
    assert!(run.stdout.contains("P=? [ F \"a//b\" ]"), "{}", run.stdout);
}

#[test]
fn a_long_list_of_choices_says_that_there_are_more() {
    let scratch = Scratch::new();
    scratch.write("m.toml", "model = 'retry.pm'\nknobs.q = { min = 0, max = 1, steps = 21 }");
    scratch.fpmc(&["eval", "m.toml", "-p", SENT, "--at", "p=1,q=2"]).refuses(&["0.55 and 9 more"]);
}

#[test]
fn each_limit_has_help() {
    let help = Scratch::new().fpmc(&["compile", "--help"]).exits(0).stdout;
    let explanations = help.matches("The most").count() + help.matches("The greatest").count();
    assert_eq!(explanations, help.matches("--max-").count());
}

#[test]
fn a_trace_s_column_for_a_knob_gets_a_note() {
    let scratch = Scratch::new();
    scratch.write("m.toml", "model = 'retry.pm'\nknobs.q = [0, 0.5]");
    scratch.write("m.csv", "p,q\n0.5,0.5\n");
    let notes = |verb| scratch.fpmc(&[verb, "m.toml", "-p", SENT, "--points", "m.csv"]).exits(0).stderr;
    assert!(notes("run").contains("ignoring the column `q`"));
    assert_eq!(notes("eval"), "");
}

#[test]
fn a_row_of_totals_gets_a_note() {
    let scratch = Scratch::new();
    for label in ["Total", "Grand total:", "AVERAGE"] {
        scratch.write("m.csv", format!(",p,q\nmean load,0.25,0\ntotally fine,0.25,0\n{label},0.5,0\n"));
        let run = scratch.fpmc(&["eval", "retry.pm", "-p", SENT, "--points", "m.csv"]).exits(0);
        assert!(run.stderr.starts_with(&format!("note: line 4 of m.csv is labelled `{label}`")), "{}", run.stderr);
    }
}
