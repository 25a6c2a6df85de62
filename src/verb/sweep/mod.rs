//! `fpmc sweep`: a row of CSV for each point of a grid, and a picture of them.

mod csv;
mod grid;
mod steps;

use std::io::Write;

use anyhow::{Context, Result, bail};
use fpmc_runtime::{Evaluation, Events, Program, Property};

use super::batch::Batch;
use super::memory;
use crate::input::Loaded;
use crate::output::OutputBesidePicture;
use crate::picture::{Map, Series, curves};
use crate::{Status, args};
use grid::Grid;

/// Takes the result of each point, in order.
struct Results<'r> {
    grid: &'r Grid<'r>,
    properties: Vec<Property<'r>>,
    out: OutputBesidePicture<'r>,
    picture: Option<Picture<'r>>,
    /// The worst status of the valid points. `None` until there is one.
    worst: Option<Status>,
    /// Why the first invalid point is invalid.
    first_error: Option<String>,
}

enum Picture<'p> {
    /// Over one varied name.
    Curves(Series),
    /// Over two varied names.
    Map(Map<'p>),
}

pub fn run(args: &args::Sweep, out: &mut dyn Write) -> Result<Status> {
    let loaded = Loaded::new(&args.input)?;
    let program = loaded.program()?;
    let grid = Grid::new(args, &program)?;
    let has_picture = args.plot.is_some();
    let mut results = Results {
        grid: &grid,
        properties: program.properties().collect(),
        out: OutputBesidePicture { out, has_picture },
        picture: if has_picture { Some(Picture::new(&program, &grid)?) } else { None },
        worst: None,
        first_error: None,
    };

    csv::write_header(&grid, &results.properties, &mut results.out)?;
    evaluate(&loaded, &program, &grid, &mut results)?;
    let Some(status) = results.worst else {
        bail!("no point of the sweep is valid: {}", results.first_error.unwrap_or_default());
    };
    results.out.flush()?;
    if let (Some(path), Some(picture)) = (&args.plot, &results.picture) {
        loaded.write(path, picture.draw(&program, &grid).as_bytes())?;
    }
    Ok(status)
}

/// Evaluates every point of the grid, and adds it to `results`.
fn evaluate(loaded: &Loaded, program: &Program<'_>, grid: &Grid<'_>, results: &mut Results<'_>) -> Result<()> {
    let workspace = memory::allocate::<f64>(program.workspace_len(), program.batch_len());
    let mut batch = Batch::new(loaded, program, workspace);
    let mut point = grid.start.clone();
    for index in 0..grid.len() {
        grid.move_to(index, program, &mut point)?;
        if !batch.can_take(&point) {
            batch.evaluate(|index, result| results.add(index, result))?;
        }
        batch.push(index, &point);
    }
    batch.evaluate(|index, result| results.add(index, result))
}

impl Results<'_> {
    fn add(&mut self, index: usize, result: Result<Evaluation<'_, f64>, String>) -> Result<()> {
        if let Some(picture) = &mut self.picture {
            picture.push(self.grid, index, result.as_ref().ok());
        }
        csv::write_point(self.grid, index, &mut self.out)?;
        match result {
            Ok(evaluation) => {
                csv::write_outcomes(&self.properties, &evaluation, &mut self.out)?;
                self.worst = self.worst.max(Some(Status::of(evaluation.is_satisfied())));
            }
            Err(error) => {
                csv::write_invalid(&self.properties, &error, &mut self.out)?;
                self.first_error.get_or_insert(error);
            }
        }
        Ok(())
    }
}

impl<'p> Picture<'p> {
    fn new(program: &Program<'p>, grid: &Grid<'_>) -> Result<Self> {
        match grid.sides.len() {
            1 => Ok(Self::Curves(Series::new())),
            2 => Map::new(program).map(Self::Map).context(
                "a plot over two names shows where the requirements hold, and there is none: \
                 give a property a threshold, as in P>=0.99",
            ),
            _ => bail!("--plot draws one varied name or two: fix the others with --at"),
        }
    }

    /// Adds point number `index` of the grid. `evaluation` is `None` if the point is invalid.
    fn push(&mut self, grid: &Grid<'_>, index: usize, evaluation: Option<&Evaluation<'_, f64>>) {
        match self {
            Self::Curves(series) => {
                let x = grid.sides[0].values[index];
                match evaluation {
                    Some(evaluation) => series.push(x, evaluation.outcomes(), Events::default()),
                    None => series.push_invalid(x),
                }
            }
            Self::Map(map) => map.push(evaluation),
        }
    }

    fn draw(&self, program: &Program<'_>, grid: &Grid<'_>) -> String {
        let across = &grid.sides[0];
        match self {
            Self::Curves(series) => curves::draw(program, series, &across.variable(), &[]),
            Self::Map(map) => {
                let upwards = &grid.sides[1];
                map.draw(&across.variable(), &across.values, &upwards.variable(), &upwards.values)
            }
        }
    }
}
