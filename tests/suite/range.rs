//! Numbers that leave the range of a float, in the program's constants and at a point.

use fpmc_runtime::{Controller, Error, Program, Rule};

use crate::support::{
    Precision, are_close, bytes_of, compiler, evaluate, is_close, outcomes_at, spec_compiler, verdict_or_value,
};

/// A queue of 1,023 places. `constants` declares its arrival rate `lam` and its service rate `mu`.
fn queue(constants: &str) -> String {
    format!(
        "ctmc {constants} module q n:[0..1023]; [] n<1023 -> lam:(n'=n+1); [] n>0 -> mu:(n'=n-1); endmodule
         rewards true:n; endrewards"
    )
}

/// The verdict or else the value of each property, where every parameter is `p`.
fn values<T: Precision>(bytes: &[u8], p: f64) -> Vec<f64> {
    outcomes_at::<T>(bytes, p).iter().map(verdict_or_value).collect()
}

#[track_caller]
fn assert_values(bytes: &[u8], p: f64, expected: &[f64]) {
    let single = values::<f32>(bytes, p);
    let double = values::<f64>(bytes, p);
    assert!(are_close::<f32>(&single, expected), "{single:?}");
    assert!(are_close::<f64>(&double, expected), "{double:?}");
}

#[test]
fn constants_fold_beyond_the_range_of_a_float() {
    let properties = "R=? [ S ]; S=? [ n=1023 ]; P=? [ F n=1023 ]; S>0 [ n=0 ]";
    let bytes = bytes_of(compiler(&queue("const double lam = 10; const double mu = 1;"), properties));
    assert_values(&bytes, 0.0, &[1023.0 - 1.0 / 9.0, 0.9, 1.0, 1.0]);
}

#[test]
fn a_constant_out_of_range_keeps_its_size() {
    for tiny in ["1e-60", "pow(1e-6, 60)"] {
        let model = format!(
            "dtmc const double p; const double t = {tiny};
             module m s:[0..2]; [] s=0 -> t*p:(s'=1) + 3*t:(s'=2) + 1-t*p-3*t:true; endmodule"
        );
        let bytes = bytes_of(compiler(&model, "P=? [ F s=1 ]; P>0 [ X s=1 ]; P>=1 [ F s>0 ]"));
        assert_values(&bytes, 0.5, &[1.0 / 7.0, 1.0, 1.0]);
    }
}

/// It reaches `s=3` with probability p^3, and then earns p.
const STEPS: &str =
    "dtmc const double p; module m s:[0..4]; [] s<3 -> p:(s'=s+1) + 1-p:(s'=4); endmodule rewards s=3:p; endrewards";

#[test]
fn a_threshold_out_of_range_still_decides() {
    let bytes = bytes_of(compiler(STEPS, "P<=1e-80 [ F s=3 ]; P<=1e-100 [ F s=3 ]; 1/R=? [ I=3 ] <= 1e130"));
    assert_eq!(values::<f32>(&bytes, 1e-30), [1.0, 0.0, 1.0]);
    assert_eq!(values::<f64>(&bytes, 1e-200), [1.0, 1.0, 0.0]);
}

