//! Each way of writing 1 minus something keeps its digits, in both precisions.

use fpmc_runtime::{Outcome, Program, Verdict};

use crate::support::{Precision, bytes_of, compiler, evaluate, is_close, spec_compiler};

/// An `f32` near 1, whose complement is exactly `GAP`.
const NEAR: f64 = 1.0 - GAP;
const GAP: f64 = 1.0 / (1 << 23) as f64;

/// A model that goes to `s=1` with probability `weight`, and otherwise to `s=2`.
fn coin(weight: &str) -> String {
    format!(
        "dtmc const double p; const double q; const double r = 0.999999999;
         module m s:[0..2]; [] s=0 -> {weight}:(s'=1) + 1-({weight}):(s'=2); endmodule"
    )
}

/// The outcome of the first property.
#[track_caller]
fn outcome<T: Precision>(bytes: &[u8], [p, q]: [f64; 2]) -> Outcome<T> {
    let program = Program::load(bytes).unwrap();
    let outcomes = evaluate::<T>(&program, |name| if name == "p" { p } else { q }).unwrap();
    outcomes[0]
}

#[track_caller]
fn assert_value(model: &str, property: &str, point: [f64; 2], expected: f64) {
    let bytes = bytes_of(compiler(model, property));
    let single = f64::from(outcome::<f32>(&bytes, point).value());
    let double = outcome::<f64>(&bytes, point).value();
    assert!((single - expected).abs() <= 1e-5 * expected, "{model}: {single:e} for {expected:e}");
    assert!((double - expected).abs() <= 1e-12 * expected, "{model}: {double:e} for {expected:e}");
}

#[test]
fn a_weight_near_one_has_an_accurate_complement() {
    let tiny = GAP * GAP;
    // Each case is a weight, the values of `p` and `q`, and 1 minus the weight there.
    let cases = [
        ("p*q*p", [NEAR, NEAR], GAP * (3.0 - 3.0 * GAP + tiny)),
        ("r*p", [1.0, 0.0], 1e-9),
        ("(1-p)*(1-q)", [tiny, tiny], tiny * (2.0 - tiny)),
        ("p + (1-p)*q", [NEAR, NEAR], tiny),
        ("p + q - p*q", [NEAR, NEAR], tiny),
        ("3*p*p - 2*p*p*p", [NEAR, 0.0], tiny * (3.0 - 2.0 * GAP)),
        ("0.3*p + 0.7*q", [NEAR, 1.0], 0.3 * GAP),
        ("p/(p+q)", [1.0, tiny], tiny / (1.0 + tiny)),
        ("1/(1+p)", [tiny, 0.0], tiny / (1.0 + tiny)),
        ("min(1-p, 1-q)", [tiny, 0.0], tiny),
        ("(q>0 ? 1-p : r)", [0.5, 0.0], 1e-9),
        ("pow(1-p, 200)", [tiny, 0.0], -(200.0 * (-tiny).ln_1p()).exp_m1()),
        ("pow(1-p, q)", [tiny, 1234.5], -(1234.5 * (-tiny).ln_1p()).exp_m1()),
        ("pow(2, -p*q)", [tiny, 3.0], -(-3.0 * tiny * 2f64.ln()).exp_m1()),
        ("pow(r, 1000)", [0.0, 0.0], -(1000.0 * (-1e-9f64).ln_1p()).exp_m1()),
        ("pow(r, 0.5)", [0.0, 0.0], -(0.5 * (-1e-9f64).ln_1p()).exp_m1()),
        ("0.99999999999999999999", [0.0, 0.0], 1e-20),
        ("q/(q+p)*(q+1)/(q+1+p)", [tiny, 3.0], tiny * (7.0 + tiny) / ((3.0 + tiny) * (4.0 + tiny))),
        ("(q*p + 2*r)/(q+2)", [NEAR, 3.0], (3.0 * GAP + 2e-9) / 5.0),
        ("q/(q+2)*p + 2/(q+2)*r", [NEAR, 3.0], (3.0 * GAP + 2e-9) / 5.0),
        ("0.25*p + 0.75*q/(q+1e-9)", [NEAR, 3.0], 0.25 * GAP + 0.75e-9 / (3.0 + 1e-9)),
        ("(0.5+p)/2 + (1-(0.5+p)/2)*r", [0.5, 0.0], 5e-10),
        ("1/pow(2, p)", [tiny, 0.0], -(-tiny * 2f64.ln()).exp_m1()),
        ("pow(1-p, 50) + 50*pow(1-p, 49)*p", [tiny, 0.0], 1225.0 * tiny * tiny * (1.0 - 32.0 * tiny)),
    ];
    for (weight, point, complement) in cases {
        assert_value(&coin(weight), "P=? [ F s=2 ]", point, complement);
        assert_value(&coin(weight), "1 - P=? [ F s=1 ]", point, complement);
    }
}

