//! All the slopes from one run. It records each operation's slopes in its operands on a tape, and a sweep
//! back along the tape gives those of a result in every parameter. This is the reverse mode of automatic
//! differentiation.
//!
//! Every value has a position: [`FIXED`] for all that do not move, then the parameters, and then the
//! recorded operations in the order in which they ran.

use super::partials::{Operand, is_jump, is_still, meets_a_hazard, partials, relaxed_constant};
use super::{Task, provisional};
use crate::format::{Arithmetic, Check, Constant, Op, Output, Run, Uniform};
use crate::insight::partial::Partial;
use crate::insight::{CallsKernels, interpret};
use crate::kernel::OutOfRange;
use crate::machine::Scalar;
use crate::number::Number;
use crate::{Error, Program, Real};

const FIXED: usize = 0;
const FIRST_PARAMETER: usize = 1;

/// A position, stored in the bits of a number so that it can lie in the caller's array of numbers.
#[derive(Clone, Copy)]
struct Position<N>(N);

impl<N: Number> Position<N> {
    #[inline(always)]
    fn new(index: usize) -> Self {
        Self(N::storing_index(index as u32))
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.0.stored_index() as usize
    }

    #[inline(always)]
    fn is_fixed(self) -> bool {
        self.index() == FIXED
    }
}

/// A value, and its position.
#[derive(Clone, Copy)]
struct Placed<N> {
    value: N,
    position: Position<N>,
}

/// A [`Placed`] value or a [`Link`] as it lies in memory.
type Cells<N> = [N; 2];

impl<N: Number> Placed<N> {
    #[inline(always)]
    fn fixed(value: N) -> Self {
        Self { value, position: Position::new(FIXED) }
    }

    #[inline(always)]
    fn read([value, position]: Cells<N>) -> Self {
        Self { value, position: Position(position) }
    }

    #[inline(always)]
    fn cells(self) -> Cells<N> {
        let Position(position) = self.position;
        [self.value, position]
    }

    #[inline(always)]
    fn operand(self) -> Operand<N> {
        Operand { value: self.value, is_fixed: self.position.is_fixed() }
    }
}

/// An operation's slope in one of its operands, with the position of that operand.
#[derive(Clone, Copy)]
struct Link<N> {
    position: Position<N>,
    slope: N,
}

impl<N: Number> Link<N> {
    #[inline(always)]
    fn read([position, slope]: Cells<N>) -> Self {
        Self { position: Position(position), slope }
    }

    #[inline(always)]
    fn cells(self) -> Cells<N> {
        let Position(position) = self.position;
        [position, self.slope]
    }
}

/// The two links of an operation as they lie on the tape.
type Entry<N> = [Cells<N>; 2];
/// The numbers in an [`Entry`].
const ENTRY_LEN: usize = 4;

/// The length of the memory that recording needs: the slots, and the tape and the notes of a [`Recorder`].
pub(super) fn length(program: &Program<'_>) -> usize {
    // The tape for bounds is sized by this function too. It has two positions before the parameters, where
    // this tape has one.
    const LEADING_POSITIONS: usize = 2;
    let operations = usize::try_from(program.code.work()).unwrap_or(usize::MAX);
    let entries_and_their_notes = operations.saturating_mul(ENTRY_LEN + 1);
    let other_notes = program.parameter_count() + LEADING_POSITIONS;
    program.gradient_len().saturating_add(entries_and_their_notes).saturating_add(other_notes)
}

/// The arithmetic that writes the tape.
struct Recorder<'r, N> {
    scalar: &'r mut Scalar<N>,
    tape: &'r mut [Entry<N>],
    /// One number for each position, with two uses. While recording, an addition notes its lesser term here
    /// for [`Self::share_links`], and any other operation notes not a number. In a sweep, it is the slope of
    /// the result in that position's value, which is called the value's adjoint.
    notes: &'r mut [N],
    /// The position of the first operation.
    first_operation: usize,
    /// The number of entries on the tape.
    recorded: usize,
    /// Whether some link's slope is a jump.
    has_jumps: bool,
    /// See [`meets_a_hazard`].
    has_met_a_hazard: bool,
}

