//! Solves each of the model's properties on a chain, which gives a node of the circuit for its value.
//!
//! `property`, `filter` and `leaves` take a property apart, down to its queries. `query`, `path` and
//! `systems` make a linear system of each query. With a step bound, `bounded` iterates that. Without
//! one, `search` compares several `trial`s, in each of which `unbounded` eliminates the states.
//! `underflow` and `hazards` add conditions on the point.

mod bounded;
mod filter;
mod hazards;
mod leaves;
mod path;
mod property;
mod query;
mod search;
mod systems;
mod trial;
mod unbounded;
mod underflow;

pub(crate) use property::Answer;
pub(crate) use search::{Fragmentation, Solved};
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
    fragmentation: Fragmentation,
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
        fragmentation: Fragmentation,
        context: &'s mut Context<'c>,
        live: &'s mut Vec<bool>,
    ) -> Self {
        Self {
            model,
            chain,
            context,
            live,
            fragmentation,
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
