//! What every stage needs: source texts, errors that point into them, limits, and numbers as users write them.

pub(crate) mod error;
pub(crate) mod exact;
pub(crate) mod file;
pub(crate) mod fraction;
pub(crate) mod limits;
pub(crate) mod source;
