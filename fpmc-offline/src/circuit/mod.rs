//! The circuit: one DAG that holds every formula of every property.
//!
//! Nodes are shared by what they compute, not by how: a node is looked up by its [`Fingerprint`],
//! so `x*p + x*(1-p)` is `x`. Operands come before their users, so ids are a topological order.

mod condition;
mod constant;
mod expression;
pub(crate) mod fingerprint;
mod kernel;
mod mass;
mod polish;
mod support;

pub(crate) use condition::{Condition, Conditions};
pub(crate) use kernel::{Call, Kernel, Notation, Operand, Prelude};
pub(crate) use support::Support;

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::Extended;
use hashbrown::{HashMap, HashSet, HashTable};

use fingerprint::Fingerprint;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub u32);

impl NodeId {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    pub fn from_bool(holds: bool) -> Self {
        if holds { Self::ONE } else { Self::ZERO }
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Node {
    Input(u32),
    Constant(f64),
    /// A primitive operation. Operands past those of its shape are `ZERO`.
    Apply(Op, [NodeId; 3]),
    /// The vector that a kernel gives, which only `Element` reads. It indexes [`Circuit::calls`].
    Call(u32),
    Element(NodeId, u32),
}

/// The least and the greatest weight of a sum's terms. A term weighs [`FACTOR`] for each factor that
/// depends on a parameter, and 1 for each power of two in a constant one.
pub(crate) type Degree = [u16; 2];
pub(crate) const FACTOR: u16 = 8;

/// A product of more rounded factors than this is too inaccurate in `f32`, where it can be off by 1e-5.
pub(crate) const MOST_DRIFT: u16 = 256;

/// What is known of a node.
#[derive(Clone, Copy, Debug)]
struct Facts {
    print: Fingerprint,
    /// It holds a subtraction that may cancel, so an equal node without one is more accurate.
    cancels: bool,
    /// Its operands are never negative at a valid point.
    is_mass: bool,
    /// It is above 0 at every valid point.
    is_positive: bool,
    /// The lightest and the heaviest of its terms, which tell how near to underflow it can get.
    degree: Degree,
    /// The most rounded factors in one of its terms. Each can add its error to the node's, and
    /// squaring makes them far more than the operations.
    drift: u16,
    /// It holds a division of the model's, and so may be infinite or undefined.
    divides: bool,
    /// It must be computed as it is written, whatever it is equal to.
    is_verbatim: bool,
}

impl Facts {
    fn of(print: Fingerprint) -> Self {
        Self {
            print,
            cancels: false,
            is_mass: false,
            is_positive: false,
            degree: [FACTOR; 2],
            drift: 1,
            divides: false,
            is_verbatim: false,
        }
    }
}

pub(crate) struct Circuit {
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    table: HashTable<NodeId>,
    /// The tidied value and the fingerprint of each float met so far, by its bits.
    numbers: HashMap<u64, (f64, Fingerprint)>,
    /// The constants that no float can hold. Each is a product of some that one can.
    far_constants: HashMap<NodeId, Extended<f64>>,
    /// The inputs whose complement is the next input.
    complemented: HashSet<u32>,
    last_inverse: (Fingerprint, Fingerprint),
    pub calls: Vec<Call<NodeId>>,
}

impl std::ops::Index<NodeId> for Circuit {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Circuit {
    pub fn new() -> Self {
        const ROOM: usize = 1024;
        let mut circuit = Self {
            nodes: Vec::with_capacity(ROOM),
            facts: Vec::with_capacity(ROOM),
            table: HashTable::with_capacity(ROOM),
            numbers: HashMap::new(),
            far_constants: HashMap::new(),
            complemented: HashSet::new(),
            last_inverse: (Fingerprint::ONE, Fingerprint::ONE),
            calls: Vec::new(),
        };
        circuit.constant(0.0);
        circuit.constant(1.0);
        circuit
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    pub fn print(&self, id: NodeId) -> Fingerprint {
        self.facts[id.index()].print
    }

    #[inline]
    pub fn as_constant(&self, id: NodeId) -> Option<f64> {
        if let Node::Constant(value) = self[id] { Some(value) } else { None }
    }

    /// Calls `visit` with each node that `id` reads.
    #[inline]
    pub fn for_each_operand(&self, id: NodeId, mut visit: impl FnMut(NodeId)) {
        match self[id] {
            Node::Input(_) | Node::Constant(_) => {}
            Node::Apply(op, operands) => operands[..op.shape().inputs.into()].iter().copied().for_each(visit),
            Node::Element(vector, _) => visit(vector),
            Node::Call(index) => self.calls[index as usize].inputs.iter().copied().for_each(visit),
        }
    }

    /// The operations that `id` itself performs. A kernel counts with every step.
    pub fn operations(&self, id: NodeId) -> u64 {
        match self[id] {
            Node::Apply(..) => 1,
            Node::Call(index) => self.calls[index as usize].kernel.operations(),
            _ => 0,
        }
    }

    /// Marks in `live` the nodes that `roots` need, and gives those that were not marked before.
    pub fn mark(&self, roots: impl IntoIterator<Item = NodeId>, live: &mut Vec<bool>) -> Vec<NodeId> {
        live.resize(self.len(), false);
        let mut marked: Vec<NodeId> =
            roots.into_iter().filter(|id| !std::mem::replace(&mut live[id.index()], true)).collect();
        let mut next = 0;
        while let Some(&id) = marked.get(next) {
            self.for_each_operand(id, |operand| {
                if !std::mem::replace(&mut live[operand.index()], true) {
                    marked.push(operand);
                }
            });
            next += 1;
        }
        marked
    }

    /// Forgets the nodes from `length` on, after a trial.
    pub fn truncate(&mut self, length: usize) {
        if (self.len() - length) * 8 > self.table.capacity() {
            self.table.retain(|id| id.index() < length);
        } else {
            for (index, facts) in self.facts.iter().enumerate().skip(length) {
                if let Ok(entry) = self.table.find_entry(facts.print.hashed(), |id| id.index() == index) {
                    entry.remove();
                }
            }
        }
        self.far_constants.retain(|id, _| id.index() < length);
        self.nodes.truncate(length);
        self.facts.truncate(length);
    }

    /// Computes `id` another way. `node` has the same value, and reads only earlier nodes.
    pub fn respell(&mut self, id: NodeId, node: Node) {
        self.nodes[id.index()] = node;
    }

    pub fn input(&mut self, index: u32) -> NodeId {
        self.intern(Node::Input(index), Facts::of(Fingerprint::opaque(u64::from(index) << 8 | 0xff, [])))
    }

    /// Notes that the input after `index` is 1 minus it.
    pub fn complement_is_next(&mut self, index: u32) {
        self.complemented.insert(index);
    }

    /// 1 minus the input `index`, which is exact where it is small.
    pub fn complement_of_input(&mut self, index: u32) -> NodeId {
        let input = self.input(index);
        if self.complemented.contains(&index) {
            self.intern(Node::Input(index + 1), Facts::of(Fingerprint::ONE - self.print(input)))
        } else {
            self.apply(Op::Complement, &[input])
        }
    }

    /// The elements of the vector that `call` gives.
    pub fn call(&mut self, call: Call<NodeId>) -> Vec<NodeId> {
        let print = call.kernel.print(&call.map(|input| self.print(input)).inputs);
        let drift = call.kernel.drift(&call.map(|input| self.drift(input)).inputs);
        let size = call.kernel.results();
        let node = Node::Call(self.calls.len() as u32);
        let vector = self.intern(node, Facts::of(print));
        let is_new = self[vector] == node;
        if is_new {
            self.calls.push(call);
        }
        let element = |index: u32| Facts {
            degree: [FACTOR, u16::MAX],
            drift,
            ..Facts::of(Fingerprint::opaque(u64::from(index) << 8 | 0xfe, [print]))
        };
        (0..size).map(|index| self.intern(Node::Element(vector, index), element(index))).collect()
    }

    /// 1 where `node` is above 0, and otherwise 0.
    pub fn indicator(&mut self, node: NodeId) -> NodeId {
        self.apply(Op::Select, &[node, NodeId::ONE, NodeId::ZERO])
    }

    /// The node with these facts: an equal one that is at least as good, or else `node`.
    #[inline]
    fn intern(&mut self, node: Node, facts: Facts) -> NodeId {
        let (id, known) = (NodeId(self.nodes.len() as u32), &self.facts);
        let entry = self.table.entry(
            facts.print.hashed(),
            |other| known[other.index()].print == facts.print,
            |other| known[other.index()].print.hashed(),
        );
        let slot = entry.or_insert(id).into_mut();
        if *slot != id {
            let is_leaf = |node: &Node| matches!(node, Node::Constant(_) | Node::Input(_));
            let simpler = is_leaf(&node) && !is_leaf(&self.nodes[slot.index()]);
            if !simpler && (facts.cancels || !known[slot.index()].cancels) {
                return *slot;
            }
            *slot = id;
        }
        self.nodes.push(node);
        self.facts.push(facts);
        id
    }

    /// Adds `node`, which from now on stands for its value in place of any equal one.
    fn supersede(&mut self, node: Node, facts: Facts) -> NodeId {
        let known = &self.facts;
        if let Ok(entry) =
            self.table.find_entry(facts.print.hashed(), |other| known[other.index()].print == facts.print)
        {
            entry.remove();
        }
        self.intern(node, facts)
    }

    fn inverse(&mut self, id: NodeId) -> Fingerprint {
        let print = self.print(id);
        if self.last_inverse.0 != print {
            self.last_inverse = (print, print.inverse());
        }
        self.last_inverse.1
    }
}
