//! Reads lines of text from a stream of bytes, whatever the encoding and the line ends.

use std::io::{BufRead, BufReader, Cursor, Error, Read, Result};

use encoding_rs_io::DecodeReaderBytesBuilder;
use fpmc_offline::internal::{narrow_text, wide_encoding};

/// Far above any real row, and low enough that a file with no line ends is refused quickly.
const MAX_LINE_BYTES: usize = 16 << 20;
const BUFFER_BYTES: usize = 1 << 16;
/// The bytes at the start of a file that tell its encoding.
const SIGNATURE_BYTES: u64 = 4;
/// Files that were joined have a byte-order mark, or DOS's end-of-file mark, inside. NULs are trimmed with them.
const STRAY_MARKS: [char; 3] = ['\u{feff}', '\x1a', '\0'];

pub(super) struct Lines {
    reader: BufReader<Box<dyn Read>>,
    /// The line that is being read, without its end.
    bytes: Vec<u8>,
    /// Whether the last line ended in CR, so that an LF which comes next belongs to that line.
    is_after_cr: bool,
    lines_read: u64,
}

impl Lines {
    pub fn new(mut input: Box<dyn Read>) -> Result<Self> {
        let mut signature = Vec::new();
        input.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut signature)?;
        let encoding = wide_encoding(&signature).map_err(Error::other)?;
        let mut input: Box<dyn Read> = Box::new(Cursor::new(signature).chain(input));
        if encoding.is_some() {
            input = Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(input));
        }
        let reader = BufReader::with_capacity(BUFFER_BYTES, input);
        Ok(Self { reader, bytes: Vec::new(), is_after_cr: false, lines_read: 0 })
    }

    /// Whether no further line with text is buffered whole, so that reading on may have to wait for input.
    pub fn is_drained(&self) -> bool {
        let buffered = self.reader.buffer().trim_ascii_start();
        !buffered.iter().any(|byte| matches!(byte, b'\n' | b'\r'))
    }

    /// Replaces `line` by the next line, and gives that line's number. `None` is the end of the input.
    pub fn read(&mut self, line: &mut String) -> Result<Option<u64>> {
        self.finish_crlf()?;
        let has_line_end = self.read_bytes()?;
        if !has_line_end && self.bytes.is_empty() {
            return Ok(None);
        }
        self.lines_read += 1;
        line.clear();
        line.push_str(narrow_text(&self.bytes).trim_matches(STRAY_MARKS));
        Ok(Some(self.lines_read))
    }

    /// Skips the LF of a CR LF. That is left until the next line is wanted, as a pipe may have to wait for it.
    fn finish_crlf(&mut self) -> Result<()> {
        if self.is_after_cr && self.reader.fill_buf()?.starts_with(b"\n") {
            self.reader.consume(1);
        }
        self.is_after_cr = false;
        Ok(())
    }

    /// Fills `self.bytes` up to a CR, an LF or the end of the input. Says whether it found a CR or an LF.
    fn read_bytes(&mut self) -> Result<bool> {
        self.bytes.clear();
        loop {
            let buffer = self.reader.fill_buf()?;
            if buffer.is_empty() {
                return Ok(false);
            }
            let line_end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = line_end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..length]);
            if self.bytes.len() > MAX_LINE_BYTES {
                let number = self.lines_read + 1;
                return Err(Error::other(format!("line {number} is longer than {MAX_LINE_BYTES} bytes")));
            }
            if let Some(end) = line_end {
                self.is_after_cr = buffer[end] == b'\r';
                self.reader.consume(end + 1);
                return Ok(true);
            }
            self.reader.consume(length);
        }
    }
}
