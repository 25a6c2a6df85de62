//! A stream of bytes in, lines of text out, whatever the encoding and the line ends.

use std::io::{BufRead, BufReader, Cursor, Error, Read, Result};

use encoding_rs_io::DecodeReaderBytesBuilder;
use fpmc_offline::internal::{narrow_text, wide_encoding};

/// Far above any real row, and low enough that a file with no line ends is refused quickly.
const LONGEST: usize = 16 << 20;

pub(super) struct Lines {
    reader: BufReader<Box<dyn Read>>,
    bytes: Vec<u8>,
    /// The last line ended in CR, so an LF now belongs to it.
    is_after_cr: bool,
    /// That of the line last read.
    pub number: u64,
}

impl Lines {
    pub fn new(mut input: Box<dyn Read>) -> Result<Self> {
        let mut start = Vec::new();
        input.by_ref().take(4).read_to_end(&mut start)?;
        let encoding = wide_encoding(&start).map_err(Error::other)?;
        let mut input: Box<dyn Read> = Box::new(Cursor::new(start).chain(input));
        if encoding.is_some() {
            input = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(input));
        }
        Ok(Self { reader: BufReader::with_capacity(1 << 16, input), bytes: Vec::new(), is_after_cr: false, number: 0 })
    }

    /// Whether reading on may have to wait for more input.
    pub fn is_drained(&self) -> bool {
        !self.reader.buffer().trim_ascii_start().iter().any(|byte| matches!(byte, b'\n' | b'\r'))
    }

    /// Replaces `line` by the next, and says whether there was one.
    pub fn read(&mut self, line: &mut String) -> Result<bool> {
        self.bytes.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            if std::mem::take(&mut self.is_after_cr) && buffer.first() == Some(&b'\n') {
                self.reader.consume(1);
                continue;
            }
            let (end, is_over) = (memchr::memchr2(b'\n', b'\r', buffer), buffer.is_empty());
            let length = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            self.is_after_cr = buffer.get(length) == Some(&b'\r');
            self.reader.consume(length + usize::from(end.is_some()));
            if self.bytes.len() > LONGEST {
                return Err(Error::other(format!("line {} is longer than {LONGEST} bytes", self.number + 1)));
            }
            if is_over && self.bytes.is_empty() {
                return Ok(false);
            }
            if is_over || end.is_some() {
                self.number += 1;
                line.clear();
                // Files that were joined have a byte-order mark, or DOS's end-of-file mark, inside.
                line.push_str(narrow_text(&self.bytes).trim_matches(['\u{feff}', '\x1a', '\0']));
                return Ok(true);
            }
        }
    }
}
