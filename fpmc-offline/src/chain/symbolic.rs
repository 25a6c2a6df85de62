//! A term and a state in, a node of the circuit out. Truth values are the nodes 0 and 1.

use fpmc_runtime::format::Op;
use hashbrown::HashMap;

use crate::base::error::Result;
use crate::circuit::{Circuit, NodeId};
use crate::model::term::{Kind, TermId, Terms};
use crate::model::{Model, State};
use crate::syntax::ast::{Binary, Unary};

/// A part of a property that the solver gives the value of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leaf {
    Query(usize),
    Filter(usize),
}

impl Leaf {
    pub fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Query(index) => Some(Self::Query(index)),
            Kind::Filter(index) => Some(Self::Filter(index)),
            _ => None,
        }
    }
}

pub(crate) struct Symbolic<'m> {
    pub(super) model: &'m Model<'m>,
    pub(super) terms: &'m Terms,
    /// The terms that are the same in every state, and their complements.
    stateless: HashMap<TermId, NodeId>,
    pub(super) stateless_complements: HashMap<TermId, Option<NodeId>>,
    /// The value of each leaf in the state at hand, and 1 minus it where that has been solved for.
    pub values: HashMap<Leaf, NodeId>,
    pub opposites: HashMap<Leaf, NodeId>,
    /// The leaves whose opposite would have made a formula more accurate.
    pub wanted_opposites: Vec<Leaf>,
    /// Whether a formula is right only on a runtime that sees every underflow.
    pub needs_full_range: bool,
}

impl<'m> Symbolic<'m> {
    pub fn new(model: &'m Model<'m>) -> Self {
        Self {
            model,
            terms: &model.terms,
            stateless: HashMap::new(),
            stateless_complements: HashMap::new(),
            values: HashMap::new(),
            opposites: HashMap::new(),
            wanted_opposites: Vec::new(),
            needs_full_range: false,
        }
    }

    pub fn node(&mut self, circuit: &mut Circuit, id: TermId, state: &State<'_>) -> Result<NodeId> {
        let term = &self.terms[id];
        if !term.is_symbolic {
            return Ok(circuit.extended(self.terms.quantity(id, state)?));
        }
        if let Kind::Input(index) = term.kind {
            return Ok(circuit.input(index));
        }
        if let Some(&node) = self.stateless.get(&id) {
            return Ok(node);
        }
        let node = match term.kind {
            Kind::Query(index) => self.values[&Leaf::Query(index)],
            Kind::Filter(index) => self.values[&Leaf::Filter(index)],
            Kind::Unary(op, a) => {
                let a = self.node(circuit, a, state)?;
                unary(circuit, op, a)
            }
            Kind::Binary(Binary::Mul, ..) => self.product(circuit, id, state)?,
            Kind::Binary(Binary::Sub, a, b) => self.difference(circuit, a, b, state)?,
            Kind::Binary(Binary::Pow, base, exponent) => self.power(circuit, base, exponent, state)?,
            Kind::Binary(Binary::Log, a, base) => {
                let logarithms = [self.logarithm(circuit, a, state)?, self.logarithm(circuit, base, state)?];
                circuit.apply(Op::Div, &logarithms)
            }
            Kind::Binary(op, a, b) if op.is_order() || matches!(op, Binary::Equal | Binary::NotEqual) => {
                match self.excess(circuit, a, b, state)? {
                    Some(excess) => binary(circuit, op, excess, NodeId::ZERO),
                    None => {
                        let sides = [self.node(circuit, a, state)?, self.node(circuit, b, state)?];
                        binary(circuit, op, sides[0], sides[1])
                    }
                }
            }
            Kind::Binary(op, a, b) => match (op, self.node(circuit, a, state)?) {
                (Binary::And, NodeId::ZERO) => NodeId::ZERO,
                (Binary::Or, NodeId::ONE) | (Binary::Implies, NodeId::ZERO) => NodeId::ONE,
                (_, a) => {
                    let b = self.node(circuit, b, state)?;
                    binary(circuit, op, a, b)
                }
            },
            Kind::Conditional(test, a, b) => match self.node(circuit, test, state)? {
                NodeId::ONE => self.node(circuit, a, state)?,
                NodeId::ZERO => self.node(circuit, b, state)?,
                test => {
                    let operands = [test, self.node(circuit, a, state)?, self.node(circuit, b, state)?];
                    circuit.apply(Op::Select, &operands)
                }
            },
            _ => circuit.extended(self.terms.quantity(id, state)?),
        };
        if !term.reads_state {
            self.stateless.insert(id, node);
        }
        Ok(node)
    }