#[test]
fn a_configuration_out_of_range_is_not_taken_for_an_invalid_one() {
    let spec = "[knobs]\np = [0.5, 1e-30]\n[requirements]\ntiny = 'R=? [ I=3 ] < 1e-110 * (1 + R=? [ I=0 ])'";
    let bytes = bytes_of(spec_compiler(STEPS, spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let start = program.start_configuration();
    let is_out_of_range = |error| matches!(error, Some(Error::InvalidPoint(fault)) if fault.rule() == Rule::Underflow);
    assert!(program.plan(start, &[], &mut [0f64; 1000]).unwrap().is_feasible);
    let mut memory = [0f32; 1000];
    assert!(is_out_of_range(program.plan(start, &[], &mut memory).err()));
    let events = Controller::new(program, &mut memory).unwrap().step(u32::MAX);
    assert!(is_out_of_range(events.invalid) && !events.infeasible);
}

#[test]
fn a_report_that_overflows_with_no_room_for_its_exponent_has_no_value() {
    // So many parameters that the stack has no room for the slots that follow them.
    let names: Vec<String> = (0..8200).map(|index| format!("x{index}")).collect();
    let constants: String = names.iter().map(|name| format!("const double {name};")).collect();
    let rewards: String = names.iter().map(|name| format!("!s: {name};")).collect();
    let model = format!("dtmc {constants} module m s:bool; [] true -> true; endmodule rewards {rewards} endrewards");
    let spec = "[knobs]\nx0 = [1.0, 2.0]\n[properties]\nsum = '1e10 * R=? [ I=0 ]'";
    let bytes = bytes_of(spec_compiler(&model, spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let point = vec![1e30f32; program.parameters().count()];
    let mut workspace = vec![0.0; program.workspace_len()];
    assert!(program.evaluate(&point, &mut workspace).unwrap().outcomes().all(|outcome| outcome.value().is_nan()));
}

#[test]
fn a_reward_that_underflows_is_still_above_zero() {
    let bytes = bytes_of(compiler(STEPS, "R>0 [ I=3 ]; P>0 [ F s=3 ]; P<1 [ F s=4 ]"));
    assert_eq!(values::<f32>(&bytes, 1e-30), [1.0; 3]);
    assert_eq!(values::<f64>(&bytes, 1e-200), [1.0; 3]);
}

#[test]
fn every_way_to_evaluate_gives_the_same_bits() {
    let spec = "[parameters]\nlam = 10\n[knobs]\nmu = { min = 1.0, max = 40.0, steps = 40 }
        [requirements]\nroom = 'S<=0.5 [ n=1023 ]'\n[objective]\nmaximize = 'R=? [ S ]'";
    let bytes = bytes_of(spec_compiler(&queue("const double lam; const double mu;"), spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let start = program.start_configuration();
    let mut memory = vec![0f32; program.batch_len().max(program.controller_len() + program.fast_search_len())];

    let points: Vec<f32> = (0..70).map(|index| 0.9 + index as f32 * 0.15).collect();
    let mut batched = Vec::new();
    program
        .evaluate_batch(start, &points, points.len(), &mut memory, |result| batched.extend(result.unwrap().outcomes()))
        .unwrap();
    let single = points.iter().flat_map(|&lam| evaluate::<f32>(&program, |_| lam.into()).unwrap());
    assert_eq!(batched, single.collect::<Vec<_>>());

    // The queue is full 1 - mu/lam of the time, and is the longer the lower mu is.
    let plan = program.plan(start, &[11.0], &mut memory[..program.search_len()]).unwrap();
    assert_eq!(program.plan(start, &[11.0], &mut memory), Ok(plan));
    let mu = program.knobs().next().unwrap().id();
    assert!(plan.is_feasible);
    assert_eq!(program.choice(plan.configuration, mu), Ok(5));
    assert_eq!(plan.skipped, 0);
    assert!(is_close::<f32>(plan.objective.unwrap().into(), 1023.0 - 1.2));

    let mut controller = Controller::new(program, &mut memory).unwrap();
    controller.set(program.parameters().next().unwrap().id(), 11.0).unwrap();
    assert!(controller.step(u32::MAX).reconfigured);
    assert_eq!(controller.configuration(), plan.configuration);
}

#[test]
fn a_flag_that_the_caller_has_raised_changes_nothing() {
    let bytes = bytes_of(compiler(&queue("const double lam; const double mu = 1;"), "S=? [ n=1023 ]"));
    let in_range = values::<f32>(&bytes, 1.0);
    let out_of_range = values::<f32>(&bytes, 10.0);
    // This product raises the processor's underflow flag.
    assert_eq!(std::hint::black_box(f32::MIN_POSITIVE) * f32::MIN_POSITIVE, 0.0);
    assert_eq!(values::<f32>(&bytes, 1.0), in_range);
    assert_eq!(values::<f32>(&bytes, 10.0), out_of_range);
    assert!(is_close::<f32>(out_of_range[0], 0.9));
}

/// The first variant underflows, and its second run overwrites the lanes that hold the knob's settings.
#[test]
fn a_search_in_lanes_sets_its_knobs_again_after_an_underflow() {
    let model = "dtmc const int n; const double k; const double j;
        module m s : [0..5]; [] s<n -> j : (s'=s+1) + 1-j : (s'=5); endmodule rewards s=0 : k; endrewards";
    let spec = "knobs = { k = [1, 2, 8, 4], j = [1e-100, 2e-100], n = [4, 1] }
        requirements.likely = 'P>=1e-200 [ F s=n ]'
        objective.maximize = 'R=? [ F s>0 ]'";
    let bytes = bytes_of(spec_compiler(model, spec).unwrap());
    let program = Program::load(&bytes).unwrap();
    let mut memory = vec![0f64; program.fast_search_len()];
    let plan = program.plan(program.start_configuration(), &[], &mut memory).unwrap();
    let choices: Vec<usize> =
        program.knobs().map(|knob| program.choice(plan.configuration, knob.id()).unwrap()).collect();
    assert_eq!(choices, [2, 0, 1]);
}
