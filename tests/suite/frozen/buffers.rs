//! Released firmware has buffers of fixed lengths. At an ordinary point, each call must give with those
//! what it gives with the lengths that it asks for today.

use fpmc_runtime::{Controller, Outcome, Program};

use super::stored::{Stored, read};
use crate::support::{Precision, buffer, is_close};

/// A longer buffer takes seconds to fill, and no device has one.
const LONGEST: usize = 4_000_000;

#[test]
fn the_released_lengths_serve_in_f64() {
    serve::<f64>();
}

#[test]
fn the_released_lengths_serve_in_f32() {
    serve::<f32>();
}

fn serve<T: Precision>() {
    for stored in Stored::all("format-1") {
        if stored.is_left_out() {
            continue;
        }
        println!("{}", stored.name);
        let program = stored.program();
        let point = ordinary_point::<T>(&stored);
        let mut workspace = buffer(program.workspace_len());
        let outcomes: Vec<Outcome<T>> = program.evaluate(&point, &mut workspace).unwrap().outcomes().collect();

        let mut workspace = buffer(stored.lengths.workspace);
        assert!(program.evaluate(&point, &mut workspace).unwrap().outcomes().eq(outcomes.iter().copied()));
        for length in [stored.lengths.search, stored.lengths.fast_search] {
            check_plan(&program, &point, length);
        }
        check_controller(&program, &point, &outcomes, stored.lengths.controller);
        for length in [stored.lengths.gradient, stored.lengths.fast_gradient] {
            if length <= LONGEST {
                check_gradients(&program, &point, length);
            }
        }
        for length in [stored.lengths.bounds, stored.lengths.fast_bounds] {
            if length <= LONGEST {
                check_bounds(&program, &point, &outcomes, length);
            }
        }
    }
}

/// The first point of the program's CSV. A parameter with no column has its starting value.
fn ordinary_point<T: Precision>(stored: &Stored) -> Vec<T> {
    let text = String::from_utf8(read("format-1", &format!("{}.csv", stored.name))).unwrap();
    let mut lines = text.lines();
    let names: Vec<&str> = lines.next().unwrap().split(',').collect();
    let values: Vec<&str> = lines.next().unwrap().split(',').collect();
    let mut point = Vec::new();
    for parameter in stored.program().parameters() {
        let value = match names.iter().position(|&name| name == parameter.name()) {
            Some(column) => values[column].parse().unwrap(),
            None => parameter.start().unwrap(),
        };
        point.push(T::narrow(value));
    }
    point
}

fn check_plan<T: Precision>(program: &Program<'_>, point: &[T], length: usize) {
    let plan = |length| program.plan(program.start_configuration(), point, &mut buffer(length)).unwrap();
    assert_eq!(plan(length), plan(program.search_len()));
}

fn check_controller<T: Precision>(program: &Program<'_>, point: &[T], outcomes: &[Outcome<T>], length: usize) {
    let mut memory = buffer(length);
    let mut controller = Controller::new(*program, &mut memory).unwrap();
    for (parameter, &value) in program.parameters().zip(point) {
        controller.set(parameter.id(), value).unwrap();
    }
    assert_eq!(controller.step(u32::MAX).invalid, None);
    for (property, outcome) in program.properties().zip(outcomes) {
        assert_eq!(controller.status(property.id()).unwrap().unwrap().outcome, *outcome);
    }
}

fn check_gradients<T: Precision>(program: &Program<'_>, point: &[T], length: usize) {
    let gradients = |length| {
        let mut gradients = buffer::<T>(program.parameter_count() * program.property_count());
        program.gradients(program.start_configuration(), point, &mut buffer(length), &mut gradients).unwrap();
        gradients.into_iter().map(Into::into).collect::<Vec<f64>>()
    };
    for (slope, expected) in gradients(length).into_iter().zip(gradients(program.gradient_len())) {
        // Terms cancel in a slope, so a small one is judged on the scale of 1.
        let is_same = (slope - expected).abs() <= T::TOLERANCE * expected.abs().max(1.0);
        assert!(is_same || (slope.is_nan() && expected.is_nan()), "{slope} for {expected}, in {length} values");
    }
}

fn check_bounds<T: Precision>(program: &Program<'_>, point: &[T], outcomes: &[Outcome<T>], length: usize) {
    let ranges: Vec<[T; 2]> = point.iter().map(|&value| [value; 2]).collect();
    let mut memory = buffer(length);
    for (property, outcome) in program.properties().zip(outcomes) {
        let bounds = program.bounds(program.start_configuration(), &ranges, property.id(), &mut memory).unwrap();
        let value: f64 = outcome.value().into();
        let nearest = value.clamp(bounds.low.into(), bounds.high.into());
        assert!(is_close::<T>(nearest, value), "{bounds:?} for {value}, in {length} values");
    }
}
