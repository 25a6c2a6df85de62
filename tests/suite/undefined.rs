//! What has no value at a point: a division by zero in the model, and a property that is 0/0.

use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Controller, Error, Program, Rule};

use crate::support::{bytes_of, compiler, evaluate, outcomes_at, spec_compiler};

/// The first value, or the rule and the line that the point breaks.
fn at(bytes: &[u8], [a, b, c]: [f64; 3]) -> Result<f64, (Rule, Option<u32>)> {
    let value_of = |name: &str| match name {
        "a" => a,
        "b" => b,
        _ => c,
    };
    match evaluate::<f64>(&Program::load(bytes).unwrap(), value_of) {
        Ok(outcomes) => Ok(outcomes[0].value()),
        Err(Error::InvalidPoint(fault)) => Err((fault.rule(), fault.line())),
        Err(error) => panic!("{error}"),
    }
}

/// A model that enters state 1 with probability `a`. That state has `command`, on line 3, and `reward`, on line 4.
fn detour(kind: &str, command: &str, reward: &str) -> String {
    format!(
        "{kind} const double a; const double b; const double c; module m s:[0..3];
         [] s=0 -> a:(s'=1) + 1-a:(s'=2);
         [] s=1 -> {command};
         endmodule rewards s=0:1; s=1:{reward}; endrewards"
    )
}

#[test]
fn a_division_by_zero_counts_only_where_it_is_reached() {
    let cases = [
        ("dtmc", "b/c:(s'=2) + 1-b/c:(s'=3)", Rule::Probability),
        ("dtmc", "b/(b+c):(s'=2) + c/(b+c):(s'=3)", Rule::Probability),
        ("dtmc", "min(1, b/c):(s'=0) + 1-min(1, b/c):(s'=3)", Rule::Probability),
        ("ctmc", "1/c:(s'=2) + b:(s'=3)", Rule::Rate),
    ];
    for (kind, command, rule) in cases {
        // The second property does not depend on the state that divides.
        for (property, value) in [("P=? [ F s=2 ]", 1.0), ("P=? [ X s=1 ]", 0.0)] {
            let bytes = bytes_of(compiler(&detour(kind, command, "1"), property));
            assert_eq!(at(&bytes, [0.0, 0.0, 0.0]), Ok(value), "{command}");
            assert_eq!(at(&bytes, [1e-300, 0.0, 0.0]), Err((rule, Some(3))), "{command}");
            assert_eq!(at(&bytes, [0.0, -1.0, 2.0]), Err((rule, Some(3))), "{command}");
            assert!(at(&bytes, [0.5, 1.0, 2.0]).is_ok(), "{command}");
        }
    }
    let bytes = bytes_of(compiler(&detour("dtmc", "(s'=2)", "b/c"), "R=? [ F s=2 ]"));
    assert_eq!(at(&bytes, [0.0, 1.0, 0.0]), Ok(1.0));
    assert_eq!(at(&bytes, [0.5, 1.0, 0.0]), Err((Rule::Reward, Some(4))));
    assert_eq!(at(&bytes, [0.5, 1.0, 2.0]), Ok(1.25));
}

#[test]
fn the_states_of_a_filter_count_as_reached() {
    let model = detour("dtmc", "b/(b+c):(s'=2) + c/(b+c):(s'=3)", "1");
    for property in ["filter(forall, P<=0.5 [ F s=3 ], s<2)", "filter(state, P=? [ F s=3 ], s=1)"] {
        assert_eq!(at(&bytes_of(compiler(&model, property)), [0.0; 3]), Err((Rule::Probability, Some(3))));
    }
    assert_eq!(at(&bytes_of(compiler(&model, "filter(min, P=? [ F s=2 ], s=0 | s=2)")), [0.0; 3]), Ok(1.0));
}

