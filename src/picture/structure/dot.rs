//! Writes the text of `inspect --dot`, for Graphviz to lay out.
//!
//! Sections, graphs and fragments are nested clusters. A graph's id is the number of its section and its level.

use std::collections::BTreeMap;
use std::io::{Result, Write};

use fpmc_offline::internal::{Graph, GraphState};

use super::Section;
use super::labels::{caption, fragment_colour, fragment_name, is_rerouted, state_label};
use crate::picture::svg;

const MAX_TITLE_WIDTH: f64 = 1400.0;

pub(super) fn write(sections: &[Section<'_>], out: &mut dyn Write) -> Result<()> {
    writeln!(out, "digraph fpmc {{\nbgcolor=white; fontname=sans; labeljust=l;")?;
    writeln!(out, "node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=sans];")?;
    for (number, section) in sections.iter().enumerate() {
        write_section(number, section, out)?;
    }
    writeln!(out, "}}")
}

fn write_section(number: usize, section: &Section<'_>, out: &mut dyn Write) -> Result<()> {
    let mut heading: Vec<String> = section.titles.iter().map(|title| svg::fitted(title, MAX_TITLE_WIDTH)).collect();
    heading.extend(section.remarks().iter().map(|&remark| remark.to_owned()));
    writeln!(out, "subgraph cluster_{number} {{\nlabel={};", quoted(&heading))?;
    if section.graphs.is_empty() {
        // Graphviz does not draw an empty cluster.
        writeln!(out, "none_{number} [style=invis, label=\"\"];")?;
    }
    for (level, graph) in section.graphs.iter().enumerate() {
        let id = format!("{number}_{level}");
        writeln!(out, "subgraph cluster_{id} {{\nlabel={};", quoted(&[caption(level, graph)]))?;
        write_states(&id, graph, out)?;
        write_edges(&id, graph, out)?;
        writeln!(out, "}}")?;
    }
    writeln!(out, "}}")
}

/// Writes the states that are in no fragment, and then a cluster for each fragment.
fn write_states(id: &str, graph: &Graph, out: &mut dyn Write) -> Result<()> {
    let mut fragments: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, state) in graph.iter().enumerate() {
        match state.fragment {
            Some(fragment) => fragments.entry(fragment).or_default().push(index),
            None => write_state(id, index, state, out)?,
        }
    }
    for (fragment, members) in fragments {
        writeln!(out, "subgraph cluster_{id}_{fragment} {{")?;
        writeln!(out, "label=\"{}\"; style=filled; color=\"{}\";", fragment_name(fragment), fragment_colour(fragment))?;
        for index in members {
            write_state(id, index, &graph[index], out)?;
        }
        writeln!(out, "}}")?;
    }
    Ok(())
}

fn write_state(id: &str, index: usize, state: &GraphState, out: &mut dyn Write) -> Result<()> {
    write!(out, "s{id}_{index} [label={}", quoted(&state_label(state)))?;
    if let Some(fragment) = state.stands_for {
        write!(out, ", fillcolor=\"{}\"", fragment_colour(fragment))?;
    }
    if state.is_input {
        write!(out, ", penwidth=2.5")?;
    }
    if state.is_end {
        write!(out, ", peripheries=2")?;
    }
    writeln!(out, "];")
}

fn write_edges(id: &str, graph: &Graph, out: &mut dyn Write) -> Result<()> {
    for (from, state) in graph.iter().enumerate() {
        if state.is_initial {
            writeln!(out, "i{id}_{from} [shape=point, fillcolor=black];")?;
            writeln!(out, "i{id}_{from} -> s{id}_{from};")?;
        }
        for &to in &state.successors {
            let style = if is_rerouted(state, &graph[to]) { " [style=dashed]" } else { "" };
            writeln!(out, "s{id}_{from} -> s{id}_{to}{style};")?;
        }
    }
    Ok(())
}

/// The lines as one label in quotation marks.
fn quoted(lines: &[String]) -> String {
    let lines: Vec<String> = lines.iter().map(|line| escaped(line)).collect();
    format!("\"{}\"", lines.join("\\n"))
}

/// Graphviz expands backslashes and entities in a label, so both are escaped.
fn escaped(line: &str) -> String {
    let line: String = line.chars().map(svg::printable).collect();
    line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
