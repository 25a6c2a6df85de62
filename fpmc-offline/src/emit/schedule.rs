//! Orders instructions into long runs of one opcode.
//!
//! A depth-first order keeps few values alive. Within a window that slides along it, the opcode of
//! the most urgent ready instruction runs next, with all others of its kind that are ready. The
//! rest wait and gather.

use fpmc_runtime::format::Op;

use super::Instruction;
use crate::circuit::NodeId;
use crate::system::Incoming;

const NONE: u32 = u32::MAX;

pub(super) struct Graph<'g> {
    pub instructions: &'g [Instruction],
    /// The nodes whose slots are never reused: results, and what a later section reads.
    pub is_kept: Vec<bool>,
    /// Whether sections may run again out of turn, so that what is kept needs a slot of its own.
    pub reruns: bool,
    /// The instructions of the same section that read each one's results, once for each operand.
    users: Incoming<u32>,
    /// Section by section, depth first.
    order: Vec<u32>,
    /// The most changes of opcode along a chain of instructions that waits for each.
    urgency: Vec<u32>,
}

impl<'g> Graph<'g> {
    pub fn new(nodes: usize, instructions: &'g [Instruction], results: &[NodeId], reruns: bool) -> Self {
        let (mut producers, mut is_kept) = (vec![NONE; nodes], vec![false; nodes]);
        results.iter().for_each(|result| is_kept[result.index()] = true);
        for (index, instruction) in (0..).zip(instructions) {
            instruction.outputs.iter().flatten().for_each(|output| producers[output.index()] = index);
        }
        let local = |user: &Instruction, input: &NodeId| {
            Some(producers[input.index()]).filter(|&it| it != NONE && instructions[it as usize].place == user.place)
        };
        for user in instructions.iter().filter(|_| reruns) {
            user.inputs.iter().for_each(|input| is_kept[input.index()] |= local(user, input).is_none());
        }
        let edges = (0..).zip(instructions).flat_map(|(index, user)| {
            user.inputs.iter().filter_map(move |input| Some((local(user, input)? as usize, index)))
        });
        let users = Incoming::new(instructions.len(), edges);
        let mut urgency = vec![0; instructions.len()];
        for (index, instruction) in instructions.iter().enumerate().rev() {
            let changes = |user: u32| u32::from(instructions[user as usize].op != instruction.op);
            let waiting = users.of(index).iter().map(|&user| urgency[user as usize] + changes(user)).max();
            urgency[index] = waiting.unwrap_or(0).max(u32::from(!instruction.conditions.is_empty()));
        }
        let mut roots: Vec<u32> =
            (0..instructions.len() as u32).filter(|&index| users.of(index as usize).is_empty()).collect();
        // Checks of the inputs come first, so that an error names the cause and not an effect.
        let checks_an_input = |index: u32| {
            let instruction = &instructions[index as usize];
            !instruction.conditions.is_empty() && producers[instruction.inputs[0].index()] == NONE
        };
        roots.sort_by_key(|&index| {
            (instructions[index as usize].place, !checks_an_input(index), instructions[index as usize].node)
        });
        (0..instructions.len()).filter(|&index| checks_an_input(index as u32)).for_each(|index| urgency[index] = NONE);
        let (mut order, mut seen, mut stack) = (Vec::new(), vec![false; instructions.len()], Vec::new());
        for root in roots {
            stack.push((root, 0));
            while let Some((index, next)) = stack.last_mut() {
                let instruction = &instructions[*index as usize];
                match instruction.inputs.get(std::mem::replace(next, *next + 1)) {
                    Some(input) => {
                        let unseen =
                            local(instruction, input).filter(|&it| !std::mem::replace(&mut seen[it as usize], true));
                        stack.extend(unseen.map(|producer| (producer, 0)));
                    }
                    None => order.extend(stack.pop().map(|(index, _)| index)),
                }
            }
        }
        Self { instructions, is_kept, reruns, users, order, urgency }
    }

    /// Whether an instruction's results need slots that nothing else ever uses.
    pub fn is_pinned(&self, instruction: &Instruction) -> bool {
        self.reruns && instruction.outputs.iter().flatten().any(|output| self.is_kept[output.index()])
    }

    /// Every instruction, in the order to run them in.
    pub fn schedule(&self, window: usize) -> Vec<u32> {
        let count = self.instructions.len();
        // What each instruction waits for: its operands, and its turn in the window.
        let mut waits = vec![1u32; count];
        (0..count).flat_map(|index| self.users.of(index)).for_each(|&user| waits[user as usize] += 1);
        let (mut scheduled, mut is_done) = (Vec::with_capacity(count), vec![false; count]);
        let mut ready =
            Ready { graph: self, waits, queues: vec![(0, Vec::new()); Op::ALL.len()], left: vec![0; Op::ALL.len()] };
        for section in
            self.order.chunk_by(|&a, &b| self.instructions[a as usize].place == self.instructions[b as usize].place)
        {
            section.iter().for_each(|&index| ready.left[self.instructions[index as usize].op as usize] += 1);
            let (mut oldest, mut admitted) = (0, 0);
            while oldest < section.len() {
                let end = section.len().min(oldest + window);
                section[std::mem::replace(&mut admitted, end)..end].iter().for_each(|&index| ready.release(index));
                let op = ready.most_urgent();
                while !ready.queues[op].1.is_empty() {
                    let mut wave = std::mem::take(&mut ready.queues[op]).1;
                    ready.left[op] -= wave.len();
                    wave.sort_by_key(|&index| self.is_pinned(&self.instructions[index as usize]));
                    for index in wave {
                        scheduled.push(index);
                        is_done[index as usize] = true;
                        self.users.of(index as usize).iter().for_each(|&user| ready.release(user));
                    }
                }
                oldest += section[oldest..].iter().take_while(|&&index| is_done[index as usize]).count();
            }
        }
        scheduled
    }
}

struct Ready<'r> {
    graph: &'r Graph<'r>,
    waits: Vec<u32>,
    /// For each opcode, the instructions that are ready, after the greatest urgency among them.
    queues: Vec<(u32, Vec<u32>)>,
    /// For each opcode, the instructions of the section that have not run.
    left: Vec<usize>,
}

impl Ready<'_> {
    fn release(&mut self, index: u32) {
        self.waits[index as usize] -= 1;
        if self.waits[index as usize] == 0 {
            let (urgency, queue) = &mut self.queues[self.graph.instructions[index as usize].op as usize];
            *urgency = self.graph.urgency[index as usize].max(*urgency);
            queue.push(index);
        }
    }

    fn most_urgent(&self) -> usize {
        let key = |&op: &usize| {
            let (urgency, queue) = &self.queues[op];
            // Checks of the inputs keep their lead. Then comes an opcode that waiting cannot add to.
            (!queue.is_empty(), *urgency == NONE, queue.len() == self.left[op], *urgency, queue.len())
        };
        (0..self.queues.len()).max_by_key(key).unwrap_or_default()
    }
}
