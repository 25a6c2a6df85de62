//! Chooses the most accurate formula for the difference of two terms.

use fpmc_runtime::format::Op;

use super::Translator;
use super::node::negated;
use super::positive::Minuend;
use crate::base::error::Result;
use crate::circuit::{Node, NodeId};
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::Binary;

impl Translator<'_, '_> {
    /// `a - b`, by subtracting if there is no better way.
    pub(super) fn difference(&mut self, a: TermId, b: TermId) -> Result<NodeId> {
        let formula =
            if self.extent.is_one(a) { self.difference_from_one(b)? } else { self.accurate_difference(a, b)? };
        match formula {
            Some(formula) => Ok(formula),
            None => self.subtraction(a, b),
        }
    }

    /// `1 - id`, or `None` if no formula is more accurate than a subtraction.
    fn difference_from_one(&mut self, id: TermId) -> Result<Option<NodeId>> {
        let Some(complement) = self.complement(id)? else { return Ok(None) };
        // A runtime for format 1 does not see underflow. The guards that it relies on assume that `1 - x` is 0 or at
        // least epsilon, as it is when subtracted. A complement with a formula of its own may be far smaller.
        let is_computed = matches!(self.circuit[complement], Node::Apply(..));
        if is_computed && !self.terms[id].reads_property && !self.extent.is_plain_product(id) {
            self.symbolic.needs_full_range = true;
        }
        Ok(Some(complement))
    }

    /// `a - b`, or `None` if no formula is more accurate than a subtraction.
    pub(super) fn accurate_difference(&mut self, a: TermId, b: TermId) -> Result<Option<NodeId>> {
        // `x^n - 1` is the negated complement of the power.
        let is_a_power = self.terms[a].is_symbolic && matches!(self.terms[a].kind, Kind::Binary(Binary::Pow, ..));
        if is_a_power && self.extent.is_one(b) {
            self.symbolic.needs_full_range = true;
            let Some(complement) = self.complement(a)? else { return Ok(None) };
            return Ok(Some(negated(self.circuit, complement)));
        }
        self.positive_difference(Minuend::Term(a), b)
    }

    /// `a - b` as it is written. Unless a query or a filter takes part, a result that is only rounding error is 0.
    fn subtraction(&mut self, a: TermId, b: TermId) -> Result<NodeId> {
        let minuend = self.node(a)?;
        let subtrahend = self.node(b)?;
        if self.terms[a].reads_property || self.terms[b].reads_property {
            Ok(self.circuit.apply(Op::Sub, &[minuend, subtrahend]))
        } else {
            Ok(self.circuit.remainder(minuend, subtrahend))
        }
    }
}
