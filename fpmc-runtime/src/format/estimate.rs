//! The kinds of [`Estimator`](super::Estimator).

/// The mean of any numbers.
pub const MEAN: u32 = 0;
/// The mean of numbers in `[0,1]`.
pub const RATE: u32 = 1;
/// One of a group of outcomes, of which exactly one occurs.
pub const SHARE: u32 = 2;
/// One of a group of outcomes, of which at most one occurs.
pub const PARTIAL_SHARE: u32 = 3;