    /// The factors of a product, last first.
    pub(super) fn factors(&self, mut id: TermId) -> Vec<TermId> {
        let mut factors = Vec::new();
        while let (Kind::Binary(Binary::Mul, a, b), true) = (self.terms[id].kind, self.terms[id].is_symbolic) {
            factors.push(b);
            id = a;
        }
        factors.push(id);
        factors
    }

    /// A product as powers of its factors times one constant, so that `p*p*q` and `2*p*q*p` share.
    fn product(&mut self, circuit: &mut Circuit, id: TermId, state: &State<'_>) -> Result<NodeId> {
        let factors = self.factors(id).into_iter().map(|factor| self.node(circuit, factor, state));
        let mut factors = factors.collect::<Result<Vec<_>>>()?;
        factors.sort_unstable_by_key(|&factor| (circuit.as_constant(factor).is_some(), factor));
        let mut parts = [NodeId::ONE; 2];
        for equal in factors.chunk_by(|a, b| a == b) {
            let part = &mut parts[usize::from(circuit.as_constant(equal[0]).is_some())];
            let power = circuit.power(equal[0], equal.len() as u32);
            *part = circuit.apply(Op::Mul, &[*part, power]);
        }
        Ok(circuit.apply(Op::Mul, &parts))
    }
}

fn unary(circuit: &mut Circuit, op: Unary, a: NodeId) -> NodeId {
    match op {
        Unary::Not => circuit.apply(Op::Select, &[a, NodeId::ZERO, NodeId::ONE]),
        Unary::Negate => circuit.apply(Op::Sub, &[NodeId::ZERO, a]),
        Unary::Floor => circuit.apply(Op::Floor, &[a]),
        Unary::Ceil => [Unary::Negate, Unary::Floor, Unary::Negate].into_iter().fold(a, |a, op| unary(circuit, op, a)),
        Unary::Round => {
            let half = circuit.constant(0.5);
            let raised = circuit.apply(Op::Add, &[a, half]);
            unary(circuit, Unary::Floor, raised)
        }
    }
}

fn binary(circuit: &mut Circuit, op: Binary, a: NodeId, b: NodeId) -> NodeId {
    let primitive = match op {
        Binary::Greater | Binary::GreaterEqual => return binary(circuit, op.mirrored(), b, a),
        Binary::Iff | Binary::Equal => {
            let sides = [circuit.apply(Op::LessEqual, &[a, b]), circuit.apply(Op::LessEqual, &[b, a])];
            return circuit.apply(Op::Min, &sides);
        }
        Binary::NotEqual => {
            let equal = binary(circuit, Binary::Equal, a, b);
            return unary(circuit, Unary::Not, equal);
        }
        Binary::Mod => {
            let quotient = circuit.apply(Op::Div, &[a, b]);
            let turns = circuit.apply(Op::Floor, &[quotient]);
            let whole = circuit.apply(Op::Mul, &[turns, b]);
            return circuit.apply(Op::Sub, &[a, whole]);
        }
        Binary::And | Binary::Min => Op::Min,
        Binary::Or | Binary::Max => Op::Max,
        Binary::Less => Op::Less,
        Binary::Implies | Binary::LessEqual => Op::LessEqual,
        Binary::Add => Op::Add,
        Binary::Div => Op::Div,
        Binary::Sub | Binary::Mul | Binary::Pow | Binary::Log => unreachable!("each has a method of its own"),
    };
    circuit.apply(primitive, &[a, b])
}
