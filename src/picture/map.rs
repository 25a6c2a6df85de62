//! Draws a map of where the requirements hold, from the verdicts on a grid of points.

use std::collections::BTreeMap;
use std::ops::Range;

use fpmc_runtime::{Evaluation, Program, Property};

use super::axis::{Axis, Variable, X_TICK_SPACING, draw_frame};
use super::geometry::{Area, Size, Span, point};
use super::svg::{self, BOTTOM_MARGIN, CENTRED, HEADING, INVALID, LEFT, LINE_HEIGHT, REMARK, Style, Svg};
use crate::describe::title;

const FRAME: Size = Size { width: 600.0, height: 420.0 };
const FRAME_TOP: f64 = 34.0;
const HEADING_BASELINE: f64 = 22.0;
/// The left margin is this much wider than the labels of the upright axis, to leave room for its name.
const LEFT_PADDING: f64 = 44.0;
const RIGHT_MARGIN: f64 = 40.0;
const Y_TICK_SPACING: f64 = 40.0;
/// From the left of the page to the baseline of the upright axis's name.
const Y_NAME_OFFSET: f64 = 22.0;
/// From the bottom of the frame to the baseline of the horizontal axis's name.
const X_NAME_OFFSET: f64 = 36.0;
const GAP_BEFORE_LEGEND: f64 = 8.0;
const GAP_AFTER_LEGEND: f64 = 6.0;
/// From the left of a colour's sample to its meaning.
const LEGEND_INDENT: f64 = 22.0;

/// The most cells along one side. A cell of several points shows the worst of them.
const MAX_CELLS: usize = 300;
/// The most named requirements whose text is given below the legend.
const MAX_DEFINITIONS: usize = 12;

