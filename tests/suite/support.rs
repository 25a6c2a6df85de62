//! What the tests share: random draws, compiling from text, and evaluating at a point given by name.

use fastrand::Rng;
use fpmc_offline::internal::parse_spec;
use fpmc_offline::{Compiler, Source};
use fpmc_runtime::{Error, Outcome, Program, Real};

/// One of `options`, each as likely as another.
pub fn pick<T: Clone>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())].clone()
}

/// True once in so many `times`, on average.
pub fn one_in(rng: &mut Rng, times: u8) -> bool {
    rng.u8(..times) == 0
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

/// `values`, each rounded to the precision `T`.
pub fn narrowed<T: Precision>(values: &[f64]) -> Vec<T> {
    values.iter().map(|&value| T::narrow(value)).collect()
}

/// Memory for the runtime. It holds NaNs, so that a call which reads before it writes gives a wrong result.
pub fn buffer<T: Precision>(length: usize) -> Vec<T> {
    vec![T::narrow(f64::NAN); length]
}

/// The outcomes at the point where each parameter has the value that `value_of` gives its name.
pub fn evaluate<T: Precision>(program: &Program, value_of: impl Fn(&str) -> f64) -> Result<Vec<Outcome<T>>, Error> {
    let point: Vec<T> = program.parameters().map(|parameter| T::narrow(value_of(parameter.name()))).collect();
    let mut workspace = buffer(program.workspace_len());
    Ok(program.evaluate(&point, &mut workspace)?.outcomes().collect())
}

/// The outcomes of the program in `bytes` where every parameter is `value`, which must be a valid point.
#[track_caller]
pub fn outcomes_at<T: Precision>(bytes: &[u8], value: f64) -> Vec<Outcome<T>> {
    let program = Program::load(bytes).unwrap();
    evaluate(&program, |_| value).unwrap()
}

/// An outcome as one number: 1 or 0 if it has a verdict, and otherwise its value.
pub fn verdict_or_value<T: Precision>(outcome: &Outcome<T>) -> f64 {
    match outcome.verdict() {
        Some(holds) => f64::from(holds),
        None => outcome.value().into(),
    }
}

/// Whether `value` is `expected` to the precision of `T`.
pub fn is_close<T: Precision>(value: f64, expected: f64) -> bool {
    let allowed_error = T::TOLERANCE * expected.abs() + T::TINY;
    value == expected || (expected.is_finite() && (value - expected).abs() <= allowed_error)
}

/// Whether each of `values` is the one of `expected` in its place, to the precision of `T`.
pub fn are_close<T: Precision>(values: &[f64], expected: &[f64]) -> bool {
    values.iter().zip(expected).all(|(&value, &expected)| is_close::<T>(value, expected))
}

/// A compiler for `spec`, whose `model` key it adds as line 1.
pub fn spec_compiler(model: &str, spec: &str) -> Result<Compiler, fpmc_offline::Error> {
    let spec = Source::new("s.toml", format!("model = 'm.pm'\n{spec}"));
    parse_spec(spec, |_| Ok(Source::new("m.pm", model)))
}

/// The message with which a spec is refused, either as it is read or as it is compiled.
#[track_caller]
pub fn spec_refusal(model: &str, spec: &str) -> String {
    let compiled = spec_compiler(model, spec).and_then(|compiler| compiler.compile());
    compiled.expect_err("a refusal").to_string()
}
