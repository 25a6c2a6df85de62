//! Describes the solver's work for people: the tables and pictures of `inspect`, and the headings of the text
//! export. No stage before this one knows of them.

mod fragments;
mod graph;
mod outline;

pub use fragments::FragmentView;
pub use graph::{Graph, GraphState, SystemView};
pub(crate) use outline::Outline;

use crate::chain::{Chain, StateId};
use crate::model::Model;
use crate::solve::{Answer, Solved};

/// The views that cost enough to be made only on request.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wanted {
    pub graphs: bool,
    pub outline: bool,
}

/// The views so far. The compiler reports to it each variant and each property, as they are solved.
#[derive(Debug, Default)]
pub(crate) struct Views {
    wanted: Wanted,
    /// The number of variants that have been solved to the end. One that is no Markov chain never is.
    chains: usize,
    /// The number of fragments, over all variants.
    pub fragment_count: u64,
    /// The fragments of the first variant that is a Markov chain.
    pub fragments: Vec<FragmentView>,
    /// The systems of that variant, if graphs are wanted.
    pub systems: Vec<SystemView>,
    /// `None` unless it is wanted.
    pub outline: Option<Outline>,
}

impl Views {
    pub fn new(wanted: Wanted) -> Self {
        Self { wanted, outline: wanted.outline.then(Outline::default), ..Self::default() }
    }

    /// A variant starts, at the node `start`. `choices` gives the knobs' choices that make it.
    pub fn begin_variant(&mut self, choices: impl FnOnce() -> String, start: usize) {
        if let Some(outline) = &mut self.outline {
            outline.begin_variant(&choices(), start);
        }
    }

    /// Independent parts of the variant have been solved along with its chain.
    pub fn note_parts(&mut self) {
        if let Some(outline) = &mut self.outline {
            outline.note_parts();
        }
    }

    /// The variant's chain is built, from nodes before `end`.
    pub fn end_chain(&mut self, end: usize) {
        if let Some(outline) = &mut self.outline {
            outline.end_chain(end);
        }
    }

    /// Property number `index` is answered, by solving `systems`.
    pub fn add_property(&mut self, model: &Model<'_>, chain: &Chain, index: usize, answer: Answer, systems: &[Solved]) {
        for solved in systems {
            self.fragment_count += solved.elimination.parts.len() as u64;
        }
        let is_first_chain = self.chains == 0;
        if is_first_chain {
            self.fragments.extend(fragments::fragments(model, chain, index, systems));
        }
        if is_first_chain && self.wanted.graphs {
            self.systems.extend(systems.iter().map(|solved| graph::system(model, chain, index, solved)));
        }
        if let Some(outline) = &mut self.outline {
            outline.add_property(model, chain, index, answer, systems);
        }
    }

    /// Every property of the variant is answered.
    pub fn end_variant(&mut self) {
        self.chains += 1;
    }
}

/// A state of the chain, as users write one.
fn describe(model: &Model<'_>, chain: &Chain, state: StateId) -> String {
    model.describe(chain.state(state, &mut Vec::new()).values)
}
