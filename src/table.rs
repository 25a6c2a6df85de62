//! Prints rows of cells in aligned columns.

use std::io::{Result, Write};

/// A longer cell is cut short, unless it is the last of its row.
const MAX_WIDTH: usize = 64;
/// Rows are held back to measure the columns, but no more than this many, so that output streams.
const MAX_HELD_ROWS: usize = 200;
const ELLIPSIS: &str = "...";

pub struct Table {
    /// The rows that are not printed yet.
    held: Vec<Vec<String>>,
    /// The width of each column, in characters.
    widths: Vec<usize>,
}

impl Table {
    pub fn new<S: ToString>(header: impl IntoIterator<Item = S>) -> Self {
        let mut table = Self { held: Vec::new(), widths: Vec::new() };
        table.hold(header);
        table
    }

    /// Adds a row. One with fewer cells than the header ends in a remark, which runs over the columns left.
    pub fn row<S: ToString>(&mut self, out: &mut dyn Write, cells: impl IntoIterator<Item = S>) -> Result<()> {
        self.hold(cells);
        if self.held.len() >= MAX_HELD_ROWS {
            self.flush(out)?;
        }
        Ok(())
    }

    fn hold<S: ToString>(&mut self, cells: impl IntoIterator<Item = S>) {
        // Text from a file must not reach the terminal as control codes.
        let printable = |cell: S| cell.to_string().replace(char::is_control, " ");
        let cells: Vec<String> = cells.into_iter().map(printable).collect();
        if self.widths.len() < cells.len() {
            self.widths.resize(cells.len(), 0);
        }
        // The last cell is not padded, so it does not widen its column.
        let padded = &cells[..cells.len().saturating_sub(1)];
        for (width, cell) in self.widths.iter_mut().zip(padded) {
            let needed = cell.chars().count().min(MAX_WIDTH);
            *width = needed.max(*width);
        }
        self.held.push(cells);
    }

    /// Prints the rows that are held back.
    pub fn flush(&mut self, out: &mut dyn Write) -> Result<()> {
        for mut cells in self.held.drain(..) {
            let last = cells.pop().unwrap_or_default();
            let mut line = String::new();
            for (cell, &width) in cells.into_iter().zip(&self.widths) {
                line += &format!("{:width$}  ", cut_short(cell));
            }
            line += &last;
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn cut_short(cell: String) -> String {
    if cell.chars().count() <= MAX_WIDTH {
        return cell;
    }
    let start: String = cell.chars().take(MAX_WIDTH - ELLIPSIS.len()).collect();
    start + ELLIPSIS
}

/// Prints a blank line and a table, or nothing if there are no rows.
pub fn section(header: &[&str], rows: Vec<Vec<String>>, out: &mut dyn Write) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    writeln!(out)?;
    let mut table = Table::new(header);
    for row in rows {
        table.row(out, row)?;
    }
    table.flush(out)
}
