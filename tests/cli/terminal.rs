//! Manners at a shell: help, completions, colour and closed pipes.

use crate::support::{SENT, Scratch, assert_has, fpmc};

const SPEC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/uplink/uplink.toml");

/// The verbs that `--help` lists, but for `help` itself.
fn verbs(scratch: &Scratch) -> Vec<String> {
    let help = scratch.run(fpmc(&["--help"]).env("NO_COLOR", "1")).exits(0).stdout;
    let (_, listing) = help.split_once("\nCommands:\n").expect(&help);
    let mut verbs = Vec::new();
    for line in listing.lines() {
        // A blank line ends the list.
        let Some(verb) = line.split_whitespace().next() else { break };
        if verb != "help" {
            verbs.push(verb.to_owned());
        }
    }
    assert!(verbs.len() >= 7, "{help}");
    verbs
}

/// A use of `verb` that succeeds and prints. A new verb fails the tests until it has one.
fn usage(verb: &str) -> Vec<&str> {
    let arguments: &[&str] = match verb {
        "compile" | "eval" | "plan" | "inspect" => &[SPEC],
        "run" => &[SPEC, "--points", concat!(env!("CARGO_MANIFEST_DIR"), "/examples/uplink/trace.csv")],
        "sweep" => &["retry.pm", "-p", SENT, "--at", "q=0.5", "--vary", "p=0:0.0001:1"],
        "export" => &[SPEC, "--to", "text"],
        "completions" => &["bash"],
        _ => panic!("give `{verb}` a use here"),
    };
    [&[verb], arguments].concat()
}

#[test]
fn every_verb_has_an_example_a_completion_and_a_place_in_the_manual() {
    let scratch = Scratch::new();
    let manual = include_str!("../../docs/cli.md");
    let scripts = ["bash", "zsh", "fish"].map(|shell| scratch.fpmc(&["completions", shell]).exits(0).stdout);
    for verb in verbs(&scratch) {
        let help = scratch.run(fpmc(&[&verb, "-h"]).env("NO_COLOR", "1")).exits(0).stdout;
        assert_has(&help, &["Example", &format!("\n  fpmc {verb} ")]);
        assert!(scripts.iter().all(|script| script.contains(&verb)), "{verb}");
        assert!(manual.contains(&format!("fpmc {verb} ")), "docs/cli.md lacks {verb}");
    }
    scratch.fpmc(&["completions", "ksh"]).refuses(&["ksh", "bash"]);
}

#[test]
fn no_color_wins_over_forced_colour() {
    let scratch = Scratch::new();
    let has_colour = |args: &[&str], no_color: &str| {
        let run = scratch.run(fpmc(args).env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color));
        run.printed().contains('\x1b')
    };
    assert!(has_colour(&["--help"], ""));
    assert!(!has_colour(&["--help"], "1"));
    assert!(!has_colour(&["eval", "retry.pm", "-p", "P=? ["], "1"));
    for verb in verbs(&scratch) {
        for args in [usage(&verb), vec![&verb, "--help"], vec![&verb, "--no-such-option"]] {
            assert!(!has_colour(&args, "1"), "{args:?}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let scratch = Scratch::new();
    let into_closed_pipe = |args: &[&str], status| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = scratch.run(fpmc(args).stdout(writer)).exits(status);
        assert_eq!(run.stderr, "", "{args:?}");
    };
    into_closed_pipe(&["--help"], 0);
    into_closed_pipe(&["--version"], 0);
    for verb in verbs(&scratch) {
        into_closed_pipe(&usage(&verb), 0);
        into_closed_pipe(&[&verb, "--help"], 0);
    }
    // More than any buffer holds.
    scratch.write("many.csv", "p,q\n".to_owned() + &"0.3,0.7\n".repeat(20_000));
    into_closed_pipe(&["eval", "retry.pm", "-p", SENT, "--points", "many.csv", "--json"], 0);
    into_closed_pipe(&["eval", "retry.pm", "-p", "P>0.9 [ F s=2 ]", "--at", "p=0.1,q=0.1"], 1);
}
