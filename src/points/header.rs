//! Works out from a sheet's titles what each column is for.

use std::collections::HashSet;

use anyhow::{Result, bail};
use fpmc_offline::internal::closest;

use super::Reading;
use super::names::{Names, Target, loose_spelling};
use super::sheet::Sheet;
use crate::output;

/// Shorter names are too much alike for one to be taken as a misspelling of another.
const SHORTEST_MISSPELT: usize = 4;

/// What each column gives a value to, or `None` for a column that is ignored.
///
/// `given` has the indices of the parameters that `--at` has a value for.
pub(super) fn columns(
    sheet: &Sheet,
    names: &Names<'_>,
    reading: Reading,
    given: &[usize],
) -> Result<Vec<Option<Target>>> {
    let mut columns = match_titles(sheet, names)?;
    check_unknown_titles(sheet, &columns, &parameters_left(names, &columns, given))?;
    for (title, column) in sheet.header.iter().zip(&mut columns) {
        match column {
            Some(Target::Unused) => *column = None,
            Some(Target::Knob(_)) if reading == Reading::Trace => {
                output::tell(format_args!(
                    "note: ignoring the column `{}`: the controller sets that knob, and --at gives the choice to start in",
                    title.escape_debug()
                ));
                *column = None;
            }
            _ => {}
        }
    }
    Ok(columns)
}

/// What each title names, by its exact spelling or else by a loose one.
fn match_titles(sheet: &Sheet, names: &Names<'_>) -> Result<Vec<Option<Target>>> {
    let file = &sheet.name;
    let titles: HashSet<&str> = sheet.header.iter().map(String::as_str).collect();
    let mut taken = HashSet::new();
    let mut columns = Vec::new();
    for title in &sheet.header {
        let mut column = names.find(title);
        if column.is_none() {
            // A name that has a column of its exact spelling needs no other.
            let similar = names.resembling(title).iter().filter(|name| !titles.contains(name.as_str()));
            column = match similar.collect::<Vec<_>>()[..] {
                [] => None,
                [name] => names.find(name),
                [one, other, ..] => {
                    bail!("in {file}, the column `{title}` could be `{one}` or `{other}`: spell it as one of them")
                }
            };
        }
        if let Some(target @ (Target::Parameter(_) | Target::Knob(_))) = column {
            let is_first = taken.insert(target);
            if !is_first {
                bail!("{file} has two columns for `{title}`");
            }
        }
        columns.push(column);
    }
    Ok(columns)
}

/// The names of the parameters that have neither a column nor a value in `--at`.
fn parameters_left<'p>(names: &Names<'p>, columns: &[Option<Target>], given: &[usize]) -> Vec<&'p str> {
    let with_column: HashSet<Target> = columns.iter().flatten().copied().collect();
    let mut left = Vec::new();
    for (index, &name) in names.parameters.iter().enumerate() {
        if !with_column.contains(&Target::Parameter(index)) && !given.contains(&index) {
            left.push(name);
        }
    }
    left
}

/// Prints a note about the titles that name nothing. Fails if one looks meant for a parameter in `left`,
/// which would otherwise quietly keep its starting value.
fn check_unknown_titles(sheet: &Sheet, columns: &[Option<Target>], left: &[&str]) -> Result<()> {
    let file = &sheet.name;
    let mut ignored = Vec::new();
    for (title, column) in sheet.header.iter().zip(columns) {
        if column.is_some() || title.is_empty() {
            continue;
        }
        if let Some(name) = probably_meant(title, left) {
            bail!(
                "in {file}, the column `{title}` is no parameter; did you mean `{name}`? If not, give `{name}` with --at"
            );
        }
        ignored.push(format!("`{}`", title.escape_debug()));
    }
    if !ignored.is_empty() {
        output::tell(format_args!("note: ignoring the columns that are no parameters: {}", ignored.join(", ")));
    }
    Ok(())
}

/// The one of `names` that `title` gives with a unit, as in `delay (ms)`, or with a typing mistake.
fn probably_meant<'n>(title: &str, names: &[&'n str]) -> Option<&'n str> {
    let before_unit = title.split(['(', '[', '/', '*']).next().unwrap_or(title);
    let stem = loose_spelling(before_unit.trim());
    if let Some(name) = names.iter().find(|name| loose_spelling(name) == stem) {
        return Some(name);
    }
    closest(title, names.iter().copied()).filter(|name| is_misspelling(title, name))
}

fn is_misspelling(title: &str, name: &str) -> bool {
    // Names that differ in their digits, as `rate1` and `rate2` do, are meant to differ.
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    name.len() >= SHORTEST_MISSPELT
        && digits(title) == digits(name)
        && strsim::osa_distance(&loose_spelling(title), &loose_spelling(name)) <= 1
}
