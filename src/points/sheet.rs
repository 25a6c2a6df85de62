//! A CSV file in, its header and then one row at a time out.

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};

pub(super) struct Sheet {
    pub name: String,
    pub header: Vec<String>,
    reader: csv::Reader<File>,
    /// As bytes, so that a cell that is not UTF-8 spoils only its own row.
    record: csv::ByteRecord,
}

impl Sheet {
    pub fn open(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let read = || -> csv::Result<_> {
            let mut reader = csv::ReaderBuilder::new().flexible(true).trim(csv::Trim::All).from_path(path)?;
            Ok((reader.headers()?.iter().map(str::to_owned).collect(), reader))
        };
        let (header, reader) = read().with_context(|| format!("cannot read {name}"))?;
        Ok(Self { name, header, reader, record: csv::ByteRecord::new() })
    }

    /// Moves to the next row, and gives its line.
    pub fn advance(&mut self) -> Result<Option<u64>> {
        let found =
            self.reader.read_byte_record(&mut self.record).with_context(|| format!("cannot read {}", self.name))?;
        Ok(found.then(|| self.record.position().map_or(0, csv::Position::line)))
    }

    pub fn cells(&self) -> Result<impl Iterator<Item = Cow<'_, str>>, String> {
        if self.record.len() != self.header.len() {
            return Err(format!("the row has {} cells, but the header has {}", self.record.len(), self.header.len()));
        }
        Ok(self.record.iter().map(String::from_utf8_lossy))
    }
}
