//! Numbers the points of a sweep, which `--vary` and `--at` describe.

use anyhow::{Context, Result, bail, ensure};
use fpmc_runtime::{KnobId, Program};

use super::steps::{Steps, check_point_count};
use crate::args;
use crate::picture::Variable;
use crate::points::{Point, Points, Reading};

/// Every combination of the varied names' values.
pub struct Grid<'g> {
    pub sides: Vec<Side<'g>>,
    /// A point with the values of everything that is not varied.
    pub start: Point,
}

/// One varied name.
pub struct Side<'s> {
    pub name: &'s str,
    /// Its values, in rising order. Those of a knob are 0, 1, 2 and so on, one for each choice.
    pub values: Vec<f64>,
    /// The labels of a knob's choices. A parameter has none.
    pub choices: Vec<&'s str>,
    varied: Varied,
}

enum Varied {
    Knob(KnobId),
    /// The parameter with this index.
    Parameter(usize),
    /// A parameter that nothing depends on.
    Unused,
}

impl<'g> Grid<'g> {
    pub fn new(args: &'g args::Sweep, program: &Program<'g>) -> Result<Self> {
        let mut sides = Vec::new();
        let mut point_count = 1.0;
        // The varied names join those of --at, so that they are checked in the same way and none counts as missing.
        let mut at = args.at.clone();
        for text in &args.vary {
            let side = Side::parse(text, program).with_context(|| format!("in --vary {text}"))?;
            ensure!(at.iter().all(|(name, _)| name != side.name), "`{}` is given twice by --vary and --at", side.name);
            let placeholder = side.choices.first().copied().unwrap_or("0");
            at.push((side.name.to_owned(), placeholder.to_owned()));
            point_count *= side.values.len() as f64;
            check_point_count(point_count)?;
            sides.push(side);
        }
        let points = Points::open(&args::Points { at, points: None }, program, Reading::Points)?;
        Ok(Self { sides, start: points.start })
    }

    pub fn len(&self) -> usize {
        self.sides.iter().map(|side| side.values.len()).product()
    }

    /// Each side, with the position in its `values` that point number `index` has. The last side changes fastest.
    pub fn positions(&self, index: usize) -> impl Iterator<Item = (&Side<'g>, usize)> {
        // The number of consecutive points that share a value of the side.
        let mut stride = self.len();
        self.sides.iter().map(move |side| {
            stride /= side.values.len();
            (side, index / stride % side.values.len())
        })
    }

    /// Sets the varied names in `point` to their values at point number `index`.
    pub fn move_to(&self, index: usize, program: &Program<'_>, point: &mut Point) -> Result<()> {
        for (side, position) in self.positions(index) {
            match side.varied {
                Varied::Knob(knob) => point.configuration = program.with_choice(point.configuration, knob, position)?,
                Varied::Parameter(parameter) => point.values[parameter] = side.values[position],
                Varied::Unused => {}
            }
        }
        Ok(())
    }
}

impl<'s> Side<'s> {
    /// Reads `KNOB` or `PARAMETER=START:STEP:END`.
    fn parse(text: &'s str, program: &Program<'s>) -> Result<Self> {
        let (name, range) = match text.split_once('=') {
            Some((name, range)) => (name.trim(), Some(range)),
            None => (text.trim(), None),
        };
        if let Some(knob) = program.knobs().find(|knob| knob.name() == name) {
            ensure!(range.is_none(), "a knob is varied over its choices: write --vary {name}");
            let choices: Vec<&str> = knob.choices().collect();
            let values = (0..choices.len()).map(|position| position as f64).collect();
            return Ok(Self { name, values, choices, varied: Varied::Knob(knob.id()) });
        }
        let Some(range) = range else {
            bail!("`{name}` is not a knob, so it needs a range: write {name}=START:STEP:END");
        };
        let values = Steps::parse(range)?.values()?;
        let varied = match program.parameters().position(|parameter| parameter.name() == name) {
            Some(index) => Varied::Parameter(index),
            None => Varied::Unused,
        };
        Ok(Self { name, values, choices: Vec::new(), varied })
    }

    /// This side as an axis of a picture.
    pub fn variable(&self) -> Variable<'_> {
        Variable { name: self.name, choices: &self.choices, is_whole: false }
    }
}
