//! `fpmc run`: one step of the runtime's controller for each row of a trace.

mod replay;
mod step;

use std::io::Write;

use anyhow::{Result, bail};
use fpmc_runtime::{Error, Program};
use serde_json::json;

use super::memory;
use super::report::Report;
use crate::input::Loaded;
use crate::number::Number;
use crate::output::{OutputBesidePicture, check_is_no_input};
use crate::picture::Timeline;
use crate::points::{Points, Reading};
use crate::{Status, args, describe, json};
use replay::Replay;
use step::Step;

/// Where the rows' results go: to standard output, and into the picture if `--plot` asks for one.
struct Log<'l> {
    program: Program<'l>,
    report: Report<'l>,
    timeline: Option<Timeline<'l>>,
}

pub fn run(args: &args::Run, out: &mut dyn Write) -> Result<Status> {
    if args.points.points.is_none() {
        bail!("give the trace to replay, with --points TRACE.csv");
    }
    if let Some(level) = args.confidence {
        // It must stay below 1 in single precision too.
        let is_valid = level > 0.0 && (level as f32) < 1.0;
        if !is_valid {
            bail!(Error::Confidence);
        }
    }
    let loaded = Loaded::new(&args.input)?;
    let mut out = OutputBesidePicture { out, has_picture: args.plot.is_some() };
    if args.f32 { run_in::<f32>(args, &loaded, &mut out) } else { run_in::<f64>(args, &loaded, &mut out) }
}

fn run_in<T: Number>(args: &args::Run, loaded: &Loaded, out: &mut dyn Write) -> Result<Status> {
    let program = loaded.program()?;
    if let Some(path) = &args.plot {
        check_is_no_input(path, args.points.points.as_slice())?;
    }
    let mut trace = Points::open(&args.points, &program, Reading::Trace)?;
    let mut memory = memory::allocate::<T>(program.controller_len(), program.fast_search_len());
    let mut replay = Replay::new(args, loaded, program, &trace.start, &mut memory)?;
    let mut log = Log::new(args, program, out);

    let mut has_invalid_row = false;
    let mut last_status = Status::Fine;
    while let Some(row) = log.report.next_row(&mut trace)? {
        let line = row.line.unwrap_or_default();
        match row.point.and_then(|point| replay.step(point)) {
            Ok(step) => {
                last_status = step.status();
                log.step(line, &step, &replay)?;
            }
            Err(error) => {
                has_invalid_row = true;
                log.invalid_row(line, &error, &replay)?;
            }
        }
        if row.is_waiting {
            log.report.flush_all()?;
        }
    }
    log.report.flush_table()?;
    if let (Some(path), Some(timeline)) = (&args.plot, log.timeline) {
        loaded.write(path, timeline.draw()?.as_bytes())?;
    }
    Ok(if has_invalid_row { Status::BadInput } else { last_status })
}

impl<'l> Log<'l> {
    fn new(args: &args::Run, program: Program<'l>, out: &'l mut dyn Write) -> Self {
        let mut titles: Vec<&str> = program.properties().map(|property| describe::title(&property)).collect();
        titles.push("events");
        let report = Report::new(&args.points, args.json, titles, out);
        let timeline = args.plot.is_some().then(|| Timeline::new(program));
        Self { program, report, timeline }
    }

    fn step<T: Number>(&mut self, line: u64, step: &Step<'_, T>, replay: &Replay<'_, T>) -> Result<()> {
        if let Some(timeline) = &mut self.timeline {
            timeline.push(line, &step.outcomes, step.events);
            if step.events.reconfigured {
                timeline.note_reconfiguration(line, step.before, step.after);
            }
        }
        if self.report.is_json {
            writeln!(self.report.out, "{}", step.to_json(line, &self.program))?;
            return Ok(());
        }
        self.report.table_row(line, step.cells(&self.program, replay.properties()))
    }

    fn invalid_row<T: Number>(&mut self, line: u64, error: &str, replay: &Replay<'_, T>) -> Result<()> {
        if let Some(timeline) = &mut self.timeline {
            timeline.push_invalid(line);
        }
        if self.report.is_json {
            let knobs = json::knobs(&self.program, replay.configuration());
            let object = json!({ "line": line, "error": error, "events": ["invalid"], "knobs": knobs });
            writeln!(self.report.out, "{object}")?;
            return Ok(());
        }
        self.report.table_row(line, [format!("invalid input: {error}")])
    }
}
