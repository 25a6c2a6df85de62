//! Replaces a large program that has knobs and no parameters by the table of its results. The program is evaluated in
//! each configuration, and each becomes a variant whose answers are constants.

use fpmc_runtime::format::{Constant, Dial, Output, flag};
use fpmc_runtime::internal::ProgramParts;
use fpmc_runtime::{Configuration, Error, Outcome, Program, Rule};

use super::variant::{never_valid, with_blank_answers};
use crate::base::limits::{Limit, Limits};
use crate::circuit::Circuit;
use crate::emit::{Summary, Variant};
use crate::interface::Interface;
use crate::solve::Answer;

/// About the bytes that a table takes for each configuration, and for each of its results.
const BYTES_FOR_A_CONFIGURATION: usize = 24;
const BYTES_FOR_A_RESULT: usize = 24;
/// Code of up to this many bytes is left as it is, unless it has an adaptive kernel.
const SMALL_CODE: usize = 4096;
/// A program is tabulated only if that takes at most this many operations. An adaptive kernel counts as this many passes.
const MOST_WORK: u64 = 4_000_000_000;
const USUAL_PASSES: u64 = 300;

pub(super) struct Table {
    pub circuit: Circuit,
    pub variants: Vec<Variant>,
    /// Those of the program, so that each configuration keeps its number, and a tie goes the same way.
    pub strides: Vec<u32>,
}

impl Table {
    /// The table for the program in `bytes`, if that is the better form.
    pub fn of(bytes: &[u8], summary: &Summary, interface: &Interface<'_>, limits: &Limits) -> Option<Self> {
        let is_every_parameter_unused = summary.unused_parameters.len() == interface.parameters.len();
        if !is_every_parameter_unused || interface.knob_inputs().next().is_none() {
            return None;
        }
        let program = Program::load(bytes).ok()?;
        if !is_worth_a_table(&program, summary, limits) {
            return None;
        }
        Self::evaluate(&program)
    }

    /// `None` if no configuration is valid, or one has a result that a constant cannot stand for.
    fn evaluate(program: &Program<'_>) -> Option<Self> {
        let mut circuit = Circuit::new();
        let mut variants = Vec::new();
        let mut workspace = vec![0.0; 2 * program.workspace_len()];
        for configuration in (0..program.configurations()).map(Configuration::from_index) {
            match program.evaluate_in(configuration, &[], &mut workspace) {
                Ok(evaluation) => {
                    let old_variant = (configuration.index() / program.body().variant_size) as usize;
                    let outputs = &Output::table(program.body().outputs)[old_variant * program.property_count()..];
                    let mut answers = Vec::new();
                    for (outcome, output) in evaluation.outcomes().zip(outputs) {
                        answers.push(answer(&mut circuit, outcome, Output::read(output))?);
                    }
                    variants.push(Variant { answers, conditions: Vec::new(), trigger: None });
                }
                Err(Error::InvalidPoint(fault)) if fault.rule() != Rule::Underflow => {
                    variants.push(never_valid(fault.rule(), fault.line().unwrap_or(0)));
                }
                Err(_) => return None,
            }
        }
        let has_a_valid_one = variants.iter().any(|variant| !variant.answers.is_empty());
        let strides = Dial::table(program.body().dials).iter().map(|dial| Dial::read(dial).stride).collect();
        has_a_valid_one.then(|| Self { circuit, variants: with_blank_answers(variants), strides })
    }
}

fn is_worth_a_table(program: &Program<'_>, summary: &Summary, limits: &Limits) -> bool {
    let configurations = program.configurations() as usize;
    let table_size = configurations * (BYTES_FOR_A_CONFIGURATION + BYTES_FOR_A_RESULT * program.property_count());
    let code_size = program.body().code.len();
    let has_kernels = program.code().has_adaptive_kernels();
    let is_smaller = 2 * table_size < code_size && code_size > SMALL_CODE || has_kernels && table_size < SMALL_CODE;
    let passes = if has_kernels { USUAL_PASSES } else { 1 };
    let work = summary.operations.saturating_mul(passes).saturating_mul(program.body().variant_size.into());
    is_smaller && work <= MOST_WORK && configurations <= limits.get(Limit::Variants)
}

/// `outcome` as constants. `None` if one of its numbers has left the range, and so has lost digits.
fn answer(circuit: &mut Circuit, outcome: Outcome<f64>, output: Output) -> Option<Answer> {
    let flags = output.flags & flag::ALL & !flag::EXCESS;
    let mut constant = |number: f64| (!number.is_subnormal()).then(|| circuit.constant(Constant::unmarked(number)));
    let value = constant(outcome.value())?;
    let bound = constant(outcome.threshold().unwrap_or(outcome.value()))?;
    // The margin is the value minus the threshold, or its negation.
    let sign = if flags & flag::ABOVE != 0 { 1.0 } else { -1.0 };
    let excess = match outcome.margin() {
        Some(margin) if output.excess().is_some() || margin != 0.0 && margin.abs() < NEAR * outcome.value().abs() => {
            Some(constant(sign * margin)?)
        }
        _ => None,
    };
    Some(Answer { value, bound, excess, flags })
}

/// A value within this fraction of its threshold could round to a tie in `f32`, so its margin is stored too.
const NEAR: f64 = 1e-6;
