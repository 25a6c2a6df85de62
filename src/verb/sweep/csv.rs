//! The CSV that a sweep prints. A row has the varied names' values, then the properties', then a status.

use std::borrow::Cow;
use std::io::{Result, Write};

use fpmc_runtime::{Evaluation, Property};

use super::grid::Grid;
use crate::describe::title;
use crate::truth::truth;

pub fn write_header(grid: &Grid<'_>, properties: &[Property<'_>], out: &mut dyn Write) -> Result<()> {
    for side in &grid.sides {
        write!(out, "{},", cell(side.name))?;
    }
    for property in properties {
        write!(out, "{},", cell(title(property)))?;
    }
    writeln!(out, "status")
}

/// Starts a row, with the value of each varied name at point number `index`.
pub fn write_point(grid: &Grid<'_>, index: usize, out: &mut dyn Write) -> Result<()> {
    for (side, position) in grid.positions(index) {
        match side.choices.get(position) {
            Some(choice) => write!(out, "{},", cell(choice))?,
            None => write!(out, "{},", number(side.values[position]))?,
        }
    }
    Ok(())
}

/// Ends the row of a valid point.
pub fn write_outcomes(
    properties: &[Property<'_>],
    evaluation: &Evaluation<'_, f64>,
    out: &mut dyn Write,
) -> Result<()> {
    for (property, outcome) in properties.iter().zip(evaluation.outcomes()) {
        match truth(property, outcome) {
            Some(truth) => write!(out, "{truth},")?,
            None => write!(out, "{},", number(outcome.value()))?,
        }
    }
    let status = if evaluation.is_satisfied() { "ok" } else { "violated" };
    writeln!(out, "{status}")
}

/// Ends the row of an invalid point.
pub fn write_invalid(properties: &[Property<'_>], error: &str, out: &mut dyn Write) -> Result<()> {
    let empty_cells = ",".repeat(properties.len());
    let status = format!("invalid: {error}");
    writeln!(out, "{empty_cells}{}", cell(&status))
}

/// A cell with every digit that it takes to read the same number back.
fn number(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-5..1e16 => format!("{value}"),
        // A spreadsheet would take `-inf` for a formula.
        f64::INFINITY => cell(&value.to_string()).into_owned(),
        _ => format!("{value:e}"),
    }
}

/// A cell with `text` in it: quoted where CSV needs that, and behind an apostrophe where a spreadsheet
/// would take it for a formula.
fn cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && !text.parse().is_ok_and(f64::is_finite);
    let mut cell = Cow::from(text);
    if text.contains(char::is_control) {
        cell = cell.replace(char::is_control, "\u{fffd}").into();
    }
    if is_formula {
        cell = format!("'{cell}").into();
    }
    // Some spreadsheets split cells at a semicolon.
    if text.contains([',', ';', '"']) {
        cell = format!("\"{}\"", cell.replace('"', "\"\"")).into();
    }
    cell
}
