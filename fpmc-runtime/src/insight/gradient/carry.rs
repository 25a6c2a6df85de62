//! The slopes in one parameter, from a run that carries each value's slope beside it. This is the
//! forward mode of automatic differentiation.

use super::kernels::{self, Sloped};
use super::partials::{Operand, higher_order, is_jump, is_still, jump, meets_a_hazard, partials, relaxed_constant};
use super::{Task, provisional};
use crate::format::{Arithmetic, Check, Constant, Op, Run, Uniform};
use crate::insight::{CallsKernels, interpret};
use crate::kernel::{Caller, OutOfRange};
use crate::machine::Scalar;
use crate::number::Number;
use crate::{Error, Program, Real};

/// A value and its slope, which may be one of the special slopes of [`super::partials`].
#[derive(Clone, Copy)]
struct Dual<N> {
    value: N,
    slope: N,
}

/// A [`Dual`] as it lies in a slot.
type Cells<N> = [N; 2];

/// The length of the memory that carrying a slope needs.
pub(super) fn length(program: &Program<'_>) -> usize {
    program.code.slots().saturating_mul(2)
}

impl<N: Number> Dual<N> {
    #[inline(always)]
    fn read([value, slope]: Cells<N>) -> Self {
        Self { value, slope }
    }

    #[inline(always)]
    fn cells(self) -> Cells<N> {
        [self.value, self.slope]
    }

    #[inline(always)]
    fn operand(self) -> Operand<N> {
        Operand { value: self.value, is_fixed: is_still(self.slope) }
    }

    #[inline(always)]
    fn stays_zero(self) -> bool {
        self.value.equals_zero() && is_still(self.slope)
    }
}

/// The arithmetic of dual numbers.
struct Carrier<'c, N: Number> {
    caller: Caller<'c, N::Real>,
    scalar: &'c mut Scalar<N>,
    /// See [`meets_a_hazard`].
    has_met_a_hazard: bool,
    /// Whether moving the parameter would let the chain reach a hazard. The results would then rest on
    /// the harmless weight that the program puts in its place, so they have no slope.
    opens_a_hazard: bool,
}

impl<N: Number> Uniform for Carrier<'_, N> {
    type Value = Cells<N>;

    /// Every check passes, as the point has been found valid.
    fn check_value(&mut self, check: Check, checked: Cells<N>) -> bool {
        // The program checks that "no hazard is reached" is 1. A jump in that is a way to the hazard.
        self.opens_a_hazard |= self.has_met_a_hazard && check == Check::One && is_jump(Dual::read(checked).slope);
        true
    }

    fn constant_value(&mut self, constant: Constant) -> Cells<N> {
        Dual { value: relaxed_constant(constant), slope: N::small(0.0) }.cells()
    }

    #[inline(never)]
    fn primitive(&mut self, op: Op, [a, b, c]: [Cells<N>; 3]) -> Cells<N> {
        let a = Dual::read(a);
        let b = Dual::read(b);
        let c = Dual::read(c);
        let value = self.scalar.apply(op, [a.value, b.value, c.value]);
        let slope = if meets_a_hazard(op, a.value, b.value) {
            self.has_met_a_hazard = true;
            N::small(0.0)
        } else if inherits_a_jump(op, [a, b, c]) {
            jump()
        } else {
            self.chain_rule(op, [a, b, c], value)
        };
        Dual { value, slope }.cells()
    }
}

impl<N: Number> CallsKernels for Carrier<'_, N> {
    fn call(&mut self, run: Run<'_>, mut slots: &mut [Cells<N>]) -> Result<(), OutOfRange> {
        kernels::call(&mut self.caller, self.scalar, run, &mut slots)
    }
}

impl<N: Number> Sloped<N> for &mut [Cells<N>] {
    fn pair(&self, slot: u32) -> [N; 2] {
        self.get(slot as usize).copied().unwrap_or_default()
    }

    fn put(&mut self, slot: u32, value_and_slope: [N; 2]) {
        if let Some(cells) = self.get_mut(slot as usize) {
            *cells = value_and_slope;
        }
    }
}

impl<N: Number> Carrier<'_, N> {
    /// The slope of `result`, which is `op` of `operands`.
    #[inline(always)]
    fn chain_rule(&mut self, op: Op, operands: [Dual<N>; 3], result: N) -> N {
        let [a, b, c] = operands;
        let mut sum = N::small(0.0);
        for partial in partials(self.scalar, op, [a.operand(), b.operand(), c.operand()], result) {
            let inner = partial.operand.of(operands).slope;
            if is_still(inner) || is_still(partial.slope) {
                continue;
            }
            if is_jump(inner) || is_jump(partial.slope) {
                return jump();
            }
            let term = self.scalar.mul(partial.slope, inner);
            sum = self.scalar.add(sum, term);
            if sum.equals_zero() {
                // An operand moves, so the result may still move to a higher order. Plain 0 would deny that.
                sum = higher_order();
            }
        }
        sum
    }
}

/// Whether the result may jump because an operand does. An operand that jumps may land anywhere, so it counts
/// even if the result's slope in it is 0 at the point. The exception is a product with a factor that stays 0.
#[inline(always)]
fn inherits_a_jump<N: Number>(op: Op, [a, b, c]: [Dual<N>; 3]) -> bool {
    let has_a_jump = match op {
        // A branch counts only if it is taken, which the chain rule sees to.
        Op::Select => is_jump(a.slope),
        _ => is_jump(a.slope) || is_jump(b.slope) || is_jump(c.slope),
    };
    has_a_jump && !(op == Op::Mul && (a.stays_zero() || b.stays_zero()))
}

impl<T: Real> Task<'_, T> {
    /// Writes every [`provisional`] slope, in one run for each parameter.
    pub(super) fn carry_each<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        memory: &mut [N],
    ) -> Result<(), Error> {
        for parameter in 0..self.point.len() {
            self.carry(scalar, memory, parameter)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn carry<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        memory: &mut [N],
        parameter: usize,
    ) -> Result<(), Error> {
        let (slots, _) = memory.as_chunks_mut();
        let slots = slots.get_mut(..self.program.code.slots()).ok_or(Error::Workspace)?;
        for (index, slot) in slots.iter_mut().enumerate() {
            let slope = N::small(if index == parameter { 1.0 } else { 0.0 });
            *slot = Dual { value: self.initial_value(index), slope }.cells();
        }
        let caller = Caller::new(&self.program.kernels, self.room);
        let mut carrier = Carrier { caller, scalar, has_met_a_hazard: false, opens_a_hazard: false };
        interpret(self.program, self.configuration, &mut carrier, slots)?;
        let opens_a_hazard = carrier.opens_a_hazard;
        for (slot, entry) in self.column(parameter) {
            let result = Dual::read(*slots.get(slot).ok_or(Error::Workspace)?);
            *entry = if opens_a_hazard { T::nan() } else { provisional(result.value, result.slope) };
        }
        Ok(())
    }
}
