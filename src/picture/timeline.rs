//! The steps of a replay in, the picture of `run --plot` out.

use std::path::Path;

use anyhow::{Result, bail};
use fpmc_runtime::{Configuration, Events, Outcome, Program};

use super::curves::{Mark, curves};
use super::svg::{self, Style};
use super::{Across, Series};
use crate::args;
use crate::input::Loaded;
use crate::output::{Number, moves};

/// The most reconfigurations that are spelt out.
const MAX_NOTES: usize = 8;

const MARKS: [Mark; 4] = [
    Mark {
        label: "violation",
        style: Style("violated", r##"fill="#b3261e""##),
        shape: |at| svg::triangle(at, -9.0),
        rule: None,
    },
    Mark {
        label: "reconfiguration",
        style: Style("reconfigured", r##"fill="#7b3fb5""##),
        shape: |[x, y]| format!("M{x:.1} {:.1}l5 5l-5 5l-5 -5Z", y - 5.0),
        rule: Some(Style("rule", r##"stroke="#7b3fb5" stroke-width="1.5""##)),
    },
    Mark {
        label: "no feasible configuration",
        style: Style("infeasible", r##"stroke="#24292f" stroke-width="2""##),
        shape: |[x, y]| {
            svg::line([x - 4.0, y - 4.0], [x + 4.0, y + 4.0]) + &svg::line([x - 4.0, y + 4.0], [x + 4.0, y - 4.0])
        },
        rule: None,
    },
    Mark {
        label: "recovery",
        style: Style("recovered", r##"fill="#1a7f37""##),
        shape: |at| svg::disc(at, 4.5),
        rule: None,
    },
];

pub struct Timeline<'t> {
    program: Program<'t>,
    path: &'t Path,
    series: Series,
    notes: Vec<String>,
    reconfigurations: usize,
}

impl<'t> Timeline<'t> {
    /// `None` if no picture is asked for.
    pub fn new(program: Program<'t>, args: &'t args::Run) -> Result<Option<Self>> {
        let (Some(path), trace) = (&args.plot, args.points.points.as_ref()) else { return Ok(None) };
        if path.is_file() && path.canonicalize().ok() == trace.and_then(|trace| trace.canonicalize().ok()) {
            bail!("{} is an input: write to another file", path.display());
        }
        Ok(Some(Self { program, path, series: Series::default(), notes: Vec::new(), reconfigurations: 0 }))
    }

    /// `configurations` are those before the step and after it.
    pub fn step<T: Number>(
        &mut self,
        line: u64,
        outcomes: &[Outcome<T>],
        events: Events,
        configurations: [Configuration; 2],
    ) {
        let kinds = [events.violated, events.reconfigured, events.infeasible, events.recovered];
        let bits = kinds.into_iter().rev().fold(0, |bits, happened| bits << 1 | u8::from(happened));
        self.series.push(line as f64, Some(outcomes.iter().copied()), bits);
        self.reconfigurations += usize::from(events.reconfigured);
        if events.reconfigured && self.notes.len() < MAX_NOTES {
            self.notes.push(format!("line {line}: {}", moves(&self.program, configurations)));
        }
    }

    pub fn invalid(&mut self, line: u64) {
        self.series.push(line as f64, None::<std::iter::Empty<Outcome<f64>>>, 0);
    }

    pub fn write(mut self, loaded: &Loaded) -> Result<()> {
        if self.series.columns.iter().all(|column| column.cells.is_empty()) {
            bail!("the trace has no valid row, so there is nothing to plot");
        }
        let more = self.reconfigurations - self.notes.len();
        self.notes.extend((more > 0).then(|| format!("and {more} more")));
        let across = Across { name: "line of the trace", choices: &[], is_whole: true };
        loaded.write(self.path, curves(&self.program, &self.series, &across, &MARKS, &self.notes).as_bytes())
    }
}
