//! A point at which the model is no Markov chain is refused, and the error says where to look.

use fastrand::Rng;
use fpmc_runtime::{Error, Fault, Program, Rule};

use crate::generator::{Case, Point, Region};
use crate::scale::seeds;
use crate::support::{bytes_of, compiler, evaluate, is_close, pick};

/// The fault at `point`, on which both precisions must agree.
fn fault(program: &Program, point: &Point) -> Option<Fault> {
    let error = evaluate::<f64>(program, |name| point[name]).err();
    assert_eq!(error, evaluate::<f32>(program, |name| point[name]).err(), "at {point:?}");
    match error? {
        Error::InvalidPoint(fault) => Some(fault),
        other => panic!("{other}"),
    }
}

#[test]
fn a_parameter_that_is_not_finite_is_named() {
    for case in Case::of_every_shape(seeds(3)) {
        let bytes = case.compile();
        let program = Program::load(&bytes).unwrap();
        for parameter in program.parameters() {
            for value in [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
                let mut point = case.parameters.point(&mut Rng::with_seed(case.seed), Region::Face);
                point.insert(parameter.name().into(), value);
                let fault = fault(&program, &point).expect("a refusal");
                assert_eq!(fault.rule(), Rule::Finite);
                assert_eq!(fault.parameters().collect::<Vec<_>>(), [parameter.id()]);
                assert!(program.explain(Error::InvalidPoint(fault)).to_string().ends_with(parameter.name()));
            }
        }
    }
}

/// A point that was valid before one parameter was moved.
struct MovedPoint<'a> {
    case: &'a Case,
    /// The parameter that was moved.
    name: &'a str,
    point: Point,
}

impl<'a> MovedPoint<'a> {
    fn random(rng: &mut Rng, case: &'a Case, name: &'a str) -> Self {
        let region = if rng.bool() { Region::Interior } else { Region::Face };
        let mut point = case.parameters.point(rng, region);
        // The odd 256th keeps a sum of weights from being 0.
        let step = pick(rng, &[-1.0, -0.125, 0.0, 0.125, 1.0]) + pick(rng, &[-1.0, 1.0]) / 256.0;
        *point.get_mut(name).unwrap() += step;
        Self { case, name, point }
    }

    fn context(&self) -> String {
        format!("{} moved, {}at {:?}", self.name, self.case, self.point)
    }

    /// The fault must be at a broken line, and name the parameter unless it has no room for more names.
    fn assert_rightly_refused(&self, program: &Program, fault: Fault) {
        const MOST_NAMED: usize = 3;
        let message = program.explain(Error::InvalidPoint(fault)).to_string();
        let broken = self.case.broken_lines(&self.point);
        let line_number = fault.line().unwrap_or_else(|| panic!("no line in: {message}\n{}", self.context()));
        let model = self.case.model();
        let line = model.lines().nth(line_number as usize - 1).unwrap_or_default();
        assert!(broken.contains(&line.to_owned()), "{message}\n{broken:?}\n{}", self.context());
        let is_named = message.contains(self.name);
        assert!(is_named || fault.parameters().count() == MOST_NAMED, "{message}\n{}", self.context());
    }

    /// No command may be broken, and the values must be right.
    fn assert_rightly_accepted(&self, program: &Program) {
        let broken = self.case.broken_lines(&self.point);
        let has_broken_command = broken.iter().any(|line| line.contains("->"));
        assert!(!has_broken_command, "accepted {broken:?}\n{}", self.context());
        // A negative reward may pass only if it changes no value: the oracle leaves it out.
        let outcomes = evaluate::<f64>(program, |name| self.point[name]).unwrap();
        for (outcome, exact) in outcomes.iter().zip(self.case.solve(&self.point)) {
            assert!(is_close::<f64>(outcome.value(), exact.to_f64()), "{outcome:?}, {exact:?}\n{}", self.context());
        }
    }
}

/// Moves each parameter in turn. That may leave the point valid, and then its values must be right.
#[test]
fn a_point_is_refused_exactly_when_a_line_is_broken() {
    let mut refused = 0;
    for case in Case::of_every_shape(seeds(6)) {
        let bytes = case.compile();
        let program = Program::load(&bytes).unwrap();
        let mut rng = Rng::with_seed(case.seed);
        for name in case.parameters.names() {
            let moved = MovedPoint::random(&mut rng, &case, name);
            if let Some(fault) = fault(&program, &moved.point) {
                moved.assert_rightly_refused(&program, fault);
                refused += 1;
            } else {
                moved.assert_rightly_accepted(&program);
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
    let fault = fault(&Program::load(&bytes).unwrap(), &point)?;
    Some((fault.rule(), fault.line().unwrap()))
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
        let p = f64::from(hundredths) / 100.0;
        let q = f64::from(100 - hundredths) / 100.0;
        assert_eq!(broken_by(&[("p", p), ("q", q)]), None, "{p} and {q}");
    }
}
