//! Results in, a picture out: SVG that needs no outside program, no font file and no script.

mod axis;
mod curves;
mod graph;
mod layers;
mod map;
mod series;
mod structure;
mod svg;
mod timeline;

use std::io::{ErrorKind, Result, Write};

pub use axis::Across;
pub use curves::curves;
pub use map::Map;
pub use series::Series;
pub use structure::Structure;
pub use timeline::Timeline;

/// Standard output, which may close early, as `head` does, without costing the picture.
pub struct Outlasting<'o> {
    pub out: &'o mut dyn Write,
    pub has_picture: bool,
}

impl Outlasting<'_> {
    fn forgive<T>(&self, result: Result<T>, instead: T) -> Result<T> {
        result.or_else(|it| if self.has_picture && it.kind() == ErrorKind::BrokenPipe { Ok(instead) } else { Err(it) })
    }
}

impl Write for Outlasting<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        let result = self.out.write(bytes);
        self.forgive(result, bytes.len())
    }

    fn flush(&mut self) -> Result<()> {
        let result = self.out.flush();
        self.forgive(result, ())
    }
}
