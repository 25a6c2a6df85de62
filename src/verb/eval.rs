//! `fpmc eval`.

use std::io::Write;

use anyhow::{Result, bail};
use fpmc_runtime::{Configuration, Evaluation, Outcome, Program, Property};
use serde_json::{Value, json};

use super::analysis;
use crate::input::Loaded;
use crate::output::{Number, json_outcome, short, title};
use crate::points::{Points, Reading};
use crate::table::Table;
use crate::truth::truth;
use crate::{Status, args};

pub fn run(args: &args::Eval, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    if args.f32 { evaluate::<f32>(args, &loaded, &program, out) } else { evaluate::<f64>(args, &loaded, &program, out) }
}

/// Rows wait until there are this many, to be evaluated in lanes.
const BATCH: usize = 256;

/// Rows of one configuration that are read, and not yet answered.
struct Batch<T> {
    configuration: Configuration,
    points: Vec<T>,
    lines: Vec<Option<u64>>,
    workspace: Vec<T>,
}

/// Prints what came of each row.
struct Report<'r> {
    args: &'r args::Eval,
    loaded: &'r Loaded,
    program: &'r Program<'r>,
    properties: Vec<Property<'r>>,
    table: Table,
    status: Status,
    out: &'r mut dyn Write,
}

fn evaluate<T: Number>(
    args: &args::Eval,
    loaded: &Loaded,
    program: &Program<'_>,
    out: &mut dyn Write,
) -> Result<Status> {
    match (args.points.at.iter().any(|(_, text)| analysis::range(text).is_some()), args.gradient) {
        (true, true) => bail!("a gradient is taken at a point, so --gradient takes no ranges"),
        (true, false) => return analysis::bounds::<T>(args, program, out),
        (false, true) => return analysis::gradients::<T>(args, loaded, program, out),
        (false, false) => {}
    }
    let properties: Vec<Property<'_>> = program.properties().collect();
    let table = Table::new(["line"].into_iter().chain(properties.iter().map(title)));
    let mut report = Report { args, loaded, program, properties, table, status: Status::Fine, out };
    let lanes = if args.points.points.is_some() { program.batch_len() } else { 0 };
    let workspace = super::memory::<T>(program.workspace_len(), lanes);
    let configuration = program.start_configuration();
    let mut batch = Batch { configuration, points: Vec::new(), lines: Vec::new(), workspace };
    let read = Points::open(&args.points, program, Reading::Points)?.for_each(|row| {
        if !row.point.as_ref().is_ok_and(|point| point.configuration == batch.configuration) {
            batch.answer(&mut report)?;
        }
        match row.point {
            Ok(point) => {
                batch.configuration = point.configuration;
                batch.points.extend(point.values.iter().map(|&value| T::of(value)));
                batch.lines.push(row.line);
            }
            Err(error) => report.row::<T>(row.line, Err(error))?,
        }
        if row.is_waiting || batch.lines.len() == BATCH {
            batch.answer(&mut report)?;
        }
        Ok(report.table.keep_up(report.out, row.is_waiting, args.json)?)
    });
    // The rows before one that ends the file are still answered.
    batch.answer(&mut report)?;
    if args.points.points.is_some() && !args.json {
        report.table.flush(report.out)?;
    }
    read.map(|()| report.status)
}

impl<T: Number> Batch<T> {
    fn answer(&mut self, report: &mut Report<'_>) -> Result<()> {
        let (program, count, points) = (report.program, self.lines.len(), std::mem::take(&mut self.points));
        let (mut lines, mut printed) = (self.lines.drain(..), Ok(()));
        let mut rest = points.as_slice();
        program.evaluate_batch(self.configuration, &points, count, &mut self.workspace, |result| {
            if printed.is_ok() {
                let point = rest.split_off(..program.parameter_count()).unwrap_or_default();
                let result = result.map_err(|error| report.loaded.explain(program, error, self.configuration, point));
                printed = report.row(lines.next().flatten(), result);
            }
        })?;
        printed
    }
}

impl Report<'_> {
    fn row<T: Number>(&mut self, line: Option<u64>, result: Result<Evaluation<'_, T>, String>) -> Result<()> {
        self.status = self.status.max(result.as_ref().map_or(Status::BadInput, |it| Status::of(it.is_satisfied())));
        match (result.map(|evaluation| evaluation.outcomes()), line) {
            (Ok(outcomes), _) if self.args.json => {
                let mut text = b"{\"values\":".to_vec();
                serde_json::to_writer(&mut text, &outcomes.map(json_outcome).collect::<Value>())?;
                text.extend(b"}\n");
                self.out.write_all(&text)?;
            }
            (Err(error), _) if self.args.json => writeln!(self.out, "{}", json!({ "error": error }))?,
            (Ok(outcomes), None) => one_point(&self.properties, outcomes, self.out)?,
            (Err(error), None) => bail!(error),
            (Ok(outcomes), Some(line)) => {
                let cells = self
                    .properties
                    .iter()
                    .zip(outcomes)
                    .map(|(property, outcome)| describe(property, outcome).join(" "));
                self.table.row(self.out, [line.to_string()].into_iter().chain(cells))?;
            }
            (Err(error), Some(line)) => self.table.row(self.out, [line.to_string(), format!("error: {error}")])?,
        }
        Ok(())
    }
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
    let value = truth(property, outcome).map_or_else(|| short(outcome.value()), |truth| truth.to_string());
    [value, outcome.verdict().map_or("", |holds| if holds { "holds" } else { "VIOLATED" }).to_owned()]
}
