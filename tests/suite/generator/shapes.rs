//! Random graphs of the kinds that fragmentation and elimination treat differently.
//!
//! A graph starts in state 0. Its last state is a success and the one before a failure; neither
//! has a successor yet.

use fastrand::Rng;

use crate::support::{one_in, pick};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Two to five states, joined in any way.
    Tiny,
    Acyclic,
    /// Mostly forwards, with self-loops and jumps to anywhere.
    Cyclic,
    /// Sequences, choices and loops inside each other.
    Nested,
    /// Stages that try one service after another, and retry.
    Pipeline,
    /// Copies of one graph that use the same probabilities, so that states are equivalent.
    Symmetric,
    Dense,
}

impl Shape {
    pub const ALL: [Self; 7] =
        [Self::Tiny, Self::Acyclic, Self::Cyclic, Self::Nested, Self::Pipeline, Self::Symmetric, Self::Dense];

    pub fn graph(self, rng: &mut Rng) -> Vec<Node> {
        let size = if one_in(rng, 4) { rng.usize(20..=40) } else { rng.usize(5..20) };
        match self {
            Self::Tiny => tiny(rng),
            Self::Acyclic => scattered(rng, size, 1..=4, |rng, from| ahead(rng, from, size)),
            Self::Cyclic => cyclic(rng, size),
            Self::Nested => nested(rng, size),
            Self::Pipeline => pipeline(rng, size),
            Self::Symmetric => symmetric(rng, size),
            Self::Dense => dense(rng),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    /// A state may appear twice, as two branches may have one update.
    pub successors: Vec<usize>,
    /// An earlier state whose probabilities, rewards and labels this one has.
    pub twin: Option<usize>,
}

fn node(successors: Vec<usize>) -> Node {
    Node { successors, twin: None }
}

/// A state after `from`, which is mostly a near one.
fn ahead(rng: &mut Rng, from: usize, size: usize) -> usize {
    let reach = if one_in(rng, 6) { size } else { 3 };
    (from + rng.usize(1..=reach)).min(size - 1)
}

/// A graph in which each state but the two ends has a number of successors in `degree`, drawn by `target`.
fn scattered(
    rng: &mut Rng,
    size: usize,
    degree: std::ops::RangeInclusive<usize>,
    target: impl Fn(&mut Rng, usize) -> usize,
) -> Vec<Node> {
    let mut nodes = vec![Node::default(); size];
    for (from, node) in nodes.iter_mut().enumerate().take(size - 2) {
        for _ in 0..rng.usize(degree.clone()) {
            node.successors.push(target(rng, from));
        }
        // Without this most of a large graph is out of reach.
        if !one_in(rng, 8) {
            node.successors[0] = from + 1;
        }
    }
    nodes
}

fn tiny(rng: &mut Rng) -> Vec<Node> {
    let size = rng.usize(2..=5);
    let mut nodes = scattered(rng, size, 1..=3, |rng, _| rng.usize(..size));
    nodes[0].successors = vec![rng.usize(..size), size - 1];
    nodes
}

fn cyclic(rng: &mut Rng, size: usize) -> Vec<Node> {
    scattered(rng, size, 2..=3, |rng, from| match rng.u8(..10) {
        0 => from,
        1 => rng.usize(..size),
        2 | 3 => from.saturating_sub(rng.usize(1..4)),
        _ => ahead(rng, from, size),
    })
}

fn dense(rng: &mut Rng) -> Vec<Node> {
    let size = rng.usize(4..=10);
    scattered(rng, size, size - 1..=size + 1, |rng, _| rng.usize(..size))
}

/// Grows by replacing a transition of a recent state with a step, a choice or a loop.
fn nested(rng: &mut Rng, size: usize) -> Vec<Node> {
    let failure = size - 2;
    let success = size - 1;
    let mut nodes = vec![node(vec![success])];
    while nodes.len() < failure {
        let new = nodes.len();
        let from = rng.usize(new.saturating_sub(4)..new);
        let branch = rng.usize(..nodes[from].successors.len());
        let to = nodes[from].successors[branch];
        nodes[from].successors[branch] = new;
        nodes.push(node(match rng.u8(..8) {
            0 => vec![to],
            1 => vec![to, new],
            2 => vec![to, failure],
            3 | 4 => vec![to, to],
            _ => vec![to, from],
        }));
    }
    nodes.resize(size, Node::default());
    nodes
}

/// A stage has two states for each service, one that calls it and one that may retry, and then one for being done.
fn pipeline(rng: &mut Rng, size: usize) -> Vec<Node> {
    let services = rng.usize(1..=3);
    let stage_size = 2 * services + 1;
    let stages = (size / stage_size).max(1);
    let failure = stages * stage_size;
    let success = failure + 1;
    let mut nodes = Vec::new();
    for _ in 0..stages {
        let first = nodes.len();
        let done = first + 2 * services;
        for call in (first..done).step_by(2) {
            let retry = call + 1;
            let next_call = call + 2;
            let fallback = if next_call < done { next_call } else { pick(rng, &[failure, failure, first]) };
            nodes.push(node(vec![done, retry]));
            nodes.push(node(vec![call, fallback]));
        }
        let next_stage = if done + 1 < failure { done + 1 } else { success };
        nodes.push(node(match rng.u8(..4) {
            0 => vec![next_stage, 0],
            1 => vec![next_stage, first, success],
            _ => vec![next_stage],
        }));
    }
    nodes.resize(success + 1, Node::default());
    nodes
}

/// State 0 leads to the start of each copy. The copies follow it in turn, and share the two ends.
fn symmetric(rng: &mut Rng, size: usize) -> Vec<Node> {
    let copies = rng.usize(2..=3);
    let copy_size = (size / copies).max(2);
    let original = scattered(rng, copy_size + 2, 2..=3, |rng, _| rng.usize(..copy_size + 2));
    let start_of = |copy: usize| 1 + copy * copy_size;
    let first_end = start_of(copies);

    let mut nodes = vec![node((0..copies).map(start_of).collect())];
    for copy in 0..copies {
        for (index, original_node) in original[..copy_size].iter().enumerate() {
            let mut successors = Vec::new();
            for &to in &original_node.successors {
                if to >= copy_size {
                    successors.push(first_end + (to - copy_size));
                } else {
                    // A transition to the same state of another copy keeps the copies equivalent.
                    let target_copy = if one_in(rng, 4) { rng.usize(..copies) } else { copy };
                    successors.push(start_of(target_copy) + to);
                }
            }
            let twin = if copy == 0 { None } else { Some(start_of(0) + index) };
            nodes.push(Node { successors, twin });
        }
    }
    nodes.resize(first_end + 2, Node::default());
    nodes
}
