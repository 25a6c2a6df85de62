//! Gradients, bounds over ranges, and blame.

use fpmc_runtime::{Bounds, Error, Verdict};

use super::{Link, link, memory};

#[test]
fn with_no_retry_the_gradient_of_arriving_is_one() -> Result<(), Error> {
    let Link { program, sent, start, .. } = link();
    let mut memory = memory();
    let mut gradients = [0.0; 2];
    program.gradients(start, &[0.75], &mut memory, &mut gradients)?;
    assert_eq!(gradients[sent.index()], 1.0);
    Ok(())
}

#[test]
fn the_stated_memory_is_enough_for_gradients() -> Result<(), Error> {
    let Link { program, start, .. } = link();
    for length in [program.gradient_len(), program.fast_gradient_len()] {
        program.gradients(start, &[0.75], &mut vec![0.0; length], &mut [0.0; 2])?;
    }
    Ok(())
}

#[test]
fn bounds_enclose_the_values_of_a_range_tightly() -> Result<(), Error> {
    let Link { program, sent, start, .. } = link();
    let mut memory = memory();
    let Bounds { low, high, verdict, .. } = program.bounds(start, &[[0.7, 0.8]], sent, &mut memory)?;
    assert!(low <= 0.7 && 0.8 <= high);
    assert!(high - low < 0.101);
    assert_eq!(verdict, Some(Verdict::Satisfied));
    Ok(())
}

#[test]
fn a_range_across_the_threshold_has_an_unknown_verdict() -> Result<(), Error> {
    let Link { program, sent, start, .. } = link();
    let mut memory = memory();
    let bounds = program.bounds(start, &[[0.5, 0.75]], sent, &mut memory)?;
    assert_eq!(bounds.verdict, Some(Verdict::Unknown));
    Ok(())
}

#[test]
fn the_stated_memory_is_enough_for_bounds() -> Result<(), Error> {
    let Link { program, sent, start, .. } = link();
    for length in [program.bounds_len(), program.fast_bounds_len()] {
        let bounds = program.bounds(start, &[[0.7, 0.8]], sent, &mut vec![0.0; length])?;
        assert!(bounds.low > 0.69);
    }
    Ok(())
}

#[test]
fn blame_falls_on_the_parameter_that_moved() -> Result<(), Error> {
    let Link { program, p, sent, start, .. } = link();
    let mut memory = memory();
    let mut ranking = [None; 3];
    program.blame(start, [&[0.75], &[0.5]], sent, &mut memory, &mut ranking)?;
    assert_eq!(ranking.iter().flatten().count(), 1);
    let blame = ranking[0].unwrap();
    assert_eq!(blame.parameter, p);
    assert_eq!(blame.amount, 0.25);
    Ok(())
}
