//! What the kernels refuse: a time that is none, a point that needs more work than the cap, and a missing kernel.

use fpmc_offline::{Compiler, Limit, Method};
use fpmc_runtime::{Configuration, Controller, Error, Kernel, Program, Rule};

use super::case::outcomes;
use crate::support::{Precision, are_close, buffer, bytes_of, compiler, evaluate, is_close, spec_compiler};

const REPAIR: &str = "ctmc const double fail; const double t; const double u;
    module m down : [0..2]; [] down<2 -> fail : (down'=down+1); [] down=1 -> 3 : (down'=0); endmodule
    rewards down=0 : 1; endrewards";

fn rule_of<A>(result: Result<A, Error>) -> Option<Rule> {
    match result {
        Ok(_) => None,
        Err(Error::InvalidPoint(fault)) => Some(fault.rule()),
        Err(error) => panic!("{error}"),
    }
}

/// The rule that `property` of [`REPAIR`] breaks at these times, which is the same in both precisions.
#[track_caller]
fn broken_rule(property: &str, [t, u]: [f64; 2]) -> Option<Rule> {
    let bytes = bytes_of(compiler(REPAIR, property));
    let program = Program::load(&bytes).unwrap();
    let value_of = |name: &str| match name {
        "t" => t,
        "u" => u,
        _ => 0.5,
    };
    let rule = rule_of(evaluate::<f64>(&program, value_of));
    assert_eq!(rule_of(evaluate::<f32>(&program, value_of)), rule, "{property}");
    rule
}

#[test]
fn a_negative_time_makes_the_point_invalid() {
    for property in [
        "P=? [ F<=t down=2 ]",
        "P=? [ G>=t down<2 ]",
        "P=? [ down=0 W[t,t] down=1 ]",
        "P=? [ F[t,5] down=2 ]",
        "R=? [ C<=t ]",
        "R=? [ I=t ]",
        // The value of these does not depend on the time.
        "P=? [ F<=t down=0 ]",
        "P=? [ F<=t false ]",
    ] {
        assert_eq!(broken_rule(property, [0.0, 0.0]), None, "{property}");
        for time in [-1.0, -1e-30] {
            assert_eq!(broken_rule(property, [time, 0.0]), Some(Rule::Time), "{property}");
        }
    }
}

#[test]
fn a_time_that_is_not_finite_makes_the_point_invalid() {
    assert_eq!(broken_rule("P=? [ F<=(t/u) down=2 ]", [1.0, 2.0]), None);
    for times in [[1.0, 0.0], [0.0, 0.0]] {
        assert_eq!(broken_rule("P=? [ F<=(t/u) down=2 ]", times), Some(Rule::Time));
    }
    assert_eq!(broken_rule("R=? [ C<=t ]", [f64::INFINITY, 0.0]), Some(Rule::Finite));
}

#[test]
fn a_reversed_interval_makes_the_point_invalid() {
    for property in ["P=? [ F[t,u] down=2 ]", "P>0.5 [ down<2 U[t,u] down=1 ]", "P=? [ G[t,u] true ]"] {
        assert_eq!(broken_rule(property, [2.0, 2.0]), None, "{property}");
        for times in [[2.0, 1.0], [2.0, 1.999999], [1e-30, 0.0]] {
            assert_eq!(broken_rule(property, times), Some(Rule::Time), "{property} at {times:?}");
        }
    }
}

