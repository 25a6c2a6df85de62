//! A sheet's titles in, what each column is for out.

use anyhow::{Result, bail};
use fpmc_offline::internal::closest;

use super::Reading;
use super::names::{Names, Target, loose};
use super::sheet::Sheet;
use crate::output;

/// Shorter names are too much alike for one to be taken as a misspelling of another.
const TELLING_LENGTH: usize = 4;

/// `given` are the parameters that `--at` has a value for.
pub(super) fn columns(
    sheet: &Sheet,
    names: &Names<'_>,
    reading: Reading,
    given: &[usize],
) -> Result<Vec<Option<Target>>> {
    let (file, mut columns) = (&sheet.name, Vec::new());
    let exact: std::collections::HashSet<&str> = sheet.header.iter().map(String::as_str).collect();
    let mut taken = std::collections::HashSet::new();
    for title in &sheet.header {
        // A name that has a column of its exact spelling needs no other.
        let open: Vec<&String> = names.resembling(title).iter().filter(|name| !exact.contains(name.as_str())).collect();
        let target = match (names.find(title), &open[..]) {
            (None, [name]) => names.find(name),
            (None, [one, other, ..]) => {
                bail!("in {file}, the column `{title}` could be `{one}` or `{other}`: spell it as one of them")
            }
            (target, _) => target,
        };
        if target.is_some_and(|target| target != Target::Unused && !taken.insert(target)) {
            bail!("{file} has two columns for `{title}`");
        }
        columns.push(target);
    }
    // These would quietly keep their starting values, were their columns only misspelt.
    let is_left = |&(index, _): &(usize, &&str)| !taken.contains(&Target::Parameter(index)) && !given.contains(&index);
    let left: Vec<&str> = names.parameters.iter().enumerate().filter(is_left).map(|(_, &name)| name).collect();
    let mut ignored = Vec::new();
    for (title, _) in sheet.header.iter().zip(&columns).filter(|(title, target)| target.is_none() && !title.is_empty())
    {
        let stem = loose(title.split(['(', '[', '/', '*']).next().unwrap_or(title).trim());
        let with_a_unit = left.iter().copied().find(|name| loose(name) == stem);
        let misspelt = || closest(title, left.iter().copied()).filter(|name| is_a_slip(title, name));
        if let Some(name) = with_a_unit.or_else(misspelt) {
            bail!(
                "in {file}, the column `{title}` is no parameter; did you mean `{name}`? If not, give `{name}` with --at"
            );
        }
        ignored.push(format!("`{}`", title.escape_debug()));
    }
    if !ignored.is_empty() {
        output::tell(format_args!("note: ignoring the columns that are no parameters: {}", ignored.join(", ")));
    }
    for (title, target) in sheet.header.iter().zip(&columns) {
        if matches!(target, Some(Target::Knob(_))) && reading == Reading::Trace {
            output::tell(format_args!(
                "note: ignoring the column `{}`: the controller sets that knob, and --at gives the choice to start in",
                title.escape_debug()
            ));
        }
    }
    let is_read = |target: &Target| {
        matches!(target, Target::Parameter(_)) || (matches!(target, Target::Knob(_)) && reading == Reading::Points)
    };
    Ok(columns.into_iter().map(|target| target.filter(is_read)).collect())
}

/// Names that differ in their digits, as `rate1` and `rate2` do, are meant to differ.
fn is_a_slip(title: &str, name: &str) -> bool {
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    name.len() >= TELLING_LENGTH
        && digits(title) == digits(name)
        && strsim::osa_distance(&loose(title), &loose(name)) <= 1
}
