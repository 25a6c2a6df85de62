//! The corners of step bounds and filters, on models small enough to solve on paper.

use fpmc_runtime::{Outcome, Program};

use crate::language::assert_values;
use crate::support::{bytes_of, compiler, evaluate, is_close, outcomes_at};

const LINE: &str = "dtmc const double p; module m s : [0..3]; [] s<3 -> p:(s'=s+1) + 1-p:true; endmodule";

#[test]
fn weak_until_with_a_lower_bound_is_prisms() {
    // `a W b` is `!(a&!b U !a&!b)`, with the bound on the until.
    assert_values(LINE, &[("P=? [ s=0 W=2 false ]", 13.0 / 16.0), ("P=? [ s=1 W>=1 s=3 ]", 1.0)]);
}

#[test]
fn a_ctmc_may_have_the_lower_bound_zero() {
    assert_values(&LINE.replace("dtmc", "ctmc"), &[("P=? [ s<2 U>=0 s=2 ]", 1.0)]);
}

#[test]
fn a_filter_that_only_prints_leaves_the_value() {
    assert_values(LINE, &[("filter(print, P=? [ X s=1 ])", 0.25), ("filter(printall, P=? [ X s=1 ], s=1)", 0.25)]);
}

#[test]
fn a_threshold_holds_in_all_the_states_in_braces() {
    let cases = [("P>0.5 [ X s=1 {s<2}{max} ] ? 1 : 0", 0.0), ("P>0.2 [ X s=1 {s<2}{max} ] ? 1 : 0", 1.0)];
    assert_values(LINE, &cases);
}

#[test]
fn a_filter_is_compared_with_one_as_exactly_as_its_operator() {
    // The probability rounds to 1, and is below it.
    assert_values(LINE, &[("filter(min, P=? [ F<=200 s=3 ]) < 1 ? 1 : 0", 1.0)]);
}

#[test]
fn a_bounded_probability_that_underflows_is_not_zero() {
    let model = "dtmc const double p;
        module m s : [0..2]; [] s<2 -> p:(s'=1-s) + 1-p:(s'=2); endmodule";
    let properties = "P>0 [ G<=5000 s<2 ]; P<1 [ F<=5000 s=2 ]; P>0 [ F>=2000 s=1 ]; P>0 [ F=2001 s=1 ];
        P>0 [ F[2000,3000] s=1 ]; P>p-p*p/max(p,0.1) [ G<=5000 s<2 ]; P>0 [ F=2000 s=1 ]";
    let bytes = bytes_of(compiler(model, properties));
    // The last property never holds, since the chain is in `s=1` only after an odd number of steps.
    for (p, expected) in [(0.25, [true, true, true, true, true, true, false]), (0.0, [false; 7])] {
        let double: Vec<_> = outcomes_at::<f64>(&bytes, p).iter().map(Outcome::verdict).collect();
        let single: Vec<_> = outcomes_at::<f32>(&bytes, p).iter().map(Outcome::verdict).collect();
        assert_eq!(double, expected.map(Some), "at {p}");
        assert_eq!(single, expected.map(Some), "at {p}");
    }
}

#[test]
fn a_branch_that_is_zero_at_every_valid_point_is_dropped_unchecked() {
    let model =
        |rate| format!("ctmc const double p; module m x : [0..2] init 2; [] true -> {rate}:(x'=x-1); endmodule");
    for rate in ["x*p/(p+1)", "x/p*2*p", "min(x,p)"] {
        assert_values(&model(rate), &[("P=? [ F x=0 & \"deadlock\" ]", 1.0)]);
    }
    let undefined = bytes_of(compiler(&model("0/p"), "P=? [ F x=0 ] + p"));
    assert!(evaluate::<f64>(&Program::load(&undefined).unwrap(), |_| 0.0).is_err());
}

#[test]
fn a_long_bound_is_not_unrolled() {
    let model = "dtmc const double p; const double q;
        module m s : [0..49]; [] true -> p:(s'=mod(s+1,50)) + q:(s'=mod(s+49,50)) + 1-p-q:true; endmodule
        rewards true : s; endrewards";
    let bytes = bytes_of(compiler(model, "R=? [ C<=1000 ]"));
    assert!(bytes.len() < 16 * 1024, "{} bytes", bytes.len());
    // Twenty laps, each of which earns 0 + 1 + ... + 49.
    let always_forwards = |name: &str| if name == "p" { 1.0 } else { 0.0 };
    let outcomes = evaluate::<f64>(&Program::load(&bytes).unwrap(), always_forwards).unwrap();
    assert!(is_close::<f64>(outcomes[0].value(), 20.0 * 1225.0), "{outcomes:?}");
}

#[test]
fn a_bound_may_be_a_conditional() {
    let properties = [
        ("P=? [ F<=true?1:0 s=1 ]", 0.25),
        ("P=? [ F<=2<1 ? 1 : !true ? 1 : 0 s=1 ]", 0.0),
        ("P=? [ true U[false?0:1, true?1:0] s=1 ]", 0.25),
        ("T=? [ C<=1=1?3:4 ]", 3.0),
        ("T=? [ I=true?3:4 ]", 1.0),
        ("(P>=true?0.1:0.9 [ X s=1 ]) ? 1 : 0", 1.0),
        ("(P>=1>2 | !true ? 0.1 : 0.9 [ X s=1 ]) ? 1 : 0", 0.0),
        ("const S = 2; (S>=1 ? false : P>0.1 [ X s=1 ]) ? 1 : 0", 0.0),
    ];
    assert_values(LINE, &properties);
}

#[test]
fn a_count_is_an_int_and_so_are_the_extremes_and_the_sum_of_ints() {
    let properties = [
        ("mod(filter(count, s<3), 2)", 1.0),
        ("mod(filter(max, s, s<3), 3)", 2.0),
        ("mod(filter(sum, s, s<3), 2)", 1.0),
        ("filter(count, s<3) / 2", 1.5),
    ];
    assert_values(LINE, &properties);
}
