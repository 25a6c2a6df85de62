//! Time bounds and the iterative solver, where a result is found when compiling or in parts.

use serde_json::json;

use crate::support::Scratch;

/// At p = 0.5 it ends at the top with a chance of exactly 1/2, after exactly 100 steps on average.
const WALK: &str = "dtmc const double p;
    module walk s : [0..20] init 10; [] s>0 & s<20 -> p : (s'=s+1) + 1-p : (s'=s-1); endmodule
    rewards true : 1; endrewards";

fn only_value(scratch: &Scratch, property: &str, point: &str) -> f64 {
    let run = scratch.fpmc(&["eval", "m.sm", "-p", property, "--at", point, "--json"]).exits(0);
    run.json()["values"][0].as_f64().unwrap()
}

#[test]
fn a_plan_is_not_proven_if_the_solver_gave_up_when_compiling() {
    let scratch = Scratch::with("walk.pm", WALK);
    let goals = "[requirements]\nr = 'P>=0.5 [ F s=20 ]'\n[objective]\nmaximize = 'R=? [ F s=0 | s=20 ]'";
    scratch.write("walk.toml", format!("model = 'walk.pm'\n[knobs]\np = [0.5, 0.6, 0.4]\n{goals}"));
    let plan = scratch.fpmc(&["plan", "walk.toml", "--method", "iterative", "--json"]).exits(0).json();
    assert_eq!([&plan["skipped"], &plan["proven"]], [&json!(1), &json!(false)]);
}

#[test]
fn a_tie_with_a_stored_result_is_refused_in_either_precision() {
    let scratch = Scratch::with("walk.pm", WALK);
    let tie = ["walk.pm", "--method", "iterative", "--const", "p=0.5", "-p", "R=? [ F s=0 | s=20 ] - 100 > 0"];
    scratch.fpmc_with(&["eval"], &tie).refuses(&["deciding a threshold", "--method circuit"]);
    scratch.fpmc_with(&["eval", "--f32"], &tie).refuses(&["deciding a threshold"]);
}

#[test]
fn a_negative_reward_term_is_not_solved_apart() {
    let model = "ctmc const double c;
        module a x : bool; [] !x -> 1 : (x'=true); endmodule
        module b y : bool; [] !y -> 1 : (y'=true); endmodule
        rewards true : 10; x : -c; endrewards";
    let found = only_value(&Scratch::with("m.sm", model), "R=? [ C<=1 ]", "c=2");
    assert!((found - (10.0 - 2.0 * f64::exp(-1.0))).abs() < 1e-12, "{found}");
}

#[test]
fn a_narrow_interval_of_time_keeps_its_digits() {
    let model = "ctmc const double r; module a x : bool; [] !x -> r : (x'=true); endmodule";
    let found = only_value(&Scratch::with("m.sm", model), "P=? [ !x U[1,1.000000000001] x ]", "r=1");
    assert!((found / (1e-12 * f64::exp(-1.0)) - 1.0).abs() < 1e-10, "{found}");
}
