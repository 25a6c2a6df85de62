//! Any bytes as a program, with the checksum mended. One that loads must be safe to use in every way.
//! Each buffer is an allocation of its own, of just the length asked for, so that the sanitizer guards it.
#![no_main]

use std::hint::black_box;

use fpmc_offline::Summary;
use fpmc_offline::internal::{self, Precision};
use fpmc_runtime::format::checksum;
use fpmc_runtime::{Configuration, Controller, Program, Real};

const MOST_WORK: u64 = 20_000;
const MOST_VALUES: usize = 1 << 16;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((sealed, _)) = bytes.split_last_chunk::<4>() else { return assert!(Program::load(bytes).is_err()) };
    let bytes = [sealed, &checksum(sealed).to_le_bytes()].concat();
    let Ok(program) = Program::load(&bytes) else { return };
    names(&program);
    if program.work() > MOST_WORK || program.batch_len().max(program.controller_len()) > MOST_VALUES {
        return;
    }
    run::<f64>(&program, [0.5, 0.25, 0.0, 1.0]);
    run::<f32>(&program, [0.25, 1.0, -1.0, 0.0]);
    if program.work() <= MOST_WORK / 10 && program.parameter_count().max(program.property_count()) <= 8 {
        insight(&program, bytes.len() % 2 == 0);
    }
    black_box(internal::disassemble(&program));
    black_box(internal::header(&program, &bytes, "fuzzed"));
    let _ = black_box(internal::c(&program, "fuzzed", [Precision::Single, Precision::Double][bytes.len() % 2]));
});

fn names(program: &Program<'_>) {
    assert_eq!(program.parameters().count(), program.parameter_count());
    assert_eq!(program.properties().count(), program.property_count());
    // The runtime checks text by its own means.
    let check = |text: &str| assert!(str::from_utf8(black_box(text.as_bytes())).is_ok());
    program.parameters().for_each(|it| check(it.name()));
    program.properties().flat_map(|it| [it.name().unwrap_or_default(), it.text()]).for_each(check);
    for knob in program.knobs() {
        knob.choices().chain([knob.name()]).for_each(check);
        let last = knob.choices().count() - 1;
        let moved = program.with_choice(program.start_configuration(), knob.id(), last).unwrap();
        assert_eq!(program.choice(moved, knob.id()), Ok(last));
    }
    black_box(Summary::of(program));
}

fn run<T: Real + From<f32>>(program: &Program<'_>, values: [f32; 4]) {
    let memory = |length, stale: f32| vec![<T as From<f32>>::from(stale); length];
    let last = Configuration::from_index(program.configurations() - 1);
    for (value, configuration) in values.into_iter().zip([program.start_configuration(), last].into_iter().cycle()) {
        let point = memory(program.parameter_count(), value);
        let evaluate =
            |stale| match program.evaluate_in(configuration, &point, &mut memory(program.workspace_len(), stale)) {
                Ok(evaluation) => Ok((evaluation.outcomes().collect::<Vec<_>>(), evaluation.is_satisfied())),
                Err(error) => Err(program.explain(error).to_string()),
            };
        assert!(evaluate(f32::NAN) == evaluate(0.375), "stale memory shows");
    }
    let point = memory(program.parameter_count(), values[0]);
    // Enough points to fill the lanes and leave some over.
    let (count, mut answers) = (35, 0);
    let points: Vec<T> = values.into_iter().cycle().take(count * point.len()).map(Into::into).collect();
    let batch = program.evaluate_batch(last, &points, count, &mut memory(program.batch_len(), f32::NAN), |result| {
        black_box(result.is_ok_and(|evaluation| evaluation.is_satisfied()));
        answers += 1;
    });
    assert!(batch.is_err() || answers == count);
    for length in [program.search_len(), program.fast_search_len()] {
        if let Ok(mut search) = program.search(last, &point, &mut memory(length, f32::NAN)) {
            search.advance(3);
            search.advance(37);
            assert!(search.best().is_none_or(|plan| plan.configuration.index() < program.configurations()));
        }
    }
    if let Ok(mut controller) = Controller::new(*program, &mut memory(program.controller_len(), f32::NAN)) {
        for parameter in program.parameters().take(4) {
            if parameter.start().is_none() {
                let _ = controller.set(parameter.id(), point[0]);
            }
        }
        for (parameter, value) in program.parameters().cycle().zip([1.0, 0.0, 1.0, 1.0, 0.5, 1e30, 0.0, 0.0]) {
            let _ = controller.observe(parameter.id(), value.into());
            black_box(controller.step(5));
        }
        for property in program.properties() {
            black_box(controller.status(property.id()).unwrap());
        }
    }
}

/// These may run the program once for each parameter. `is_fast` gives them the memory for a tape.
fn insight(program: &Program<'_>, is_fast: bool) {
    let memory = |lengths: [usize; 2]| vec![f64::NAN; lengths[usize::from(is_fast)]];
    let (start, count) = (program.start_configuration(), program.parameter_count());
    let (mut slopes, mut gradients) =
        (memory([program.gradient_len(), program.fast_gradient_len()]), vec![0.0; count * program.property_count()]);
    let _ = black_box(program.gradients(start, &vec![0.25; count], &mut slopes, &mut gradients));
    let Some(property) = program.properties().last().map(|it| it.id()) else { return };
    let _ =
        black_box(program.blame(start, [&vec![0.5; count], &vec![0.25; count]], property, &mut slopes, &mut [None; 2]));
    let mut intervals = memory([program.bounds_len(), program.fast_bounds_len()]);
    let _ = black_box(program.bounds(start, &vec![[0.0, 0.5]; count], property, &mut intervals));
    if let Ok(mut controller) = Controller::new(*program, &mut vec![f64::NAN; program.controller_len()]) {
        for parameter in program.parameters() {
            let _ = controller.observe(parameter.id(), 1.0);
        }
        let _ = black_box(controller.step_with_confidence(2, 0.95, &mut intervals));
    }
}
