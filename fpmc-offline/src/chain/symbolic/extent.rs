//! Tells from the form of a term what values it can take. No node is built.
//!
//! The answers are cautious: `false` means only that the form does not show it.

use hashbrown::HashSet;

use crate::base::exact::Exact;
use crate::model::term::{Kind, TermId, Terms};
use crate::model::{Model, State};
use crate::syntax::ast::{Binary, Fold};

/// Answers questions about the terms of a model in one state.
pub(super) struct Extent<'e> {
    model: &'e Model<'e>,
    terms: &'e Terms,
    state: &'e State<'e>,
}

impl<'e> Extent<'e> {
    pub fn new(model: &'e Model<'e>, state: &'e State<'e>) -> Self {
        Self { model, terms: &model.terms, state }
    }

    /// The value of `id`, unless it is symbolic or not finite.
    pub fn exact_value(&self, id: TermId) -> Option<Exact> {
        if self.terms[id].is_symbolic { None } else { self.terms.exact(id, self.state) }
    }

    pub fn is_one(&self, id: TermId) -> bool {
        self.exact_value(id).is_some_and(|exact| exact.complement().is_zero())
    }

    /// Whether `id` is in [0,1] at every point.
    pub fn is_in_unit(&self, id: TermId) -> bool {
        let term = &self.terms[id];
        if let Some(exact) = self.exact_value(id) {
            return !exact.is_negative() && !exact.complement().is_negative();
        }
        // The ranges of parameters are not consulted, so any other term needs a query or a filter to be bounded.
        if !term.is_symbolic || !term.reads_property {
            return false;
        }
        match term.kind {
            Kind::Query(index) => self.is_probability(index),
            // A filter reads its operand in other states than this one.
            Kind::Filter(index) => self.bounding_operand(index).is_some_and(|value| self.is_in_unit_everywhere(value)),
            Kind::Binary(Binary::Sub, one, rest) => self.is_one(one) && self.is_in_unit(rest),
            Kind::Binary(Binary::Mul | Binary::Min | Binary::Max, a, b) | Kind::Conditional(_, a, b) => {
                self.is_in_unit(a) && self.is_in_unit(b)
            }
            _ => false,
        }
    }

    /// Whether `id` is in [0,1] at every point, and in every state.
    fn is_in_unit_everywhere(&self, id: TermId) -> bool {
        let is_a_query = matches!(self.terms[id].kind, Kind::Query(_));
        (is_a_query || !self.terms[id].reads_state) && self.is_in_unit(id)
    }

    /// Whether `id` is arithmetic on at least one query, and all its queries are for probabilities.
    /// Its value may still be of any size.
    pub fn is_made_of_probabilities(&self, id: TermId) -> bool {
        use Binary::{Add, Div, Max, Min, Mul, Pow, Sub};
        if !self.terms[id].reads_property {
            return false;
        }
        match self.terms[id].kind {
            Kind::Query(index) => self.is_probability(index),
            Kind::Filter(index) => {
                self.bounding_operand(index).is_some_and(|value| self.is_made_of_probabilities(value))
            }
            Kind::Binary(Add | Sub | Mul | Div | Pow | Min | Max, a, b) | Kind::Conditional(_, a, b) => {
                self.has_no_reward(a) && self.has_no_reward(b)
            }
            _ => false,
        }
    }

    /// Whether `id` is made of probabilities, or has no query at all.
    pub fn has_no_reward(&self, id: TermId) -> bool {
        !self.terms[id].reads_property || self.is_made_of_probabilities(id)
    }

    fn is_probability(&self, query: usize) -> bool {
        let (query, _) = self.model.queries[query];
        query.is_probability()
    }

    /// The operand of a filter, if the result lies between the least and the greatest of its values.
    fn bounding_operand(&self, filter: usize) -> Option<TermId> {
        let filter = self.model.filters[filter];
        match filter.fold {
            Fold::Min | Fold::Max | Fold::Average | Fold::State | Fold::First => Some(filter.value),
            Fold::Sum | Fold::Count | Fold::ForAll | Fold::Exists => None,
        }
    }

    /// Whether `root` only multiplies inputs and constants, or chooses among them. The complement of `root`
    /// is then no nearer to 0 than the complements of those inputs and constants.
    pub fn is_plain_product(&self, root: TermId) -> bool {
        use Binary::{Max, Min, Mul, Pow};
        let mut stack = vec![root];
        let mut seen = HashSet::new();
        while let Some(id) = stack.pop() {
            if !self.terms[id].is_symbolic || !seen.insert(id) {
                continue;
            }
            match self.terms[id].kind {
                Kind::Input(_) => {}
                Kind::Binary(Mul | Min | Max | Pow, a, b) | Kind::Conditional(_, a, b) => stack.extend([a, b]),
                _ => return false,
            }
        }
        true
    }
}
