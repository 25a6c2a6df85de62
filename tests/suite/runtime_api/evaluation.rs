//! Evaluating one point, and a batch of them.

use fpmc_runtime::{Error, Program, Real};

use super::{Link, link, memory};

#[test]
fn an_outcome_has_a_value_a_threshold_a_verdict_and_a_margin() -> Result<(), Error> {
    let Link { program, sent, .. } = link();
    let mut memory = memory();
    let outcome = program.evaluate(&[0.75], &mut memory)?.outcome(sent)?;
    assert_eq!(outcome.value(), 0.75);
    assert_eq!(outcome.threshold(), Some(0.625));
    assert_eq!(outcome.verdict(), Some(true));
    assert_eq!(outcome.margin(), Some(0.125));
    Ok(())
}

#[test]
fn outcomes_come_in_the_order_of_the_properties() -> Result<(), Error> {
    let Link { program, .. } = link();
    let mut memory = memory();
    let evaluation = program.evaluate(&[0.75], &mut memory)?;
    assert!(evaluation.outcomes().map(|outcome| outcome.value()).eq([0.75, 1.0]));
    Ok(())
}

#[test]
fn a_point_is_satisfied_when_the_requirement_holds() -> Result<(), Error> {
    let Link { program, .. } = link();
    let mut memory = memory();
    assert!(program.evaluate(&[0.75], &mut memory)?.is_satisfied());
    assert!(!program.evaluate(&[0.5], &mut memory)?.is_satisfied());
    Ok(())
}

#[test]
fn another_configuration_can_satisfy_a_point() -> Result<(), Error> {
    let Link { program, retry, start, .. } = link();
    let mut memory = memory();
    let patient = program.with_choice(start, retry, 2)?;
    assert!(program.evaluate_in(patient, &[0.5], &mut memory)?.is_satisfied());
    Ok(())
}

#[test]
fn generic_code_evaluates_in_either_precision() -> Result<(), Error> {
    let Link { program, .. } = link();
    fn holds<T: Real>(link: &Program, value: T) -> Result<bool, Error> {
        Ok(link.evaluate(&[value], &mut [value; 64])?.is_satisfied())
    }
    assert!(holds(&program, 0.75f32)?);
    assert!(holds(&program, 0.75f64)?);
    Ok(())
}

#[test]
fn the_stated_workspaces_are_enough() -> Result<(), Error> {
    let Link { program, start, .. } = link();
    program.evaluate(&[0.75], &mut vec![0.0; program.workspace_len()])?;
    let mut workspace = vec![0.0; program.batch_len()];
    program.evaluate_batch(start, &[0.75; 100], 100, &mut workspace, |result| assert!(result.is_ok()))?;
    Ok(())
}

#[test]
fn a_batch_gives_each_point_its_own_result() -> Result<(), Error> {
    let Link { program, start, .. } = link();
    let mut memory = memory();
    let mut verdicts = Vec::new();
    program.evaluate_batch(start, &[0.75, 0.5, 7.0], 3, &mut memory, |result| {
        verdicts.push(result.ok().map(|evaluation| evaluation.is_satisfied()));
    })?;
    assert_eq!(verdicts, [Some(true), Some(false), None]);
    Ok(())
}
