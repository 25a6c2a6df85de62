//! Reads a CSV file as people save one: finds its header, and then gives one row at a time.
//!
//! The header is the line that names the most parameters and knobs, and the delimiter is the one that splits it
//! into the most such names. Lines above the header, such as a title, are skipped.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::lines::Lines;
use super::names::Names;
use super::record::{BLANKS, Record, Split, is_blank};

/// The header is looked for in this many lines that are not blank.
const MAX_TITLE_LINES: usize = 100;
/// The most bytes in a row that runs over several lines.
const MAX_QUOTED_BYTES: usize = 1 << 16;
/// The most characters of a file's first line that a message shows.
const MAX_EXCERPT: usize = 60;
/// Of those that fit a header equally well, the first is taken.
const DELIMITERS: [u8; 5] = [b',', b';', b'\t', b'|', BLANKS];
/// The delimiter of a file with one column, where a comma can only be a decimal one. It is a control
/// code that text does not hold.
const NO_DELIMITER: u8 = 0x1f;

pub(super) struct Sheet {
    /// What messages call the file.
    pub name: String,
    pub header: Vec<String>,
    pub delimiter: u8,
    lines: Lines,
    is_pipe: bool,
    /// The text that was read last.
    line: String,
    /// The number of `line`, if it is to be read again. The search for the header reads one line too far.
    put_back: Option<u64>,
    /// The cells of the current row.
    record: Record,
}

/// One way to read a line as the header.
#[derive(Default)]
struct Candidate {
    titles: Vec<String>,
    delimiter: u8,
    /// How well it fits, which is mostly the number of known names in it. With 0 it is no header.
    score: usize,
}

impl Sheet {
    /// Opens a file, or standard input for `-`, and reads its header.
    pub fn open(path: &Path, names: &Names<'_>) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "standard input".to_owned() } else { path.display().to_string() };
        let cannot_read = || format!("cannot read {name}");
        let input: Box<dyn Read> =
            if is_stdin { Box::new(std::io::stdin()) } else { Box::new(File::open(path).with_context(cannot_read)?) };
        let lines = Lines::new(input).with_context(cannot_read)?;
        let mut sheet = Self {
            name,
            header: Vec::new(),
            delimiter: NO_DELIMITER,
            lines,
            is_pipe: is_stdin || !path.is_file(),
            line: String::new(),
            put_back: None,
            record: Record::new(NO_DELIMITER),
        };
        let header = sheet.find_header(names)?;
        if header.titles.len() > 1 {
            sheet.delimiter = header.delimiter;
            sheet.record = Record::new(header.delimiter);
        }
        sheet.header = header.titles;
        Ok(sheet)
    }

    /// Reads on until a line fits worse than the best before it. That line is the first row, and is put back.
    fn find_header(&mut self, names: &Names<'_>) -> Result<Candidate> {
        let mut best = Candidate::default();
        let mut first_line: Option<String> = None;
        for _ in 0..MAX_TITLE_LINES {
            let Some(number) = self.next_filled_line()? else { break };
            if first_line.is_none() {
                first_line = Some(self.line.chars().take(MAX_EXCERPT).collect());
            }
            let candidate = Candidate::best_of(&self.line, names);
            // If the program has no names then every line fits alike, and the first is the header.
            let is_first_row = best.score > 0 && (candidate.score < best.score || names.is_empty());
            if is_first_row {
                self.put_back = Some(number);
                return Ok(best);
            }
            best = candidate;
        }
        let Some(first_line) = first_line else { bail!("{} is empty", self.name) };
        if best.score == 0 {
            bail!("{} has no header that names a parameter: it starts with `{first_line}`", self.name);
        }
        bail!("{} has a header, but no rows", self.name)
    }

    /// Reads a line into `self.line`, and gives its number.
    fn next_line(&mut self) -> Result<Option<u64>> {
        if let Some(number) = self.put_back.take() {
            return Ok(Some(number));
        }
        self.lines.read(&mut self.line).with_context(|| format!("cannot read {}", self.name))
    }

