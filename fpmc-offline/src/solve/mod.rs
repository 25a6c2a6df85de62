//! A chain and the model's properties in, a node of the circuit for each out.

mod bounded;
mod hazards;
mod property;
mod query;
mod search;
mod unbounded;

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
use property::Side;

/// Answers the properties of one variant, one after the other.
pub(crate) struct Solver<'s, 'c> {
    model: &'s Model<'s>,
    chain: &'s Chain,
    context: &'s mut Context<'c>,
    /// The nodes that earlier properties need, in any variant. Another can use them for nothing.
    live: &'s mut Vec<bool>,
    fragmentation: Fragmentation,
    incoming: OnceCell<Incoming<StateId>>,
    support: Support,
    /// The value of each filter met so far, or 1 minus that.
    filters: HashMap<(usize, Side), NodeId>,
    /// How each system of the property at hand was solved.
    solved: Vec<Solved>,
    /// The states that some property has been asked of.
    starts: BTreeSet<StateId>,
}

impl<'s, 'c> Solver<'s, 'c> {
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
            incoming: OnceCell::new(),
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

    /// The `seeds`, and the states that can reach one through states that are `allowed`.
    fn reaching(&self, mut seeds: Vec<bool>, allowed: impl Fn(StateId) -> bool) -> Vec<bool> {
        let chain = self.chain;
        let incoming = self.incoming.get_or_init(|| {
            let edges =
                chain.states().flat_map(|from| chain.edges(from).iter().map(move |edge| (edge.0.index(), from)));
            Incoming::new(chain.len(), edges)
        });
        let mut stack: Vec<StateId> = chain.states().filter(|state| seeds[state.index()]).collect();
        while let Some(state) = stack.pop() {
            for &from in incoming.of(state.index()) {
                if !seeds[from.index()] && allowed(from) {
                    seeds[from.index()] = true;
                    stack.push(from);
                }
            }
        }
        seeds
    }
}
