//! With the source at hand, an invalid point is explained by a state and the value there.

use crate::support::{Scratch, assert_has};

const LEAKY: &str = "dtmc
const double p; const double q;
module m
  s : [0..3];
  [] s<3 -> p/(s+1):(s'=s+1) + q:(s'=0);
endmodule";
const SUM: &str = "in the state s=1, this command's probabilities sum to 0.75, not 1";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.pm", LEAKY);
    scratch.write("m.toml", "model = 'm.pm'\nknobs.q = [0.25, 0.5]\nrequirements.a = 'P>0.5 [ F s=3 ]'");
    scratch
}

#[test]
fn every_verb_gives_the_state_and_the_sum() {
    let scratch = scratch();
    scratch.write("m.csv", "p\n0.25\n0.5\n");
    let verbs: [&[&str]; 7] = [
        &["eval", "--at", "p=0.5,q=0.5"],
        &["eval", "--at", "p=0.5,q=0.5", "--gradient"],
        &["eval", "--at", "q=0.5", "--points", "m.csv", "--json", "--f32"],
        &["plan", "--at", "p=0.5,q=0.5", "--json"],
        &["run", "--at", "q=0.5", "--points", "m.csv"],
        &["run", "--at", "q=0.5", "--points", "m.csv", "--json"],
        &["sweep", "--vary", "p=0.25:0.25:0.5", "--vary", "q"],
    ];
    for verb in verbs {
        let run = scratch.fpmc_with(verb, &["m.toml"]).exits(2);
        let printed = run.printed();
        assert!(printed.contains(SUM) && printed.contains("line 5"), "{verb:?}: {printed}");
    }
}

#[test]
fn probabilities_rates_and_rewards_are_given_too() {
    let scratch = scratch();
    let model = "ctmc const double r; const double c;
        module m s : [0..2]; [] s<2 -> r-s : (s'=s+1); endmodule rewards true : c-s; endrewards";
    scratch.write("m.sm", model);
    let eval = |model, at| scratch.fpmc(&["eval", model, "-p", "R=? [ F s=2 ]", "--at", at]);
    eval("m.sm", "r=0.5,c=2").refuses(&["s=1, this rate is -0.5"]);
    eval("m.sm", "r=2,c=1.5").refuses(&["s=2, the reward is -0.5"]);
    eval("retry.pm", "p=0.5,q=1.5").refuses(&["s=1, this probability is 1.5"]);
}

#[test]
fn a_program_file_and_the_last_of_many_bad_rows_give_only_the_line() {
    let scratch = scratch();
    scratch.fpmc(&["compile", "m.toml"]).exits(0);
    scratch.fpmc(&["eval", "m.fpmc", "--at", "p=0.5,q=0.5"]).refuses(&["do not sum to 1 at line 5"]);
    scratch.write("m.csv", format!("p,q\n{}", "0.5,0.5\n".repeat(5000)));
    let rows = scratch.fpmc(&["eval", "m.toml", "--points", "m.csv", "--json"]).exits(2).json_lines();
    let error = |row: usize| rows[row]["error"].as_str().unwrap();
    assert_has(error(100), &[SUM]);
    assert!(!error(4999).contains(SUM));
    assert_has(error(4999), &["line 5"]);
}
