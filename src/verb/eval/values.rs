//! Plain `fpmc eval`: each property's value and verdict at each point.

use std::io::Write;

use anyhow::Result;
use fpmc_runtime::{Evaluation, Program, Property};

use crate::input::Loaded;
use crate::number::Number;
use crate::points::{Points, Reading};
use crate::verb::batch::Batch;
use crate::verb::memory;
use crate::verb::report::{Report, print_outcomes};
use crate::{Status, args, describe, json};

/// Points, each known by its line in the file if it has one.
type Rows<'b, T> = Batch<'b, T, Option<u64>>;

/// Prints what came of each row, and keeps the worst status.
struct Printer<'p> {
    properties: Vec<Property<'p>>,
    report: Report<'p>,
    status: Status,
}

pub fn run<T: Number>(
    args: &args::Eval,
    loaded: &Loaded,
    program: &Program<'_>,
    out: &mut dyn Write,
) -> Result<Status> {
    let points = Points::open(&args.points, program, Reading::Points)?;
    let properties: Vec<Property<'_>> = program.properties().collect();
    let titles = properties.iter().map(describe::title).collect();
    let report = Report::new(&args.points, args.json, titles, out);
    let mut printer = Printer { properties, report, status: Status::Fine };
    // A single point gains nothing from the larger workspace.
    let fast_length = if args.points.points.is_some() { program.batch_len() } else { 0 };
    let mut batch = Batch::new(loaded, program, memory::allocate::<T>(program.workspace_len(), fast_length));

    let read = read_rows(points, &mut batch, &mut printer);
    // Even if the file ends in an error, the rows before that are answered.
    printer.answer(&mut batch)?;
    printer.report.flush_table()?;
    read?;
    Ok(printer.status)
}

/// Reads and answers the rows. The last few are left in `batch`.
fn read_rows<T: Number>(mut points: Points<'_>, batch: &mut Rows<'_, T>, printer: &mut Printer<'_>) -> Result<()> {
    while let Some(row) = points.next_row()? {
        match row.point {
            Ok(point) => {
                if !batch.can_take(point) {
                    printer.answer(batch)?;
                }
                batch.push(row.line, point);
            }
            Err(error) => {
                printer.answer(batch)?;
                printer.error(row.line, error)?;
            }
        }
        if row.is_waiting {
            printer.answer(batch)?;
            printer.report.flush_all()?;
        }
    }
    Ok(())
}

impl Printer<'_> {
    /// Evaluates and prints the rows that wait in `batch`.
    fn answer<T: Number>(&mut self, batch: &mut Rows<'_, T>) -> Result<()> {
        batch.evaluate(|line, result| match result {
            Ok(evaluation) => self.evaluation(line, &evaluation),
            Err(error) => self.error(line, error),
        })
    }

    fn error(&mut self, line: Option<u64>, error: String) -> Result<()> {
        self.status = Status::BadInput;
        self.report.error(line, error)
    }

    fn evaluation<T: Number>(&mut self, line: Option<u64>, evaluation: &Evaluation<'_, T>) -> Result<()> {
        self.status = self.status.max(Status::of(evaluation.is_satisfied()));
        if self.report.is_json {
            return print_json(evaluation, self.report.out);
        }
        let Some(line) = line else {
            return print_outcomes(&self.properties, evaluation.outcomes(), self.report.out);
        };
        let cells = self.properties.iter().zip(evaluation.outcomes()).map(|(property, outcome)| {
            [&describe::value(property, outcome), describe::verdict_at_point(outcome)].join(" ")
        });
        self.report.table_row(line, cells)
    }
}

/// Prints `{"values":[...]}`. This runs for every row, so it builds no JSON object.
fn print_json<T: Number>(evaluation: &Evaluation<'_, T>, out: &mut dyn Write) -> Result<()> {
    let mut text = b"{\"values\":".to_vec();
    serde_json::to_writer(&mut text, &json::outcomes(evaluation.outcomes()))?;
    text.extend(b"}\n");
    out.write_all(&text)?;
    Ok(())
}
