//! What the stages of one compilation share.

use crate::Compiler;
use crate::chain::Divisions;
use crate::circuit::{Circuit, Conditions};
use crate::limits::Limits;
use crate::outline::Outline;
use crate::source::Lines;

/// Told what is being counted and how far the count is, every few milliseconds of a long stage.
pub(crate) type Progress = dyn Fn(&'static str, usize) + Send + Sync;

pub(crate) struct Context<'c> {
    pub limits: Limits,
    pub progress: &'c Progress,
    /// Whether the graph of each system is kept, to be drawn.
    pub keeps_graphs: bool,
    /// Of the model's source.
    pub lines: Lines,
    pub circuit: Circuit,
    /// The nodes that the properties solved so far need, and which another can use for nothing.
    pub live: Vec<bool>,
    /// Of the variant at hand.
    pub conditions: Conditions,
    pub divisions: Divisions,
    /// Whether a formula is right only on a runtime that sees every underflow.
    pub needs_full_range: bool,
    /// Over the variants explored so far.
    pub states: usize,
    pub transitions: usize,
    /// Kept only for the text export.
    pub outline: Option<Outline>,
}

impl<'c> Context<'c> {
    /// `model` is the text of the model's source.
    pub fn new(compiler: &'c Compiler, model: &str) -> Self {
        Self {
            limits: compiler.limits,
            progress: &*compiler.progress,
            keeps_graphs: compiler.keeps_graphs,
            lines: Lines::new(model),
            circuit: Circuit::new(),
            live: Vec::new(),
            conditions: Conditions::default(),
            divisions: Divisions::default(),
            needs_full_range: false,
            states: 0,
            transitions: 0,
            outline: compiler.keeps_expressions.then(Outline::default),
        }
    }
}
