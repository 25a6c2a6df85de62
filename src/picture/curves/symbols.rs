//! The styles and shapes in a picture of curves, and the legend that explains them.

use fpmc_runtime::Events;

use crate::picture::geometry::{Area, Point, Size, Span, point};
use crate::picture::svg::{self, INVALID, LEFT, LINE_HEIGHT, Style, Svg, TEXT_MIDDLE};

pub const CURVE: Style = Style::new(
    "value",
    r##"fill="none" stroke="#0b5cad" stroke-width="2" stroke-linejoin="round" stroke-linecap="round""##,
);
pub const DOTS: Style = Style::new("point", r##"fill="#0b5cad""##);
pub const THRESHOLD: Style =
    Style::new("threshold", r##"fill="none" stroke="#b3261e" stroke-width="1.5" stroke-dasharray="6 4""##);
pub const FAILS: Style = Style::new("fails", r##"fill="#fbd9d3""##);
pub const INFINITE: Style = Style::new("infinite", r##"fill="#0b5cad""##);

/// The size of a sample in the legend.
const SAMPLE: Size = Size { width: 16.0, height: 12.0 };
/// From the left of a sample to its label.
const LABEL_INDENT: f64 = 21.0;
/// What an entry of the legend takes besides its label: at the end of a row, and with the gap to the next.
const LAST_ENTRY_ROOM: f64 = 22.0;
const ENTRY_ROOM: f64 = 32.0;

/// Something that the legend explains.
pub struct Symbol {
    label: &'static str,
    pub style: Style,
    /// Gives its shape around a centre.
    pub shape: fn(Point) -> String,
}

/// How one kind of event is shown.
pub struct Mark {
    pub symbol: Symbol,
    /// Tells whether the event is one of those given.
    pub is_among: fn(&Events) -> bool,
    /// The style of the upright line that it draws through every panel, if it does.
    pub rule: Option<Style>,
}

const PANEL_SYMBOLS: [Symbol; 5] = [
    Symbol { label: "value", style: CURVE, shape: stroke },
    Symbol { label: "threshold", style: THRESHOLD, shape: stroke },
    Symbol { label: "does not hold", style: FAILS, shape: patch },
    Symbol { label: "invalid input", style: INVALID, shape: patch },
    Symbol { label: "infinite", style: INFINITE, shape: plus_infinity },
];

pub const MARKS: [Mark; 4] = [
    Mark {
        symbol: Symbol {
            label: "violation",
            style: Style::new("violated", r##"fill="#b3261e""##),
            shape: |centre| svg::triangle(centre, -9.0),
        },
        is_among: |events| events.violated,
        rule: None,
    },
    Mark {
        symbol: Symbol {
            label: "reconfiguration",
            style: Style::new("reconfigured", r##"fill="#7b3fb5""##),
            shape: diamond,
        },
        is_among: |events| events.reconfigured,
        rule: Some(Style::new("rule", r##"stroke="#7b3fb5" stroke-width="1.5""##)),
    },
    Mark {
        symbol: Symbol {
            label: "no feasible configuration",
            style: Style::new("infeasible", r##"stroke="#24292f" stroke-width="2""##),
            shape: cross,
        },
        is_among: |events| events.infeasible,
        rule: None,
    },
    Mark {
        symbol: Symbol {
            label: "recovery",
            style: Style::new("recovered", r##"fill="#1a7f37""##),
            shape: |centre| svg::disc(centre, 4.5),
        },
        is_among: |events| events.recovered,
        rule: None,
    },
];

pub fn plus_infinity(centre: Point) -> String {
    svg::triangle(centre, 8.0)
}

pub fn minus_infinity(centre: Point) -> String {
    svg::triangle(centre, -8.0)
}

fn stroke(centre: Point) -> String {
    let area = Area::around(centre, SAMPLE);
    svg::line(point(area.left, centre.y), point(area.right, centre.y))
}

fn patch(centre: Point) -> String {
    svg::rectangle(Area::around(centre, SAMPLE))
}

fn diamond(centre: Point) -> String {
    format!("M{:.1} {:.1}l5 5l-5 5l-5 -5Z", centre.x, centre.y - 5.0)
}

fn cross(centre: Point) -> String {
    let Area { left, right, top, bottom } = Area::around(centre, Size { width: 8.0, height: 8.0 });
    svg::line(point(left, top), point(right, bottom)) + &svg::line(point(left, bottom), point(right, top))
}

/// Explains the symbols that `svg` has so far, in rows that keep within `across`. The first row is on
/// `baseline`, and the result is the baseline of the last.
pub fn draw_legend(svg: &mut Svg, across: Span, mut baseline: f64) -> f64 {
    let mut left = across.start;
    for symbol in PANEL_SYMBOLS.iter().chain(MARKS.iter().map(|mark| &mark.symbol)) {
        if !svg.has_shapes_in(symbol.style) {
            continue;
        }
        let label_width = svg::width(symbol.label);
        if left + LAST_ENTRY_ROOM + label_width > across.end {
            left = across.start;
            baseline += LINE_HEIGHT;
        }
        let sample = (symbol.shape)(point(left + SAMPLE.width / 2.0, baseline - TEXT_MIDDLE));
        svg.path(symbol.style.with_class("key"), &sample);
        svg.text(LEFT, point(left + LABEL_INDENT, baseline), symbol.label);
        left += ENTRY_ROOM + label_width;
    }
    baseline
}
