//! Intervals that hold the expected values for all rates within some intervals.
//!
//! Each jump may take any rate of its interval, whichever raises or lowers the value the most. That allows more than
//! a chain with fixed rates can do, so it is sound, and it is exact where a value is monotone in each rate. Plain
//! interval arithmetic would forget that a row sums to 1, and grow exponentially.

use core::ops::Add;

use super::amount::{Amount, floor, moderate, top};
use super::squaring::{Dense, Squarable};
use crate::kernel::cells::{Cells, counted, epsilon, greater, lesser};
use crate::kernel::{Datum, OutOfRange};
use crate::number::{Extended, Number, pair_of_numbers};

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Interval<N> {
    low: N,
    high: N,
}

pair_of_numbers!(Interval);

impl<N: Number> Add for Interval<N> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }
}

impl<N: Number> Amount for Interval<N> {
    type Number = N;

    const IS_INTERVAL: bool = true;

    fn greatest(input: Datum<N::Real>) -> Extended<N::Real> {
        input.second
    }

    fn read(input: Datum<N::Real>, factor: Extended<N::Real>) -> Result<Self, OutOfRange> {
        let low = moderate(input.first * factor).unwrap_or_default();
        let high = moderate(input.second * factor).unwrap_or(floor());
        Ok(Self { low, high }.widened(counted::<N>(2) * epsilon(), N::default()))
    }

    fn datum(self, factor: Extended<N::Real>) -> Datum<N::Real> {
        let Self { low, high } = self.widened(counted::<N>(2) * epsilon(), N::default());
        Datum::pair(low.extended() * factor, high.extended() * factor)
    }

    #[inline(always)]
    fn exactly(number: N) -> Self {
        Self { low: number, high: number }
    }

    #[inline(always)]
    fn scaled(self, factor: N) -> Self {
        Self { low: self.low * factor, high: self.high * factor }
    }

    #[inline(always)]
    fn flow(weight: Self, from: Self, to: Self) -> Self {
        let low_gain = to.low - from.low;
        let high_gain = to.high - from.high;
        Self {
            low: low_gain * if low_gain > N::default() { weight.low } else { weight.high },
            high: high_gain * if high_gain > N::default() { weight.high } else { weight.low },
        }
    }

    #[inline(always)]
    fn plus(self, change: Self, _: &mut Self) -> Self {
        self + change
    }

    #[inline(always)]
    fn size(self) -> N {
        self.high
    }

    #[inline(always)]
    fn lifted(self, floor: N) -> Self {
        Self { low: if self.low < floor { N::default() } else { self.low }, high: self.high.lifted(floor) }
    }

    fn is_near(self, other: Self, tolerance: N, terms: N) -> bool {
        self.low.is_near(other.low, tolerance, terms) && self.high.is_near(other.high, tolerance, terms)
    }

    /// An interval that is exactly 0 stays so.
    fn widened(self, fraction: N, margin: N) -> Self {
        if self.high.equals_zero() {
            return self;
        }
        let low = self.low - self.low * fraction - margin;
        Self { low: greater(N::default(), low), high: self.high + self.high * fraction + margin }
    }
}

impl<N: Number> Squarable for Interval<N> {
    fn mean(matrix: &Dense<'_, Self>, row: u32, values: &[Self]) -> Self {
        expectation(matrix, row, likeliest_in(matrix, row), values)
    }

    fn square(old: &Dense<'_, Self>, new: &mut Dense<'_, Self>, _: &mut [Self]) {
        let states = old.states as u32;
        let rounding = counted::<N>(2) * epsilon();
        for row in 0..states {
            let likeliest = likeliest_in(old, row);
            for column in 0..old.columns() {
                let values = old.column(column);
                let mut entry = expectation(old, row, likeliest, values);
                if column >= states {
                    entry = (values.at(row) + entry).scaled(N::small(0.5));
                }
                new.column_mut(column).set(row, entry.widened(rounding, N::default()).lifted(floor()));
            }
        }
    }
}

/// The column of the largest probability in `row`.
fn likeliest_in<N: Number>(matrix: &Dense<'_, Interval<N>>, row: u32) -> u32 {
    let mut likeliest = row;
    for column in 0..matrix.states as u32 {
        if matrix.column(column).at(row).high > matrix.column(likeliest).at(row).high {
            likeliest = column;
        }
    }
    likeliest
}

/// Bounds the mean of `values` under the probabilities in `row`, in two ways, and keeps the tighter. The second way
/// starts from the value of the `likeliest` state, and uses the fact that the probabilities sum to 1.
fn expectation<N: Number>(
    matrix: &Dense<'_, Interval<N>>,
    row: u32,
    likeliest: u32,
    values: &[Interval<N>],
) -> Interval<N> {
    let rounding = counted::<N>(matrix.states as u32 + 4) * epsilon();
    let base = values.at(likeliest);
    let mut sum = Interval::default();
    let mut change = Interval::default();
    let mut greatest = N::default();
    for (state, &value) in (0..).zip(values) {
        let weight = matrix.column(state).at(row);
        if !weight.high.equals_zero() {
            // The rounding of a sum is that of slightly different weights, which the wider interval holds.
            let weight = weight.widened(rounding, N::default());
            sum = sum + Interval { low: weight.low * value.low, high: weight.high * value.high };
            change = change + Interval::flow(weight, base, value);
            greatest = greater(greatest, value.high);
        }
    }
    let from_base = base.scaled(top()) + change;
    let high = lesser(lesser(sum.high, from_base.high), greatest * top());
    let product = Interval { low: greater(sum.low, from_base.low), high };
    product.lifted(floor::<N>() * top()).scaled(N::small(1.0) / top())
}
