//! Bounds a program's values and slopes over ranges, by automatic differentiation on intervals.
//!
//! With room for a tape, one run records the slopes of each operation, and a sweep back gives those
//! of a result in all the parameters. Without it, each run carries the slope in one parameter.

use super::differentiator::{Cells, Differentiator, Enclosing, Listener, Mode, Traced};
use super::interval::{Ends, Interval};
use super::tape::{FIRST_PARAMETER, Tape};
use crate::insight::interpret;
use crate::kernel::Caller;
use crate::{Configuration, Error, Program, Real};

/// Runs one configuration of a program over ranges, and keeps the results of the latest run.
pub(super) struct Slopes<'m, T> {
    program: &'m Program<'m>,
    configuration: Configuration,
    slots: &'m mut [Cells<T>],
    /// The memory of the adaptive kernels.
    room: &'m mut [T],
    tape: Tape<'m, T>,
    /// A bound on the result of each operation, or none if there is no room.
    enclosures: &'m mut [Ends<T>],
    /// What the runs from here on do with the enclosures.
    pub enclosing: Enclosing,
}

impl<'m, T: Real> Slopes<'m, T> {
    /// `memory` has at least [`Program::gradient_len`] intervals. With [`Program::fast_gradient_len`] there
    /// is a tape.
    pub fn new(
        program: &'m Program<'m>,
        configuration: Configuration,
        enclosures: &'m mut [Ends<T>],
        memory: &'m mut [Ends<T>],
    ) -> Result<Self, Error> {
        let length_with_tape = program.fast_gradient_len();
        // A position on the tape is stored in 32 bits.
        let has_room = memory.len() >= length_with_tape && length_with_tape < u32::MAX as usize;
        let operations = if has_room { program.code.work() as usize } else { 0 };
        let (slots, rest) = memory.split_at_mut_checked(program.gradient_len()).ok_or(Error::Workspace)?;
        let (slots, _) = slots.as_chunks_mut();
        let (slots, room) = slots.split_at_mut_checked(program.code.slots()).ok_or(Error::Workspace)?;
        let room = room.as_flattened_mut().as_flattened_mut();
        let tape = Tape::new(rest, program.parameter_count(), operations);
        Ok(Self { program, configuration, slots, room, tape, enclosures, enclosing: Enclosing::Nothing })
    }

    pub fn has_a_tape(&self) -> bool {
        self.tape.has_room()
    }

    pub fn enclosure_count(&self) -> usize {
        self.enclosures.len()
    }

    /// The interval that the latest run left in `slot`.
    pub fn value(&self, slot: u32) -> Interval<T> {
        self.traced(slot).value
    }

    /// Runs the program over `ranges` with no checks, and records it if there is a tape.
    pub fn record(&mut self, ranges: impl Iterator<Item = Interval<T>>) -> Result<(), Error> {
        self.load_positions(ranges);
        self.run(Mode::Record)
    }

    /// As [`Self::record`], but fails at a check that no point of the ranges passes.
    pub fn check(&mut self, ranges: impl Iterator<Item = Interval<T>>, listener: Listener<'_>) -> Result<(), Error> {
        self.load_positions(ranges);
        self.run(Mode::Check(listener))
    }

    /// The slope of `slot` in `parameter` over `ranges`. This takes a run of its own, and needs no tape.
    pub fn carry(&mut self, ranges: impl Iterator<Item = Interval<T>>, parameter: usize, slot: u32) -> Interval<T> {
        let seed = |index| if index == parameter { Interval::one() } else { Interval::zero() };
        self.load(ranges.enumerate().map(|(index, range)| Traced::with_slope(range, seed(index))));
        match self.run(Mode::Carry) {
            Ok(()) => self.traced(slot).slope(),
            Err(_) => Interval::everything(),
        }
    }

    /// Widens each operation's enclosure by its slope on the tape in `parameter`, times `distance`. Gives
    /// the slope of `slot` in that parameter.
    pub fn widen_enclosures(&mut self, parameter: usize, distance: Interval<T>, slot: u32) -> Interval<T> {
        self.tape.sweep_forwards(parameter, distance, self.enclosures);
        self.tape.derivative(self.traced(slot).position())
    }

    /// After [`Self::record`] with a tape, narrows `gradient` by the slope of `slot` in each parameter.
    pub fn narrow_gradient(&mut self, slot: u32, gradient: &mut [Ends<T>]) {
        self.tape.sweep_backwards(self.traced(slot).position(), gradient);
    }

    fn traced(&self, slot: u32) -> Traced<T> {
        match self.slots.get(slot as usize) {
            Some(&cells) => Traced::read(cells),
            None => Traced::with_slope(Interval::everything(), Interval::everything()),
        }
    }

    fn load_positions(&mut self, ranges: impl Iterator<Item = Interval<T>>) {
        self.load(ranges.enumerate().map(|(index, range)| Traced::at(range, FIRST_PARAMETER + index)));
    }

    /// Puts the parameters into the first slots, and 0 into the rest.
    fn load(&mut self, mut parameters: impl Iterator<Item = Traced<T>>) {
        let zero = Traced::constant(Interval::zero());
        for slot in self.slots.iter_mut() {
            *slot = parameters.next().unwrap_or(zero).cells();
        }
    }

    #[inline(never)]
    fn run(&mut self, mode: Mode<'_>) -> Result<(), Error> {
        self.tape.rewind();
        let caller = Caller::new(&self.program.kernels, self.room);
        let mut differentiator = Differentiator {
            mode,
            caller,
            tape: &mut self.tape,
            enclosures: self.enclosures,
            enclosing: self.enclosing,
        };
        interpret(self.program, self.configuration, &mut differentiator, self.slots)
    }
}
