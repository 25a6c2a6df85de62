//! The two precisions that the command computes in, and numbers as text for people to read.

use std::fmt::Display;

use fpmc_runtime::Real;
use serde_json::Value;

/// The most decimal places that it takes to tell an `f64` from 1.
const MAX_PLACES: f64 = 17.0;

/// A precision that the command reads and prints.
pub trait Number: Real + Display + Into<f64> + Into<Value> {}

impl Number for f32 {}
impl Number for f64 {}

/// Rounds each of `values` to the precision `T`.
pub fn in_precision<T: Number>(values: &[f64]) -> Vec<T> {
    values.iter().map(|&value| T::of(value)).collect()
}

/// Six significant digits, or more where a value would otherwise read as 1.
pub fn short(value: impl Into<f64>) -> String {
    let value: f64 = value.into();
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded.abs() == 1.0 && value.abs() < 1.0 {
        // The nines after the point are followed by two more digits.
        let nines = -(1.0 - value.abs()).log10();
        let places = (nines + 2.0).min(MAX_PLACES) as usize;
        return format!("{value:.places$}").trim_end_matches('0').to_owned();
    }
    plain_or_scientific(rounded)
}

/// All the digits of `value`, with an exponent if it is very small or very large.
pub fn plain_or_scientific(value: f64) -> String {
    match value.abs() {
        0.0 | 1e-4..1e9 => format!("{value}"),
        _ => format!("{value:e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::short;

    #[test]
    fn short_numbers_keep_what_matters() {
        let cases = [
            (0.123456789, "0.123457"),
            (1.0, "1"),
            (0.999999987, "0.999999987"),
            (1.5e-7, "1.5e-7"),
            (f64::INFINITY, "inf"),
        ];
        for (value, text) in cases {
            assert_eq!(short(value), text);
        }
    }
}
