//! What is known of a node besides its operation: its value's fingerprint, its sign, and how
//! near it is to underflow or to a large rounding error.

use fpmc_runtime::format::Op;

use super::fingerprint::Fingerprint;
use super::{Circuit, NodeId};

/// What one factor that depends on a parameter adds to a [`Degree`].
pub(crate) const FACTOR: u16 = 8;

/// A product of more rounded factors than this is too inaccurate in `f32`, where it can be off by 1e-5.
pub(crate) const MOST_DRIFT: u16 = 256;

/// An estimate of how small the terms of a sum of products can get, and so of how near it is to underflow.
///
/// A term's degree is [`FACTOR`] for each factor that depends on a parameter, and 1 for each power
/// of two in a constant factor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Degree {
    /// The lowest degree of a term.
    pub least: u16,
    /// The highest degree of a term that may be all that is left of the sum, at a point where the others are 0.
    pub most: u16,
}

impl Degree {
    /// The degree of a single term.
    pub(super) const fn exactly(degree: u16) -> Self {
        Self { least: degree, most: degree }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Facts {
    pub print: Fingerprint,
    /// The node's formula contains a subtraction that may cancel, so an equal node without one is more
    /// accurate. `Op::Complement` does not count, as it is used only where it loses no digits.
    pub cancels: bool,
    /// The node is an operation on masses: probabilities, rates or rewards, which no valid point makes negative.
    pub is_mass: bool,
    /// It is above 0 at every valid point.
    pub is_positive: bool,
    pub degree: Degree,
    /// The greatest number of rounded factors in one term of the node, were it multiplied out. Each can add
    /// its error to the node's, and repeated squaring makes them far more numerous than the operations.
    pub drift: u16,
    /// Its formula contains a division by a non-constant that the model wrote, and so may be infinite or undefined.
    pub divides: bool,
    /// It must be computed as it is written, whatever it is equal to.
    pub is_verbatim: bool,
}

impl Facts {
    /// The facts of a node of which only the fingerprint is known. It counts as one rounded factor.
    pub fn of(print: Fingerprint) -> Self {
        Self {
            print,
            cancels: false,
            is_mass: false,
            is_positive: false,
            degree: Degree::exactly(FACTOR),
            drift: 1,
            divides: false,
            is_verbatim: false,
        }
    }
}

impl Circuit {
    #[inline]
    pub(super) fn facts(&self, id: NodeId) -> &Facts {
        &self.facts[id.index()]
    }

    #[inline]
    pub fn print(&self, id: NodeId) -> Fingerprint {
        self.facts(id).print
    }

    /// Whether `id` is known to be above 0 at every valid point.
    pub fn is_positive(&self, id: NodeId) -> bool {
        self.facts(id).is_positive
    }

    /// Whether `id` contains a division by a non-constant that the model wrote, and so may be infinite or undefined.
    pub fn divides(&self, id: NodeId) -> bool {
        self.facts(id).divides
    }

    /// Whether `id` contains a subtraction that may cancel.
    pub fn cancels(&self, id: NodeId) -> bool {
        self.facts(id).cancels
    }

    /// Whether `id` is an operation on probabilities, rates or rewards.
    pub fn is_mass(&self, id: NodeId) -> bool {
        self.facts(id).is_mass
    }

    pub fn degree(&self, id: NodeId) -> Degree {
        self.facts(id).degree
    }

    /// The most rounded factors in a term of `id`.
    pub fn drift(&self, id: NodeId) -> u16 {
        let is_exact = id == NodeId::ZERO || id == NodeId::ONE;
        if is_exact { 0 } else { self.facts(id).drift }
    }

    /// The degree of `a * b`.
    #[inline]
    pub(super) fn product_degree(&self, a: NodeId, b: NodeId) -> Degree {
        let a = self.degree(a);
        let b = self.degree(b);
        Degree { least: a.least.saturating_add(b.least), most: a.most.saturating_add(b.most) }
    }

    /// The degree of `a + b`, where neither is negative.
    #[inline]
    pub(super) fn sum_degree(&self, a: NodeId, b: NodeId) -> Degree {
        let of_a = self.degree(a);
        let of_b = self.degree(b);
        // An operand that is never 0 keeps the sum from being smaller than itself, so the other cannot raise `most`.
        let most = match (self.is_positive(a), self.is_positive(b)) {
            (true, true) => of_a.most.min(of_b.most),
            (true, false) => of_a.most,
            (false, true) => of_b.most,
            (false, false) => of_a.most.max(of_b.most),
        };
        Degree { least: of_a.least.min(of_b.least), most }
    }

    /// The drift of `op` applied to `a` and `b`.
    #[inline]
    pub(super) fn combined_drift(&self, op: Op, a: NodeId, b: NodeId) -> u16 {
        let a = self.drift(a);
        let b = self.drift(b);
        if op == Op::Mul { a.saturating_add(b) } else { a.max(b) }
    }
}
