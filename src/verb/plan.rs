//! `fpmc plan`.

use std::io::Write;

use anyhow::{Result, bail};
use fpmc_runtime::{Outcome, Plan, Program};
use serde_json::{Value, json};

use super::eval::one_point;
use crate::input::Loaded;
use crate::output::{Number, choices, json_knobs, json_number, json_outcome, short};
use crate::points::{Point, Points, Reading};
use crate::table::Table;
use crate::{Status, args};

pub fn run(args: &args::Plan, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    if args.f32 { plan::<f32>(args, &loaded, &program, out) } else { plan::<f64>(args, &loaded, &program, out) }
}

fn plan<T: Number>(args: &args::Plan, loaded: &Loaded, program: &Program<'_>, out: &mut dyn Write) -> Result<Status> {
    let knobs = program.knobs().map(|knob| knob.name());
    let mut table = Table::new(["line", "feasible"].into_iter().chain(knobs).chain(["objective", "skipped"]));
    let mut status = Status::Fine;
    let mut memory = super::memory::<T>(program.search_len(), program.fast_search_len());
    Points::open(&args.points, program, Reading::Points)?.for_each(|row| {
        let is_waiting = row.is_waiting;
        let found = row.point.and_then(|point| best(loaded, program, point, &mut memory));
        status = status.max(found.as_ref().map_or(Status::BadInput, |(plan, _)| Status::of(plan.is_feasible)));
        match (found, row.line) {
            (Ok((plan, outcomes)), _) if args.json => {
                let line = json!({
                    "feasible": plan.is_feasible,
                    "knobs": json_knobs(program, plan.configuration),
                    "objective": plan.objective.map(json_number),
                    "values": outcomes.into_iter().map(json_outcome).collect::<Value>(),
                    "skipped": plan.skipped,
                });
                writeln!(out, "{line}")?;
            }
            (Err(error), _) if args.json => writeln!(out, "{}", json!({ "error": error }))?,
            (Ok((plan, outcomes)), None) => describe(program, plan, outcomes, out)?,
            (Err(error), None) => bail!(error),
            (Ok((plan, _)), Some(line)) => {
                let start = [line.to_string(), if plan.is_feasible { "yes" } else { "NO" }.into()];
                let labels = choices(program, plan.configuration).map(|(_, label)| label.to_owned());
                let end = [plan.objective.map(short).unwrap_or_default(), plan.skipped.to_string()];
                table.row(out, start.into_iter().chain(labels).chain(end))?;
            }
            (Err(error), Some(line)) => table.row(out, [line.to_string(), format!("error: {error}")])?,
        }
        Ok(table.keep_up(out, is_waiting, args.json)?)
    })?;
    if args.points.points.is_some() && !args.json {
        table.flush(out)?;
    }
    Ok(status)
}

/// The plan, and the results in its configuration.
fn best<T: Number>(
    loaded: &Loaded,
    program: &Program<'_>,
    point: &Point,
    memory: &mut [T],
) -> Result<(Plan<T>, Vec<Outcome<T>>), String> {
    let values: Vec<T> = point.values.iter().map(|&value| T::of(value)).collect();
    let found = program
        .plan(point.configuration, &values, memory)
        .and_then(|plan| Ok((plan, program.evaluate_in(plan.configuration, &values, memory)?.outcomes().collect())));
    found.map_err(|error| loaded.explain(program, error, point.configuration, &values))
}

fn describe<T: Number>(
    program: &Program<'_>,
    plan: Plan<T>,
    outcomes: Vec<Outcome<T>>,
    out: &mut dyn Write,
) -> Result<()> {
    match (plan.is_feasible, program.configurations()) {
        (true, 1) => writeln!(out, "The only configuration is feasible.")?,
        (true, count) => writeln!(out, "The best of {count} configurations:")?,
        (false, _) => writeln!(out, "No configuration is feasible. The nearest miss:")?,
    }
    let knobs =
        choices(program, plan.configuration).map(|(knob, label)| vec![knob.name().to_owned(), label.to_owned()]);
    crate::table::section(&["knob", "choice"], knobs, out)?;
    writeln!(out)?;
    one_point(&program.properties().collect::<Vec<_>>(), outcomes.into_iter(), out)?;
    if plan.skipped > 0 {
        let total = program.configurations();
        writeln!(out, "\nSkipped as invalid at this point: {} of {total} configurations.", plan.skipped)?;
    }
    Ok(())
}
