//! What the chains of one compilation share with each other, and with the solver.

use super::division::Divisions;
use crate::base::limits::Limits;
use crate::base::source::Lines;
use crate::circuit::{Circuit, Conditions};

/// Told what is being counted and how far the count is, every few milliseconds of a long stage.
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
    /// Whether a formula is right only on a runtime that sees every underflow.
    pub needs_full_range: bool,
    /// The states of the variants explored so far.
    pub states: usize,
    /// Their transitions.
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
            states: 0,
            transitions: 0,
        }
    }
}
