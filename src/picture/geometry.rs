//! Places and extents on the page.

#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

pub fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

#[derive(Clone, Copy)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

/// A stretch along one axis. Its end may be less than its start.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    pub fn length(self) -> f64 {
        (self.end - self.start).abs()
    }

    pub fn middle(self) -> f64 {
        self.start.midpoint(self.end)
    }
}

/// An upright rectangle.
#[derive(Clone, Copy)]
pub struct Area {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Area {
    /// `across` runs from left to right, and `upwards` from bottom to top, as the axes of a plot do.
    pub fn spanned(across: Span, upwards: Span) -> Self {
        Self { left: across.start, right: across.end, top: upwards.end, bottom: upwards.start }
    }

    pub fn around(centre: Point, size: Size) -> Self {
        Self {
            left: centre.x - size.width / 2.0,
            right: centre.x + size.width / 2.0,
            top: centre.y - size.height / 2.0,
            bottom: centre.y + size.height / 2.0,
        }
    }
}
