//! A point in, the derivative of every property in every parameter out.

use super::slopes::{Calculus, Slopes, lengths};
use crate::format::{Op, Output};
use crate::machine::Scalar;
use crate::{Configuration, Error, Program, Real};

impl Program<'_> {
    /// The number of values in the memory of [`Self::gradients`]. With this it runs the program once
    /// for each parameter.
    #[doc = example!(
        "let mut memory = vec![0.0; program.gradient_len()];",
        "program.gradients(start, &[0.75], &mut memory, &mut [0.0; 2])?;",
    )]
    pub fn gradient_len(&self) -> usize {
        lengths(self)[0]
    }

    /// The number of values with which [`Self::gradients`] runs the program once, whatever the number
    /// of parameters, and then sweeps back once for each property. Only a point with a trap or a
    /// step takes the slow way.
    #[doc = example!(
        "let mut memory = vec![0.0; program.fast_gradient_len()];",
        "program.gradients(start, &[0.75], &mut memory, &mut [0.0; 2])?;",
    )]
    pub fn fast_gradient_len(&self) -> usize {
        lengths(self)[1]
    }

    /// Writes the derivatives of each property's value: those of the first property in each
    /// parameter, then those of the second, and so on.
    ///
    /// At a probability of 0 or 1 a derivative is one-sided. It is not a number where there is none:
    /// where the value is infinite, has a kink, or jumps as a trap opens or closes.
    ///
    /// # Errors
    /// As [`Self::evaluate_in`]. `gradients` has the number of properties times that of parameters.
    #[doc = example!(
        "let mut gradients = [0.0; 2];",
        "program.gradients(start, &[0.75], &mut memory, &mut gradients)?;",
        "assert_eq!(gradients[sent.index()], 1.0);",
    )]
    pub fn gradients<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
        gradients: &mut [T],
    ) -> Result<(), Error> {
        let (count, outputs) = (self.parameter_count(), self.outputs(self.variant(configuration)?));
        if count.checked_mul(outputs.len()) != Some(gradients.len()) {
            return Err(Error::Length);
        }
        self.evaluate_in(configuration, point, memory)?;
        let mut slopes = Slopes::<Scalar<T>>::new(self, configuration, memory)?;
        let slots = || outputs.iter().map(|output| Output::read(output).value);
        if slopes.has_a_tape() && slopes.record(point.iter().copied(), &mut |_, _| {}).is_ok() && !slopes.has_jumps {
            slots().zip(gradients.chunks_mut(count.max(1))).for_each(|(slot, row)| slopes.sweep(slot, row));
        } else {
            for parameter in 0..count {
                slopes.carry(point.iter().copied(), parameter)?;
                let column = gradients.iter_mut().skip(parameter).step_by(count.max(1));
                let noise = if slopes.has_faint { Scalar::<T>::faint() / T::epsilon() } else { T::zero() };
                for (gradient, slope) in column.zip(slots().map(|slot| slopes.carried(slot))) {
                    *gradient = if slope.abs() < noise { T::zero() } else { slope };
                }
            }
        }
        let rows = slots().zip(gradients.chunks_mut(count.max(1)));
        rows.filter(|&(slot, _)| slopes.value(slot).is_infinite()).for_each(|(_, row)| row.fill(T::nan()));
        Ok(())
    }
}

impl<T: Real> Calculus for Scalar<T> {
    #[inline(always)]
    fn number(value: f32) -> T {
        T::of_f32(value)
    }

    fn undefined() -> T {
        T::nan()
    }

    #[inline(always)]
    fn is_zero(a: T) -> bool {
        a == T::zero()
    }

    #[inline(always)]
    fn is_jump(a: T) -> bool {
        a.is_nan()
    }

    fn faint() -> T {
        let square = T::epsilon() * T::epsilon();
        square * square
    }

    #[inline(always)]
    fn from_word(word: u32) -> T {
        T::from_word(word)
    }

    #[inline(always)]
    fn word(a: T) -> u32 {
        a.word()
    }

    #[inline(always)]
    fn slopes(&mut self, op: Op, a: T, b: T, result: T) -> [T; 2] {
        let (zero, one, none) = (T::zero(), T::one(), T::nan());
        match op {
            // Whatever moves `b` opens a trap.
            Op::DivOrZero | Op::DivOrOne if b == zero => [zero, none],
            Op::Div | Op::DivOrZero | Op::DivOrOne => [one / b, -result / b],

            // Two factors that are 0 keep a support at 0 unless both move.
            Op::Min if a == zero && b == zero => [zero; 2],
            Op::Min | Op::Max | Op::Less | Op::LessEqual if a == b => [none; 2],
            Op::Min | Op::Max if result == a => [one, zero],
            Op::Min | Op::Max => [zero, one],
            Op::Pow => [
                if b == zero { zero } else { b * a.power(b - one) },
                if result == zero { zero } else { result * a.logarithm() },
            ],
            Op::Log => [one / a, zero],
            Op::Floor if result == a => [none, zero],
            _ => [zero; 2],
        }
    }

    fn choice(test: T) -> Option<(bool, T)> {
        Some((test > T::zero(), if test == T::zero() { T::nan() } else { T::zero() }))
    }
}
