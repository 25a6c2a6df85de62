//! A chain and the model's properties in, a node of the circuit for each out.

mod bounded;
mod hazards;
mod property;
mod query;
mod search;
mod unbounded;

pub(crate) use hazards::Unreached;
pub(crate) use property::Answer;
pub(crate) use search::Fragmentation;
pub(crate) use unbounded::Solved;

use std::cell::OnceCell;
use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::chain::{Chain, StateId};
use crate::circuit::{NodeId, Support};
use crate::context::Context;
use crate::error::Result;
use crate::model::Model;
use crate::system::Incoming;
use property::Side;

pub(crate) struct Solver<'s, 'c> {
    model: &'s Model<'s>,
    chain: &'s Chain,
    context: &'s mut Context<'c>,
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

/// All that is solved for in one variant.
pub(crate) struct Solutions {
    /// The answer to each property, with how its systems were solved.
    pub answers: Vec<(Answer, Vec<Solved>)>,
    pub unreached: Unreached,
}

pub(crate) fn solve(
    model: &Model<'_>,
    chain: &Chain,
    fragmentation: Fragmentation,
    context: &mut Context<'_>,
) -> Result<Solutions> {
    let mut solver = Solver {
        model,
        chain,
        context,
        fragmentation,
        incoming: OnceCell::new(),
        support: Support::default(),
        filters: HashMap::new(),
        solved: Vec::new(),
        starts: chain.initial_states().into_iter().collect(),
    };
    let mut answers = Vec::new();
    for &property in &model.properties {
        let answer = solver.answer(property).map_err(|problem| problem.or_at(Some(model.terms[property].span)))?;
        answers.push((answer, std::mem::take(&mut solver.solved)));
    }
    let results: Vec<NodeId> = answers.iter().flat_map(|(answer, _)| answer.nodes()).collect();
    Ok(Solutions { answers, unreached: solver.unreached(&results) })
}

impl Solver<'_, '_> {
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
