//! How each property was solved in, its graphs with their captions out, as SVG or as DOT.

use std::io::Write;

use anyhow::{Result, ensure};
use fpmc_offline::internal::{Graph, GraphState, SystemView};
use fpmc_runtime::Program;

use super::graph::{self, colour, is_rerouted, letters, lines};
use super::svg::{self, HEADING, LEFT, LINE, REMARK, Svg};

/// What a page can show legibly: in one graph, and in all.
const MAX_STATES: usize = 120;
const MAX_EDGES: usize = 400;
const MAX_TOTAL_STATES: usize = 1200;

const UNFRAGMENTED: &str = "No fragments were made, so this is also the abstract model.";
const HOW_TO_FRAGMENT: &str = "To ask for fragments, give --alpha N with --beta 0.";
const NO_SYSTEM: &str = "Nothing to draw: no states are eliminated for this, as for a step bound or X.";
const KEY: [&str; 3] = [
    "A label names the booleans that are true, and leaves out variables that never change.",
    "A heavy border marks a fragment's input state. Restructuring reroutes a dashed edge.",
    "Equivalent states are merged, and those that only pass on to another are left out.",
];

/// The properties that share their graphs.
struct Section<'s> {
    titles: Vec<String>,
    graphs: &'s [Graph],
}

pub struct Structure<'s>(Vec<Section<'s>>);

impl<'s> Structure<'s> {
    pub fn new(program: &Program<'_>, systems: &'s [SystemView]) -> Self {
        let mut sections: Vec<Section<'_>> = Vec::new();
        for (index, property) in program.properties().enumerate() {
            let title = property.name().map_or(String::new(), |name| format!("{name}: ")) + property.text();
            let own = systems.iter().filter(|system| system.property == index).map(|system| system.graphs.as_slice());
            for graphs in own.clone().chain(own.count().eq(&0).then_some(&[][..])) {
                match sections.iter_mut().find(|section| section.graphs == graphs) {
                    Some(section) if section.titles.last() == Some(&title) => {}
                    Some(section) => section.titles.push(title.clone()),
                    None => sections.push(Section { titles: vec![title.clone()], graphs }),
                }
            }
        }
        Self(sections)
    }

    pub fn svg(&self) -> Result<String> {
        let mut total = 0;
        for graph in self.0.iter().flat_map(|section| section.graphs) {
            let (states, edges) = (graph.len(), graph.iter().map(|state| state.successors.len()).sum::<usize>());
            total += states;
            ensure!(
                states <= MAX_STATES && edges <= MAX_EDGES,
                "a chain of {states} states and {edges} edges is too large for --svg, which draws {MAX_STATES} and \
                 {MAX_EDGES}: use --dot, with Graphviz"
            );
        }
        ensure!(
            total <= MAX_TOTAL_STATES,
            "{total} states in all are too many for --svg: use --dot, or fewer properties"
        );
        let (mut svg, mut top, mut width) = (Svg::default(), 8.0, 660.0f64);
        for section in &self.0 {
            let titles = section.titles.iter().map(|title| (HEADING, svg::fitted(title, 560.0)));
            for (style, text) in titles.chain(section.remarks().iter().map(|&it| (REMARK, it.to_owned()))) {
                top += LINE;
                svg.text(style, [16.0, top], &text);
            }
            let (mut left, mut height) = (16.0, 0.0f64);
            for (level, graph) in section.graphs.iter().enumerate() {
                let caption = caption(level, graph);
                svg.text(LEFT, [left, top + 24.0], &caption);
                let mut size = [0.0; 2];
                let place = format!(r#"transform="translate({left:.0} {:.0})""#, top + 32.0);
                svg.group(&place, |svg| size = graph::draw(svg, graph));
                left += size[0].max(svg::width(&caption)) + 36.0;
                height = height.max(size[1] + 32.0);
            }
            (top, width) = (top + height + 14.0, width.max(left - 20.0));
        }
        for line in KEY {
            top += LINE;
            svg.text(REMARK, [16.0, top], line);
        }
        Ok(svg.finish([width, top + 12.0]))
    }

    pub fn dot(&self, out: &mut dyn Write) -> std::io::Result<()> {
        writeln!(out, "digraph fpmc {{\nbgcolor=white; fontname=sans; labeljust=l;")?;
        writeln!(out, "node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=sans];")?;
        for (number, section) in self.0.iter().enumerate() {
            let heading = section.titles.iter().map(|title| svg::fitted(title, 1400.0));
            let heading = quoted(heading.chain(section.remarks().iter().map(|&it| it.to_owned())));
            writeln!(out, "subgraph cluster_{number} {{\nlabel={heading};")?;
            if section.graphs.is_empty() {
                writeln!(out, "none_{number} [style=invis, label=\"\"];")?;
            }
            for (level, graph) in section.graphs.iter().enumerate() {
                writeln!(out, "subgraph cluster_{number}_{level} {{\nlabel={};", quoted([caption(level, graph)]))?;
                dot_graph(&format!("{number}_{level}"), graph, out)?;
                writeln!(out, "}}")?;
            }
            writeln!(out, "}}")?;
        }
        writeln!(out, "}}")
    }
}

impl Section<'_> {
    fn remarks(&self) -> &'static [&'static str] {
        match self.graphs.len() {
            0 => &[NO_SYSTEM],
            1 => &[UNFRAGMENTED, HOW_TO_FRAGMENT],
            _ => &[],
        }
    }
}

