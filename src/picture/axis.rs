//! A range of numbers or a list of choices in, places on the page and labelled ticks out.

use super::svg::{self, CENTRED, FRAME, RIGHT, Style, Svg};

const GRID: Style = Style("grid", r##"stroke="#24292f" stroke-opacity="0.1""##);

/// What a picture is drawn against.
pub struct Across<'a> {
    pub name: &'a str,
    /// The label of 0, 1, 2 and so on, for a knob.
    pub choices: &'a [&'a str],
    /// Whether only whole numbers make sense as ticks.
    pub is_whole: bool,
}

pub struct Axis {
    range: [f64; 2],
    /// Where the two ends of the range are on the page.
    pub page: [f64; 2],
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// With about `count` ticks, no closer than `least_step`.
    pub fn new([low, high]: [f64; 2], page: [f64; 2], count: f64, least_step: f64) -> Self {
        let size = low.abs().max(high.abs());
        // What differs by rounding alone is drawn flat.
        let room = if high - low > size * 1e-12 + 1e-300 {
            0.0
        } else {
            (size * 0.1).max(if size < 1e-290 { 1.0 } else { 0.0 })
        };
        let (low, high) = ((low - room).max(f64::MIN), (high + room).min(f64::MAX));
        let rough = (high / count - low / count).max(least_step);
        let power = rough.log10().floor();
        let factor = [1.0, 2.0, 5.0].into_iter().find(|it| it * 10f64.powf(power) >= rough * 0.999);
        let (factor, power) = factor.map_or((1.0, power + 1.0), |factor| (factor, power));
        let step = factor * 10f64.powf(power);
        let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
        let ticks = multiples.take(20).filter_map(|multiple| {
            // By way of text, so that three tenths is 0.3.
            let value: f64 = format!("{}e{power}", multiple as f64 * factor).parse().ok()?;
            Some((value, if let 0.0 | 1e-4..1e9 = value.abs() { format!("{value}") } else { format!("{value:e}") }))
        });
        Self { range: [low, high], page, ticks: ticks.collect() }
    }

    /// With as many ticks as leaves `gap` on the page for each.
    pub fn across(across: &Across<'_>, range: [f64; 2], page: [f64; 2], gap: f64) -> Self {
        let length = (page[1] - page[0]).abs();
        if across.choices.is_empty() {
            return Self::new(range, page, length / gap, if across.is_whole { 1.0 } else { 0.0 });
        }
        let each = length / across.choices.len() as f64;
        let stride = (gap / each).ceil().max(1.0);
        let labels = across.choices.iter().enumerate().step_by(stride as usize);
        let ticks = labels.map(|(index, label)| (index as f64, svg::fitted(label, (each * stride - 6.0).max(gap))));
        Self { range: [-0.5, across.choices.len() as f64 - 0.5], page, ticks: ticks.collect() }
    }

    pub fn place(&self, value: f64) -> f64 {
        // Halved, as the difference of two finite numbers may not be finite.
        let [low, high, value] = [self.range[0], self.range[1], value].map(|it| it / 2.0);
        self.page[0] + (self.page[1] - self.page[0]) * ((value - low) / (high - low)).clamp(0.0, 1.0)
    }

    pub fn widest_label(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| svg::width(label)).fold(0.0, f64::max)
    }
}

/// The box of a plot, with its grid and the labels of its ticks.
pub fn frame(svg: &mut Svg, x: &Axis, y: &Axis) {
    let ([left, right], [bottom, top], mut grid) = (x.page, y.page, String::new());
    let mut free = f64::MIN;
    for (value, label) in &x.ticks {
        let (at, half) = (x.place(*value), svg::width(label) / 2.0);
        grid += &svg::line([at, top], [at, bottom + 4.0]);
        if at - half >= free {
            svg.text(CENTRED, [at, bottom + 16.0], label);
            free = at + half + 4.0;
        }
    }
    for (value, label) in &y.ticks {
        let at = y.place(*value);
        grid += &svg::line([left - 4.0, at], [right, at]);
        svg.text(RIGHT, [left - 7.0, at + 4.0], label);
    }
    svg.path(GRID, &grid);
    svg.path(FRAME, &svg::rectangle([left, top], [right, bottom]));
}