const HOLDS: Style = Style::new("holds", r##"fill="#b7e4c7""##);
/// One for each set of requirements that fail together.
const FAILS: [Style; 6] = [
    Style::new("fails", r##"fill="#ee8866""##),
    Style::new("fails", r##"fill="#77aadd""##),
    Style::new("fails", r##"fill="#aa4499""##),
    Style::new("fails", r##"fill="#eecc44""##),
    Style::new("fails", r##"fill="#4455aa""##),
    Style::new("fails", r##"fill="#996633""##),
];
const OTHERS_FAIL: Style = Style::new("fails", r##"fill="#552233""##);

pub struct Map<'m> {
    requirements: Vec<Property<'m>>,
    /// The sets of requirements that fail together and have a colour, as positions in `requirements`.
    failing_sets: Vec<Vec<usize>>,
    /// The kind of each point, column by column, and from bottom to top in each.
    kinds: Vec<Kind>,
}

/// What colour a point gets. A later kind counts as worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    AllHold,
    Invalid,
    /// The requirements that fail are the set at this position in [`Map::failing_sets`].
    Fails(u8),
    /// The requirements that fail are a set for which no colour was left.
    OthersFail,
}

/// A column or a row of the map's cells.
struct Strip {
    /// The positions of the values that it covers, among those of its axis.
    values: Range<usize>,
    page: Span,
}

impl<'m> Map<'m> {
    /// `None` if there is no requirement.
    pub fn new(program: &Program<'m>) -> Option<Self> {
        let requirements: Vec<_> = program.properties().filter(Property::is_requirement).collect();
        if requirements.is_empty() {
            return None;
        }
        Some(Self { requirements, failing_sets: Vec::new(), kinds: Vec::new() })
    }

    /// Adds the next point. `evaluation` is `None` if it is invalid.
    pub fn push(&mut self, evaluation: Option<&Evaluation<'_, f64>>) {
        let kind = match evaluation {
            Some(evaluation) => self.classify(evaluation),
            None => Kind::Invalid,
        };
        self.kinds.push(kind);
    }

    /// The kind of a valid point. A set of failing requirements gets a colour when it is first seen.
    fn classify(&mut self, evaluation: &Evaluation<'_, f64>) -> Kind {
        let mut failing = Vec::new();
        for (position, requirement) in self.requirements.iter().enumerate() {
            if evaluation.outcome(requirement.id()).is_ok_and(|outcome| outcome.verdict() == Some(false)) {
                failing.push(position);
            }
        }
        if failing.is_empty() {
            return Kind::AllHold;
        }
        if let Some(position) = self.failing_sets.iter().position(|known| *known == failing) {
            return Kind::Fails(position as u8);
        }
        let position = self.failing_sets.len();
        if position == FAILS.len() {
            return Kind::OthersFail;
        }
        self.failing_sets.push(failing);
        Kind::Fails(position as u8)
    }

    /// Draws the map, with `x` across and `y` upwards. `x_values` and `y_values` are in rising order.
    pub fn draw(&self, x: &Variable<'_>, x_values: &[f64], y: &Variable<'_>, y_values: &[f64]) -> String {
        let bottom = FRAME_TOP + FRAME.height;
        let y_axis = Axis::of(y, range_of(y_values), Span::new(bottom, FRAME_TOP), Y_TICK_SPACING);
        let left = y_axis.widest_label() + LEFT_PADDING;
        let right = left + FRAME.width;
        let x_axis = Axis::of(x, range_of(x_values), Span::new(left, right), X_TICK_SPACING);
        let regions = self.regions(&strips(&x_axis, x_values), &strips(&y_axis, y_values), y_values.len());

        let mut svg = Svg::default();
        svg.text(HEADING, point(left, HEADING_BASELINE), "Where the requirements hold");
        svg.group(r#"shape-rendering="crispEdges""#, |svg| {
            for (kind, shapes) in &regions {
                svg.path(kind.style(), shapes);
            }
        });
        draw_frame(&mut svg, &x_axis, &y_axis);

        let mut baseline = bottom + X_NAME_OFFSET;
        svg.text(CENTRED, point(left + FRAME.width / 2.0, baseline), &svg::fitted(x.name, FRAME.width));
        let turned = format!(r#"transform="translate({Y_NAME_OFFSET} {}) rotate(-90)""#, y_axis.page.middle());
        svg.group(&turned, |svg| svg.text(CENTRED, point(0.0, 0.0), &svg::fitted(y.name, FRAME.height)));

        baseline += GAP_BEFORE_LEGEND;
        for &kind in regions.keys() {
            baseline += LINE_HEIGHT;
            let sample = Area { left, right: left + 16.0, top: baseline - 10.0, bottom: baseline + 2.0 };
            svg.path(kind.style().with_class("key"), &svg::rectangle(sample));
            svg.text(LEFT, point(left + LEGEND_INDENT, baseline), &svg::fitted(&self.meaning(kind), FRAME.width));
        }
        baseline += GAP_AFTER_LEGEND;
        for definition in self.definitions() {
            baseline += LINE_HEIGHT;
            svg.text(REMARK, point(left, baseline), &svg::fitted(&definition, FRAME.width));
        }
        svg.finish(Size { width: right + RIGHT_MARGIN, height: baseline + BOTTOM_MARGIN })
    }

    /// The shapes that cover the cells of each kind. In a column, adjacent cells of one kind share a rectangle.
    fn regions(&self, columns: &[Strip], rows: &[Strip], y_count: usize) -> BTreeMap<Kind, String> {
        let mut regions: BTreeMap<Kind, String> = BTreeMap::new();
        for column in columns {
            let kind_at = |row: &Strip| self.worst_in_cell(column, row, y_count);
            for run in rows.chunk_by(|a, b| kind_at(a) == kind_at(b)) {
                let lowest = &run[0];
                let highest = &run[run.len() - 1];
                let area = Area::spanned(column.page, Span::new(lowest.page.start, highest.page.end));
                regions.entry(kind_at(lowest)).or_default().push_str(&svg::rectangle(area));
            }
        }
        regions
    }

    /// `y_count` is the number of points that share one x.
    fn worst_in_cell(&self, column: &Strip, row: &Strip, y_count: usize) -> Kind {
        let mut worst = Kind::AllHold;
        for x in column.values.clone() {
            for y in row.values.clone() {
                worst = worst.max(self.kinds[x * y_count + y]);
            }
        }
        worst
    }

    fn meaning(&self, kind: Kind) -> String {
        match kind {
            Kind::AllHold => "all hold".to_owned(),
            Kind::Invalid => "invalid input".to_owned(),
            Kind::Fails(position) => {
                let set = &self.failing_sets[usize::from(position)];
                let titles: Vec<&str> = set.iter().map(|&member| title(&self.requirements[member])).collect();
                format!("violated: {}", titles.join(", "))
            }
            Kind::OthersFail => "violated: some other set".to_owned(),
        }
    }

    /// Lines that give the text of each requirement which the legend calls by its name.
    fn definitions(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for requirement in &self.requirements {
            if let Some(name) = requirement.name() {
                lines.push(format!("{name}: {}", requirement.text()));
            }
        }
        if lines.len() > MAX_DEFINITIONS {
            let more = lines.len() - MAX_DEFINITIONS;
            lines.truncate(MAX_DEFINITIONS);
            lines.push(format!("and {more} more"));
        }
        lines
    }
}

impl Kind {
    fn style(self) -> Style {
        match self {
            Self::AllHold => HOLDS,
            Self::Invalid => INVALID,
            Self::Fails(position) => FAILS[usize::from(position)],
            Self::OthersFail => OTHERS_FAIL,
        }
    }
}

fn range_of(rising: &[f64]) -> Span {
    Span::new(rising[0], rising[rising.len() - 1])
}

/// Divides `values` among at most [`MAX_CELLS`] strips, which meet halfway between two values.
fn strips(axis: &Axis, values: &[f64]) -> Vec<Strip> {
    let border_before = |index: usize| {
        if index == 0 {
            axis.page.start
        } else if index == values.len() {
            axis.page.end
        } else {
            axis.place(values[index].midpoint(values[index - 1]))
        }
    };
    let values_per_strip = values.len().div_ceil(MAX_CELLS);
    let mut strips = Vec::new();
    for start in (0..values.len()).step_by(values_per_strip) {
        let end = values.len().min(start + values_per_strip);
        strips.push(Strip { values: start..end, page: Span::new(border_before(start), border_before(end)) });
    }
    strips
}
