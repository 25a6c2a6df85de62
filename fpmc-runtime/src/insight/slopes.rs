//! Automatic differentiation over intervals: bounds on a program's slopes throughout some ranges.
//!
//! With room for a tape, one run records the slopes of each operation, and a sweep back gives those
//! of a result in all the parameters. Without it, each run carries the slope in one parameter.

use super::interval::{Interval, Intervals, Partials, everything, exactly, is_zero, meet};
use crate::format::{Arithmetic, Check, Constant, Op, Uniform};
use crate::{Configuration, Error, Program, Real};

// Positions on the tape. The parameters follow, and then the operations.
const CONSTANT: u32 = 0;
/// What depends on this has no slopes at all.
const POISON: u32 = 1;
const PARAMETERS: u32 = 2;

/// A value, and its position on the tape or its slope in one parameter.
type Pair<T> = [Interval<T>; 2];

/// Keeps a position on the tape where an interval would be. [`CONSTANT`] is also the slope 0.
fn mark<T: Real>(position: u32) -> Interval<T> {
    [T::from_word(position), T::zero()]
}

fn position<T: Real>([word, _]: Interval<T>) -> usize {
    word.word() as usize
}

/// What a run does with [`Slopes::enclosures`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Enclosing {
    Nothing,
    /// Writes each result there, and leaves the tape as it is.
    Store,
    /// Narrows each result by what is there.
    Meet,
}

pub(super) struct Slopes<'m, T> {
    program: &'m Program<'m>,
    configuration: Configuration,
    slots: &'m mut [Pair<T>],
    /// For each operation, the positions of two operands and then their slopes. Empty if there is no room.
    tape: &'m mut [[Interval<T>; 4]],
    /// For each position, the slope of the result in it.
    adjoints: &'m mut [Interval<T>],
    recorded: usize,
    /// Whether a check that fails ends a run, and probabilities are kept in [0,1].
    pub is_checking: bool,
    /// Empty, or one for each operation.
    pub enclosures: &'m mut [Interval<T>],
    pub enclosing: Enclosing,
}

impl<'m, T: Real> Slopes<'m, T> {
    /// `memory` has as many intervals as that of [`Program::gradients`] has numbers.
    pub fn new(
        program: &'m Program<'m>,
        configuration: Configuration,
        memory: &'m mut [Interval<T>],
    ) -> Result<Self, Error> {
        let full = program.fast_gradient_len();
        let operations = if memory.len() >= full && full < u32::MAX as usize { program.work() as usize } else { 0 };
        let (slots, rest) = memory.split_at_mut_checked(program.gradient_len()).ok_or(Error::Workspace)?;
        let (tape, adjoints) = rest.split_at_mut_checked(4 * operations).unwrap_or_default();
        Ok(Self {
            program,
            configuration,
            slots: slots.as_chunks_mut().0,
            tape: tape.as_chunks_mut().0,
            adjoints,
            recorded: 0,
            is_checking: true,
            enclosures: &mut [],
            enclosing: Enclosing::Nothing,
        })
    }

    pub fn has_a_tape(&self) -> bool {
        !self.tape.is_empty()
    }

    pub fn value(&self, slot: u32) -> Interval<T> {
        self.slots.get(slot as usize).map_or(everything(), |&[value, _]| value)
    }

    /// Runs the program over `ranges`, recording it if there is a tape. `checked` hears of each check
    /// that is made on a parameter itself.
    pub fn record(
        &mut self,
        ranges: impl Iterator<Item = Interval<T>>,
        checked: &mut dyn FnMut(Check, usize),
    ) -> Result<(), Error> {
        self.load(ranges.zip(PARAMETERS..).map(|(range, position)| [range, mark(position)]));
        self.run(false, checked)
    }

    /// Runs the program over `ranges`, carrying the slope in one parameter.
    pub fn carry(&mut self, ranges: impl Iterator<Item = Interval<T>>, parameter: usize) -> Result<(), Error> {
        let slope = |index| exactly(if index == parameter { 1.0 } else { 0.0 });
        self.load(ranges.enumerate().map(|(index, range)| [range, slope(index)]));
        self.run(true, &mut |_, _| {})
    }

    /// After [`Self::carry`], the slope of `slot`.
    pub fn carried(&self, slot: u32) -> Interval<T> {
        self.slots.get(slot as usize).map_or(everything(), |&[_, slope]| slope)
    }

    fn load(&mut self, mut parameters: impl Iterator<Item = Pair<T>>) {
        for slot in self.slots.iter_mut() {
            *slot = parameters.next().unwrap_or([exactly(0.0); 2]);
        }
    }

    #[inline(never)]
    fn run(&mut self, is_carrying: bool, checked: &mut dyn FnMut(Check, usize)) -> Result<(), Error> {
        let program = self.program;
        let variant = program.variant(self.configuration)?;
        let mut machine = Differentiator {
            is_carrying,
            is_checking: self.is_checking,
            enclosures: &mut *self.enclosures,
            enclosing: self.enclosing,
            tape: &mut *self.tape,
            first: PARAMETERS as usize + program.parameter_count(),
            recorded: 0,
            checked,
        };
        for dial in program.dials() {
            program.turn(&mut machine, dial, dial.choice(self.configuration.0), self.slots);
        }
        for block in program.code.blocks().filter(|block| block.serves(variant)) {
            block.run(&mut machine, self.slots).map_err(|left| program.failed_check(left))?;
        }
        self.recorded = machine.recorded;
        Ok(())
    }

