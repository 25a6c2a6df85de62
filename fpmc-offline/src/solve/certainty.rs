//! Adds the conditions that the adaptive kernels have succeeded, and that their error bounds decide every verdict.
//!
//! The iterative solver's results are known only to within its error bound. That doubt is followed through the
//! circuit, to each comparison that it reaches. A point at which a comparison could go either way fails a check, and
//! the runtime then has the solver go on.

use fpmc_runtime::Rule;
use fpmc_runtime::format::matrix::Status;
use fpmc_runtime::format::{Check, Op, flag};
use hashbrown::HashMap;

use super::Answer;
use crate::circuit::{Circuit, Conditions, Node, NodeId};
use crate::kernel::Adaptive;

/// The conditions belong to no line of the model.
const NO_LINE: u32 = 0;

/// Adds the conditions for the kernels that `answers` need.
pub(crate) fn require_certainty(circuit: &mut Circuit, answers: &[Answer], conditions: &mut Conditions) {
    if circuit.calls.iter().all(|call| !call.kernel.op().is_adaptive()) {
        return;
    }
    let mut nodes = circuit.mark(answers.iter().flat_map(Answer::nodes), &mut Vec::new());
    nodes.sort_unstable();
    let mut tracer = Tracer { circuit, conditions, doubts: HashMap::new() };
    for node in nodes {
        if let Some(doubt) = tracer.doubt_of(node) {
            tracer.doubts.insert(node, doubt);
        }
    }
    for answer in answers.iter().filter(|answer| answer.flags & flag::COMPARED != 0) {
        tracer.require_verdict(answer);
    }
}

/// What is known of the exact value of a node.
#[derive(Clone, Copy)]
enum Doubt {
    /// It is not negative, and is within this fraction of the node.
    Relative(NodeId),
    Between {
        low: NodeId,
        high: NodeId,
    },
}

struct Tracer<'t> {
    circuit: &'t mut Circuit,
    conditions: &'t mut Conditions,
    /// The doubt of each node that has any.
    doubts: HashMap<NodeId, Doubt>,
}

