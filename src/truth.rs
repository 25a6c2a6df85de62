//! Which properties are shown as true or false, and not as a number.

use fpmc_runtime::{Outcome, Property};

use crate::number::Number;

/// The value of a property that is true or false in itself. `None` for one whose value is a number,
/// even if that is compared with a threshold.
pub fn truth<T: Number>(property: &Property<'_>, outcome: Outcome<T>) -> Option<bool> {
    if property.is_boolean() && !outcome.value().is_nan() {
        return Some(outcome.value() > T::zero());
    }
    // A filter over verdicts, such as `filter(forall, P>0.9 [...])`, is true or false. Its outcome still holds
    // a number, that of the state that decides, to give the margin. So only its text tells it from a
    // comparison.
    let holds = outcome.verdict()?;
    if is_one_filter(property.text()) { Some(holds) } else { None }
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
            // This closes the filter's arguments.
            b')' if depth == 1 => return rest[index..].trim_matches([')', ' ']).is_empty(),
            b')' => depth -= 1,
            b' ' => {}
            // `filter` was only the start of a longer name.
            _ if depth == 0 => return false,
            _ => {}
        }
    }
    false
}
