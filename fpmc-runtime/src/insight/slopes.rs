//! Automatic differentiation of a program, over numbers or over intervals.
//!
//! With room for a tape, one run records the slopes of each operation, and a sweep back gives those
//! of a result in all the parameters. Without it, each run carries the slope in one parameter.

use crate::format::{Constant, Op};
use crate::machine::{Arithmetic, Check};
use crate::{Configuration, Error, Program};

/// An arithmetic that knows its own derivatives.
pub(super) trait Calculus: Arithmetic + Default {
    fn number(value: f32) -> Self::Value;
    /// The slope of a jump.
    fn undefined() -> Self::Value;
    fn is_zero(a: Self::Value) -> bool;
    /// Whether `a` is the slope of a jump at a single point.
    fn is_jump(_a: Self::Value) -> bool {
        false
    }
    /// The slope carried by a 0 that moves only to a higher order, as `p*p` does. It is lost in any
    /// other slope, and yet opens a trap.
    fn faint() -> Self::Value {
        Self::number(0.0)
    }
    /// Keeps a position on the tape where a value would be.
    fn from_word(word: u32) -> Self::Value;
    fn word(a: Self::Value) -> u32;
    /// The slopes in `a` and `b` of a primitive that has a kink or a jump, or of a division.
    fn slopes(&mut self, op: Op, a: Self::Value, b: Self::Value, result: Self::Value) -> [Self::Value; 2];
    /// `a`, narrowed by `b`, which holds the same number.
    fn meet(a: Self::Value, _b: Self::Value) -> Self::Value {
        a
    }
    /// Whether `test` is above 0 and the slope of that choice in `test`, if the choice is certain.
    fn choice(test: Self::Value) -> Option<(bool, Self::Value)>;
}

// Positions on the tape. The parameters follow, and then the operations.
const CONSTANT: u32 = 0;
/// What depends on this has no slopes at all.
const POISON: u32 = 1;
const PARAMETERS: u32 = 2;

/// A value, and its position on the tape or its slope in one parameter.
type Pair<C> = [<C as Arithmetic>::Value; 2];

/// What a run does with [`Slopes::enclosures`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Enclosing {
    Nothing,
    /// Writes each result there, and leaves the tape as it is.
    Store,
    /// Narrows each result by what is there.
    Meet,
}

pub(super) struct Slopes<'m, C: Calculus> {
    program: &'m Program<'m>,
    configuration: Configuration,
    slots: &'m mut [Pair<C>],
    /// For each operation, the positions of two operands and then their slopes. Empty if there is no room.
    tape: &'m mut [[C::Value; 4]],
    /// For each position, the slope of the result in it.
    adjoints: &'m mut [C::Value],
    recorded: usize,
    /// Whether a check that fails ends a run, and probabilities are kept in [0,1].
    pub is_checking: bool,
    /// Empty, or one for each operation.
    pub enclosures: &'m mut [C::Value],
    pub enclosing: Enclosing,
    /// Whether the last run met a trap or a step. A sweep cannot tell if one parameter both crosses
    /// it and makes it matter.
    pub has_jumps: bool,
    /// Whether the last run carried a [`Calculus::faint`] slope.
    pub has_faint: bool,
}

/// The values in the memory of [`Slopes`], without a tape and with one.
pub(super) fn lengths(program: &Program<'_>) -> [usize; 2] {
    let (plain, operations) =
        (program.workspace_len().saturating_mul(2), usize::try_from(program.work()).unwrap_or(usize::MAX));
    [
        plain,
        plain
            .saturating_add(operations.saturating_mul(5))
            .saturating_add(program.parameter_count() + PARAMETERS as usize),
    ]
}

