//! A series in; a panel for each property out, with its curve, its threshold and where it fails.

use std::fmt::Write;

use fpmc_runtime::{Program, Property};

use super::axis::{Across, Axis, frame};
use super::series::{Cell, Column, MAX_PANELS, Series, Spread};
use super::svg::{self, CENTRED, HEADING, INVALID, LEFT, LINE, Point, REMARK, Style, Svg};

const WIDTH: f64 = 820.0;
const PANEL: f64 = 104.0;
/// With at most this many columns, each gets a dot.
const FEW: usize = 40;

const CURVE: Style =
    Style("value", r##"fill="none" stroke="#0b5cad" stroke-width="2" stroke-linejoin="round" stroke-linecap="round""##);
const DOTS: Style = Style("point", r##"fill="#0b5cad""##);
const THRESHOLD: Style =
    Style("threshold", r##"fill="none" stroke="#b3261e" stroke-width="1.5" stroke-dasharray="6 4""##);
const FAILS: Style = Style("fails", r##"fill="#fbd9d3""##);
const INFINITE: Style = Style("infinite", r##"fill="#0b5cad""##);

/// A kind of event. Kind `n` is bit `n` of a column's events.
pub struct Mark {
    pub label: &'static str,
    pub style: Style,
    pub shape: fn(Point) -> String,
    /// The line that it draws through every panel, if any.
    pub rule: Option<Style>,
}

struct Page<'p> {
    svg: Svg,
    columns: &'p [Column],
    x: Axis,
    is_categorical: bool,
    /// The styles that the legend has to explain.
    used: Vec<Style>,
}

/// `notes` go beneath the panels.
pub fn curves(program: &Program<'_>, series: &Series, across: &Across<'_>, marks: &[Mark], notes: &[String]) -> String {
    let columns = series.columns.as_slice();
    let mut panels: Vec<(Property<'_>, Axis)> =
        program.properties().take(MAX_PANELS).map(|it| (it, upright(&it, columns))).collect();
    let left = panels.iter().map(|(_, y)| y.widest_label()).fold(30.0, f64::max) + 20.0;
    let range = [columns.first().map_or(0.0, |it| it.x[0]), columns.last().map_or(1.0, |it| it.x[1])];
    let room = if across.is_whole { 0.5 } else { 0.0 };
    let x = Axis::across(across, [range[0] - room, range[1] + room], [left, WIDTH - 30.0], 64.0);
    let mut page =
        Page { svg: Svg::default(), columns, x, is_categorical: !across.choices.is_empty(), used: Vec::new() };
    let mut top = 8.0;
    for (bit, mark) in marks.iter().enumerate() {
        top += page.lane(1 << bit, mark, top);
    }
    for (property, y) in &mut panels {
        y.page = [top + 26.0 + PANEL, top + 26.0];
        page.panel(property, y, marks);
        top = y.page[0] + 22.0;
    }
    page.svg.text(CENTRED, [left.midpoint(WIDTH - 30.0), top + 12.0], &svg::fitted(across.name, WIDTH - 2.0 * left));
    top = page.legend(marks, top + 36.0) + 6.0;
    let left_out = program.property_count() - panels.len();
    for note in notes.iter().chain(&(left_out > 0).then(|| format!("{left_out} more properties are not drawn"))) {
        top += LINE;
        page.svg.text(REMARK, [left, top], &svg::fitted(note, WIDTH - left));
    }
    page.svg.finish([WIDTH, top + 12.0])
}

/// The axis that holds a property's finite values and its threshold.
fn upright(property: &Property<'_>, columns: &[Column]) -> Axis {
    let cells = || columns.iter().filter_map(|column| column.cells.get(property.id().index()));
    if property.is_boolean() {
        let mut axis = Axis::new([-0.2, 1.2], [0.0; 2], 1.0, 1.0);
        axis.ticks = vec![(0.0, "false".into()), (1.0, "true".into())];
        return axis;
    }
    let spreads = cells().flat_map(|cell| [cell.value, cell.threshold]).flatten();
    let range = spreads.map(|it| [it.low, it.high]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    let [low, high] = range.unwrap_or_default();
    // Infinity gets a strip of its own, clear of every finite value.
    let [below, above] = [0, 1]
        .map(|sign| if cells().any(|cell| cell.is_infinite[sign]) { 0.3 } else { 0.08 })
        .map(|share| high * share - low * share);
    let mut axis = Axis::new([(low - below).max(f64::MIN), (high + above).min(f64::MAX)], [0.0; 2], 5.0, 0.0);
    let slack = below.min(above);
    axis.ticks
        .retain(|&(tick, _)| range.is_some() && (tick >= 0.0 || low < 0.0) && (slack == 0.0 || tick <= high + slack));
    axis
}

impl Page<'_> {
    fn draw(&mut self, style: Style, data: &str) {
        self.used.extend((!data.is_empty()).then_some(style));
        self.svg.path(style, data);
    }

    /// From left to right on the page, each run of columns that are `chosen`.
    fn stretches(&self, chosen: impl Fn(&Column) -> bool) -> Vec<[f64; 2]> {
        let border = |index: usize| match (self.columns[..index].last(), self.columns.get(index)) {
            (Some(before), Some(after)) => self.x.place(before.x[1].midpoint(after.x[0])),
            (before, _) => self.x.page[usize::from(before.is_some())],
        };
        let mut end = 0;
        let runs = self.columns.chunk_by(|a, b| chosen(a) == chosen(b)).filter_map(|run| {
            end += run.len();
            let (left, right) = (border(end - run.len()), border(end));
            let widening = (2.0 - (right - left)).max(0.0) / 2.0;
            chosen(&run[0]).then_some([left - widening, right + widening])
        });
        runs.collect()
    }

    fn shade(&mut self, style: Style, [bottom, top]: [f64; 2], chosen: impl Fn(&Column) -> bool) {
        let boxes =
            self.stretches(chosen).into_iter().map(|[left, right]| svg::rectangle([left, top], [right, bottom]));
        self.draw(style, &boxes.collect::<String>());
    }

    fn places(&self, event: u8) -> impl Iterator<Item = f64> {
        self.columns.iter().filter(move |it| it.events & event != 0).map(|it| self.x.place(it.middle()))
    }

    /// The marks of one kind of event, in a row of their own. Gives the row's height.
    fn lane(&mut self, event: u8, mark: &Mark, top: f64) -> f64 {
        let shapes: String = self.places(event).map(|x| (mark.shape)([x, top + 6.0])).collect();
        self.draw(mark.style, &shapes);
        if shapes.is_empty() { 0.0 } else { 12.0 }
    }

    fn panel(&mut self, property: &Property<'_>, y: &Axis, marks: &[Mark]) {
        let ([left, right], [bottom, top]) = (self.x.page, y.page);
        let name = svg::fitted(property.name().unwrap_or_default(), 240.0);
        let indent = if name.is_empty() { 0.0 } else { svg::width(&name) * 1.1 + 10.0 };
        self.svg.text(HEADING, [left, top - 7.0], &name);
        self.svg.text(LEFT, [left + indent, top - 7.0], &svg::fitted(property.text(), right - left - indent));
        let cell = |column: &Column| column.cells.get(property.id().index()).copied().unwrap_or_default();
        self.shade(FAILS, y.page, |column| cell(column).fails);
        self.shade(INVALID, y.page, |column| column.is_invalid);
        frame(&mut self.svg, &self.x, y);
        for (bit, rule) in marks.iter().enumerate().filter_map(|(bit, mark)| Some((bit, mark.rule?))) {
            let lines: Vec<String> = self.places(1 << bit).map(|x| svg::line([x, top], [x, bottom])).collect();
            // Many would hide the curve, and the lane above has them all.
            self.svg.path(rule, &if lines.len() <= FEW { lines.concat() } else { String::new() });
        }
        for (sign, at, height) in [(0, bottom - 7.0, -8.0), (1, top + 7.0, 8.0)] {
            let stretches =
                self.stretches(|column| cell(column).is_infinite[sign]).into_iter().flat_map(|[from, to]| {
                    let count = ((to - from) / 12.0).floor().max(1.0);
                    (0..count as u32)
                        .map(move |it| svg::triangle([from + (to - from) * (f64::from(it) + 0.5) / count, at], height))
                });
            self.draw(INFINITE, &stretches.collect::<String>());
        }
        let thresholds = || self.columns.iter().filter_map(|column| cell(column).threshold);
        let fixed =
            thresholds().next().map(|it| it.low).filter(|&at| thresholds().all(|it| [it.low, it.high] == [at; 2]));
        let threshold = match fixed {
            _ if property.is_boolean() => String::new(),
            Some(at) => svg::line([left, y.place(at)], [right, y.place(at)]),
            None => self.curve(y, |column| cell(column).threshold),
        };
        self.draw(THRESHOLD, &threshold);
        self.values(y, cell);
    }

    fn values(&mut self, y: &Axis, cell: impl Fn(&Column) -> Cell) {
        // Nothing lies between two choices of a knob.
        if !self.is_categorical || self.columns.len() > FEW {
            self.draw(CURVE, &self.curve(y, |column| cell(column).value));
        }
        if self.columns.len() <= FEW {
            let dot = |it: &Column| Some(svg::disc([self.x.place(it.x[0]), y.place(cell(it).value?.first)], 3.0));
            self.svg.path(DOTS, &self.columns.iter().filter_map(dot).collect::<String>());
        }
    }

    /// It breaks at a column with no finite value.
    fn curve(&self, y: &Axis, spread: impl Fn(&Column) -> Option<Spread>) -> String {
        let (mut data, mut last) = (String::new(), None);
        for column in self.columns {
            let Some(Spread { first, low, high, last: end }) = spread(column) else {
                last = None;
                continue;
            };
            let (x, extremes) = (self.x.place(column.middle()), if first <= end { [low, high] } else { [high, low] });
            for value in [first, extremes[0], extremes[1], end] {
                let point = [x, y.place(value)].map(|it| (it * 10.0).round() / 10.0);
                let _ = match last.replace(point) {
                    // The step of no length makes a dot of a point that stands alone.
                    None => write!(data, "M{} {}h0", point[0], point[1]),
                    Some(last) if last == point => Ok(()),
                    Some(_) => write!(data, "L{} {}", point[0], point[1]),
                };
            }
        }
        data
    }

    /// Gives the baseline of its last row.
    fn legend(&mut self, marks: &[Mark], mut baseline: f64) -> f64 {
        let stroke: fn(Point) -> String = |[x, y]| svg::line([x - 8.0, y], [x + 8.0, y]);
        let patch: fn(Point) -> String = |[x, y]| svg::rectangle([x - 8.0, y - 6.0], [x + 8.0, y + 6.0]);
        let keys = [
            (CURVE, stroke, "value"),
            (THRESHOLD, stroke, "threshold"),
            (FAILS, patch, "does not hold"),
            (INVALID, patch, "invalid input"),
            (INFINITE, |at| svg::triangle(at, 8.0), "infinite"),
        ];
        let keys = keys.into_iter().chain(marks.iter().map(|mark| (mark.style, mark.shape, mark.label)));
        let mut x = self.x.page[0];
        for (Style(_, look), shape, label) in keys.filter(|key| self.used.contains(&key.0)) {
            if x + 22.0 + svg::width(label) > WIDTH {
                (x, baseline) = (self.x.page[0], baseline + LINE);
            }
            self.svg.path(Style("key", look), &shape([x + 8.0, baseline - 4.0]));
            self.svg.text(LEFT, [x + 21.0, baseline], label);
            x += 32.0 + svg::width(label);
        }
        baseline
    }
}
