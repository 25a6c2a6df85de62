//! A point in, the derivative of every property in every parameter out.
//!
//! With room for a tape, one run and a sweep back for each property give all the slopes. Without it
//! each run carries the slope in one parameter. Either way, a parameter that would open a trap, or
//! cross a kink or a step, is then followed by itself as a series. All this is done in plain floats,
//! and again in extended numbers if those overflow or underflow.

mod carry;
mod partials;
mod series;
mod tape;

use crate::format::{Arithmetic, Output};
use crate::machine::{Scalar, Watch};
use crate::number::{Extended, Number};
use crate::range::with_room;
use crate::{Configuration, Error, Program, Real};

impl Program<'_> {
    /// The number of values in the memory of [`Self::gradients`]. With this it runs the program once
    /// for each parameter.
    pub fn gradient_len(&self) -> usize {
        self.workspace_len().saturating_mul(2)
    }

    /// The number of values with which [`Self::gradients`] runs the program once, whatever the number
    /// of parameters, and then sweeps back once for each property. Only a parameter that would open a
    /// trap, or cross a kink or a step, takes runs of its own.
    ///
    /// Twice as many keep that speed at a point whose arithmetic overflows or underflows.
    pub fn fast_gradient_len(&self) -> usize {
        tape::length(self)
    }

    /// Writes the derivatives of each property's value: those of the first property in each
    /// parameter, then those of the second, and so on.
    ///
    /// At a probability of 0 or 1 a derivative is one-sided. It is not a number where there is none:
    /// where the value is infinite, has a kink, or jumps as a trap opens or closes.
    ///
    /// # Errors
    /// As [`Self::evaluate_in`]. `gradients` has the number of properties times that of parameters.
    pub fn gradients<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
        gradients: &mut [T],
    ) -> Result<(), Error> {
        let count = self.parameter_count();
        let outputs = self.outputs(self.variant(configuration)?);
        if count.checked_mul(outputs.len()) != Some(gradients.len()) {
            return Err(Error::Length);
        }
        if memory.len() < self.gradient_len() {
            return Err(Error::Workspace);
        }
        self.evaluate_in(configuration, point, memory)?;
        let mut task = Task { program: self, configuration, point, outputs, gradients };
        let watch = Watch::<T>::start();
        let mut scalar = Scalar::<T>::new();
        let plain = task.differentiate(&mut scalar, memory);
        let has_escaped = watch.has_escaped() || scalar.has_escaped() || self.doubts::<T>();
        match plain {
            Ok(Coverage::Complete) if !has_escaped => return Ok(()),
            Err(error) if !has_escaped => return Err(error),
            _ => {}
        }
        with_room(2 * series::length(self), memory, &mut |memory| {
            if memory.len() >= 2 * self.gradient_len() {
                task.differentiate(&mut Scalar::new(), Extended::array(memory)).map(drop)
            } else if has_escaped {
                // Each slope's error is then within rounding of the value, if not of the slope itself.
                self.require_harmless_underflow(configuration, point, memory)
            } else {
                Ok(())
            }
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Coverage {
    Complete,
    /// Some slopes are not a number only because there was no memory for a series.
    NeedsMemory,
}

/// One call for gradients.
struct Task<'t, T> {
    program: &'t Program<'t>,
    configuration: Configuration,
    point: &'t [T],
    outputs: &'t [[u8; 12]],
    gradients: &'t mut [T],
}

impl<T: Real> Task<'_, T> {
    /// Writes every slope. `memory` has at least [`Program::gradient_len`] numbers.
    fn differentiate<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        memory: &mut [N],
    ) -> Result<Coverage, Error> {
        if memory.len() >= tape::length(self.program) && tape::length(self.program) < u32::MAX as usize {
            self.record_and_sweep(scalar, memory)?;
        } else {
            self.carry_each(scalar, memory)?;
        }
        let mut coverage = Coverage::Complete;
        for parameter in 0..self.point.len() {
            if !self.is_open(parameter) {
                continue;
            }
            if memory.len() >= series::length(self.program) {
                self.follow_both_ways(scalar, memory, parameter);
            } else {
                coverage = Coverage::NeedsMemory;
            }
        }
        for slope in self.gradients.iter_mut() {
            *slope = if slope.is_finite() { *slope + T::zero() } else { T::nan() };
        }
        Ok(coverage)
    }

    /// Whether some property's slope in `parameter` is left to a series.
    fn is_open(&self, parameter: usize) -> bool {
        self.gradients.iter().skip(parameter).step_by(self.point.len().max(1)).any(|slope| slope.is_infinite())
    }

    /// The slot of each property's value, with its slope in `parameter`.
    fn column(&mut self, parameter: usize) -> impl Iterator<Item = (usize, &mut T)> {
        let slots = self.outputs.iter().map(|output| Output::read(output).value as usize);
        slots.zip(self.gradients.iter_mut().skip(parameter).step_by(self.point.len().max(1)))
    }

    /// Runs the program over `slots`, of which those of the point are filled.
    #[inline(always)]
    fn run<A: Arithmetic>(&self, arithmetic: &mut A, slots: &mut [A::Value]) -> Result<(), Error> {
        let variant = self.program.variant(self.configuration)?;
        for dial in self.program.dials() {
            self.program.turn(arithmetic, dial, dial.choice(self.configuration.0), slots);
        }
        for block in self.program.code.blocks() {
            if block.serves(variant) {
                block.run(arithmetic, slots).map_err(|left| self.program.failed_check(left))?;
            }
        }
        Ok(())
    }
}

/// What to write for the `slope` of a `value`. Until a series has settled it, a slope that is left
/// to one is infinite. One that is sure not to exist is not a number.
#[inline(always)]
fn entry<N: Number>(value: N, slope: N) -> N::Real {
    let entry = match (value.is_bounded(), slope.is_bounded()) {
        (true, true) => return slope.rounded(),
        (true, false) => f32::INFINITY,
        (false, _) => f32::NAN,
    };
    N::small(entry).rounded()
}
