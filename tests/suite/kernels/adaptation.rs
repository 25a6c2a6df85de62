//! Plans against an evaluation of each configuration, and a controller's steps against the oracle.

use fpmc_runtime::{Configuration, Controller, Error, Outcome, Program};

use super::case::{Case, coordinates, inputs_of, outcomes};
use super::draw::{Draw, Family, Region};
use super::model::{Input, Point};
use super::tally::Tally;
use super::truth::Truth;
use crate::scale::seeds;
use crate::support::{Precision, buffer, one_in, pick};

/// A rate or a probability, and a time bound or a wage, are knobs. Both precisions hold their choices exactly.
const KNOBS: &str = "[knobs]\nc = [0.0, 0.125, 0.75]\n# = [0.0, 0.5, 48.0]\n";
const STEPS: usize = 8;

fn second_knob(case: &Case) -> Input {
    if case.family.is_timed() { Input::Start } else { Input::Wage }
}

/// The first query is a requirement, and the second is the objective.
fn spec_of(case: &Case, threshold: f64, is_maximised: bool) -> String {
    let knobs = KNOBS.replace('#', second_knob(case).name());
    let requirement = case.queries[0].text(&format!(">={threshold:e}"));
    let direction = if is_maximised { "maximize" } else { "minimize" };
    let objective = case.queries[1].text("=?");
    format!("{knobs}[requirements]\nr = '{requirement}'\n[objective]\n{direction} = '{objective}'")
}

/// `point`, with the choices that `configuration` makes.
fn configured(program: &Program<'_>, configuration: Configuration, mut point: Point) -> Point {
    for knob in program.knobs() {
        let choice = knob.choices().nth(program.choice(configuration, knob.id()).unwrap()).unwrap();
        point[Input::named(knob.name()).unwrap()] = choice.parse().unwrap();
    }
    point
}

/// Evaluates each configuration, and checks its values against the oracle. A refused one has no outcomes.
fn evaluate_all<T: Precision>(
    tally: &mut Tally,
    case: &Case,
    program: &Program<'_>,
    point: Point,
) -> Vec<Option<Vec<Outcome<T>>>> {
    let mut all = Vec::new();
    for configuration in (0..program.configurations()).map(Configuration::from_index) {
        let result = outcomes::<T>(program, configuration, &coordinates(program, &point));
        let point = configured(program, configuration, point);
        let found = tally.answer(case, result, || format!("{point} in {}", T::NAME));
        for ((outcome, truth), query) in found.iter().flatten().zip(case.truths(&point.exact())).zip(&case.queries) {
            tally.check_value(case, program, (outcome.value(), truth), || format!("{} at {point}", query.text("=?")));
        }
        all.push(found);
    }
    all
}

fn check_plan<T: Precision>(tally: &mut Tally, case: &Case, program: &Program<'_>, point: Point, is_maximised: bool) {
    let all = evaluate_all::<T>(tally, case, program, point);
    let cost = |outcomes: &[Outcome<T>]| outcomes[1].value().into() * if is_maximised { -1.0 } else { 1.0 };
    let feasible = all.iter().flatten().filter(|outcomes| outcomes[0].verdict() == Some(true));
    let least_cost = feasible.map(|outcomes| cost(outcomes)).min_by(f64::total_cmp);
    let refused = all.iter().filter(|outcomes| outcomes.is_none()).count();

    for length in [program.search_len(), program.fast_search_len()] {
        let mut memory = buffer::<T>(2 * length);
        let result = program.plan(program.start_configuration(), &coordinates(program, &point), &mut memory);
        let Some(plan) = tally.answer(case, result, || format!("the plan at {point}")) else { continue };
        let chosen = all[plan.configuration.index() as usize].as_ref();
        let is_the_best = chosen.is_some_and(|outcomes| {
            let has_its_objective = plan.objective == Some(outcomes[1].value());
            let is_feasible = outcomes[0].verdict() == Some(true);
            has_its_objective && is_feasible == plan.is_feasible && is_feasible.then(|| cost(outcomes)) == least_cost
        });
        let is_counted = plan.skipped as usize == refused && plan.is_proven == (refused == 0);
        let describe = || format!("at {point} in {} the plan is {plan:?}, of {all:?}", T::NAME);
        tally.check(case, is_the_best && is_counted, describe);
    }
}

fn check_plans(family: Family, cases: u64) {
    let mut tally = Tally::default();
    for seed in seeds(cases) {
        let (mut case, mut draw) = Case::new(family, seed);
        case.queries.truncate(2);
        let region = pick(&mut draw.rng, &[Region::Ordinary, Region::Ordinary, Region::Face, Region::Stiff]);
        let mut point = draw.point::<f32>(case.model.kind, region);
        // No choice of the start comes after the end.
        point[Input::End] = point[Input::End].max(48.5);
        let usual = case.truths(&point.exact())[0].value().map_or(1.0, |value| value.to_f64());
        let is_maximised = draw.rng.bool();
        let bytes = case.compile_spec(&spec_of(&case, 0.937 * usual.max(1e-9), is_maximised));
        let program = Program::load(&bytes).unwrap();
        check_plan::<f64>(&mut tally, &case, &program, point, is_maximised);
        check_plan::<f32>(&mut tally, &case, &program, point, is_maximised);
    }
    tally.conclude(if family.is_timed() { 0 } else { 3 });
}

