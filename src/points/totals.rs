//! A row's labels in, a note out if they say that it sums up other rows.
//!
//! The row is still answered, since only its author knows whether "Mean" is a point.

use crate::output;

/// A label with one of these words in it, such as "Grand total", marks a summary.
const TOTALS: [&str; 4] = ["total", "totals", "subtotal", "gesamt"];
/// These do so only as a whole label.
const STATISTICS: [&str; 11] =
    ["sum", "summe", "somme", "average", "avg", "mean", "median", "min", "max", "minimum", "maximum"];

#[derive(Default)]
pub(super) struct Totals {
    /// The words that have had their note, which is given once for each.
    noted: Vec<&'static str>,
}

impl Totals {
    /// `label` is a cell that gives no value, on `line` of `file`.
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

fn summary_word(label: &str) -> Option<&'static str> {
    let label = label.trim_matches(|c: char| !c.is_alphabetic());
    let find = |list: &[&'static str], word: &str| list.iter().copied().find(|it| it.eq_ignore_ascii_case(word));
    find(&STATISTICS, label).or_else(|| label.split(' ').find_map(|word| find(&TOTALS, word)))
}
