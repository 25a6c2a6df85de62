//! Draws one graph as SVG: the shading of its fragments, its edges and its states.

use std::fmt::Write;

use fpmc_offline::internal::{Graph, GraphState};

use super::labels::{fragment_colour, fragment_name, is_rerouted, state_label};
use crate::picture::geometry::{Area, Point, Size, point};
use crate::picture::layout::{Edge, Layout};
use crate::picture::svg::{self, CENTRED, HEADING, Style, Svg};

/// The room around the graph, for the shading and the arrow into an initial state.
const MARGIN: f64 = 22.0;

const MAX_LABEL_LINES: usize = 5;
const MIN_LABEL_WIDTH: f64 = 30.0;
const LABEL_LINE_HEIGHT: f64 = 14.0;
/// How much larger a state's box is than its label.
const PADDING: Size = Size { width: 16.0, height: 10.0 };
/// From the top of a box to the baseline of its first line.
const FIRST_BASELINE: f64 = 16.0;
const CORNER_RADIUS: f64 = 6.0;
/// From the top left corner of a fragment's input state to the fragment's name.
const NAME_OFFSET: Point = Point { x: -8.0, y: -4.0 };

const ARROWHEAD_LENGTH: f64 = 7.0;
const INITIAL_ARROW_LENGTH: f64 = 18.0;
const INITIAL_DOT_RADIUS: f64 = 2.5;

