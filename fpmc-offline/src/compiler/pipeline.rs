//! The stages, in order: read the input, solve each variant, polish the circuit, package the program.

use std::ops::RangeInclusive;

use fpmc_runtime::Rule;
use fpmc_runtime::format::{FORMAT_1, FORMAT_2, Op};
use fpmc_runtime::internal::complaint;

use super::compiled::Compiled;
use super::input::{Input, with_input};
use super::job::Job;
use super::table::Table;
use super::variant::{find_structural_knobs, solve_variants};
use crate::base::error::{Error, Problem, Result};
use crate::base::limits::{Limit, Limits};
use crate::chain::Context;
use crate::circuit::{Circuit, Condition, Node, NodeId};
use crate::emit::{Contents, Summary, Variant, package};
use crate::export::Expressions;
use crate::interface::Interface;
use crate::kernel::{Finisher, assign_caps};
use crate::solve::{Answer, Fragmentation, Options};
use crate::syntax::on_one_line;
use crate::view::Views;

/// The most fragments that a program's notes list.
const NOTED_FRAGMENTS: usize = 48;

const TOLERANCES: RangeInclusive<f64> = 1e-14..=0.1;

/// What [`Limit::Work`] counts.
const WORK: &str = "operations in one evaluation";

pub(super) fn compile(job: &Job) -> std::result::Result<Compiled, Error> {
    with_input(job, |input| run_stages(job, input))
}

fn run_stages(job: &Job, mut input: Input<'_>) -> Result<Compiled> {
    find_structural_knobs(&input.tree, &mut input.interface, &job.limits)?;
    let interface = &input.interface;

    let mut context = Context::new(input.model_text(), job.limits, &*job.progress);
    for input in interface.complemented_inputs() {
        context.circuit.complement_is_next(input);
    }
    let mut views = Views::new(job.views);
    let mut variants = solve_variants(&input, options(job, interface)?, &mut context, &mut views)?;

    let mut expressions =
        views.outline.map(|outline| Box::new(Expressions::of_circuit(&context.circuit, &variants, interface, outline)));
    let iterated = finish_circuit(&mut context.circuit, &mut variants, &job.limits)?;

    let mut summary = Summary {
        states: context.size.states as u64,
        transitions: context.size.transitions as u64,
        fragments: views.fragment_count,
        first_fragments: views.fragments.iter().take(NOTED_FRAGMENTS).map(|view| view.note.clone()).collect(),
        iterated,
        ..Summary::default()
    };
    let properties = names_and_texts(&input)?;
    let least_format = if context.needs_full_range { FORMAT_2 } else { FORMAT_1 };
    let contents = Contents { variants: &variants, interface, properties: &properties, spec: &job.spec, least_format };
    let mut bytes = package(&mut context.circuit, &contents, &mut summary);
    let operations = summary.operations.try_into().unwrap_or(usize::MAX);
    job.limits.check(Limit::Work, operations, WORK)?;

    if let Some(mut table) = Table::of(&bytes, &summary, &mut input.interface, &job.limits) {
        let interface = &input.interface;
        let contents = Contents {
            variants: &table.variants,
            interface,
            properties: &properties,
            spec: &job.spec,
            least_format: FORMAT_1,
        };
        summary.unused_parameters.clear();
        bytes = package(&mut table.circuit, &contents, &mut summary);
        // The formulae read settings of knobs, which a table does not have.
        expressions = None;
    }

    let Views { fragments, systems, .. } = views;
    Ok(Compiled { bytes, summary, warnings: input.warnings, fragments, systems, expressions })
}

