//! Gradients, in forward and in reverse mode, against finite differences and closed forms.

use fpmc_runtime::Program;

use super::{Subject, between, check_subjects, outcomes, slopes};
use crate::support::{bytes_of, compiler};

/// What became of the slopes that were compared.
#[derive(Debug, Default)]
struct Tally {
    agreed_inside: usize,
    agreed_on_a_face: usize,
    undefined: usize,
}

/// A property's value at a point, and its slope from there towards another point.
struct Difference {
    value: f64,
    slope: f64,
}

/// The one-sided difference of the second order for each property, if the line to `towards` starts with valid points.
fn finite_differences(program: &Program, point: &[f64], towards: &[f64]) -> Option<Vec<Difference>> {
    const STEP: f64 = 1e-7;
    let at = |part| outcomes::<f64>(program, &between(point, towards, part));
    let here = at(0.0)?;
    let near = at(STEP)?;
    let far = at(2.0 * STEP)?;
    // A tiny step out of the valid points is forgiven as rounding, so a long one must be valid too.
    at(0.01)?;

    let mut differences = Vec::new();
    for property in 0..here.len() {
        let value = here[property].value();
        let slope = (4.0 * near[property].value() - 3.0 * value - far[property].value()) / (2.0 * STEP);
        differences.push(Difference { value, slope });
    }
    Some(differences)
}

/// The slope of one property from `point` towards another, given the `slopes` of all properties in each parameter.
fn slope_towards(slopes: &[f64], property: usize, point: &[f64], towards: &[f64]) -> f64 {
    let gradient = &slopes[property * point.len()..];
    let mut slope = 0.0;
    for index in 0..point.len() {
        // The slope in a parameter that does not move may be NaN.
        if towards[index] != point[index] {
            slope += gradient[index] * (towards[index] - point[index]);
        }
    }
    slope
}

impl Subject<'_> {
    fn is_on_a_face(&self) -> bool {
        self.point.iter().any(|&value| value == 0.0 || value == 1.0)
    }

    /// The points towards which differences are taken. Inside, they follow a line of valid points. At 0 and 1 they
    /// move one parameter, as a value there may have partial derivatives and no others.
    fn destinations(&self) -> Vec<Vec<f64>> {
        let mut destinations = Vec::new();
        if self.is_on_a_face() {
            for index in 0..self.point.len() {
                let mut moved = self.point.clone();
                moved[index] = self.interior[index];
                destinations.push(moved);
            }
        } else {
            destinations.push(self.interior.clone());
        }
        destinations.retain(|destination| *destination != self.point);
        destinations
    }
}

impl Tally {
    fn check(&mut self, subject: &Subject) {
        let Subject { program, point, .. } = subject;
        let forward_slopes = slopes(program, point, program.gradient_len());
        let reverse_slopes = slopes(program, point, program.fast_gradient_len());
        for towards in subject.destinations() {
            let Some(differences) = finite_differences(program, point, &towards) else { continue };
            for (property, difference) in differences.iter().enumerate() {
                let forward = slope_towards(&forward_slopes, property, point, &towards);
                let reverse = slope_towards(&reverse_slopes, property, point, &towards);
                self.compare(subject, difference, forward, reverse);
            }
        }
    }

    /// Each mode must give the slope or NaN, and NaN only on a face or where the value is infinite.
    fn compare(&mut self, subject: &Subject, difference: &Difference, forward: f64, reverse: f64) {
        let &Difference { value, slope: expected } = difference;
        let tolerance = |slope: f64| 1e-4 * (1.0 + slope.abs() + value.abs());
        let is_right = |slope: f64| (slope - expected).abs() < tolerance(slope);
        for slope in [forward, reverse] {
            assert!(slope.is_nan() || is_right(slope), "{reverse} {forward} {expected} at {value}");
        }

        let all_agree = is_right(reverse) && (reverse - forward).abs() < 1e-5 * tolerance(reverse);
        if !all_agree {
            assert!(subject.is_on_a_face() || value.is_infinite());
            self.undefined += 1;
        } else if subject.is_on_a_face() {
            self.agreed_on_a_face += 1;
        } else {
            self.agreed_inside += 1;
        }
    }
}

#[test]
fn gradients_agree_with_finite_differences() {
    let mut tally = Tally::default();
    let subjects = check_subjects(|subject, _| tally.check(subject));
    assert!(tally.agreed_inside as f64 > 0.7 * subjects as f64, "{tally:?} of {subjects} subjects");
    assert!(tally.undefined < tally.agreed_on_a_face, "{tally:?}");
}

/// The slopes in reverse mode as text, in which a NaN equals a NaN. Adding 0 drops the sign of a zero.
fn slopes_text(program: &Program, point: [f64; 2]) -> String {
    let slopes = slopes(program, &point, program.fast_gradient_len());
    let slopes: Vec<f64> = slopes.iter().map(|slope| slope + 0.0).collect();
    format!("{slopes:?}")
}

#[test]
fn a_derivative_is_not_a_number_where_the_value_jumps_or_is_infinite() {
    let model = "dtmc const double p; const double q;
        module m s : [0..3]; [] s=0 -> p:(s'=1) + 1-p:(s'=3); [] s=1 -> q:(s'=2) + 1-q:(s'=3); [] s=2 -> (s'=1); endmodule
        rewards s<3 : 2; endrewards";
    let with_exit = |exit: &str| model.replace("q:(s'=2) + 1-q", &format!("1-{exit}:(s'=2) + {exit}"));

    // The reward is 2 + p * 2(1+q)/(1-q). At q=1 the cycle is a trap, which matters once p is above 0.
    let bytes = bytes_of(compiler(model, "P=? [ F s=3 ]; R=? [ F s=3 ]"));
    let program = Program::load(&bytes).unwrap();
    assert_eq!(slopes_text(&program, [0.0, 0.5]), "[0.0, 0.0, 6.0, 0.0]");
    assert_eq!(slopes_text(&program, [0.5, 1.0]), "[-1.0, NaN, NaN, NaN]");
    assert_eq!(slopes_text(&program, [0.0, 1.0]), "[-1.0, 0.0, NaN, 0.0]");

    // One parameter that both leads to a trap and opens it leaves the probability at 1.
    let bytes = bytes_of(compiler(&with_exit("p"), "P=? [ F s=3 ]"));
    let program = Program::load(&bytes).unwrap();
    assert_eq!(slopes(&program, &[0.0], program.fast_gradient_len()), [0.0]);

    // A trap that opens only to the second order makes the probability jump all the same.
    for exit in ["q*q", "pow(q, 2.5)"] {
        let bytes = bytes_of(compiler(&with_exit(exit), "P=? [ F s=3 ]; P=? [ F<=2 s=3 ]"));
        let program = Program::load(&bytes).unwrap();
        for length in [program.gradient_len(), program.fast_gradient_len()] {
            assert_eq!(format!("{:?}", slopes(&program, &[0.5, 0.0], length)), "[-1.0, NaN, -1.0, 0.0]");
        }
    }
}
