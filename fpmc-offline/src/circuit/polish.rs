//! Rebuilds the finished circuit as an equal one with fewer operations.
//!
//! Only when the circuit is finished is it known which nodes are read once. Each tree of those is a
//! sum of products, which [`Simplifier`] builds again in a cheaper form. Every other node is copied.

use fpmc_runtime::format::Op;
use hashbrown::HashMap;

use super::simplify::{Simplifier, Sum, Term};
use super::{Call, Circuit, Node, NodeId};

/// Makes a kernel's call in the new circuit, given whether each of its results is read, and gives a node for each that
/// is. It may call a smaller kernel, or none.
pub(crate) type Recall<'r> = &'r mut dyn FnMut(&mut Circuit, Call<NodeId>, &[bool]) -> Vec<NodeId>;

impl Circuit {
    /// A new circuit that holds only what `roots` need. Each root is overwritten with its id in the new circuit.
    pub fn polished(&self, roots: Vec<&mut NodeId>, recall: Recall<'_>) -> Circuit {
        let mut polisher = Polisher::new(self, &roots, recall);
        for id in (0..self.len() as u32).map(NodeId) {
            if polisher.readers[id.index()] > 0 {
                polisher.visit(id);
            }
        }
        for root in roots {
            *root = polisher.built[root.index()];
        }
        polisher.simplifier.circuit
    }
}

/// Carries the nodes of the old circuit over to a new one, operands first. Each table is indexed by old ids.
struct Polisher<'c> {
    old: &'c Circuit,
    /// Owns the new circuit.
    simplifier: Simplifier,
    /// How often each node is read. It is 0 for a node that no root needs.
    readers: Vec<u32>,
    /// The sums of products that are read once. Each waits here to become part of its reader.
    pending: HashMap<NodeId, Sum>,
    /// The new node for each old one that is neither pending nor a kernel's vector.
    built: Vec<NodeId>,
    /// The new elements of each kernel's vector.
    vectors: HashMap<NodeId, Vec<NodeId>>,
    /// The positions of the elements that are read, of each kernel's vector.
    read_elements: HashMap<NodeId, Vec<u32>>,
    recall: Recall<'c>,
}

impl<'c> Polisher<'c> {
    fn new(old: &'c Circuit, roots: &[&mut NodeId], recall: Recall<'c>) -> Self {
        let mut readers = vec![0; old.len()];
        let needed = old.mark(roots.iter().map(|root| **root), &mut Vec::new());
        let mut read_elements: HashMap<NodeId, Vec<u32>> = HashMap::new();
        for id in needed {
            if let Node::Element(vector, index) = old[id] {
                read_elements.entry(vector).or_default().push(index);
            }
            old.for_each_operand(id, |operand| readers[operand.index()] += 1);
        }
        // A root needs a node of its own, so it counts as read more than once.
        for root in roots {
            readers[root.index()] += 2;
        }
        Self {
            old,
            simplifier: Simplifier::new(),
            readers,
            pending: HashMap::new(),
            built: vec![NodeId::ZERO; old.len()],
            vectors: HashMap::new(),
            read_elements,
            recall,
        }
    }

    fn visit(&mut self, id: NodeId) {
        if let Some(number) = self.old.as_number(id) {
            self.built[id.index()] = self.simplifier.circuit.folded(number, self.old.print(id));
            return;
        }
        match self.sum_of_products(id) {
            Some(sum) if self.readers[id.index()] == 1 => {
                self.pending.insert(id, sum);
            }
            Some(sum) => self.built[id.index()] = self.simplifier.build_sum(sum),
            None => self.copy(id),
        }
    }

    /// `id` as a sum of products, if it is a product, or a sum or a quotient of masses.
    fn sum_of_products(&mut self, id: NodeId) -> Option<Sum> {
        let Node::Apply(op, [a, b, _]) = self.old[id] else { return None };
        let is_mass = self.old.facts(id).is_mass;
        match op {
            Op::Add if is_mass => {
                let a = self.take_sum(a);
                let b = self.take_sum(b);
                Some(self.simplifier.add(a, b))
            }
            Op::Mul => {
                let a = self.take_sum(a);
                let b = self.take_sum(b);
                Some(self.simplifier.mul(a, b))
            }
            Op::Div | Op::DivOrZero if is_mass => {
                let dividend = self.take_node(a);
                let divisor = self.take_node(b);
                Some(vec![Term::quotient(op, dividend, divisor)])
            }
            _ => None,
        }
    }

    /// Builds `id` as it stands, on the new nodes of its operands.
    fn copy(&mut self, id: NodeId) {
        let old = self.old;
        match old[id] {
            Node::Constant(_) => unreachable!("`visit` builds the constants"),
            Node::Input(index) => self.built[id.index()] = self.simplifier.circuit.input(index),
            Node::Apply(op, operands) => self.built[id.index()] = self.copy_operation(id, op, operands),
            Node::Call(index) => {
                let call = old.calls[index as usize].map(|input| self.take_node(input));
                let mut is_read = vec![false; call.kernel.results() as usize];
                for &position in &self.read_elements[&id] {
                    is_read[position as usize] = true;
                }
                self.vectors.insert(id, (self.recall)(&mut self.simplifier.circuit, call, &is_read));
            }
            Node::Element(vector, index) => self.built[id.index()] = self.vectors[&vector][index as usize],
        }
    }

    fn copy_operation(&mut self, id: NodeId, op: Op, mut operands: [NodeId; 3]) -> NodeId {
        let operands = &mut operands[..op.shape().inputs.into()];
        for operand in operands.iter_mut() {
            *operand = self.take_node(*operand);
        }
        let new = &mut self.simplifier.circuit;
        if self.old.facts(id).is_verbatim { new.verbatim(op, operands) } else { new.apply(op, operands) }
    }

    /// An operand that has been visited, as a sum.
    fn take_sum(&mut self, operand: NodeId) -> Sum {
        match self.pending.remove(&operand) {
            Some(sum) => sum,
            None => vec![self.simplifier.term_of(self.built[operand.index()])],
        }
    }

    /// An operand that has been visited, as a node of the new circuit.
    fn take_node(&mut self, operand: NodeId) -> NodeId {
        let sum = self.take_sum(operand);
        self.simplifier.build_sum(sum)
    }
}
