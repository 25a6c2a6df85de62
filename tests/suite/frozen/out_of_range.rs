//! Stored programs at points where their numbers leave the range of a float, against closed forms. With the
//! released buffer lengths, a point that the release got right is right, and any other is right or an error.

use fpmc_runtime::{Controller, Error};

use super::stored::{Stored, table};
use crate::support::{Precision, are_close, buffer};

const FOLDER: &str = "out-of-range";

#[test]
fn no_stored_program_gives_a_wrong_number_in_f64() {
    check::<f64>();
}

#[test]
fn no_stored_program_gives_a_wrong_number_in_f32() {
    check::<f32>();
}

fn check<T: Precision>() {
    let programs = Stored::all(FOLDER);
    let mut failures = Vec::new();
    let mut points = 0;
    for row in table(FOLDER, "points.txt") {
        // The last column says whether the release was right at the point.
        let [name, precision, point, release] = &row[..] else { panic!("{row:?}") };
        if precision != T::NAME {
            continue;
        }
        points += 1;
        let stored = programs.iter().find(|stored| stored.name == *name).unwrap();
        if stored.is_left_out() {
            continue;
        }
        let point: Vec<T> = point.split(',').map(|value| T::narrow(value.parse().unwrap())).collect();
        let rounded_point: Vec<f64> = point.iter().map(|&value| value.into()).collect();
        let expected = closed_form(name, &rounded_point);
        for (call, result) in [("evaluate", evaluated(stored, &point)), ("step", stepped(stored, &point))] {
            let is_allowed = match &result {
                Ok(values) => are_close::<T>(values, &expected),
                Err(_) => release != "right",
            };
            if !is_allowed {
                failures.push(format!("{}: `{call}` gives {result:?} for {expected:?}", row.join(" ")));
            }
        }
    }
    assert!(points >= 40, "{points}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// The values that `Program::evaluate` gives.
fn evaluated<T: Precision>(stored: &Stored, point: &[T]) -> Result<Vec<f64>, Error> {
    let mut workspace = buffer(stored.lengths.workspace);
    let evaluation = stored.program().evaluate(point, &mut workspace)?;
    Ok(evaluation.outcomes().map(|outcome| outcome.value().into()).collect())
}

/// The values that one step of a controller gives.
fn stepped<T: Precision>(stored: &Stored, point: &[T]) -> Result<Vec<f64>, Error> {
    let program = stored.program();
    let mut memory = buffer(stored.lengths.controller);
    let mut controller = Controller::new(program, &mut memory)?;
    for (parameter, &value) in program.parameters().zip(point) {
        controller.set(parameter.id(), value)?;
    }
    if let Some(error) = controller.step(u32::MAX).invalid {
        return Err(error);
    }
    let mut values = Vec::new();
    for property in program.properties() {
        values.push(controller.status(property.id())?.unwrap().outcome.value().into());
    }
    Ok(values)
}

fn closed_form(program: &str, point: &[f64]) -> Vec<f64> {
    match program {
        "queue-37" => queue(37, point[0] / point[1]),
        "queue-306" => queue(306, point[0] / point[1]),
        "divisor" => vec![0.25, 1.0],
        "long-bound" => vec![binomial_tail(1000, point[0], 60)],
        "many-slots" => vec![binomial_tail(200, point[0], 60)],
        _ => panic!("{program} has no closed form"),
    }
}

/// The mean length, the share of time that the queue is full, and the probability that it ever is.
fn queue(places: i32, load: f64) -> Vec<f64> {
    // Weights are relative to the heaviest, so that none overflows.
    let heaviest = if load > 1.0 { places } else { 0 };
    let weight = |length: i32| load.powf((length - heaviest).into());
    let total: f64 = (0..=places).map(weight).sum();
    let lengths: f64 = (0..=places).map(|length| f64::from(length) * weight(length)).sum();
    vec![lengths / total, weight(places) / total, 1.0]
}

/// The probability of at least `least` successes. Each term is found by its logarithm, which stays in range.
fn binomial_tail(trials: u32, p: f64, least: u32) -> f64 {
    let mut log_term = f64::from(trials) * (-p).ln_1p();
    let mut tail = 0.0;
    for successes in 1..=trials {
        log_term += (f64::from(trials - successes + 1) / f64::from(successes) * p / (1.0 - p)).ln();
        if successes >= least {
            tail += log_term.exp();
        }
    }
    tail
}
