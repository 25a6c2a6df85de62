//! `fpmc eval`.

use std::io::Write;

use anyhow::{Result, bail};
use fpmc_runtime::{Outcome, Program, Property};
use serde_json::{Value, json};

use crate::input::Loaded;
use crate::output::{Number, json_outcome, short, title};
use crate::points::{Points, Reading};
use crate::table::Table;
use crate::{Status, args};

pub fn run(args: &args::Eval, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    if args.f32 { evaluate::<f32>(args, &program, out) } else { evaluate::<f64>(args, &program, out) }
}

fn evaluate<T: Number>(args: &args::Eval, program: &Program<'_>, out: &mut dyn Write) -> Result<Status> {
    let properties: Vec<Property<'_>> = program.properties().collect();
    let mut table = Table::new(["line"].into_iter().chain(properties.iter().map(title)));
    let (mut status, mut point, mut workspace) = (Status::Fine, Vec::new(), vec![T::zero(); program.workspace_len()]);
    Points::open(&args.points, program, Reading::Points)?.for_each(|row| {
        let is_waiting = row.is_waiting;
        let evaluation = row.point.and_then(|given| {
            point.clear();
            point.extend(given.values.iter().map(|&value| T::of(value)));
            program
                .evaluate_in(given.configuration, &point, &mut workspace)
                .map_err(|error| program.explain(error).to_string())
        });
        status = status.max(evaluation.as_ref().map_or(Status::BadInput, |it| Status::of(it.is_satisfied())));
        match (evaluation.map(|evaluation| evaluation.outcomes()), row.line) {
            (Ok(outcomes), _) if args.json => {
                writeln!(out, "{}", json!({ "values": outcomes.map(json_outcome).collect::<Value>() }))?
            }
            (Err(error), _) if args.json => writeln!(out, "{}", json!({ "error": error }))?,
            (Ok(outcomes), None) => one_point(&properties, outcomes, out)?,
            (Err(error), None) => bail!(error),
            (Ok(outcomes), Some(line)) => {
                let cells =
                    properties.iter().zip(outcomes).map(|(property, outcome)| describe(property, outcome).join(" "));
                table.row(out, [line.to_string()].into_iter().chain(cells))?;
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

pub fn one_point<T: Number>(
    properties: &[Property<'_>],
    outcomes: impl Iterator<Item = Outcome<T>>,
    out: &mut dyn Write,
) -> Result<()> {
    let mut table =
        Table::new(["property", "value", if properties.iter().any(Property::has_verdict) { "verdict" } else { "" }]);
    for (property, outcome) in properties.iter().zip(outcomes) {
        let [value, verdict] = describe(property, outcome);
        table.row(out, [title(property), &value, &verdict])?;
    }
    Ok(table.flush(out)?)
}

/// The value and the verdict.
pub fn describe<T: Number>(property: &Property<'_>, outcome: Outcome<T>) -> [String; 2] {
    let value = if property.is_boolean() { (outcome.value() > T::zero()).to_string() } else { short(outcome.value()) };
    [value, outcome.verdict().map_or("", |holds| if holds { "holds" } else { "VIOLATED" }).to_owned()]
}
