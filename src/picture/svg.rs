//! Builds an SVG document from shapes and text. Text gets in through [`Svg::text`] alone, which escapes it.
//!
//! A shape is the data of an SVG path, so several shapes are joined by joining their strings.

use std::fmt::Write;

use super::geometry::{Area, Point, Size};

/// A class of shapes or text, and the attributes that give its look.
#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    class: &'static str,
    attributes: &'static str,
}

impl Style {
    pub const fn new(class: &'static str, attributes: &'static str) -> Self {
        Self { class, attributes }
    }

    /// The same look under another class.
    pub const fn with_class(self, class: &'static str) -> Self {
        Self { class, ..self }
    }
}

pub const LEFT: Style = Style::new("text", r##"fill="#24292f""##);
pub const CENTRED: Style = Style::new("text", r##"fill="#24292f" text-anchor="middle""##);
pub const RIGHT: Style = Style::new("text", r##"fill="#24292f" text-anchor="end""##);
pub const HEADING: Style = Style::new("heading", r##"fill="#24292f" font-weight="bold""##);
pub const REMARK: Style = Style::new("remark", r##"fill="#57606a""##);
pub const FRAME: Style = Style::new("frame", r##"fill="none" stroke="#8c959f""##);
pub const INVALID: Style = Style::new("invalid", r##"fill="#d0d4d9""##);

pub const LINE_HEIGHT: f64 = 18.0;
/// From the baseline of a picture's last line to its lower edge.
pub const BOTTOM_MARGIN: f64 = 12.0;
/// From a line's baseline up to the middle of its letters.
pub const TEXT_MIDDLE: f64 = 4.0;
const FONT_SIZE: f64 = 12.0;
/// An estimate, as no font is read: the mean width of a character in a wide font.
const CHARACTER_WIDTH: f64 = 7.2;
/// From here on, characters are taken to be square, as those of Chinese and Japanese are.
const FIRST_SQUARE_CHARACTER: char = '\u{2e80}';

#[derive(Default)]
pub struct Svg {
    body: String,
    /// The styles of the shapes so far.
    styles: Vec<Style>,
}

impl Svg {
    /// Draws `shapes`, unless there are none.
    pub fn path(&mut self, style: Style, shapes: &str) {
        if shapes.is_empty() {
            return;
        }
        let Style { class, attributes } = style;
        let _ = writeln!(self.body, r#"<path class="{class}" {attributes} d="{shapes}"/>"#);
        if !self.has_shapes_in(style) {
            self.styles.push(style);
        }
    }

    pub fn has_shapes_in(&self, style: Style) -> bool {
        self.styles.contains(&style)
    }

    /// Writes `text` with its baseline through the point.
    pub fn text(&mut self, Style { class, attributes }: Style, Point { x, y }: Point, text: &str) {
        let _ = write!(self.body, r#"<text class="{class}" {attributes} x="{x:.1}" y="{y:.1}">"#);
        for character in text.chars().map(printable) {
            match character {
                '<' => self.body.push_str("&lt;"),
                '>' => self.body.push_str("&gt;"),
                '&' => self.body.push_str("&amp;"),
                _ => self.body.push(character),
            }
        }
        self.body.push_str("</text>\n");
    }

    /// Puts what `draw` adds in a group. The `attributes` are not escaped, so they must hold no text of the user's.
    pub fn group<R>(&mut self, attributes: &str, draw: impl FnOnce(&mut Self) -> R) -> R {
        let _ = writeln!(self.body, "<g {attributes}>");
        let result = draw(self);
        self.body.push_str("</g>\n");
        result
    }

    pub fn finish(self, Size { width, height }: Size) -> String {
        let size = format!(r#"width="{width:.0}" height="{height:.0}""#);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"sans-serif\" font-size=\"{FONT_SIZE}\">\n<rect {size} fill=\"white\"/>\n{}</svg>\n",
            self.body
        )
    }
}

/// Replaces a character that must not be shown. XML forbids most control characters even as references,
/// and the marks of direction would reorder the text around them.
pub fn printable(character: char) -> char {
    let is_direction_mark = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let is_forbidden = character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    if is_direction_mark || is_forbidden { char::REPLACEMENT_CHARACTER } else { character }
}

/// An estimate of how wide `text` is drawn.
pub fn width(text: &str) -> f64 {
    text.chars().map(character_width).sum()
}

fn character_width(character: char) -> f64 {
    if character < FIRST_SQUARE_CHARACTER { CHARACTER_WIDTH } else { FONT_SIZE }
}

/// `text`, cut short with an ellipsis if it is wider than `room`.
pub fn fitted(text: &str, room: f64) -> String {
    if width(text) <= room {
        return text.to_owned();
    }
    let mut start = String::new();
    let mut used = character_width('…');
    for character in text.chars() {
        used += character_width(character);
        if used > room {
            break;
        }
        start.push(character);
    }
    start + "…"
}

pub fn rectangle(Area { left, right, top, bottom }: Area) -> String {
    format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}Z")
}

pub fn line(from: Point, to: Point) -> String {
    format!("M{:.1} {:.1}L{:.1} {:.1}", from.x, from.y, to.x, to.y)
}

/// A triangle 9 wide. It points up if `height` is positive, and down if it is negative.
pub fn triangle(centre: Point, height: f64) -> String {
    let tip = centre.y - height / 2.0;
    format!("M{:.1} {tip:.1}l4.5 {height}h-9Z", centre.x)
}

pub fn disc(centre: Point, radius: f64) -> String {
    let half_circle = format!("a{radius} {radius} 0 1 0");
    let diameter = 2.0 * radius;
    format!("M{:.1} {:.1}{half_circle} {diameter} 0{half_circle} -{diameter} 0", centre.x - radius, centre.y)
}
