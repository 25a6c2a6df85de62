//! Text to compile, and places in it.

/// A named text: a model or a property file.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    /// A text that errors will call `name`.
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
