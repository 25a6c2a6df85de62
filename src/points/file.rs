//! Reads a point from each row of the file of `--points`.

use std::path::Path;

use anyhow::Result;

use super::names::{Names, Target};
use super::numbers::Numbers;
use super::sheet::Sheet;
use super::totals::Totals;
use super::{Point, Reading, Row, header};

pub(super) struct PointFile {
    sheet: Sheet,
    reading: Reading,
    /// What each column gives a value to. A column with `None` is ignored.
    columns: Vec<Option<Target>>,
    /// The number of columns up to the last that is not ignored. A row may leave out the rest.
    needed_cells: usize,
    numbers: Numbers,
    totals: Totals,
    /// The point of the last row. Each row overwrites the values that it gives.
    point: Point,
}

impl PointFile {
    /// Reads the header. `start` has the values of the parameters that have no column.
    pub fn open(path: &Path, names: &Names<'_>, reading: Reading, start: &Point) -> Result<Self> {
        let sheet = Sheet::open(path, names)?;
        let columns = header::columns(&sheet, names, reading, &start.given)?;
        let needed_cells = columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
        let numbers = Numbers::new(sheet.delimiter);
        Ok(Self { sheet, reading, columns, needed_cells, numbers, totals: Totals::default(), point: start.clone() })
    }

    /// The indices of the parameters that have a column.
    pub fn parameters(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().filter_map(|column| match column {
            Some(Target::Parameter(index)) => Some(*index),
            _ => None,
        })
    }

    pub fn next_row(&mut self, names: &Names<'_>) -> Result<Option<Row<'_>>> {
        let Some(line) = self.sheet.advance()? else { return Ok(None) };
        let point = match self.read_point(line, names) {
            Ok(()) => Ok(&self.point),
            Err(error) => Err(error),
        };
        Ok(Some(Row { line: Some(line), point, is_waiting: self.sheet.is_waiting() }))
    }

    /// Updates `self.point` from the sheet's current row, which is on `line`.
    fn read_point(&mut self, line: u64, names: &Names<'_>) -> Result<(), String> {
        self.point.given.clear();
        let cells = self.sheet.cells(self.needed_cells)?;
        // Any cell of the row may show the decimal mark, so all are seen before one is read.
        for (cell, column) in cells.clone().zip(&self.columns) {
            match column {
                Some(_) => self.numbers.learn(cell),
                None => self.totals.check(cell, &self.sheet.name, line),
            }
        }
        for (cell, &column) in cells.zip(&self.columns) {
            let Some(target) = column else { continue };
            if cell.is_empty() && self.reading == Reading::Trace {
                continue;
            }
            names.assign(target, cell, self.numbers.read(cell), &mut self.point)?;
        }
        Ok(())
    }
}
