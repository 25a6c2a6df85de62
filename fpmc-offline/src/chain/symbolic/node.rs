//! Builds the node for any term. The operators of the language are spelt in the circuit's primitive operations.

use fpmc_runtime::format::Op;

use super::{Leaf, Translator};
use crate::base::error::Result;
use crate::circuit::{Circuit, MOST_DRIFT, NodeId};
use crate::model::term::{Kind, TermId};
use crate::syntax::ast::{Binary, Unary};

impl Translator<'_, '_> {
    pub(super) fn node(&mut self, id: TermId) -> Result<NodeId> {
        let term = &self.terms[id];
        if !term.is_symbolic {
            return self.constant(id);
        }
        if let Kind::Input(index) = term.kind {
            return Ok(self.circuit.input(index));
        }
        if let Some(&known) = self.symbolic.stateless.get(&id) {
            return Ok(known);
        }
        let node = self.build_node(id)?;
        if !term.reads_state {
            self.symbolic.stateless.insert(id, node);
        }
        Ok(node)
    }

    /// The node for a term that is not symbolic.
    fn constant(&mut self, id: TermId) -> Result<NodeId> {
        let value = self.terms.quantity(id, self.state)?;
        Ok(self.circuit.extended(value))
    }

    fn build_node(&mut self, id: TermId) -> Result<NodeId> {
        match self.terms[id].kind {
            Kind::Query(index) => Ok(self.symbolic.values[&Leaf::Query(index)]),
            Kind::Filter(index) => Ok(self.symbolic.values[&Leaf::Filter(index)]),
            Kind::Unary(op, a) => {
                let a = self.node(a)?;
                Ok(unary(self.circuit, op, a))
            }
            Kind::Binary(Binary::Mul, ..) => self.product(id),
            Kind::Binary(Binary::Sub, a, b) => self.difference(a, b),
            Kind::Binary(Binary::Pow, base, exponent) => self.power(base, exponent),
            Kind::Binary(Binary::Log, a, base) => {
                let log_of_a = self.natural_logarithm(a)?;
                let log_of_base = self.natural_logarithm(base)?;
                Ok(self.circuit.apply(Op::Div, &[log_of_a, log_of_base]))
            }
            Kind::Binary(op, a, b) if op.is_order() || matches!(op, Binary::Equal | Binary::NotEqual) => {
                self.comparison(op, a, b)
            }
            Kind::Binary(op, a, b) => self.plain_binary(op, a, b),
            Kind::Conditional(test, a, b) => self.conditional(test, a, b),
            // Only inputs and terms that are not symbolic are left, and `node` has dealt with both.
            _ => self.constant(id),
        }
    }

    fn comparison(&mut self, op: Binary, a: TermId, b: TermId) -> Result<NodeId> {
        match self.excess(a, b)? {
            Some(excess) => Ok(binary(self.circuit, op, excess, NodeId::ZERO)),
            None => self.plain_binary(op, a, b),
        }
    }

    /// `a op b` as it is written. `b` is not built where `a` decides a connective.
    fn plain_binary(&mut self, op: Binary, a: TermId, b: TermId) -> Result<NodeId> {
        let a = self.node(a)?;
        match (op, a) {
            (Binary::And, NodeId::ZERO) => Ok(NodeId::ZERO),
            (Binary::Or, NodeId::ONE) | (Binary::Implies, NodeId::ZERO) => Ok(NodeId::ONE),
            _ => {
                let b = self.node(b)?;
                Ok(binary(self.circuit, op, a, b))
            }
        }
    }

    fn conditional(&mut self, test: TermId, a: TermId, b: TermId) -> Result<NodeId> {
        match self.node(test)? {
            NodeId::ONE => self.node(a),
            NodeId::ZERO => self.node(b),
            test => {
                let a = self.node(a)?;
                let b = self.node(b)?;
                Ok(self.circuit.apply(Op::Select, &[test, a, b]))
            }
        }
    }

    /// The factors of a product, last first.
    pub(super) fn factors(&self, product: TermId) -> Vec<TermId> {
        let mut factors = Vec::new();
        let mut rest = product;
        while self.terms[rest].is_symbolic
            && let Kind::Binary(Binary::Mul, earlier, last) = self.terms[rest].kind
        {
            factors.push(last);
            rest = earlier;
        }
        factors.push(rest);
        factors
    }

