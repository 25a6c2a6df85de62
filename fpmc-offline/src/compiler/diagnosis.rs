//! Explains a point that the runtime found invalid: finds the state, and the value that is wrong there.
//!
//! A program records the line of the model that a condition comes from, but not the state. So the model is explored
//! again with its parameters fixed at the point. That fails as it would for wrong constants, and names the state.

use std::cell::Cell;

use fpmc_runtime::{Configuration, Error, Program, Rule};

use super::input::{Input, with_input};
use super::job::Job;
use super::{Compiled, Compiler, stack};
use crate::base::error::Result;
use crate::chain::{Context, explore};
use crate::model::{Binding, Scope};

/// The work allowed for all points together, in units of about the time to read a byte of source. A point is
/// explained as long as any work is left, even if it needs more. So the first point always is.
const MOST_WORK: u64 = 5_000_000;
const WORK_TO_START: u64 = 2_000;
const WORK_FOR_A_TRANSITION: u64 = 4;

/// Explains the invalid points of one program from its sources.
pub struct Diagnosis {
    job: Job,
    /// An estimate of the work to read the sources and explore the model once.
    work_for_a_point: u64,
    work_left: Cell<u64>,
}

impl Diagnosis {
    /// `compiled` is what came of `compiler`.
    pub fn new(compiler: Compiler, compiled: &Compiled) -> Self {
        let job = compiler.job;
        let bytes: u64 = job.sources().map(|source| source.text.len() as u64).sum();
        let choices: u64 = job.spec.knobs.iter().map(|knob| knob.choices.len() as u64).sum();
        let steps = compiled.summary.transitions + choices;
        let work_for_a_point = WORK_TO_START + bytes + WORK_FOR_A_TRANSITION * steps;
        Self { job, work_for_a_point, work_left: Cell::new(MOST_WORK) }
    }

    /// A clause to add to the message of `error`, which `program` gave for `values`. There is none if
    /// the error lies in no state that the point reaches, or once the work allowed is spent.
    pub fn details(
        &self,
        program: &Program<'_>,
        error: Error,
        configuration: Configuration,
        values: impl Iterator<Item = f64>,
    ) -> Option<String> {
        let Error::InvalidPoint(fault) = error else { return None };
        let is_in_a_state = matches!(fault.rule(), Rule::Probability | Rule::Sum | Rule::Rate | Rule::Reward);
        if !is_in_a_state || self.work_left.get() == 0 {
            return None;
        }
        self.work_left.set(self.work_left.get().saturating_sub(self.work_for_a_point));
        let mut choices = Vec::new();
        for knob in program.knobs() {
            choices.push(program.choice(configuration, knob.id()).ok()?);
        }
        let names = program.parameters().map(|parameter| parameter.name());
        let point = Point { values: names.zip(values).collect(), choices };
        let search = |job: &Job| with_input(job, |input| first_breach(job, &input, &point));
        let Ok(Some(Breach { line, text })) = stack::run(&self.job, search) else { return None };
        // A point can break several rules, and exploring may meet another one first than the runtime did.
        Some(if fault.line() == Some(line) { text } else { format!("also at line {line}, {text}") })
    }
}

struct Point<'p> {
    /// By the name of the parameter.
    values: Vec<(&'p str, f64)>,
    /// For each knob.
    choices: Vec<usize>,
}

/// Where and how a model breaks a rule of Markov chains.
struct Breach {
    line: u32,
    text: String,
}

/// Explores the model with its parameters and knobs fixed at `point`, up to the first rule that it breaks.
fn first_breach(job: &Job, input: &Input<'_>, point: &Point<'_>) -> Result<Option<Breach>> {
    let mut bindings = input.interface.bindings_at(|knob| point.choices[knob]);
    for &(name, value) in &point.values {
        if let Some(binding) = bindings.get_mut(name) {
            *binding = Binding::Value(value.into());
        }
    }
    let model = Scope::new(&input.tree, &bindings, &job.limits)?.model()?;
    let mut context = Context::new(input.model_text(), job.limits, &*job.progress);
    let Err(problem) = explore(&model, &mut context) else { return Ok(None) };
    let Some((_, span)) = problem.broken_rule() else { return Ok(None) };
    Ok(Some(Breach { line: context.lines.of(span), text: problem.in_one_line() }))
}