#[test]
fn a_plan_with_a_time_bound_for_a_knob_is_the_best_configuration() {
    check_plans(Family::Timed, 60);
    check_plans(Family::Modular, 20);
}

#[test]
fn a_plan_with_the_solver_is_the_best_configuration() {
    check_plans(Family::Cyclic, 100);
}

/// With no parameter, the program is a table of its results.
#[test]
fn a_plan_from_a_table_is_the_best_configuration() {
    let mut tally = Tally::default();
    for family in [Family::Timed, Family::Cyclic] {
        for seed in seeds(60) {
            let (mut case, mut draw) = Case::new(family, seed);
            case.queries.truncate(2);
            // Their decimal text is exact.
            let mut point = Point(Input::ALL.map(|_| f64::from(draw.rng.u8(1..16)) / 16.0));
            point[Input::End] = 64.0;
            let usual = case.truths(&point.exact())[0].value().map_or(1.0, |value| value.to_f64());
            let is_maximised = draw.rng.bool();
            let mut spec = spec_of(&case, 0.937 * usual.max(1e-9), is_maximised) + "\n[constants]\n";
            for input in Input::ALL {
                if input != Input::C && input != second_knob(&case) {
                    spec += &format!("{} = {:?}\n", input.name(), point[input]);
                }
            }
            let bytes = case.compile_spec(&spec);
            let program = Program::load_with(&bytes, &[]).unwrap_or_else(|error| panic!("{error}\n{case}"));
            check_plan::<f64>(&mut tally, &case, &program, point, is_maximised);
            check_plan::<f32>(&mut tally, &case, &program, point, is_maximised);
        }
    }
    tally.conclude(0);
}

/// The next point of a controller. Most often one input drifts, and otherwise all jump, which may change the graph.
fn next_point<T: Precision>(case: &Case, draw: &mut Draw, mut point: Point) -> Point {
    if one_in(&mut draw.rng, 3) {
        let region = pick(&mut draw.rng, &Region::ALL);
        return draw.point::<T>(case.model.kind, region);
    }
    let input = pick(&mut draw.rng, &[Input::A, Input::B, Input::C, Input::Wage]);
    point[input] = T::narrow(point[input] * (1.0 - draw.magnitude(-7.0, -1.0))).into();
    point
}

/// Sets each parameter, takes a step, and gives the value of each property.
fn step_to<T: Precision>(controller: &mut Controller<'_, T>, point: &Point) -> Result<Vec<T>, Error> {
    let program = *controller.program();
    for (parameter, input) in program.parameters().zip(inputs_of(&program)) {
        controller.set(parameter.id(), T::narrow(point[input]))?;
    }
    if let Some(error) = controller.step(1).invalid {
        return Err(error);
    }
    program.properties().map(|property| Ok(controller.status(property.id())?.unwrap().outcome.value())).collect()
}

fn check_steps<T: Precision>(tally: &mut Tally, case: &Case, draw: &mut Draw, program: Program<'_>) {
    let mut memory = buffer::<T>(2 * program.controller_len());
    let mut controller = Controller::new(program, &mut memory).unwrap();
    let mut point = draw.point::<T>(case.model.kind, Region::Ordinary);
    for step in 0..STEPS {
        let result = step_to(&mut controller, &point);
        if let Some(values) = tally.answer(case, result, || format!("step {step} to {point} in {}", T::NAME)) {
            let truths: Vec<Truth> = case.truths(&point.exact());
            for (pair, query) in values.into_iter().zip(truths).zip(&case.queries) {
                tally.check_value(case, &program, pair, || format!("{} in step {step} at {point}", query.text("=?")));
            }
        }
        point = next_point::<T>(case, draw, point);
    }
}

fn check_controllers(family: Family, cases: u64, percent: usize) {
    let mut double = Tally::default();
    let mut single = Tally::default();
    for seed in seeds(cases) {
        let (case, mut draw) = Case::new(family, seed);
        let bytes = case.compile();
        let program = Program::load(&bytes).unwrap();
        check_steps::<f64>(&mut double, &case, &mut draw, program);
        check_steps::<f32>(&mut single, &case, &mut draw, program);
    }
    Tally::conclude_all([double, single], percent);
}

#[test]
fn a_controller_that_starts_from_its_last_solution_is_within_the_tolerance() {
    check_controllers(Family::Cyclic, 160, 2);
    check_controllers(Family::LargeCyclic, 20, 10);
}

#[test]
fn a_controller_follows_a_time_bound() {
    check_controllers(Family::Timed, 40, 0);
}
