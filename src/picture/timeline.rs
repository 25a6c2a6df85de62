//! Collects the steps of a replay, and draws the picture of `run --plot`.

use anyhow::{Result, bail};
use fpmc_runtime::{Configuration, Events, Outcome, Program};

use super::axis::Variable;
use super::curves;
use super::series::Series;
use crate::describe;
use crate::number::Number;

/// The most reconfigurations that are spelt out below the panels.
const MAX_NOTES: usize = 8;

pub struct Timeline<'t> {
    program: Program<'t>,
    series: Series,
    /// What the first few reconfigurations changed.
    notes: Vec<String>,
    /// The number of reconfigurations after those.
    unnoted: usize,
}

impl<'t> Timeline<'t> {
    pub fn new(program: Program<'t>) -> Self {
        Self { program, series: Series::new(), notes: Vec::new(), unnoted: 0 }
    }

    pub fn push<T: Number>(&mut self, line: u64, outcomes: &[Outcome<T>], events: Events) {
        self.series.push(line as f64, outcomes.iter().copied(), events);
    }

    pub fn push_invalid(&mut self, line: u64) {
        self.series.push_invalid(line as f64);
    }

    pub fn note_reconfiguration(&mut self, line: u64, before: Configuration, after: Configuration) {
        if self.notes.len() < MAX_NOTES {
            self.notes.push(format!("line {line}: {}", describe::reconfiguration(&self.program, before, after)));
        } else {
            self.unnoted += 1;
        }
    }

    pub fn draw(mut self) -> Result<String> {
        if !self.series.has_outcomes() {
            bail!("the trace has no valid row, so there is nothing to plot");
        }
        if self.unnoted > 0 {
            self.notes.push(format!("and {} more", self.unnoted));
        }
        let variable = Variable { name: "line of the trace", choices: &[], is_whole: true };
        Ok(curves::draw(&self.program, &self.series, &variable, &self.notes))
    }
}
