//! The meaning of the PRISM language, on models small enough to solve on paper.

use fpmc_offline::Compiler;
use fpmc_runtime::{Outcome, Program};

use crate::support::{bytes_of, compiler, evaluate, is_close};

/// The outcomes where `p` is 1/4, `q` is 1/8 and `c` is 10.
#[track_caller]
fn outcomes(compiler: Compiler) -> Vec<Outcome<f64>> {
    let value_of = |name: &str| match name {
        "p" => 0.25,
        "q" => 0.125,
        "c" => 10.0,
        other => panic!("{other} is no parameter"),
    };
    evaluate(&Program::load(&bytes_of(compiler)).unwrap(), value_of).unwrap()
}

/// Each of `cases` is a property, and its value in `model` at the point of [`outcomes`].
#[track_caller]
pub fn assert_values(model: &str, cases: &[(&str, f64)]) {
    let properties: String = cases.iter().map(|(property, _)| format!("{property};\n")).collect();
    let outcomes = outcomes(compiler(model, &properties));
    assert_eq!(outcomes.len(), cases.len());
    for (outcome, (property, expected)) in outcomes.iter().zip(cases) {
        assert!(is_close::<f64>(outcome.value(), *expected), "{property} is {outcome:?}, not {expected}, in\n{model}");
    }
}

/// Each of `cases` is an expression, and its value where `x` is 2. It is tried with `x` as a constant, which is
/// folded, and as a variable, which is not.
#[track_caller]
fn assert_numbers(cases: &[(&str, f64)]) {
    for (expression, expected) in cases {
        for (constant, variable) in [("const x = 2;", ""), ("", "x : [0..9] init 2;")] {
            // The value is read as a reward, which the added 100 keeps from being negative.
            let model = format!(
                "dtmc {constant} module m s : bool; {variable} [] !s -> (s'=true); endmodule
             rewards true : 100 + ({expression}); endrewards"
            );
            assert_values(&model, &[("R=? [ F s ]", 100.0 + expected)]);
        }
    }
}

#[track_caller]
fn assert_truths(cases: &[(&str, bool)]) {
    for &(expression, expected) in cases {
        assert_numbers(&[(&format!("({expression}) ? 1 : 0"), f64::from(expected))]);
    }
}

const COIN: &str = "dtmc const double p; const double q;
    module m s : [0..3]; [] s=0 -> p:(s'=1) + 1-p:(s'=2); [] s=1 -> q:(s'=2) + 1-q:(s'=3); endmodule
    label \"two\" = s=2;";

#[test]
fn arithmetic_binds_as_in_prism() {
    assert_numbers(&[
        ("-x^2", 4.0),
        ("x^3^2", 512.0),
        ("3*x^2", 12.0),
        ("1+x*3", 7.0),
        ("9-x-3", 4.0),
        ("12/x/3", 2.0),
        ("12/x*3", 18.0),
        ("1/x", 0.5),
        ("1--x", 3.0),
        ("x=1 ? 5 : x=2 ? 6 : 7", 6.0),
        ("x=2 ? 1 : 2 + 3", 1.0),
        ("1.5e1 + .5 + 25E-2 * x", 16.0),
    ]);
}

#[test]
fn logic_binds_as_in_prism() {
    assert_truths(&[
        ("!x=1", true),
        ("!x=2 & false", false),
        ("x=2 | true & false", true),
        ("x<3 = x<4", true),
        ("x=1 <=> false | true", false),
        ("x=1 => true <=> false", true),
        ("x=1 => true => false", true),
        ("x=1 => true ? false : true", false),
        ("x+1 >= 3 & x != 2.5", true),
    ]);
}

#[test]
fn an_operand_that_is_not_needed_is_not_evaluated() {
    assert_truths(&[
        ("x>2 & mod(1,x-2)=0", false),
        ("x=2 | mod(1,x-2)=0", true),
        ("x>2 => mod(1,x-2)=0", true),
        ("x=2 ? true : mod(1,x-2)=0", true),
    ]);
}

#[test]
fn functions_round_and_wrap_as_in_prism() {
    assert_numbers(&[
        ("mod(-x,5)", 3.0),
        ("mod(-5,x+3)", 0.0),
        ("mod(pow(x,5),5)", 2.0),
        ("pow(x*1.0,-1)", 0.5),
        ("round(0.5-x)", -1.0),
        ("round(x+0.5)", 3.0),
        ("floor(-x/4)", -1.0),
        ("ceil(x/4)", 1.0),
        ("min(5,x,3)", 2.0),
        ("max(x,2.5)", 2.5),
        ("func(max,x,7)", 7.0),
        ("log(8,x)", 3.0),
        ("min(x) + max(0.5)", 2.5),
    ]);
}

#[test]
fn branches_need_no_parentheses_and_an_update_may_be_true() {
    let model = "dtmc const double p; const double q;
        module m s : [0..2]; [] s=0 -> p:(s'=1) + q:(s'=2) + 1-p-q:true; [] s>0 -> true; endmodule";
    assert_values(model, &[("P=? [ F s=1 ]", 2.0 / 3.0)]);
}

