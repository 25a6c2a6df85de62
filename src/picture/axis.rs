//! An axis maps a range of numbers, or a list of choices, to places on the page, and has labelled ticks.

use super::geometry::{Area, Span, point};
use super::svg::{self, CENTRED, FRAME, RIGHT, Style, Svg, TEXT_MIDDLE};
use crate::number::plain_or_scientific;

const GRID: Style = Style::new("grid", r##"stroke="#24292f" stroke-opacity="0.1""##);

/// The room for each tick of a horizontal axis.
pub const X_TICK_SPACING: f64 = 64.0;
const MAX_TICKS: usize = 20;
/// How far a grid line sticks out of the frame, towards its label.
const TICK_LENGTH: f64 = 4.0;
/// From the bottom of the frame to the baseline of the labels below it.
const X_LABEL_OFFSET: f64 = 16.0;
/// From the labels on the left to the frame.
const Y_LABEL_OFFSET: f64 = 7.0;
/// A label that would come closer than this to the one before it is left out.
const MIN_LABEL_GAP: f64 = 4.0;
/// The label of a choice is cut short to leave this much room before the next.
const CHOICE_GAP: f64 = 6.0;

/// What a picture is drawn against: a parameter, a knob, or the line of a trace.
pub struct Variable<'a> {
    pub name: &'a str,
    /// For a knob, the labels of the values 0, 1, 2 and so on. Otherwise empty.
    pub choices: &'a [&'a str],
    /// Whether only whole numbers make sense as ticks.
    pub is_whole: bool,
}

pub struct Axis {
    range: Span,
    /// Where the two ends of the range are on the page.
    pub page: Span,
    pub ticks: Vec<Tick>,
}

pub struct Tick {
    pub value: f64,
    pub label: String,
}

/// The distance between ticks, which is `factor` times 10 to the `power`.
struct RoundStep {
    factor: f64,
    power: f64,
}

impl Axis {
    /// An axis with about `tick_count` ticks at round numbers, no closer together than `least_step`.
    pub fn numeric(range: Span, page: Span, tick_count: f64, least_step: f64) -> Self {
        let range = widened_if_flat(range);
        // Each end is divided first, as the difference of two finite numbers may not be finite.
        let rough_step = range.end / tick_count - range.start / tick_count;
        let ticks = RoundStep::at_least(rough_step.max(least_step)).ticks_in(range);
        Self { range, page, ticks }
    }

    /// An axis for `variable`, with as many ticks as leaves `spacing` on the page for each.
    pub fn of(variable: &Variable<'_>, range: Span, page: Span, spacing: f64) -> Self {
        if !variable.choices.is_empty() {
            return Self::categorical(variable.choices, page, spacing);
        }
        let least_step = if variable.is_whole { 1.0 } else { 0.0 };
        Self::numeric(range, page, page.length() / spacing, least_step)
    }

    /// An axis that gives each choice an equal share, with its tick in the middle.
    fn categorical(choices: &[&str], page: Span, spacing: f64) -> Self {
        let share = page.length() / choices.len() as f64;
        let choices_per_tick = (spacing / share).ceil().max(1.0);
        let room = (share * choices_per_tick - CHOICE_GAP).max(spacing);
        let mut ticks = Vec::new();
        for (index, label) in choices.iter().enumerate().step_by(choices_per_tick as usize) {
            ticks.push(Tick { value: index as f64, label: svg::fitted(label, room) });
        }
        Self { range: Span::new(-0.5, choices.len() as f64 - 0.5), page, ticks }
    }

    /// Where `value` is on the page. One beyond the range is put at its end.
    pub fn place(&self, value: f64) -> f64 {
        // Halves are subtracted, as the difference of two finite numbers may not be finite.
        let half_offset = value / 2.0 - self.range.start / 2.0;
        let half_length = self.range.end / 2.0 - self.range.start / 2.0;
        let share = (half_offset / half_length).clamp(0.0, 1.0);
        self.page.start + (self.page.end - self.page.start) * share
    }

    pub fn widest_label(&self) -> f64 {
        self.ticks.iter().map(|tick| svg::width(&tick.label)).fold(0.0, f64::max)
    }
}

/// Gives room to a range whose ends differ by rounding alone, so that its values are drawn flat.
fn widened_if_flat(range: Span) -> Span {
    const RELATIVE_ROUNDING: f64 = 1e-12;
    const ABSOLUTE_ROUNDING: f64 = 1e-300;
    const NEARLY_ZERO: f64 = 1e-290;
    let magnitude = range.start.abs().max(range.end.abs());
    let room = if range.end - range.start > magnitude * RELATIVE_ROUNDING + ABSOLUTE_ROUNDING {
        0.0
    } else if magnitude < NEARLY_ZERO {
        1.0
    } else {
        magnitude * 0.1
    };
    widened(range, room, room)
}

/// Moves the ends of a rising range outwards, but keeps them finite.
pub fn widened(range: Span, below: f64, above: f64) -> Span {
    Span::new((range.start - below).max(f64::MIN), (range.end + above).min(f64::MAX))
}

impl RoundStep {
    /// The least of 1, 2 or 5 times a power of 10 that reaches `rough`, but for rounding.
    fn at_least(rough: f64) -> Self {
        let power = rough.log10().floor();
        for factor in [1.0, 2.0, 5.0] {
            let step = Self { factor, power };
            if step.length() >= rough * 0.999 {
                return step;
            }
        }
        Self { factor: 1.0, power: power + 1.0 }
    }

    fn length(&self) -> f64 {
        self.factor * 10f64.powf(self.power)
    }

    /// A tick at each multiple of the step in `range`.
    fn ticks_in(&self, range: Span) -> Vec<Tick> {
        /// A multiple that is only this share of a step outside the range is still in it.
        const SLACK: f64 = 1e-6;
        let first = (range.start / self.length() - SLACK).ceil() as i64;
        let last = (range.end / self.length() + SLACK).floor() as i64;
        let mut ticks = Vec::new();
        for multiple in (first..=last).take(MAX_TICKS) {
            // The value is read from text, so that three tenths is 0.3.
            let text = format!("{}e{}", multiple as f64 * self.factor, self.power);
            if let Ok(value) = text.parse() {
                ticks.push(Tick { value, label: plain_or_scientific(value) });
            }
        }
        ticks
    }
}

/// Draws the box of a plot, with its grid and the labels of its ticks.
pub fn draw_frame(svg: &mut Svg, x_axis: &Axis, y_axis: &Axis) {
    let frame = Area::spanned(x_axis.page, y_axis.page);
    let mut grid = String::new();
    // The x from which there is room for the next label.
    let mut free_from = f64::MIN;
    for tick in &x_axis.ticks {
        let x = x_axis.place(tick.value);
        grid += &svg::line(point(x, frame.top), point(x, frame.bottom + TICK_LENGTH));
        let half_width = svg::width(&tick.label) / 2.0;
        if x - half_width >= free_from {
            svg.text(CENTRED, point(x, frame.bottom + X_LABEL_OFFSET), &tick.label);
            free_from = x + half_width + MIN_LABEL_GAP;
        }
    }
    for tick in &y_axis.ticks {
        let y = y_axis.place(tick.value);
        grid += &svg::line(point(frame.left - TICK_LENGTH, y), point(frame.right, y));
        svg.text(RIGHT, point(frame.left - Y_LABEL_OFFSET, y + TEXT_MIDDLE), &tick.label);
    }
    svg.path(GRID, &grid);
    svg.path(FRAME, &svg::rectangle(frame));
}
