//! Reads points from `--at` and `--points`, row by row. A point has a value for each parameter and a choice for
//! each knob.
//!
//! A file passes through `lines` (bytes to text), `sheet` and `record` (text to cells), `header` (what
//! each column is for) and `file` (cells to a point).

mod file;
mod header;
mod lines;
mod names;
mod numbers;
mod record;
mod sheet;
mod totals;

use anyhow::{Result, anyhow, bail};
use fpmc_offline::internal::Fraction;
use fpmc_runtime::{Configuration, Program};

use crate::args;
use file::PointFile;
use names::Names;

/// A value for each parameter and a choice for each knob.
#[derive(Clone)]
pub struct Point {
    pub values: Vec<f64>,
    pub configuration: Configuration,
    /// The indices of the parameters that were given a value: by the row's cells for a row of a file, and
    /// otherwise by `--at`.
    pub given: Vec<usize>,
}

/// One point, or why its row gives none.
pub struct Row<'r> {
    /// Its line in the file, if it comes from one.
    pub line: Option<u64>,
    pub point: Result<&'r Point, String>,
    /// Whether the rows come through a pipe, which has no more just now.
    pub is_waiting: bool,
}

/// What the rows of a file are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// Each row is a whole point.
    Points,
    /// An empty cell leaves its parameter as it was, and the controller sets the knobs.
    Trace,
}

/// The rows of `--points`, or without that option the one point of `--at`.
pub struct Points<'p> {
    /// The starting values, with `--at` applied. A value is NaN where only the file gives one.
    pub start: Point,
    names: Names<'p>,
    file: Option<PointFile>,
    /// Without a file, whether the one point has been handed out.
    is_finished: bool,
}

impl<'p> Points<'p> {
    pub fn open(args: &args::Points, program: &'p Program<'p>, reading: Reading) -> Result<Self> {
        let names = Names::new(program);
        let start = start_point(&args.at, program, &names)?;
        let file = match &args.points {
            Some(path) => Some(PointFile::open(path, &names, reading, &start)?),
            None => None,
        };
        check_none_missing(program, &start, file.as_ref())?;
        Ok(Self { start, names, file, is_finished: false })
    }

    /// Reads the next row. An error here ends the file, whereas one in [`Row::point`] is that row's alone.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        if let Some(file) = &mut self.file {
            return file.next_row(&self.names);
        }
        if self.is_finished {
            return Ok(None);
        }
        self.is_finished = true;
        Ok(Some(Row { line: None, point: Ok(&self.start), is_waiting: false }))
    }
}

/// The program's starting values and configuration, with the names and values of `at` applied.
fn start_point(at: &[(String, String)], program: &Program<'_>, names: &Names<'_>) -> Result<Point> {
    let values = program.parameters().map(|parameter| parameter.start().unwrap_or(f64::NAN)).collect();
    let mut point = Point { values, configuration: program.start_configuration(), given: Vec::new() };
    for (position, (name, text)) in at.iter().enumerate() {
        let Some(target) = names.find(name) else {
            match names.closest(name) {
                Some(closest) => bail!("`{name}` is not a parameter or a knob; did you mean `{closest}`?"),
                None => bail!("`{name}` is not a parameter or a knob; --param frees a constant that has a value"),
            }
        };
        if at[..position].iter().any(|(earlier, _)| earlier == name) {
            bail!("--at gives `{name}` twice");
        }
        names.assign(target, text, number_in_at(text), &mut point).map_err(|cause| anyhow!("in --at, {cause}"))?;
    }
    Ok(point)
}

fn number_in_at(text: &str) -> numbers::Parsed {
    if let Some(number) = Fraction::parse(text) {
        return Ok(number.value());
    }
    match text.matches(':').count() {
        1 => Err("which is not a number: only `fpmc eval` takes a range, as LOW:HIGH"),
        2 => Err("which is not a number: for a series of values, use `fpmc sweep` with --vary"),
        _ => Err("which is not a number"),
    }
}

/// Fails if a parameter has no starting value, no value in `--at` and no column.
fn check_none_missing(program: &Program<'_>, start: &Point, file: Option<&PointFile>) -> Result<()> {
    let mut has_value: Vec<bool> = program.parameters().map(|parameter| parameter.start().is_some()).collect();
    for &index in &start.given {
        has_value[index] = true;
    }
    if let Some(file) = file {
        for index in file.parameters() {
            has_value[index] = true;
        }
    }
    let missing = program.parameters().filter(|parameter| !has_value[parameter.id().index()]);
    let missing: Vec<&str> = missing.map(|parameter| parameter.name()).collect();
    if !missing.is_empty() {
        let ways = if file.is_some() { "a column or --at" } else { "--at" };
        bail!("no value for {}: give each with {ways}", missing.join(", "));
    }
    Ok(())
}
