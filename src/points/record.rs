//! Splits the text of one row into its cells.

use std::ops::Range;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

/// The delimiter that stands for any run of spaces and tabs.
pub(super) const BLANKS: u8 = b' ';

/// The cells of one row. It is used again for the next, to keep its buffers.
pub(super) struct Record {
    delimiter: u8,
    /// The parser for rows with quotation marks. It is slow to build, so it waits for the first of them.
    parser: Option<Reader>,
    text: String,
    /// Where each cell lies in `text`.
    cells: Vec<Range<usize>>,
}

/// Whether the text that was split is a whole row.
#[derive(PartialEq)]
pub(super) enum Split {
    Complete,
    /// It ends inside quotation marks.
    Unfinished,
}

impl Record {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, parser: None, text: String::new(), cells: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The cells, without the blanks and quotation marks around them.
    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|range| trim_cell(&self.text[range.clone()]))
    }

    /// Replaces the cells by those of `row`.
    pub fn split(&mut self, row: &str) -> Split {
        self.cells.clear();
        if self.delimiter != BLANKS && row.contains('"') {
            return self.split_quoted(row);
        }
        self.split_plain(row);
        Split::Complete
    }

    fn split_plain(&mut self, row: &str) {
        row.clone_into(&mut self.text);
        let is_blank_separated = self.delimiter == BLANKS;
        let mut start = 0;
        for (position, byte) in row.bytes().enumerate() {
            if byte == self.delimiter || (is_blank_separated && byte == b'\t') {
                self.cells.push(start..position);
                start = position + 1;
            }
        }
        self.cells.push(start..row.len());
        if is_blank_separated {
            self.cells.retain(|cell| !cell.is_empty());
        }
    }

    fn split_quoted(&mut self, row: &str) -> Split {
        let parser = self.parser.get_or_insert_with(|| ReaderBuilder::new().delimiter(self.delimiter).build());
        parser.reset();
        let input = format!("{row}\n");
        // Neither the bytes nor the cells that come out can fill this much room.
        let room = input.len() + 1;
        let mut unquoted = vec![0; room];
        let mut ends = vec![0; room];
        let (result, _, byte_count, cell_count) = parser.read_record(input.as_bytes(), &mut unquoted, &mut ends);

        // The parser takes out only ASCII, so the rest is still UTF-8.
        self.text = String::from_utf8_lossy(&unquoted[..byte_count]).into_owned();
        let mut start = 0;
        for &end in &ends[..cell_count] {
            self.cells.push(start..end);
            start = end;
        }
        if result == ReadRecordResult::Record { Split::Complete } else { Split::Unfinished }
    }
}

/// Whether `c` is white space, a zero-width space or a byte-order mark.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')
}

fn trim_cell(cell: &str) -> &str {
    let cell = cell.trim_matches(is_blank);
    // The parser leaves the quotation marks of a cell that starts with a space.
    if let Some(rest) = cell.strip_prefix('"')
        && let Some(inside) = rest.strip_suffix('"')
    {
        return inside.trim_matches(is_blank);
    }
    cell
}
