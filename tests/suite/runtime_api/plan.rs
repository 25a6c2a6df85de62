//! Finding the best configuration, at once and in steps.

use fpmc_runtime::Error;

use super::{Link, link, memory};

#[test]
fn a_plan_takes_the_fewest_retries_that_meet_the_requirement() -> Result<(), Error> {
    let Link { program, retry, start, .. } = link();
    let mut memory = memory();
    let plan = program.plan(start, &[0.5], &mut memory)?;
    assert_eq!(program.choice(plan.configuration, retry)?, 1);
    Ok(())
}

#[test]
fn an_infeasible_plan_is_the_nearest_miss() -> Result<(), Error> {
    let Link { program, retry, start, .. } = link();
    let mut memory = memory();
    let miss = program.plan(start, &[0.125], &mut memory)?;
    assert!(!miss.is_feasible);
    assert_eq!(program.choice(miss.configuration, retry)?, 2);
    Ok(())
}

#[test]
fn the_stated_memory_is_enough_for_a_plan() -> Result<(), Error> {
    let Link { program, start, .. } = link();
    for length in [program.search_len(), program.fast_search_len()] {
        assert!(program.plan(start, &[0.5], &mut vec![0.0; length])?.is_feasible);
    }
    Ok(())
}

#[test]
fn a_search_keeps_the_best_configuration_so_far() -> Result<(), Error> {
    let Link { program, start, .. } = link();
    let mut memory = memory();
    let mut search = program.search(start, &[0.5], &mut memory)?;
    search.advance(1);
    assert!(!search.best().unwrap().is_feasible);
    while !search.advance(1) {}
    assert!(search.best().unwrap().is_feasible);
    Ok(())
}

#[test]
fn a_search_stops_at_its_budget_and_resumes() -> Result<(), Error> {
    let Link { program, start, .. } = link();
    let mut memory = memory();
    let mut search = program.search(start, &[0.5], &mut memory)?;
    assert!(!search.advance(2));
    assert_eq!(search.tried(), 2);
    assert!(search.advance(2));
    Ok(())
}

#[test]
fn a_search_with_the_largest_budget_ends_in_one_call() -> Result<(), Error> {
    let Link { program, start, .. } = link();
    let mut memory = memory();
    let mut search = program.search(start, &[0.5], &mut memory)?;
    assert!(search.advance(u32::MAX));
    Ok(())
}