    /// A product as powers of its factors times one constant, so that `p*p*q` and `2*p*q*p` share a node.
    fn product(&mut self, id: TermId) -> Result<NodeId> {
        let mut factors: Vec<NodeId> =
            self.factors(id).into_iter().map(|factor| self.node(factor)).collect::<Result<_>>()?;
        let circuit = &mut *self.circuit;
        // Equal factors become neighbours, and the constants come last.
        factors.sort_unstable_by_key(|&factor| (circuit.as_constant(factor).is_some(), factor));
        let mut varying = NodeId::ONE;
        let mut coefficient = NodeId::ONE;
        for equal in factors.chunk_by(|a, b| a == b) {
            let factor = equal[0];
            let power = circuit.power(factor, equal.len() as u32);
            if circuit.as_constant(factor).is_some() {
                coefficient = circuit.apply(Op::Mul, &[coefficient, power]);
            } else {
                varying = circuit.apply(Op::Mul, &[varying, power]);
            }
        }
        Ok(circuit.apply(Op::Mul, &[varying, coefficient]))
    }

    /// `base` to the power `exponent`. An exponent that is large, or may be, multiplies the rounding error of the base.
    /// Such a power is also given `1 - base`, which has the digits that a base near 1 has lost.
    fn power(&mut self, base: TermId, exponent: TermId) -> Result<NodeId> {
        let base_node = self.node(base)?;
        let exponent = self.node(exponent)?;
        let is_small = self.circuit.as_constant(exponent).is_some_and(|value| value.abs() <= MOST_DRIFT.into());
        if !is_small && let Some(complement) = self.complement_of_rounded(base)? {
            return Ok(self.circuit.apply(Op::PowNear, &[base_node, complement, exponent]));
        }
        Ok(self.circuit.apply(Op::Pow, &[base_node, exponent]))
    }

    /// Near 1, `log(x)` is about `-(1-x)`, whose digits a rounded `x` has lost. So the complement is passed too.
    fn natural_logarithm(&mut self, id: TermId) -> Result<NodeId> {
        let node = self.node(id)?;
        Ok(match self.complement_of_rounded(id)? {
            Some(complement) => self.circuit.apply(Op::LogNear, &[node, complement]),
            None => self.circuit.apply(Op::Log, &[node]),
        })
    }
}

fn unary(circuit: &mut Circuit, op: Unary, a: NodeId) -> NodeId {
    match op {
        Unary::Not => circuit.apply(Op::Select, &[a, NodeId::ZERO, NodeId::ONE]),
        Unary::Negate => negated(circuit, a),
        Unary::Floor => circuit.apply(Op::Floor, &[a]),
        Unary::Ceil => {
            let minus_a = negated(circuit, a);
            let floor = circuit.apply(Op::Floor, &[minus_a]);
            negated(circuit, floor)
        }
        Unary::Round => {
            let half = circuit.constant(0.5);
            let raised = circuit.apply(Op::Add, &[a, half]);
            circuit.apply(Op::Floor, &[raised])
        }
    }
}

pub(super) fn negated(circuit: &mut Circuit, a: NodeId) -> NodeId {
    circuit.apply(Op::Sub, &[NodeId::ZERO, a])
}

fn binary(circuit: &mut Circuit, op: Binary, a: NodeId, b: NodeId) -> NodeId {
    match op {
        Binary::And | Binary::Min => circuit.apply(Op::Min, &[a, b]),
        Binary::Or | Binary::Max => circuit.apply(Op::Max, &[a, b]),
        Binary::Less => circuit.apply(Op::Less, &[a, b]),
        // On the truth values 0 and 1, `a => b` is `a <= b`.
        Binary::Implies | Binary::LessEqual => circuit.apply(Op::LessEqual, &[a, b]),
        Binary::Greater | Binary::GreaterEqual => binary(circuit, op.mirrored(), b, a),
        Binary::Iff | Binary::Equal => {
            let at_most = circuit.apply(Op::LessEqual, &[a, b]);
            let at_least = circuit.apply(Op::LessEqual, &[b, a]);
            circuit.apply(Op::Min, &[at_most, at_least])
        }
        Binary::NotEqual => {
            let equal = binary(circuit, Binary::Equal, a, b);
            unary(circuit, Unary::Not, equal)
        }
        Binary::Add => circuit.apply(Op::Add, &[a, b]),
        Binary::Div => circuit.apply(Op::Div, &[a, b]),
        Binary::Mod => {
            let quotient = circuit.apply(Op::Div, &[a, b]);
            let whole_quotient = circuit.apply(Op::Floor, &[quotient]);
            let multiple = circuit.apply(Op::Mul, &[whole_quotient, b]);
            circuit.apply(Op::Sub, &[a, multiple])
        }
        Binary::Sub | Binary::Mul | Binary::Pow | Binary::Log => unreachable!("each has a method of its own"),
    }
}
