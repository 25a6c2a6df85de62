//! The stages, in order: read the input, solve each variant, polish the circuit, package the program.

use std::ops::RangeInclusive;

use fpmc_runtime::format::{FORMAT_1, FORMAT_2};

use super::compiled::Compiled;
use super::finish::finish_circuit;
use super::input::{Input, with_input};
use super::job::Job;
use super::table::Table;
use super::variant::{find_structural_knobs, solve_variants};
use crate::base::error::{Error, Problem, Result};
use crate::base::limits::{Limit, WORK};
use crate::chain::Context;
use crate::emit::{Contents, Summary, package};
use crate::export::Expressions;
use crate::interface::Interface;
use crate::solve::{Fragmentation, Options};
use crate::syntax::on_one_line;
use crate::view::Views;

/// The most fragments that a program's notes list.
const NOTED_FRAGMENTS: usize = 48;

const TOLERANCES: RangeInclusive<f64> = 1e-14..=0.1;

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
    let contents = Contents {
        variants: &variants,
        interface,
        properties: &properties,
        spec: &job.spec,
        least_format,
        strides: None,
    };
    let mut bytes = package(&mut context.circuit, &contents, &mut summary);
    let operations = summary.operations.try_into().unwrap_or(usize::MAX);
    job.limits.check(Limit::Work, operations, WORK)?;

    if let Some(mut table) = Table::of(&bytes, &summary, interface, &job.limits) {
        for knob in &mut input.interface.knobs {
            knob.is_structural = true;
        }
        let interface = &input.interface;
        let contents = Contents {
            variants: &table.variants,
            interface,
            properties: &properties,
            spec: &job.spec,
            least_format: FORMAT_1,
            strides: Some(&table.strides),
        };
        summary.unused_parameters.clear();
        bytes = package(&mut table.circuit, &contents, &mut summary);
        // The formulae read settings of knobs, which a table does not have.
        expressions = None;
    }

    let Views { fragments, systems, .. } = views;
    Ok(Compiled { bytes, summary, warnings: input.warnings, fragments, systems, expressions })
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
