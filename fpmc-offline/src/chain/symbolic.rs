//! A term and a state in, a node of the circuit out. Truth values are the nodes 0 and 1.

use fpmc_runtime::format::Op;
use hashbrown::HashMap;

use crate::circuit::{Circuit, NodeId};
use crate::error::Result;
use crate::model::State;
use crate::model::term::{Kind, TermId, Terms};
use crate::syntax::ast::{Binary, Unary};

pub(crate) struct Symbolic<'m> {
    terms: &'m Terms,
    /// The terms that are the same in every state.
    stateless: HashMap<TermId, NodeId>,
    /// The value of each query and filter in the state at hand.
    pub queries: HashMap<usize, NodeId>,
    pub filters: HashMap<usize, NodeId>,
}

impl<'m> Symbolic<'m> {
    pub fn new(terms: &'m Terms) -> Self {
        Self { terms, stateless: HashMap::new(), queries: HashMap::new(), filters: HashMap::new() }
    }

    pub fn node(&mut self, circuit: &mut Circuit, id: TermId, state: &State<'_>) -> Result<NodeId> {
        let term = &self.terms[id];
        if !term.is_symbolic {
            return Ok(circuit.constant(self.terms.clean_value(id, state)?));
        }
        if let Kind::Input(index) = term.kind {
            return Ok(circuit.input(index));
        }
        if let Some(&node) = self.stateless.get(&id) {
            return Ok(node);
        }
        let node = match term.kind {
            Kind::Query(index) => self.queries[&index],
            Kind::Filter(index) => self.filters[&index],
            Kind::Unary(op, a) => {
                let a = self.node(circuit, a, state)?;
                unary(circuit, op, a)
            }
            Kind::Binary(Binary::Mul, ..) => self.product(circuit, id, state)?,
            Kind::Binary(op, a, b) => match (op, self.node(circuit, a, state)?) {
                (Binary::And, NodeId::ZERO) => NodeId::ZERO,
                (Binary::Or, NodeId::ONE) | (Binary::Implies, NodeId::ZERO) => NodeId::ONE,
                (_, a) => {
                    let b = self.node(circuit, b, state)?;
                    if op == Binary::Sub && !term.reads_property {
                        circuit.remainder(a, b)
                    } else {
                        binary(circuit, op, a, b)
                    }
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
            _ => circuit.constant(self.terms.clean_value(id, state)?),
        };
        if !term.reads_state {
            self.stateless.insert(id, node);
        }
        Ok(node)
    }

    /// A product as powers of its factors times one constant, so that `p*p*q` and `2*p*q*p` share.
    fn product(&mut self, circuit: &mut Circuit, mut id: TermId, state: &State<'_>) -> Result<NodeId> {
        let mut factors = Vec::new();
        while let (Kind::Binary(Binary::Mul, a, b), true) = (self.terms[id].kind, self.terms[id].is_symbolic) {
            factors.push(self.node(circuit, b, state)?);
            id = a;
        }
        factors.push(self.node(circuit, id, state)?);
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
        Binary::Log => {
            let logarithms = [circuit.apply(Op::Log, &[a]), circuit.apply(Op::Log, &[b])];
            return circuit.apply(Op::Div, &logarithms);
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
        Binary::Sub => Op::Sub,
        Binary::Mul => Op::Mul,
        Binary::Div => Op::Div,
        Binary::Pow => Op::Pow,
    };
    circuit.apply(primitive, &[a, b])
}
