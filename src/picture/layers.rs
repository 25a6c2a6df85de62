//! Boxes and edges in, a place for each box and a route for each edge out, after Sugiyama.
//!
//! An edge to a later box leads down. One that spans layers has a waypoint in each, which it shares
//! with the others that go the same way to the same box: most states of a chain can fail.

use std::collections::HashMap;

use super::svg::Point;

const LAYER_GAP: f64 = 40.0;
/// What a box and a waypoint keep clear on each side.
const CLEARANCE: [f64; 2] = [18.0, 7.0];
const SWEEPS: usize = 24;

pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// Whether its ends should stay near each other.
    pub is_tight: bool,
}

pub struct Layout {
    pub centres: Vec<Point>,
    pub routes: Vec<Vec<Point>>,
    pub size: Point,
}

/// A box or a waypoint.
#[derive(Clone)]
struct Node {
    layer: usize,
    /// Half its width, with its clearance.
    reach: f64,
    /// The neighbours above and those below, each with how hard it pulls.
    neighbours: [Vec<(usize, f64)>; 2],
}

struct Layers {
    nodes: Vec<Node>,
    /// The nodes of each layer, from left to right.
    rows: Vec<Vec<usize>>,
    x: Vec<f64>,
}

impl Layout {
    /// No edge may lead from a box to itself.
    pub fn new(sizes: &[Point], edges: &[Edge], margin: f64) -> Self {
        let (mut layers, paths) = Layers::new(sizes, edges);
        layers.order();
        (0..SWEEPS).for_each(|sweep| layers.sweep(sweep % 2, &[0, 1], false));
        let Layers { nodes, rows, x } = layers;
        let ends = |sign: f64| nodes.iter().zip(&x).map(|(node, x)| x * sign + node.reach).fold(f64::MIN, f64::max);
        let (shift, mut bottom) = (ends(-1.0), margin - LAYER_GAP);
        let bands = rows.iter().map(|row| {
            let top = bottom + LAYER_GAP;
            bottom = top + row.iter().filter_map(|&node| sizes.get(node)).map(|size| size[1]).fold(0.0, f64::max);
            [top, bottom]
        });
        let bands: Vec<[f64; 2]> = bands.collect();
        let band = |node: usize| bands[nodes[node].layer];
        let centre = |node: usize| [x[node] + shift, band(node)[0].midpoint(band(node)[1])];
        let route = |path: &Vec<usize>| {
            let is_down = path[0] < path[path.len() - 1];
            // Edges that lead up keep to the right, clear of those that lead down between the same boxes.
            let port = |node: usize, other: usize, sign: f64| {
                let ([middle, y], [width, height]) = (centre(node), sizes[node]);
                let lean = ((x[other] - x[node]) / 4.0).clamp(-width * 0.3, width * 0.3);
                [middle + if is_down { lean } else { (lean + 9.0).min(width / 2.0 - 4.0) }, y + sign * height / 2.0]
            };
            let (last, sign) = (path.len() - 1, if is_down { 1.0 } else { -1.0 });
            let passes = path[1..last].iter().flat_map(|&node| {
                let [top, bottom] = band(node).map(|y| [centre(node)[0], y]);
                if is_down { [top, bottom] } else { [bottom, top] }
            });
            [port(path[0], path[1], sign)]
                .into_iter()
                .chain(passes)
                .chain([port(path[last], path[last - 1], -sign)])
                .collect()
        };
        let centres = (0..sizes.len()).map(centre).collect();
        Self { centres, routes: paths.iter().map(route).collect(), size: [shift + ends(1.0), bottom + margin / 2.0] }
    }
}

impl Layers {
    /// With the nodes that each edge passes, its ends included.
    fn new(sizes: &[Point], edges: &[Edge]) -> (Self, Vec<Vec<usize>>) {
        let node = |layer, reach| Node { layer, reach, neighbours: Default::default() };
        let mut nodes: Vec<Node> = sizes.iter().map(|size| node(0, size[0] / 2.0 + CLEARANCE[0])).collect();
        let mut spans: Vec<[usize; 2]> = edges.iter().map(|it| [it.from.min(it.to), it.from.max(it.to)]).collect();
        spans.sort_unstable();
        spans.iter().for_each(|&[upper, lower]| nodes[lower].layer = nodes[lower].layer.max(nodes[upper].layer + 1));
        let (mut waypoints, mut paths) = (HashMap::new(), Vec::new());
        for &Edge { from, to, is_tight } in edges {
            let (mut path, mut layer) = (vec![from], nodes[from].layer);
            while layer != nodes[to].layer {
                layer = if from < to { layer + 1 } else { layer - 1 };
                let next = if layer == nodes[to].layer {
                    to
                } else {
                    *waypoints.entry((to, layer, is_tight)).or_insert_with(|| {
                        nodes.push(node(layer, CLEARANCE[1] * if is_tight { 2.0 } else { 1.0 }));
                        nodes.len() - 1
                    })
                };
                let (last, side) = (path[path.len() - 1], usize::from(from < to));
                if nodes[last].neighbours[side].iter().all(|it| it.0 != next) {
                    // A long edge reads best when it is straight.
                    let pull = if is_tight || last.min(next) >= sizes.len() { 4.0 } else { 1.0 };
                    nodes[last].neighbours[side].push((next, pull));
                    nodes[next].neighbours[1 - side].push((last, pull));
                }
                path.push(next);
            }
            paths.push(path);
        }
        let mut rows = vec![Vec::new(); nodes.iter().map(|node| node.layer + 1).max().unwrap_or(0)];
        nodes.iter().enumerate().for_each(|(index, node)| rows[node.layer].push(index));
        (Self { x: vec![0.0; nodes.len()], nodes, rows }, paths)
    }