#[test]
fn updates_read_the_old_state() {
    let model = "dtmc module m x : [0..2] init 1; y : [0..2] init 2; [] x=1 -> (x'=y) & (y'=x); endmodule";
    assert_values(model, &[("P=? [ F x=2 & y=1 ]", 1.0)]);
}

#[test]
fn declarations_come_in_any_order_and_spelling() {
    let model = "probabilistic
        label \"top\" = full;
        module m s : [LOW..N]; b : bool; [] !full & !b -> half:(s'=s+1) + 1-half:(b'=true); endmodule
        formula full = s=N; // a comment
        const N = LOW + 3; const int LOW = -1; prob half = 2 * p; rate p;";
    assert_values(model, &[("P=? [ F \"top\" ]", 0.125)]);
}

#[test]
fn names_may_resemble_keywords() {
    let model = "dtmc const floor = 1; const ma = 2; const C = 3; const R = 4;
        module modules initial : [0..9]; S : bool; [] !S -> (initial'=floor+ma+C+floor(R/3)) & (S'=true); endmodule";
    assert_values(model, &[("P=? [ F initial=7 ]", 1.0)]);
}

#[test]
fn renaming_covers_formulas_and_parameters() {
    let model = "dtmc const double p; const double q; formula idle = x=0;
        module a x : [0..2]; [] idle -> p:(x'=1) + 1-p:(x'=2); endmodule
        module b = a [x=y, p=q] endmodule";
    assert_values(model, &[("P=? [ F y=1 ]", 0.125), ("P=? [ F x=1 & y=1 ]", 1.0 / 32.0)]);
}

#[test]
fn renaming_swaps_all_at_once() {
    // Whichever moves first blocks the other.
    let model = "dtmc const double p; const double q;
        module a x : [0..2]; [go] x=0 & y=0 -> p:(x'=1) + q:(x'=2) + 1-p-q:true; endmodule
        module b = a [x=y, y=x, p=q, q=p, go=run] endmodule";
    assert_values(model, &[("P=? [ F x=1 ]", 1.0 / 3.0), ("P=? [ F y=1 ]", 1.0 / 6.0)]);
}