#[test]
fn a_factor_above_one_costs_no_digits() {
    assert_value(&coin("p*q"), "P=? [ F s=2 ]", [1_000_001.0, 1.0 / 2_097_152.0], 1.0 - 1_000_001.0 / 2_097_152.0);
    // The product is 1 but for the rounding of 0.1.
    assert_value(&coin("p*q"), "P=? [ F s=2 ]", [10.0, 0.1], 0.0);
}

#[test]
fn a_negative_factor_costs_no_digits() {
    let large = f64::from(1 << 30) * f64::from(1 << 30);
    let model = |reward: &str| coin("0.5") + &format!(" rewards s=0: {reward}; endrewards");
    for point in [[-large, 1.0 / large], [1.0 / large, -large]] {
        assert_value(&model("1-p*q"), "R=? [ I=0 ]", point, 2.0);
    }
    for point in [[-large, 1.0], [1.0, -large]] {
        assert_value(&model("1-(1-p)*(1-q)"), "R=? [ I=0 ]", point, 1.0);
    }
}

#[test]
fn a_divisor_may_be_infinite() {
    assert_value(&coin("p/(p+1/q)"), "P=? [ F s=2 ]", [1.0, 0.0], 1.0);
    assert_value(&coin("p/(p+1/q)"), "P=? [ F s=2 ]", [1.0, 1.0 / (GAP * GAP)], GAP * GAP / (1.0 + GAP * GAP));
}

#[test]
fn arithmetic_on_a_probability_may_be_of_any_size() {
    for (property, point, value, margin) in [
        ("1e9*P=? [ F s=1 ] <= q", [0.5, 499_999_936.0], 5e8, -64.0),
        ("filter(max, P=? [ F s=1 ] - 0.75, s=0) <= q", [0.5, 0.25], -0.25, 0.5),
        ("filter(max, -4*P=? [ F s=1 ], s=0) <= q", [0.5, 1.0], -2.0, 3.0),
        ("filter(max, 1e9*P=? [ F s=1 ], s=0) >= q", [0.5, 0.0], 5e8, 5e8),
        ("P=? [ F s=1 ] <= 1/q", [1.0, 0.0], 1.0, f64::INFINITY),
        ("P=? [ F s=1 ]/q >= 1", [1.0, 0.0], f64::INFINITY, f64::INFINITY),
        ("P=? [ F s=1 ]/q >= 1/q", [1.0, 0.0], f64::INFINITY, 0.0),
    ] {
        let bytes = bytes_of(compiler(&coin("p"), property));
        let double = outcome::<f64>(&bytes, point);
        let single = outcome::<f32>(&bytes, point);
        assert_eq!((double.value(), double.margin()), (value, Some(margin)), "{property}");
        assert_eq!((single.value(), single.margin()), (value as f32, Some(margin as f32)), "{property}");
        assert_eq!([double.verdict(), single.verdict()], [Some(margin >= 0.0); 2], "{property}");
    }
}

#[test]
fn the_complement_of_a_choice_has_the_slopes_of_the_case_that_is_taken() {
    let bytes = bytes_of(compiler(&coin("max(p*p, q*q)"), "P=? [ F s=2 ]"));
    let program = Program::load(&bytes).unwrap();
    let mut slopes = [0f32; 2];
    program.gradients(program.start_configuration(), &[1e-9, 3e-9], &mut [0.0; 1000], &mut slopes).unwrap();
    assert_eq!(slopes, [0.0, -6e-9]);
}

