//! Puts the boxes in layers, and cuts each edge into links that join adjacent layers.
//!
//! An edge to a box with a higher number leads down, and one to a lower number leads up. An edge has a
//! *waypoint* in each layer that it crosses: a node that reserves room for its line. Edges to the same box
//! share waypoints. Most states of a chain have an edge to the failure state, so this keeps the picture narrow.

use std::collections::HashMap;

use crate::picture::geometry::Size;

/// What a node keeps clear on each side.
const BOX_CLEARANCE: f64 = 18.0;
const WAYPOINT_CLEARANCE: f64 = 7.0;
/// For the waypoints of a tight edge. It is the larger, as such an edge is drawn on its fragment's band of shading.
const TIGHT_WAYPOINT_CLEARANCE: f64 = 14.0;

const WEAK_PULL: f64 = 1.0;
const STRONG_PULL: f64 = 4.0;

pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// Whether its ends should stay near each other. That is so for an edge within one fragment.
    pub is_tight: bool,
}

pub struct Layers {
    /// The boxes in their given order, and then the waypoints.
    pub nodes: Vec<Node>,
    /// For each edge, the nodes that it passes, its ends included.
    pub paths: Vec<Vec<usize>>,
    box_count: usize,
    waypoints: HashMap<WaypointKey, usize>,
}

/// A box or a waypoint.
pub struct Node {
    /// Layer 0 is at the top.
    pub layer: usize,
    /// How far it extends to each side of its centre: half its width, plus its clearance.
    pub reach: f64,
    pub height: f64,
    /// Its links to the layer above.
    pub above: Vec<Link>,
    /// Its links to the layer below.
    pub below: Vec<Link>,
}

/// A node's tie to a neighbour in the layer just above or just below.
pub struct Link {
    pub node: usize,
    /// How strongly the two are drawn towards one upright line.
    pub pull: f64,
}

/// What edges must have in common to share a waypoint.
#[derive(PartialEq, Eq, Hash)]
struct WaypointKey {
    destination: usize,
    layer: usize,
    is_tight: bool,
}

impl Layers {
    pub fn new(sizes: &[Size], edges: &[Edge]) -> Self {
        let mut nodes = Vec::new();
        for (size, layer) in sizes.iter().zip(assign_layers(sizes.len(), edges)) {
            nodes.push(Node::new(layer, size.width / 2.0 + BOX_CLEARANCE, size.height));
        }
        let mut layers = Self { nodes, paths: Vec::new(), box_count: sizes.len(), waypoints: HashMap::new() };
        for edge in edges {
            layers.add_path(edge);
        }
        layers
    }

    /// The nodes of each layer, in the order of their numbers.
    pub fn rows(&self) -> Vec<Vec<usize>> {
        let layer_count = self.nodes.iter().map(|node| node.layer + 1).max().unwrap_or(0);
        let mut rows = vec![Vec::new(); layer_count];
        for (index, node) in self.nodes.iter().enumerate() {
            rows[node.layer].push(index);
        }
        rows
    }

    /// Leads `edge` to its end, one layer at a time.
    fn add_path(&mut self, edge: &Edge) {
        let mut path = vec![edge.from];
        let mut node = edge.from;
        while node != edge.to {
            let layer = self.nodes[node].layer;
            let next;
            if edge.from < edge.to {
                next = self.node_on(edge, layer + 1);
                self.link(node, next, edge);
            } else {
                next = self.node_on(edge, layer - 1);
                self.link(next, node, edge);
            }
            path.push(next);
            node = next;
        }
        self.paths.push(path);
    }

    /// The node that `edge` has in `layer`: its end, or a waypoint, which is made if there is none to share.
    fn node_on(&mut self, edge: &Edge, layer: usize) -> usize {
        if layer == self.nodes[edge.to].layer {
            return edge.to;
        }
        let key = WaypointKey { destination: edge.to, layer, is_tight: edge.is_tight };
        if let Some(&waypoint) = self.waypoints.get(&key) {
            return waypoint;
        }
        let waypoint = self.nodes.len();
        let reach = if edge.is_tight { TIGHT_WAYPOINT_CLEARANCE } else { WAYPOINT_CLEARANCE };
        self.nodes.push(Node::new(layer, reach, 0.0));
        self.waypoints.insert(key, waypoint);
        waypoint
    }

    /// Links two nodes of `edge`, unless they are linked already.
    fn link(&mut self, upper: usize, lower: usize, edge: &Edge) {
        if self.nodes[upper].below.iter().any(|link| link.node == lower) {
            return;
        }
        // A long edge reads best when it is straight.
        let are_both_waypoints = upper >= self.box_count && lower >= self.box_count;
        let pull = if edge.is_tight || are_both_waypoints { STRONG_PULL } else { WEAK_PULL };
        self.nodes[upper].below.push(Link { node: lower, pull });
        self.nodes[lower].above.push(Link { node: upper, pull });
    }
}

impl Node {
    fn new(layer: usize, reach: f64, height: f64) -> Self {
        Self { layer, reach, height, above: Vec::new(), below: Vec::new() }
    }
}

/// The layer of each box: the first that is below all the earlier boxes with which it shares an edge.
fn assign_layers(box_count: usize, edges: &[Edge]) -> Vec<usize> {
    let mut pairs: Vec<(usize, usize)> =
        edges.iter().map(|edge| (edge.from.min(edge.to), edge.from.max(edge.to))).collect();
    // In this order, a box has its final layer before any later box is put below it.
    pairs.sort_unstable();
    let mut layers = vec![0; box_count];
    for (earlier, later) in pairs {
        layers[later] = layers[later].max(layers[earlier] + 1);
    }
    layers
}