#[test]
fn a_parameter_that_would_reach_a_division_by_zero_has_no_slope() {
    let model = detour("dtmc", "(s'=2)", "1/c").replace("s=0:1", "s=0:3*b");
    let bytes = bytes_of(compiler(&model, "R=? [ F s=2 ]"));
    let program = Program::load(&bytes).unwrap();
    for length in [program.gradient_len(), program.fast_gradient_len()] {
        let mut memory = vec![0.0; length];
        let mut slopes = [0f64; 3];
        program.gradients(program.start_configuration(), &[0.0, 1.0, 0.0], &mut memory, &mut slopes).unwrap();
        let [in_a, in_b, in_c] = slopes;
        assert!(in_a.is_nan() && in_b == 3.0 && in_c == 0.0, "{slopes:?}");
    }
}

#[test]
fn a_costly_test_of_reach_runs_only_after_a_division_by_zero() {
    let model = "dtmc const double a; const double b; const double c; const int N; module m s:[0..N+2];
        [] s<N -> a/(s+1):(s'=s+1) + 1-a/(s+1):(s'=floor(s/2));
        [] s=N -> b/c:(s'=N+1) + 1-b/c:(s'=N+2); endmodule";
    let bytes = bytes_of(compiler(model, "P=? [ X s=1 ]").constant("N", 30));
    assert_eq!(Program::load(&bytes).unwrap().format(), 2);
    assert_eq!(at(&bytes, [0.5, 1.0, 2.0]), Ok(0.5));
    assert_eq!(at(&bytes, [0.0, 1.0, 0.0]), Ok(0.0));
    assert_eq!(at(&bytes, [1e-20, 1.0, 0.0]), Err((Rule::Probability, Some(3))));

    let spec = "[parameters]\nb = 0\n[knobs]\na = [0.0, 0.1, 0.2, 0.3]\nc = [0.0, 1.0, 2.0]\nN = [20, 30]
        [objective]\nmaximize = 'P=? [ X s=1 ]'";
    let bytes = bytes_of(spec_compiler(model, spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    for length in [program.search_len(), program.fast_search_len()] {
        let plan = program.plan(program.start_configuration(), &[0.5], &mut vec![0.0; length]).unwrap();
        assert_eq!((plan.objective, plan.skipped), (Some(0.3), 6));
    }
}

#[test]
fn only_a_requirement_or_the_objective_must_have_a_value() {
    let model = detour("dtmc", "b:(s'=2) + 1-b:(s'=3)", "1");
    let spec = |table: &str| {
        format!(
            "[parameters]\nb = 0.5\n[knobs]\na = {{ min = 0.0, max = 0.9, steps = 10 }}
             [objective]\nminimize = 'P=? [ F s=3 ]'\n[{table}]\nsevere = 'P=? [ F s=3 ] / P=? [ F s=1 ] <= 0.75'"
        )
    };
    for (table, objective, skipped) in [("properties", 0.0, 0), ("requirements", 0.05, 1)] {
        let bytes = bytes_of(spec_compiler(&model, &spec(table)).unwrap());
        let program = Program::load(&bytes).unwrap();
        for length in [program.search_len(), program.fast_search_len()] {
            let plan = program.plan(program.start_configuration(), &[0.5], &mut vec![0.0; length]).unwrap();
            assert_eq!((plan.objective, plan.skipped), (Some(objective), skipped), "{table}");
        }
    }
    let bytes = bytes_of(spec_compiler(&model, &spec("properties")).unwrap());
    let program = Program::load(&bytes).unwrap();
    let mut memory = vec![0f32; program.controller_len()];
    let mut controller = Controller::new(program, &mut memory).unwrap();
    assert_eq!(controller.step(100).invalid, None);
    let severe = program.properties().find(|property| property.name() == Some("severe")).unwrap().id();
    let outcome = controller.status(severe).unwrap().unwrap().outcome;
    assert!(outcome.value().is_nan() && outcome.verdict().is_none());
}

#[test]
fn a_reported_value_that_overflows_has_none() {
    let model = "dtmc const double p; module m s:[0..1]; [] s=0 -> p*p:(s'=1) + 1-p*p:true; endmodule rewards true:1; endrewards";
    let outcome = |property| outcomes_at::<f32>(&bytes_of(compiler(model, property)), 1e-30)[0];
    assert!(outcome("R=? [ F s=1 ]").value().is_nan());
    assert_eq!(outcome("R<=100 [ F s=1 ]").verdict(), Some(false));
}
