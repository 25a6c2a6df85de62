//! Finds an x for each node of the layers.
//!
//! Sweeps over the layers move each node towards the weighted mean of its neighbours, its barycentre.
//! A first series of sweeps settles the order within each layer, so that few links cross. A second keeps
//! that order and straightens the links.

use super::layers::{Layers, Link, Node};

/// The sweeps in each series. They go down and up in turn.
const SWEEPS: usize = 24;
/// After a sweep that orders the layers, neighbours are swapped in this many passes.
const SWAP_PASSES: usize = 3;
/// The pull of a node's own place, which keeps a node with no neighbours where it is.
const INERTIA: f64 = 0.01;

#[derive(Clone)]
struct Arrangement<'a> {
    nodes: &'a [Node],
    /// The nodes of each layer, from left to right.
    rows: Vec<Vec<usize>>,
    x: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Direction {
    Down,
    Up,
}

/// Where a node's neighbours pull it, and how strongly.
struct Target {
    node: usize,
    x: f64,
    weight: f64,
}

/// Nodes next to each other in a layer that touch, and so move as one.
struct Block {
    node_count: usize,
    /// How far they move from where they would be if the layer were packed from x = 0.
    shift: f64,
    weight: f64,
}

pub fn arrange(layers: &Layers) -> Vec<f64> {
    let start = Arrangement { nodes: &layers.nodes, rows: layers.rows(), x: vec![0.0; layers.nodes.len()] };
    let mut arrangement = with_fewest_crossings(start);
    for direction in directions() {
        arrangement.straighten(direction);
    }
    arrangement.x
}

fn directions() -> impl Iterator<Item = Direction> {
    [Direction::Down, Direction::Up].into_iter().cycle().take(SWEEPS)
}

/// Reorders the layers in one sweep after another, and gives the best arrangement that any sweep ended with.
fn with_fewest_crossings(mut current: Arrangement<'_>) -> Arrangement<'_> {
    let mut best = current.clone();
    let mut fewest = f64::INFINITY;
    for direction in directions() {
        current.reorder(direction);
        for _ in 0..SWAP_PASSES {
            current.swap_neighbours();
        }
        let crossings = current.all_crossings();
        if crossings < fewest {
            fewest = crossings;
            best = current.clone();
        }
    }
    best
}

impl Arrangement<'_> {
    fn layers_going(&self, direction: Direction) -> Vec<usize> {
        let layers = 0..self.rows.len();
        match direction {
            Direction::Down => layers.collect(),
            Direction::Up => layers.rev().collect(),
        }
    }

    /// Sorts each layer by its nodes' neighbours in the layer that the sweep has just left.
    fn reorder(&mut self, direction: Direction) {
        for layer in self.layers_going(direction) {
            let mut targets = Vec::new();
            for &node in &self.rows[layer] {
                let links = match direction {
                    Direction::Down => &self.nodes[node].above,
                    Direction::Up => &self.nodes[node].below,
                };
                targets.push(self.barycentre(node, links.iter()));
            }
            targets.sort_by(|a, b| a.x.total_cmp(&b.x));
            self.rows[layer] = targets.iter().map(|target| target.node).collect();
            self.place(&targets);
        }
    }

    /// Moves each node towards its neighbours above and below, and keeps the order of its layer.
    fn straighten(&mut self, direction: Direction) {
        for layer in self.layers_going(direction) {
            let mut targets = Vec::new();
            for &node in &self.rows[layer] {
                let Node { above, below, .. } = &self.nodes[node];
                targets.push(self.barycentre(node, above.iter().chain(below)));
            }
            self.place(&targets);
        }
    }

    fn barycentre<'l>(&self, node: usize, links: impl Iterator<Item = &'l Link>) -> Target {
        let mut sum = self.x[node] * INERTIA;
        let mut weight = INERTIA;
        for link in links {
            sum += self.x[link.node] * link.pull;
            weight += link.pull;
        }
        Target { node, x: sum / weight, weight }
    }

    /// Puts the nodes of a layer as near to their targets as they can be, in order and without overlap.
    ///
    /// The nodes are packed side by side, and each is then shifted to its target. Where a node would be
    /// shifted further right than the next, the two would collide, so they are merged into one block.
    fn place(&mut self, targets: &[Target]) {
        let mut blocks: Vec<Block> = Vec::new();
        let mut packed_width = 0.0;
        for target in targets {
            let reach = self.nodes[target.node].reach;
            let packed_x = packed_width + reach;
            packed_width += 2.0 * reach;
            self.x[target.node] = packed_x;

            let mut block = Block { node_count: 1, shift: target.x - packed_x, weight: target.weight };
            while let Some(previous) = blocks.pop_if(|previous| previous.shift > block.shift) {
                block = block.merge(&previous);
            }
            blocks.push(block);
        }

        let mut unshifted = targets;
        for block in blocks {
            let (members, rest) = unshifted.split_at(block.node_count);
            for target in members {
                self.x[target.node] += block.shift;
            }
            unshifted = rest;
        }
    }

    /// Swaps two nodes that are next to each other in a layer wherever that leaves fewer crossings.
    fn swap_neighbours(&mut self) {
        for layer in 0..self.rows.len() {
            for position in 1..self.rows[layer].len() {
                let left = self.rows[layer][position - 1];
                let right = self.rows[layer][position];
                if self.crossings(right, left) < self.crossings(left, right) {
                    self.rows[layer].swap(position - 1, position);
                    self.x.swap(left, right);
                }
            }
        }
    }

    fn all_crossings(&self) -> f64 {
        let mut total = 0.0;
        for row in &self.rows {
            for (position, &right) in row.iter().enumerate() {
                for &left in &row[..position] {
                    total += self.crossings(left, right);
                }
            }
        }
        total
    }

    /// The crossings between the links of two nodes of one layer, if `left` is left of `right`.
    fn crossings(&self, left: usize, right: usize) -> f64 {
        let left = &self.nodes[left];
        let right = &self.nodes[right];
        self.link_crossings(&left.above, &right.above) + self.link_crossings(&left.below, &right.below)
    }

    /// Each crossing counts as the geometric mean of the pulls of its two links.
    fn link_crossings(&self, left_links: &[Link], right_links: &[Link]) -> f64 {
        let mut total = 0.0;
        for left in left_links {
            for right in right_links {
                if self.x[left.node] > self.x[right.node] {
                    total += (left.pull * right.pull).sqrt();
                }
            }
        }
        total
    }
}

impl Block {
    /// The block of both, whose shift is the weighted mean of theirs.
    fn merge(&self, other: &Self) -> Self {
        let weight = self.weight + other.weight;
        let shift = (self.shift * self.weight + other.shift * other.weight) / weight;
        Self { node_count: self.node_count + other.node_count, shift, weight }
    }
}
