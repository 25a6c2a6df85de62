//! A drawn model with its queries: compiling it, and calling its program by the names of the inputs.

use std::fmt::{self, Display};

use fastrand::Rng;
use fpmc_offline::{Compiler, Method, Summary};
use fpmc_runtime::{Configuration, Error, Outcome, Program};

use super::draw::{Draw, Family};
use super::model::{Input, Model, Point};
use super::query::Query;
use super::truth::Truth;
use crate::extremes::float::Float;
use crate::support::{Precision, buffer, compiler, spec_compiler};

/// The guarantee allows a small multiple of `n` epsilons. This is the multiple.
const ALLOWED_UNITS: f64 = 4.0;
/// An allowance in `n` for the constants, and for the series that a time bound needs however short it is.
const SPARE_OPERATIONS: f64 = 50.0;

pub struct Case {
    pub family: Family,
    pub seed: u64,
    pub model: Model,
    pub queries: Vec<Query>,
    /// What the iterative solver is asked to prove, if not its default.
    pub tolerance: Option<f64>,
}

impl Case {
    /// The case of a seed, and the source of its further draws.
    pub fn new(family: Family, seed: u64) -> (Self, Draw) {
        let mut draw = Draw { rng: Rng::with_seed(seed << 3 | family as u64) };
        let model = draw.model(family);
        let queries = draw.queries(family, &model);
        (Self { family, seed, model, queries, tolerance: None }, draw)
    }

    /// The program of the values of the queries.
    pub fn compile(&self) -> Vec<u8> {
        let properties: Vec<String> = self.queries.iter().map(|query| query.text("=?")).collect();
        self.compile_properties(&properties.join(";\n"))
    }

    pub fn compile_properties(&self, properties: &str) -> Vec<u8> {
        self.finish(compiler(&self.model.to_string(), properties))
    }

    pub fn compile_spec(&self, spec: &str) -> Vec<u8> {
        self.finish(spec_compiler(&self.model.to_string(), spec).unwrap())
    }

    fn finish(&self, mut compiler: Compiler) -> Vec<u8> {
        if !self.family.is_timed() {
            compiler = compiler.method(Method::Iterative);
        }
        if let Some(tolerance) = self.tolerance {
            compiler = compiler.tolerance(tolerance);
        }
        compiler.compile().unwrap_or_else(|error| panic!("{error}\n{self}")).bytes().to_vec()
    }

    pub fn truths(&self, point: &Point<Float>) -> Vec<Truth> {
        let chain = self.model.chain(point);
        self.queries.iter().map(|query| chain.truth(query, point)).collect()
    }

    /// The relative error that rounding alone may give `value`, by the guarantee in `docs/method.md`.
    pub fn rounding<T: Precision>(&self, program: &Program<'_>, value: Float) -> f64 {
        let summary = Summary::of(program).unwrap();
        let logarithm = value.ln().abs().min(-T::TINY.ln());
        let size = (summary.operations + summary.states) as f64 + SPARE_OPERATIONS + logarithm;
        ALLOWED_UNITS * size * epsilon::<T>()
    }

    /// The relative error that the program may give `value`.
    pub fn allowed_error<T: Precision>(&self, program: &Program<'_>, value: Float) -> f64 {
        if self.family.is_timed() {
            return self.rounding::<T>(program, value);
        }
        self.tolerance.unwrap_or(if is_single::<T>() { 1e-3 } else { 1e-6 })
    }
}

impl Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "FPMC_SEED={} of {:?}, tolerance {:?}\n{}", self.seed, self.family, self.tolerance, self.model)?;
        for query in &self.queries {
            writeln!(f, "{};", query.text("=?"))?;
        }
        Ok(())
    }
}

pub fn is_single<T: Precision>() -> bool {
    size_of::<T>() == size_of::<f32>()
}

pub fn epsilon<T: Precision>() -> f64 {
    if is_single::<T>() { f32::EPSILON.into() } else { f64::EPSILON }
}

/// The inputs that are parameters of `program`, in its order.
pub fn inputs_of(program: &Program<'_>) -> Vec<Input> {
    program.parameters().map(|parameter| Input::named(parameter.name()).unwrap()).collect()
}

/// The values of `point`, in the order of the program's parameters.
pub fn coordinates<T: Precision>(program: &Program<'_>, point: &Point) -> Vec<T> {
    inputs_of(program).into_iter().map(|input| T::narrow(point[input])).collect()
}

/// The outcomes at a point, from a call that has its full memory.
pub fn outcomes<T: Precision>(
    program: &Program<'_>,
    configuration: Configuration,
    coordinates: &[T],
) -> Result<Vec<Outcome<T>>, Error> {
    let mut workspace = buffer(2 * program.workspace_len());
    Ok(program.evaluate_in(configuration, coordinates, &mut workspace)?.outcomes().collect())
}
