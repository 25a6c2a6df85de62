//! Which properties are shown as true or false, and not as a number.

use fpmc_runtime::{Outcome, Property};

use crate::output::Number;

/// The value of a property that is true or false in itself, and no number beside a threshold.
pub fn truth<T: Number>(property: &Property<'_>, outcome: Outcome<T>) -> Option<bool> {
    if property.is_boolean() && !outcome.value().is_nan() {
        return Some(outcome.value() > T::zero());
    }
    // For the sake of the margin, a filter over verdicts keeps the number of the state that decides.
    outcome.verdict().filter(|_| is_one_filter(property.text()))
}

/// Whether `text` is `filter(...)` with nothing but parentheses around it.
fn is_one_filter(text: &str) -> bool {
    let Some(rest) = text.trim_start_matches(['(', ' ']).strip_prefix("filter") else { return false };
    let mut depth = 0;
    let mut is_quoted = false;
    for (index, byte) in rest.bytes().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b'(' => depth += 1,
            b')' if depth == 1 => return rest[index..].trim_matches([')', ' ']).is_empty(),
            b')' => depth -= 1,
            b' ' => {}
            _ if depth == 0 => return false,
            _ => {}
        }
    }
    false
}
