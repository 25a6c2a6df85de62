//! The slopes in one parameter, from a run that carries each value's slope beside it.

use super::partials::{Operand, is_jump, is_still, meets_a_hazard, partials, stored};
use super::{Task, entry};
use crate::format::{Arithmetic, Check, Constant, Op, Uniform};
use crate::machine::Scalar;
use crate::number::Number;
use crate::{Error, Real};

/// A value and its slope, which has the meanings that [`super::partials`] gives.
type Dual<N> = [N; 2];

struct Carrier<'c, N> {
    scalar: &'c mut Scalar<N>,
    has_met_a_hazard: bool,
    /// Whether the parameter opens the way to one. The results then rest on the weight that stands in for it.
    opens_a_hazard: bool,
}

impl<N: Number> Uniform for Carrier<'_, N> {
    type Value = Dual<N>;

    /// The point has been found valid.
    fn check_value(&mut self, check: Check, [_, slope]: Dual<N>) -> bool {
        self.opens_a_hazard |= self.has_met_a_hazard && check == Check::One && is_jump(slope);
        true
    }

    fn constant_value(&mut self, constant: Constant) -> Dual<N> {
        [stored(constant), N::small(0.0)]
    }

    #[inline(never)]
    fn primitive(&mut self, op: Op, [a, b, c]: [Dual<N>; 3]) -> Dual<N> {
        let result = self.scalar.apply(op, [a[0], b[0], c[0]]);
        if meets_a_hazard(op, a[0], b[0]) {
            self.has_met_a_hazard = true;
            return [result, N::small(0.0)];
        }
        let operand = |[value, slope]: Dual<N>| Operand { value, is_fixed: is_still(slope) };
        let jump = [result, N::small(f32::INFINITY)];
        // A jump may carry an operand anywhere, however little the result moves with it here.
        let is_absorbed = |[value, slope]: Dual<N>| op == Op::Mul && value.is_nought() && is_still(slope);
        let shows = is_jump(a[1]) || op != Op::Select && (is_jump(b[1]) || is_jump(c[1]));
        if shows && !is_absorbed(a) && !is_absorbed(b) {
            return jump;
        }
        let mut sum = N::small(0.0);
        for (index, partial) in partials(self.scalar, op, [operand(a), operand(b), operand(c)], result) {
            let [_, slope] = [a, b, c].get(index).copied().unwrap_or(a);
            if is_still(slope) || is_still(partial) {
                continue;
            }
            if is_jump(slope) || is_jump(partial) {
                return jump;
            }
            let term = self.scalar.mul(partial, slope);
            sum = self.scalar.add(sum, term);
            if sum.is_nought() {
                sum = N::small(-0.0);
            }
        }
        [result, sum]
    }
}

impl<T: Real> Task<'_, T> {
    /// Writes every [`entry`].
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
        let slots = memory.as_chunks_mut().0.get_mut(..self.program.workspace_len()).ok_or(Error::Workspace)?;
        for (index, slot) in slots.iter_mut().enumerate() {
            let value = self.point.get(index).copied().unwrap_or_default();
            *slot = [N::from_real(value), N::small(if index == parameter { 1.0 } else { 0.0 })];
        }
        let mut carrier = Carrier { scalar, has_met_a_hazard: false, opens_a_hazard: false };
        self.run(&mut carrier, slots)?;
        for (slot, place) in self.column(parameter) {
            let &[value, slope] = slots.get(slot).ok_or(Error::Workspace)?;
            *place = if carrier.opens_a_hazard { T::nan() } else { entry(value, slope) };
        }
        Ok(())
    }
}
