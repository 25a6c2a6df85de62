//! How each property was solved, in the model's own words. `inspect` shows it.

use crate::chain::Chain;
use crate::model::Model;
use crate::solve::Solved;
use crate::summary::FragmentNote;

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

pub(crate) fn fragments(model: &Model<'_>, chain: &Chain, property: usize, systems: &[Solved]) -> Vec<FragmentView> {
    let parts = systems.iter().flat_map(|solved| solved.parts.iter().map(move |part| (solved, part)));
    let mut values = Vec::new();
    let views = parts.take(MAX_FRAGMENTS).map(|(solved, part)| {
        let fragment = &part.fragment;
        FragmentView {
            note: FragmentNote { property, level: part.level, states: fragment.len(), outputs: fragment.outputs.len() },
            alpha: solved.alpha.unwrap_or_default(),
            input: model.describe(chain.state(solved.origins[fragment.input.index()], &mut values).values),
            auxiliary: fragment.auxiliary.len(),
            rerouted: fragment.rerouted,
        }
    });
    views.collect()
}