impl<'m, C: Calculus> Slopes<'m, C> {
    pub fn new(
        program: &'m Program<'m>,
        configuration: Configuration,
        memory: &'m mut [C::Value],
    ) -> Result<Self, Error> {
        let [plain, full] = lengths(program);
        let operations = if memory.len() >= full && full < u32::MAX as usize { program.work() as usize } else { 0 };
        let (slots, rest) = memory.split_at_mut_checked(plain).ok_or(Error::Workspace)?;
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
            has_jumps: false,
            has_faint: false,
        })
    }

    pub fn has_a_tape(&self) -> bool {
        !self.tape.is_empty()
    }

    pub fn value(&self, slot: u32) -> C::Value {
        self.slots.get(slot as usize).map_or(C::undefined(), |&[value, _]| value)
    }

    /// Runs the program at `point`, recording it if there is a tape. `checked` hears of each check
    /// that is made on a parameter itself.
    pub fn record(
        &mut self,
        point: impl Iterator<Item = C::Value>,
        checked: &mut dyn FnMut(Check, usize),
    ) -> Result<(), Error> {
        self.run(point.zip((PARAMETERS..).map(C::from_word)).map(Into::into), false, checked)
    }

    /// Runs the program at `point`, carrying the slope in one parameter.
    pub fn carry(&mut self, point: impl Iterator<Item = C::Value>, parameter: usize) -> Result<(), Error> {
        let pair = |(index, value)| [value, C::number((index == parameter).into())];
        self.run(point.enumerate().map(pair), true, &mut |_, _| {})
    }

    /// After [`Self::carry`], the slope of `slot`.
    pub fn carried(&self, slot: u32) -> C::Value {
        self.slots.get(slot as usize).map_or(C::undefined(), |&[_, slope]| slope)
    }

    fn run(
        &mut self,
        point: impl Iterator<Item = Pair<C>>,
        is_carrying: bool,
        checked: &mut dyn FnMut(Check, usize),
    ) -> Result<(), Error> {
        self.slots.fill([C::number(0.0); 2]);
        self.slots.iter_mut().zip(point).for_each(|(slot, pair)| *slot = pair);
        self.run_loaded(is_carrying, checked)
    }

    /// The one copy of the interpreter for each kind of value.
    #[inline(never)]
    fn run_loaded(&mut self, is_carrying: bool, checked: &mut dyn FnMut(Check, usize)) -> Result<(), Error> {
        let (program, variant) = (self.program, self.program.variant(self.configuration)?);
        let first = PARAMETERS + program.parameter_count() as u32;
        let mut machine = Differentiator {
            inner: C::default(),
            is_carrying,
            is_checking: self.is_checking,
            enclosures: &mut *self.enclosures,
            enclosing: self.enclosing,
            has_jumps: false,
            has_faint: false,
            tape: &mut *self.tape,
            first,
            recorded: 0,
            checked,
        };
        for dial in program.dials() {
            program.turn(&mut machine, dial, dial.choice(self.configuration.0), self.slots);
        }
        for block in program.code.blocks().filter(|block| block.serves(variant)) {
            block.run(&mut machine, self.slots).map_err(|left| program.failed_check(left))?;
        }
        (self.recorded, self.has_jumps, self.has_faint) = (machine.recorded, machine.has_jumps, machine.has_faint);
        Ok(())
    }

    /// Adds to each operation's enclosure its slope on the tape in `parameter`, times `distance`. Gives
    /// the slope of `slot`.
    pub fn spread(&mut self, parameter: usize, distance: C::Value, slot: u32) -> C::Value {
        let (mut inner, first) = (C::default(), PARAMETERS as usize + self.program.parameter_count());
        let tangents = &mut *self.adjoints;
        for (position, tangent) in tangents.iter_mut().enumerate().take(first) {
            *tangent = if position == POISON as usize {
                C::undefined()
            } else {
                C::number((position == PARAMETERS as usize + parameter).into())
            };
        }
        let operations = self.tape.iter().zip(&mut *self.enclosures).take(self.recorded);
        for (position, (&[a, b, in_a, in_b], enclosure)) in (first..).zip(operations) {
            let of = |operand| tangents.get(C::word(operand) as usize).copied().unwrap_or(C::undefined());
            let part = chain(&mut inner, C::number(0.0), of(a), in_a);
            let tangent = chain(&mut inner, part, of(b), in_b);
            *enclosure = chain(&mut inner, *enclosure, tangent, distance);
            tangents.get_mut(position).into_iter().for_each(|own| *own = tangent);
        }
        self.adjoints.get(C::word(self.carried(slot)) as usize).copied().unwrap_or(C::undefined())
    }

    /// After [`Self::record`] with a tape, writes the slope of `slot` in each parameter. An interval
    /// is narrowed by the one that it replaces.
    pub fn sweep(&mut self, slot: u32, slopes: &mut [C::Value]) {
        let (mut inner, first, start) =
            (C::default(), PARAMETERS as usize + slopes.len(), C::word(self.carried(slot)) as usize);
        let (Some(adjoints), Some(tape)) =
            (self.adjoints.get_mut(..first + self.recorded), self.tape.get(..self.recorded))
        else {
            return slopes.fill(C::undefined());
        };
        adjoints.fill(C::number(0.0));
        adjoints.get_mut(start).into_iter().for_each(|adjoint| *adjoint = C::number(1.0));
        for (index, &[a, b, in_a, in_b]) in tape.iter().enumerate().take((start + 1).saturating_sub(first)).rev() {
            let Some(&adjoint) = adjoints.get(first + index).filter(|&&adjoint| !C::is_zero(adjoint)) else { continue };
            for (operand, slope) in [(a, in_a), (b, in_b)] {
                if let Some(sum) = adjoints.get_mut(C::word(operand) as usize) {
                    *sum = chain(&mut inner, *sum, adjoint, slope);
                }
            }
        }
        let is_poisoned = adjoints.get(POISON as usize).is_some_and(|&adjoint| !C::is_zero(adjoint));
        for (slope, &adjoint) in slopes.iter_mut().zip(adjoints.iter().skip(PARAMETERS as usize)) {
            *slope = if is_poisoned { C::undefined() } else { C::meet(adjoint, *slope) };
        }
    }
}

