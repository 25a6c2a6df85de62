//! Draws a series as curves.
//!
//! From top to bottom the picture has a lane of marks for each kind of event that happened, a panel for each
//! property, the name of the variable, a legend and some notes.

mod columns;
mod panel;
mod symbols;

use fpmc_runtime::Program;

use super::axis::Variable;
use super::geometry::{Size, Span, point};
use super::series::{MAX_PANELS, Series};
use super::svg::{self, BOTTOM_MARGIN, CENTRED, LINE_HEIGHT, REMARK, Svg};
use columns::Columns;
use panel::Panel;
use symbols::{MARKS, draw_legend};

const WIDTH: f64 = 820.0;
const TOP_MARGIN: f64 = 8.0;
const RIGHT_MARGIN: f64 = 30.0;
/// The left margin is this much wider than the labels of the upright axes, which get at least `MIN_LABEL_WIDTH`.
const LEFT_PADDING: f64 = 20.0;
const MIN_LABEL_WIDTH: f64 = 30.0;
const LANE_HEIGHT: f64 = 12.0;
/// From below the last panel to the baselines of the variable's name and of the legend.
const NAME_OFFSET: f64 = 12.0;
const LEGEND_OFFSET: f64 = 36.0;
const GAP_BEFORE_NOTES: f64 = 6.0;

pub fn draw(program: &Program<'_>, series: &Series, variable: &Variable<'_>, notes: &[String]) -> String {
    let properties = program.properties().take(MAX_PANELS);
    let mut panels: Vec<Panel<'_>> = properties.map(|property| Panel::new(property, &series.columns)).collect();
    let left = panels.iter().map(Panel::widest_label).fold(MIN_LABEL_WIDTH, f64::max) + LEFT_PADDING;
    let across = Span::new(left, WIDTH - RIGHT_MARGIN);
    let columns = Columns::new(&series.columns, variable, across);

    let mut svg = Svg::default();
    let mut bottom = draw_lanes(&mut svg, &columns);
    for panel in &mut panels {
        bottom = panel.draw(&mut svg, &columns, bottom);
    }
    let name = svg::fitted(variable.name, WIDTH - 2.0 * left);
    svg.text(CENTRED, point(across.middle(), bottom + NAME_OFFSET), &name);
    let mut baseline = draw_legend(&mut svg, Span::new(left, WIDTH), bottom + LEGEND_OFFSET);

    let mut notes = notes.to_vec();
    let left_out = program.property_count() - panels.len();
    if left_out > 0 {
        notes.push(format!("{left_out} more properties are not drawn"));
    }
    baseline += GAP_BEFORE_NOTES;
    for note in &notes {
        baseline += LINE_HEIGHT;
        svg.text(REMARK, point(left, baseline), &svg::fitted(note, WIDTH - left));
    }
    svg.finish(Size { width: WIDTH, height: baseline + BOTTOM_MARGIN })
}

/// Draws the marks of each kind of event in a row of their own, and gives the y below the last row.
fn draw_lanes(svg: &mut Svg, columns: &Columns<'_>) -> f64 {
    let mut top = TOP_MARGIN;
    for mark in &MARKS {
        let mut shapes = String::new();
        for x in columns.places_of(mark) {
            shapes += &(mark.symbol.shape)(point(x, top + LANE_HEIGHT / 2.0));
        }
        if !shapes.is_empty() {
            svg.path(mark.symbol.style, &shapes);
            top += LANE_HEIGHT;
        }
    }
    top
}
