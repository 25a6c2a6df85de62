//! The flags of an [`Output`](super::Output), which say how a property is judged and what it is for.

/// The property holds when its value is above the threshold.
pub const ABOVE: u32 = 1;
/// The property holds when its value equals the threshold.
pub const EQUAL: u32 = 2;
/// The property holds when its value is below the threshold.
pub const BELOW: u32 = 4;
/// Any of the comparisons.
pub const COMPARED: u32 = ABOVE | EQUAL | BELOW;
/// A configuration must meet it.
pub const REQUIRED: u32 = 8;
/// Its value is a truth value, 0 or 1.
pub const BOOLEAN: u32 = 16;
/// The planner minimises it.
pub const MINIMIZE: u32 = 32;
/// The planner maximises it.
pub const MAXIMIZE: u32 = 64;
/// The flags of a property that decisions rest on: a point at which it has no value is invalid. A
/// property with none of them is only reported.
pub const DECISIVE: u32 = REQUIRED | MINIMIZE | MAXIMIZE;
/// Its verdict and margin come from its *excess*: the value minus the threshold, which the program computes
/// by a formula of its own. See [`super::Output::excess`]. From format 2.
pub const EXCESS: u32 = 128;
/// The bits that the flags take.
pub const BITS: u32 = 8;
/// Every flag.
pub const ALL: u32 = (1 << BITS) - 1;