/// `sum + a * b`, where a factor of 0 cancels even an undefined one: what has no effect has no slope.
#[inline(always)]
fn chain<C: Calculus>(inner: &mut C, sum: C::Value, a: C::Value, b: C::Value) -> C::Value {
    if C::is_zero(a) || C::is_zero(b) {
        return sum;
    }
    let product = inner.mul(a, b);
    inner.add(sum, product)
}

struct Differentiator<'d, C: Calculus> {
    inner: C,
    is_carrying: bool,
    is_checking: bool,
    enclosures: &'d mut [C::Value],
    enclosing: Enclosing,
    has_jumps: bool,
    has_faint: bool,
    tape: &'d mut [[C::Value; 4]],
    /// The position of the first operation.
    first: u32,
    recorded: usize,
    checked: &'d mut dyn FnMut(Check, usize),
}

impl<C: Calculus> Differentiator<'_, C> {
    /// The pair of `result`, whose operands have the marks `a` and `b`.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn derive(&mut self, result: C::Value, [a, b]: Pair<C>, [in_a, in_b]: Pair<C>) -> Pair<C> {
        if self.is_carrying {
            // A factor that is 0 hides a jump only if it stays 0.
            if (C::is_jump(a) && !C::is_zero(b)) || (C::is_jump(b) && !C::is_zero(a)) {
                return [result, C::undefined()];
            }
            let part = chain(&mut self.inner, C::number(0.0), a, in_a);
            return [result, chain(&mut self.inner, part, b, in_b)];
        }
        let Some(entry) = self.tape.get_mut(self.recorded) else { return [result, C::from_word(POISON)] };
        if self.enclosing != Enclosing::Store {
            *entry = [a, b, in_a, in_b];
        }
        let result = self.enclosed(result);
        self.recorded += 1;
        [result, C::from_word(self.first - 1 + self.recorded as u32)]
    }

    /// Makes the slope of a product or a minimum faint if its operands are both 0 and both move.
    #[inline(always)]
    fn stirred(&mut self, [result, slope]: Pair<C>, [a, of_a]: Pair<C>, [b, of_b]: Pair<C>) -> Pair<C> {
        if self.is_carrying && [a, b, slope].into_iter().all(C::is_zero) && !C::is_zero(of_a) && !C::is_zero(of_b) {
            self.has_faint = true;
            return [result, C::faint()];
        }
        [result, slope]
    }

    #[inline(always)]
    fn enclosed(&mut self, result: C::Value) -> C::Value {
        match (self.enclosures.get_mut(self.recorded), self.enclosing) {
            (Some(enclosure), Enclosing::Meet) => return C::meet(result, *enclosure),
            (Some(enclosure), Enclosing::Store) => *enclosure = result,
            _ => {}
        }
        result
    }

    #[inline(never)]
    fn special(&mut self, op: Op, result: C::Value, [a, of_a]: Pair<C>, [b, of_b]: Pair<C>) -> Pair<C> {
        let result = self.enclosed(result);
        let slopes = self.inner.slopes(op, a, b, result);
        self.has_jumps |= op != Op::Max && slopes.into_iter().any(C::is_jump);
        let pair = self.derive(result, [of_a, of_b], slopes);
        match op {
            Op::Min => self.stirred(pair, [a, of_a], [b, of_b]),
            Op::Pow if !C::is_zero(b) => self.stirred(pair, [a, of_a], [a, of_a]),
            _ => pair,
        }
    }
}

