//! Orders instructions into long runs of one opcode.
//!
//! A depth-first order keeps few values alive, so the scheduler strays from it only within a sliding window. An
//! instruction is *ready* once it is in the window and its operands are computed. The scheduler picks an opcode
//! by [`Priority`], and runs all its ready instructions. Those of other opcodes pile up meanwhile, which makes
//! their runs longer.

use fpmc_runtime::format::Op;

use super::dependencies::{Dependencies, InstructionId};

/// How far the scheduler may look ahead. Further makes longer runs, and keeps more values alive.
const WINDOW: usize = 256;

/// The urgency of a check of an input. Those come first, so that an error names the cause and not an effect.
const FIRST_OF_ALL: u32 = u32::MAX;

/// Every instruction, in the order to run them in.
pub(super) fn schedule(dependencies: &Dependencies<'_>) -> Vec<InstructionId> {
    let order = depth_first(dependencies);
    let mut scheduler = Scheduler::new(dependencies);
    for section in order.chunk_by(|&a, &b| dependencies[a].place == dependencies[b].place) {
        scheduler.add_section(section);
    }
    scheduler.scheduled
}

/// The instructions section by section, each just after those that it reads.
fn depth_first(dependencies: &Dependencies<'_>) -> Vec<InstructionId> {
    let mut roots: Vec<InstructionId> = dependencies.ids().filter(|&id| dependencies.users(id).is_empty()).collect();
    roots.sort_by_key(|&id| (dependencies[id].place, !dependencies.checks_an_input(id), dependencies[id].node));

    let mut order = Vec::new();
    let mut is_seen = vec![false; dependencies.len()];
    // Each instruction on the path, with the inputs that are still to be visited.
    let mut stack = Vec::new();
    for root in roots {
        stack.push((root, dependencies[root].inputs.iter()));
        while let Some((id, inputs)) = stack.last_mut() {
            let Some(&input) = inputs.next() else {
                order.push(*id);
                stack.pop();
                continue;
            };
            if let Some(producer) = dependencies.producer_beside(&dependencies[*id], input)
                && !is_seen[producer.index()]
            {
                is_seen[producer.index()] = true;
                stack.push((producer, dependencies[producer].inputs.iter()));
            }
        }
    }
    order
}

/// The *urgency* of each instruction: the most changes of opcode along any chain of instructions that waits for
/// it. Each change takes another run, so urgent instructions should go first. A check at the end counts as one
/// more.
fn urgencies(dependencies: &Dependencies<'_>) -> Vec<u32> {
    let mut urgencies = vec![0; dependencies.len()];
    // Users come after what they read, so going backwards finds their urgencies first.
    for id in dependencies.ids().rev() {
        let instruction = &dependencies[id];
        let mut urgency = if instruction.conditions.is_empty() { 0 } else { 1 };
        for &user in dependencies.users(id) {
            let changes = if dependencies[user].op == instruction.op { 0 } else { 1 };
            urgency = urgency.max(urgencies[user.index()] + changes);
        }
        urgencies[id.index()] = urgency;
    }
    for id in dependencies.ids() {
        if dependencies.checks_an_input(id) {
            urgencies[id.index()] = FIRST_OF_ALL;
        }
    }
    urgencies
}

/// The instructions of one opcode in the section at hand.
#[derive(Clone, Default)]
struct Queue {
    ready: Vec<InstructionId>,
    /// The greatest urgency among those that are ready.
    urgency: u32,
    /// How many have not run, whether ready or not.
    left: usize,
}

/// What decides which opcode runs next. Earlier fields count first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    has_any_ready: bool,
    checks_an_input: bool,
    /// Whether all that are left of the opcode are ready, so that waiting could not make its run longer.
    has_all_ready: bool,
    urgency: u32,
    ready: usize,
}

impl Queue {
    fn priority(&self) -> Priority {
        Priority {
            has_any_ready: !self.ready.is_empty(),
            checks_an_input: self.urgency == FIRST_OF_ALL,
            has_all_ready: self.ready.len() == self.left,
            urgency: self.urgency,
            ready: self.ready.len(),
        }
    }
}

struct Scheduler<'s> {
    dependencies: &'s Dependencies<'s>,
    urgencies: Vec<u32>,
    /// For each instruction, how many things it waits for: its operands, and its turn in the window.
    waits: Vec<u32>,
    /// By the number of the opcode.
    queues: Vec<Queue>,
    is_done: Vec<bool>,
    scheduled: Vec<InstructionId>,
}

impl<'s> Scheduler<'s> {
    fn new(dependencies: &'s Dependencies<'s>) -> Self {
        let mut waits = vec![1; dependencies.len()];
        for id in dependencies.ids() {
            for user in dependencies.users(id) {
                waits[user.index()] += 1;
            }
        }
        Self {
            dependencies,
            urgencies: urgencies(dependencies),
            waits,
            queues: vec![Queue::default(); Op::ALL.len()],
            is_done: vec![false; dependencies.len()],
            scheduled: Vec::with_capacity(dependencies.len()),
        }
    }

    fn add_section(&mut self, section: &[InstructionId]) {
        for &id in section {
            self.queue(self.dependencies[id].op).left += 1;
        }
        // The window starts at the first instruction that has not run.
        let mut window = 0..0;
        while window.start < section.len() {
            let end = section.len().min(window.start + WINDOW);
            for &id in &section[window.end..end] {
                self.release(id);
            }
            window.end = end;
            self.run_all_ready(self.most_urgent());
            window.start += section[window.start..].iter().take_while(|id| self.is_done[id.index()]).count();
        }
    }

    fn most_urgent(&self) -> Op {
        let priority = |op: &Op| self.queues[*op as usize].priority();
        Op::ALL.iter().copied().max_by_key(priority).unwrap_or(Op::End)
    }

    /// Runs the ready instructions of `op`, and then those that this makes ready.
    fn run_all_ready(&mut self, op: Op) {
        let dependencies = self.dependencies;
        while !self.queue(op).ready.is_empty() {
            let queue = self.queue(op);
            let mut wave = std::mem::take(&mut queue.ready);
            queue.urgency = 0;
            queue.left -= wave.len();
            // Pinned results take slots of another kind, and so cannot share a run with the others.
            wave.sort_by_key(|&id| dependencies.is_pinned(&dependencies[id]));
            for id in wave {
                self.scheduled.push(id);
                self.is_done[id.index()] = true;
                for &user in dependencies.users(id) {
                    self.release(user);
                }
            }
        }
    }

    /// One thing that `id` waits for has happened.
    fn release(&mut self, id: InstructionId) {
        self.waits[id.index()] -= 1;
        if self.waits[id.index()] == 0 {
            let urgency = self.urgencies[id.index()];
            let queue = self.queue(self.dependencies[id].op);
            queue.urgency = queue.urgency.max(urgency);
            queue.ready.push(id);
        }
    }

    fn queue(&mut self, op: Op) -> &mut Queue {
        &mut self.queues[op as usize]
    }
}
