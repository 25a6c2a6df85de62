//! Writing: files, messages and numbers.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result};
use fpmc_runtime::{Configuration, Knob, Outcome, Program, Property, Real};
use serde_json::Value;

/// A precision that the command reads and prints.
pub trait Number: Real + Display + Into<f64> + Into<Value> {}

impl Number for f32 {}
impl Number for f64 {}

/// Prints to standard error. If that is closed there is nobody to tell.
pub fn tell(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "{message}");
}

/// Replaces the file whole, or leaves it as it was.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let existing = std::fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            // A device or a pipe cannot be replaced.
            return std::fs::write(path, contents);
        }
        let path = if existing.is_some() { path.canonicalize()? } else { path.to_owned() };
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(contents)?;
        existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write()
        .map_err(|error| error.kind())
        .map_err(std::io::Error::from)
        .with_context(|| format!("cannot write {}", path.display()))
}

/// JSON has no infinity, so that is a string.
pub fn json_number<T: Number>(value: T) -> Value {
    match value {
        _ if value.is_finite() => value.into(),
        _ if value.is_nan() => Value::Null,
        _ if value > T::zero() => "inf".into(),
        _ => "-inf".into(),
    }
}

/// A requirement's verdict, or a query's value.
pub fn json_outcome<T: Number>(outcome: Outcome<T>) -> Value {
    match outcome.verdict() {
        Some(holds) => holds.into(),
        None if outcome.threshold().is_some() => Value::Null,
        None => json_number(outcome.value()),
    }
}

/// Each knob, with the label of its choice in `configuration`.
pub fn choices<'a>(program: &Program<'a>, configuration: Configuration) -> impl Iterator<Item = (Knob<'a>, &'a str)> {
    program
        .knobs()
        .filter_map(move |knob| Some((knob, knob.choices().nth(program.choice(configuration, knob.id()).ok()?)?)))
}

/// The knobs that differ between two configurations, each with its old choice and its new.
pub fn moves(program: &Program<'_>, [before, after]: [Configuration; 2]) -> String {
    let moved = choices(program, before).zip(choices(program, after)).filter(|(old, new)| old.1 != new.1);
    moved.map(|((knob, old), (_, new))| format!("{} {old} -> {new}", knob.name())).collect::<Vec<_>>().join(", ")
}

/// Each knob's choice: a name, or a value of the constant's own type.
pub fn json_knobs(program: &Program<'_>, configuration: Configuration) -> Value {
    let value = |knob: Knob<'_>, label: &str| {
        label.parse().ok().filter(|_| !knob.is_named()).unwrap_or_else(|| Value::from(label))
    };
    choices(program, configuration).map(|(knob, label)| (knob.name(), value(knob, label))).collect()
}

/// Six significant digits, or more where a value would otherwise read as 1.
pub fn short(value: impl Into<f64>) -> String {
    let value: f64 = value.into();
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded.abs() {
        1.0 if value.abs() < 1.0 => {
            let digits = (2.0 - (1.0 - value.abs()).log10()).min(17.0) as usize;
            format!("{value:.digits$}").trim_end_matches('0').to_owned()
        }
        0.0 | 1e-4..1e9 => format!("{rounded}"),
        _ => format!("{rounded:e}"),
    }
}

/// A property's name, or else its text.
pub fn title<'a>(property: &Property<'a>) -> &'a str {
    property.name().unwrap_or(property.text())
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
