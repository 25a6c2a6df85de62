//! Constants and choices that the compiler works out, at the extremes.

use fpmc_offline::Error;
use fpmc_runtime::Program;

use crate::support::{bytes_of, compiler, evaluate, spec_compiler};

#[test]
fn a_logarithm_to_a_base_near_one_keeps_its_digits() {
    let model = "dtmc module m x : [2..3]; [] x=2 -> (x'=3); endmodule rewards x=2 : log(x, 1.000000001); endrewards";
    let bytes = bytes_of(compiler(model, "R=? [ F x=3 ]"));
    let outcomes = evaluate::<f64>(&Program::load(&bytes).unwrap(), |_| 0.0).unwrap();
    let expected = std::f64::consts::LN_2 / 1e-9f64.ln_1p();
    assert!((outcomes[0].value() / expected - 1.0).abs() < 1e-14, "{outcomes:?}");
}

#[test]
fn a_knob_over_the_widest_range_has_finite_choices() -> Result<(), Error> {
    let model = "dtmc const double k; module m s : bool; [] !s -> (s'=true); endmodule rewards !s : k; endrewards";
    let spec = "[knobs]\nk = { min = 0.0, max = 1.5e308, steps = 4 }\n[properties]\ncost = 'R=? [ F s ]'";
    let compiled = spec_compiler(model, spec)?.compile()?;
    let program = Program::load(compiled.bytes()).unwrap();
    assert_eq!(program.knobs().next().unwrap().choices().collect::<Vec<_>>(), ["0.0", "5e307", "1e308", "1.5e308"]);
    Ok(())
}
