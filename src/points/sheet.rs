//! A CSV file as people save one in; its header, and then one row at a time, out.
//!
//! The header is the line that names the most parameters, under the delimiter that makes it do so.
//! What stands above it is a title.

use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, bail};
use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

use super::lines::Lines;

/// The header is looked for in this many lines that are not blank.
const TITLE_LINES: usize = 100;
/// The most bytes in a row that runs over several lines.
const LONGEST_QUOTED: usize = 1 << 16;
/// A space stands for any run of blanks.
const DELIMITERS: [u8; 5] = *b",;\t| ";
/// The delimiter of a file with one column, where a comma can only be a decimal one.
const NONE: u8 = 0x1f;

pub(super) struct Sheet {
    pub name: String,
    pub header: Vec<String>,
    pub delimiter: u8,
    lines: Lines,
    is_pipe: bool,
    /// Read in the search for the header, each after its number.
    ahead: VecDeque<(u64, String)>,
    line: String,
    record: Record,
}

/// The cells of one row, trimmed.
#[derive(Default)]
struct Record {
    /// For rows with quotation marks, and their delimiter. It is slow to build.
    parser: Option<(u8, Reader)>,
    text: String,
    cells: Vec<Range<usize>>,
}

impl Sheet {
    /// `-` is standard input.
    pub fn open(path: &Path, is_known: impl Fn(&str) -> bool, takes_any_header: bool) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "standard input".to_owned() } else { path.display().to_string() };
        let input: Box<dyn Read> = match is_stdin {
            true => Box::new(std::io::stdin()),
            false => Box::new(std::fs::File::open(path).with_context(|| format!("cannot read {name}"))?),
        };
        Ok(Self { is_pipe: is_stdin || !path.is_file(), ..Self::new(name, input, is_known, takes_any_header)? })
    }

    pub fn new(
        name: String,
        input: Box<dyn Read>,
        is_known: impl Fn(&str) -> bool,
        takes_any_header: bool,
    ) -> Result<Self> {
        let lines = Lines::new(input).with_context(|| format!("cannot read {name}"))?;
        let (header, ahead, line, record) = Default::default();
        let mut sheet = Self { name, header, delimiter: b',', lines, is_pipe: false, ahead, line, record };
        let (mut best, mut first) = (0, None);
        for _ in 0..TITLE_LINES {
            let Some(number) = sheet.next_filled_line()? else { break };
            first.get_or_insert_with(|| sheet.line.chars().take(60).collect::<String>());
            let readings = DELIMITERS.into_iter().rev().map(|delimiter| {
                let titles = titles(&sheet.line, delimiter);
                // The words of a sentence are no header, even if one of them is a parameter's name.
                let known = titles.iter().filter(|title| is_known(title)).count();
                let is_prose = delimiter == b' ' && 2 * known <= titles.len() && !(known == 1 && titles.len() == 2);
                (if is_prose { 0 } else { known + usize::from(takes_any_header) }, titles, delimiter)
            });
            let (known, titles, delimiter) = readings.max_by_key(|reading| reading.0).unwrap_or_default();
            if known > best || (known == best && best > 0 && !takes_any_header) {
                (best, sheet.delimiter) = (known, if titles.len() > 1 { delimiter } else { NONE });
                sheet.header = titles;
            } else if best > 0 {
                sheet.ahead.push_back((number, std::mem::take(&mut sheet.line)));
                break;
            }
        }
        match first {
            None => bail!("{} is empty", sheet.name),
            Some(first) if best == 0 => {
                bail!("{} has no header that names a parameter: it starts with `{first}`", sheet.name)
            }
            _ if sheet.ahead.is_empty() => bail!("{} has a header, but no rows", sheet.name),
            _ => Ok(sheet),
        }
    }

    fn next_line(&mut self) -> Result<Option<u64>> {
        if let Some((number, line)) = self.ahead.pop_front() {
            self.line = line;
            return Ok(Some(number));
        }
        let found = self.lines.read(&mut self.line).with_context(|| format!("cannot read {}", self.name))?;
        Ok(found.then_some(self.lines.number))
    }

    /// Skips the lines that hold only delimiters, quotation marks and blanks.
    fn next_filled_line(&mut self) -> Result<Option<u64>> {
        while let Some(number) = self.next_line()? {
            if !self.line.chars().all(|c| is_blank(c) || matches!(c, ',' | ';' | '|' | '"')) {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// Moves to the next row, and gives its line. Comments, and the header again, are no rows.
    pub fn advance(&mut self) -> Result<Option<u64>> {
        while let Some(number) = self.next_filled_line()? {
            if self.line.starts_with("# ") || self.line == "#" {
                continue;
            }
            while !self.record.split(&self.line, self.delimiter) {
                // A quoted cell goes on in the next line. Only one with a quotation mark can end it.
                let mut row = std::mem::take(&mut self.line);
                while !self.line.contains('"') {
                    if self.next_line()?.is_none() || row.len() > LONGEST_QUOTED {
                        bail!("{}: a quotation mark on line {number} is never closed", self.name);
                    }
                    row = row + "\n" + &self.line;
                }
                self.line = row;
            }
            if !self.record.iter().eq(&self.header) {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// Whether the next row may be long in coming.
    pub fn is_waiting(&self) -> bool {
        self.is_pipe && self.ahead.is_empty() && self.lines.is_drained()
    }

    /// The row's cells, if they fit the header. Only the first `needed` must be there.
    pub fn cells(&self, needed: usize) -> Result<impl Iterator<Item = &str> + Clone, String> {
        let (count, expected) = (self.record.cells.len(), self.header.len());
        // Decimal commas between commas would shift the cells, and leave just such an empty one.
        let may_be_shifted = self.delimiter == b',' && !self.line.contains('.');
        let is_padded = !may_be_shifted && self.record.iter().skip(expected).all(str::is_empty);
        if count < needed || (count > expected && !is_padded) {
            let hint = if count > expected && self.delimiter == b',' {
                "; decimal commas need semicolons between cells"
            } else {
                ""
            };
            return Err(format!("the row has {count} cells, but the header has {expected}{hint}"));
        }
        Ok(self.record.iter())
    }
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

/// The cells of a line that may be the header. NumPy writes one as a comment.
fn titles(line: &str, delimiter: u8) -> Vec<String> {
    let mut record = Record::default();
    record.split(line.strip_prefix("# ").unwrap_or(line), delimiter);
    record.iter().map(str::to_owned).collect()
}

impl Record {
    fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| {
            let cell = self.text[cell.clone()].trim_matches(is_blank);
            // After a space, quotation marks are still there.
            cell.strip_prefix('"')
                .and_then(|cell| cell.strip_suffix('"'))
                .map_or(cell, |cell| cell.trim_matches(is_blank))
        })
    }

    /// Takes the cells of `line`, and says whether the row ends with it.
    fn split(&mut self, line: &str, delimiter: u8) -> bool {
        self.cells.clear();
        if delimiter == b' ' || !line.contains('"') {
            line.clone_into(&mut self.text);
            let is_delimiter = |byte: u8| byte == delimiter || (delimiter == b' ' && byte == b'\t');
            let ends = line
                .bytes()
                .enumerate()
                .filter(|&(_, byte)| is_delimiter(byte))
                .map(|(end, _)| end)
                .chain([line.len()]);
            let cells = ends.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end));
            self.cells.extend(cells.filter(|cell| delimiter != b' ' || !cell.is_empty()));
            return true;
        }
        let (input, mut text, mut ends) = (format!("{line}\n"), vec![0; line.len() + 2], vec![0; line.len() + 2]);
        self.parser.take_if(|(known, _)| *known != delimiter);
        let (_, parser) =
            self.parser.get_or_insert_with(|| (delimiter, ReaderBuilder::new().delimiter(delimiter).build()));
        parser.reset();
        let (result, _, length, count) = parser.read_record(input.as_bytes(), &mut text, &mut ends);
        // Only ASCII has been taken out.
        self.text = String::from_utf8_lossy(&text[..length]).into_owned();
        self.cells.extend(ends[..count].iter().scan(0, |start, &end| Some(std::mem::replace(start, end)..end)));
        result == ReadRecordResult::Record
    }
}
