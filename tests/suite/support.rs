//! What the tests share: seeds, compiling from text, and evaluating at a point given by name.

use fpmc_offline::internal::parse_spec;
use fpmc_offline::{Compiler, Source};
use fpmc_runtime::{Error, Outcome, Program, Real};

/// The seeds of a test that usually runs `cases` of them.
pub fn seeds(cases: u64) -> std::ops::Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    match setting("FPMC_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..cases * setting("FPMC_CASES").unwrap_or(1),
    }
}

pub fn compiler(model: &str, properties: &str) -> Compiler {
    Compiler::new(Source::new("m.pm", model)).properties(Source::new("m.pctl", properties))
}

/// The program of sources that must compile.
#[track_caller]
pub fn bytes_of(compiler: Compiler) -> Vec<u8> {
    match compiler.compile() {
        Ok(compiled) => compiled.bytes().to_vec(),
        Err(error) => panic!("{error}"),
    }
}

/// A precision, and what is expected of it.
pub trait Precision: Real + Into<f64> {
    const NAME: &str;
    /// The relative error allowed.
    const TOLERANCE: f64;
    /// Below this, numbers lose digits to underflow.
    const TINY: f64;

    fn narrow(value: f64) -> Self;
}

impl Precision for f64 {
    const NAME: &str = "f64";
    const TOLERANCE: f64 = 1e-9;
    const TINY: f64 = f64::MIN_POSITIVE;

    fn narrow(value: f64) -> Self {
        value
    }
}

impl Precision for f32 {
    const NAME: &str = "f32";
    const TOLERANCE: f64 = 1e-4;
    const TINY: f64 = f32::MIN_POSITIVE as f64;

    fn narrow(value: f64) -> Self {
        value as f32
    }
}

/// The outcomes at the point where each parameter has the value that `value_of` gives its name.
pub fn evaluate<T: Precision>(program: &Program, value_of: impl Fn(&str) -> f64) -> Result<Vec<Outcome<T>>, Error> {
    let point: Vec<T> = program.parameters().map(|parameter| T::narrow(value_of(parameter.name()))).collect();
    let mut workspace = vec![T::narrow(f64::NAN); program.workspace_len()];
    Ok(program.evaluate(&point, &mut workspace)?.outcomes().collect())
}

/// Whether `value` is `expected` to the precision of `T`.
pub fn is_close<T: Precision>(value: f64, expected: f64) -> bool {
    value == expected || expected.is_finite() && (value - expected).abs() <= T::TOLERANCE * expected.abs() + T::TINY
}

/// A compiler for `spec`, whose `model` key it adds as line 1.
pub fn spec_compiler(model: &str, spec: &str) -> Result<Compiler, fpmc_offline::Error> {
    let spec = Source::new("s.toml", format!("model = 'm.pm'\n{spec}"));
    parse_spec(spec, |_| Ok(Source::new("m.pm", model)))
}
