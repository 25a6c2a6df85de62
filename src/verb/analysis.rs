//! `fpmc eval` with `--gradient`, or with ranges in `--at`.

use std::io::Write;

use anyhow::{Result, anyhow, bail};
use fpmc_runtime::{Bounds, Error, Program, Verdict};
use serde_json::{Value, json};

use super::eval::one_point;
use crate::input::Loaded;
use crate::output::{Number, json_number, json_outcome, short, title};
use crate::points::{Point, Points, Reading};
use crate::table::{Table, section};
use crate::{Status, args};

/// The ends of `low:high`.
pub fn range(text: &str) -> Option<[f64; 2]> {
    let (low, high) = text.split_once(':')?;
    Some([args::number(low).ok()?, args::number(high).ok()?])
}

/// Has `answer` print each point's result, and prints each one's error.
fn each_point(
    args: &args::Eval,
    points: Points<'_>,
    program: &Program<'_>,
    out: &mut dyn Write,
    mut answer: impl FnMut(&Point, &mut Vec<u8>) -> Result<Status>,
) -> Result<Status> {
    let mut status = Status::Fine;
    points.for_each(|row| {
        let mut text = Vec::new();
        let result = row.point.and_then(|point| {
            answer(point, &mut text).map_err(|error| {
                error.downcast().map_or_else(|it| it.to_string(), |it: Error| program.explain(it).to_string())
            })
        });
        status = status.max(*result.as_ref().unwrap_or(&Status::BadInput));
        match (result, row.line.filter(|_| !args.json)) {
            (Ok(_), None) => out.write_all(&text)?,
            (Ok(_), Some(line)) => writeln!(out, "line {line}\n{}", String::from_utf8_lossy(&text))?,
            (Err(error), _) if args.json => writeln!(out, "{}", json!({ "error": error }))?,
            (Err(error), Some(line)) => writeln!(out, "line {line}\nerror: {error}\n")?,
            (Err(error), None) => bail!(error),
        }
        Ok(if row.is_waiting { out.flush() } else { Ok(()) }?)
    })?;
    Ok(status)
}

pub fn gradients<T: Number>(
    args: &args::Eval,
    loaded: &Loaded,
    program: &Program<'_>,
    out: &mut dyn Write,
) -> Result<Status> {
    let (properties, count): (Vec<_>, _) = (program.properties().collect(), program.parameter_count());
    let mut memory = super::memory::<T>(2 * program.gradient_len(), program.fast_gradient_len().saturating_mul(2));
    let mut gradients = vec![T::zero(); count * properties.len()];
    each_point(args, Points::open(&args.points, program, Reading::Points)?, program, out, |point, out| {
        let values: Vec<T> = point.values.iter().map(|&value| T::of(value)).collect();
        let explain = |error| anyhow!(loaded.explain(program, error, point.configuration, &values));
        program.gradients(point.configuration, &values, &mut memory, &mut gradients).map_err(explain)?;
        let evaluation = program.evaluate_in(point.configuration, &values, &mut memory)?;
        if args.json {
            let row = |property: usize| -> Value {
                program
                    .parameters()
                    .zip(&gradients[property * count..])
                    .map(|(it, &slope)| (it.name(), json_number(slope)))
                    .collect()
            };
            let (values, rows): (Value, Value) =
                (evaluation.outcomes().map(json_outcome).collect(), (0..properties.len()).map(row).collect());
            writeln!(out, "{}", json!({ "values": values, "gradients": rows }))?;
        } else {
            one_point(&properties, evaluation.outcomes(), out)?;
            let rows = program.parameters().map(|parameter| {
                let slopes = gradients.iter().skip(parameter.id().index()).step_by(count);
                let cells = slopes.map(|&slope| if slope.is_nan() { "none".to_owned() } else { short(slope) });
                [parameter.name().to_owned()].into_iter().chain(cells).collect()
            });
            section(&["derivative in"].into_iter().chain(properties.iter().map(title)).collect::<Vec<_>>(), rows, out)?;
        }
        Ok(Status::of(evaluation.is_satisfied()))
    })
}