    /// As [`Self::next_line`], but skips the lines that hold only delimiters, quotation marks and blanks.
    fn next_filled_line(&mut self) -> Result<Option<u64>> {
        while let Some(number) = self.next_line()? {
            let is_empty = self.line.chars().all(|c| is_blank(c) || matches!(c, ',' | ';' | '|' | '"'));
            if !is_empty {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// Moves to the next row, and gives the number of its line. Comments and repeats of the header are skipped.
    pub fn advance(&mut self) -> Result<Option<u64>> {
        while let Some(number) = self.next_filled_line()? {
            let is_comment = self.line.starts_with("# ") || self.line == "#";
            if is_comment {
                continue;
            }
            while self.record.split(&self.line) == Split::Unfinished {
                self.continue_quoted_cell(number)?;
            }
            let is_header = self.record.iter().eq(&self.header);
            if !is_header {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// Appends lines to `self.line`, up to one with a quotation mark: no other can end a quoted cell.
    fn continue_quoted_cell(&mut self, first_line: u64) -> Result<()> {
        let mut row = std::mem::take(&mut self.line);
        loop {
            if self.next_line()?.is_none() || row.len() > MAX_QUOTED_BYTES {
                bail!("{}: a quotation mark on line {first_line} is never closed", self.name);
            }
            row.push('\n');
            row.push_str(&self.line);
            if self.line.contains('"') {
                self.line = row;
                return Ok(());
            }
        }
    }

    /// Whether the next row may be long in coming.
    pub fn is_waiting(&self) -> bool {
        self.is_pipe && self.put_back.is_none() && self.lines.is_drained()
    }

    /// The current row's cells, if they fit the header. Only the first `needed` must be there.
    pub fn cells(&self, needed: usize) -> Result<impl Iterator<Item = &str> + Clone, String> {
        let count = self.record.len();
        let expected = self.header.len();
        let has_too_many = count > expected && !self.is_only_padded();
        if count < needed || has_too_many {
            let mut message = format!("the row has {count} cells, but the header has {expected}");
            if has_too_many && self.delimiter == b',' {
                message += "; decimal commas need semicolons between cells";
            }
            return Err(message);
        }
        Ok(self.record.iter())
    }

    /// Whether the current row's cells beyond the header's are empty, and can safely be ignored.
    fn is_only_padded(&self) -> bool {
        // In a file of commas, a decimal comma splits its cell in two, and can push an empty last cell beyond
        // the header. A row with a point in it is taken to have no decimal commas.
        let may_be_shifted = self.delimiter == b',' && !self.line.contains('.');
        !may_be_shifted && self.record.iter().skip(self.header.len()).all(str::is_empty)
    }
}

impl Candidate {
    /// `line` under the delimiter that fits best.
    fn best_of(line: &str, names: &Names<'_>) -> Self {
        let mut best = Self::default();
        for delimiter in DELIMITERS {
            let candidate = Self::new(line, delimiter, names);
            if candidate.score > best.score {
                best = candidate;
            }
        }
        best
    }

    fn new(line: &str, delimiter: u8, names: &Names<'_>) -> Self {
        let mut record = Record::new(delimiter);
        // NumPy writes the header as a comment.
        record.split(line.strip_prefix("# ").unwrap_or(line));
        let titles: Vec<String> = record.iter().map(str::to_owned).collect();
        let known = titles.iter().filter(|title| !names.resembling(title).is_empty()).count();
        let score = if delimiter == BLANKS && is_prose(known, titles.len()) {
            0
        } else if names.is_empty() {
            1
        } else {
            known
        };
        Self { titles, delimiter, score }
    }
}

/// Whether a line of `words` words, of which `known` are names, is a sentence that only mentions them.
fn is_prose(known: usize, words: usize) -> bool {
    let is_mostly_names = 2 * known > words;
    let is_label_and_name = known == 1 && words == 2;
    !is_mostly_names && !is_label_and_name
}
