//! `fpmc plan`: the best configuration at each point.

use std::io::Write;

use anyhow::Result;
use fpmc_runtime::{Outcome, Plan, Program, Property};
use serde_json::{Value, json};

use super::memory;
use super::report::{Report, print_outcomes};
use crate::describe::choices;
use crate::input::Loaded;
use crate::number::{Number, in_precision, short};
use crate::points::{Point, Points, Reading};
use crate::table::section;
use crate::{Status, args, json};

/// What the search found at one point.
struct Answer<T> {
    plan: Plan<T>,
    /// The outcome of each property in the plan's configuration.
    outcomes: Vec<Outcome<T>>,
}

pub fn run(args: &args::Plan, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    if args.f32 { run_in::<f32>(args, &loaded, out) } else { run_in::<f64>(args, &loaded, out) }
}

fn run_in<T: Number>(args: &args::Plan, loaded: &Loaded, out: &mut dyn Write) -> Result<Status> {
    let program = loaded.program()?;
    let mut titles = vec!["feasible"];
    titles.extend(program.knobs().map(|knob| knob.name()));
    titles.extend(["objective", "skipped"]);
    let mut report = Report::new(&args.points, args.json, titles, out);
    let mut memory = memory::allocate::<T>(program.search_len(), program.fast_search_len());
    let mut points = Points::open(&args.points, &program, Reading::Points)?;

    let mut worst = Status::Fine;
    while let Some(row) = report.next_row(&mut points)? {
        match row.point.and_then(|point| search(loaded, &program, point, &mut memory)) {
            Ok(answer) => {
                worst = worst.max(Status::of(answer.plan.is_feasible));
                answer.print(&program, row.line, &mut report)?;
            }
            Err(error) => {
                worst = Status::BadInput;
                report.error(row.line, error)?;
            }
        }
        if row.is_waiting {
            report.flush_all()?;
        }
    }
    report.flush_table()?;
    Ok(worst)
}

fn search<T: Number>(
    loaded: &Loaded,
    program: &Program<'_>,
    point: &Point,
    memory: &mut [T],
) -> Result<Answer<T>, String> {
    let values: Vec<T> = in_precision(&point.values);
    let explain = |error| loaded.explain(program, error, point.configuration, &values);
    let plan = program.plan(point.configuration, &values, memory).map_err(explain)?;
    let evaluation = program.evaluate_in(plan.configuration, &values, memory).map_err(explain)?;
    Ok(Answer { plan, outcomes: evaluation.outcomes().collect() })
}

impl<T: Number> Answer<T> {
    fn print(&self, program: &Program<'_>, line: Option<u64>, report: &mut Report<'_>) -> Result<()> {
        if report.is_json {
            writeln!(report.out, "{}", self.to_json(program))?;
            return Ok(());
        }
        match line {
            Some(line) => report.table_row(line, self.cells(program)),
            None => self.print_in_full(program, report.out),
        }
    }

    fn to_json(&self, program: &Program<'_>) -> Value {
        json!({
            "feasible": self.plan.is_feasible,
            "knobs": json::knobs(program, self.plan.configuration),
            "objective": self.plan.objective.map(json::number),
            "values": json::outcomes(self.outcomes.iter().copied()),
            "skipped": self.plan.skipped,
            "proven": self.plan.is_proven,
        })
    }

    fn cells(&self, program: &Program<'_>) -> Vec<String> {
        let feasible = if self.plan.is_feasible { "yes" } else { "NO" };
        let mut cells = vec![feasible.to_owned()];
        for (_, label) in choices(program, self.plan.configuration) {
            cells.push(label.to_owned());
        }
        cells.push(self.plan.objective.map(short).unwrap_or_default());
        cells.push(self.plan.skipped.to_string());
        cells
    }

    fn print_in_full(&self, program: &Program<'_>, out: &mut dyn Write) -> Result<()> {
        let total = program.configurations();
        if !self.plan.is_feasible {
            writeln!(out, "No configuration is feasible. The nearest miss:")?;
        } else if total == 1 {
            writeln!(out, "The only configuration is feasible.")?;
        } else {
            writeln!(out, "The best of {total} configurations:")?;
        }

        let mut rows = Vec::new();
        for (knob, label) in choices(program, self.plan.configuration) {
            rows.push(vec![knob.name().to_owned(), label.to_owned()]);
        }
        section(&["knob", "choice"], rows, out)?;

        writeln!(out)?;
        let properties: Vec<Property<'_>> = program.properties().collect();
        print_outcomes(&properties, self.outcomes.iter().copied(), out)?;
        if self.plan.skipped > 0 {
            writeln!(out, "\nSkipped as invalid at this point: {} of {total} configurations.", self.plan.skipped)?;
        }
        if !self.plan.is_proven {
            writeln!(out, "Not proven: a kernel gave up on a skipped configuration, which may be better.")?;
        }
        Ok(())
    }
}