fn caption(level: usize, graph: &Graph) -> String {
    let count = |count: usize, what: &str| format!("{count} {what}{}", if count == 1 { "" } else { "s" });
    let name = ["chain", "abstract model"].get(level).map_or(format!("abstract model {level}"), |&it| it.into());
    let states = count(graph.iter().filter(|state| !state.is_end).count(), "state");
    match graph.iter().filter(|state| state.is_input).count() {
        0 => format!("{name}: {states}"),
        fragments => format!("{name}: {states}, {}", count(fragments, "fragment")),
    }
}

fn dot_graph(id: &str, graph: &Graph, out: &mut dyn Write) -> std::io::Result<()> {
    let mut states: Vec<(usize, &GraphState)> = graph.iter().enumerate().collect();
    states.sort_by_key(|(_, state)| state.fragment);
    for together in states.chunk_by(|a, b| a.1.fragment == b.1.fragment) {
        let fragment = together[0].1.fragment;
        if let Some(it) = fragment {
            let look = format!("label=\"{}\"; style=filled; color=\"{}\"", letters(it), colour(it));
            writeln!(out, "subgraph cluster_{id}_{it} {{\n{look};")?;
        }
        for (index, state) in together {
            write!(out, "s{id}_{index} [label={}", quoted(lines(state, usize::MAX)))?;
            state.stands_for.iter().try_for_each(|&it| write!(out, ", fillcolor=\"{}\"", colour(it)))?;
            let (border, shape) =
                (if state.is_input { ", penwidth=2.5" } else { "" }, if state.is_end { ", peripheries=2" } else { "" });
            writeln!(out, "{border}{shape}];")?;
        }
        fragment.iter().try_for_each(|_| writeln!(out, "}}"))?;
    }
    for (from, state) in graph.iter().enumerate() {
        if state.is_initial {
            writeln!(out, "i{id}_{from} [shape=point, fillcolor=black];\ni{id}_{from} -> s{id}_{from};")?;
        }
        for &to in &state.successors {
            let look = if is_rerouted(state, &graph[to]) { " [style=dashed]" } else { "" };
            writeln!(out, "s{id}_{from} -> s{id}_{to}{look};")?;
        }
    }
    Ok(())
}

/// Graphviz expands backslashes and entities in a label, so both are escaped.
fn quoted(lines: impl IntoIterator<Item = String>) -> String {
    let escaped = |line: String| {
        let line: String = line.chars().map(svg::printable).collect();
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<Vec<_>>().join("\\n"))
}
