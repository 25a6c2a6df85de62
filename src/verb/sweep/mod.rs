//! `fpmc sweep`: a row of CSV for each point of a grid, and a picture of them.

mod grid;

use std::borrow::Cow;
use std::io::Write;

use anyhow::{Context, Result, bail};
use fpmc_runtime::{Error, Evaluation, Program, Property};

use crate::input::Loaded;
use crate::output::title;
use crate::picture::{Map, Outlasting, Series, curves};
use crate::truth::truth;
use crate::{Status, args};
use grid::Grid;

/// The most points that are evaluated together.
const BATCH: usize = 256;

enum Picture<'p> {
    None,
    Curves(Series),
    Map(Map<'p>),
}

pub fn run(args: &args::Sweep, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    let grid = Grid::new(args, &program)?;
    let mut picture = match (&args.plot, grid.sides.len()) {
        (None, _) => Picture::None,
        (_, 1) => Picture::Curves(Series::default()),
        (_, 2) => Picture::Map(Map::new(&program).context(
            "a plot over two names shows where the requirements hold, and there is none: \
             give a property a threshold, as in P>=0.99",
        )?),
        _ => bail!("--plot draws one varied name or two: fix the others with --at"),
    };
    let (properties, out): (Vec<_>, _) =
        (program.properties().collect(), &mut Outlasting { out, has_picture: args.plot.is_some() });
    let header = grid.sides.iter().map(|side| side.name).chain(properties.iter().map(title)).chain(["status"]);
    writeln!(out, "{}", header.map(cell).collect::<Vec<_>>().join(","))?;
    let (mut worst, mut first_error) = (None, None);
    let mut point = grid.start.clone();
    evaluate(&program, &grid, |index, result| {
        worst = worst.max(result.as_ref().ok().map(|it| Status::of(it.is_satisfied())));
        if result.is_err() {
            grid.move_to(index, &program, &mut point)?;
        }
        let result = result.map_err(|error| loaded.explain(&program, error, point.configuration, &point.values));
        if first_error.is_none() {
            first_error = result.as_ref().err().cloned();
        }
        match &mut picture {
            Picture::None => {}
            Picture::Curves(series) => {
                series.push(grid.sides[0].values[index], result.as_ref().ok().map(Evaluation::outcomes), 0)
            }
            Picture::Map(map) => map.push(result.as_ref().ok()),
        }
        for (side, position) in grid.positions(index) {
            match side.choices.get(position) {
                Some(choice) => write!(out, "{},", cell(choice))?,
                None => write!(out, "{},", number(side.values[position]))?,
            }
        }
        row(&properties, result, out)
    })?;
    let Some(status) = worst else {
        bail!("no point of the sweep is valid: {}", first_error.unwrap_or_default());
    };
    let side = |index: usize| (grid.sides[index].across(), grid.sides[index].values.as_slice());
    let picture = match picture {
        Picture::None => None,
        Picture::Curves(series) => Some(curves(&program, &series, &side(0).0, &[], &[])),
        Picture::Map(map) => Some(map.draw([side(0), side(1)])),
    };
    out.flush()?;
    args.plot.iter().zip(picture).try_for_each(|(path, picture)| loaded.write(path, picture.as_bytes()))?;
    Ok(status)
}

/// Hands `each` the number of every point, in order, with what it came to.
fn evaluate(
    program: &Program<'_>,
    grid: &Grid<'_>,
    mut each: impl FnMut(usize, Result<Evaluation<'_, f64>, Error>) -> Result<()>,
) -> Result<()> {
    let mut workspace = super::memory::<f64>(program.workspace_len(), program.batch_len());
    let (mut point, mut points, mut done) = (grid.start.clone(), Vec::new(), 0);
    while done < grid.len() {
        grid.move_to(done, program, &mut point)?;
        let (configuration, mut count, mut answered) = (point.configuration, 0, Ok(()));
        points.clear();
        while count < BATCH.min(grid.len() - done) && point.configuration == configuration {
            points.extend_from_slice(&point.values);
            count += 1;
            grid.move_to(done + count, program, &mut point)?;
        }
        program.evaluate_batch(configuration, &points, count, &mut workspace, |result| {
            if answered.is_ok() {
                answered = each(done, result);
            }
            done += 1;
        })?;
        answered?;
    }
    Ok(())
}

/// The cells of the properties, and the status.
fn row(properties: &[Property<'_>], result: Result<Evaluation<'_, f64>, String>, out: &mut dyn Write) -> Result<()> {
    match result {
        Ok(evaluation) => {
            for (property, outcome) in properties.iter().zip(evaluation.outcomes()) {
                match truth(property, outcome) {
                    Some(truth) => write!(out, "{truth},")?,
                    None => write!(out, "{},", number(outcome.value()))?,
                }
            }
            writeln!(out, "{}", if evaluation.is_satisfied() { "ok" } else { "violated" })?;
        }
        Err(error) => writeln!(out, "{}{}", ",".repeat(properties.len()), cell(&format!("invalid: {error}")))?,
    }
    Ok(())
}

/// With every digit that it takes to read the same number back.
fn number(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-5..1e16 => format!("{value}"),
        f64::INFINITY => cell(&value.to_string()).into_owned(),
        _ => format!("{value:e}"),
    }
}

/// Quoted where CSV needs it, and behind an apostrophe where a spreadsheet would take it for a formula.
fn cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && !text.parse().is_ok_and(f64::is_finite);
    // Some spreadsheets part cells at a semicolon.
    let needs_quotes = text.contains([',', ';', '"']);
    if !is_formula && !needs_quotes && !text.contains(char::is_control) {
        return text.into();
    }
    let text = if is_formula { "'" } else { "" }.to_owned() + &text.replace(char::is_control, "\u{fffd}");
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }.into()
}
