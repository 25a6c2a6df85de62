//! What has no parameter is solved when compiling, so that its program is small and needs no kernel.

use fpmc_offline::Method;
use fpmc_runtime::{Configuration, Program};

use super::case::{Case, outcomes};
use super::draw::{Family, Region};
use super::model::{Input, Point};
use super::tally::Tally;
use crate::extremes::float::Float;
use crate::scale::seeds;
use crate::support::{Precision, bytes_of, pick, spec_compiler};

/// A program's names and the text of its properties take fewer bytes than this.
const HEAD: usize = 700;
/// A stored result takes fewer bytes than this.
const RESULT: usize = 64;

/// A spec that gives each input the short decimal nearest its value in `point`, and the point of those decimals.
fn spec_with_constants(case: &Case, point: &Point) -> (String, Point<Float>) {
    let decimals = point.0.map(|value| format!("{value:.8e}"));
    let mut spec = String::from("[constants]\n");
    for (input, decimal) in Input::ALL.iter().zip(&decimals) {
        spec += &format!("{} = {decimal}\n", input.name());
    }
    spec += "[properties]\n";
    for (index, query) in case.queries.iter().enumerate() {
        spec += &format!("q{index} = '{}'\n", query.text("=?"));
    }
    (spec, Point(decimals.map(|decimal| Float::parse(&decimal))))
}

fn check_stored<T: Precision>(tally: &mut Tally, case: &Case, program: &Program<'_>, point: &Point<Float>) {
    let result = outcomes::<T>(program, program.start_configuration(), &[]);
    let found = tally.answer(case, result, || format!("{point:?}"));
    for ((outcome, truth), query) in found.iter().flatten().zip(case.truths(point)).zip(&case.queries) {
        tally.check_value(case, program, (outcome.value(), truth), || format!("{} at {point:?}", query.text("=?")));
    }
}

#[test]
fn a_model_with_no_parameter_is_stored_as_its_values() {
    let mut tally = Tally::default();
    for family in [Family::Timed, Family::Modular, Family::Cyclic] {
        for seed in seeds(100) {
            let (case, mut draw) = Case::new(family, seed);
            let region = pick(&mut draw.rng, &Region::ALL);
            let (spec, point) = spec_with_constants(&case, &draw.point::<f32>(case.model.kind, region));
            let bytes = case.compile_spec(&spec);
            let program = Program::load_with(&bytes, &[]);
            let is_small = bytes.len() < HEAD + RESULT * case.queries.len();
            tally.check(&case, program.is_ok() && is_small, || format!("{} bytes for\n{spec}", bytes.len()));
            if let Ok(program) = program {
                check_stored::<f64>(&mut tally, &case, &program, &point);
                check_stored::<f32>(&mut tally, &case, &program, &point);
            }
        }
    }
    tally.conclude(0);
}

/// Two queues in a row, with room for `N` each. `K` servers empty the second.
const QUEUES: &str = "ctmc const int N; const int K; const int T; const double arrive;
    module m x : [0..N]; y : [0..N];
    [] x<N -> arrive : (x'=x+1);
    [] x>0 & y<N -> 2.5 : (x'=x-1) & (y'=y+1);
    [] y>0 -> min(y, K) : (y'=y-1);
    endmodule
    rewards true : x+y; endrewards";
const QUESTIONS: &str = "[properties]\nfull = 'P=? [ F<=T x=N ]'\nwaiting = 'R=? [ S ]'\nbusy = 'R=? [ F y=N ]'\n";

/// The table that `knobs` give must be small, and hold the values of the program in which `arrive` is a parameter.
fn check_table(knobs: &str, method: Method) {
    let compile = |section: &str| {
        let spec = format!("[{section}]\narrive = 1.5\n[knobs]\n{knobs}\n{QUESTIONS}");
        bytes_of(spec_compiler(QUEUES, &spec).unwrap().method(method))
    };
    let [stored_bytes, general_bytes] = ["constants", "parameters"].map(compile);
    let stored = Program::load_with(&stored_bytes, &[]).unwrap();
    let general = Program::load(&general_bytes).unwrap();
    let results = stored.configurations() as usize * stored.property_count();
    assert!(stored_bytes.len() < HEAD + RESULT * results, "{} bytes", stored_bytes.len());

    for index in 0..general.configurations() {
        let configuration = Configuration::from_index(index);
        let mut same = stored.start_configuration();
        for (knob, own) in general.knobs().zip(stored.knobs()) {
            same = stored.with_choice(same, own.id(), general.choice(configuration, knob.id()).unwrap()).unwrap();
        }
        let expected = outcomes(&general, configuration, &[1.5f64]).unwrap();
        for (found, expected) in outcomes::<f64>(&stored, same, &[]).unwrap().iter().zip(expected) {
            assert!((found.value() / expected.value() - 1.0).abs() < 2e-6, "{found:?} is not {expected:?}");
        }
    }
}

#[test]
fn a_spec_whose_knobs_are_all_ints_is_a_small_table() {
    for method in [Method::Automatic, Method::Iterative] {
        check_table("N = [2, 4]\nK = [1, 2]\nT = [1, 10]", method);
    }
}

#[test]
fn a_spec_with_a_knob_of_doubles_and_no_parameter_needs_no_kernel() {
    let spec = "[knobs]\narrive = [0.5, 1.5]\nN = [2, 3]\n[constants]\nK = 1\nT = 2\n";
    let stored_bytes = bytes_of(spec_compiler(QUEUES, &format!("{spec}{QUESTIONS}")).unwrap());
    let stored = Program::load_with(&stored_bytes, &[]).unwrap();
    for configuration in (0..stored.configurations()).map(Configuration::from_index) {
        let mut constants = String::from("[constants]\nK = 1\nT = 2\n");
        for knob in stored.knobs() {
            let choice = knob.choices().nth(stored.choice(configuration, knob.id()).unwrap()).unwrap();
            constants += &format!("{} = {choice}\n", knob.name());
        }
        let fixed_bytes = bytes_of(spec_compiler(QUEUES, &format!("{constants}{QUESTIONS}")).unwrap());
        let fixed = Program::load(&fixed_bytes).unwrap();
        let expected = outcomes::<f64>(&fixed, fixed.start_configuration(), &[]).unwrap();
        for (found, expected) in outcomes::<f64>(&stored, configuration, &[]).unwrap().iter().zip(expected) {
            assert!((found.value() / expected.value() - 1.0).abs() < 1e-12, "{found:?} is not {expected:?}");
        }
    }
}

#[test]
fn a_table_keeps_the_numbers_of_the_configurations() {
    let spec = format!("[knobs]\narrive = [0.5, 1.5]\nN = [2, 3]\n[constants]\nK = 1\nT = 2\n{QUESTIONS}");
    let bytes = bytes_of(spec_compiler(QUEUES, &spec).unwrap());
    let table = Program::load_with(&bytes, &[]).unwrap();
    // As in any program, a knob that changes the state space counts most slowly.
    let choices = table.knobs().map(|knob| table.choice(Configuration::from_index(1), knob.id()).unwrap());
    assert!(choices.eq([1, 0]));
}
