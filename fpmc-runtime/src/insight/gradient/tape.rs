//! All the slopes from one run: it records each operation's own slopes, and a sweep back along that
//! tape gives those of a result in every parameter.

use super::partials::{Operand, is_jump, is_still, meets_a_hazard, partials, stored};
use super::{Task, entry};
use crate::format::{Arithmetic, Check, Constant, Op, Output, Uniform};
use crate::machine::Scalar;
use crate::number::Number;
use crate::{Error, Program, Real};

/// The position on the tape of all that does not move. The parameters follow, and then the operations.
const FIXED: u32 = 0;
const FIRST_PARAMETER: usize = 1;

/// A value, and its position on the tape.
type Placed<N> = [N; 2];
/// For each of two operands, its position and the slope in it.
type Entry<N> = [[N; 2]; 2];

/// The numbers in the slots, the tape, and the slope of the result in each position.
pub(super) fn length(program: &Program<'_>) -> usize {
    let operations = usize::try_from(program.work()).unwrap_or(usize::MAX);
    program.gradient_len().saturating_add(operations.saturating_mul(5)).saturating_add(program.parameter_count() + 2)
}

struct Recorder<'r, N> {
    scalar: &'r mut Scalar<N>,
    tape: &'r mut [Entry<N>],
    /// For each position. While recording: the lesser term of a sum, or not a number. In a sweep: the
    /// slope of the result in it.
    notes: &'r mut [N],
    /// The position of the first operation.
    first: usize,
    recorded: usize,
    has_jumps: bool,
    has_met_a_hazard: bool,
}

impl<N: Number> Uniform for Recorder<'_, N> {
    type Value = Placed<N>;

    /// The point has been found valid.
    #[inline(always)]
    fn check_value(&mut self, _: Check, _: Placed<N>) -> bool {
        true
    }

    #[inline(always)]
    fn constant_value(&mut self, constant: Constant) -> Placed<N> {
        [stored(constant), N::holding(FIXED)]
    }

    #[inline(always)]
    fn primitive(&mut self, op: Op, operands: [Placed<N>; 3]) -> Placed<N> {
        let is_common = matches!(op, Op::Add | Op::Mul | Op::Complement | Op::Div | Op::DivOrZero | Op::DivOrOne);
        let is_worth_a_copy = is_common && N::HAS_LIMITED_RANGE && !cfg!(target_os = "none");
        if is_worth_a_copy { self.record(op, operands) } else { self.record_out_of_line(op, operands) }
    }
}

