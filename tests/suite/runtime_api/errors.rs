//! What an invalid point reports.

use fpmc_runtime::{Error, Fault, Rule};

use super::{Link, link, memory};

fn error_at(p: f64) -> Error {
    link().program.evaluate(&[p], &mut memory()).unwrap_err()
}

fn fault_at(p: f64) -> Fault {
    match error_at(p) {
        Error::InvalidPoint(fault) => fault,
        other => panic!("{other:?} is not an invalid point"),
    }
}

#[test]
fn a_fault_names_its_rule_its_line_and_its_parameters() {
    let Link { p, .. } = link();
    let fault = fault_at(1.5);
    assert_eq!(fault.rule(), Rule::Probability);
    assert_eq!(fault.line(), Some(7));
    assert!(fault.parameters().eq([p]));
}

#[test]
fn a_parameter_must_be_finite() {
    assert_eq!(fault_at(f64::NAN).rule(), Rule::Finite);
}

#[test]
fn an_explanation_adds_the_names_of_the_parameters() {
    let Link { program, .. } = link();
    let not_finite = program.explain(error_at(f64::NAN)).to_string();
    assert_eq!(not_finite, "a parameter is not a finite number: check p");
    let no_probability = program.explain(error_at(1.5)).to_string();
    assert!(no_probability.ends_with("line 7 of the model: check p"));
}