#[test]
fn renaming_covers_functions() {
    let model = "dtmc
        module a x : [0..9]; [go] x=0 -> (x'=min(1,2,4) + floor(0.5)); endmodule
        module b = a [x=y, min=max, floor=ceil] endmodule";
    assert_values(model, &[("P=? [ F x=1 & y=5 ]", 1.0)]);
}

#[test]
fn what_only_storm_spells_is_accepted() {
    assert_numbers(&[("x*5%3", 4.0), ("-x%5", 3.0), ("+x - +1", 1.0)]);
    let model = format!("{COIN} label one = s=1; label \" three \" = s=3;");
    assert_values(&model, &[("filter(values, P=? [ F \" one \" ], \"init\")", 0.25), ("P=? [ F \"three\" ]", 0.21875)]);
}

#[test]
fn synchronised_branches_multiply() {
    let model = "dtmc const double p; const double q;
        module a x : [0..2]; [go] x=0 -> p:(x'=1) + 1-p:(x'=2); endmodule
        module b y : [0..2]; [go] y=0 -> q:(y'=1) + 1-q:(y'=2); endmodule";
    assert_values(model, &[("P=? [ F x=1 & y=2 ]", 7.0 / 32.0), ("P=? [ F x=1 & y=0 ]", 0.0)]);
}

#[test]
fn an_action_waits_for_every_module_that_has_it() {
    let model = "dtmc
        module a x : bool; [go] !x -> (x'=true); endmodule
        module b y : [0..2]; [] y=0 -> 0.3:(y'=1) + 0.7:(y'=2); [go] y=1 -> true; endmodule
        module bystander z : bool; endmodule";
    assert_values(model, &[("P=? [ F x ]", 0.3), ("P=? [ F x & y=0 ]", 0.0)]);
}

#[test]
fn every_combination_of_commands_is_one_choice() {
    // Two by two combinations, and one unlabelled command.
    let model = "dtmc
        module a x : [0..3]; [go] x=0 -> (x'=1); [go] x=0 -> (x'=2); [] x=0 -> (x'=3); endmodule
        module b y : [0..2]; [go] y=0 -> (y'=1); [go] y=0 -> (y'=2); endmodule
        rewards [go] true : 10; [] true : 1; endrewards";
    assert_values(model, &[("P=? [ F x=3 ]", 0.2), ("P=? [ F x=1 & y=2 ]", 0.2), ("R=? [ F x>0 ]", 8.2)]);
}

#[test]
fn equal_commands_are_separate_choices() {
    let model = "dtmc global g : [0..2];
        module a [] g=0 -> (g'=1); [] g=0 -> (g'=1); endmodule
        module b [] g=0 -> (g'=2); endmodule";
    assert_values(model, &[("P=? [ F g=1 ]", 2.0 / 3.0)]);
}

#[test]
fn a_branch_of_probability_zero_is_dropped_unchecked() {
    let model = "dtmc const double never = 0; module m s : [0..1]; [] s=0 -> never:(s'=s-1) + 1:(s'=1); endmodule";
    assert_values(model, &[("P=? [ F s=1 ]", 1.0)]);
}

#[test]
fn probabilities_may_depend_on_the_state() {
    let model = "dtmc const double p;
        module m s : [1..4]; [] s<3 -> s*p:(s'=s+1) + 1-s*p:(s'=4); endmodule";
    assert_values(model, &[("P=? [ F s=3 ]", 0.125)]);
}

#[test]
fn deadlock_and_init_are_labels() {
    let model = "dtmc const double p;
        module m s : [0..3]; [] s=0 -> p:(s'=1) + 1-p:(s'=2); [] s=2 -> true; endmodule";
    let cases = [("P=? [ F \"deadlock\" ]", 0.25), ("P=? [ \"init\" U s=2 ]", 0.75), ("P=? [ !\"init\" U s=2 ]", 0.0)];
    assert_values(model, &cases);
    let compiled = compiler(model, "P=? [ F s=0 ]").compile().unwrap();
    assert_eq!(compiled.summary().states, 3);
    assert_eq!(compiled.summary().transitions, 4);
}

#[test]
fn rewards_add_up_until_the_goal() {
    let model = "dtmc const double p; const double c;
        module m s : [0..2]; [try] s=0 -> p:(s'=1) + 1-p:true; [] s=1 -> (s'=2); endmodule
        rewards \"time\" true : 1; s=0 : 2; s=2 : 1000; endrewards
        rewards \"cost\" [try] true : c; [try] s=0 : 1; [try] s=1 : 1000; [] true : 0.5; endrewards";
    assert_values(
        model,
        &[
            ("R=? [ F s=2 ]", 13.0),
            ("R{\"time\"}=? [ F s=1 ]", 12.0),
            ("R{\"cost\"}=? [ F s=2 ]", 44.5),
            ("R{2}=? [ F s=1 ]", 44.0),
            ("R=? [ F s=0 ]", 0.0),
            ("R=? [ F false ]", f64::INFINITY),
        ],
    );
}

#[test]
fn a_goal_that_can_be_missed_costs_infinity_even_with_no_reward() {
    assert_values(&format!("{COIN} rewards false : 1; endrewards"), &[("R=? [ F s=2 ]", f64::INFINITY)]);
}

#[test]
fn until_ends_where_its_left_side_fails() {
    let cases = [("P=? [ F \"two\" ]", 0.78125), ("P=? [ s!=1 U \"two\" ]", 0.75), ("P=? [ false U s=0 ]", 1.0)];
    assert_values(COIN, &cases);
}

#[test]
fn a_property_file_has_declarations_names_and_two_kinds_of_ending() {
    let properties = "// a comment\nconst int K = 3;\nconst double least = 0.2;\nlabel \"end\" = s=K;\n\
        formula first = s=1;\n\"ends\": P=? [ F \"end\" ]\nP=? [ F first ]; \"often\": P>=least+0.1 [ F first ]\n";
    let outcomes = outcomes(compiler(COIN, properties));
    let results: Vec<_> = outcomes.iter().map(|outcome| (outcome.value(), outcome.verdict())).collect();
    assert_eq!(results, [(0.21875, None), (0.25, None), (0.25, Some(false))]);
    let bytes = bytes_of(compiler(COIN, properties));
    let names: Vec<_> = Program::load(&bytes).unwrap().properties().map(|property| property.name()).collect();
    assert_eq!(names, [Some("ends"), None, Some("often")]);
}

#[test]
fn a_threshold_that_is_met_exactly_holds_unless_strict() {
    let properties = ["<", "<=", ">=", ">"].map(|comparison| format!("P{comparison}0.25 [ F s=1 ]\n")).concat();
    let verdicts: Vec<_> = outcomes(compiler(COIN, &properties)).iter().map(Outcome::verdict).collect();
    assert_eq!(verdicts, [false, true, true, false].map(Some));
}

#[test]
fn constants_can_be_fixed_and_freed() {
    let model = "dtmc const N; const double p = 0.5; const double unused;
        module m s : [0..N+1]; [] s<N -> p:(s'=s+1) + 1-p:(s'=N+1); endmodule";
    let three = || compiler(model, "P=? [ F s=N ]").constant("N", "3");
    assert_eq!(outcomes(three())[0].value(), 0.125);
    assert_eq!(outcomes(three().constant("p", "0.75"))[0].value(), 27.0 / 64.0);
    assert_eq!(outcomes(three().parameter("p"))[0].value(), 1.0 / 64.0);
    let bytes = bytes_of(three().parameter("p"));
    let program = Program::load(&bytes).unwrap();
    let parameters: Vec<_> = program.parameters().map(|parameter| (parameter.name(), parameter.start())).collect();
    assert_eq!(parameters, [("p", Some(0.5))]);
}
