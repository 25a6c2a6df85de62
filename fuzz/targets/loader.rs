//! Any bytes as a program, with the checksum mended. One that loads must be safe to use in every way.
//! Each buffer is an allocation of its own, of just the length asked for, so that the sanitizer guards it.
#![no_main]

use std::hint::black_box;

use fpmc_offline::Summary;
use fpmc_offline::internal::{self, Precision};
use fpmc_runtime::format::checksum;
use fpmc_runtime::{Configuration, Controller, Program, Real};

/// A program that does more work, or needs more values of memory, is loaded but not run.
const MOST_WORK: u64 = 20_000;
const MOST_VALUES: usize = 1 << 16;
/// Gradients, blame and bounds may run the program once for each parameter, so they get smaller programs.
const MOST_WORK_FOR_INSIGHT: u64 = MOST_WORK / 10;
/// An adaptive kernel seldom spends its cap, and no compiled one has a cap as low as the limit above.
const MOST_WORK_FOR_INSIGHT_WITH_KERNELS: u64 = MOST_WORK;
const MOST_NAMES_FOR_INSIGHT: usize = 8;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((sealed, _checksum)) = bytes.split_last_chunk::<4>() else {
        assert!(Program::load(bytes).is_err());
        return;
    };
    let mended = [sealed, &checksum(sealed).to_le_bytes()].concat();
    if let Ok(program) = Program::load(&mended) {
        exercise(&program, &mended);
    }
});

fn exercise(program: &Program<'_>, bytes: &[u8]) {
    check_descriptions(program);
    if program.work() > MOST_WORK || program.batch_len().max(program.controller_len()) > MOST_VALUES {
        return;
    }
    run::<f64>(program, [0.5, 0.25, 0.0, 1.0]);
    run::<f32>(program, [0.25, 1.0, -1.0, 0.0]);

    // Where there are two ways to go on, the length of the input picks one.
    let has_even_length = bytes.len().is_multiple_of(2);
    let most_names = program.parameter_count().max(program.property_count());
    let has_kernels = Program::load_with(bytes, &[]).is_err();
    let most_work = if has_kernels { MOST_WORK_FOR_INSIGHT_WITH_KERNELS } else { MOST_WORK_FOR_INSIGHT };
    if program.work() <= most_work && most_names <= MOST_NAMES_FOR_INSIGHT {
        if has_even_length {
            // These lengths leave room for a tape.
            analyse(program, program.fast_gradient_len(), program.fast_bounds_len());
        } else {
            analyse(program, program.gradient_len(), program.bounds_len());
        }
    }
    black_box(internal::disassemble(program));
    black_box(internal::header(program, bytes, "fuzzed"));
    let precision = if has_even_length { Precision::Single } else { Precision::Double };
    let _ = black_box(internal::c(program, "fuzzed", precision));
}

fn check_descriptions(program: &Program<'_>) {
    assert_eq!(program.parameters().count(), program.parameter_count());
    assert_eq!(program.properties().count(), program.property_count());
    for parameter in program.parameters() {
        assert_utf8(parameter.name());
    }
    for property in program.properties() {
        assert_utf8(property.name().unwrap_or_default());
        assert_utf8(property.text());
    }
    for knob in program.knobs() {
        assert_utf8(knob.name());
        for label in knob.choices() {
            assert_utf8(label);
        }
        let last = knob.choices().count() - 1;
        let moved = program.with_choice(program.start_configuration(), knob.id(), last).unwrap();
        assert_eq!(program.choice(moved, knob.id()), Ok(last));
    }
    black_box(Summary::of(program));
}

/// The runtime checks text by its own means, so a `str` from it is checked again.
fn assert_utf8(text: &str) {
    assert!(str::from_utf8(black_box(text.as_bytes())).is_ok());
}

fn filled<T: Real + From<f32>>(length: usize, value: f32) -> Vec<T> {
    vec![value.into(); length]
}

fn last_configuration(program: &Program<'_>) -> Configuration {
    Configuration::from_index(program.configurations() - 1)
}

