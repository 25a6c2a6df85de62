//! On random models of several modules, every operator gives the value of an exact solver that
//! shares nothing with the compiler, not even the reading of the text.
//!
//! `model` draws a model, from the expressions of `expr` and `vocabulary`, and `chain` makes it explicit. `operator`
//! and `property` draw properties, which `solver` and `range` give their values.

pub mod chain;
mod expr;
mod model;
mod operator;
mod property;
mod range;
pub mod solver;
mod vocabulary;

use fastrand::Rng;
use fpmc_runtime::Program;

use crate::scale::seeds;
use crate::support::{Precision, compiler, evaluate, is_close, pick, verdict_or_value};
use chain::{Point, Space};
use model::{Model, Time};
use property::{Kind, Properties, Property};
use range::Range;

/// The number of properties of each model.
const PROPERTIES: usize = 10;
/// The exact solver is too slow for a model with more states.
const MOST_STATES: usize = 24;

#[test]
fn dtmcs() {
    every_operator_agrees(Time::Discrete);
}

#[test]
fn ctmcs() {
    every_operator_agrees(Time::Continuous);
}

/// Fails with the first line of every fault, and the whole of the first one.
fn every_operator_agrees(time: Time) {
    let mut faults = Vec::new();
    for seed in seeds(100) {
        if let Err(fault) = check_seed(seed, time) {
            faults.push(format!("FPMC_SEED={seed}: {fault}"));
        }
    }
    let headlines: Vec<_> = faults.iter().filter_map(|fault| fault.lines().next()).collect();
    assert!(faults.is_empty(), "{}\n\n{}", headlines.join("\n"), faults[0]);
}

/// Draws models until one has a fitting number of states, and checks that one.
fn check_seed(seed: u64, time: Time) -> Result<(), String> {
    let rng = &mut Rng::with_seed(match time {
        Time::Discrete => 2 * seed,
        Time::Continuous => 2 * seed + 1,
    });
    let least_states = pick(rng, &[1, 4, 8, 12]);
    loop {
        let model = Model::random(rng, time);
        let interior = random_point(rng, 0);
        if let Some(space) = Space::explore(&model, &interior, MOST_STATES)
            && space.states.len() >= least_states
        {
            return check_model(rng, &space);
        }
    }
}

/// A point at which each parameter is at an end of its range with a chance of `quarters` in 4.
/// Both precisions hold its values exactly.
fn random_point(rng: &mut Rng, quarters: u8) -> Point {
    let mut point = Point::new();
    for (name, greatest) in [("p", 1.0), ("q", 1.0), ("r", 1.0), ("c", 6.0)] {
        let is_at_an_end = rng.u8(..4) < quarters;
        let share = if is_at_an_end { f64::from(rng.bool()) } else { f64::from(rng.u8(1..16)) / 16.0 };
        point.insert(name, share * greatest);
    }
    point
}

/// Random properties, and the text of their file.
fn random_properties(rng: &mut Rng, space: &Space) -> (Vec<Property>, String) {
    let mut source = Properties { rng, space, preamble: String::new() };
    let properties: Vec<Property> = (0..PROPERTIES).map(|_| source.property()).collect();
    let mut text = source.preamble;
    for (index, property) in properties.iter().enumerate() {
        let ending = pick(rng, &["", ";"]);
        text += &format!("\"n{index}\": {}{ending}\n", property.formula.text);
    }
    (properties, text)
}

/// Compiles the model with random properties and options, and checks it at points from the interior to a corner.
fn check_model(rng: &mut Rng, space: &Space) -> Result<(), String> {
    let (properties, text) = random_properties(rng, space);
    let alpha = rng.usize(2..8);
    let beta = pick(rng, &[0, 20]);
    let with_sources = |fault: String| format!("{fault}\nalpha {alpha}, beta {beta}\n{}{text}", space.model.text);

    let compiled = compiler(&space.model.text, &text).alpha(alpha).beta(beta).compile();
    let compiled = compiled.map_err(|error| with_sources(error.to_string()))?;
    let states = compiled.summary().states;
    if states != space.states.len() as u64 {
        return Err(with_sources(format!("{states} states, and exactly {}", space.states.len())));
    }
    let program = Program::load(compiled.bytes()).unwrap();
    for quarters in [0, 2, 3, 4] {
        let point = random_point(rng, quarters);
        let chain = space.chain(&point);
        let expected: Vec<_> =
            properties.iter().map(|property| (property.kind, (property.formula.solve)(&chain))).collect();
        let double = check_point::<f64>(&program, &point, &expected);
        let single = check_point::<f32>(&program, &point, &expected);
        if let Err(fault) = double.and(single) {
            return Err(with_sources(format!("{fault}, at {point:?}")));
        }
    }
    Ok(())
}

/// The error names the first property that is wrong.
fn check_point<T: Precision>(program: &Program, point: &Point, expected: &[(Kind, Range)]) -> Result<(), String> {
    let outcomes = evaluate::<T>(program, |name| point[name]);
    let outcomes = outcomes.map_err(|error| format!("{} refuses: {}", T::NAME, program.explain(error)))?;
    assert_eq!(outcomes.len(), expected.len());
    for (index, (outcome, &(kind, range))) in outcomes.iter().zip(expected).enumerate() {
        let found_kind = if outcome.verdict().is_some() { Kind::Verdict } else { Kind::Number };
        let value = verdict_or_value(outcome);
        if found_kind != kind || !is_close::<T>(value, range.nearest(value)) {
            let Range { low, high } = range;
            return Err(format!("\"n{index}\" is {value:e} in {}, and exactly {low:e} to {high:e}", T::NAME));
        }
    }
    Ok(())
}
