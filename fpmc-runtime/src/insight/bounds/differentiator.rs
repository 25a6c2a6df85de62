//! The arithmetic that the interpreter runs for bounds. It computes each operation's interval, and either
//! records the operation's slopes on the tape or carries the slope in one parameter along.
//!
//! One type does both, so that firmware links one copy of the interpreter for them.

use super::arithmetic::Intervals;
use super::interval::{Ends, Interval};
use super::partials::partials;
use super::tape::{CONSTANT, JUMP, Link, Tape, read_position, write_position};
use crate::Real;
use crate::format::matrix::{Matrix, Status};
use crate::format::{Arithmetic, Check, Constant, Op, Run, Uniform};
use crate::insight::CallsKernels;
use crate::insight::partial::{Partial, Partials};
use crate::kernel::{self, Caller, Datum, Exchange, OutOfRange};
use crate::number::{Extended, Number};

/// A [`Traced`] value as it lies in a slot.
pub(super) type Cells<T> = [Ends<T>; 2];

/// A value, with the means to find its slopes.
#[derive(Clone, Copy)]
pub(super) struct Traced<T> {
    pub value: Interval<T>,
    /// Its slope in [`Mode::Carry`], and otherwise its position on the tape.
    trace: Ends<T>,
}

impl<T: Real> Traced<T> {
    #[inline(always)]
    pub fn at(value: Interval<T>, position: usize) -> Self {
        Self { value, trace: write_position(position) }
    }

    #[inline(always)]
    pub fn with_slope(value: Interval<T>, slope: Interval<T>) -> Self {
        Self { value, trace: slope.ends() }
    }

    /// This serves in every mode, as the position [`CONSTANT`] also reads as the slope 0.
    #[inline(always)]
    pub fn constant(value: Interval<T>) -> Self {
        Self::at(value, CONSTANT)
    }

    #[inline(always)]
    pub fn read([value, trace]: Cells<T>) -> Self {
        Self { value: Interval::read(value), trace }
    }

    #[inline(always)]
    pub fn cells(self) -> Cells<T> {
        [self.value.ends(), self.trace]
    }

    #[inline(always)]
    pub fn position(self) -> usize {
        read_position(self.trace)
    }

    #[inline(always)]
    pub fn slope(self) -> Interval<T> {
        Interval::read(self.trace)
    }
}

/// Hears of a check that the program makes on a parameter itself, and gets that parameter's index.
pub(super) type Listener<'l> = &'l mut dyn FnMut(Check, usize);

/// What a run does besides computing intervals.
pub(super) enum Mode<'l> {
    /// Carries the slope in one parameter.
    Carry,
    /// Records the tape.
    Record,
    /// Records the tape, ends at a check that no point passes, and keeps probabilities in [0,1].
    Check(Listener<'l>),
}

/// What a run does with the enclosures. An *enclosure* is an interval that holds one operation's result, and
/// that is kept from run to run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Enclosing {
    Nothing,
    /// Writes each result to its enclosure. The tape's entries keep the slopes of the run before.
    Store,
    /// Narrows each result by its enclosure.
    Meet,
}

/// The arithmetic of [`Traced`] values, for one run.
pub(super) struct Differentiator<'d, 'm, 'l, T> {
    pub mode: Mode<'l>,
    pub caller: Caller<'d, T>,
    pub tape: &'d mut Tape<'m, T>,
    /// One for each operation, in the order in which they run, or none if there is no room.
    pub enclosures: &'d mut [Ends<T>],
    pub enclosing: Enclosing,
}

impl<T: Real> Uniform for Differentiator<'_, '_, '_, T> {
    type Value = Cells<T>;

    fn check_value(&mut self, check: Check, cells: Cells<T>) -> bool {
        let Mode::Check(listener) = &mut self.mode else { return true };
        let checked = Traced::read(cells);
        if let Some(parameter) = self.tape.parameter_at(checked.position()) {
            listener(check, parameter);
        }
        Intervals::default().check(check, checked.value)
    }

    fn constant_value(&mut self, constant: Constant) -> Cells<T> {
        Traced::constant(Intervals::default().constant(constant)).cells()
    }

    #[inline(never)]
    fn primitive(&mut self, op: Op, [a, b, c]: [Cells<T>; 3]) -> Cells<T> {
        self.apply_traced(op, [Traced::read(a), Traced::read(b), Traced::read(c)]).cells()
    }
}