impl<N: Number> Uniform for Recorder<'_, N> {
    type Value = Cells<N>;

    /// Every check passes, as the point has been found valid.
    #[inline(always)]
    fn check_value(&mut self, _: Check, _: Cells<N>) -> bool {
        true
    }

    #[inline(always)]
    fn constant_value(&mut self, constant: Constant) -> Cells<N> {
        Placed::fixed(relaxed_constant(constant)).cells()
    }

    /// A copy of [`Self::record`] in each instruction is fast but large. So only the common operations get
    /// one, only in plain floats, and never on a microcontroller.
    #[inline(always)]
    fn primitive(&mut self, op: Op, operands: [Cells<N>; 3]) -> Cells<N> {
        let is_common = matches!(op, Op::Add | Op::Mul | Op::Complement | Op::Div | Op::DivOrZero | Op::DivOrOne);
        let is_worth_a_copy = is_common && N::HAS_LIMITED_RANGE && !cfg!(target_os = "none");
        if is_worth_a_copy { self.record(op, operands) } else { self.record_out_of_line(op, operands) }
    }
}

impl<N: Number> CallsKernels for Recorder<'_, N> {
    /// A program with an adaptive kernel is never recorded.
    fn call(&mut self, _: Run<'_>, _: &mut [Cells<N>]) -> Result<(), OutOfRange> {
        Err(OutOfRange)
    }
}

impl<N: Number> Recorder<'_, N> {
    /// [`Self::record`], in one shared copy. It also looks for hazards: a program tests for one with a
    /// comparison, and comparisons always come this way.
    #[inline(never)]
    fn record_out_of_line(&mut self, op: Op, operands: [Cells<N>; 3]) -> Cells<N> {
        let [a, b, _] = operands;
        self.has_met_a_hazard |= meets_a_hazard(op, Placed::read(a).value, Placed::read(b).value);
        self.record(op, operands)
    }

    /// Computes an operation, and puts it on the tape if its result can move.
    #[inline(always)]
    fn record(&mut self, op: Op, [a, b, c]: [Cells<N>; 3]) -> Cells<N> {
        let a = Placed::read(a);
        let b = Placed::read(b);
        let c = Placed::read(c);
        let value = self.scalar.apply(op, [a.value, b.value, c.value]);
        let [first, second] = self.links(op, [a, b, c], value);
        if first.position.is_fixed() && second.position.is_fixed() {
            return Placed::fixed(value).cells();
        }
        let Some(entry) = self.tape.get_mut(self.recorded) else { return Placed::fixed(value).cells() };
        *entry = [first.cells(), second.cells()];
        let position = self.first_operation + self.recorded;
        if let Some(note) = self.notes.get_mut(position) {
            let lesser = if a.value < b.value { a.value } else { b.value };
            *note = if op == Op::Add { lesser } else { N::small(f32::NAN) };
        }
        self.recorded += 1;
        Placed { value, position: Position::new(position) }.cells()
    }

    /// The links of `result`, which is `op` of `operands`.
    #[inline(always)]
    fn links(&mut self, op: Op, operands: [Placed<N>; 3], result: N) -> [Link<N>; 2] {
        let [a, b, c] = operands;
        let [first, second] = partials(self.scalar, op, [a.operand(), b.operand(), c.operand()], result);
        let links = [self.link(first, operands), self.link(second, operands)];
        let is_quotient = matches!(op, Op::Div | Op::DivOrZero | Op::DivOrOne);
        let is_over_half = is_quotient && result + result > N::small(1.0);
        // If the quotient is a / (a + b), it is above one half exactly where `b` is the lesser term.
        if is_over_half { self.share_links(a, b).unwrap_or(links) } else { links }
    }

    /// The link for one partial derivative. It leads to [`FIXED`] if the operand cannot move the result.
    #[inline(always)]
    fn link(&mut self, partial: Partial<N>, operands: [Placed<N>; 3]) -> Link<N> {
        let Placed { value, position } = partial.operand.of(operands);
        let slope = partial.slope;
        // A slope of -0 comes from a product whose other factor is 0. That link matters only if this factor
        // is 0 too. Otherwise the other factor alone decides whether the product leaves 0.
        let is_idle = slope.equals_zero() && (is_still(slope) || !value.equals_zero());
        if is_idle || position.is_fixed() {
            return Link { position: Position::new(FIXED), slope: N::small(0.0) };
        }
        self.has_jumps |= is_jump(slope);
        Link { position, slope }
    }

    /// If `sum` is `a + b` with `0 < b < a`, gives links for `a / sum` that lead straight to the two terms:
    /// the slope is `b / sum^2` in `a`, and `-a / sum^2` in `b`. Going through the sum would give the slope
    /// in `a` as `1 / sum - a / sum^2`, which cancels as the quotient nears 1.
    fn share_links(&mut self, a: Placed<N>, sum: Placed<N>) -> Option<[Link<N>; 2]> {
        let operation = sum.position.index().checked_sub(self.first_operation)?;
        let [first, second] = *self.tape.get(operation)?;
        let lesser = *self.notes.get(sum.position.index())?;
        let is_lesser_term = lesser < a.value && lesser > N::small(0.0);
        if !is_lesser_term || a.position.is_fixed() {
            return None;
        }
        let first = Link::read(first).position;
        let second = Link::read(second).position;
        let lesser_position = if a.position.index() == first.index() {
            second
        } else if a.position.index() == second.index() {
            first
        } else {
            return None;
        };
        let mut over_sum_squared = |term| {
            let share = self.scalar.div(term, sum.value);
            self.scalar.div(share, sum.value)
        };
        Some([
            Link { position: a.position, slope: over_sum_squared(lesser) },
            Link { position: lesser_position, slope: -over_sum_squared(a.value) },
        ])
    }

    /// Fills the notes with the adjoints: the note at position `p` becomes the slope of the value at the
    /// position `result` in the value at `p`.
    fn sweep(&mut self, result: usize) {
        let adjoints = &mut *self.notes;
        // A jump counts even where it seems to have no effect, since one parameter may both cross it and
        // make it matter. So a tape with jumps is swept in full.
        let end =
            if self.has_jumps { self.first_operation + self.recorded } else { self.first_operation.max(result + 1) };
        for (position, adjoint) in adjoints.iter_mut().enumerate().take(end) {
            *adjoint = N::small(if position == result { 1.0 } else { 0.0 });
        }
        for (operation, entry) in self.tape.iter().enumerate().take(end - self.first_operation).rev() {
            let Some(&adjoint) = adjoints.get(self.first_operation + operation) else { continue };
            if adjoint.equals_zero() && !self.has_jumps {
                continue;
            }
            for &cells in entry {
                let link = Link::read(cells);
                if let Some(sum) = adjoints.get_mut(link.position.index())
                    && (!adjoint.equals_zero() || is_jump(link.slope))
                {
                    let term = self.scalar.mul(adjoint, link.slope);
                    *sum = self.scalar.add(*sum, term);
                }
            }
        }
    }
}

