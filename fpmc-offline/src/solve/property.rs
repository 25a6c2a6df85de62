//! A property in, its value and its threshold out: arithmetic, filters and initial states.

use fpmc_runtime::format::{Op, flag};

use hashbrown::HashMap;

use super::Solver;
use crate::base::error::{Problem, Result};
use crate::base::source::Span;
use crate::chain::{Leaf, StateId, Symbolic};
use crate::circuit::{Circuit, NodeId};
use crate::model::term::{Kind, TermId};
use crate::model::{Filter, State};
use crate::syntax::ast::{Binary, Fold, Type};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Answer {
    pub value: NodeId,
    /// The value again, if there is no threshold.
    pub bound: NodeId,
    /// The value minus the threshold, where the two may round to a tie.
    pub excess: Option<NodeId>,
    /// The comparison and `BOOLEAN`, of [`flag`].
    pub flags: u32,
}

impl Answer {
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        [self.value, self.bound].into_iter().chain(self.excess)
    }
}

/// A number, or 1 minus it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Value,
    Opposite,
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
            return Ok(Answer { value, bound: value, excess: None, flags: 0 });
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
                let deciding = if is_above == in_all { Op::Min } else { Op::Max };
                let comparisons =
                    self.in_each(&[a, b], states, |symbolic, circuit, state| compare(symbolic, circuit, a, b, state))?;
                let value = self.fold(deciding, comparisons.iter().map(|it| it.value).collect(), NodeId::ZERO);
                let excesses: Option<Vec<NodeId>> = comparisons.iter().map(|it| it.excess).collect();
                let excess = excesses.map(|excesses| self.fold(deciding, excesses, NodeId::ZERO));
                let equal = if matches!(op, Binary::LessEqual | Binary::GreaterEqual) { flag::EQUAL } else { 0 };
                let flags = equal | if is_above { flag::ABOVE } else { flag::BELOW };
                return Ok(Answer { value, bound: comparisons[0].bound, excess, flags });
            }
        }
        let values = self.values(term, states)?;
        let value = self.fold(if in_all { Op::Min } else { Op::Max }, values, NodeId::from_bool(in_all));
        Ok(Answer { value, bound: NodeId::ONE, excess: None, flags: flag::BOOLEAN | flag::ABOVE | flag::EQUAL })
    }

    /// The value of `term` in each of `states`.
    fn values(&mut self, term: TermId, states: &[StateId]) -> Result<Vec<NodeId>> {
        self.in_each(&[term], states, |symbolic, circuit, state| symbolic.node(circuit, term, state))
    }

    /// What `build` makes of `terms` in each of `states`. If it wants the opposite of a query or a
    /// filter, that is solved for, and it starts again.
    fn in_each<T>(
        &mut self,
        terms: &[TermId],
        states: &[StateId],
        build: impl Fn(&mut Symbolic<'_>, &mut Circuit, &State<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let model = self.model;
        let span = model.terms[terms[0]].span;
        let mut values = HashMap::new();
        for kind in terms.iter().flat_map(|&term| model.terms.leaves(term, |term| term.reads_property)) {
            if let Some(leaf) = Leaf::of(kind).filter(|leaf| !values.contains_key(leaf)) {
                values.insert(leaf, self.leaf(leaf, Side::Value, states, span)?);
            }
        }
        let mut opposites: HashMap<Leaf, Vec<NodeId>> = HashMap::new();
        loop {
            let mut symbolic = Symbolic::new(model);
            let mut results = Vec::new();
            let mut variables = Vec::new();
            for (position, &state) in states.iter().enumerate() {
                symbolic.values.extend(values.iter().map(|(&leaf, nodes)| (leaf, nodes[position])));
                symbolic.opposites.extend(opposites.iter().map(|(&leaf, nodes)| (leaf, nodes[position])));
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

    /// One side of a query or a filter, in each of `states`.
    fn leaf(&mut self, leaf: Leaf, side: Side, states: &[StateId], span: Span) -> Result<Vec<NodeId>> {
        match leaf {
            Leaf::Query(index) => {
                let (query, span) = self.model.queries[index];
                let query = query.opposite().filter(|_| side == Side::Opposite).unwrap_or(query);
                self.query(query, states).map_err(|problem| problem.or_at(Some(span)))
            }
            Leaf::Filter(index) => {
                if !self.filters.contains_key(&(index, side)) {
                    let value = self.filter(self.model.filters[index], side, span)?;
                    self.filters.insert((index, side), value);
                }
                Ok(vec![self.filters[&(index, side)]; states.len()])
            }
        }
    }

    /// The states that a filter ranges over.
    fn selected(&mut self, filter: Filter, span: Span) -> Result<Vec<StateId>> {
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
        if self.model.terms[filter.value].reads_property {
            self.starts.extend(&states);
        }
        Ok(states)
    }

    fn filter(&mut self, filter: Filter, side: Side, span: Span) -> Result<NodeId> {
        let states = self.selected(filter, span)?;
        let values = self.in_each(&[filter.value], &states, |symbolic, circuit, state| match side {
            Side::Value => symbolic.node(circuit, filter.value, state),
            Side::Opposite => symbolic.one_minus(circuit, filter.value, state),
        })?;
        Ok(match filter.fold {
            Fold::Min if side == Side::Opposite => self.fold(Op::Max, values, NodeId::ZERO),
            Fold::Max if side == Side::Opposite => self.fold(Op::Min, values, NodeId::ONE),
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

/// The two sides of a comparison in one state.
struct Comparison {
    value: NodeId,
    bound: NodeId,
    excess: Option<NodeId>,
}

fn compare(
    symbolic: &mut Symbolic<'_>,
    circuit: &mut Circuit,
    a: TermId,
    b: TermId,
    state: &State<'_>,
) -> Result<Comparison> {
    let mut value = symbolic.node(circuit, a, state)?;
    let bound = symbolic.node(circuit, b, state)?;
    let Some(excess) = symbolic.excess(circuit, a, b, state)? else {
        return Ok(Comparison { value, bound, excess: symbolic.excess_over_far(circuit, a, b, state)? });
    };
    // Near 1 the value, and its slopes, are then as accurate as the opposite's.
    if let Some(opposite) = symbolic.solved_opposite(a, state) {
        let balanced = circuit.balanced(value, opposite);
        value = circuit.apply(Op::Cap, &[balanced]);
    }
    Ok(Comparison { value, bound, excess: Some(excess) })
}