macro_rules! special {
    ($($method:ident: $op:ident($a:ident $(, $b:ident)?)),* $(,)?) => {$(
        fn $method(&mut self, $a: Pair<C> $(, $b: Pair<C>)?) -> Pair<C> {
            let result = self.inner.$method($a[0] $(, $b[0])?);
            let [second, ..] = [$($b,)? [C::number(0.0); 2]];
            self.special(Op::$op, result, $a, second)
        }
    )*};
}

impl<C: Calculus> Arithmetic for Differentiator<'_, C> {
    type Value = Pair<C>;

    #[inline]
    fn check(&mut self, check: Check, [a, mark]: Pair<C>) -> bool {
        if !self.is_carrying && (PARAMETERS..self.first).contains(&C::word(mark)) {
            (self.checked)(check, (C::word(mark) - PARAMETERS) as usize);
        }
        !self.is_checking || self.inner.check(check, a)
    }

    /// The word [`CONSTANT`] is also the slope 0.
    #[inline]
    fn constant(&mut self, constant: Constant) -> Pair<C> {
        [self.inner.constant(constant), C::from_word(CONSTANT)]
    }

    #[inline]
    fn complement(&mut self, [a, of_a]: Pair<C>) -> Pair<C> {
        let result = self.inner.complement(a);
        self.derive(result, [of_a; 2], [C::number(-1.0), C::number(0.0)])
    }

    #[inline]
    fn add(&mut self, [a, of_a]: Pair<C>, [b, of_b]: Pair<C>) -> Pair<C> {
        let result = self.inner.add(a, b);
        self.derive(result, [of_a, of_b], [C::number(1.0); 2])
    }

    fn sub(&mut self, [a, of_a]: Pair<C>, [b, of_b]: Pair<C>) -> Pair<C> {
        let result = self.inner.sub(a, b);
        self.derive(result, [of_a, of_b], [C::number(1.0), C::number(-1.0)])
    }

    #[inline]
    fn mul(&mut self, [a, of_a]: Pair<C>, [b, of_b]: Pair<C>) -> Pair<C> {
        let result = self.inner.mul(a, b);
        let pair = self.derive(result, [of_a, of_b], [b, a]);
        self.stirred(pair, [a, of_a], [b, of_b])
    }

    fn remainder(&mut self, [a, of_a]: Pair<C>, [b, of_b]: Pair<C>, [scale, _]: Pair<C>) -> Pair<C> {
        let result = self.inner.remainder(a, b, scale);
        self.derive(result, [of_a, of_b], [C::number(1.0), C::number(-1.0)])
    }

    /// It changes nothing at a valid point, and elsewhere would only put a kink in the formula.
    fn cap(&mut self, [a, of_a]: Pair<C>) -> Pair<C> {
        [if self.is_checking { self.inner.cap(a) } else { a }, of_a]
    }

    fn select(&mut self, [test, of_test]: Pair<C>, a: Pair<C>, b: Pair<C>) -> Pair<C> {
        let result = self.inner.select(test, a[0], b[0]);
        match C::choice(test) {
            Some((is_above, slope)) => {
                self.derive(result, [if is_above { a[1] } else { b[1] }, of_test], [C::number(1.0), slope])
            }
            None if self.is_carrying => [result, C::undefined()],
            None => self.derive(result, [C::from_word(POISON); 2], [C::number(1.0); 2]),
        }
    }

    special! {
        div: Div(a, b), div_or_zero: DivOrZero(a, b), div_or_one: DivOrOne(a, b),  min: Min(a, b), max: Max(a, b),
        pow: Pow(a, b), log: Log(a), floor: Floor(a), less: Less(a, b), less_equal: LessEqual(a, b),
    }
}
