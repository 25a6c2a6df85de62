//! Shapes and text in, an SVG document out. Text gets in through [`Svg::text`] alone, which escapes it.

use std::fmt::Write;

pub type Point = [f64; 2];

/// A class of shapes: its name, and the attributes that give its look.
#[derive(Clone, Copy, PartialEq)]
pub struct Style(pub &'static str, pub &'static str);

pub const LEFT: Style = Style("text", r##"fill="#24292f""##);
pub const CENTRED: Style = Style("text", r##"fill="#24292f" text-anchor="middle""##);
pub const RIGHT: Style = Style("text", r##"fill="#24292f" text-anchor="end""##);
pub const HEADING: Style = Style("heading", r##"fill="#24292f" font-weight="bold""##);
pub const REMARK: Style = Style("remark", r##"fill="#57606a""##);
pub const FRAME: Style = Style("frame", r##"fill="none" stroke="#8c959f""##);
pub const INVALID: Style = Style("invalid", r##"fill="#d0d4d9""##);

/// The height of a line of text.
pub const LINE: f64 = 18.0;
/// No font is read, so this is the mean width of a character in a wide one.
const CHARACTER: f64 = 7.2;

#[derive(Default)]
pub struct Svg(String);

impl Svg {
    /// Anything with an outline: `data` is that of a path.
    pub fn path(&mut self, Style(class, look): Style, data: &str) {
        if !data.is_empty() {
            let _ = writeln!(self.0, r#"<path class="{class}" {look} d="{data}"/>"#);
        }
    }

    pub fn text(&mut self, Style(class, look): Style, [x, y]: Point, text: &str) {
        let _ = write!(self.0, r#"<text class="{class}" {look} x="{x:.1}" y="{y:.1}">"#);
        for character in text.chars().map(printable) {
            match character {
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '&' => self.0.push_str("&amp;"),
                _ => self.0.push(character),
            }
        }
        self.0.push_str("</text>\n");
    }

    /// What `draw` adds, with a further attribute that is none of the user's.
    pub fn group(&mut self, attribute: &str, draw: impl FnOnce(&mut Self)) {
        let _ = writeln!(self.0, "<g {attribute}>");
        draw(self);
        self.0.push_str("</g>\n");
    }

    pub fn finish(self, [width, height]: Point) -> String {
        let size = format!(r#"width="{width:.0}" height="{height:.0}""#);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} viewBox=\"0 0 {width:.0} {height:.0}\" \
             font-family=\"sans-serif\" font-size=\"12\">\n<rect {size} fill=\"white\"/>\n{}</svg>\n",
            self.0
        )
    }
}

/// XML forbids most control characters even as references, and the marks of direction would
/// reorder the text around them.
pub fn printable(character: char) -> char {
    match character {
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    }
}

pub fn width(text: &str) -> f64 {
    text.chars().map(|it| if it < '\u{2e80}' { CHARACTER } else { 12.0 }).sum()
}

/// As much of `text` as fits in `room`.
pub fn fitted(text: &str, room: f64) -> String {
    if width(text) <= room {
        return text.to_owned();
    }
    let mut used = CHARACTER;
    let fits = |it: &char| {
        used += width(it.encode_utf8(&mut [0; 4]));
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

pub fn rectangle([left, top]: Point, [right, bottom]: Point) -> String {
    format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}Z")
}

pub fn line([x1, y1]: Point, [x2, y2]: Point) -> String {
    format!("M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}")
}

/// Points up if `height` is positive.
pub fn triangle([x, y]: Point, height: f64) -> String {
    format!("M{x:.1} {:.1}l4.5 {height}h-9Z", y - height / 2.0)
}

pub fn disc([x, y]: Point, radius: f64) -> String {
    format!("M{:.1} {y:.1}a{radius} {radius} 0 1 0 {d} 0a{radius} {radius} 0 1 0 -{d} 0", x - radius, d = 2.0 * radius)
}
