//! Lays out a graph by Sugiyama's method: finds a place for each box, and a route for each edge.
//!
//! `layers` puts the boxes in layers, `arrange` orders and spaces each layer, and this file turns the
//! result into places on the page.

mod arrange;
mod layers;

use super::geometry::{Area, Point, Size, point};
pub use layers::Edge;
use layers::Layers;

const LAYER_GAP: f64 = 40.0;
/// An edge meets a box off its middle, towards the edge's next node, by this share of their distance in x.
const LEAN: f64 = 0.25;
/// That offset is at most this share of the box's width.
const MAX_LEAN: f64 = 0.3;
/// An edge that leads up keeps this far to the right, clear of one that leads down between the same boxes.
const UPWARD_OFFSET: f64 = 9.0;
/// An edge that leads up still stays this far from the right corner of a box.
const CORNER_CLEARANCE: f64 = 4.0;

pub struct Layout {
    /// The centre of each box.
    pub centres: Vec<Point>,
    /// The points that each edge passes, from the border of one box to the border of the other.
    pub routes: Vec<Vec<Point>>,
    pub size: Size,
}

/// The nodes of [`Layers`], placed on the page.
struct Placed<'p> {
    sizes: &'p [Size],
    layers: &'p Layers,
    /// Each node's x, before `shift` is added.
    x: Vec<f64>,
    /// What is added to each x, to bring the leftmost node to the edge of the page.
    shift: f64,
    /// Where each layer is.
    bands: Vec<Band>,
}

#[derive(Clone, Copy)]
struct Band {
    top: f64,
    bottom: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Heading {
    Down,
    Up,
}

impl Layout {
    /// No edge may lead from a box to itself. `margin` is left free above the boxes, and half of it below.
    pub fn new(sizes: &[Size], edges: &[Edge], margin: f64) -> Self {
        let layers = Layers::new(sizes, edges);
        let x = arrange::arrange(&layers);
        let mut left = f64::MAX;
        let mut right = f64::MIN;
        for (node, x) in layers.nodes.iter().zip(&x) {
            left = left.min(x - node.reach);
            right = right.max(x + node.reach);
        }
        let bands = bands(&layers, margin);
        let bottom = bands.last().map_or(margin - LAYER_GAP, |band| band.bottom);
        let placed = Placed { sizes, layers: &layers, x, shift: -left, bands };
        Self {
            centres: (0..sizes.len()).map(|node| placed.centre(node)).collect(),
            routes: layers.paths.iter().map(|path| placed.route(path)).collect(),
            size: Size { width: right - left, height: bottom + margin / 2.0 },
        }
    }
}

/// Stacks the layers from `top` down. Each is as high as its highest box.
fn bands(layers: &Layers, mut top: f64) -> Vec<Band> {
    let mut bands = Vec::new();
    for row in layers.rows() {
        let height = row.iter().map(|&node| layers.nodes[node].height).fold(0.0, f64::max);
        let bottom = top + height;
        bands.push(Band { top, bottom });
        top = bottom + LAYER_GAP;
    }
    bands
}

impl Placed<'_> {
    fn band(&self, node: usize) -> Band {
        self.bands[self.layers.nodes[node].layer]
    }

    fn centre(&self, node: usize) -> Point {
        let band = self.band(node);
        point(self.x[node] + self.shift, band.top.midpoint(band.bottom))
    }

    /// The route along `path`, which is a box, any number of waypoints, and a box.
    fn route(&self, path: &[usize]) -> Vec<Point> {
        let last = path.len() - 1;
        let heading = if path[0] < path[last] { Heading::Down } else { Heading::Up };
        let mut route = vec![self.port(path[0], path[1], heading)];
        // The edge goes straight through the layer of each waypoint.
        for &waypoint in &path[1..last] {
            let x = self.centre(waypoint).x;
            let Band { top, bottom } = self.band(waypoint);
            match heading {
                Heading::Down => route.extend([point(x, top), point(x, bottom)]),
                Heading::Up => route.extend([point(x, bottom), point(x, top)]),
            }
        }
        route.push(self.port(path[last], path[last - 1], heading));
        route
    }

    /// Where an edge meets the box `node`. `neighbour` is the edge's node in the layer above or below.
    fn port(&self, node: usize, neighbour: usize, heading: Heading) -> Point {
        let centre = self.centre(node);
        let size = self.sizes[node];
        let max_lean = size.width * MAX_LEAN;
        let mut offset = ((self.x[neighbour] - self.x[node]) * LEAN).clamp(-max_lean, max_lean);
        if heading == Heading::Up {
            offset = (offset + UPWARD_OFFSET).min(size.width / 2.0 - CORNER_CLEARANCE);
        }
        let area = Area::around(centre, size);
        let is_neighbour_below = self.layers.nodes[neighbour].layer > self.layers.nodes[node].layer;
        point(centre.x + offset, if is_neighbour_below { area.bottom } else { area.top })
    }
}