/// Evaluates, searches and controls in the precision `T`, at points that are made of `values`.
fn run<T: Real + From<f32>>(program: &Program<'_>, values: [f32; 4]) {
    let configurations = [program.start_configuration(), last_configuration(program)];
    for (value, configuration) in values.into_iter().zip(configurations.into_iter().cycle()) {
        evaluate::<T>(program, configuration, value);
    }
    evaluate_batch::<T>(program, values);
    search::<T>(program, values[0]);
    control::<T>(program, values[0]);
}

/// Evaluates with every parameter at `value`. What the workspace held before must not matter.
fn evaluate<T: Real + From<f32>>(program: &Program<'_>, configuration: Configuration, value: f32) {
    let point = filled::<T>(program.parameter_count(), value);
    let results_after = |stale| {
        let mut workspace = filled(program.workspace_len(), stale);
        match program.evaluate_in(configuration, &point, &mut workspace) {
            // They are compared as text, since a value may be NaN.
            Ok(evaluation) => format!("{:?} {}", evaluation.outcomes().collect::<Vec<_>>(), evaluation.is_satisfied()),
            Err(error) => program.explain(error).to_string(),
        }
    };
    assert_eq!(results_after(f32::NAN), results_after(0.375), "stale memory shows");
}

fn evaluate_batch<T: Real + From<f32>>(program: &Program<'_>, values: [f32; 4]) {
    // Enough points to fill the lanes and leave some over.
    const COUNT: usize = 35;
    let points: Vec<T> = values.into_iter().cycle().take(COUNT * program.parameter_count()).map(Into::into).collect();
    let mut workspace = filled(program.batch_len(), f32::NAN);
    let mut answers = 0;
    let batch = program.evaluate_batch(last_configuration(program), &points, COUNT, &mut workspace, |result| {
        black_box(result.is_ok_and(|evaluation| evaluation.is_satisfied()));
        answers += 1;
    });
    assert!(batch.is_err() || answers == COUNT);
}

/// Searches in two steps, with every parameter at `value`.
fn search<T: Real + From<f32>>(program: &Program<'_>, value: f32) {
    let point = filled::<T>(program.parameter_count(), value);
    for length in [program.search_len(), program.fast_search_len()] {
        let mut memory = filled(length, f32::NAN);
        if let Ok(mut search) = program.search(last_configuration(program), &point, &mut memory) {
            search.advance(3);
            search.advance(37);
            assert!(search.best().is_none_or(|plan| plan.configuration.index() < program.configurations()));
        }
    }
}

/// Takes a few steps of the loop. The first few parameters are set to `start` if they have no start of their own.
fn control<T: Real + From<f32>>(program: &Program<'_>, start: f32) {
    let mut memory = filled::<T>(program.controller_len(), f32::NAN);
    let Ok(mut controller) = Controller::new(*program, &mut memory) else { return };
    for parameter in program.parameters().take(4) {
        if parameter.start().is_none() {
            let _ = controller.set(parameter.id(), start.into());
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

/// Asks for gradients, blame, bounds and a step with confidence, in memories of these lengths.
fn analyse(program: &Program<'_>, gradient_len: usize, bounds_len: usize) {
    let start = program.start_configuration();
    let count = program.parameter_count();
    let point = vec![0.25; count];
    let mut gradient_memory = vec![f64::NAN; gradient_len];
    let mut gradients = vec![0.0; count * program.property_count()];
    let _ = black_box(program.gradients(start, &point, &mut gradient_memory, &mut gradients));

    let Some(property) = program.properties().last() else { return };
    let baseline = vec![0.5; count];
    let _ = black_box(program.blame(start, [&baseline, &point], property.id(), &mut gradient_memory, &mut [None; 2]));

    let ranges = vec![[0.0, 0.5]; count];
    let mut bounds_memory = vec![f64::NAN; bounds_len];
    let _ = black_box(program.bounds(start, &ranges, property.id(), &mut bounds_memory));

    let mut controller_memory = vec![f64::NAN; program.controller_len()];
    let Ok(mut controller) = Controller::new(*program, &mut controller_memory) else { return };
    for parameter in program.parameters() {
        let _ = controller.observe(parameter.id(), 1.0);
    }
    let _ = black_box(controller.step_with_confidence(2, 0.95, &mut bounds_memory));
}