/// A fragment's shading is a wide stroke around its states and along its edges. Both take their colour from the group.
const SHADED_STATE: Style = Style::new("fragment", r#"stroke-width="18" stroke-linejoin="round""#);
const SHADED_EDGE: Style = Style::new("band", r#"fill="none" stroke-width="22" stroke-linecap="round""#);
const STATE: Style = Style::new("state", r##"stroke="#57606a""##);
const INPUT: Style = Style::new("state input", r##"stroke="#24292f" stroke-width="2.5""##);
const END: Style = Style::new("end", r##"fill="#eaeef2" stroke="#24292f""##);
const EDGE: Style = Style::new("edge", r##"fill="none" stroke="#57606a""##);
const INITIAL: Style = EDGE.with_class("initial");
const REROUTED: Style = Style::new("edge rerouted", r##"fill="none" stroke="#57606a" stroke-dasharray="4 3""##);
const HEAD: Style = Style::new("head", r##"fill="#57606a""##);

/// A graph that is laid out.
struct Drawing<'d> {
    graph: &'d Graph,
    /// One for each state.
    boxes: Vec<StateBox>,
    /// The edges that are not loops, each with its arrow.
    edges: Vec<(Edge, Arrow)>,
    size: Size,
}

struct StateBox {
    label: Vec<String>,
    centre: Point,
    size: Size,
}

/// The two shapes of an arrow.
struct Arrow {
    line: String,
    head: String,
}

/// Draws `graph` from the origin, and gives its size.
pub fn draw(svg: &mut Svg, graph: &Graph) -> Size {
    let drawing = Drawing::new(graph);
    for state in graph {
        if let Some(fragment) = fragment_entered_at(state) {
            drawing.shade_fragment(svg, fragment);
        }
    }
    drawing.draw_edges(svg);
    for index in 0..graph.len() {
        drawing.draw_state(svg, index);
    }
    drawing.size
}

impl<'d> Drawing<'d> {
    fn new(graph: &'d Graph) -> Self {
        let labels: Vec<Vec<String>> = graph.iter().map(short_label).collect();
        let sizes: Vec<Size> = labels.iter().map(|label| box_size(label)).collect();
        let edges = edges_without_loops(graph);
        let layout = Layout::new(&sizes, &edges, MARGIN);

        let mut boxes = Vec::new();
        for (index, label) in labels.into_iter().enumerate() {
            boxes.push(StateBox { label, centre: layout.centres[index], size: sizes[index] });
        }
        let arrows = layout.routes.iter().map(|route| Arrow::along(route));
        Self { graph, boxes, edges: edges.into_iter().zip(arrows).collect(), size: layout.size }
    }

    fn shade_fragment(&self, svg: &mut Svg, fragment: usize) {
        let is_inside = |state: usize| self.graph[state].fragment == Some(fragment);
        let mut outlines = String::new();
        for (state, state_box) in self.boxes.iter().enumerate() {
            if is_inside(state) {
                outlines += &state_box.outline();
            }
        }
        let mut lines = String::new();
        for (edge, arrow) in &self.edges {
            if is_inside(edge.from) && is_inside(edge.to) {
                lines += &arrow.line;
            }
        }
        let colour = fragment_colour(fragment);
        svg.group(&format!(r#"fill="{colour}" stroke="{colour}""#), |svg| {
            svg.path(SHADED_STATE, &outlines);
            svg.path(SHADED_EDGE, &lines);
        });
    }

    fn draw_edges(&self, svg: &mut Svg) {
        for (edge, arrow) in &self.edges {
            let style = if is_rerouted(&self.graph[edge.from], &self.graph[edge.to]) { REROUTED } else { EDGE };
            arrow.draw(svg, style);
        }
    }

    fn draw_state(&self, svg: &mut Svg, index: usize) {
        let state = &self.graph[index];
        let state_box = &self.boxes[index];
        let centre = state_box.centre;
        let area = Area::around(centre, state_box.size);

        let fill = state.stands_for.map_or("white", fragment_colour);
        svg.group(&format!(r#"fill="{fill}""#), |svg| svg.path(border_style(state), &state_box.outline()));
        for (number, line) in state_box.label.iter().enumerate() {
            let baseline = area.top + FIRST_BASELINE + number as f64 * LABEL_LINE_HEIGHT;
            svg.text(CENTRED, point(centre.x, baseline), line);
        }
        if let Some(fragment) = fragment_entered_at(state) {
            svg.text(HEADING, point(area.left + NAME_OFFSET.x, area.top + NAME_OFFSET.y), &fragment_name(fragment));
        }
        if state.successors.contains(&index) {
            Arrow::self_loop(point(area.right, centre.y)).draw(svg, EDGE);
        }
        if state.is_initial {
            Arrow::initial(point(centre.x, area.top)).draw(svg, INITIAL);
        }
    }
}

/// The fragment whose input state this is, if any.
fn fragment_entered_at(state: &GraphState) -> Option<usize> {
    if state.is_input { state.fragment } else { None }
}

fn border_style(state: &GraphState) -> Style {
    if state.is_end {
        END
    } else if state.is_input {
        INPUT
    } else {
        STATE
    }
}

fn short_label(state: &GraphState) -> Vec<String> {
    let mut lines = state_label(state);
    if lines.len() > MAX_LABEL_LINES {
        lines.truncate(MAX_LABEL_LINES - 1);
        lines.push("…".to_owned());
    }
    lines
}

fn box_size(label: &[String]) -> Size {
    let width = label.iter().map(|line| svg::width(line)).fold(MIN_LABEL_WIDTH, f64::max);
    let height = label.len() as f64 * LABEL_LINE_HEIGHT;
    Size { width: width + PADDING.width, height: height + PADDING.height }
}

/// The edges to lay out. Those within a fragment are tight, which keeps the fragment together.
fn edges_without_loops(graph: &Graph) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (from, state) in graph.iter().enumerate() {
        for &to in &state.successors {
            if from != to {
                let is_tight = state.fragment.is_some() && state.fragment == graph[to].fragment;
                edges.push(Edge { from, to, is_tight });
            }
        }
    }
    edges
}

impl StateBox {
    /// A rectangle with round corners, drawn clockwise from the left end of its top side.
    fn outline(&self) -> String {
        let r = CORNER_RADIUS;
        // These are the lengths of the straight parts of the sides.
        let width = self.size.width - 2.0 * r;
        let height = self.size.height - 2.0 * r;
        let start = point(self.centre.x - width / 2.0, self.centre.y - height / 2.0 - r);
        let top = format!("h{width:.1}q{r} 0 {r} {r}");
        let right = format!("v{height}q0 {r} -{r} {r}");
        let bottom = format!("h-{width:.1}q-{r} 0 -{r} -{r}");
        let left = format!("v-{height}q0 -{r} {r} -{r}");
        format!("M{:.1} {:.1}{top}{right}{bottom}{left}Z", start.x, start.y)
    }
}

impl Arrow {
    /// A smooth arrow that is upright at each point of `route`.
    fn along(route: &[Point]) -> Self {
        let last = route.len() - 1;
        let start = route[0];
        let tip = route[last];
        // The line stops at the base of the head, which is above the tip if the arrow leads down.
        let tip_to_base = ARROWHEAD_LENGTH.copysign(start.y - tip.y);
        let mut points = route.to_vec();
        points[last].y += tip_to_base;

        let mut line = format!("M{:.1} {:.1}", start.x, start.y);
        for (from, to) in points.iter().zip(&points[1..]) {
            let halfway = from.y.midpoint(to.y);
            let _ = write!(line, "C{:.1} {halfway:.1} {:.1} {halfway:.1} {:.1} {:.1}", from.x, to.x, to.x, to.y);
        }
        Self { line, head: format!("M{:.1} {:.1}l3.5 {tip_to_base}h-7Z", tip.x, tip.y) }
    }

    /// An arrow that leaves the right side of a box just above `middle`, and comes back just below it.
    fn self_loop(middle: Point) -> Self {
        Self {
            line: format!("M{:.1} {:.1}c18 -8 18 18 5 12", middle.x, middle.y - 6.0),
            head: format!("M{:.1} {:.1}l8 -1l-3 6Z", middle.x, middle.y + 4.0),
        }
    }

    /// An arrow from a dot straight down to `tip`.
    fn initial(tip: Point) -> Self {
        let dot = point(tip.x, tip.y - INITIAL_ARROW_LENGTH);
        let mut arrow = Self::along(&[dot, tip]);
        arrow.head += &svg::disc(dot, INITIAL_DOT_RADIUS);
        arrow
    }

    fn draw(&self, svg: &mut Svg, line_style: Style) {
        svg.path(line_style, &self.line);
        svg.path(HEAD, &self.head);
    }
}
