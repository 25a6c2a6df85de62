//! Solves each of the model's properties on a chain, which gives a node of the circuit for its value.
//!
//! `property`, `filter` and `leaves` take a property apart, down to its queries. `query`, `path` and
//! `systems` make a linear system of each query. With a step bound, `bounded` iterates that, and with a time bound
//! `timed` calls a kernel. With neither, `search` compares several `trial`s, in each of which `unbounded` eliminates
//! the states, unless `iterative` leaves them to a kernel. `apart` solves independent modules one by one.
//! `underflow`, `hazards` and `certainty` add conditions on the point.

mod apart;
mod bounded;
mod certainty;
mod filter;
mod hazards;
mod iterative;
mod layout;
mod leaves;
mod options;
mod path;
mod property;
mod query;
mod search;
mod systems;
mod timed;
mod trial;
mod unbounded;
mod underflow;

pub(crate) use apart::Apart;
pub(crate) use certainty::require_certainty;
pub use options::Method;
pub(crate) use options::{Fragmentation, Options};
pub(crate) use property::Answer;
pub(crate) use search::Solved;
pub(crate) use unbounded::Part;

use std::cell::OnceCell;
use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::base::error::Result;
use crate::chain::{Chain, Context, StateId};
use crate::circuit::{NodeId, Support};
use crate::model::Model;
use crate::model::term::TermId;
use crate::system::Incoming;
use iterative::Average;

/// Which of two numbers is asked for: a value, or 1 minus it. For a probability, that is the
/// probability of the opposite event.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Value,
    Opposite,
}

impl Side {
    fn opposite_if(is_negated: bool) -> Self {
        if is_negated { Self::Opposite } else { Self::Value }
    }

    fn other(self) -> Self {
        match self {
            Self::Value => Self::Opposite,
            Self::Opposite => Self::Value,
        }
    }

    /// Whether a state counts towards this side, given whether the formula `holds` in it.
    fn counts(self, holds: bool) -> bool {
        match self {
            Self::Value => holds,
            Self::Opposite => !holds,
        }
    }
}

/// Answers the properties of one variant, one after the other.
pub(crate) struct Solver<'s, 'c> {
    model: &'s Model<'s>,
    chain: &'s Chain,
    context: &'s mut Context<'c>,
    /// Marks the nodes that earlier properties need, in any variant. A later property can reuse them at no cost.
    live: &'s mut Vec<bool>,
    options: Options,
    /// The queries that have been answered from the model's parts.
    apart: &'s Apart,
    /// The long-run averages that the iterative solver has been asked for, and the states that they are wanted at.
    averages: HashMap<(Average, Vec<StateId>), Vec<NodeId>>,
    /// The entries of the last system with parameters that was predicted to fill in.
    last_filled: Option<usize>,
    /// The predecessors of each state of the chain, found when they are first needed.
    predecessors: OnceCell<Incoming<StateId>>,
    support: Support,
    /// The sides of filters that are solved so far, by the filter's index in the model.
    filters: HashMap<(usize, Side), NodeId>,
    /// How each system of the property at hand was solved.
    solved: Vec<Solved>,
    /// The states that some property has been asked of: the initial ones, and those that filters select.
    starts: BTreeSet<StateId>,
}

impl<'s, 'c> Solver<'s, 'c> {
    /// `live` marks the nodes that earlier properties need. The solver adds those that its own need.
    pub fn new(
        model: &'s Model<'s>,
        chain: &'s Chain,
        options: Options,
        apart: &'s Apart,
        context: &'s mut Context<'c>,
        live: &'s mut Vec<bool>,
    ) -> Self {
        Self {
            model,
            chain,
            context,
            live,
            options,
            apart,
            averages: HashMap::new(),
            last_filled: None,
            predecessors: OnceCell::new(),
            support: Support::default(),
            filters: HashMap::new(),
            solved: Vec::new(),
            starts: chain.initial_states().into_iter().collect(),
        }
    }

    /// The answer to `property`, with the systems that were solved for it.
    pub fn solve(&mut self, property: TermId) -> Result<(Answer, Vec<Solved>)> {
        let span = self.model.terms[property].span;
        let answer = self.answer(property).map_err(|problem| problem.or_at(Some(span)))?;
        Ok((answer, std::mem::take(&mut self.solved)))
    }
}
