//! Random graphs of the kinds that fragmentation and elimination treat differently.
//!
//! A graph starts in state 0. Its last state is a success and the one before a failure; neither
//! has a successor yet.

use fastrand::Rng;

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
        let size = if rng.u8(..4) == 0 { rng.usize(20..=40) } else { rng.usize(5..20) };
        match self {
            Self::Tiny => {
                let size = rng.usize(2..=5);
                let mut nodes = scattered(rng, size, 1..=3, |rng, _| rng.usize(..size));
                nodes[0].successors = vec![rng.usize(..size), size - 1];
                nodes
            }
            Self::Acyclic => scattered(rng, size, 1..=4, |rng, from| ahead(rng, from, size)),
            Self::Cyclic => scattered(rng, size, 2..=3, |rng, from| match rng.u8(..10) {
                0 => from,
                1 => rng.usize(..size),
                2 | 3 => from.saturating_sub(rng.usize(1..4)),
                _ => ahead(rng, from, size),
            }),
            Self::Nested => nested(rng, size),
            Self::Pipeline => pipeline(rng, size),
            Self::Symmetric => symmetric(rng, size),
            Self::Dense => {
                let size = rng.usize(4..=10);
                scattered(rng, size, size - 1..=size + 1, |rng, _| rng.usize(..size))
            }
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

fn ahead(rng: &mut Rng, from: usize, size: usize) -> usize {
    let reach = if rng.u8(..6) == 0 { size } else { 3 };
    (from + rng.usize(1..=reach)).min(size - 1)
}

fn scattered(
    rng: &mut Rng,
    size: usize,
    degree: std::ops::RangeInclusive<usize>,
    target: impl Fn(&mut Rng, usize) -> usize,
) -> Vec<Node> {
    let mut nodes = vec![Node::default(); size];
    for (from, node) in nodes.iter_mut().enumerate().take(size - 2) {
        node.successors = (0..rng.usize(degree.clone())).map(|_| target(rng, from)).collect();
        // Without this most of a large graph is out of reach.
        if rng.u8(..8) > 0 {
            node.successors[0] = from + 1;
        }
    }
    nodes
}

/// Grows by replacing a transition with a step, a choice or a loop.
fn nested(rng: &mut Rng, size: usize) -> Vec<Node> {
    let (failure, success) = (size - 2, size - 1);
    let mut nodes = vec![node(vec![success])];
    while nodes.len() < failure {
        let (from, new) = (rng.usize(nodes.len().saturating_sub(4)..nodes.len()), nodes.len());
        let branch = rng.usize(..nodes[from].successors.len());
        let to = std::mem::replace(&mut nodes[from].successors[branch], new);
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

fn pipeline(rng: &mut Rng, size: usize) -> Vec<Node> {
    let services = rng.usize(1..=3);
    let stages = (size / (2 * services + 1)).max(1);
    let failure = stages * (2 * services + 1);
    let mut nodes = Vec::new();
    for _ in 0..stages {
        let (first, done) = (nodes.len(), nodes.len() + 2 * services);
        for call in (first..done).step_by(2) {
            let fallback = if call + 2 < done { call + 2 } else { [failure, failure, first][rng.usize(..3)] };
            nodes.extend([node(vec![done, call + 1]), node(vec![call, fallback])]);
        }
        let next = if done + 1 < failure { done + 1 } else { failure + 1 };
        nodes.push(node(match rng.u8(..4) {
            0 => vec![next, 0],
            1 => vec![next, first, failure + 1],
            _ => vec![next],
        }));
    }
    nodes.resize(failure + 2, Node::default());
    nodes
}

fn symmetric(rng: &mut Rng, size: usize) -> Vec<Node> {
    let copies = rng.usize(2..=3);
    let each = (size / copies).max(2);
    let original = scattered(rng, each + 2, 2..=3, |rng, _| rng.usize(..each + 2));
    let mut nodes = vec![node((0..copies).map(|copy| 1 + copy * each).collect())];
    for copy in 0..copies {
        for (index, model) in original[..each].iter().enumerate() {
            let place = |&to: &usize| match to.checked_sub(each) {
                Some(end) => 1 + copies * each + end,
                None => 1 + to + each * if rng.u8(..4) == 0 { rng.usize(..copies) } else { copy },
            };
            let successors = model.successors.iter().map(place).collect();
            nodes.push(Node { successors, twin: (copy > 0).then_some(1 + index) });
        }
    }
    nodes.resize(nodes.len() + 2, Node::default());
    nodes
}