/// Replaces `circuit` by an equal one with fewer operations, of only the nodes that `variants` need, whose kernels are
/// ready to emit. Gives the number of chains that were left to the iterative solver.
fn finish_circuit(circuit: &mut Circuit, variants: &mut [Variant], limits: &Limits) -> Result<u64> {
    let work = limits.get(Limit::Work) as u64;
    let mut finisher = Finisher::new(work);
    let is_a_capped_result = |answer: &Answer| matches!(circuit[answer.value], Node::Apply(Op::Cap, _));
    let are_probabilities: Vec<bool> = variants.iter().flat_map(|it| &it.answers).map(is_a_capped_result).collect();
    let roots = variants.iter_mut().flat_map(Variant::roots).collect();
    *circuit = circuit.polished(roots, &mut |circuit, call, is_read| finisher.recall(circuit, call, is_read));
    settle_statuses(circuit, variants)?;
    // A probability that a kernel on constants has rounded to 1 may be a little less.
    for (answer, is_a_probability) in variants.iter_mut().flat_map(|it| &mut it.answers).zip(are_probabilities) {
        if is_a_probability && answer.value == NodeId::ONE {
            answer.value = circuit.inexact_one();
        }
    }

    if circuit.calls.iter().any(|call| call.kernel.op().is_adaptive()) {
        // A node is at most one operation, and emitting it can add one more.
        let fixed_work =
            (0..circuit.len() as u32).map(|id| 2 * circuit.operations(NodeId(id))).fold(0, u64::saturating_add);
        if !assign_caps(circuit, work.saturating_sub(fixed_work)) {
            return Err(limits.exceeded(Limit::Work, WORK));
        }
    }
    Ok(finisher.solved + circuit.calls.iter().filter(|call| call.kernel.op() == Op::Solve).count() as u64)
}

/// Drops the checks on a kernel that has been run on constants and has succeeded. It is an error if one has failed in
/// every variant.
fn settle_statuses(circuit: &Circuit, variants: &mut [Variant]) -> Result<()> {
    let mut failures = Vec::new();
    for variant in variants.iter_mut() {
        let is_settled = |condition: &mut Condition| {
            matches!(condition.rule, Rule::Work | Rule::Accuracy) && circuit.as_constant(condition.node).is_some()
        };
        let settled: Vec<Condition> = variant.conditions.extract_if(.., is_settled).collect();
        if let Some(&failed) = settled.iter().find(|condition| condition.node != NodeId::ONE) {
            variant.conditions.push(failed);
            failures.push(failed.rule);
        }
    }
    match failures.first() {
        Some(&rule) if failures.len() == variants.len() => {
            Err(Problem::new(complaint(rule)).note("a chain with no parameter is solved when compiling"))
        }
        _ => Ok(()),
    }
}

fn options(job: &Job, interface: &Interface<'_>) -> Result<Options> {
    if let Some(tolerance) = job.tolerance
        && !TOLERANCES.contains(&tolerance)
    {
        return Err(Problem::new(format!("the tolerance is a relative error from 1e-14 to 0.1, not {tolerance}")));
    }
    // It is rounded down, so that what is proved is no less than what was asked for.
    let tolerance = job.tolerance.map(|tolerance| (tolerance as f32).next_down());
    Ok(Options { fragmentation: fragmentation(job, interface)?, method: job.method, tolerance })
}

fn fragmentation(job: &Job, interface: &Interface<'_>) -> Result<Fragmentation> {
    let inputs = interface.parameters.len() + interface.knob_inputs().count();
    match job.alpha {
        Some(0) => Err(Problem::new("alpha must be at least 1")),
        _ if inputs <= job.beta => Ok(Fragmentation::Never),
        Some(alpha) => Ok(Fragmentation::Alpha(alpha)),
        None => Ok(Fragmentation::Automatic),
    }
}

/// Each property's name, which may be empty, and its source on one line.
fn names_and_texts<'a>(input: &Input<'a>) -> Result<Vec<(&'a str, String)>> {
    let mut properties = Vec::new();
    for property in &input.tree.properties {
        let name = property.name.map_or("", |name| name.text);
        let span = input.tree.exprs.span(property.expr);
        properties.push((name, on_one_line(input.texts[span.source as usize], span)?));
    }
    Ok(properties)
}