impl Tracer<'_> {
    /// The doubt of `node`, given those of its operands.
    fn doubt_of(&mut self, node: NodeId) -> Option<Doubt> {
        match self.circuit[node] {
            Node::Input(_) | Node::Constant(_) => None,
            Node::Call(index) => self.doubt_of_call(node, index as usize),
            Node::Element(vector, _) => self.doubts.get(&vector).copied(),
            Node::Apply(op, operands) => {
                let operands = &operands[..op.shape().inputs.into()];
                if !operands.iter().any(|operand| self.doubts.contains_key(operand)) {
                    return None;
                }
                self.relative_doubt(node, op, operands).or_else(|| self.doubt_at_corners(op, operands))
            }
        }
    }

    /// A kernel that is given the solver's results only takes means of them, so it has the greatest of their errors.
    fn doubt_of_call(&mut self, vector: NodeId, index: usize) -> Option<Doubt> {
        let call = self.circuit.calls[index].clone();
        let mut errors: Vec<NodeId> = call.inputs.iter().filter_map(|&input| self.relative_error(input)).collect();
        if let Some(kernel) = Adaptive::of(&*call.kernel) {
            let mut status = |status| self.circuit.element(vector, kernel.position_of(status), 1);
            self.conditions.require(status(Status::IsWithinCap), Check::One, Rule::Work, NO_LINE);
            if kernel.op == Op::Solve {
                self.conditions.require(status(Status::IsAccurate), Check::One, Rule::Accuracy, NO_LINE);
                errors.push(status(Status::Error));
            }
        }
        let error = self.greatest(errors);
        (error != NodeId::ZERO).then_some(Doubt::Relative(error))
    }

    /// The relative error of `node`, which is 0 if it has no doubt. `None` if its doubt is of another kind.
    fn relative_error(&self, node: NodeId) -> Option<NodeId> {
        match self.doubts.get(&node) {
            None => Some(NodeId::ZERO),
            Some(&Doubt::Relative(error)) => Some(error),
            Some(Doubt::Between { .. }) => None,
        }
    }

    fn greatest(&mut self, mut errors: Vec<NodeId>) -> NodeId {
        errors.sort_unstable();
        errors.dedup();
        errors.retain(|&error| error != NodeId::ZERO);
        errors.into_iter().reduce(|a, b| self.circuit.apply(Op::Max, &[a, b])).unwrap_or(NodeId::ZERO)
    }

    /// The doubt of a mean of doubtful values, as a step bound takes: it needs no nodes of its own.
    fn relative_doubt(&mut self, node: NodeId, op: Op, operands: &[NodeId]) -> Option<Doubt> {
        let errors: Vec<NodeId> =
            operands.iter().map(|&operand| self.relative_error(operand)).collect::<Option<_>>()?;
        let is_linear = op == Op::Add || (op == Op::Mul && errors.contains(&NodeId::ZERO));
        (is_linear && self.circuit.is_mass(node)).then(|| Doubt::Relative(self.greatest(errors)))
    }

    /// The least and the greatest exact value of `node`, or the node alone if it has no doubt.
    fn ends(&mut self, node: NodeId) -> Vec<NodeId> {
        match self.doubts.get(&node).copied() {
            None => vec![node],
            Some(Doubt::Between { low, high }) => vec![low, high],
            Some(Doubt::Relative(error)) => {
                let factors = [Op::Sub, Op::Add].map(|op| self.circuit.verbatim(op, &[NodeId::ONE, error]));
                factors.map(|factor| self.circuit.verbatim(Op::Mul, &[node, factor])).into()
            }
        }
    }

    /// A primitive is monotone in each operand, so its extremes lie where each operand is at one of its ends. A
    /// comparison must be the same at all of those, and then has no doubt.
    fn doubt_at_corners(&mut self, op: Op, operands: &[NodeId]) -> Option<Doubt> {
        // A quotient is monotone only on one side of a divisor of 0, and a power on one side of a base of 0.
        if let (Op::Div | Op::DivOrZero | Op::DivOrOne, &[_, critical]) | (Op::Pow, &[critical, _]) = (op, operands)
            && self.doubts.contains_key(&critical)
        {
            self.doubt_at_corners(Op::Less, &[NodeId::ZERO, critical]);
        }
        let mut corners = vec![Vec::new()];
        for &operand in operands {
            let ends = self.ends(operand);
            corners = corners
                .iter()
                .flat_map(|corner| ends.iter().map(|&end| [corner.as_slice(), &[end]].concat()))
                .collect();
        }
        let values: Vec<NodeId> = corners.iter().map(|corner| self.circuit.verbatim(op, corner)).collect();
        let mut extreme = |op: Op| values.iter().copied().reduce(|a, b| self.circuit.verbatim(op, &[a, b]));
        let low = extreme(Op::Min)?;
        let high = extreme(Op::Max)?;
        if !matches!(op, Op::Less | Op::LessEqual | Op::Floor) {
            return Some(Doubt::Between { low, high });
        }
        if low != high {
            let differ = self.circuit.verbatim(Op::Less, &[low, high]);
            let agree = self.circuit.verbatim(Op::Sub, &[NodeId::ONE, differ]);
            self.conditions.require(agree, Check::One, Rule::Accuracy, NO_LINE);
        }
        None
    }

    fn require_verdict(&mut self, answer: &Answer) {
        let mut sides = match answer.excess {
            Some(excess) => [excess, NodeId::ZERO],
            None => [answer.value, answer.bound],
        };
        if !sides.iter().any(|side| self.doubts.contains_key(side)) {
            return;
        }
        if answer.flags & flag::ABOVE != 0 {
            sides.reverse();
        }
        self.doubt_at_corners(if answer.flags & flag::EQUAL != 0 { Op::LessEqual } else { Op::Less }, &sides);
    }
}
