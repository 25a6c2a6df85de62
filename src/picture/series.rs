//! Condenses any number of points, given from left to right, into a bounded number of columns.
//!
//! A column keeps the extremes of its points, and whatever was wrong at any of them, so that a
//! single violation in a million steps still shows.

use fpmc_runtime::{Events, Outcome, Property};

use super::geometry::Span;
use crate::number::Number;

/// Neighbours are merged when there are this many columns: more than a panel has pixels.
const MAX_COLUMNS: usize = 1024;
/// The most properties that get a panel.
pub const MAX_PANELS: usize = 24;

pub struct Series {
    pub(super) columns: Vec<Column>,
    point_count: u64,
    /// The points in a full column. It doubles whenever the columns are merged in pairs.
    points_per_column: u64,
}

/// One point, or several in a row.
#[derive(Clone)]
pub struct Column {
    /// From the x of its first point to that of its last.
    pub x: Span,
    /// One for each property with a panel. It is empty if no point is valid.
    cells: Vec<Cell>,
    pub has_invalid_point: bool,
    /// Whether each of the events that a picture marks happened at any of its points.
    pub events: Events,
}

/// One property in one column. Each flag tells whether that is so at any of the column's points.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub value: Option<Spread>,
    pub threshold: Option<Spread>,
    pub is_infinity: bool,
    pub is_minus_infinity: bool,
    pub fails: bool,
}

/// What is kept of a sequence of finite numbers.
#[derive(Clone, Copy)]
pub struct Spread {
    pub first: f64,
    pub low: f64,
    pub high: f64,
    pub last: f64,
}

impl Series {
    pub fn new() -> Self {
        Self { columns: Vec::new(), point_count: 0, points_per_column: 1 }
    }

    pub fn push<T: Number>(&mut self, x: f64, outcomes: impl Iterator<Item = Outcome<T>>, events: Events) {
        let cells = outcomes.take(MAX_PANELS).map(Cell::of).collect();
        self.add(Column { x: Span::new(x, x), cells, has_invalid_point: false, events });
    }

    pub fn push_invalid(&mut self, x: f64) {
        self.add(Column { x: Span::new(x, x), cells: Vec::new(), has_invalid_point: true, events: Events::default() });
    }

    pub fn has_outcomes(&self) -> bool {
        self.columns.iter().any(|column| !column.cells.is_empty())
    }

    fn add(&mut self, point: Column) {
        let is_last_full = self.point_count.is_multiple_of(self.points_per_column);
        self.point_count += 1;
        if !is_last_full && let Some(last) = self.columns.last_mut() {
            last.absorb(&point);
            return;
        }
        if self.columns.len() == MAX_COLUMNS {
            self.merge_pairs();
        }
        self.columns.push(point);
    }

    fn merge_pairs(&mut self) {
        let (pairs, _) = self.columns.as_chunks();
        let mut merged = Vec::new();
        for [left, right] in pairs {
            let mut both = left.clone();
            both.absorb(right);
            merged.push(both);
        }
        self.columns = merged;
        self.points_per_column *= 2;
    }
}

impl Column {
    /// The cell of `property`, which is blank if the column has no valid point.
    pub fn cell(&self, property: &Property<'_>) -> Cell {
        self.cells.get(property.id().index()).copied().unwrap_or_default()
    }

    /// Takes in the column to its right.
    fn absorb(&mut self, next: &Self) {
        self.x.end = next.x.end;
        self.has_invalid_point |= next.has_invalid_point;
        self.events.violated |= next.events.violated;
        self.events.reconfigured |= next.events.reconfigured;
        self.events.infeasible |= next.events.infeasible;
        self.events.recovered |= next.events.recovered;
        if self.cells.is_empty() {
            self.cells.resize(next.cells.len(), Cell::default());
        }
        for (cell, next) in self.cells.iter_mut().zip(&next.cells) {
            cell.absorb(next);
        }
    }
}

impl Cell {
    fn of<T: Number>(outcome: Outcome<T>) -> Self {
        Self {
            value: Spread::of(outcome.value()),
            threshold: outcome.threshold().and_then(Spread::of),
            is_infinity: outcome.value() == T::infinity(),
            is_minus_infinity: outcome.value() == T::neg_infinity(),
            fails: outcome.verdict() == Some(false),
        }
    }

    fn absorb(&mut self, next: &Self) {
        self.value = Spread::join(self.value, next.value);
        self.threshold = Spread::join(self.threshold, next.threshold);
        self.is_infinity |= next.is_infinity;
        self.is_minus_infinity |= next.is_minus_infinity;
        self.fails |= next.fails;
    }
}

impl Spread {
    /// `None` unless `value` is finite.
    fn of<T: Number>(value: T) -> Option<Self> {
        let value: f64 = value.into();
        value.is_finite().then_some(Self { first: value, low: value, high: value, last: value })
    }

    /// The spread of one sequence followed by another, either of which may be empty.
    pub fn join(earlier: Option<Self>, later: Option<Self>) -> Option<Self> {
        let (Some(earlier), Some(later)) = (earlier, later) else { return earlier.or(later) };
        Some(Self {
            first: earlier.first,
            low: earlier.low.min(later.low),
            high: earlier.high.max(later.high),
            last: later.last,
        })
    }

    /// The numbers that a curve through the sequence passes. Their true order is not kept, so the
    /// extremes come in the order of the overall trend.
    pub fn course(self) -> [f64; 4] {
        let Self { first, low, high, last } = self;
        if first <= last { [first, low, high, last] } else { [first, high, low, last] }
    }
}
