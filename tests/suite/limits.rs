//! Inputs at and past the limits: very long, very deep, very many steps.

use fpmc_offline::Limit;
use fpmc_offline::internal::LimitOption;
use fpmc_runtime::Program;

use crate::scale::is_a_full_run;
use crate::support::{Precision, are_close, bytes_of, compiler, is_close, outcomes_at, spec_compiler, spec_refusal};

const COUNTER: &str = "dtmc const double p; const int N = 50;
module m s : [0..N+1]; [] s<N -> p : (s'=s+1) + 1-p : (s'=N+1); endmodule rewards s<N : 1; endrewards";

fn values<T: Precision>(bytes: &[u8], p: f64) -> Vec<f64> {
    outcomes_at::<T>(bytes, p).iter().map(|outcome| outcome.value().into()).collect()
}

#[test]
fn each_limit_refuses_by_name_and_can_be_raised() {
    for &limit in Limit::ALL {
        let spec = "[knobs]\nN = [40, 50, 60]\n[properties]\na = 'P=? [ F<=((((70)))) s=N ]'\nb = 'R=? [ F s>=N ]'";
        let compiler = spec_compiler(COUNTER, spec).unwrap();
        let error = compiler.clone().limit(limit, 2).compile().unwrap_err().to_string();
        assert!(error.contains("limit of 2 ") && error.contains(&format!("--max-{}", limit.name())), "{error}");
        assert!(compiler.limit(limit, 20_000).compile().is_ok());
    }
}

#[test]
fn deep_expressions_are_compiled_or_refused_and_never_overflow_the_stack() {
    // Each is a way to write `s=1` that nests to a given depth.
    let shapes: [fn(usize) -> String; 5] = [
        |depth| format!("{}s=1{}", "(".repeat(depth), ")".repeat(depth)),
        |depth| format!("{}(s=1)", "!!".repeat(depth / 2)),
        |depth| format!("s{}=1", "+0*s".repeat(depth)),
        |depth| format!("{}s=1", "s=60 ? false : ".repeat(depth)),
        |depth| format!("{}s{}=1", "max(0,".repeat(depth), ")".repeat(depth)),
    ];
    let far_too_deep = if is_a_full_run() { 200_000 } else { 20_000 };
    for shape in shapes {
        let compiler = |depth| compiler(COUNTER, &format!("P=? [ F {} ]", shape(depth)));
        assert_eq!(values::<f64>(&bytes_of(compiler(9_900)), 0.25), [0.25]);
        assert!(compiler(far_too_deep).compile().unwrap_err().to_string().contains("--max-nesting"));
    }
    // Each formula doubles the size of the next one.
    let formulas: String = (0..60).map(|n| format!("formula f{n} = f{0} + f{0};\n", n + 1)).collect();
    let error = compiler(&format!("{COUNTER} {formulas} formula f60 = s/2;"), "P=? [ F f0>1 ]").compile().unwrap_err();
    assert!(error.to_string().contains("with its formulas expanded"), "{error}");
}

#[test]
fn knobs_that_would_fill_the_memory_are_refused_before_they_are_expanded() {
    let wide_knob = |name: String| format!("{name} = {{ min = 0, max = 65535 }}\n");
    let many_knobs: String = (0..3000).map(|n| wide_knob(format!("k{n}"))).collect();
    let long_name = wide_knob("k".repeat(1 << 20));
    let choices: String = (0..3000).map(|n| format!("{{ name = 'n{n}', set = {{ c{n} = 1 }} }},")).collect();
    let many_choices = format!("k = [{choices}]");
    for (knobs, cause) in
        [(many_knobs, "over 32 knobs"), (long_name, "255 bytes"), (many_choices, "choices times its constants")]
    {
        let error = spec_refusal(COUNTER, &format!("properties.a = 'P=? [ F s=N ]'\n[knobs]\n{knobs}"));
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_long_chain_needs_no_recursion() {
    let length = if is_a_full_run() { 100_000 } else { 10_000 };
    let bytes = bytes_of(compiler(COUNTER, "P=? [ F s=N ]; R=? [ F s=N ]; P>0 [ F s=N ]").constant("N", length));
    assert!(is_close::<f64>(values::<f64>(&bytes, 0.99999)[0], 0.99999f64.powi(length)));
    assert_eq!(values::<f64>(&bytes, 1.0)[..2], [1.0, length.into()]);
    let underflowing = outcomes_at::<f32>(&bytes, 0.5);
    let [_, reward, is_possible] = &underflowing[..] else { panic!("{underflowing:?}") };
    assert_eq!(reward.value(), f32::INFINITY);
    assert_eq!(is_possible.verdict(), Some(true));
}

#[test]
fn a_million_steps_on_a_small_model_are_accurate_in_f32() {
    let model = "dtmc const double p; module m up : bool init true; [] up -> p : (up'=false) + 1-p : true; endmodule
        rewards up : 1; endrewards";
    let bytes = bytes_of(compiler(model, "P=? [ F<=1000000 !up ]; R=? [ C<=1000000 ]; P=? [ G<=999999 up ]"));
    assert!(bytes.len() < 4096);
    for p in [1e-7f64, 3e-6] {
        let fails = |steps: f64| -(steps * (-p).ln_1p()).exp_m1();
        let expected = [fails(1e6), fails(1e6) / p, 1.0 - fails(999_999.0)];
        assert!(are_close::<f32>(&values::<f32>(&bytes, p), &expected));
        assert!(are_close::<f64>(&values::<f64>(&bytes, p), &expected));
    }
}

#[test]
fn a_deep_definition_still_gives_a_parameter_its_start() {
    let model = COUNTER.replace("double p;", &format!("double p = 0.5{};", "+0".repeat(2000)));
    let bytes = bytes_of(compiler(&model, "P=? [ F s=N ]").parameter("p"));
    assert_eq!(Program::load(&bytes).unwrap().parameters().next().unwrap().start(), Some(0.5));
}