impl<T: Real> Task<'_, T> {
    /// Writes every [`provisional`] slope. `memory` has at least [`length`] numbers.
    #[inline(never)]
    pub(super) fn record_and_sweep<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        memory: &mut [N],
    ) -> Result<(), Error> {
        let tape_len = ENTRY_LEN * self.program.code.work() as usize;
        let (slots, rest) = memory.split_at_mut_checked(self.program.gradient_len()).ok_or(Error::Workspace)?;
        let (tape, notes) = rest.split_at_mut_checked(tape_len).ok_or(Error::Workspace)?;
        let (slots, _) = slots.as_chunks_mut();
        let (links, _) = tape.as_chunks_mut();
        let (tape, _) = links.as_chunks_mut();

        load_point(self.point, slots);
        let first_operation = FIRST_PARAMETER + self.point.len();
        let mut recorder =
            Recorder { scalar, tape, notes, first_operation, recorded: 0, has_jumps: false, has_met_a_hazard: false };
        interpret(self.program, self.configuration, &mut recorder, slots)?;
        if recorder.has_met_a_hazard {
            // Only a run for each parameter tells which parameters would let the chain reach the hazard.
            return self.carry_each(scalar, memory);
        }

        let row_len = self.row_len();
        for (output, row) in self.outputs.iter().zip(self.gradients.chunks_mut(row_len)) {
            let slot = Output::read(output).value as usize;
            let result = Placed::read(*slots.get(slot).ok_or(Error::Workspace)?);
            recorder.sweep(result.position.index());
            for (entry, &adjoint) in row.iter_mut().zip(recorder.notes.iter().skip(FIRST_PARAMETER)) {
                *entry = provisional(result.value, adjoint);
            }
        }
        Ok(())
    }
}

/// Puts the parameters into the first slots, and 0 into the rest.
#[inline(always)]
fn load_point<N: Number>(point: &[N::Real], slots: &mut [Cells<N>]) {
    slots.fill(Placed::fixed(N::small(0.0)).cells());
    for (index, (slot, &value)) in slots.iter_mut().zip(point).enumerate() {
        *slot = Placed { value: N::from_real(value), position: Position::new(FIRST_PARAMETER + index) }.cells();
    }
}
