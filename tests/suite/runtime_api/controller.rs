//! The adaptation loop: observations in, events and configurations out.

use fpmc_runtime::{Controller, Error, Observations, Program, Verdict};

use super::{BYTES, Link, link, memory};
use crate::support::{bytes_of, spec_compiler};

#[test]
fn a_controller_starts_where_the_spec_says() -> Result<(), Error> {
    let Link { program, p, retry, start, .. } = link();
    let mut memory = memory();
    let controller = Controller::new(program, &mut memory)?;
    assert_eq!(controller.program().configurations(), 3);
    assert_eq!(controller.point(), [0.75]);
    assert_eq!(controller.value(p)?, 0.75);
    assert_eq!(controller.configuration(), start);
    assert_eq!(controller.choice(retry)?, 0);
    Ok(())
}

#[test]
fn the_stated_memory_or_more_is_enough_in_f32() -> Result<(), Error> {
    let Link { program, start, .. } = link();
    for length in [program.controller_len(), 256] {
        let mut memory = vec![0f32; length];
        assert_eq!(Controller::new(program, &mut memory)?.configuration(), start);
    }
    Ok(())
}

#[test]
fn an_observation_moves_the_estimate() -> Result<(), Error> {
    let Link { program, p, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.observe(p, 0.0)?;
    assert_eq!(controller.value(p)?, 0.5625);
    Ok(())
}

#[test]
fn repeated_failures_lead_to_the_most_retries() -> Result<(), Error> {
    let Link { program, p, retry, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    for _ in 0..3 {
        controller.observe(p, 0.0)?;
    }
    assert!(controller.step(100).reconfigured);
    assert_eq!(controller.choice(retry)?, 2);
    Ok(())
}

#[test]
fn a_configuration_can_be_imposed() -> Result<(), Error> {
    let Link { program, retry, start, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.set_configuration(program.with_choice(start, retry, 2)?)?;
    assert_eq!(controller.choice(retry)?, 2);
    Ok(())
}

#[test]
fn a_status_holds_the_outcome_of_the_last_step() -> Result<(), Error> {
    let Link { program, sent, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.step(100);
    let status = controller.status(sent)?.unwrap();
    assert_eq!(status.outcome.margin(), Some(0.125));
    Ok(())
}

#[test]
fn a_violation_is_reported_and_then_recovered_from() -> Result<(), Error> {
    let Link { program, p, sent, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.set(p, 0.5)?;
    let events = controller.step(100);
    assert!(events.violated);
    assert!(events.reconfigured);
    let status = controller.status(sent)?.unwrap();
    assert!(status.is_violated);
    assert!(status.has_changed);
    assert!(controller.step(100).recovered);
    Ok(())
}

#[test]
fn a_small_budget_spreads_a_search_over_steps() -> Result<(), Error> {
    let Link { program, p, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.set(p, 0.5)?;
    assert!(controller.step(2).searching);
    assert!(controller.step(2).reconfigured);
    Ok(())
}

#[test]
fn a_point_that_no_configuration_satisfies_is_infeasible() -> Result<(), Error> {
    let Link { program, p, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.set(p, 0.125)?;
    assert!(controller.step(100).infeasible);
    assert!(!controller.plan().unwrap().is_feasible);
    Ok(())
}

#[test]
fn an_invalid_point_raises_the_alarm() -> Result<(), Error> {
    let Link { program, p, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.set(p, 7.0)?;
    controller.step(100);
    assert!(controller.is_alarmed());
    Ok(())
}

#[test]
fn blame_falls_on_the_parameter_that_was_set() -> Result<(), Error> {
    let Link { program, p, sent, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.set(p, 0.5)?;
    let mut ranking = [None; 3];
    controller.blame(sent, &mut ranking)?;
    assert_eq!(ranking[0].unwrap().parameter, p);
    Ok(())
}

#[test]
fn a_confidence_range_surrounds_the_estimate() -> Result<(), Error> {
    let Link { program, p, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    let mut ranges = [[0.0; 2]];
    controller.ranges(0.95, &mut ranges)?;
    let [low, high] = ranges[p.index()];
    assert!(low < 0.75 && 0.75 < high);
    Ok(())
}

#[test]
fn many_successes_satisfy_the_requirement_with_confidence() -> Result<(), Error> {
    let Link { program, p, sent, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    for _ in 0..50 {
        controller.observe(p, 1.0)?;
    }
    let bounds = controller.bounds(sent, 0.95, &mut [0.0; 256])?;
    assert_eq!(bounds.verdict, Some(Verdict::Satisfied));
    Ok(())
}

#[test]
fn one_failure_is_a_violation_but_not_with_confidence() -> Result<(), Error> {
    let Link { program, p, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.observe(p, 0.0)?;
    assert!(!controller.step_with_confidence(100, 0.95, &mut [0.0; 256])?.violated);
    assert!(controller.step(100).violated);
    Ok(())
}

#[test]
fn a_damaged_replacement_is_refused_and_a_whole_one_keeps_the_estimates() -> Result<(), Error> {
    let Link { program, p, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.set(p, 0.5)?;
    assert_eq!(controller.replace(&BYTES[..40]), Err(Error::Checksum));
    controller.replace(BYTES)?;
    assert_eq!(controller.value(p)?, 0.5);
    Ok(())
}

#[test]
fn a_static_queue_is_drained_into_the_estimates() -> Result<(), Error> {
    let Link { program, p, .. } = link();
    let mut memory = memory();
    static QUEUE: Observations<f64, 16> = Observations::new();
    assert!(QUEUE.record(p, 0.0));
    let mut controller = Controller::new(program, &mut memory)?;
    controller.drain(&QUEUE);
    assert_eq!(controller.value(p)?, 0.5625);
    Ok(())
}

#[test]
fn a_full_queue_refuses_an_observation() {
    let Link { p, .. } = link();
    static QUEUE: Observations<f32, 1> = Observations::new();
    assert!(QUEUE.record(p, 1.0));
    assert!(!QUEUE.record(p, 1.0));
}

#[test]
fn lost_observations_are_reported_by_the_next_step() -> Result<(), Error> {
    let Link { program, .. } = link();
    let mut memory = memory();
    let mut controller = Controller::new(program, &mut memory)?;
    controller.report_lost(2);
    assert_eq!(controller.step(100).lost, 2);
    Ok(())
}

#[test]
fn a_mean_that_overflows_still_has_a_range() -> Result<(), Error> {
    let model = "dtmc const double t; module m s : bool; [] !s -> (s'=true); endmodule rewards !s : t*t; endrewards";
    let spec = "[parameters]\nt = { start = -3.4028234e38, estimate = 'mean', prior = 0 }
        [properties]\ntime = 'R=? [ F s ]'";
    let bytes = bytes_of(spec_compiler(model, spec).unwrap());
    let program = Program::load(&bytes)?;
    let t = program.parameters().next().unwrap().id();
    let mut memory = vec![0f32; program.controller_len()];
    let mut controller = Controller::new(program, &mut memory)?;
    controller.observe(t, 1e33)?;
    controller.observe(t, 1e33)?;
    let mut ranges = [[0.0; 2]];
    controller.ranges(0.95, &mut ranges)?;
    assert_eq!(ranges, [[1e33, 1e33]]);
    Ok(())
}
