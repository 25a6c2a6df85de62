//! The matrix of a component's linear system.

use super::piece::{Link, Piece};

/// Which way a system runs along the edges.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    /// The unknowns are the times spent in the states. Each is made of its predecessors'.
    Forward,
    /// The unknowns are the values of the states. Each is made of its successors'.
    Backward,
}

impl Direction {
    /// The state whose unknown an edge reads, and the one in whose equation it stands.
    #[inline(always)]
    pub fn orient(self, [source, target]: Link) -> [u32; 2] {
        if self == Self::Forward { [source, target] } else { [target, source] }
    }
}

/// An equation for each state of a component but its anchor.
#[derive(Clone, Copy)]
pub(super) struct Equations<'e, N> {
    pub piece: &'e Piece<'e, N>,
    pub direction: Direction,
    /// The state whose unknown is given.
    pub anchor: u32,
}
