//! A property in, its value and its threshold out: arithmetic, filters and initial states.

use fpmc_runtime::format::{Op, flag};

use super::Solver;
use crate::chain::{StateId, Symbolic};
use crate::circuit::NodeId;
use crate::error::{Problem, Result};
use crate::model::Filter;
use crate::model::term::{Kind, TermId};
use crate::source::Span;
use crate::syntax::ast::{Binary, Fold, Type};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Answer {
    pub value: NodeId,
    /// The value again, if there is no threshold.
    pub bound: NodeId,
    /// The comparison and `BOOLEAN`, of [`flag`].
    pub flags: u32,
}

impl Solver<'_, '_> {
    pub(super) fn answer(&mut self, property: TermId) -> Result<Answer> {
        let (term, initial) = (self.model.terms[property], self.chain.initial_states());
        if term.ty != Type::Bool {
            if term.reads_state && initial.len() > 1 {
                return Err(Problem::at(
                    term.span,
                    format!("the model has {} initial states, so a number needs a filter", initial.len()),
                )
                .help("choose with filter(min, ..., \"init\"), or with max or avg"));
            }
            let value = self.values(property, &initial[..1])?[0];
            return Ok(Answer { value, bound: value, flags: 0 });
        }
        match term.kind {
            Kind::Filter(index)
                if matches!(self.model.filters[index].fold, Fold::ForAll | Fold::Exists | Fold::State) =>
            {
                let filter = self.model.filters[index];
                let states = self.selected(filter, term.span)?;
                self.verdict(filter.value, &states, filter.fold != Fold::Exists)
            }
            _ => self.verdict(property, &initial, true),
        }
    }

    /// Whether `term` holds in all of `states`, or in any. A comparison keeps its two sides, so that
    /// the runtime can give a margin: that of the state which decides.
    fn verdict(&mut self, term: TermId, states: &[StateId], in_all: bool) -> Result<Answer> {
        let terms = &self.model.terms;
        if let Kind::Binary(op, a, b) = terms[term].kind
            && op.is_order()
        {
            let (op, a, b) =
                if terms[b].reads_property && !terms[a].reads_property { (op.mirrored(), b, a) } else { (op, a, b) };
            if states.len() == 1 || !terms[b].reads_state {
                let is_above = matches!(op, Binary::Greater | Binary::GreaterEqual);
                let values = self.values(a, states)?;
                let value = self.fold(if is_above == in_all { Op::Min } else { Op::Max }, values, NodeId::ZERO);
                let equal = if matches!(op, Binary::LessEqual | Binary::GreaterEqual) { flag::EQUAL } else { 0 };
                let flags = equal | if is_above { flag::ABOVE } else { flag::BELOW };
                return Ok(Answer { value, bound: self.values(b, &states[..1])?[0], flags });
            }
        }
        let values = self.values(term, states)?;
        let value = self.fold(if in_all { Op::Min } else { Op::Max }, values, NodeId(in_all.into()));
        Ok(Answer { value, bound: NodeId::ONE, flags: flag::BOOLEAN | flag::ABOVE | flag::EQUAL })
    }

    /// The value of `term` in each of `states`.
    fn values(&mut self, term: TermId, states: &[StateId]) -> Result<Vec<NodeId>> {
        let model = self.model;
        let (mut symbolic, mut queries) = (Symbolic::new(&model.terms), Vec::new());
        for leaf in model.terms.leaves(term, |term| term.reads_property) {
            match leaf {
                Kind::Query(index) if queries.iter().all(|&(known, _)| known != index) => {
                    let (query, span) = model.queries[index];
                    queries.push((index, self.query(query, states).map_err(|problem| problem.or_at(Some(span)))?));
                }
                Kind::Filter(index) if !self.filters.contains_key(&index) => {
                    let value = self.filter(model.filters[index], model.terms[term].span)?;
                    self.filters.insert(index, value);
                }
                _ => {}
            }
        }
        symbolic.filters.clone_from(&self.filters);
        let mut variables = Vec::new();
        let value = |(position, &state): (usize, &StateId)| {
            symbolic.queries.extend(queries.iter().map(|(index, values)| (*index, values[position])));
            let state = self.chain.state(state, &mut variables);
            symbolic
                .node(&mut self.context.circuit, term, &state)
                .map_err(|problem| model.in_state(problem, state.values))
        };
        states.iter().enumerate().map(value).collect()
    }

    /// The states that a filter ranges over.
    fn selected(&self, filter: Filter, span: Span) -> Result<Vec<StateId>> {
        let holds = self.chain.satisfying(self.model, filter.states)?;
        let mut states: Vec<StateId> = self.chain.states().filter(|state| holds[state.index()]).collect();
        match (filter.fold, states.len()) {
            (_, 1) => {}
            (_, 0) => {
                return Err(Problem::at(span, "no reachable state satisfies the filter")
                    .help("check its states; to allow for none, write filter(forall, states => property)"));
            }
            (Fold::State, count) => {
                return Err(Problem::at(span, format!("the filter must select one state, but {count} satisfy it"))
                    .help("combine them with min, max or avg"));
            }
            (Fold::First, _) => {
                let valuation = |&state: &StateId| self.chain.state(state, &mut Vec::new()).values.to_vec();
                states = states.into_iter().min_by_key(valuation).into_iter().collect();
            }
            _ => {}
        }
        Ok(states)
    }

    fn filter(&mut self, filter: Filter, span: Span) -> Result<NodeId> {
        let states = self.selected(filter, span)?;
        let values = self.values(filter.value, &states)?;
        Ok(match filter.fold {
            Fold::Min | Fold::ForAll | Fold::State | Fold::First => self.fold(Op::Min, values, NodeId::ONE),
            Fold::Max | Fold::Exists => self.fold(Op::Max, values, NodeId::ZERO),
            Fold::Sum | Fold::Count => self.fold(Op::Add, values, NodeId::ZERO),
            Fold::Average => {
                let operands =
                    [self.fold(Op::Add, values, NodeId::ZERO), self.context.circuit.constant(states.len() as f64)];
                self.context.circuit.apply(Op::Div, &operands)
            }
        })
    }

    /// Combines `values` by halves. Equal ones are sorted together, so that they combine for nothing.
    fn fold(&mut self, op: Op, mut values: Vec<NodeId>, empty: NodeId) -> NodeId {
        values.sort_unstable();
        if op != Op::Add {
            values.dedup();
        }
        while values.len() > 1 {
            let combine =
                |pair: &[NodeId]| if pair.len() == 2 { self.context.circuit.apply(op, pair) } else { pair[0] };
            values = values.chunks(2).map(combine).collect();
        }
        values.first().copied().unwrap_or(empty)
    }
}
