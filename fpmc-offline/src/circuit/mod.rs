//! The circuit: one DAG that holds every formula of every property.
//!
//! Nodes are shared by what they compute, not by how: a node is looked up by its [`Fingerprint`],
//! so `x*p + x*(1-p)` is `x`. Operands come before their users, so ids are a topological order.

mod condition;
mod constant;
mod expression;
mod facts;
pub(crate) mod fingerprint;
mod kernel;
mod mass;
mod polish;
mod simplify;
mod support;

pub(crate) use condition::{Condition, Conditions};
pub(crate) use facts::{FACTOR, MOST_DRIFT};
pub(crate) use kernel::{Call, Kernel, Notation, Operand, Prelude};
pub(crate) use support::Support;

use fpmc_runtime::format::Op;
use fpmc_runtime::internal::Extended;
use hashbrown::hash_table::Entry;
use hashbrown::{HashMap, HashSet, HashTable};

use constant::Literal;
use facts::{Degree, Facts};
use fingerprint::{Family, Fingerprint};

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
    /// A parameter or a knob, by its index among the program's inputs.
    Input(u32),
    Constant(f64),
    /// A primitive operation. Operands past those of its shape are `ZERO`.
    Apply(Op, [NodeId; 3]),
    /// The vector that a kernel gives, which only `Element` reads. The number indexes [`Circuit::calls`].
    Call(u32),
    /// One element of a `Call`, by its position.
    Element(NodeId, u32),
}

impl Node {
    fn is_leaf(self) -> bool {
        matches!(self, Self::Constant(_) | Self::Input(_))
    }
}

/// A node in the table of fingerprints. It has its own hash, so the table grows without a look at each node.
#[derive(Clone, Copy)]
struct Listed {
    id: NodeId,
    digest: u32,
}

impl Listed {
    fn new(id: NodeId, print: Fingerprint) -> Self {
        Self { id, digest: print.hashed() as u32 }
    }

    /// The table reads the lowest bits and the highest.
    fn hash(&self) -> u64 {
        (u64::from(self.digest) << u32::BITS) | u64::from(self.digest)
    }
}

pub(crate) struct Circuit {
    nodes: Vec<Node>,
    /// What is known of each node.
    facts: Vec<Facts>,
    /// For each fingerprint, the node that stands for it. [`Self::intern`] chooses among equal nodes.
    table: HashTable<Listed>,
    /// The exact number that each float met so far stands for. The key is the float's bits.
    literals: HashMap<u64, Literal>,
    /// The value of each constant that no float can hold. Its node is a product of constants that floats can hold.
    far_constants: HashMap<NodeId, Extended<f64>>,
    /// The inputs `x` for which the next input holds `1 - x`. That keeps the digits of a knob's choice near 1.
    complemented: HashSet<u32>,
    last_inverse: Inverse,
    /// The kernel and the inputs of each [`Node::Call`].
    pub calls: Vec<Call<NodeId>>,
}

