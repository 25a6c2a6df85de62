//! Text to compile, and places in it.

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';
const DOS_END_OF_FILE: char = '\x1a';

/// A named text: a model or a property file.
///
/// # Example
/// A model is read from a file, and a property is given as a string.
/// ```no_run
/// use fpmc_offline::{Compiler, Source};
///
/// let model = Source::read("link.pm")?;
/// let property = Source::new("delivery", "P=? [ F sent ]");
/// let compiled = Compiler::new(model).properties(property).compile()?;
///
/// println!("{} states", compiled.summary().states);
/// # Ok::<(), fpmc_offline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    /// A text that errors will call `name`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        // Later stages see only `\n` as a line end, and none of the marks that editors put at either end of a file.
        let mut text = text.into();
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let marks_at_start = text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len();
        text.drain(..marks_at_start);
        text.truncate(text.trim_end_matches(DOS_END_OF_FILE).len());
        Self { name: name.into(), text }
    }
}

/// A range of bytes in one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    /// The source's position among those of the compilation.
    pub source: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    /// Its first `length` bytes.
    pub fn first(self, length: usize) -> Span {
        Span { end: self.start + length as u32, ..self }
    }

    /// Whether all of `inner` lies within it.
    pub fn contains(self, inner: Span) -> bool {
        self.source == inner.source && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Finds the line numbers of spans in one text.
pub(crate) struct Lines {
    /// The offset of each line feed.
    ends: Vec<u32>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        Self { ends: text.match_indices('\n').map(|(offset, _)| offset as u32).collect() }
    }

    /// The number, from 1, of the line on which `span` starts.
    pub fn of(&self, span: Span) -> u32 {
        let lines_before = self.ends.partition_point(|&end| end < span.start);
        lines_before as u32 + 1
    }
}
