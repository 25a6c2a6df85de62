//! Makes the calls of a finished circuit ready to emit. A call on constants is replaced by its results, columns that
//! nothing reads are dropped, and each adaptive kernel gets its cap on work.

use std::sync::Arc;

use fpmc_runtime::format::Op;
use fpmc_runtime::format::matrix::{Header, MOST_TERMS};

use super::Adaptive;
use crate::base::limits::Limit;
use crate::circuit::{Call, Circuit, NodeId};

/// An adaptive kernel is of no use with a cap of fewer passes than this.
pub(crate) const LEAST_PASSES: u32 = 100;

/// A chain that is squared needs no more work than this many levels take, whatever its rates.
const MOST_LEVELS: u32 = 128;
/// The iterative solver is given no more passes than this, and this many for each state.
const SOLVER_PASSES: u64 = 20_000;
const SOLVER_PASSES_FOR_A_STATE: u64 = 100;

/// Calls whose work is fixed are run when compiling until they have taken this many operations in all.
const FOLDED_WORK: u64 = 300_000_000;

/// Makes each call again as the circuit is polished.
pub(crate) struct Finisher {
    /// The most operations for one call on constants.
    work: u64,
    /// The operations that are left for such calls whose work is fixed.
    fixed_work_left: u64,
    /// The number of chains that the iterative solver has solved here.
    pub solved: u64,
}

impl Finisher {
    /// `work` is the limit on the operations of one evaluation.
    pub fn new(work: u64) -> Self {
        Self { work, fixed_work_left: work.min(FOLDED_WORK), solved: 0 }
    }

    /// Gives a node for each result of `call` that `is_read`.
    pub fn recall(&mut self, circuit: &mut Circuit, call: Call<NodeId>, is_read: &[bool]) -> Vec<NodeId> {
        let Some(kernel) = Adaptive::of(&*call.kernel) else { return self.fold_or_call(circuit, call) };
        let wanted = kernel.wanted.len();
        let (values, _statuses) = is_read.split_at(kernel.header.values() as usize);
        let are_kept: Vec<bool> = values.chunks(wanted).map(|column| column.contains(&true)).collect();
        if !are_kept.contains(&false) || !are_kept.contains(&true) {
            return self.fold_or_call(circuit, call);
        }
        let mut kept_results = self.fold_or_call(circuit, kernel.with_columns(&call.inputs, &are_kept)).into_iter();
        let mut results = Vec::new();
        for is_kept in are_kept {
            if is_kept {
                results.extend(kept_results.by_ref().take(wanted));
            } else {
                results.resize(results.len() + wanted, NodeId::ZERO);
            }
        }
        results.extend(kept_results);
        results
    }

    fn fold_or_call(&mut self, circuit: &mut Circuit, call: Call<NodeId>) -> Vec<NodeId> {
        let op = call.kernel.op();
        let work = if op.is_adaptive() { self.work } else { self.fixed_work_left };
        let constants: Option<Vec<_>> = call.inputs.iter().map(|&input| circuit.as_number(input)).collect();
        let Some(results) = constants.and_then(|inputs| call.kernel.fold(&inputs, work)) else {
            return circuit.call(call);
        };
        if !op.is_adaptive() {
            self.fixed_work_left -= call.kernel.operations();
        }
        self.solved += u64::from(op == Op::Solve);
        results.into_iter().map(|result| circuit.extended(result)).collect()
    }
}

/// Shares `work` out among the adaptive kernels of `circuit`. Each gets the same number of passes, unless it can have
/// no use for so many. Says whether that number is at least [`LEAST_PASSES`].
pub(crate) fn assign_caps(circuit: &mut Circuit, mut work: u64) -> bool {
    // A limit above the default raises what counts as useful too.
    let generosity = work.div_ceil(Limit::Work.default_value()).max(1);
    let mut kernels = Vec::new();
    for call in &mut circuit.calls {
        if let Some(kernel) = Adaptive::of(&*call.kernel) {
            kernels.push((kernel.clone(), call));
        }
    }
    // What the modest kernels leave over goes to those that follow.
    kernels.sort_by_key(|(kernel, _)| useful_passes(kernel));
    let one_pass = |kernel: &Adaptive| Header { passes: 1, ..kernel.header }.work(kernel.op);
    let mut one_pass_of_the_rest: u64 = kernels.iter().map(|(kernel, _)| one_pass(kernel)).sum();
    for (mut kernel, call) in kernels {
        let share = work / one_pass_of_the_rest;
        if share < LEAST_PASSES.into() {
            return false;
        }
        kernel.header.passes =
            share.min(useful_passes(&kernel).saturating_mul(generosity)).try_into().unwrap_or(u32::MAX);
        work -= kernel.header.work(kernel.op);
        one_pass_of_the_rest -= one_pass(&kernel);
        call.kernel = Arc::new(kernel);
    }
    true
}

fn useful_passes(kernel: &Adaptive) -> u64 {
    let header = &kernel.header;
    let states = u64::from(header.states);
    if kernel.op == Op::Solve {
        return SOLVER_PASSES + SOLVER_PASSES_FOR_A_STATE * states;
    }
    let for_the_series = u64::from(MOST_TERMS) * (states + u64::from(header.columns));
    header.squaring_work(MOST_LEVELS).div_ceil(header.pass_work(kernel.op)).saturating_add(for_the_series)
}
