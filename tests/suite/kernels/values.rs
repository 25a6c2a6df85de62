//! Values at points of every region, against the oracle.

use fpmc_runtime::Program;

use super::case::{Case, coordinates, outcomes};
use super::draw::{Draw, Family, Region};
use super::tally::Tally;
use crate::scale::seeds;
use crate::support::Precision;

fn check_points<T: Precision>(tally: &mut Tally, case: &Case, draw: &mut Draw, program: &Program<'_>) {
    for region in Region::ALL {
        let point = draw.point::<T>(case.model.kind, region);
        let result = outcomes::<T>(program, program.start_configuration(), &coordinates(program, &point));
        let Some(found) = tally.answer(case, result, || format!("{point} in {}", T::NAME)) else { continue };
        for ((outcome, truth), query) in found.iter().zip(case.truths(&point.exact())).zip(&case.queries) {
            tally.check_value(case, program, (outcome.value(), truth), || format!("{} at {point}", query.text("=?")));
        }
    }
}

/// `percent` of the points may be refused, in each precision.
fn check_family(family: Family, cases: u64, percent: usize) {
    let mut double = Tally::default();
    let mut single = Tally::default();
    for seed in seeds(cases) {
        let (case, mut draw) = Case::new(family, seed);
        let bytes = case.compile();
        let program = Program::load(&bytes).unwrap();
        check_points::<f64>(&mut double, &case, &mut draw, &program);
        check_points::<f32>(&mut single, &case, &mut draw, &program);
    }
    Tally::conclude_all([double, single], percent);
}

#[test]
fn time_bounds_agree_with_the_matrix_exponential() {
    check_family(Family::Timed, 400, 0);
}

#[test]
fn time_bounds_of_larger_chains_agree_with_the_matrix_exponential() {
    check_family(Family::LargeTimed, 20, 0);
}

#[test]
fn modules_that_are_solved_apart_agree_with_their_product_chain() {
    check_family(Family::Modular, 200, 0);
}

#[test]
fn the_solver_is_within_its_tolerance() {
    check_family(Family::Cyclic, 600, 2);
}

/// At stiff points these chains often fall into parts that `f32` cannot tell from separate ones.
#[test]
fn the_solver_is_within_its_tolerance_on_larger_chains() {
    check_family(Family::LargeCyclic, 60, 10);
}

#[test]
fn the_solver_is_within_a_tolerance_that_is_asked_for() {
    let mut tally = Tally::default();
    for seed in seeds(200) {
        let (mut case, mut draw) = Case::new(Family::Cyclic, seed);
        let tolerance = [0.1, 1e-2, 1e-4, 1e-9, 1e-12][seed as usize % 5];
        case.tolerance = Some(tolerance);
        let bytes = case.compile();
        let program = Program::load(&bytes).unwrap();
        check_points::<f64>(&mut tally, &case, &mut draw, &program);
        if tolerance >= 1e-2 {
            check_points::<f32>(&mut tally, &case, &mut draw, &program);
        }
    }
    tally.conclude(3);
}
