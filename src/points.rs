//! `--at` and `--points` in, a value for each of the program's parameters out, point by point.

use anyhow::{Context, Result, anyhow, bail};
use fpmc_offline::internal::closest;
use fpmc_runtime::Program;

use crate::{args, input, output};

/// One point, or why its row gives none.
pub struct Row<'r> {
    /// Its line in the file, if it comes from one.
    pub line: Option<u64>,
    pub point: Result<&'r [f64], String>,
}

/// Calls `answer` with each point.
pub fn for_each(
    args: &args::Points,
    program: &Program<'_>,
    mut answer: impl FnMut(Row<'_>) -> Result<()>,
) -> Result<()> {
    let names: Vec<&str> = program.parameters().map(|parameter| parameter.name()).collect();
    let unused = input::summary(program).unused_parameters;
    let mut given: Vec<Option<f64>> = program.parameters().map(|parameter| parameter.start()).collect();
    for (name, text) in &args.at {
        let value = number(text).with_context(|| format!("in --at, `{name}` is `{text}`, which is not a number"))?;
        match names.iter().position(|known| known == name) {
            Some(index) => given[index] = Some(value),
            None if unused.contains(name) => {}
            None => bail!(
                "`{name}` is not a parameter{}",
                hint(name, &names, "; --param frees a constant that has a value")
            ),
        }
    }
    let Some(path) = &args.points else {
        return answer(Row { line: None, point: Ok(&complete(&names, &given, "--at")?) });
    };
    let file = path.display();
    let mut reader = csv::ReaderBuilder::new()
        .flexible(true)
        .trim(csv::Trim::All)
        .from_path(path)
        .with_context(|| format!("cannot read {file}"))?;
    let header = reader.headers().with_context(|| format!("cannot read {file}"))?.clone();
    let columns: Vec<Option<usize>> = header.iter().map(|title| names.iter().position(|&name| name == title)).collect();
    for (position, (title, column)) in header.iter().zip(&columns).enumerate() {
        match column {
            Some(_) if columns[..position].contains(column) => bail!("{file} has two columns `{title}`"),
            Some(index) => given[*index] = Some(f64::NAN),
            None if unused.iter().any(|name| name == title) => {}
            None => output::tell(format_args!(
                "note: the column `{title}` is no parameter, and is ignored{}",
                hint(title, &names, "")
            )),
        }
    }
    let (mut point, mut record) = (complete(&names, &given, "a column or --at")?, csv::ByteRecord::new());
    // As bytes, so that a cell that is not UTF-8 spoils only its own row.
    while reader.read_byte_record(&mut record).with_context(|| format!("cannot read {file}"))? {
        let mut read = || {
            if record.len() != header.len() {
                return Err(format!("the row has {} cells, but the header has {}", record.len(), header.len()));
            }
            for (cell, index) in record.iter().zip(&columns).filter_map(|(cell, index)| Some((cell, (*index)?))) {
                let cell = String::from_utf8_lossy(cell);
                point[index] = number(cell.trim())
                    .ok_or_else(|| format!("`{}` is `{cell}`, which is not a number", names[index]))?;
            }
            Ok(())
        };
        let point = read().map(|()| point.as_slice());
        answer(Row { line: record.position().map(csv::Position::line), point })?;
    }
    Ok(())
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok()
}

fn hint(name: &str, known: &[&str], otherwise: &str) -> String {
    closest(name, known.iter().copied()).map_or(otherwise.to_owned(), |closest| format!("; did you mean `{closest}`?"))
}

fn complete(names: &[&str], given: &[Option<f64>], source: &str) -> Result<Vec<f64>> {
    given.iter().copied().collect::<Option<_>>().ok_or_else(|| {
        let missing: Vec<&str> =
            names.iter().zip(given).filter(|(_, value)| value.is_none()).map(|(name, _)| *name).collect();
        anyhow!("no value for {}: give each with {source}", missing.join(", "))
    })
}
