//! Builds the nodes for the terms of a property, in each of some states.
//!
//! The queries and filters in a term are its leaves. They are solved first, and the arithmetic
//! around them is then built state by state.

use hashbrown::HashMap;

use super::{Side, Solver};
use crate::base::error::Result;
use crate::base::source::Span;
use crate::chain::{Leaf, StateId, Symbolic};
use crate::circuit::{Circuit, NodeId};
use crate::model::State;
use crate::model::term::TermId;

/// For each leaf, its node in each of the states at hand.
type LeafNodes = HashMap<Leaf, Vec<NodeId>>;

impl Solver<'_, '_> {
    /// The value of `term` in each of `states`.
    pub(super) fn values(&mut self, term: TermId, states: &[StateId]) -> Result<Vec<NodeId>> {
        self.in_each(&[term], states, |symbolic, circuit, state| symbolic.node(circuit, term, state))
    }

    /// Solves the leaves of `terms`, and then calls `build` in each of `states`. If a formula turns out to
    /// want the opposite of a leaf, that opposite is solved for, and all the calls are made again.
    pub(super) fn in_each<T>(
        &mut self,
        terms: &[TermId],
        states: &[StateId],
        build: impl Fn(&mut Symbolic<'_>, &mut Circuit, &State<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let model = self.model;
        let span = model.terms[terms[0]].span;
        let values = self.leaf_values(terms, states, span)?;
        let mut opposites = LeafNodes::new();
        loop {
            let mut symbolic = Symbolic::new(model);
            let mut results = Vec::new();
            let mut variables = Vec::new();
            for (position, &state) in states.iter().enumerate() {
                symbolic.values.extend(nodes_at(&values, position));
                symbolic.opposites.extend(nodes_at(&opposites, position));
                let state = self.chain.state(state, &mut variables);
                let result = build(&mut symbolic, &mut self.context.circuit, &state);
                results.push(result.map_err(|problem| model.in_state(problem, state.values))?);
            }
            if symbolic.wanted_opposites.is_empty() {
                self.context.needs_full_range |= symbolic.needs_full_range;
                return Ok(results);
            }
            for leaf in symbolic.wanted_opposites {
                opposites.insert(leaf, self.leaf(leaf, Side::Opposite, states, span)?);
            }
        }
    }

    /// Solves each leaf of `terms` once.
    fn leaf_values(&mut self, terms: &[TermId], states: &[StateId], span: Span) -> Result<LeafNodes> {
        let model = self.model;
        let mut values = LeafNodes::new();
        for &term in terms {
            for kind in model.terms.leaves(term, |term| term.reads_property) {
                if let Some(leaf) = Leaf::of(kind)
                    && !values.contains_key(&leaf)
                {
                    values.insert(leaf, self.leaf(leaf, Side::Value, states, span)?);
                }
            }
        }
        Ok(values)
    }

    /// One side of a query or a filter, in each of `states`.
    fn leaf(&mut self, leaf: Leaf, side: Side, states: &[StateId], span: Span) -> Result<Vec<NodeId>> {
        match leaf {
            Leaf::Query(index) => {
                let (query, query_span) = self.model.queries[index];
                let query = match side {
                    Side::Value => query,
                    // Only the opposite of a probability is ever wanted, and every probability has one.
                    Side::Opposite => query.opposite().unwrap_or(query),
                };
                self.query(query, self.apart.queries.get(&index).copied(), states)
                    .map_err(|problem| problem.or_at(Some(query_span)))
            }
            Leaf::Filter(index) => {
                let value = self.filter_value(index, side, span)?;
                Ok(vec![value; states.len()])
            }
        }
    }
}

/// The node of each leaf in the state at `position`.
fn nodes_at(leaves: &LeafNodes, position: usize) -> impl Iterator<Item = (Leaf, NodeId)> {
    leaves.iter().map(move |(&leaf, nodes)| (leaf, nodes[position]))
}
