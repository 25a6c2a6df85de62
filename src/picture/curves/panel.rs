//! The panel of one property: its curve, its threshold, and where it fails or has no finite value.

use std::fmt::Write;

use fpmc_runtime::Property;

use super::columns::Columns;
use super::symbols::{CURVE, DOTS, FAILS, INFINITE, MARKS, THRESHOLD, minus_infinity, plus_infinity};
use crate::picture::axis::{Axis, Tick, draw_frame, widened};
use crate::picture::geometry::{Area, Point, Span, point};
use crate::picture::series::{Cell, Column, Spread};
use crate::picture::svg::{self, HEADING, INVALID, LEFT, Style, Svg};

const FRAME_HEIGHT: f64 = 104.0;
/// The room above the frame for the title, and below it for the labels of the ticks.
const ROOM_ABOVE: f64 = 26.0;
const ROOM_BELOW: f64 = 22.0;

/// From the title's baseline down to the frame.
const TITLE_OFFSET: f64 = 7.0;
const MAX_NAME_WIDTH: f64 = 240.0;
/// How much wider bold text is.
const BOLD_FACTOR: f64 = 1.1;
const GAP_AFTER_NAME: f64 = 10.0;

const TICK_COUNT: f64 = 5.0;
/// The room beyond the values at each end of the upright axis, as a share of their range.
const HEADROOM: f64 = 0.08;
/// The same at an end with infinite values, which get a strip that is clear of every finite one.
const HEADROOM_FOR_INFINITY: f64 = 0.3;
/// From the edge of the frame to the triangles that stand for infinity, and from one of them to the next.
const INFINITY_INSET: f64 = 7.0;
const INFINITY_SPACING: f64 = 12.0;

/// With at most this many columns, each gets a dot.
const MAX_DOTS: usize = 40;
const DOT_RADIUS: f64 = 3.0;
/// More upright lines for events would hide the curve, and the lane above the panels has them all.
const MAX_RULES: usize = 40;

pub struct Panel<'p> {
    property: Property<'p>,
    /// It gets its place on the page when the panel is drawn.
    y_axis: Axis,
}

impl<'p> Panel<'p> {
    pub fn new(property: Property<'p>, columns: &[Column]) -> Self {
        let cells: Vec<Cell> = columns.iter().map(|column| column.cell(&property)).collect();
        let y_axis = if property.is_boolean() { boolean_axis() } else { value_axis(&cells) };
        Self { property, y_axis }
    }

    pub fn widest_label(&self) -> f64 {
        self.y_axis.widest_label()
    }

    /// Draws the panel from `top` down, and gives the y below it.
    pub fn draw(&mut self, svg: &mut Svg, columns: &Columns<'_>, top: f64) -> f64 {
        let frame_top = top + ROOM_ABOVE;
        self.y_axis.page = Span::new(frame_top + FRAME_HEIGHT, frame_top);
        let frame = Area::spanned(columns.axis.page, self.y_axis.page);

        self.draw_title(svg, frame);
        self.shade(svg, FAILS, columns.stretches(|column| self.cell(column).fails));
        self.shade(svg, INVALID, columns.stretches(|column| column.has_invalid_point));
        draw_frame(svg, &columns.axis, &self.y_axis);
        draw_rules(svg, columns, frame);
        self.draw_infinities(svg, columns, frame);
        if !self.property.is_boolean() {
            self.draw_threshold(svg, columns, frame);
        }
        self.draw_values(svg, columns);
        frame.bottom + ROOM_BELOW
    }

    fn cell(&self, column: &Column) -> Cell {
        column.cell(&self.property)
    }

    /// The property's name in bold, if it has one, and then its text.
    fn draw_title(&self, svg: &mut Svg, frame: Area) {
        let baseline = frame.top - TITLE_OFFSET;
        let name = svg::fitted(self.property.name().unwrap_or_default(), MAX_NAME_WIDTH);
        let indent = if name.is_empty() { 0.0 } else { svg::width(&name) * BOLD_FACTOR + GAP_AFTER_NAME };
        let text = svg::fitted(self.property.text(), frame.right - frame.left - indent);
        svg.text(HEADING, point(frame.left, baseline), &name);
        svg.text(LEFT, point(frame.left + indent, baseline), &text);
    }

    fn shade(&self, svg: &mut Svg, style: Style, stretches: Vec<Span>) {
        let mut shapes = String::new();
        for stretch in stretches {
            shapes += &svg::rectangle(Area::spanned(stretch, self.y_axis.page));
        }
        svg.path(style, &shapes);
    }

    fn draw_infinities(&self, svg: &mut Svg, columns: &Columns<'_>, frame: Area) {
        let below = columns.stretches(|column| self.cell(column).is_minus_infinity);
        svg.path(INFINITE, &repeat_along(&below, frame.bottom - INFINITY_INSET, minus_infinity));
        let above = columns.stretches(|column| self.cell(column).is_infinity);
        svg.path(INFINITE, &repeat_along(&above, frame.top + INFINITY_INSET, plus_infinity));
    }

