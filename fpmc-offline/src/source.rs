//! Text to compile, and places in it.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Limit};

/// A named text: a model or a property file.
#[doc = example!(
    r#"let compiler = Compiler::new(model).properties(Source::new("mine", "P=? [ F snt ]"));"#,
    r#"assert!(compiler.compile().unwrap_err().to_string().contains("mine:1:9"));"#,
)]
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    /// A text that errors will call `name`.
    #[doc = example!(
        r#"assert!(Compiler::new(model).properties(Source::new("sent", "P=? [ F sent ]")).compile().is_ok());"#,
    )]
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // A byte-order mark, and the end-of-file mark of DOS.
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        text.truncate(text.trim_end_matches('\x1a').len());
        Self { name: name.into(), text }
    }

    /// Reads a file in UTF-8, UTF-16 or Windows-1252, with any line ends.
    ///
    /// # Errors
    /// If the file cannot be read, holds no text, or is past the default of [`Limit::FileSize`].
    #[doc = example!(r#"assert!(Source::read("../examples/fx/fx.pm").is_ok());"#)]
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_within(path, Limit::FileSize.default_value())
    }

    /// As [`Self::read`], for a file of up to `limit` bytes.
    ///
    /// # Errors
    /// As [`Self::read`].
    #[doc(hidden)]
    pub fn read_within(path: impl AsRef<Path>, limit: u64) -> Result<Self, Error> {
        Self::decode(path.as_ref().display().to_string(), &read_file(path.as_ref(), limit)?)
    }

    /// A file's contents as text.
    ///
    /// # Errors
    /// If they are no text.
    #[doc(hidden)]
    pub fn decode(name: String, bytes: &[u8]) -> Result<Self, Error> {
        let refuse = |cause| Error::new(format!("cannot read {name}: {cause}"));
        let text = match wide_encoding(bytes).map_err(refuse)? {
            Some(encoding) => encoding.decode_without_bom_handling(bytes).0,
            None => narrow_text(bytes),
        };
        if text.trim_end_matches('\0').contains('\0') {
            return Err(refuse("it is not a text file"));
        }
        Ok(Self::new(name, text.trim_end_matches('\0')))
    }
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

/// Bytes of one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Finds the line of an offset.
pub(crate) struct Lines(Vec<u32>);

impl Lines {
    pub fn new(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(offset, _)| offset as u32).collect())
    }

    pub fn of(&self, span: Span) -> u32 {
        self.0.partition_point(|&end| end < span.start) as u32 + 1
    }
}
