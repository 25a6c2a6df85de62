//! Files in, sources out, in whichever encoding an editor saved them.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::Error;
use super::limits::Limit;
use super::source::Source;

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
    decode_source(path.display().to_string(), &read_file(path, limit)?)
}

/// A file's contents as text.
///
/// # Errors
/// If they are no text.
pub fn decode_source(name: String, bytes: &[u8]) -> Result<Source, Error> {
    let refuse = |cause| Error::new(format!("cannot read {name}: {cause}"));
    let text = match wide_encoding(bytes).map_err(refuse)? {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0,
        None => narrow_text(bytes),
    };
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
    let read = |file: std::fs::File| {
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize + 1);
        file.take(limit.saturating_add(1)).read_to_end(&mut bytes).map(|_| bytes)
    };
    let name = path.display();
    let bytes =
        std::fs::File::open(path).and_then(read).map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?;
    if bytes.len() as u64 > limit {
        return Err(Error::new(format!("{name} exceeds the limit of {limit} bytes: raise it with --max-file-size")));
    }
    Ok(bytes)
}

/// The kind of UTF-16 that a file starts in, by its byte-order mark or by the zeros in its ASCII.
///
/// # Errors
/// What the file is, if it starts as something that is not read.
pub fn wide_encoding(start: &[u8]) -> Result<Option<&'static Encoding>, &'static str> {
    Ok(match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [1..=0xff, 0, 0, 0, ..] | [0, 0, 0, 1..=0xff, ..] => {
            return Err("it is in UTF-32, or is no text; save it as UTF-8");
        }
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err("it is a workbook, a document or an archive; save it as plain text or CSV");
        }
        [0x1f, 0x8b, ..] => return Err("it is compressed; unpack it first"),
        [b'{', b'\\', b'r', b't', b'f', ..] => return Err("it is rich text; save it as plain text"),
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(UTF_16BE),
        _ => None,
    })
}

/// UTF-8, or else Windows-1252, which every byte is valid in.
pub fn narrow_text(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)).0,
    }
}
