//! Computes the derivative of every property in every parameter, at a point.
//!
//! If there is the memory, one run records every operation on a *tape*, and a sweep back along it for each
//! property gives all the slopes ([`tape`]). Otherwise there is a run for each parameter, which carries the
//! slope in that parameter along ([`carry`]).
//!
//! Neither finds the slope in a parameter that would open a trap, or cross a kink or a step. Such a parameter
//! gets runs of its own, in which each value is a series in an infinitesimal step ([`follow`]). All this is
//! done in plain floats, and again in extended numbers if those overflow or underflow.
//!
//! A trap is a state whose exits all have probability 0 at the point. A parameter opens it if moving the
//! parameter gives it an exit, and the value may then jump.

mod carry;
mod follow;
mod kernels;
mod partials;
mod series;
mod tape;

use crate::format::{Output, StoredOutput};
use crate::machine::Scalar;
use crate::number::{Extended, Number, Watch, with_room};
use crate::{Configuration, Error, Program, Real};

/// The values of the caller's memory that one extended number takes.
const VALUES_PER_EXTENDED: usize = 2;

impl Program<'_> {
    /// The number of values in the memory of [`Self::gradients`]. With this it runs the program once
    /// for each parameter.
    pub fn gradient_len(&self) -> usize {
        // Each slot holds a value, and beside it a slope or a position on the tape.
        self.workspace_len().saturating_mul(2)
    }

    /// The number of values with which [`Self::gradients`] runs the program once, whatever the number
    /// of parameters, and then sweeps back once for each property. Only a parameter that would open a
    /// trap, or cross a kink or a step, takes runs of its own. A program with a [`crate::Kernel`]
    /// is always run once for each parameter.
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
    /// ```
    /// use fpmc_runtime::Program;
    ///
    /// let bytes = std::fs::read("doc/link.fpmc")?;
    /// let program = Program::load(&bytes)?;
    /// let p = program.parameters().find(|it| it.name() == "p").ok_or("no such parameter")?.id();
    /// let sent = program.properties().find(|it| it.name() == Some("sent")).ok_or("no such property")?.id();
    ///
    /// let mut memory = vec![0.0; program.fast_gradient_len()];
    /// let mut gradients = vec![0.0; program.property_count() * program.parameter_count()];
    /// program.gradients(program.start_configuration(), &[0.75], &mut memory, &mut gradients)?;
    ///
    /// // With no retries, a message is sent with probability p.
    /// assert_eq!(gradients[sent.index() * program.parameter_count() + p.index()], 1.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::evaluate_in`]. The length of `gradients` is the number of properties times the number of
    /// parameters.
    pub fn gradients<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
        gradients: &mut [T],
    ) -> Result<(), Error> {
        self.check_gradients(configuration, point, memory, gradients.len())?;
        let outputs = self.outputs(self.variant(configuration)?);
        let (memory, room) = self.split_room(memory, self.gradient_len(), 2);
        Task { program: self, configuration, point, outputs, gradients, room }.run(memory)
    }

    /// The error, if any, with which [`Self::gradients`] refuses to write `count` derivatives.
    #[inline(always)]
    pub(crate) fn check_gradients<T: Real>(
        &self,
        configuration: Configuration,
        point: &[T],
        memory: &mut [T],
        count: usize,
    ) -> Result<(), Error> {
        self.variant(configuration)?;
        if self.parameter_count().checked_mul(self.property_count()) != Some(count) {
            return Err(Error::Length);
        }
        if memory.len() < self.gradient_len() {
            return Err(Error::Workspace);
        }
        // This refuses an invalid point, so the runs that follow need not.
        self.evaluate_in(configuration, point, memory).map(drop)
    }
}

/// Whether a pass has settled every slope.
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
    outputs: &'t [StoredOutput],
    /// A row for each property, and a column for each parameter.
    gradients: &'t mut [T],
    /// The memory of the adaptive kernels.
    room: &'t mut [T],
}

