//! One call of an adaptive kernel: what is asked of it, how it reads its inputs, and how it gives its results.
//!
//! A kernel first works in plain floats. It does not rely on the processor's flags, but tests that its numbers are
//! well within range. If they are not, it starts again in extended numbers.

use super::cells::{OutOfRange, Room};
use crate::format::matrix::{Header, Matrix, Status};
use crate::number::{Extended, Number, Watch, with_room};
use crate::{Error, Real};

/// How far the iterative solver goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Until it has proved the program's tolerance.
    Tolerance,
    /// Until rounding stops it.
    Utmost,
}

/// What a kernel computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Values at a point.
    Values(Effort),
    /// Values, and their slopes in one direction.
    Slopes,
    /// Intervals that hold the values for all inputs within some intervals.
    Enclosures,
}

/// An input or a result. The [`Mode`] says what its two numbers are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Datum<T> {
    /// The value, or the low end of an interval.
    pub first: Extended<T>,
    /// The slope, or the high end of an interval. A value by itself has 0 here.
    ///
    /// A slope of -0 says that an input moves, though only to a higher order. An infinite one says that a result
    /// may jump.
    pub second: Extended<T>,
}

impl<T: Real> Datum<T> {
    /// A value by itself.
    pub fn value(value: impl Number<Real = T>) -> Self {
        Self { first: value.extended(), second: Extended::default() }
    }

    /// A value and its slope, or the two ends of an interval.
    pub fn pair<N: Number<Real = T>>(first: N, second: N) -> Self {
        Self { first: first.extended(), second: second.extended() }
    }
}

/// The slots of whoever runs a program, as a kernel sees them.
pub(crate) trait Exchange<T> {
    /// The contents of `slot`.
    fn read(&mut self, slot: u32) -> Datum<T>;
    /// Replaces the contents of `slot`.
    fn write(&mut self, slot: u32, datum: Datum<T>);
}

/// Why a kernel has no results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    Range,
    /// The work has reached its cap.
    Work,
    /// The error bound cannot be made any smaller.
    Rounding,
}

impl From<OutOfRange> for Failure {
    fn from(_: OutOfRange) -> Self {
        Self::Range
    }
}

/// What an adaptive kernel implements.
pub(super) trait AdaptiveKernel {
    /// The number of targets that an edge may have, or `None` if the header asks for what the kernel cannot do.
    fn targets(header: &Header) -> Option<u32>;

    /// The elements of all its arrays in [`Mode::Values`]. The other modes may take twice as many.
    fn room(header: &Header) -> u64;

    /// The values that it keeps from one point to the next, if it is given the memory.
    fn memo(header: &Header) -> u64;

    /// Computes in `N`. It writes every value, having read every input first, and gives [`Status::Error`].
    fn run<N: Number>(job: &mut Job<'_, N::Real>, room: Room<'_, N::Real>) -> Result<N, Failure>;
}

/// One call.
pub(super) struct Job<'j, T> {
    pub matrix: Matrix<'j>,
    pub mode: Mode,
    /// The kernel's last solution. It may be empty or hold anything, and serves only as a first guess.
    pub memo: &'j mut [T],
    /// The slot of the first result.
    pub target: u32,
    pub slots: &'j mut dyn Exchange<T>,
}

