//! Draws the page of `inspect --svg`.
//!
//! The sections are stacked, each with its graphs side by side. A key comes last.

use anyhow::{Result, ensure};
use fpmc_offline::internal::Graph;

use super::labels::caption;
use super::{Section, graph};
use crate::picture::geometry::{Size, point};
use crate::picture::svg::{self, BOTTOM_MARGIN, HEADING, LEFT, LINE_HEIGHT, REMARK, Style, Svg};

/// What a page can show legibly: in one graph, and in all.
const MAX_STATES: usize = 120;
const MAX_EDGES: usize = 400;
const MAX_TOTAL_STATES: usize = 1200;

const MIN_WIDTH: f64 = 660.0;
const MAX_TITLE_WIDTH: f64 = 560.0;
const TOP_MARGIN: f64 = 8.0;
const SIDE_MARGIN: f64 = 16.0;
/// From the last line of a section's heading down to the baseline of its captions, and to its graphs.
const CAPTION_OFFSET: f64 = 24.0;
const GRAPH_OFFSET: f64 = 32.0;
const GRAPH_GAP: f64 = 36.0;
const SECTION_GAP: f64 = 14.0;

const KEY: [&str; 3] = [
    "A label names the booleans that are true, and leaves out variables that never change.",
    "A heavy border marks a fragment's input state. Restructuring reroutes a dashed edge.",
    "Equivalent states are merged, and those that only pass on to another are left out.",
];

/// A page that is filled from the top down.
struct Page {
    svg: Svg,
    /// How far down it is filled.
    bottom: f64,
    width: f64,
}

pub(super) fn check_size(sections: &[Section<'_>]) -> Result<()> {
    let mut total = 0;
    for graph in sections.iter().flat_map(|section| section.graphs) {
        let states = graph.len();
        let edges: usize = graph.iter().map(|state| state.successors.len()).sum();
        ensure!(
            states <= MAX_STATES && edges <= MAX_EDGES,
            "a chain of {states} states and {edges} edges is too large for --svg, which draws {MAX_STATES} and \
             {MAX_EDGES}: use --dot, with Graphviz"
        );
        total += states;
    }
    ensure!(total <= MAX_TOTAL_STATES, "{total} states in all are too many for --svg: use --dot, or fewer properties");
    Ok(())
}

pub(super) fn draw(sections: &[Section<'_>]) -> String {
    let mut page = Page { svg: Svg::default(), bottom: TOP_MARGIN, width: MIN_WIDTH };
    for section in sections {
        for title in &section.titles {
            page.add_line(HEADING, &svg::fitted(title, MAX_TITLE_WIDTH));
        }
        for remark in section.remarks() {
            page.add_line(REMARK, remark);
        }
        page.add_graphs(section.graphs);
    }
    for line in KEY {
        page.add_line(REMARK, line);
    }
    page.svg.finish(Size { width: page.width, height: page.bottom + BOTTOM_MARGIN })
}

impl Page {
    fn add_line(&mut self, style: Style, text: &str) {
        self.bottom += LINE_HEIGHT;
        self.svg.text(style, point(SIDE_MARGIN, self.bottom), text);
    }

    /// Adds the graphs side by side, each below its caption.
    fn add_graphs(&mut self, graphs: &[Graph]) {
        let top = self.bottom;
        let mut left = SIDE_MARGIN;
        let mut height: f64 = 0.0;
        for (level, graph) in graphs.iter().enumerate() {
            let caption = caption(level, graph);
            self.svg.text(LEFT, point(left, top + CAPTION_OFFSET), &caption);
            let moved = format!(r#"transform="translate({left:.0} {:.0})""#, top + GRAPH_OFFSET);
            let size = self.svg.group(&moved, |svg| graph::draw(svg, graph));
            left += size.width.max(svg::width(&caption)) + GRAPH_GAP;
            height = height.max(size.height + GRAPH_OFFSET);
        }
        self.bottom = top + height + SECTION_GAP;
        // After the last graph, the margin takes the place of the gap.
        self.width = self.width.max(left - (GRAPH_GAP - SIDE_MARGIN));
    }
}