    /// Keeps the order of the sweep that leaves the fewest crossings.
    fn order(&mut self) {
        let tries = (0..SWEEPS).map(|sweep| {
            self.sweep(sweep % 2, &[sweep % 2], true);
            self.transpose();
            let pairs = self
                .rows
                .iter()
                .flat_map(|row| (0..row.len()).flat_map(move |i| row[..i].iter().map(move |&a| (a, row[i]))));
            (pairs.map(|(left, right)| self.crossings(left, right)).sum::<f64>(), self.rows.clone(), self.x.clone())
        });
        if let Some((_, rows, x)) = tries.min_by(|a, b| a.0.total_cmp(&b.0)) {
            (self.rows, self.x) = (rows, x);
        }
    }

    /// Of the edges of two nodes of one layer, weighed by their pull.
    fn crossings(&self, left: usize, right: usize) -> f64 {
        let sides = self.nodes[left].neighbours.iter().zip(&self.nodes[right].neighbours);
        let pairs = sides.flat_map(|(ours, theirs)| ours.iter().flat_map(move |a| theirs.iter().map(move |b| (a, b))));
        pairs.filter(|(a, b)| self.x[a.0] > self.x[b.0]).map(|(a, b)| (a.1 * b.1).sqrt()).sum()
    }

    /// Swaps neighbours in a layer where that undoes a crossing.
    fn transpose(&mut self) {
        for layer in (0..self.rows.len()).cycle().take(3 * self.rows.len()) {
            for index in 1..self.rows[layer].len() {
                let (left, right) = (self.rows[layer][index - 1], self.rows[layer][index]);
                if self.crossings(right, left) < self.crossings(left, right) {
                    self.rows[layer].swap(index - 1, index);
                    self.x.swap(left, right);
                }
            }
        }
    }

    /// Moves each layer towards its neighbours on `sides`: downwards if `direction` is 0, else upwards.
    fn sweep(&mut self, direction: usize, sides: &[usize], may_reorder: bool) {
        for step in 0..self.rows.len() {
            let layer = if direction == 0 { step } else { self.rows.len() - 1 - step };
            let wish = |&node: &usize| {
                let neighbours = sides.iter().flat_map(|&side| &self.nodes[node].neighbours[side]);
                let own = (self.x[node] * 0.01, 0.01);
                let (sum, weight) =
                    neighbours.fold(own, |(sum, weight), &(it, pull)| (sum + self.x[it] * pull, weight + pull));
                (node, sum / weight, weight)
            };
            let mut wishes: Vec<(usize, f64, f64)> = self.rows[layer].iter().map(wish).collect();
            if may_reorder {
                wishes.sort_by(|a, b| a.1.total_cmp(&b.1));
                self.rows[layer] = wishes.iter().map(|wish| wish.0).collect();
            }
            self.spread(&wishes);
        }
    }

    /// The places nearest to the wishes that keep their order and do not overlap: nodes that would
    /// collide are pooled, and move as one.
    fn spread(&mut self, wishes: &[(usize, f64, f64)]) {
        let (mut pools, mut taken) = (Vec::<(usize, f64, f64)>::new(), 0.0);
        for &(node, wish, weight) in wishes {
            self.x[node] = taken + self.nodes[node].reach;
            taken += 2.0 * self.nodes[node].reach;
            let mut pool = (1, wish - self.x[node], weight);
            while let Some((count, shift, weight)) = pools.pop_if(|last| last.1 > pool.1) {
                pool = (pool.0 + count, (pool.1 * pool.2 + shift * weight) / (pool.2 + weight), pool.2 + weight);
            }
            pools.push(pool);
        }
        let shifts = pools.into_iter().flat_map(|(count, shift, _)| std::iter::repeat_n(shift, count));
        wishes.iter().zip(shifts).for_each(|(wish, shift)| self.x[wish.0] += shift);
    }
}
