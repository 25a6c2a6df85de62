//! Reads files as sources, in whichever encoding an editor saved them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::Error;
use super::limits::Limit;
use super::source::Source;

const UTF_8_BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

impl Source {
    /// Reads a file in UTF-8, UTF-16 or Windows-1252, with any line ends.
    ///
    /// # Errors
    /// If the file cannot be read, holds no text, or is past the default of [`Limit::FileSize`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        read_source(path.as_ref(), Limit::FileSize.default_value())
    }
}

/// As [`Source::read`], for a file of up to `limit` bytes.
///
/// # Errors
/// As [`Source::read`].
pub fn read_source(path: &Path, limit: u64) -> Result<Source, Error> {
    let bytes = read_file(path, limit)?;
    decode_source(path.display().to_string(), &bytes)
}

/// A file's contents as text.
///
/// # Errors
/// If they are no text.
pub fn decode_source(name: String, bytes: &[u8]) -> Result<Source, Error> {
    let refuse = |cause| Error::new(format!("cannot read {name}: {cause}"));
    let text = match wide_encoding(bytes).map_err(refuse)? {
        Some(encoding) => decode(encoding, bytes),
        None => narrow_text(bytes),
    };
    // NULs at the end are taken for padding. Anywhere else they mark a binary file.
    let text = text.trim_end_matches('\0');
    if text.contains('\0') {
        return Err(refuse("it is not a text file"));
    }
    Ok(Source::new(name, text))
}

/// The contents of a file of up to `limit` bytes.
///
/// # Errors
/// If it cannot be read, or is longer.
pub fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let name = path.display();
    let bytes = read_past(path, limit).map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?;
    if bytes.len() as u64 > limit {
        return Err(Error::new(format!("{name} exceeds the limit of {limit} bytes: raise it with --max-file-size")));
    }
    Ok(bytes)
}

/// Reads at most one byte more than `limit`, which is enough to tell that a file is too long.
fn read_past(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let expected_length = file.metadata()?.len().min(limit);
    let mut bytes = Vec::with_capacity(expected_length as usize + 1);
    file.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The kind of UTF-16 that a file is in, or `None` if it is not in UTF-16. `start` is the file's first bytes.
/// UTF-16 is recognised by its byte-order mark, or else by the zero byte that pads an ASCII character.
///
/// # Errors
/// If the file is of a kind that cannot be read. The error says which kind, and what to do.
pub fn wide_encoding(start: &[u8]) -> Result<Option<&'static Encoding>, &'static str> {
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [1..=0xff, 0, 0, 0, ..] | [0, 0, 0, 1..=0xff, ..] => {
            Err("it is in UTF-32, or is no text; save it as UTF-8")
        }
        // The signatures of ZIP, and of the older Microsoft Office formats.
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Err("it is a workbook, a document or an archive; save it as plain text or CSV")
        }
        // The signature of gzip.
        [0x1f, 0x8b, ..] => Err("it is compressed; unpack it first"),
        [b'{', b'\\', b'r', b't', b'f', ..] => Err("it is rich text; save it as plain text"),
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Ok(Some(UTF_16LE)),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(None),
    }
}

/// Decodes `bytes` as UTF-8 if they are valid in it, or else as Windows-1252, in which every byte is valid.
pub fn narrow_text(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let unmarked = bytes.strip_prefix(UTF_8_BYTE_ORDER_MARK).unwrap_or(bytes);
    decode(WINDOWS_1252, unmarked)
}

/// Malformed bytes become replacement characters.
fn decode<'b>(encoding: &'static Encoding, bytes: &'b [u8]) -> Cow<'b, str> {
    let (text, _had_errors) = encoding.decode_without_bom_handling(bytes);
    text
}
