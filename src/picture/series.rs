//! Any number of points in, from left to right; a bounded number of columns out.
//!
//! A column keeps the extremes of its points, and whatever was wrong at any of them, so that a
//! single violation in a million steps still shows.

use fpmc_runtime::Outcome;

use crate::output::Number;

/// Neighbours are merged when there are this many columns: more than a panel has pixels.
const MAX_COLUMNS: usize = 1024;
/// The most properties that get a panel.
pub const MAX_PANELS: usize = 24;

/// Finite values, in order.
#[derive(Clone, Copy)]
pub struct Spread {
    pub first: f64,
    pub low: f64,
    pub high: f64,
    pub last: f64,
}

/// One property in one column.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub value: Option<Spread>,
    pub threshold: Option<Spread>,
    /// Whether it is minus infinity, and whether infinity.
    pub is_infinite: [bool; 2],
    pub fails: bool,
}

#[derive(Clone)]
pub struct Column {
    /// Of its first point and of its last.
    pub x: [f64; 2],
    /// Empty if no point is valid.
    pub cells: Vec<Cell>,
    pub is_invalid: bool,
    /// A bit for each kind of event.
    pub events: u8,
}

#[derive(Default)]
pub struct Series {
    pub(super) columns: Vec<Column>,
    points: u64,
    /// A full column has 2 to this power of points.
    merges: u32,
}

impl Series {
    /// `outcomes` is `None` at an invalid point.
    pub fn push<T: Number>(&mut self, x: f64, outcomes: Option<impl Iterator<Item = Outcome<T>>>, events: u8) {
        let spread =
            |it: T| it.is_finite().then(|| it.into()).map(|it| Spread { first: it, low: it, high: it, last: it });
        let cell = |outcome: Outcome<T>| Cell {
            value: spread(outcome.value()),
            threshold: outcome.threshold().and_then(spread),
            is_infinite: [T::neg_infinity(), T::infinity()].map(|it| outcome.value() == it),
            fails: outcome.verdict() == Some(false),
        };
        let is_invalid = outcomes.is_none();
        let cells = outcomes.into_iter().flatten().take(MAX_PANELS).map(cell).collect();
        let column = Column { x: [x, x], cells, is_invalid, events };
        match self.columns.last_mut() {
            Some(last) if self.points.trailing_zeros() < self.merges => last.absorb(&column),
            _ => self.open(column),
        }
        self.points += 1;
    }

    fn open(&mut self, column: Column) {
        if self.columns.len() == MAX_COLUMNS {
            let merged = self.columns.as_chunks::<2>().0.iter().map(|[left, right]| {
                let mut both = left.clone();
                both.absorb(right);
                both
            });
            self.columns = merged.collect();
            self.merges += 1;
        }
        self.columns.push(column);
    }
}

impl Column {
    fn absorb(&mut self, next: &Self) {
        let join = |left: Option<Spread>, right: Option<Spread>| {
            let both = left.zip(right);
            let both = both.map(|(a, b)| Spread { low: a.low.min(b.low), high: a.high.max(b.high), last: b.last, ..a });
            both.or(left).or(right)
        };
        self.x[1] = next.x[1];
        self.is_invalid |= next.is_invalid;
        self.events |= next.events;
        self.cells.resize(self.cells.len().max(next.cells.len()), Cell::default());
        for (cell, next) in self.cells.iter_mut().zip(&next.cells) {
            cell.value = join(cell.value, next.value);
            cell.threshold = join(cell.threshold, next.threshold);
            cell.is_infinite = [0, 1].map(|sign| cell.is_infinite[sign] | next.is_infinite[sign]);
            cell.fails |= next.fails;
        }
    }

    pub fn middle(&self) -> f64 {
        self.x[0].midpoint(self.x[1])
    }
}
