//! What the chains of one compilation share with each other, and with the solver.

use super::division::Divisions;
use crate::base::error::Result;
use crate::base::limits::{Limit, Limits};
use crate::base::source::Lines;
use crate::circuit::{Circuit, Conditions};

/// A callback for a long stage. Every few milliseconds it is given what is being counted, and the count so far.
pub(crate) type Progress = dyn Fn(&'static str, usize) + Send + Sync;

pub(crate) struct Context<'c> {
    pub limits: Limits,
    pub progress: &'c Progress,
    /// The lines of the model's source.
    pub lines: Lines,
    pub circuit: Circuit,
    /// What makes a point valid in the variant at hand.
    pub conditions: Conditions,
    pub(super) divisions: Divisions,
    /// Whether some formula is right only on a runtime that sees every underflow. The program then needs format 2.
    pub needs_full_range: bool,
    /// That of the chains explored so far, in all variants.
    pub size: Size,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    pub states: usize,
    pub transitions: usize,
}

impl<'c> Context<'c> {
    /// `model` is the text of the model's source.
    pub fn new(model: &str, limits: Limits, progress: &'c Progress) -> Self {
        Self {
            limits,
            progress,
            lines: Lines::new(model),
            circuit: Circuit::new(),
            conditions: Conditions::default(),
            divisions: Divisions::default(),
            needs_full_range: false,
            size: Size::default(),
        }
    }

    /// Refuses a circuit that is past its limit.
    #[inline]
    pub(super) fn check_circuit_size(&self) -> Result<()> {
        self.check_room_in_circuit(0)
    }

    /// Refuses a circuit that would be past its limit with this many `new_nodes`.
    #[inline]
    pub(super) fn check_room_in_circuit(&self, new_nodes: usize) -> Result<()> {
        self.limits.check(Limit::Circuit, self.circuit.len() + new_nodes, "nodes in the circuit")
    }
}
