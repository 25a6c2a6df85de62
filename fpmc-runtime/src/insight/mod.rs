//! What lies around a point: derivatives, bounds over ranges, and blame for a drift.

mod blame;
mod bounds;
mod gradient;
mod interval;
mod slopes;

pub use blame::Blame;
pub(crate) use blame::rank;
pub use bounds::{Bounds, Verdict};