impl<N: Number> Recorder<'_, N> {
    #[inline(never)]
    fn record_out_of_line(&mut self, op: Op, operands: [Placed<N>; 3]) -> Placed<N> {
        self.has_met_a_hazard |= meets_a_hazard(op, operands[0][0], operands[1][0]);
        self.record(op, operands)
    }

    #[inline(always)]
    fn record(&mut self, op: Op, [a, b, c]: [Placed<N>; 3]) -> Placed<N> {
        let operand = |[value, position]: Placed<N>| Operand { value, is_fixed: position.held() == FIXED };
        let result = self.scalar.apply(op, [a[0], b[0], c[0]]);
        let [first, second] = partials(self.scalar, op, [operand(a), operand(b), operand(c)], result);
        let mut link = |(index, slope): (usize, N)| {
            let [value, position] = [a, b, c].get(index).copied().unwrap_or(a);
            // A factor that is not 0 cannot move a product that another factor holds at 0.
            let is_idle = slope.is_nought() && (is_still(slope) || !value.is_nought());
            if is_idle || position.held() == FIXED {
                return [N::holding(FIXED), N::small(0.0)];
            }
            self.has_jumps |= is_jump(slope);
            [position, slope]
        };
        let mut links = [link(first), link(second)];
        if matches!(op, Op::Div | Op::DivOrZero | Op::DivOrOne) && result + result > N::small(1.0) {
            links = self.share_links(a, b).unwrap_or(links);
        }
        let moves = links.iter().any(|[position, _]| position.held() != FIXED);
        let Some(entry) = self.tape.get_mut(self.recorded).filter(|_| moves) else {
            return [result, N::holding(FIXED)];
        };
        *entry = links;
        if let Some(note) = self.notes.get_mut(self.first + self.recorded) {
            let lesser = if a[0] < b[0] { a[0] } else { b[0] };
            *note = if op == Op::Add { lesser } else { N::small(f32::NAN) };
        }
        self.recorded += 1;
        [result, N::holding((self.first + self.recorded - 1) as u32)]
    }

    /// The links of `a / sum`, where `sum` is `a` plus a lesser term. Going through the sum would give
    /// the slope in `a` as a difference, which cancels as the quotient nears 1.
    fn share_links(&mut self, [a, of_a]: Placed<N>, [sum, of_sum]: Placed<N>) -> Option<Entry<N>> {
        let [[first, _], [second, _]] = *self.tape.get((of_sum.held() as usize).checked_sub(self.first)?)?;
        let lesser = *self.notes.get(of_sum.held() as usize).filter(|&&lesser| lesser < a && lesser > N::small(0.0))?;
        let of_lesser = match of_a.held() {
            FIXED => return None,
            position if position == first.held() => second,
            position if position == second.held() => first,
            _ => return None,
        };
        let mut over_the_square = |term| {
            let share = self.scalar.div(term, sum);
            self.scalar.div(share, sum)
        };
        Some([[of_a, over_the_square(lesser)], [of_lesser, -over_the_square(a)]])
    }

    /// Fills the notes with the slope of the result at `start` in each position.
    fn sweep(&mut self, start: usize) {
        let adjoints = &mut *self.notes;
        // A jump counts where it seems to have no effect, since one parameter may both cross it and make it matter.
        let end = if self.has_jumps { self.first + self.recorded } else { self.first.max(start + 1) };
        for (position, adjoint) in adjoints.iter_mut().enumerate().take(end) {
            *adjoint = N::small(if position == start { 1.0 } else { 0.0 });
        }
        for (index, links) in self.tape.iter().enumerate().take(end - self.first).rev() {
            let Some(&adjoint) = adjoints.get(self.first + index) else { continue };
            if adjoint.is_nought() && !self.has_jumps {
                continue;
            }
            for &[position, slope] in links {
                if let Some(sum) = adjoints.get_mut(position.held() as usize)
                    && (!adjoint.is_nought() || is_jump(slope))
                {
                    let term = self.scalar.mul(adjoint, slope);
                    *sum = self.scalar.add(*sum, term);
                }
            }
        }
    }
}

impl<T: Real> Task<'_, T> {
    /// Writes every [`entry`]. `memory` has the [`length`].
    #[inline(never)]
    pub(super) fn record_and_sweep<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        memory: &mut [N],
    ) -> Result<(), Error> {
        let (slots, rest) = memory.split_at_mut_checked(self.program.gradient_len()).ok_or(Error::Workspace)?;
        let (tape, notes) = rest.split_at_mut_checked(4 * self.program.work() as usize).ok_or(Error::Workspace)?;
        let slots: &mut [Placed<N>] = slots.as_chunks_mut().0;
        slots.fill([N::small(0.0), N::holding(FIXED)]);
        for (index, (slot, &value)) in slots.iter_mut().zip(self.point).enumerate() {
            *slot = [N::from_real(value), N::holding((FIRST_PARAMETER + index) as u32)];
        }
        let tape = tape.as_chunks_mut().0.as_chunks_mut().0;
        let first = FIRST_PARAMETER + self.point.len();
        let mut recorder =
            Recorder { scalar, tape, notes, first, recorded: 0, has_jumps: false, has_met_a_hazard: false };
        self.run(&mut recorder, slots)?;
        if recorder.has_met_a_hazard {
            return self.carry_each(scalar, memory);
        }
        for (output, row) in self.outputs.iter().zip(self.gradients.chunks_mut(self.point.len().max(1))) {
            let &[value, position] = slots.get(Output::read(output).value as usize).ok_or(Error::Workspace)?;
            recorder.sweep(position.held() as usize);
            for (slope, &adjoint) in row.iter_mut().zip(recorder.notes.iter().skip(FIRST_PARAMETER)) {
                *slope = entry(value, adjoint);
            }
        }
        Ok(())
    }
}