pub fn bounds<T: Number>(args: &args::Eval, program: &Program<'_>, out: &mut dyn Write) -> Result<Status> {
    let (mut lows, mut highs) =
        (args::Points { at: args.points.at.clone(), points: args.points.points.clone() }, Vec::new());
    for (name, text) in &mut lows.at {
        let Some([low, high]) = range(text) else { continue };
        if low > high || program.knobs().any(|knob| knob.name() == name) {
            bail!("in --at, `{name}={text}`: a range is LOW:HIGH, and is for a parameter");
        }
        highs.extend(program.parameters().position(|parameter| parameter.name() == name).map(|index| (index, high)));
        *text = low.to_string();
    }
    let mut memory = vec![T::zero(); program.bounds_len().max(super::if_modest(program.fast_bounds_len()))];
    each_point(args, Points::open(&lows, program, Reading::Points)?, program, out, |point, out| {
        let mut ranges: Vec<[T; 2]> = point.values.iter().map(|&value| around(value)).collect();
        // A column takes the place of a range, as it does of any other value of --at.
        for &(index, high) in highs.iter().filter(|(index, _)| lows.points.is_none() || !point.given.contains(index)) {
            ranges[index][1] = around(high)[1];
        }
        let bounds = program
            .properties()
            .map(|it| Ok((it, program.bounds(point.configuration, &ranges, it.id(), &mut memory)?)));
        let bounds = bounds.collect::<Result<Vec<_>, Error>>()?;
        if args.json {
            let interval = |bounds: &Bounds<T>| json!([json_number(bounds.low), json_number(bounds.high)]);
            let answers: Value =
                bounds.iter().map(|(_, it)| it.verdict.map_or_else(|| interval(it), json_verdict)).collect();
            writeln!(
                out,
                "{}",
                json!({ "bounds": answers, "intervals": bounds.iter().map(|(_, it)| interval(it)).collect::<Value>() })
            )?;
        } else {
            let mut table = Table::new(["property", "low", "high", "verdict"]);
            for (property, Bounds { low, high, verdict, .. }) in &bounds {
                table.row(
                    out,
                    [title(property), &outwards(*low, -1.0), &outwards(*high, 1.0), verdict.map_or("", word)],
                )?;
            }
            table.flush(out)?;
        }
        Ok(Status::of(
            !bounds.iter().any(|(property, it)| property.is_requirement() && it.verdict == Some(Verdict::Violated)),
        ))
    })
}

pub fn json_verdict(verdict: Verdict) -> Value {
    if verdict == Verdict::Unknown { "unknown".into() } else { (verdict == Verdict::Satisfied).into() }
}

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Satisfied => "holds",
        Verdict::Violated => "VIOLATED",
        Verdict::Unknown => "unknown",
    }
}

/// The nearest numbers on either side of `value`, or it twice.
fn around<T: Number>(value: f64) -> [T; 2] {
    let nearest = value as f32;
    let low = if f64::from(nearest) > value { nearest.next_down() } else { nearest };
    let high = if f64::from(nearest) < value { nearest.next_up() } else { nearest };
    if size_of::<T>() == size_of::<f32>() { [low, high].map(|end| T::of(end.into())) } else { [T::of(value); 2] }
}

/// An end in few digits that is still an end: rounded in `direction`.
fn outwards(end: impl Into<f64>, direction: f64) -> String {
    let end: f64 = end.into();
    let is_outside =
        |text: &String| text.parse().is_ok_and(|shown: f64| shown == end || (shown - end) * direction > 0.0);
    let nudged = [0.0, 1e-6, 1e-5].into_iter().map(|nudge| short(end + direction * nudge * end.abs()));
    nudged.into_iter().find(is_outside).unwrap_or_else(|| end.to_string())
}
