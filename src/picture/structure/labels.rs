//! The captions, labels and colours that the SVG and the DOT of a graph have in common.

use fpmc_offline::internal::{Graph, GraphState};

use crate::picture::svg;

const COLOURS: [&str; 8] = ["#bfdcf7", "#ffd9a8", "#c4ebc9", "#e3cdf5", "#faf0a0", "#fac6d3", "#b5ece8", "#dfd3c3"];
const LETTER_COUNT: usize = 26;
/// The width at which a state's label goes on in a new line.
const LINE_WIDTH: f64 = 150.0;
/// One variable with its value is not split between lines, and is cut short at this width.
const MAX_VARIABLE_WIDTH: f64 = 2.0 * LINE_WIDTH;

pub fn fragment_colour(fragment: usize) -> &'static str {
    COLOURS[fragment % COLOURS.len()]
}

/// A to Z, then A2 to Z2, and so on.
pub fn fragment_name(fragment: usize) -> String {
    let letter = char::from(b'A' + (fragment % LETTER_COUNT) as u8);
    let round = fragment / LETTER_COUNT + 1;
    if round == 1 { letter.to_string() } else { format!("{letter}{round}") }
}

/// Whether restructuring reroutes the edge, which it does if that enters a fragment elsewhere than at its input state.
pub fn is_rerouted(from: &GraphState, to: &GraphState) -> bool {
    to.fragment.is_some() && !to.is_input && to.fragment != from.fragment
}

/// The lines of a state's label. Of the booleans, it names only those that are true.
pub fn state_label(state: &GraphState) -> Vec<String> {
    if let Some(fragment) = state.stands_for {
        return vec![fragment_name(fragment)];
    }
    let mut lines: Vec<String> = Vec::new();
    for variable in state.label.split(", ") {
        if variable.ends_with("=false") {
            continue;
        }
        let variable = variable.trim_end_matches("=true");
        match lines.last_mut() {
            Some(line) if svg::width(line) + svg::width(variable) < LINE_WIDTH => *line += &format!(", {variable}"),
            _ => lines.push(svg::fitted(variable, MAX_VARIABLE_WIDTH)),
        }
    }
    if lines.is_empty() {
        lines.push("all false".to_owned());
    }
    lines
}

/// What a graph is, and its size. Level 0 is the chain, and each later level is an abstract model.
pub fn caption(level: usize, graph: &Graph) -> String {
    let name = match level {
        0 => "chain".to_owned(),
        1 => "abstract model".to_owned(),
        _ => format!("abstract model {level}"),
    };
    let states = graph.iter().filter(|state| !state.is_end).count();
    let fragments = graph.iter().filter(|state| state.is_input).count();
    if fragments == 0 {
        format!("{name}: {}", counted(states, "state"))
    } else {
        format!("{name}: {}, {}", counted(states, "state"), counted(fragments, "fragment"))
    }
}

fn counted(count: usize, noun: &str) -> String {
    if count == 1 { format!("1 {noun}") } else { format!("{count} {noun}s") }
}
