//! Polishes the solved circuit, and makes its kernels ready to emit.

use fpmc_runtime::format::{Arithmetic, Op};
use fpmc_runtime::internal::{Extended, Number, Scalar, complaint, is_giving_up};
use hashbrown::HashMap;

use crate::base::error::{Problem, Result};
use crate::base::limits::{Limit, Limits, WORK};
use crate::circuit::{Circuit, Condition, Node, NodeId};
use crate::emit::Variant;
use crate::kernel::{Finisher, assign_caps};
use crate::solve::Answer;

/// Replaces `circuit` by an equal one with fewer operations, of only the nodes that `variants` need, whose kernels are
/// ready to emit. Gives the number of chains that were left to the iterative solver.
pub(super) fn finish_circuit(circuit: &mut Circuit, variants: &mut [Variant], limits: &Limits) -> Result<u64> {
    let work = limits.get(Limit::Work) as u64;
    let mut finisher = Finisher::new(work);
    let is_a_capped_result = |answer: &Answer| matches!(circuit[answer.value], Node::Apply(Op::Cap, _));
    let are_probabilities: Vec<bool> = variants.iter().flat_map(|it| &it.answers).map(is_a_capped_result).collect();
    let roots = variants.iter_mut().flat_map(Variant::roots).collect();
    *circuit = circuit.polished(roots, &mut |circuit, call, is_read| finisher.recall(circuit, call, is_read));
    settle_statuses(circuit, variants)?;
    // A probability that a kernel on constants has rounded to 1 may be a little less.
    for (answer, is_a_probability) in variants.iter_mut().flat_map(|it| &mut it.answers).zip(are_probabilities) {
        if is_a_probability && answer.value == NodeId::ONE {
            answer.value = circuit.inexact_one();
        }
    }

    if circuit.calls.iter().any(|call| call.kernel.op().is_adaptive()) {
        // A node is at most one operation, and emitting it can add one more.
        let fixed_work =
            (0..circuit.len() as u32).map(|id| 2 * circuit.operations(NodeId(id))).fold(0, u64::saturating_add);
        if !assign_caps(circuit, work.saturating_sub(fixed_work)) {
            return Err(limits.exceeded(Limit::Work, WORK));
        }
    }
    Ok(finisher.solved + circuit.calls.iter().filter(|call| call.kernel.op() == Op::Solve).count() as u64)
}

/// Decides the checks on the kernels that have been run on constants, and drops those that hold. In `f32` they could
/// not see an error bound below its rounding. It is an error if one fails in every variant.
fn settle_statuses(circuit: &Circuit, variants: &mut [Variant]) -> Result<()> {
    let is_on_a_kernel = |condition: &Condition| is_giving_up(condition.rule);
    let conditions = variants.iter().flat_map(|variant| &variant.conditions).filter(|it| is_on_a_kernel(it));
    let values = constant_values(circuit, conditions.map(|condition| condition.node));
    let mut failures = Vec::new();
    for variant in variants.iter_mut() {
        let is_settled = |condition: &mut Condition| is_on_a_kernel(condition) && values.contains_key(&condition.node);
        let settled: Vec<Condition> = variant.conditions.extract_if(.., is_settled).collect();
        if let Some(&failed) = settled.iter().find(|condition| values[&condition.node].rounded() != 1.0) {
            variant.conditions.push(Condition { node: NodeId::ZERO, ..failed });
            failures.push(failed.rule);
        }
    }
    match failures.first() {
        Some(&rule) if failures.len() == variants.len() => {
            Err(Problem::new(complaint(rule)).note("a chain with no parameter is solved when compiling"))
        }
        _ => Ok(()),
    }
}

/// The value of each of `roots`, and of each node below them, that depends on no input and no kernel.
fn constant_values(circuit: &Circuit, roots: impl Iterator<Item = NodeId>) -> HashMap<NodeId, Extended<f64>> {
    let mut nodes = circuit.mark(roots, &mut Vec::new());
    nodes.sort_unstable();
    let mut values = HashMap::from([(NodeId::ZERO, Extended::default())]);
    for node in nodes {
        if let Some(number) = circuit.as_number(node) {
            values.insert(node, number);
        } else if let Node::Apply(op, operands) = circuit[node]
            && let [Some(&a), Some(&b), Some(&c)] = operands.map(|operand| values.get(&operand))
        {
            values.insert(node, Scalar::new().apply(op, [a, b, c]));
        }
    }
    values
}
