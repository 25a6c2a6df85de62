//! Polishes the solved circuit, and makes its kernels ready to emit.

use fpmc_runtime::Rule;
use fpmc_runtime::format::Op;
use fpmc_runtime::internal::complaint;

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

/// Drops the checks on a kernel that has been run on constants and has succeeded. It is an error if one has failed in
/// every variant.
fn settle_statuses(circuit: &Circuit, variants: &mut [Variant]) -> Result<()> {
    let mut failures = Vec::new();
    for variant in variants.iter_mut() {
        let is_settled = |condition: &mut Condition| {
            matches!(condition.rule, Rule::Work | Rule::Accuracy) && circuit.as_constant(condition.node).is_some()
        };
        let settled: Vec<Condition> = variant.conditions.extract_if(.., is_settled).collect();
        if let Some(&failed) = settled.iter().find(|condition| condition.node != NodeId::ONE) {
            variant.conditions.push(failed);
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
