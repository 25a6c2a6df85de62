//! What the form of a term shows of the values that it can take.

use hashbrown::HashSet;

use super::Symbolic;
use crate::model::State;
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::{Binary, Fold};

impl Symbolic<'_> {
    pub(super) fn is_one(&self, id: TermId, state: &State<'_>) -> bool {
        !self.terms[id].is_symbolic && self.terms.exact(id, state).is_some_and(|exact| exact.complement().is_zero())
    }

    /// Whether `id` is in [0,1] at every point.
    pub(super) fn is_in_unit(&self, id: TermId, state: &State<'_>) -> bool {
        let term = self.terms[id];
        if !term.is_symbolic {
            let exact = self.terms.exact(id, state);
            return exact.is_some_and(|exact| !exact.is_negative() && !exact.complement().is_negative());
        }
        match term.kind {
            _ if !term.reads_property => false,
            Kind::Query(index) => self.model.queries[index].0.opposite().is_some(),
            // The operand is judged in other states than this one.
            Kind::Filter(index) => self.averaged(index).is_some_and(|value| self.is_in_unit_everywhere(value, state)),
            Kind::Binary(Binary::Sub, one, rest) => self.is_one(one, state) && self.is_in_unit(rest, state),
            Kind::Binary(Binary::Mul | Binary::Min | Binary::Max, a, b) | Kind::Conditional(_, a, b) => {
                self.is_in_unit(a, state) && self.is_in_unit(b, state)
            }
            _ => false,
        }
    }

    fn is_in_unit_everywhere(&self, id: TermId, state: &State<'_>) -> bool {
        let is_a_query = matches!(self.terms[id].kind, Kind::Query(_));
        (is_a_query || !self.terms[id].reads_state) && self.is_in_unit(id, state)
    }

    /// Whether `id` is arithmetic on queries for probabilities and on what has no query. It may be of any size.
    pub(super) fn is_made_of_probabilities(&self, id: TermId) -> bool {
        let has_no_reward =
            |operand: TermId| !self.terms[operand].reads_property || self.is_made_of_probabilities(operand);
        match self.terms[id].kind {
            _ if !self.terms[id].reads_property => false,
            Kind::Query(index) => self.model.queries[index].0.opposite().is_some(),
            Kind::Filter(index) => self.averaged(index).is_some_and(|value| self.is_made_of_probabilities(value)),
            Kind::Binary(
                Binary::Add | Binary::Sub | Binary::Mul | Binary::Div | Binary::Pow | Binary::Min | Binary::Max,
                a,
                b,
            )
            | Kind::Conditional(_, a, b) => has_no_reward(a) && has_no_reward(b),
            _ => false,
        }
    }

    /// The operand of a filter whose result lies among the values of that operand.
    fn averaged(&self, filter: usize) -> Option<TermId> {
        let filter = self.model.filters[filter];
        matches!(filter.fold, Fold::Min | Fold::Max | Fold::Average | Fold::State | Fold::First).then_some(filter.value)
    }

    /// Whether `id` only multiplies inputs and constants, or chooses among them. Its complement is then
    /// no nearer to 0 than theirs.
    pub(super) fn is_plain_product(&self, id: TermId) -> bool {
        let mut stack = vec![id];
        let mut seen = HashSet::new();
        while let Some(id) = stack.pop() {
            match self.terms[id].kind {
                _ if !self.terms[id].is_symbolic || !seen.insert(id) => {}
                Kind::Input(_) => {}
                Kind::Binary(Binary::Mul | Binary::Min | Binary::Max | Binary::Pow, a, b)
                | Kind::Conditional(_, a, b) => stack.extend([a, b]),
                _ => return false,
            }
        }
        true
    }
}
