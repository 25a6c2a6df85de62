//! A point at which the model is no Markov chain is refused, and the error says where to look.

use fastrand::Rng;
use fpmc_runtime::{Error, Fault, Program, Rule};

use crate::generator::{Case, Point, Region};
use crate::support::{bytes_of, compiler, evaluate, is_close, seeds};

/// The fault at `point`, on which both precisions must agree.
fn fault(program: &Program, point: &Point) -> Option<Fault> {
    let error = evaluate::<f64>(program, |name| point[name]).err();
    assert_eq!(error, evaluate::<f32>(program, |name| point[name]).err(), "at {point:?}");
    error.map(|error| match error {
        Error::InvalidPoint(fault) => fault,
        other => panic!("{other}"),
    })
}

#[test]
fn a_parameter_that_is_not_finite_is_named() {
    for case in Case::of_every_shape(seeds(3)) {
        let bytes = bytes_of(compiler(&case.model(), &case.properties()));
        let program = Program::load(&bytes).unwrap();
        for parameter in program.parameters() {
            for value in [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
                let mut point = case.parameters.point(&mut Rng::with_seed(case.seed), Region::Face);
                point.insert(parameter.name().into(), value);
                let fault = fault(&program, &point).expect("a refusal");
                assert_eq!((fault.rule(), fault.parameters().collect()), (Rule::Finite, vec![parameter.id()]));
                assert!(program.explain(Error::InvalidPoint(fault)).to_string().ends_with(parameter.name()));
            }
        }
    }
}

/// Moves each parameter in turn. That may leave the point valid, and then its values must be right.
#[test]
fn a_point_is_refused_exactly_when_a_line_is_broken() {
    let mut refused = 0;
    for case in Case::of_every_shape(seeds(6)) {
        let (model, rng) = (case.model(), &mut Rng::with_seed(case.seed));
        let bytes = bytes_of(compiler(&model, &case.properties()));
        let program = Program::load(&bytes).unwrap();
        for name in case.parameters.names() {
            let region = if rng.bool() { Region::Interior } else { Region::Face };
            let mut point = case.parameters.point(rng, region);
            // The odd 256th keeps a sum of weights from being 0.
            let step = [-1.0, -0.125, 0.0, 0.125, 1.0][rng.usize(..5)] + [-1.0, 1.0][rng.usize(..2)] / 256.0;
            *point.get_mut(name).unwrap() += step;
            let (broken, context) = (case.broken_lines(&point), format!("{name} moved, {case}at {point:?}"));
            if let Some(fault) = fault(&program, &point) {
                let message = program.explain(Error::InvalidPoint(fault)).to_string();
                let line = fault.line().and_then(|line| model.lines().nth(line as usize - 1));
                assert!(line.is_some_and(|line| broken.iter().any(|b| b == line)), "{message}\n{broken:?}\n{context}");
                assert!(message.contains(name) || fault.parameters().count() == 3, "{message}\n{context}");
                refused += 1;
            } else {
                // A negative reward may pass only if it changes no value: the oracle leaves it out.
                assert!(!broken.iter().any(|line| line.contains("->")), "accepted {broken:?}\n{context}");
                let outcomes = evaluate::<f64>(&program, |name| point[name]).unwrap();
                for (outcome, exact) in outcomes.iter().zip(case.solve(&point)) {
                    assert!(is_close::<f64>(outcome.value(), exact.to_f64()), "{outcome:?}, {exact:?}\n{context}");
                }
            }
        }
    }
    assert!(refused > 0);
}

const MODEL: &str = "dtmc
const double p; const double q; const double a; const double b; const double c; const double m;
module m1 s : [0..4];
  [] s=0 -> p:(s'=1) + q:(s'=2) + 1-p-q:(s'=3);
  [] s=1 -> a:(s'=2) + b:(s'=3);
  [] s=2 -> m:(s'=4) + 1-m:(s'=4);
  [] s=3 -> (s'=4);
endmodule
rewards
  s=1 : c;
endrewards";

/// The rule and the line that `MODEL` breaks, with `changes` made to a valid point.
fn broken_by(changes: &[(&str, f64)]) -> Option<(Rule, u32)> {
    let valid = [("p", 0.25), ("q", 0.25), ("a", 0.5), ("b", 0.5), ("c", 1.0), ("m", 0.5)];
    let point = valid.iter().chain(changes).map(|&(name, value)| (name.to_owned(), value)).collect();
    let bytes = bytes_of(compiler(MODEL, "P=? [ F s=2 ]; R=? [ F s=4 ]"));
    fault(&Program::load(&bytes).unwrap(), &point).map(|fault| (fault.rule(), fault.line().unwrap()))
}

#[test]
fn each_rule_is_told_with_its_line() {
    assert_eq!(broken_by(&[("p", -0.01)]), Some((Rule::Probability, 4)));
    assert_eq!(broken_by(&[("p", 0.8)]), Some((Rule::Probability, 4)));
    assert_eq!(broken_by(&[("a", 1.5), ("b", -0.5)]), Some((Rule::Probability, 5)));
    assert_eq!(broken_by(&[("a", 0.4999)]), Some((Rule::Sum, 5)));
    assert_eq!(broken_by(&[("a", 0.5001)]), Some((Rule::Sum, 5)));
    assert_eq!(broken_by(&[("c", -1e-9)]), Some((Rule::Reward, 10)));
}

#[test]
fn branches_are_checked_before_they_merge_and_where_no_path_goes() {
    assert_eq!(broken_by(&[("m", 1.5)]), Some((Rule::Probability, 6)));
    assert_eq!(broken_by(&[("p", 0.0), ("a", 0.1)]), Some((Rule::Sum, 5)));
}

#[test]
fn rounding_and_the_sign_of_zero_are_forgiven() {
    assert_eq!(broken_by(&[("a", 0.500_005)]), None);
    assert_eq!(broken_by(&[("p", -0.0), ("c", -0.0)]), None);
    for hundredths in 0..=100 {
        let (p, q) = (f64::from(hundredths) / 100.0, f64::from(100 - hundredths) / 100.0);
        assert_eq!(broken_by(&[("p", p), ("q", q)]), None, "{p} and {q}");
    }
}
