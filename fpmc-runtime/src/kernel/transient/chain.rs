//! The uniformised chain at a point, and one jump of it.

use super::RealOf;
use super::amount::{Amount, floor, moderate, top};
use crate::format::matrix::{Header, Matrix};
use crate::kernel::cells::{Cells, Room, counted, epsilon, greater};
use crate::kernel::job::Job;
use crate::kernel::{Datum, OutOfRange};
use crate::number::{Extended, Number};

/// The common rate is this many times the greatest rate of a state, so that every state may stay put.
const HEADROOM: f32 = 1.015625;
/// The least exponent of a column's unit. An extended number can be smaller, but is then no valid divisor.
const LEAST_UNIT: i32 = -(1 << 26);

/// The elements of a [`Chain`]'s arrays. An extended number counts as two.
pub(super) fn room(header: &Header) -> u64 {
    let columns = u64::from(header.columns);
    let inputs = 4 * u64::from(header.inputs);
    let rows = u64::from(header.states) + 2 * u64::from(header.edges);
    inputs + rows + 2 * columns + columns * u64::from(header.states)
}

pub(super) struct Chain<'c, A: Amount> {
    matrix: Matrix<'c>,
    /// The expected number of jumps, which is at least 1.
    pub rate: A::Number,
    /// Where each state's edges end.
    ends: &'c [u32],
    targets: &'c [u32],
    /// The probability that a jump takes each edge.
    weights: &'c [A],
    /// The columns, end to end. Each is scaled so that its greatest element is about [`top`], if a unit can do so.
    columns: &'c [A],
    /// For each column, what an element of 1 stands for.
    units: &'c [Extended<RealOf<A>>],
}

impl<'c, A: Amount> Chain<'c, A> {
    pub fn read<'j: 'c>(job: &mut Job<'j, RealOf<A>>, room: &mut Room<'c, RealOf<A>>) -> Result<Self, OutOfRange> {
        let matrix = job.matrix;
        let header = matrix.header;
        let inputs = room.take::<[Extended<RealOf<A>>; 2]>(header.inputs as usize)?;
        job.for_each_input(|index, datum| {
            inputs.set(index, [datum.first, datum.second]);
            Ok(())
        })?;
        let input = |index: u32| {
            let [first, second] = inputs.at(index);
            Datum { first, second }
        };

        let ends = room.filled(header.states as usize, 0)?;
        let targets = room.take(header.edges as usize)?;
        let mut rate = Extended::small(1.0);
        let mut row_rate = Extended::default();
        let mut widest_row = 0;
        for (position, edge) in (0..).zip(matrix.edges()) {
            let edges_so_far = ends.at(edge.source) + 1;
            if edges_so_far == 1 {
                row_rate = Extended::default();
            }
            row_rate = row_rate + A::greatest(input(edge.weight));
            rate = greater(rate, row_rate);
            widest_row = widest_row.max(edges_so_far);
            ends.set(edge.source, edges_so_far);
            targets.set(position, edge.target);
        }
        accumulate(ends);
        // The rounding of a row's sum is that of slightly different weights, which a wider interval holds.
        let rounding = counted::<A::Number>(widest_row + 4) * epsilon();
        rate = rate * (Extended::small(HEADROOM) + (rounding + rounding).extended());

        let weights = room.take::<A>(header.edges as usize)?;
        let for_each_jump = Extended::small(1.0) / rate;
        for (weight, edge) in weights.iter_mut().zip(matrix.edges()) {
            *weight = A::read(input(edge.weight), for_each_jump)?.widened(rounding, A::Number::default());
        }

        let states = header.states as usize;
        let columns = room.take::<A>(header.columns as usize * states)?;
        let units = room.take(header.columns as usize)?;
        let mut elements = matrix.columns;
        for (column, unit) in (0..).zip(units.iter_mut()) {
            let mut greatest = Extended::default();
            for index in elements.take(states) {
                greatest = greater(greatest, A::greatest(input(index)));
            }
            // A power of two scales without rounding.
            let exponent = if greatest.equals_zero() { 0 } else { greatest.exponent().max(LEAST_UNIT) };
            *unit = Extended::new(RealOf::<A>::small(1.0), exponent) / top();
            for (element, index) in columns.part_mut(column, states).iter_mut().zip(&mut elements) {
                *element = A::read(input(index), Extended::small(1.0) / *unit)?;
            }
        }
        // An average is scaled by 1 over the rate, so that must not be too small either.
        moderate::<A::Number>(for_each_jump)?;
        let rate = A::Number::from_extended(rate);
        Ok(Self { matrix, rate, ends, targets, weights, columns, units })
    }

    pub fn header(&self) -> &Header {
        &self.matrix.header
    }

    pub fn states(&self) -> usize {
        self.ends.len()
    }

    pub fn wanted(&self) -> impl Iterator<Item = u32> {
        self.matrix.wanted
    }

    pub fn column(&self, column: u32) -> &[A] {
        self.columns.part(column, self.states())
    }

    /// Whether `column` is averaged over time. Otherwise it is read at the end.
    pub fn is_averaged(&self, column: u32) -> bool {
        column >= self.header().question
    }

    pub fn unit_of(&self, column: u32) -> Extended<RealOf<A>> {
        self.units.at(column)
    }

    /// The greatest slope of the probability of an edge.
    pub fn steepness(&self) -> A::Number {
        self.weights.iter().map(|weight| weight.steepness()).fold(A::Number::default(), greater)
    }

    /// Writes to `new` the expected value of `old` after one jump from each state.
    ///
    /// It adds up differences, so the chance of staying put is never rounded, and equal values stay equal.
    #[inline(never)]
    pub fn jump(&self, old: &[A], new: &mut [A], carries: &mut [A]) {
        let mut start = 0;
        for (((&end, &from), new), carry) in self.ends.iter().zip(old).zip(new).zip(carries) {
            let mut change = A::default();
            for (&weight, &target) in self.weights.span(start, end).iter().zip(self.targets.span(start, end)) {
                change = change + A::flow(weight, from, old.at(target));
            }
            *new = from.plus(change, carry).lifted(floor());
            start = end;
        }
    }
}

/// Replaces each count by the sum of those up to it.
fn accumulate(counts: &mut [u32]) {
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}
