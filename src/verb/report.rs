//! How `eval`, `plan` and `run` print: a line of JSON for each point, or a table with a row for each
//! line of `--points`, or a fuller answer for the one point of `--at`.

use std::io::Write;

use anyhow::{Result, bail};
use fpmc_runtime::{Outcome, Property};
use serde_json::json;

use crate::number::Number;
use crate::points::{Points, Row};
use crate::table::Table;
use crate::{args, describe};

pub struct Report<'r> {
    pub out: &'r mut dyn Write,
    pub is_json: bool,
    /// Whether the answers go into `table`. If not, even its header is never printed.
    shows_table: bool,
    table: Table,
}

impl<'r> Report<'r> {
    /// `titles` are those of the table's columns after the first, which is the line.
    pub fn new(points: &args::Points, is_json: bool, titles: Vec<&str>, out: &'r mut dyn Write) -> Self {
        let shows_table = points.points.is_some() && !is_json;
        let table = Table::new(["line"].into_iter().chain(titles));
        Self { out, is_json, shows_table, table }
    }

    /// The next row of `points`. If the file ends in an error, the rows before that are printed first.
    pub fn next_row<'p>(&mut self, points: &'p mut Points<'_>) -> Result<Option<Row<'p>>> {
        let row = points.next_row();
        if row.is_err() {
            self.flush_table()?;
        }
        row
    }

    pub fn table_row(&mut self, line: u64, cells: impl IntoIterator<Item = String>) -> Result<()> {
        self.table.row(self.out, [line.to_string()].into_iter().chain(cells))?;
        Ok(())
    }

    /// Prints why a point has no answer. For the one point of `--at`, without `--json`, that ends the command.
    pub fn error(&mut self, line: Option<u64>, error: String) -> Result<()> {
        if self.is_json {
            writeln!(self.out, "{}", json!({ "error": error }))?;
            return Ok(());
        }
        match line {
            Some(line) => self.table_row(line, [format!("error: {error}")]),
            None => bail!(error),
        }
    }

    /// Prints the rows that the table holds back.
    pub fn flush_table(&mut self) -> Result<()> {
        if self.shows_table {
            self.table.flush(self.out)?;
        }
        Ok(())
    }

    /// Passes everything so far on to the reader, for when the next row may be long in coming.
    pub fn flush_all(&mut self) -> Result<()> {
        self.flush_table()?;
        self.out.flush()?;
        Ok(())
    }
}

/// Prints the outcomes at one point, as a table with a row for each property.
pub fn print_outcomes<T: Number>(
    properties: &[Property<'_>],
    outcomes: impl IntoIterator<Item = Outcome<T>>,
    out: &mut dyn Write,
) -> Result<()> {
    let verdict_title = if properties.iter().any(Property::has_verdict) { "verdict" } else { "" };
    let mut table = Table::new(["property", "value", verdict_title]);
    for (property, outcome) in properties.iter().zip(outcomes) {
        let value = describe::value(property, outcome);
        table.row(out, [describe::title(property), &value, describe::verdict_at_point(outcome)])?;
    }
    table.flush(out)?;
    Ok(())
}
