//! All that one compilation is asked to do.

use std::sync::Arc;

use crate::base::limits::Limits;
use crate::base::source::Source;
use crate::chain::Progress;
use crate::interface::{Overrides, Selection};
use crate::solve::Method;
use crate::spec::Spec;
use crate::view;

#[derive(Clone)]
pub(super) struct Job {
    pub model: Source,
    /// Empty if there is no spec file.
    pub spec: Spec,
    pub spec_source: Source,
    pub properties: Vec<Source>,
    pub selection: Selection,
    pub overrides: Overrides,
    /// The soft bound on the states of a fragment.
    pub alpha: Option<usize>,
    /// A model with at most this many parameters is solved unfragmented. The inputs of tunable knobs count too.
    pub beta: usize,
    pub method: Method,
    /// The relative error that the iterative solver must prove.
    pub tolerance: Option<f64>,
    /// Which of the optional descriptions of the solver's work to keep.
    pub views: view::Wanted,
    pub limits: Limits,
    pub progress: Arc<Progress>,
}

impl Job {
    pub fn new(model: Source) -> Self {
        Self {
            model,
            spec: Spec::default(),
            spec_source: Source::new("", ""),
            properties: Vec::new(),
            selection: Selection::default(),
            overrides: Overrides::default(),
            alpha: None,
            beta: 20,
            method: Method::default(),
            tolerance: None,
            views: view::Wanted::default(),
            limits: Limits::default(),
            progress: Arc::new(|_, _| {}),
        }
    }

    /// The model, the spec and the property files, in the order that spans number them.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        [&self.model, &self.spec_source].into_iter().chain(&self.properties)
    }
}
