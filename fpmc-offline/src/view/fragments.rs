//! Makes the rows of `inspect`'s table of fragments from the solved systems.

use crate::chain::Chain;
use crate::emit::FragmentNote;
use crate::model::Model;
use crate::solve::Solved;

/// The most fragments of one property that are described.
const MAX_FRAGMENTS: usize = 1000;

/// A fragment of more than one state.
#[derive(Clone, Debug)]
pub struct FragmentView {
    /// Its place and its size.
    pub note: FragmentNote,
    /// The alpha that it was found with.
    pub alpha: usize,
    /// Its input state.
    pub input: String,
    /// The states that restructuring added.
    pub auxiliary: usize,
    /// The states whose edges from outside were rerouted.
    pub rerouted: usize,
}

/// The first fragments of the `systems` that answer the property at position `property`.
pub(super) fn fragments(model: &Model<'_>, chain: &Chain, property: usize, systems: &[Solved]) -> Vec<FragmentView> {
    let mut views = Vec::new();
    for Solved { system, elimination } in systems {
        for part in elimination.parts.iter().take(MAX_FRAGMENTS - views.len()) {
            let fragment = &part.fragment;
            let outputs = fragment.outputs.len();
            views.push(FragmentView {
                note: FragmentNote { property, level: part.level, states: fragment.len(), outputs },
                alpha: elimination.alpha.unwrap_or_default(),
                input: super::describe(model, chain, system.origins[fragment.input.index()]),
                auxiliary: fragment.auxiliary.len(),
                rerouted: fragment.rerouted,
            });
        }
    }
    views
}
