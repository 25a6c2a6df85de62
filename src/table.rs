//! Aligned columns of text.

use std::io::{Result, Write};

/// A longer cell is cut short, unless it is the last of its row.
const WIDEST: usize = 64;
/// Rows are held back to measure the columns, but no more than this many, so that output streams.
const HELD: usize = 200;

#[derive(Default)]
pub struct Table {
    rows: Vec<Vec<String>>,
    widths: Vec<usize>,
}

impl Table {
    pub fn new<S: ToString>(header: impl IntoIterator<Item = S>) -> Self {
        let mut table = Self::default();
        table.hold(header);
        table
    }

    /// A row with fewer cells than the header ends in a remark, which runs over the columns left.
    pub fn row<S: ToString>(&mut self, out: &mut dyn Write, cells: impl IntoIterator<Item = S>) -> Result<()> {
        self.hold(cells);
        if self.rows.len() >= HELD { self.flush(out) } else { Ok(()) }
    }

    fn hold<S: ToString>(&mut self, cells: impl IntoIterator<Item = S>) {
        // Text from a file must not reach the terminal as control codes.
        let cells: Vec<String> =
            cells.into_iter().map(|cell| cell.to_string().replace(char::is_control, " ")).collect();
        self.widths.resize(self.widths.len().max(cells.len()), 0);
        for (width, cell) in self.widths.iter_mut().zip(&cells[..cells.len().saturating_sub(1)]) {
            *width = cell.chars().count().min(WIDEST).max(*width);
        }
        self.rows.push(cells);
    }

    /// Passes on all output so far, if the next row may be long in coming.
    pub fn keep_up(&mut self, out: &mut dyn Write, is_waiting: bool, is_unused: bool) -> Result<()> {
        if is_waiting && !is_unused {
            self.flush(out)?;
        }
        if is_waiting { out.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self, out: &mut dyn Write) -> Result<()> {
        for mut cells in self.rows.drain(..) {
            let (last, mut line) = (cells.pop().unwrap_or_default(), String::new());
            for (mut cell, &width) in cells.into_iter().zip(&self.widths) {
                if cell.chars().count() > WIDEST {
                    cell = cell.chars().take(WIDEST - 3).chain("...".chars()).collect();
                }
                line += &format!("{cell:width$}  ");
            }
            writeln!(out, "{}", (line + &last).trim_end())?;
        }
        Ok(())
    }
}

/// A table after a blank line, unless it has no row.
pub fn section(header: &[&str], rows: impl Iterator<Item = Vec<String>>, out: &mut dyn Write) -> Result<()> {
    let (mut table, mut rows) = (Table::new(header), rows.peekable());
    if rows.peek().is_some() {
        writeln!(out)?;
        rows.try_for_each(|row| table.row(out, row))?;
        table.flush(out)?;
    }
    Ok(())
}
