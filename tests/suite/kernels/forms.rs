//! The forms of a time bound that the drawn cases lack, against closed formulae.

use fpmc_runtime::Program;

use crate::support::{bytes_of, compiler, evaluate, is_close, verdict_or_value};

/// Two lamps that burn out at the rates 2 and 3. The reward counts those that are lit.
const LAMPS: &str = "ctmc const double t; const double load;
    module left a : bool; [] !a -> 2*load : (a'=true); endmodule
    module right b : bool; [] !b -> 3*load : (b'=true); endmodule
    rewards true : 0.5 * ((a ? 0 : 2) + (b ? 0 : 2)); endrewards";

#[track_caller]
fn assert_value(property: &str, time: f64, expected: f64) {
    let bytes = bytes_of(compiler(LAMPS, property));
    let outcomes = evaluate::<f64>(&Program::load(&bytes).unwrap(), |name| if name == "t" { time } else { 1.0 });
    let found = verdict_or_value(&outcomes.unwrap()[0]);
    assert!(is_close::<f64>(found, expected), "{property} at {time} is {found}, not {expected}");
}

/// The chance that nothing with this rate happens in half a unit of time.
fn lasts(rate: f64) -> f64 {
    (-rate * 0.5).exp()
}

#[test]
fn a_strict_bound_differs_only_at_0() {
    for (property, at_zero, at_a_half) in [
        ("P=? [ F<t a ]", 0.0, 1.0 - lasts(2.0)),
        ("P=? [ F<t !a ]", 0.0, 1.0),
        ("P=? [ F<=t !a ]", 1.0, 1.0),
        ("P=? [ G<t a ]", 1.0, 0.0),
        ("P=? [ F>t !a ]", 1.0, lasts(2.0)),
        ("P=? [ a U>t !a ]", 0.0, 0.0),
        ("P=? [ a U>=t !a ]", 1.0, 0.0),
        ("P=? [ F<t !a | b ]", 0.0, 1.0),
    ] {
        assert_value(property, 0.0, at_zero);
        assert_value(property, 0.5, at_a_half);
    }
}

#[test]
fn a_time_bound_is_any_expression_of_the_inputs() {
    assert_value("P=? [ G<=(2-t) !a ]", 1.5, lasts(2.0));
    assert_value("P=? [ G<=(max(t, 0)/load) !a & !b ]", 0.5, lasts(5.0));
    assert_value("P=? [ G<=(max(t, 0)/load) !a & !b ]", -0.5, 1.0);
    assert_value("P=? [ !a U[t,2*t] a ]", 0.5, lasts(2.0) - lasts(4.0));
    assert_value("P=? [ F=t a & !b ]", 0.5, (1.0 - lasts(2.0)) * lasts(3.0));
}

#[test]
fn a_reward_that_is_a_sum_over_modules_is_the_sum_of_their_rewards() {
    assert_value("R=? [ I=t ]", 0.5, lasts(2.0) + lasts(3.0));
    assert_value("R=? [ C<=t ]", 0.5, (1.0 - lasts(2.0)) / 2.0 + (1.0 - lasts(3.0)) / 3.0);
}

#[test]
fn a_filter_has_the_value_in_every_state() {
    assert_value("filter(max, P=? [ F<=t a & b ], !b)", 0.5, 1.0 - lasts(3.0));
    assert_value("filter(sum, R=? [ I=t ])", 0.5, 2.0 * (lasts(2.0) + lasts(3.0)));
    assert_value("filter(count, P>0.5 [ F[t,t] !a ])", 0.25, 2.0);
}

#[test]
fn a_chance_below_every_float_still_decides_a_verdict() {
    for time in [1e3, 1e12] {
        assert_value("P>0 [ G<=t !a ]", time, 1.0);
        assert_value("P>=1 [ F<=t a | b ]", time, 0.0);
        assert_value("P>0 [ G[t,2*t] !a ]", time, 1.0);
        assert_value("P>0 [ F[t,t] !a & !b ]", time, 1.0);
    }
}