impl<T: Real> Job<'_, T> {
    /// Calls `take` with the index and the contents of each input. An interval is cut down to its valid part.
    pub fn for_each_input(
        &mut self,
        mut take: impl FnMut(u32, Datum<T>) -> Result<(), OutOfRange>,
    ) -> Result<(), OutOfRange> {
        for (index, slot) in (0..).zip(self.matrix.inputs) {
            let mut datum = self.slots.read(slot);
            if self.mode == Mode::Enclosures && datum.first < Extended::default() {
                datum.first = Extended::default();
            }
            take(index, datum)?;
        }
        Ok(())
    }

    /// Gives the result of `column` at the wanted state in `position`.
    pub fn write(&mut self, column: u32, position: u32, datum: Datum<T>) {
        self.slots.write(self.target + column * self.matrix.header.wanted + position, datum);
    }

    /// Runs the kernel `K` in `room`, and writes all its results.
    pub fn run<K: AdaptiveKernel>(&mut self, room: &mut [T]) -> Result<(), OutOfRange> {
        let _restores_flags = Watch::<T>::start();
        let outcome = if self.are_inputs_valid() { self.compute::<K>(room) } else { Ok(self.write_unknown()) };
        let failure = outcome.err();
        if failure == Some(Failure::Range) && self.mode != Mode::Enclosures {
            return Err(OutOfRange);
        }
        let error = outcome.unwrap_or_else(|_| self.write_unknown());
        // An interval that holds every value is a right answer, so an enclosure never fails.
        let has_avoided = |cause| failure != Some(cause) || self.mode == Mode::Enclosures;
        let [is_within_cap, is_accurate] = [Failure::Work, Failure::Rounding].map(has_avoided);
        self.write_status(Status::IsWithinCap, truth(is_within_cap));
        self.write_status(Status::IsAccurate, truth(is_accurate));
        self.write_status(Status::Error, if matches!(self.mode, Mode::Values(_)) { error } else { truth(false) });
        Ok(())
    }

    fn compute<K: AdaptiveKernel>(&mut self, room: &mut [T]) -> Result<Extended<T>, Failure> {
        match K::run::<T>(self, Room::new(room)) {
            Err(Failure::Range) => {}
            plain => return plain.map(T::extended),
        }
        let numbers_in_a_slot = if matches!(self.mode, Mode::Values(_)) { 1 } else { 2 };
        let wanted = (K::room(&self.matrix.header) as usize).saturating_mul(2 * numbers_in_a_slot);
        let mut outcome = Err(Failure::Range);
        let _: Result<(), Error> = with_room(wanted, room, &mut |room| {
            outcome = K::run::<Extended<T>>(self, Room::new(room));
            Ok(())
        });
        outcome
    }

    /// Whether every input is finite and not negative. If one is not, a check of the program refuses the point.
    fn are_inputs_valid(&mut self) -> bool {
        let has_intervals = self.mode == Mode::Enclosures;
        let is_valid = |number: Extended<T>| number.is_bounded() && number >= Extended::default();
        let outcome = self.for_each_input(|_, Datum { first, second }| {
            let is_second_valid = if has_intervals { is_valid(second) } else { second.is_bounded() };
            if is_valid(first) && is_second_valid { Ok(()) } else { Err(OutOfRange) }
        });
        outcome.is_ok()
    }

    /// Writes results that say nothing, and gives their [`Status::Error`].
    fn write_unknown(&mut self) -> Extended<T> {
        let unknown = match self.mode {
            Mode::Enclosures => Datum::pair(T::zero(), T::infinity()),
            Mode::Values(_) | Mode::Slopes => Datum::pair(T::nan(), T::infinity()),
        };
        for index in 0..self.matrix.header.values() as u32 {
            self.slots.write(self.target + index, unknown);
        }
        Extended::default()
    }

    fn write_status(&mut self, status: Status, value: Extended<T>) {
        let datum = if self.mode == Mode::Enclosures { Datum::pair(value, value) } else { Datum::value(value) };
        self.slots.write(self.target + self.matrix.header.values() as u32 + status as u32, datum);
    }
}

fn truth<T: Real>(holds: bool) -> Extended<T> {
    Extended::small(if holds { 1.0 } else { 0.0 })
}

/// The operations that a kernel may still spend.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub left: u64,
}

impl Budget {
    pub fn spend(&mut self, operations: u64) -> Result<(), Failure> {
        self.left = self.left.checked_sub(operations).ok_or(Failure::Work)?;
        Ok(())
    }
}