impl<T: Real> CallsKernels for Differentiator<'_, '_, '_, T> {
    /// A kernel's results have no bounds on their slopes. So only the runs that check, which cover the whole ranges,
    /// have a use for their intervals. The others save the work.
    fn call(&mut self, run: Run<'_>, slots: &mut [Cells<T>]) -> Result<(), OutOfRange> {
        let mut slots = KernelSlots { slots, is_carrying: matches!(self.mode, Mode::Carry) };
        if matches!(self.mode, Mode::Check(_)) {
            return self.caller.call(run, kernel::Mode::Enclosures, &mut slots);
        }
        let results = Matrix::read(run.operands).ok_or(OutOfRange)?.header.values() as u32 + Status::COUNT;
        for slot in run.target..run.target + results {
            slots.write(slot, Datum::pair(T::zero(), T::infinity()));
        }
        Ok(())
    }
}

/// The slots as an adaptive kernel sees them.
struct KernelSlots<'k, T> {
    slots: &'k mut [Cells<T>],
    is_carrying: bool,
}

impl<T: Real> Exchange<T> for KernelSlots<'_, T> {
    fn read(&mut self, slot: u32) -> Datum<T> {
        let Interval { low, high } = Traced::read(self.slots.get(slot as usize).copied().unwrap_or_default()).value;
        Datum::pair(low, high)
    }

    fn write(&mut self, slot: u32, datum: Datum<T>) {
        let outwards = |end: Extended<T>| {
            let rounded = end.rounded();
            if end.is_in_range() { Interval::exactly(rounded) } else { Interval::around(rounded, true, T::one()) }
        };
        let value = Interval { low: outwards(datum.first).low, high: outwards(datum.second).high };
        let traced =
            if self.is_carrying { Traced::with_slope(value, Interval::everything()) } else { Traced::at(value, JUMP) };
        if let Some(cells) = self.slots.get_mut(slot as usize) {
            *cells = traced.cells();
        }
    }
}

impl<T: Real> Differentiator<'_, '_, '_, T> {
    #[inline(always)]
    fn apply_traced(&mut self, op: Op, operands: [Traced<T>; 3]) -> Traced<T> {
        let [a, b, c] = operands;
        if op == Op::Cap {
            return self.capped(a);
        }
        let values = [a.value, b.value, c.value];
        let result = self.enclose(Intervals::default().apply(op, values));
        let partials = partials(op, values, result);
        match self.mode {
            Mode::Carry => Traced::with_slope(result, carried_slope(partials, operands)),
            Mode::Record | Mode::Check(_) => Traced::at(result, self.record(partials, operands)),
        }
    }

    /// A cap changes nothing at a valid point, and elsewhere would only put a kink in the formula. So it
    /// keeps the slopes of its operand, and applies only in a run that checks.
    #[inline(always)]
    fn capped(&self, operand: Traced<T>) -> Traced<T> {
        match self.mode {
            Mode::Check(_) => Traced { value: Intervals::default().cap(operand.value), ..operand },
            Mode::Carry | Mode::Record => operand,
        }
    }

    /// Does with the next operation's `result` what [`Enclosing`] says, and gives the result to go on with.
    fn enclose(&mut self, result: Interval<T>) -> Interval<T> {
        let Some(enclosure) = self.enclosures.get_mut(self.tape.next_operation()) else { return result };
        match self.enclosing {
            Enclosing::Nothing => result,
            Enclosing::Store => {
                *enclosure = result.ends();
                result
            }
            Enclosing::Meet => result.meet(Interval::read(*enclosure)),
        }
    }

    /// Puts an operation on the tape, and gives its position.
    #[inline(always)]
    fn record(&mut self, partials: Option<Partials<Interval<T>>>, operands: [Traced<T>; 3]) -> usize {
        let link = |Partial { operand, slope }| Link { position: operand.of(operands).position(), slope };
        let links = match partials {
            Some([first, second]) => [link(first), link(second)],
            // The result may jump, so whatever depends on it gets no bound on its slopes.
            None => [Link { position: JUMP, slope: Interval::one() }; 2],
        };
        if self.enclosing != Enclosing::Store {
            self.tape.write(links);
        }
        self.tape.advance()
    }
}

/// The slope of an operation's result, from those of its operands by the chain rule.
#[inline(always)]
fn carried_slope<T: Real>(partials: Option<Partials<Interval<T>>>, operands: [Traced<T>; 3]) -> Interval<T> {
    let Some([first, second]) = partials else { return Interval::everything() };
    Interval::zero()
        .plus_product(first.operand.of(operands).slope(), first.slope)
        .plus_product(second.operand.of(operands).slope(), second.slope)
}
