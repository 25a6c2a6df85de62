//! Lays a system out as the chain of an adaptive kernel, and reads the kernel's results back.

use fpmc_runtime::format::Op;
use fpmc_runtime::format::matrix::Header;

use crate::circuit::{Call, NodeId};
use crate::kernel::Draft;
use crate::system::{System, Target};

/// The numbers that a system's states have in a kernel.
pub(super) struct Layout<'s> {
    system: &'s System,
    /// The states, in the kernel's order.
    pub order: Vec<Target>,
    /// The position of each state in `order`.
    numbers: Vec<u32>,
    /// The distinct numbers of the wanted states, in rising order.
    wanted: Vec<u32>,
}

impl<'s> Layout<'s> {
    /// The states keep the order in which the chain was explored, by their distance from the start. Neighbours in that
    /// order seldom depend on each other, so a processor can overlap their work.
    pub fn new(system: &'s System) -> Self {
        let mut order: Vec<Target> = system.states().collect();
        order.sort_unstable_by_key(|state| system.origins[state.index()]);
        let mut numbers = vec![0; order.len()];
        for (number, state) in (0..).zip(&order) {
            numbers[state.index()] = number;
        }
        let mut wanted: Vec<u32> =
            system.wanted.iter().filter_map(|target| numbers.get(target.index()).copied()).collect();
        wanted.sort_unstable();
        wanted.dedup();
        Self { system, order, numbers, wanted }
    }

    pub fn number(&self, state: Target) -> u32 {
        self.numbers[state.index()]
    }

    /// The call of `op` on `draft`, which has the rows and the columns.
    pub fn call(&self, draft: Draft, op: Op, header: Header) -> Call<NodeId> {
        draft.finish(op, header, self.wanted.clone())
    }

    /// The value in `column` of each wanted target, from the kernel's `results`. `of_end` gives that of a target at
    /// which a path has already ended.
    pub fn values(&self, results: &[NodeId], column: usize, of_end: impl Fn(Target) -> NodeId) -> Vec<NodeId> {
        let value_of = |&target: &Target| {
            if !target.is_state() {
                return of_end(target);
            }
            let position = self.wanted.partition_point(|&number| number < self.number(target));
            results[column * self.wanted.len() + position]
        };
        self.system.wanted.iter().map(value_of).collect()
    }
}
