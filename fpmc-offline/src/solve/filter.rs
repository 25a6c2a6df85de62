//! Solves a filter: it finds the values of the filter's term in the states that it selects, and combines them.

use fpmc_runtime::format::Op;

use super::{Side, Solver};
use crate::base::error::{Problem, Result};
use crate::base::source::Span;
use crate::chain::StateId;
use crate::circuit::NodeId;
use crate::model::Filter;
use crate::syntax::ast::Fold;

impl Solver<'_, '_> {
    /// One side of the model's filter number `index`, which is solved only once.
    pub(super) fn filter_value(&mut self, index: usize, side: Side, span: Span) -> Result<NodeId> {
        if let Some(&known) = self.filters.get(&(index, side)) {
            return Ok(known);
        }
        let value = self.solve_filter(self.model.filters[index], side, span)?;
        self.filters.insert((index, side), value);
        Ok(value)
    }

    fn solve_filter(&mut self, filter: Filter, side: Side, span: Span) -> Result<NodeId> {
        let states = self.selected(filter, span)?;
        let values = self.in_each(&[filter.value], &states, |symbolic, circuit, state| match side {
            Side::Value => symbolic.node(circuit, filter.value, state),
            Side::Opposite => symbolic.one_minus(circuit, filter.value, state),
        })?;
        let op = match filter.fold {
            // The least value has the greatest opposite.
            Fold::Min if side == Side::Opposite => Op::Max,
            Fold::Max if side == Side::Opposite => Op::Min,
            // `State` and `First` have selected a single state, so any operation would do for them.
            Fold::Min | Fold::ForAll | Fold::State | Fold::First => Op::Min,
            Fold::Max | Fold::Exists => Op::Max,
            // The opposite of an average is the average of the opposites. That of a sum or a count is never asked for.
            Fold::Sum | Fold::Count | Fold::Average => Op::Add,
        };
        let combined = self.combine(op, values);
        if filter.fold != Fold::Average {
            return Ok(combined);
        }
        let count = self.context.circuit.constant(states.len() as f64);
        Ok(self.context.circuit.apply(Op::Div, &[combined, count]))
    }

    /// The states that a filter ranges over. There is at least one.
    pub(super) fn selected(&mut self, filter: Filter, span: Span) -> Result<Vec<StateId>> {
        let holds = self.chain.satisfying(self.model, filter.states)?;
        let mut states: Vec<StateId> = self.chain.states().filter(|state| holds[state.index()]).collect();
        let count = states.len();
        if count == 0 {
            return Err(Problem::at(span, "no reachable state satisfies the filter")
                .help("check its states; to allow for none, write filter(forall, states => property)"));
        }
        if count > 1 && filter.fold == Fold::State {
            return Err(Problem::at(span, format!("the filter must select one state, but {count} satisfy it"))
                .help("combine them with min, max or avg"));
        }
        if count > 1 && filter.fold == Fold::First {
            states = vec![self.first_by_valuation(&states)];
        }
        if self.model.terms[filter.value].reads_property {
            // Paths now start from these states too, so the hazards that they reach count.
            self.starts.extend(&states);
        }
        Ok(states)
    }

    /// The state whose variables come first in lexicographic order.
    fn first_by_valuation(&self, states: &[StateId]) -> StateId {
        let valuation = |&state: &StateId| self.chain.state(state, &mut Vec::new()).values.to_vec();
        states.iter().copied().min_by_key(valuation).expect("a filter selects at least one state")
    }

    /// Combines `values` in pairs with `op`, which is `Min`, `Max` or `Add`. They are sorted first, so
    /// that equal values form equal pairs, which share a node.
    pub(super) fn combine(&mut self, op: Op, mut values: Vec<NodeId>) -> NodeId {
        values.sort_unstable();
        if op != Op::Add {
            values.dedup();
        }
        while values.len() > 1 {
            let combine_pair = |pair: &[NodeId]| match pair {
                [odd_one] => *odd_one,
                _ => self.context.circuit.apply(op, pair),
            };
            values = values.chunks(2).map(combine_pair).collect();
        }
        let of_nothing = if op == Op::Min { NodeId::ONE } else { NodeId::ZERO };
        values.first().copied().unwrap_or(of_nothing)
    }
}