#[test]
fn a_constant_time_that_is_negative_or_reversed_does_not_compile() {
    for (property, cause) in [("R=? [ C<=-1 ]", "not negative"), ("P=? [ F[2,1] down=2 ]", "ends before it starts")] {
        let message = compiler(REPAIR, property).compile().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_plan_that_skips_a_reversed_interval_is_still_proven() {
    let spec = "[knobs]\nt = [3.0, 1.5, 0.5]\n[objective]\nminimize = 'P=? [ F[t,u] down=1 ]'";
    let bytes = bytes_of(spec_compiler(REPAIR, spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let plan = program.plan(program.start_configuration(), &[0.5, 2.0], &mut buffer(program.search_len())).unwrap();
    assert_eq!((plan.configuration.index(), plan.skipped, plan.is_proven), (1, 1, true));
}

/// A walk across a grid. With a `swirl` of 0 it only goes forwards, which takes either kernel little work. With a high
/// one it goes to and fro many times.
const GRID: &str = "ctmc const double pace; const double swirl; const double quit;
    module m x : [0..15]; y : [0..15]; gone : bool;
    [] !gone & x+y<30 -> pace+swirl : (x'=min(x+1,15)) + 0.9*swirl : (x'=max(x-1,0))
        + 0.7*pace+swirl : (y'=min(y+1,15)) + 1.1*swirl : (y'=max(y-1,0)) + quit : (gone'=true);
    endmodule";
/// A query of the grid for each kernel.
const CROSSINGS: [&str; 2] = ["[ F<=1 x+y=30 ]", "[ F x+y=30 ]"];
/// The first choice fails the requirement. The second would be the best, but is beyond the cap.
const GAITS: &str = "[parameters]\nquit = 1.0\n[knobs]\ngait = [
    { name = 'still', set = { pace = 0.0, swirl = 0.0 } },
    { name = 'wild', set = { pace = 2.0, swirl = 1e4 } },
    { name = 'brisk', set = { pace = 2.0, swirl = 0.0 } },
    { name = 'slow', set = { pace = 1.0, swirl = 0.0 } },
]";

fn grid_compiler(inputs: &str, query: &str) -> Compiler {
    let spec = format!("{inputs}\n[requirements]\nr = 'P>1e-30 {query}'\n[objective]\nmaximize = 'P=? {query}'");
    spec_compiler(GRID, &spec).unwrap().method(Method::Iterative).tolerance(1e-11)
}

/// The program of the grid, with little more work than the compiler insists on.
fn capped(inputs: &str, query: &str) -> Vec<u8> {
    const PASSES: u64 = 220;
    let compiler = grid_compiler(inputs, query);
    let most_work = PASSES * compiler.compile().unwrap().summary().operations;
    let bytes = bytes_of(compiler.limit(Limit::Work, most_work));
    assert!(Program::load(&bytes).unwrap().work() <= most_work);
    bytes
}

#[test]
fn a_plan_skips_and_counts_a_configuration_that_reaches_the_cap() {
    for query in CROSSINGS {
        let bytes = capped(GAITS, query);
        let program = Program::load(&bytes).unwrap();
        assert_eq!(rule_of(outcomes(&program, Configuration::from_index(1), &[1.0])), Some(Rule::Work), "{query}");
        let plan = program.plan(program.start_configuration(), &[1.0], &mut buffer(program.search_len())).unwrap();
        assert_eq!((plan.configuration.index(), plan.skipped, plan.is_proven), (2, 1, false), "{query}");

        let mut memory = buffer::<f64>(program.controller_len());
        let mut controller = Controller::new(program, &mut memory).unwrap();
        let events = controller.step(4);
        assert!(events.violated && events.reconfigured, "{query}: {events:?}");
        assert_eq!(controller.plan(), Some(plan), "{query}");
    }
}

#[test]
fn a_step_that_reaches_the_cap_is_invalid_and_the_next_is_not() {
    for query in CROSSINGS {
        let bytes = capped("[parameters]\nswirl = 0.0\n[constants]\npace = 2.0\nquit = 1.0", query);
        let program = Program::load(&bytes).unwrap();
        let swirl = program.parameters().next().unwrap().id();
        let objective = program.properties().last().unwrap().id();
        let mut memory = buffer::<f64>(program.controller_len());
        let mut controller = Controller::new(program, &mut memory).unwrap();
        let mut values = Vec::new();
        for (value, expected) in [(0.0, None), (1e4, Some(Rule::Work)), (0.0, None)] {
            controller.set(swirl, value).unwrap();
            let events = controller.step(1);
            assert_eq!(rule_of(events.invalid.map_or(Ok(()), Err)), expected, "{query}");
            assert!(!events.violated, "{query}");
            values.push(controller.status(objective).unwrap().unwrap().outcome.value());
        }
        assert!(are_close::<f64>(&values, &[values[0]; 3]), "{query}: {values:?}");
    }
}

#[test]
fn a_cap_that_leaves_too_few_passes_does_not_compile() {
    for query in CROSSINGS {
        let message = grid_compiler(GAITS, query).limit(Limit::Work, 20_000).compile().unwrap_err().to_string();
        assert!(message.contains("--max-work"), "{message}");
    }
}

/// Loads the program of `property` with only `kernel`, which is in the precision `T` and not in `Other`.
fn check_linking<T: Precision, Other: Precision>(property: &str, kernel: Kernel, other_kernel: Kernel) {
    let bytes = bytes_of(compiler(REPAIR, property).method(Method::Iterative));
    assert_eq!(Program::load_with(&bytes, &[]).err(), Some(Error::NotLinked));
    assert_eq!(Program::load_with(&bytes, &[other_kernel]).err(), Some(Error::NotLinked));

    let program = Program::load_with(&bytes, &[kernel]).unwrap();
    let expected = evaluate::<f64>(&Program::load(&bytes).unwrap(), |_| 0.5).unwrap()[0].value();
    assert!(is_close::<f32>(evaluate::<T>(&program, |_| 0.5).unwrap()[0].value().into(), expected));
    check_every_call_is_unlinked::<Other>(&program);
}

fn check_every_call_is_unlinked<T: Precision>(program: &Program<'_>) {
    let start = program.start_configuration();
    let half = T::narrow(0.5);
    let point = vec![half; program.parameter_count()];
    let ranges = vec![[half; 2]; point.len()];
    let property = program.properties().next().unwrap().id();
    let memory = &mut buffer(program.bounds_len() + program.controller_len());
    let errors = [
        program.evaluate(&point, memory).err(),
        program.plan(start, &point, memory).err(),
        program.gradients(start, &point, memory, &mut point.clone()).err(),
        program.bounds(start, &ranges, property, memory).err(),
        Controller::new(*program, memory).err(),
    ];
    assert_eq!(errors, [Some(Error::NotLinked); 5]);
}

#[test]
fn a_program_needs_its_own_kernel_in_the_precision_of_the_call() {
    let timed = "P=? [ F<=t down=2 ]";
    check_linking::<f64, f32>(timed, Kernel::transient::<f64>(), Kernel::solve::<f64>());
    check_linking::<f32, f64>(timed, Kernel::transient::<f32>(), Kernel::solve::<f32>());
    let cyclic = "R=? [ F down=2 ]";
    check_linking::<f64, f32>(cyclic, Kernel::solve::<f64>(), Kernel::transient::<f64>());
    check_linking::<f32, f64>(cyclic, Kernel::solve::<f32>(), Kernel::transient::<f32>());
}
