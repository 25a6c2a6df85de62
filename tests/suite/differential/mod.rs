//! On random models of several modules, every operator gives the value of an exact solver that
//! shares nothing with the compiler, not even the reading of the text.

mod chain;
mod expr;
mod model;
mod property;
mod solver;

use fastrand::Rng;
use fpmc_runtime::Program;

use crate::support::{Precision, compiler, evaluate, is_close, seeds};
use chain::{Point, Space};
use expr::pick;
use model::Model;
use property::{Properties, Range};

const PROPERTIES: usize = 10;

/// A point at which each parameter is at an end of its range with a chance of `quarters` in 4.
/// Both precisions hold its values exactly.
fn point(rng: &mut Rng, quarters: u8) -> Point {
    let value = |(name, greatest)| {
        let share = if rng.u8(..4) < quarters { f64::from(rng.bool()) } else { f64::from(rng.u8(1..16)) / 16.0 };
        (name, share * greatest)
    };
    [("p", 1.0), ("q", 1.0), ("r", 1.0), ("c", 6.0)].map(value).into()
}

/// Names the first property that is wrong.
fn check<T: Precision>(program: &Program, point: &Point, expected: &[(bool, Range)]) -> Result<(), String> {
    let outcomes = evaluate::<T>(program, |name| point[name]);
    let outcomes = outcomes.map_err(|error| format!("{} refuses: {}", T::NAME, program.explain(error)))?;
    assert_eq!(outcomes.len(), expected.len());
    for (index, (outcome, &(is_verdict, [low, high]))) in outcomes.iter().zip(expected).enumerate() {
        let value = outcome.verdict().map_or(outcome.value().into(), f64::from);
        if is_verdict != outcome.verdict().is_some() || !is_close::<T>(value, value.max(low).min(high)) {
            return Err(format!("\"n{index}\" is {value:e} in {}, and exactly {low:e} to {high:e}", T::NAME));
        }
    }
    Ok(())
}

fn compare(rng: &mut Rng, space: &Space) -> Result<(), String> {
    let mut source = Properties { rng, space, preamble: String::new() };
    let properties: Vec<_> = (0..PROPERTIES).map(|_| source.any()).collect();
    let mut text = source.preamble;
    for (index, (_, property)) in properties.iter().enumerate() {
        text += &format!("\"n{index}\": {}{}\n", property.text, pick(rng, &["", ";"]));
    }
    let (alpha, beta) = (rng.usize(2..8), pick(rng, &[0, 20]));
    let blame = |fault: String| format!("{fault}\nalpha {alpha}, beta {beta}\n{}{text}", space.model.text);
    let compiled = compiler(&space.model.text, &text).alpha(alpha).beta(beta).compile();
    let compiled = compiled.map_err(|error| blame(error.to_string()))?;
    let states = compiled.summary().states;
    if states != space.states.len() as u64 {
        return Err(blame(format!("{states} states, and exactly {}", space.states.len())));
    }
    let program = Program::load(compiled.bytes()).unwrap();
    for point in [0, 2, 3, 4].map(|quarters| point(rng, quarters)) {
        let chain = space.chain(&point);
        let expected: Vec<_> = properties.iter().map(|(is_verdict, it)| (*is_verdict, (it.solve)(&chain))).collect();
        let checked = check::<f64>(&program, &point, &expected).and(check::<f32>(&program, &point, &expected));
        checked.map_err(|fault| blame(format!("{fault}, at {point:?}")))?;
    }
    Ok(())
}

fn every_operator_agrees(continuous: bool) {
    let fault = |seed: u64| {
        let rng = &mut Rng::with_seed(2 * seed + u64::from(continuous));
        let least = pick(rng, &[1, 4, 8, 12]);
        loop {
            let model = Model::random(rng, continuous);
            if let Some(space) = Space::explore(&model, &point(rng, 0), 24).filter(|it| it.states.len() >= least) {
                return compare(rng, &space).err().map(|fault| format!("FPMC_SEED={seed}: {fault}"));
            }
        }
    };
    let faults: Vec<String> = seeds(100).filter_map(fault).collect();
    let headlines: Vec<_> = faults.iter().filter_map(|fault| fault.lines().next()).collect();
    assert!(faults.is_empty(), "{}\n\n{}", headlines.join("\n"), faults[0]);
}

#[test]
fn dtmcs() {
    every_operator_agrees(false);
}

#[test]
fn ctmcs() {
    every_operator_agrees(true);
}
