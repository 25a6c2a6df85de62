//! Draws results as SVG that needs no outside program, no font file and no script.
//!
//! There are three kinds: [`curves`] over one variable, a [`Map`] over two, and the [`Structure`] of a
//! chain. Lengths are in pixels, and y grows downwards.

mod axis;
pub mod curves;
mod geometry;
mod layout;
mod map;
mod series;
mod structure;
mod svg;
mod timeline;

pub use axis::Variable;
pub use map::Map;
pub use series::Series;
pub use structure::Structure;
pub use timeline::Timeline;