/// A cache of one fingerprint's inverse. Inverting is slow, and all the entries of a row have the same divisor.
struct Inverse {
    of: Fingerprint,
    value: Fingerprint,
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
            literals: HashMap::new(),
            far_constants: HashMap::new(),
            complemented: HashSet::new(),
            last_inverse: Inverse { of: Fingerprint::ONE, value: Fingerprint::ONE },
            calls: Vec::new(),
        };
        // These become `NodeId::ZERO` and `NodeId::ONE`.
        circuit.constant(0.0);
        circuit.constant(1.0);
        circuit
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The id that the next new node gets.
    #[inline]
    fn next_id(&self) -> NodeId {
        NodeId(self.len() as u32)
    }

    #[inline]
    pub fn as_constant(&self, id: NodeId) -> Option<f64> {
        if let Node::Constant(value) = self[id] { Some(value) } else { None }
    }

    /// Calls `visit` with each node that `id` reads.
    #[inline]
    pub fn for_each_operand(&self, id: NodeId, mut visit: impl FnMut(NodeId)) {
        let operands = match &self[id] {
            Node::Input(_) | Node::Constant(_) => return,
            Node::Apply(op, operands) => &operands[..op.shape().inputs.into()],
            Node::Element(vector, _) => std::slice::from_ref(vector),
            Node::Call(index) => &self.calls[*index as usize].inputs,
        };
        for &operand in operands {
            visit(operand);
        }
    }

    /// The operations that `id` itself performs, without its operands. For a kernel, those of all its steps.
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
        let mut mark_one = |id: NodeId, marked: &mut Vec<NodeId>| {
            if !live[id.index()] {
                live[id.index()] = true;
                marked.push(id);
            }
        };
        let mut marked = Vec::new();
        for root in roots {
            mark_one(root, &mut marked);
        }
        let mut next = 0;
        while let Some(&id) = marked.get(next) {
            self.for_each_operand(id, |operand| mark_one(operand, &mut marked));
            next += 1;
        }
        marked
    }

    /// Forgets the nodes from `length` on. The solver uses this to undo a way of solving that it has tried.
    pub fn truncate(&mut self, length: usize) {
        /// Looking a node up takes about as long as sweeping this many slots of the table.
        const LOOKUP_COST: usize = 8;

        let forgotten = length..self.len();
        if forgotten.len() * LOOKUP_COST > self.table.capacity() {
            self.table.retain(|listed| listed.id.index() < length);
        } else {
            for index in forgotten {
                let listed = Listed::new(NodeId(index as u32), self.facts[index].print);
                if let Ok(entry) = self.table.find_entry(listed.hash(), |other| other.id == listed.id) {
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
        let print = Fingerprint::member(Family::Input, index, []);
        self.intern(Node::Input(index), Facts::of(print))
    }

    /// Notes that the input after `index` is 1 minus it.
    pub fn complement_is_next(&mut self, index: u32) {
        self.complemented.insert(index);
    }

    /// 1 minus the input `index`. No digits are lost: either the complement is an input too, or it is a
    /// subtraction from 1, which is exact where its result is small.
    pub fn complement_of_input(&mut self, index: u32) -> NodeId {
        let input = self.input(index);
        if self.complemented.contains(&index) {
            let print = Fingerprint::ONE - self.print(input);
            self.intern(Node::Input(index + 1), Facts::of(print))
        } else {
            self.apply(Op::Complement, &[input])
        }
    }

    /// The elements of the vector that `call` gives.
    pub fn call(&mut self, call: Call<NodeId>) -> Vec<NodeId> {
        let input_prints = call.map(|input| self.print(input)).inputs;
        let input_drifts = call.map(|input| self.drift(input)).inputs;
        let print = call.kernel.print(&input_prints);
        let drift = call.kernel.drift(&input_drifts);
        let size = call.kernel.results();

        let node = Node::Call(self.calls.len() as u32);
        let vector = self.intern(node, Facts::of(print));
        // If an equal call was made before, `intern` has given that call's node.
        let is_new = self[vector] == node;
        if is_new {
            self.calls.push(call);
        }
        (0..size).map(|index| self.element(vector, index, drift)).collect()
    }

    /// The element at `index` of the vector that a call gives.
    pub fn element(&mut self, vector: NodeId, index: u32, drift: u16) -> NodeId {
        let print = Fingerprint::member(Family::Element, index, [self.print(vector)]);
        // A kernel's terms are not known, so they are taken to have any number of factors.
        let degree = Degree { least: FACTOR, most: u16::MAX };
        self.intern(Node::Element(vector, index), Facts { degree, drift, ..Facts::of(print) })
    }

    /// 1 where `node` is above 0, and otherwise 0.
    pub fn indicator(&mut self, node: NodeId) -> NodeId {
        self.apply(Op::Select, &[node, NodeId::ONE, NodeId::ZERO])
    }

    /// Adds `node` and gives its id, or gives an existing node with the same fingerprint.
    ///
    /// The new node is preferred only if it is a constant or an input and the old one is not, or if it
    /// avoids a subtraction that the old one has. Nodes that already read the old one go on reading it.
    #[inline]
    fn intern(&mut self, node: Node, facts: Facts) -> NodeId {
        let new = self.next_id();
        let listed = Listed::new(new, facts.print);
        let is_equal =
            |other: &Listed| other.digest == listed.digest && self.facts[other.id.index()].print == facts.print;
        match self.table.entry(listed.hash(), is_equal, Listed::hash) {
            Entry::Vacant(entry) => {
                entry.insert(listed);
            }
            Entry::Occupied(mut entry) => {
                let equal = entry.get().id;
                let is_simpler = node.is_leaf() && !self.nodes[equal.index()].is_leaf();
                let is_more_accurate = !facts.cancels && self.facts[equal.index()].cancels;
                if !is_simpler && !is_more_accurate {
                    return equal;
                }
                *entry.get_mut() = listed;
            }
        }
        self.nodes.push(node);
        self.facts.push(facts);
        new
    }

    /// Adds `node`, which from then on stands for its value in place of any equal one.
    fn supersede(&mut self, node: Node, facts: Facts) -> NodeId {
        let is_equal = |other: &Listed| self.facts[other.id.index()].print == facts.print;
        if let Ok(entry) = self.table.find_entry(Listed::new(self.next_id(), facts.print).hash(), is_equal) {
            entry.remove();
        }
        self.intern(node, facts)
    }

    /// The fingerprint of `1 / id`.
    fn inverse(&mut self, id: NodeId) -> Fingerprint {
        let print = self.print(id);
        if self.last_inverse.of != print {
            self.last_inverse = Inverse { of: print, value: print.inverse() };
        }
        self.last_inverse.value
    }
}
