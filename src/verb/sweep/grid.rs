//! `--vary` and `--at` in; the values of each varied name, and the point that they vary, out.

use anyhow::{Context, Result, bail, ensure};
use fpmc_offline::internal::Fraction;
use fpmc_runtime::{KnobId, Program};

use crate::args;
use crate::picture::Across;
use crate::points::{Point, Points, Reading};

const MAX_POINTS: f64 = 1e7;

/// One varied name.
pub struct Side<'s> {
    pub name: &'s str,
    /// They rise. For a knob they count its choices.
    pub values: Vec<f64>,
    /// Empty unless it is a knob.
    pub choices: Vec<&'s str>,
    knob: Option<KnobId>,
    /// `None` for a knob, and for a parameter that nothing depends on.
    parameter: Option<usize>,
}

pub struct Grid<'g> {
    pub sides: Vec<Side<'g>>,
    pub start: Point,
}

impl<'g> Grid<'g> {
    pub fn new(args: &'g args::Sweep, program: &Program<'g>) -> Result<Self> {
        let (mut sides, mut at, mut points) = (Vec::new(), args.at.clone(), 1.0);
        for text in &args.vary {
            let side = Side::new(text, program).with_context(|| format!("in --vary {text}"))?;
            ensure!(at.iter().all(|(name, _)| name != side.name), "`{}` is given twice by --vary and --at", side.name);
            at.push((side.name.to_owned(), side.choices.first().map_or("0", |first| first).to_owned()));
            points *= side.values.len() as f64;
            check_size(points)?;
            sides.push(side);
        }
        Ok(Self { sides, start: Points::open(&args::Points { at, points: None }, program, Reading::Points)?.start })
    }

    pub fn len(&self) -> usize {
        self.sides.iter().map(|side| side.values.len()).product()
    }

    /// Each side, with which of its values point number `index` has. The last side turns fastest.
    pub fn positions(&self, index: usize) -> impl Iterator<Item = (&Side<'g>, usize)> {
        let mut stride = self.len();
        self.sides.iter().map(move |side| {
            stride /= side.values.len();
            (side, index / stride % side.values.len())
        })
    }

    pub fn move_to(&self, index: usize, program: &Program<'_>, point: &mut Point) -> Result<()> {
        for (side, position) in self.positions(index) {
            if let Some(knob) = side.knob {
                point.configuration = program.with_choice(point.configuration, knob, position)?;
            } else if let Some(parameter) = side.parameter {
                point.values[parameter] = side.values[position];
            }
        }
        Ok(())
    }
}

impl<'s> Side<'s> {
    fn new(text: &'s str, program: &Program<'s>) -> Result<Self> {
        let (name, range) = text.split_once('=').map_or((text, None), |(name, range)| (name, Some(range)));
        let name = name.trim();
        let knob = program.knobs().find(|knob| knob.name() == name);
        let choices: Vec<&str> = knob.iter().flat_map(|knob| knob.choices()).collect();
        let values = match (knob, range) {
            (Some(_), None) => (0..choices.len()).map(|it| it as f64).collect(),
            (Some(_), Some(_)) => bail!("a knob is varied over its choices: write --vary {name}"),
            (None, Some(range)) => steps(range)?,
            (None, None) => bail!("`{name}` is not a knob, so it needs a range: write {name}=START:STEP:END"),
        };
        let parameter = program.parameters().position(|parameter| parameter.name() == name);
        Ok(Self { name, values, choices, knob: knob.map(|knob| knob.id()), parameter })
    }

    pub fn across(&self) -> Across<'_> {
        Across { name: self.name, choices: &self.choices, is_whole: false }
    }
}

fn check_size(points: f64) -> Result<()> {
    ensure!(points <= MAX_POINTS, "a sweep has at most {MAX_POINTS} points: take a larger step or a shorter range");
    Ok(())
}

/// The values of `START:STEP:END`, each as if it had been typed: 0.3 and 1, not their neighbours.
fn steps(range: &str) -> Result<Vec<f64>> {
    let number = |text: &str| {
        let number = Fraction::parse(text).filter(|it| it.value().is_finite());
        number.with_context(|| format!("`{text}` is not a finite number; write START:STEP:END, as in 0:0.01:1"))
    };
    let [first, stride, end] = range.split(':').map(number).collect::<Result<Vec<_>>>()?[..] else {
        bail!("write START:STEP:END, as in 0:0.01:1");
    };
    let [start, step, end] = [first, stride, end].map(Fraction::value);
    ensure!(step > 0.0, "the step must be above 0");
    ensure!(start <= end, "the end is below the start; the order is START:STEP:END");
    ensure!(
        start == end || start + step * 0.999_999 <= end,
        "the step is longer than the range; the order is START:STEP:END"
    );
    let last = ((end - start) / step).round();
    check_size(last + 1.0)?;
    let places = |value: f64| value.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let places = places(start).max(places(step));
    let value = |index: f64| {
        if first.below == 1.0 && stride.below == 1.0 {
            let value = step.mul_add(index, start);
            return format!("{value:.places$}").parse().unwrap_or(value);
        }
        // Over a common denominator, whole numbers are rounded only once. Others may just miss the end.
        let value = (first.above * stride.below + index * stride.above * first.below) / (first.below * stride.below);
        if (value - end).abs() < 1e-9 * step { end } else { value }
    };
    // Adding 0 turns -0 into 0.
    let values = (0..=last as u32).map(|index| value(index.into()) + 0.0);
    let values: Vec<f64> = values.filter(|&value| value <= end).collect();
    ensure!(values.is_sorted_by(|a, b| a < b), "the step is too small to tell the values apart");
    Ok(values)
}