#[test]
fn a_probability_that_can_fail_is_below_one_over_a_range() {
    let bytes = bytes_of(compiler(&coin("1e-20*p"), "P>=1 [ F s=2 ]"));
    let program = Program::load(&bytes).unwrap();
    let property = program.properties().next().unwrap().id();
    let ranges = vec![[0.5f64, 1.0]; program.parameters().count()];
    let bounds = program.bounds(program.start_configuration(), &ranges, property, &mut [0.0; 1000]).unwrap();
    assert_eq!((bounds.high, bounds.verdict), (1.0, Some(Verdict::Violated)));
}

#[test]
fn a_logarithm_near_one_is_accurate() {
    assert_value(&coin("p"), "-log(P=? [ F s=2 ], 2)", [GAP * GAP, 0.0], -(-GAP * GAP).ln_1p() / 2f64.ln());
}

#[test]
fn rounded_constants_still_leave_nothing() {
    for rest in ["1 - 0.3333333333333333 - 0.6666666666666666", "1 - (0.30000000000000004 + 0.7)", "1 - 0.9 - 0.1"] {
        assert_value(&coin(rest), "P=? [ F s=1 ]", [0.0, 0.0], 0.0);
    }
}

#[test]
fn a_long_counter_does_not_drift() {
    let model = "dtmc const double p; const double q;
        module m t:[0..8000]; ok:bool init true; [] ok & t<8000 -> 1-p:(t'=t+1) + p:(ok'=false); endmodule";
    for failure in [2e-8f32, 1e-5, 1e-4].map(f64::from) {
        let survival = (8000.0 * (-failure).ln_1p()).exp();
        assert_value(model, "P=? [ F t=8000 ]", [failure, 0.0], survival);
    }
}

#[test]
fn a_verdict_near_one_is_right_and_has_its_margin() {
    let failure = f64::from(3e-9f32);
    for (property, holds) in [
        ("P>=0.999999999 [ F s=2 ]", false),
        ("P>=0.99999999 [ F s=2 ]", true),
        ("P<1-1e-9 [ F s=2 ]", true),
        ("P>=1-q [ F s=2 ]", false),
        ("P>=0.999999999 [ F s=2 ] | P>0.5 [ F s=1 ]", false),
        ("P=? [ F s=2 ] * P=? [ F s=2 ] >= 0.999999995", false),
        ("filter(min, P=? [ F s=2 ], s!=1) >= 0.999999999", false),
        ("S>=0.999999999 [ s=2 ]", false),
    ] {
        let bytes = bytes_of(compiler(&coin("p"), property));
        assert_eq!(outcome::<f32>(&bytes, [failure, 1e-9]).verdict(), Some(holds), "{property}");
        assert_eq!(outcome::<f64>(&bytes, [failure, 1e-9]).verdict(), Some(holds), "{property}");
    }
    let bytes = bytes_of(compiler(&coin("p"), "P>=0.999999999 [ F s=2 ]"));
    assert!((outcome::<f32>(&bytes, [failure, 0.0]).margin().unwrap() + 2e-9).abs() < 1e-15);
}

#[test]
fn a_spec_gives_its_numbers_to_the_last_digit() {
    for (table, complement) in
        [("[constants]\nr = 0.99999999999999999999", 1e-20), ("[knobs]\nr = [0.999999999999, 0.5]", 1e-12)]
    {
        let spec = format!("{table}\n[properties]\nlost = 'P=? [ F s=2 ]'");
        let bytes = bytes_of(spec_compiler(&coin("r"), &spec).unwrap());
        assert_eq!(outcome::<f64>(&bytes, [0.0; 2]).value(), complement);
        assert_eq!(outcome::<f32>(&bytes, [0.0; 2]).value(), complement as f32);
    }
}

#[test]
fn a_small_difference_is_judged_against_its_own_minuend() {
    let model = "dtmc const double p; const double q; const double s; const double r;
        module m x : bool; [] !x -> (x'=true); endmodule rewards !x : p - p*q*s - r; endrewards";
    let bytes = bytes_of(compiler(model, "R=? [ F x ]"));
    let program = Program::load(&bytes).unwrap();
    let value_of = |name: &str| match name {
        "p" => 1e-16,
        "r" => 1e-17,
        _ => 0.5,
    };
    assert!(is_close::<f64>(evaluate::<f64>(&program, value_of).unwrap()[0].value(), 6.5e-17));
    assert!(is_close::<f32>(evaluate::<f32>(&program, value_of).unwrap()[0].value().into(), 6.5e-17));
}