    /// Adds to each operation's enclosure its slope on the tape in `parameter`, times `distance`. Gives
    /// the slope of `slot`.
    pub fn spread(&mut self, parameter: usize, distance: Interval<T>, slot: u32) -> Interval<T> {
        let first = PARAMETERS as usize + self.program.parameter_count();
        let tangents = &mut *self.adjoints;
        for (index, tangent) in tangents.iter_mut().enumerate().take(first) {
            *tangent = if index == POISON as usize {
                everything()
            } else {
                exactly(if index == PARAMETERS as usize + parameter { 1.0 } else { 0.0 })
            };
        }
        let operations = self.tape.iter().zip(&mut *self.enclosures).take(self.recorded);
        for (index, (&[a, b, in_a, in_b], enclosure)) in (first..).zip(operations) {
            let of = |operand| tangents.get(position(operand)).copied().unwrap_or(everything());
            let tangent = chain(chain(exactly(0.0), of(a), in_a), of(b), in_b);
            *enclosure = chain(*enclosure, tangent, distance);
            if let Some(own) = tangents.get_mut(index) {
                *own = tangent;
            }
        }
        self.adjoints.get(position(self.carried(slot))).copied().unwrap_or(everything())
    }

    /// After [`Self::record`] with a tape, narrows each of `slopes` to that of `slot` in its parameter.
    pub fn sweep(&mut self, slot: u32, slopes: &mut [Interval<T>]) {
        let first = PARAMETERS as usize + slopes.len();
        let start = position(self.carried(slot));
        let (Some(adjoints), Some(tape)) =
            (self.adjoints.get_mut(..first + self.recorded), self.tape.get(..self.recorded))
        else {
            return slopes.fill(everything());
        };
        for (index, adjoint) in adjoints.iter_mut().enumerate() {
            *adjoint = exactly(if index == start { 1.0 } else { 0.0 });
        }
        for (index, &[a, b, in_a, in_b]) in tape.iter().enumerate().take((start + 1).saturating_sub(first)).rev() {
            let Some(&adjoint) = adjoints.get(first + index).filter(|&&adjoint| !is_zero(adjoint)) else { continue };
            for (operand, slope) in [(a, in_a), (b, in_b)] {
                if let Some(sum) = adjoints.get_mut(position(operand)) {
                    *sum = chain(*sum, adjoint, slope);
                }
            }
        }
        let is_poisoned = adjoints.get(POISON as usize).is_some_and(|&adjoint| !is_zero(adjoint));
        for (slope, &adjoint) in slopes.iter_mut().zip(adjoints.iter().skip(PARAMETERS as usize)) {
            *slope = if is_poisoned { everything() } else { meet(adjoint, *slope) };
        }
    }
}

/// `sum + a * b`, where a factor of 0 cancels even an unbounded one: what has no effect has no slope.
#[inline(always)]
fn chain<T: Real>(sum: Interval<T>, a: Interval<T>, b: Interval<T>) -> Interval<T> {
    if is_zero(a) || is_zero(b) {
        return sum;
    }
    let mut intervals = Intervals::default();
    let product = intervals.mul(a, b);
    intervals.add(sum, product)
}

struct Differentiator<'d, T> {
    is_carrying: bool,
    is_checking: bool,
    enclosures: &'d mut [Interval<T>],
    enclosing: Enclosing,
    tape: &'d mut [[Interval<T>; 4]],
    /// The position of the first operation.
    first: usize,
    recorded: usize,
    checked: &'d mut dyn FnMut(Check, usize),
}

impl<T: Real> Differentiator<'_, T> {
    fn enclosed(&mut self, result: Interval<T>) -> Interval<T> {
        match (self.enclosures.get_mut(self.recorded), self.enclosing) {
            (Some(enclosure), Enclosing::Meet) => return meet(result, *enclosure),
            (Some(enclosure), Enclosing::Store) => *enclosure = result,
            _ => {}
        }
        result
    }
}

impl<T: Real> Uniform for Differentiator<'_, T> {
    type Value = Pair<T>;

    fn check_value(&mut self, check: Check, [a, mark]: Pair<T>) -> bool {
        if !self.is_carrying && (PARAMETERS as usize..self.first).contains(&position(mark)) {
            (self.checked)(check, position(mark) - PARAMETERS as usize);
        }
        !self.is_checking || Intervals::default().check(check, a)
    }

    fn constant_value(&mut self, constant: Constant) -> Pair<T> {
        [Intervals::default().constant(constant), mark(CONSTANT)]
    }

    #[inline(never)]
    fn primitive(&mut self, op: Op, operands: [Pair<T>; 3]) -> Pair<T> {
        let mut intervals = Intervals::default();
        let [[a, of_a], [b, _], [c, _]] = operands;
        if op == Op::Cap {
            // It changes nothing at a valid point, and elsewhere would only put a kink in the formula.
            return [if self.is_checking { intervals.cap(a) } else { a }, of_a];
        }
        let result = self.enclosed(intervals.apply(op, [a, b, c]));
        let mark_of = |index: usize| operands.get(index).map_or(of_a, |&[_, mark]| mark);
        let [of_a, of_b, in_a, in_b] = match intervals.partials(op, [a, b, c], result) {
            Partials::In([(a, in_a), (b, in_b)]) => [mark_of(a), mark_of(b), in_a, in_b],
            Partials::None if self.is_carrying => return [result, everything()],
            Partials::None => [mark(POISON), mark(POISON), exactly(1.0), exactly(1.0)],
        };
        if self.is_carrying {
            return [result, chain(chain(exactly(0.0), of_a, in_a), of_b, in_b)];
        }
        let Some(entry) = self.tape.get_mut(self.recorded) else { return [result, mark(POISON)] };
        if self.enclosing != Enclosing::Store {
            *entry = [of_a, of_b, in_a, in_b];
        }
        self.recorded += 1;
        [result, mark((self.first + self.recorded - 1) as u32)]
    }
}
