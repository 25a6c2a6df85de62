//! An `mdp` in which no state has a choice is a DTMC. Any other is refused.

use crate::support::{are_close, bytes_of, compiler, outcomes_at, verdict_or_value};

/// A sender that tries until it is heard or has failed twice. `#` stands for further commands, on line 7.
const SENDER: &str = "mdp
const double p;
module sender
  s : [0..3];
  [send] s<2 -> p : (s'=3) + 1-p : (s'=s+1);
  [] s>=2 -> true;
  #
endmodule
module channel
  busy : bool;
  [send] !busy -> (busy'=true);
  [send] busy -> 0.5 : (busy'=false) + 0.5 : true;
endmodule
rewards \"tries\" [send] true : 1; endrewards";

fn results(commands: &str, properties: &str) -> Vec<f64> {
    let bytes = bytes_of(compiler(&SENDER.replace('#', commands), properties));
    outcomes_at::<f64>(&bytes, 0.25).iter().map(verdict_or_value).collect()
}

fn refusal(model: &str) -> String {
    compiler(model, "Pmax=? [ F s=3 ]").compile().unwrap_err().to_string()
}

#[test]
fn the_least_and_the_greatest_value_are_the_one_value() {
    for (properties, expected) in [
        ("Pmin=? [ F s=3 ]; Pmax=? [ F s=3 ]", 0.4375),
        ("Pmin=? [ F<=1 s=3 ]; Pmax=? [ s=0 U s=3 ]", 0.25),
        ("Rmin=? [ F s>=2 ]; Rmax=? [ F s>=2 ]", 1.75),
        ("R{\"tries\"}min=? [ C<=5 ]; R{\"tries\"}max=? [ C ]", 1.75),
        ("P>=0.4 [ F s=3 ]; R<2 [ F s>=2 ]", 1.0),
    ] {
        let found = results("", properties);
        assert!(found.len() == 2 && are_close::<f64>(&found, &[expected; 2]), "{properties}: {found:?}");
    }
}

#[test]
fn commands_that_are_never_both_possible_are_no_choice() {
    // The first is in a state that is never reached, and the second has a guard that never holds.
    for commands in ["[] s=1 & !busy -> (s'=0);", "[send] s>3 -> (s'=0);"] {
        assert!(are_close::<f64>(&results(commands, "Pmax=? [ F s=3 ]"), &[0.4375]), "{commands}");
    }
}

#[test]
fn a_choice_is_refused_with_its_state_and_both_commands() {
    for (commands, lines, state) in [
        ("[] s=1 -> (s'=0);", ["5", "7"], "s=1"),
        ("[send] s=1 -> (s'=0);", ["5", "7"], "s=1"),
        ("[] s=2 -> (s'=0);", ["6", "7"], "s=2"),
        ("[quit] s=0 -> (s'=2);", ["5", "7"], "s=0"),
    ] {
        let message = refusal(&SENDER.replace('#', commands));
        let names = |[first, second]: [&str; 2]| message.contains(&format!("commands at lines {first} and {second}"));
        assert!(names(lines) || names([lines[1], lines[0]]), "{message}");
        assert!(message.contains(state) && message.contains("busy="), "{message}");
    }
}

#[test]
fn a_choice_of_the_second_party_to_an_action_is_refused() {
    let message = refusal(&SENDER.replace('#', "").replace("[send] busy ->", "[send] true ->"));
    assert!(message.contains("commands at lines 11 and 12") && message.contains("s=0"), "{message}");
}

#[test]
fn two_modules_that_can_both_move_are_a_choice() {
    let message = refusal(&SENDER.replace('#', "").replace("[send] !busy", "[] !busy"));
    assert!(message.contains("this MDP has a choice") && message.contains("11"), "{message}");
}
