//! `fpmc eval` with ranges in `--at`: bounds on each property over those ranges.

use std::io::Write;

use anyhow::{Result, anyhow, bail};
use fpmc_runtime::{Bounds, Program, Property, Verdict};
use serde_json::{Value, json};

use super::blocks;
use crate::number::{Number, short};
use crate::points::{Point, Points, Reading};
use crate::table::Table;
use crate::verb::memory;
use crate::{Status, args, describe, json};

/// A value of `--at` that is written `LOW:HIGH`.
struct Range {
    low: f64,
    high: f64,
}

/// The arguments, split so that the reader of points, which knows no ranges, can take them.
struct Region {
    /// `--at` and `--points`, with each range replaced by its low end.
    low_corner: args::Points,
    /// The index of each parameter that has a range, and the range's high end.
    high_ends: Vec<(usize, f64)>,
}

/// What was found for one property.
struct Answer<'p, T> {
    property: Property<'p>,
    bounds: Bounds<T>,
}

#[derive(Clone, Copy)]
enum Rounding {
    Down,
    Up,
}

pub fn has_range(points: &args::Points) -> bool {
    points.at.iter().any(|(_, text)| Range::parse(text).is_some())
}

pub fn run<T: Number>(args: &args::Eval, program: &Program<'_>, out: &mut dyn Write) -> Result<Status> {
    let region = Region::new(&args.points, program)?;
    let mut memory = memory::for_bounds::<T>(program);
    let points = Points::open(&region.low_corner, program, Reading::Points)?;
    blocks::print_each(args, points, out, |point, out| {
        let ranges = region.ranges_at(point);
        let mut answers = Vec::new();
        for property in program.properties() {
            let bounds = program
                .bounds(point.configuration, &ranges, property.id(), &mut memory)
                .map_err(|error| anyhow!("{}", program.explain(error)))?;
            answers.push(Answer { property, bounds });
        }
        if args.json {
            writeln!(out, "{}", to_json(&answers))?;
        } else {
            print_table(&answers, out)?;
        }
        let is_violated = answers.iter().any(Answer::is_violated_requirement);
        Ok(Status::of(!is_violated))
    })
}

impl Range {
    fn parse(text: &str) -> Option<Self> {
        let (low, high) = text.split_once(':')?;
        Some(Self { low: args::number(low).ok()?, high: args::number(high).ok()? })
    }
}

impl Region {
    fn new(points: &args::Points, program: &Program<'_>) -> Result<Self> {
        let mut at = points.at.clone();
        let mut high_ends = Vec::new();
        for (name, text) in &mut at {
            let Some(range) = Range::parse(text) else { continue };
            let is_knob = program.knobs().any(|knob| knob.name() == name);
            if range.low > range.high || is_knob {
                bail!("in --at, `{name}={text}`: a range is LOW:HIGH, and is for a parameter");
            }
            if let Some(index) = program.parameters().position(|parameter| parameter.name() == name) {
                high_ends.push((index, range.high));
            }
            *text = range.low.to_string();
        }
        Ok(Self { low_corner: args::Points { at, points: points.points.clone() }, high_ends })
    }

    /// The low and the high end of each parameter. `point` was read with `low_corner`, and so has the low ends.
    fn ranges_at<T: Number>(&self, point: &Point) -> Vec<[T; 2]> {
        let mut highs = point.values.clone();
        for &(index, high) in &self.high_ends {
            // A column takes the place of a range, as it does of any other value of --at.
            let has_column = self.low_corner.points.is_some() && point.given.contains(&index);
            if !has_column {
                highs[index] = high;
            }
        }
        let ends = point.values.iter().zip(highs);
        ends.map(|(&low, high)| [narrow(low, Rounding::Down), narrow(high, Rounding::Up)]).collect()
    }
}

impl<T> Answer<'_, T> {
    fn is_violated_requirement(&self) -> bool {
        self.property.is_requirement() && self.bounds.verdict == Some(Verdict::Violated)
    }
}

/// An object with two lists. `intervals` has each property's interval. `bounds` has each property's verdict, or
/// its interval if it has no verdict.
fn to_json<T: Number>(answers: &[Answer<'_, T>]) -> Value {
    let mut verdicts_or_intervals = Vec::new();
    let mut intervals = Vec::new();
    for Answer { bounds, .. } in answers {
        let interval = json!([json::number(bounds.low), json::number(bounds.high)]);
        match bounds.verdict {
            Some(verdict) => verdicts_or_intervals.push(json::verdict(verdict)),
            None => verdicts_or_intervals.push(interval.clone()),
        }
        intervals.push(interval);
    }
    json!({ "bounds": verdicts_or_intervals, "intervals": intervals })
}

fn print_table<T: Number>(answers: &[Answer<'_, T>], out: &mut dyn Write) -> std::io::Result<()> {
    let mut table = Table::new(["property", "low", "high", "verdict"]);
    for Answer { property, bounds } in answers {
        let low = short_bound(bounds.low.into(), Rounding::Down);
        let high = short_bound(bounds.high.into(), Rounding::Up);
        let verdict = bounds.verdict.map_or("", describe::verdict);
        table.row(out, [describe::title(property), &low, &high, verdict])?;
    }
    table.flush(out)
}

/// Converts `value` to the precision `T`, rounding in the given direction.
fn narrow<T: Number>(value: f64, rounding: Rounding) -> T {
    if size_of::<T>() == size_of::<f64>() {
        return T::of(value);
    }
    let nearest = value as f32;
    let rounded = match rounding {
        Rounding::Down if f64::from(nearest) > value => nearest.next_down(),
        Rounding::Up if f64::from(nearest) < value => nearest.next_up(),
        _ => nearest,
    };
    T::of(rounded.into())
}

/// A bound in few digits, rounded outwards so that it is still a bound.
fn short_bound(bound: f64, rounding: Rounding) -> String {
    // `short` rounds to the nearest, so the bound is moved outwards by a growing share until that is safe.
    for share in [0.0, 1e-6, 1e-5] {
        let nudge = share * bound.abs();
        let text = match rounding {
            Rounding::Down => short(bound - nudge),
            Rounding::Up => short(bound + nudge),
        };
        let is_safe = text.parse().is_ok_and(|shown: f64| match rounding {
            Rounding::Down => shown <= bound,
            Rounding::Up => shown >= bound,
        });
        if is_safe {
            return text;
        }
    }
    bound.to_string()
}