impl<T: Real> Task<'_, T> {
    /// Differentiates in plain floats. If they leave their range, or a series needs more memory, it starts
    /// again in extended numbers, with as much memory as can be had.
    fn run(&mut self, memory: &mut [T]) -> Result<(), Error> {
        let watch = Watch::<T>::start();
        let mut scalar = Scalar::<T>::new();
        let plain = self.differentiate(&mut scalar, memory);
        let has_escaped = watch.has_escaped() || scalar.has_escaped() || self.program.doubts::<T>();
        if !has_escaped && plain? == Coverage::Complete {
            return Ok(());
        }
        with_room(VALUES_PER_EXTENDED * follow::length(self.program), memory, &mut |memory| {
            if memory.len() >= VALUES_PER_EXTENDED * carry::length(self.program) {
                self.differentiate(&mut Scalar::new(), Extended::array(memory))?;
            } else if has_escaped {
                // There is no room for extended numbers, so the plain slopes have to do. They are accepted if
                // the underflow does not harm the values. A slope's error is then as small as the rounding of
                // its property's value, though a far smaller slope may have lost its own digits.
                self.program.require_harmless_underflow(self.configuration, self.point, memory, self.room)?;
            }
            Ok(())
        })
    }

    /// Writes every slope. `memory` has at least [`carry::length`] numbers.
    fn differentiate<N: Number<Real = T>>(
        &mut self,
        scalar: &mut Scalar<N>,
        memory: &mut [N],
    ) -> Result<Coverage, Error> {
        let length_with_tape = tape::length(self.program);
        // A position on the tape is stored in 32 bits. An adaptive kernel gives slopes in one direction at a time.
        let suits_a_tape = length_with_tape < u32::MAX as usize && !self.program.code.has_adaptive_kernels();
        if memory.len() >= length_with_tape && suits_a_tape {
            self.record_and_sweep(scalar, memory)?;
        } else {
            self.carry_each(scalar, memory)?;
        }
        let mut coverage = Coverage::Complete;
        for parameter in 0..self.point.len() {
            if !self.needs_a_series(parameter) {
                continue;
            }
            if memory.len() >= follow::length(self.program) {
                self.follow_both_ways(scalar, memory, parameter);
            } else {
                coverage = Coverage::NeedsMemory;
            }
        }
        for slope in self.gradients.iter_mut() {
            // A slope that is still unsettled becomes not a number. Adding 0 turns -0 into 0: its special
            // meaning, which `partials::higher_order` describes, is not for the caller.
            *slope = if slope.is_finite() { *slope + T::zero() } else { T::nan() };
        }
        Ok(coverage)
    }

    /// Whether some property's slope in `parameter` is left to a series, which [`provisional`] marks with
    /// infinity.
    fn needs_a_series(&self, parameter: usize) -> bool {
        let mut column = self.gradients.iter().skip(parameter).step_by(self.row_len());
        column.any(|slope| slope.is_infinite())
    }

    /// For each property, the slot of its value and its entry in the column of `parameter`.
    fn column(&mut self, parameter: usize) -> impl Iterator<Item = (usize, &mut T)> {
        let row_len = self.row_len();
        let slots = self.outputs.iter().map(|output| Output::read(output).value as usize);
        slots.zip(self.gradients.iter_mut().skip(parameter).step_by(row_len))
    }

    /// The number of parameters, but never 0, at which `step_by` and `chunks_mut` would panic.
    #[inline(always)]
    fn row_len(&self) -> usize {
        self.point.len().max(1)
    }

    /// What the slot at `index` holds when a run starts: a parameter's value, or else 0.
    #[inline(always)]
    fn initial_value<N: Number<Real = T>>(&self, index: usize) -> N {
        N::from_real(self.point.get(index).copied().unwrap_or_default())
    }
}

/// What to write in the gradients for the `slope` of a `value`. Not a number means that there is surely
/// no slope. Infinity marks a slope that a series has yet to settle.
#[inline(always)]
fn provisional<N: Number>(value: N, slope: N) -> N::Real {
    if !value.is_bounded() {
        N::small(f32::NAN).rounded()
    } else if !slope.is_bounded() {
        N::small(f32::INFINITY).rounded()
    } else {
        slope.rounded()
    }
}
