//! One graph in, its states, edges and shaded fragments out.

use std::fmt::Write;

use fpmc_offline::internal::{Graph, GraphState};

use super::layers::{Edge, Layout};
use super::svg::{self, CENTRED, HEADING, Point, Style, Svg};

const COLOURS: [&str; 8] = ["#bfdcf7", "#ffd9a8", "#c4ebc9", "#e3cdf5", "#faf0a0", "#fac6d3", "#b5ece8", "#dfd3c3"];
/// The lines of a state's label, and the width at which one is broken.
const MAX_LINES: usize = 5;
const LINE_WIDTH: f64 = 150.0;
const LEADING: f64 = 14.0;
/// Around the graph, for the shading and the arrow into an initial state.
const MARGIN: f64 = 22.0;
const ARROW: f64 = 7.0;

/// These two take their colour from the group.
const SHADE: Style = Style("fragment", r#"stroke-width="18" stroke-linejoin="round""#);
const SHADED_EDGE: Style = Style("band", r#"fill="none" stroke-width="22" stroke-linecap="round""#);
const STATE: Style = Style("state", r##"stroke="#57606a""##);
const INPUT: Style = Style("state input", r##"stroke="#24292f" stroke-width="2.5""##);
const END: Style = Style("end", r##"fill="#eaeef2" stroke="#24292f""##);
const EDGE: Style = Style("edge", r##"fill="none" stroke="#57606a""##);
const REROUTED: Style = Style("edge rerouted", r##"fill="none" stroke="#57606a" stroke-dasharray="4 3""##);
const HEAD: Style = Style("head", r##"fill="#57606a""##);

pub fn colour(fragment: usize) -> &'static str {
    COLOURS[fragment % COLOURS.len()]
}

/// A to Z, then A2 to Z2, and so on.
pub fn letters(fragment: usize) -> String {
    let letter = char::from(b'A' + (fragment % 26) as u8);
    if fragment < 26 { letter.into() } else { format!("{letter}{}", fragment / 26 + 1) }
}

/// Whether the edge enters a fragment elsewhere than at its input state.
pub fn is_rerouted(from: &GraphState, to: &GraphState) -> bool {
    to.fragment.is_some() && !to.is_input && to.fragment != from.fragment
}

/// A state's label, in at most `most` lines. It names the booleans that are true.
pub fn lines(state: &GraphState, most: usize) -> Vec<String> {
    if let Some(fragment) = state.stands_for {
        return vec![letters(fragment)];
    }
    let mut lines: Vec<String> = Vec::new();
    for pair in state.label.split(", ").filter(|it| !it.ends_with("=false")).map(|it| it.trim_end_matches("=true")) {
        match lines.last_mut() {
            Some(line) if svg::width(line) + svg::width(pair) < LINE_WIDTH => *line += &format!(", {pair}"),
            _ => lines.push(svg::fitted(pair, 2.0 * LINE_WIDTH)),
        }
    }
    lines.extend(lines.is_empty().then(|| "all false".to_owned()));
    if lines.len() > most {
        lines.splice(most - 1.., ["…".to_owned()]);
    }
    lines
}

/// Draws from the origin, and gives the size.
pub fn draw(svg: &mut Svg, graph: &Graph) -> Point {
    let labels: Vec<Vec<String>> = graph.iter().map(|state| lines(state, MAX_LINES)).collect();
    let size = |lines: &Vec<String>| {
        [lines.iter().map(|line| svg::width(line)).fold(30.0, f64::max) + 16.0, lines.len() as f64 * LEADING + 10.0]
    };
    let sizes: Vec<Point> = labels.iter().map(size).collect();
    let inside = |from: usize, to: usize| graph[from].fragment.filter(|&it| graph[to].fragment == Some(it));
    let pairs = graph.iter().enumerate().flat_map(|(from, state)| state.successors.iter().map(move |&to| (from, to)));
    let edges: Vec<Edge> = pairs
        .filter(|(from, to)| from != to)
        .map(|(from, to)| Edge { from, to, is_tight: inside(from, to).is_some() })
        .collect();
    let layout = Layout::new(&sizes, &edges, MARGIN);
    let outline = |state: usize| {
        let ([x, y], [width, height]) = (layout.centres[state], sizes[state]);
        let (width, height) = (width - 12.0, height - 12.0);
        format!(
            "M{:.1} {:.1}h{width:.1}q6 0 6 6v{height}q0 6 -6 6h-{width:.1}q-6 0 -6 -6v-{height}q0 -6 6 -6Z",
            x - width / 2.0,
            y - height / 2.0 - 6.0
        )
    };
    let routes: Vec<[String; 2]> = layout.routes.iter().map(|route| arrow(route)).collect();
    for fragment in graph.iter().filter(|state| state.is_input).filter_map(|state| state.fragment) {
        let states = (0..graph.len()).filter(|&state| graph[state].fragment == Some(fragment));
        let bands = edges.iter().zip(&routes).filter(|(edge, _)| inside(edge.from, edge.to) == Some(fragment));
        svg.group(&format!(r#"fill="{0}" stroke="{0}""#, colour(fragment)), |svg| {
            svg.path(SHADE, &states.map(outline).collect::<String>());
            svg.path(SHADED_EDGE, &bands.map(|(_, [line, _])| line.as_str()).collect::<String>());
        });
    }
    for (edge, [line, head]) in edges.iter().zip(&routes) {
        svg.path(if is_rerouted(&graph[edge.from], &graph[edge.to]) { REROUTED } else { EDGE }, line);
        svg.path(HEAD, head);
    }
    for (index, state) in graph.iter().enumerate() {
        let ([x, y], [width, height]) = (layout.centres[index], sizes[index]);
        let style = if state.is_end {
            END
        } else if state.is_input {
            INPUT
        } else {
            STATE
        };
        let fill = state.stands_for.map_or("white", colour);
        svg.group(&format!(r#"fill="{fill}""#), |svg| svg.path(style, &outline(index)));
        for (number, line) in labels[index].iter().enumerate() {
            svg.text(CENTRED, [x, y - height / 2.0 + 16.0 + number as f64 * LEADING], line);
        }
        let (left, right, top) = (x - width / 2.0, x + width / 2.0, y - height / 2.0);
        if let Some(fragment) = state.fragment.filter(|_| state.is_input) {
            svg.text(HEADING, [left - 8.0, top - 4.0], &letters(fragment));
        }
        if state.successors.contains(&index) {
            svg.path(EDGE, &format!("M{right:.1} {:.1}c18 -8 18 18 5 12", y - 6.0));
            svg.path(HEAD, &format!("M{right:.1} {:.1}l8 -1l-3 6Z", y + 4.0));
        }
        if state.is_initial {
            let [line, head] = arrow(&[[x, top - 18.0], [x, top]]);
            svg.path(Style("initial", EDGE.1), &line);
            svg.path(HEAD, &(head + &svg::disc([x, top - 18.0], 2.5)));
        }
    }
    layout.size
}

/// A smooth line that passes each point upright, and its head.
fn arrow(route: &[Point]) -> [String; 2] {
    let (mut points, [x, y]) = (route.to_vec(), route[route.len() - 1]);
    let back = ARROW.copysign(route[0][1] - y);
    points[route.len() - 1][1] += back;
    let mut line = format!("M{:.1} {:.1}", points[0][0], points[0][1]);
    for pair in points.windows(2) {
        let ([x1, y1], [x2, y2]) = (pair[0], pair[1]);
        let _ = write!(line, "C{x1:.1} {0:.1} {x2:.1} {0:.1} {x2:.1} {y2:.1}", y1.midpoint(y2));
    }
    [line, format!("M{x:.1} {y:.1}l3.5 {back}h-7Z")]
}
