//! Prints a note if a row's label says that it sums up other rows.
//!
//! The row is still answered, since only its author knows whether "Mean" is a point.

use crate::output;

/// A label with one of these words in it, such as "Grand total", marks a summary.
const TOTALS: [&str; 4] = ["total", "totals", "subtotal", "gesamt"];
/// These words mark a summary only if they are the whole label.
const STATISTICS: [&str; 11] =
    ["sum", "summe", "somme", "average", "avg", "mean", "median", "min", "max", "minimum", "maximum"];

#[derive(Default)]
pub(super) struct Totals {
    /// The words that have had their note, which is given once for each.
    noted: Vec<&'static str>,
}

impl Totals {
    /// Prints a note if `label` marks a summary. It is a cell of an ignored column, on `line` of `file`.
    pub fn check(&mut self, label: &str, file: &str, line: u64) {
        let Some(word) = summary_word(label) else { return };
        if !self.noted.contains(&word) {
            self.noted.push(word);
            output::tell(format_args!(
                "note: line {line} of {file} is labelled `{}`, and is taken as a point like any other; \
                 if it sums up other rows, remove it",
                label.escape_debug()
            ));
        }
    }
}

/// The word of [`STATISTICS`] or [`TOTALS`] that marks `label` as a summary.
fn summary_word(label: &str) -> Option<&'static str> {
    let label = label.trim_matches(|c: char| !c.is_alphabetic());
    if let Some(word) = find_ignoring_case(&STATISTICS, label) {
        return Some(word);
    }
    label.split(' ').find_map(|word| find_ignoring_case(&TOTALS, word))
}

fn find_ignoring_case(words: &[&'static str], wanted: &str) -> Option<&'static str> {
    words.iter().copied().find(|word| word.eq_ignore_ascii_case(wanted))
}
