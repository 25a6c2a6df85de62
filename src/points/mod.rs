//! `--at` and `--points` in, a value for each parameter and a choice for each knob out, row by row.

mod header;
mod lines;
mod names;
mod numbers;
mod sheet;
mod totals;

use anyhow::{Context, Result, anyhow, bail};
use fpmc_offline::internal::Fraction;
use fpmc_runtime::{Configuration, Program};

use crate::args;
use names::{Names, Target};
use numbers::Numbers;
use sheet::Sheet;
use totals::Totals;

/// What one row gives.
#[derive(Clone)]
pub struct Point {
    pub values: Vec<f64>,
    pub configuration: Configuration,
    /// The parameters that the row itself has a value for.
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// Each row is a whole point.
    Points,
    /// An empty cell leaves its parameter as it was, and the controller sets the knobs.
    Trace,
}

pub struct Points<'p> {
    names: Names<'p>,
    /// From the starting values and `--at`. Not a number where only the file gives a value.
    pub start: Point,
    /// With what each column is for.
    sheet: Option<(Sheet, Vec<Option<Target>>)>,
    reading: Reading,
}

impl<'p> Points<'p> {
    pub fn open(args: &args::Points, program: &'p Program<'p>, reading: Reading) -> Result<Self> {
        let names = Names::new(program);
        let values = program.parameters().map(|parameter| parameter.start().unwrap_or(f64::NAN)).collect();
        let mut start = Point { values, configuration: program.start_configuration(), given: Vec::new() };
        for (position, (name, text)) in args.at.iter().enumerate() {
            let target = names.find(name).with_context(|| {
                format!(
                    "`{name}` is not a parameter or a knob{}",
                    names.hint(name).unwrap_or("; --param frees a constant that has a value".into())
                )
            })?;
            if args.at[..position].iter().any(|(earlier, _)| earlier == name) {
                bail!("--at gives `{name}` twice");
            }
            let number = Fraction::parse(text).map(Fraction::value).ok_or_else(|| match text.matches(':').count() {
                1 => "which is not a number: only `fpmc eval` takes a range, as LOW:HIGH",
                2 => "which is not a number: for a series of values, use `fpmc sweep` with --vary",
                _ => "which is not a number",
            });
            names.assign(target, text, number, &mut start).map_err(|cause| anyhow!("in --at, {cause}"))?;
        }
        let mut is_known: Vec<bool> = program.parameters().map(|parameter| parameter.start().is_some()).collect();
        start.given.iter().for_each(|&index| is_known[index] = true);
        let sheet =
            args.points.as_deref().map(|path| Sheet::open(path, |title| names.is_known(title), names.is_empty()));
        let with_columns =
            |sheet: Sheet| header::columns(&sheet, &names, reading, &start.given).map(|columns| (sheet, columns));
        let sheet = sheet.transpose()?.map(with_columns).transpose()?;
        for target in sheet.iter().flat_map(|(_, columns)| columns.iter().flatten()) {
            if let Target::Parameter(index) = *target {
                is_known[index] = true;
            }
        }
        let missing: Vec<&str> =
            program.parameters().filter(|it| !is_known[it.id().index()]).map(|it| it.name()).collect();
        if !missing.is_empty() {
            bail!(
                "no value for {}: give each with {}--at",
                missing.join(", "),
                if sheet.is_some() { "a column or " } else { "" }
            );
        }
        Ok(Self { names, start, sheet, reading })
    }

    /// Calls `answer` with each point, as it is read.
    pub fn for_each(self, mut answer: impl FnMut(Row<'_>) -> Result<()>) -> Result<()> {
        let Self { names, start: mut point, sheet, reading } = self;
        let Some((mut sheet, columns)) = sheet else {
            return answer(Row { line: None, point: Ok(&point), is_waiting: false });
        };
        let (mut numbers, needed) =
            (Numbers::new(sheet.delimiter), columns.iter().rposition(Option::is_some).map_or(0, |last| last + 1));
        let mut totals = Totals::default();
        let has_labels = columns.contains(&None);
        while let Some(line) = sheet.advance()? {
            point.given.clear();
            let read = sheet.cells(needed).and_then(|cells| {
                if has_labels {
                    for (label, _) in cells.clone().zip(&columns).filter(|(_, target)| target.is_none()) {
                        totals.check(label, &sheet.name, line);
                    }
                }
                let cells = cells.zip(&columns).filter_map(|(cell, target)| Some((cell, (*target)?)));
                numbers.learn(cells.clone().map(|(cell, _)| cell));
                let mut filled = cells.filter(|(cell, _)| reading == Reading::Points || !cell.is_empty());
                filled.try_for_each(|(cell, target)| names.assign(target, cell, numbers.read(cell), &mut point))
            });
            answer(Row { line: Some(line), point: read.map(|()| &point), is_waiting: sheet.is_waiting() })?;
        }
        Ok(())
    }
}
