//! A record of each operation's slopes in its operands, and the chain rule along it in either direction.
//!
//! Every value of a run has a position: first [`CONSTANT`] and [`JUMP`], then the parameters, and then
//! the operations in the order in which they ran.

use super::interval::{Ends, Interval};
use crate::Real;

/// The position of every value that depends on no parameter.
pub(super) const CONSTANT: usize = 0;
/// The position that an operation links to if its result may jump. The slopes of whatever depends on it have
/// no bound.
pub(super) const JUMP: usize = 1;
pub(super) const FIRST_PARAMETER: usize = 2;

/// Stores a position in the room of an interval. [`CONSTANT`] gets the same bits as the interval 0.
#[inline(always)]
pub(super) fn write_position<T: Real>(position: usize) -> Ends<T> {
    [T::from_word(position as u32), T::zero()]
}

#[inline(always)]
pub(super) fn read_position<T: Real>([word, _]: Ends<T>) -> usize {
    word.word() as usize
}

/// An operation's slope in one of its operands, with the position of that operand.
#[derive(Clone, Copy)]
pub(super) struct Link<T> {
    pub position: usize,
    pub slope: Interval<T>,
}

/// The intervals that one operation takes on the tape.
const ENTRY_LEN: usize = 4;

/// The two links of an operation as they lie in memory.
type Entry<T> = [Ends<T>; ENTRY_LEN];

#[inline(always)]
fn write_entry<T: Real>([a, b]: [Link<T>; 2]) -> Entry<T> {
    [write_position(a.position), write_position(b.position), a.slope.ends(), b.slope.ends()]
}

#[inline(always)]
fn read_entry<T: Real>(&[a, b, in_a, in_b]: &Entry<T>) -> [Link<T>; 2] {
    [
        Link { position: read_position(a), slope: Interval::read(in_a) },
        Link { position: read_position(b), slope: Interval::read(in_b) },
    ]
}

pub(super) struct Tape<'m, T> {
    /// One for each operation, or none if there is no room for a tape.
    entries: &'m mut [Entry<T>],
    /// One for each position. After a forward sweep it is that value's slope in a parameter. After a
    /// backward sweep it is a result's slope in that value, which is called its adjoint.
    derivatives: &'m mut [Ends<T>],
    /// The position of the first operation.
    first_operation: usize,
    /// The number of operations so far in the latest run.
    recorded: usize,
}

impl<'m, T: Real> Tape<'m, T> {
    /// `memory` has room for the entries of `operations`, and then for a derivative at each position.
    pub fn new(memory: &'m mut [Ends<T>], parameters: usize, operations: usize) -> Self {
        let (entries, derivatives) = memory.split_at_mut_checked(ENTRY_LEN * operations).unwrap_or_default();
        let (entries, _) = entries.as_chunks_mut();
        Self { entries, derivatives, first_operation: FIRST_PARAMETER + parameters, recorded: 0 }
    }

    pub fn has_room(&self) -> bool {
        !self.entries.is_empty()
    }

    /// Starts a run. The entries stay until they are overwritten.
    pub fn rewind(&mut self) {
        self.recorded = 0;
    }

    /// The number of the operation that comes next, from 0.
    #[inline(always)]
    pub fn next_operation(&self) -> usize {
        self.recorded
    }

    /// The index of the parameter at `position`, if one is there.
    #[inline(always)]
    pub fn parameter_at(&self, position: usize) -> Option<usize> {
        let is_parameter = (FIRST_PARAMETER..self.first_operation).contains(&position);
        is_parameter.then(|| position - FIRST_PARAMETER)
    }

    /// Writes the entry of the next operation, if there is room.
    #[inline(always)]
    pub fn write(&mut self, links: [Link<T>; 2]) {
        if let Some(entry) = self.entries.get_mut(self.recorded) {
            *entry = write_entry(links);
        }
    }

    /// Moves past the next operation, and gives its position. With no room, that is [`JUMP`].
    #[inline(always)]
    pub fn advance(&mut self) -> usize {
        if self.recorded >= self.entries.len() {
            return JUMP;
        }
        let position = self.first_operation + self.recorded;
        self.recorded += 1;
        position
    }

    /// What the latest sweep found for `position`.
    pub fn derivative(&self, position: usize) -> Interval<T> {
        match self.derivatives.get(position) {
            Some(&ends) => Interval::read(ends),
            None => Interval::everything(),
        }
    }

    /// Finds each operation's slope in `parameter`, and adds that slope times `distance` to the
    /// operation's enclosure.
    pub fn sweep_forwards(&mut self, parameter: usize, distance: Interval<T>, enclosures: &mut [Ends<T>]) {
        for (position, derivative) in self.derivatives.iter_mut().enumerate().take(self.first_operation) {
            let slope = match position {
                JUMP => Interval::everything(),
                _ if position == FIRST_PARAMETER + parameter => Interval::one(),
                _ => Interval::zero(),
            };
            *derivative = slope.ends();
        }
        for (operation, (entry, enclosure)) in self.entries.iter().zip(enclosures).take(self.recorded).enumerate() {
            let [a, b] = read_entry(entry);
            let slope = Interval::zero()
                .plus_product(self.derivative(a.position), a.slope)
                .plus_product(self.derivative(b.position), b.slope);
            *enclosure = Interval::read(*enclosure).plus_product(slope, distance).ends();
            if let Some(derivative) = self.derivatives.get_mut(self.first_operation + operation) {
                *derivative = slope.ends();
            }
        }
    }

    /// Finds the slopes of the value at the position `result` in all the parameters, and narrows each of
    /// `gradient` by them.
    pub fn sweep_backwards(&mut self, result: usize, gradient: &mut [Ends<T>]) {
        let has_slopes = self.find_adjoints(result).is_some() && self.derivative(JUMP).is_zero();
        if !has_slopes {
            gradient.fill(Interval::everything().ends());
            return;
        }
        for (slope, &adjoint) in gradient.iter_mut().zip(self.derivatives.iter().skip(FIRST_PARAMETER)) {
            *slope = Interval::read(adjoint).meet(Interval::read(*slope)).ends();
        }
    }

    /// Fills the derivatives with the slope of `result` in each value. `None` if they have too little room.
    fn find_adjoints(&mut self, result: usize) -> Option<()> {
        let adjoints = self.derivatives.get_mut(..self.first_operation + self.recorded)?;
        let entries = self.entries.get(..self.recorded)?;
        for (position, adjoint) in adjoints.iter_mut().enumerate() {
            let seed = if position == result { Interval::one() } else { Interval::zero() };
            *adjoint = seed.ends();
        }
        let operations_up_to_result = (result + 1).saturating_sub(self.first_operation);
        for (operation, entry) in entries.iter().enumerate().take(operations_up_to_result).rev() {
            let adjoint = Interval::read(*adjoints.get(self.first_operation + operation)?);
            if adjoint.is_zero() {
                continue;
            }
            for link in read_entry(entry) {
                if let Some(sum) = adjoints.get_mut(link.position) {
                    *sum = Interval::read(*sum).plus_product(adjoint, link.slope).ends();
                }
            }
        }
        Some(())
    }
}