    /// A threshold that never changes is a line across the whole frame. Any other is a curve.
    fn draw_threshold(&self, svg: &mut Svg, columns: &Columns<'_>, frame: Area) {
        let mut overall = None;
        for column in columns.all {
            overall = Spread::join(overall, self.cell(column).threshold);
        }
        let shape = match overall {
            Some(Spread { low, high, .. }) if low == high => {
                let y = self.y_axis.place(low);
                svg::line(point(frame.left, y), point(frame.right, y))
            }
            _ => self.curve(columns, |cell| cell.threshold),
        };
        svg.path(THRESHOLD, &shape);
    }

    fn draw_values(&self, svg: &mut Svg, columns: &Columns<'_>) {
        let has_dots = columns.all.len() <= MAX_DOTS;
        // Nothing lies between two choices of a knob, so their dots are not joined.
        let has_only_dots = has_dots && columns.are_choices;
        if !has_only_dots {
            svg.path(CURVE, &self.curve(columns, |cell| cell.value));
        }
        if has_dots {
            svg.path(DOTS, &self.dots(columns));
        }
    }

    fn dots(&self, columns: &Columns<'_>) -> String {
        let mut shapes = String::new();
        for column in columns.all {
            if let Some(value) = self.cell(column).value {
                let centre = point(columns.axis.place(column.x.start), self.y_axis.place(value.first));
                shapes += &svg::disc(centre, DOT_RADIUS);
            }
        }
        shapes
    }

    /// A line through what `select` takes from each cell. It breaks at a column with no finite value.
    fn curve(&self, columns: &Columns<'_>, select: fn(Cell) -> Option<Spread>) -> String {
        let mut line = BrokenLine::default();
        for column in columns.all {
            let Some(spread) = select(self.cell(column)) else {
                line.lift_pen();
                continue;
            };
            for value in spread.course() {
                line.go_to(point(columns.place(column), self.y_axis.place(value)));
            }
        }
        line.shape
    }
}

/// Where an axis is until its panel is drawn.
const UNPLACED: Span = Span { start: 0.0, end: 0.0 };

fn boolean_axis() -> Axis {
    let mut axis = Axis::numeric(Span::new(-0.2, 1.2), UNPLACED, 1.0, 1.0);
    axis.ticks = vec![Tick { value: 0.0, label: "false".into() }, Tick { value: 1.0, label: "true".into() }];
    axis
}

/// The axis that holds a property's finite values and its threshold.
fn value_axis(cells: &[Cell]) -> Axis {
    let mut overall = None;
    for cell in cells {
        overall = Spread::join(overall, cell.value);
        overall = Spread::join(overall, cell.threshold);
    }
    let Some(Spread { low, high, .. }) = overall else {
        let mut blank = Axis::numeric(Span::new(0.0, 0.0), UNPLACED, TICK_COUNT, 0.0);
        blank.ticks.clear();
        return blank;
    };
    let headroom = |has_infinity: bool| {
        let share = if has_infinity { HEADROOM_FOR_INFINITY } else { HEADROOM };
        // Each end is scaled first, as the difference of two finite numbers may not be finite.
        high * share - low * share
    };
    let below = headroom(cells.iter().any(|cell| cell.is_minus_infinity));
    let above = headroom(cells.iter().any(|cell| cell.is_infinity));
    let mut axis = Axis::numeric(widened(Span::new(low, high), below, above), UNPLACED, TICK_COUNT, 0.0);

    // The headroom gets no negative tick if no value is negative, and no tick in the strip for infinity.
    if low >= 0.0 {
        axis.ticks.retain(|tick| tick.value >= 0.0);
    }
    let slack = below.min(above);
    if slack != 0.0 {
        axis.ticks.retain(|tick| tick.value <= high + slack);
    }
    axis
}

/// Draws an upright line through the frame at each event of the kinds that have one.
fn draw_rules(svg: &mut Svg, columns: &Columns<'_>, frame: Area) {
    for mark in &MARKS {
        let Some(style) = mark.rule else { continue };
        let places = columns.places_of(mark);
        if places.len() <= MAX_RULES {
            let lines = places.iter().map(|&x| svg::line(point(x, frame.top), point(x, frame.bottom)));
            svg.path(style, &lines.collect::<String>());
        }
    }
}

/// Copies of `shape` at the height `y`, spread evenly over each stretch.
fn repeat_along(stretches: &[Span], y: f64, shape: fn(Point) -> String) -> String {
    let mut shapes = String::new();
    for stretch in stretches {
        let count = (stretch.length() / INFINITY_SPACING).floor().max(1.0);
        for index in 0..count as u32 {
            let x = stretch.start + stretch.length() * (f64::from(index) + 0.5) / count;
            shapes += &shape(point(x, y));
        }
    }
    shapes
}

/// A line of straight pieces, which may have gaps. Its corners are rounded to a tenth of a pixel.
#[derive(Default)]
struct BrokenLine {
    shape: String,
    /// Where the line has got to. `None` in a gap.
    pen: Option<Point>,
}

impl BrokenLine {
    fn lift_pen(&mut self) {
        self.pen = None;
    }

    fn go_to(&mut self, corner: Point) {
        let x = (corner.x * 10.0).round() / 10.0;
        let y = (corner.y * 10.0).round() / 10.0;
        if self.pen.is_none() {
            // `h0` is a step of no length, which makes a dot of a point that stands alone.
            let _ = write!(self.shape, "M{x} {y}h0");
        } else if self.pen != Some(point(x, y)) {
            let _ = write!(self.shape, "L{x} {y}");
        }
        self.pen = Some(point(x, y));
    }
}
