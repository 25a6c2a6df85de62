//! The columns of a series, placed along the horizontal axis that all the panels share.

use super::symbols::Mark;
use crate::picture::axis::{Axis, Variable, X_TICK_SPACING};
use crate::picture::geometry::Span;
use crate::picture::series::Column;

/// A narrower stretch is widened to this, so that it can be seen.
const MIN_STRETCH: f64 = 2.0;

pub struct Columns<'c> {
    pub all: &'c [Column],
    pub axis: Axis,
    /// Whether the columns are the choices of a knob.
    pub are_choices: bool,
}

impl<'c> Columns<'c> {
    pub fn new(all: &'c [Column], variable: &Variable<'_>, page: Span) -> Self {
        let first = all.first().map_or(0.0, |column| column.x.start);
        let last = all.last().map_or(1.0, |column| column.x.end);
        let room = if variable.is_whole { 0.5 } else { 0.0 };
        let axis = Axis::of(variable, Span::new(first - room, last + room), page, X_TICK_SPACING);
        Self { all, axis, are_choices: !variable.choices.is_empty() }
    }

    /// Where the middle of `column` is on the page.
    pub fn place(&self, column: &Column) -> f64 {
        self.axis.place(column.x.middle())
    }

    /// The places of the columns in which the event of `mark` happened.
    pub fn places_of(&self, mark: &Mark) -> Vec<f64> {
        let marked = self.all.iter().filter(|column| (mark.is_among)(&column.events));
        marked.map(|column| self.place(column)).collect()
    }

    /// Where each run of chosen columns starts and ends on the page.
    pub fn stretches(&self, is_chosen: impl Fn(&Column) -> bool) -> Vec<Span> {
        let mut stretches = Vec::new();
        let mut start = 0;
        for run in self.all.chunk_by(|a, b| is_chosen(a) == is_chosen(b)) {
            let end = start + run.len();
            if is_chosen(&run[0]) {
                let left = self.border_before(start);
                let right = self.border_before(end);
                let widening = (MIN_STRETCH - (right - left)).max(0.0) / 2.0;
                stretches.push(Span::new(left - widening, right + widening));
            }
            start = end;
        }
        stretches
    }

    /// The place halfway between column `index` and the one before it, or else the end of the axis.
    fn border_before(&self, index: usize) -> f64 {
        if index == 0 {
            return self.axis.page.start;
        }
        let Some(after) = self.all.get(index) else { return self.axis.page.end };
        let before = &self.all[index - 1];
        self.axis.place(before.x.end.midpoint(after.x.start))
    }
}
